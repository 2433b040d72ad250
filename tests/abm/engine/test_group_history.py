import numpy as np
import pytest

from abm.engine.records import NOBODY
from tests.building import DYNAMIC, finished, scenario


@pytest.fixture(scope="module", params=[1000, 200_000], ids=["listed", "counted"])
def world(request):
    """Each group has more entrants than the entry guide has rows, and none in the third year."""
    keys = {
        "population": {"entries_per_year": 15_000, "groups": {"few": 0.3, "many": 0.7}},
        "population.exit_rate": 0.1,
        "network.partnerships.casual.between": ["few", "many"],
        "transmission.per_partnership": 1,
        "changes": [
            {"at": 2, "set": {"population.entries_per_year": 0}},
            {"at": 3, "set": {"population.entries_per_year": 30_000}},
        ],
    }
    return finished(scenario(DYNAMIC, keys, size=request.param, cases=500))._simulation.world


def test_everyone_entered_at_the_first_moment_that_counts_them(world):
    slots, moments = world.used["slots"], world.used["moments"]
    assert (world.groups["guide_shift"] > 0).all()
    for group, record in enumerate(world.groups):
        ids = world.people["id"][:slots]
        is_entrant = (ids != NOBODY) & (ids % 2 == group) & (ids // 2 >= record["size_at_start"])
        issued = world.moments["issued"][:moments, group]
        first = np.searchsorted(issued, ids[is_entrant] // 2, side="right")
        assert is_entrant.sum() > 1000
        assert (world.lives["entered_at"][:slots][is_entrant] == world.moment_times[first]).all()


def test_the_guide_brackets_the_last_moment_before_any_time(world):
    noted, guide = world.moment_times[: world.used["moments"]], world.moment_guide
    times = np.concatenate([noted, np.linspace(0, noted[-1], 100_000)])
    rows = (times / world.calendar.last_time * (len(guide) - 2)).astype(int)
    last = np.searchsorted(noted, times, side="right") - 1
    assert ((guide[rows] <= last) & (last <= guide[rows + 1])).all()
