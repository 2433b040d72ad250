import numpy as np
import pytest
from scipy import stats

from abm.networks.activity import class_activities, drawn_activities
from tests.statistics import assert_mean

LAWS = {
    "gamma": stats.gamma(1 / 1.44, scale=1.44),
    "lognormal": stats.lognorm(np.log(2.44) ** 0.5, scale=2.44**-0.5),
}


@pytest.mark.parametrize("shape", LAWS)
@pytest.mark.parametrize("cv", [0.01, 1.2, 10])
def test_classes_have_exactly_the_mean_and_spread_asked_for(shape, cv):
    classes = class_activities(shape, cv)
    assert [classes.mean(), classes.std()] == pytest.approx([1, cv])


@pytest.mark.parametrize("shape", LAWS)
def test_classes_and_draws_follow_the_law(shape):
    shares = np.array([0.1, 0.5, 0.9, 0.99])
    cuts = LAWS[shape].ppf(shares)
    drawn = drawn_activities(shape, 1.2, 30_000, np.random.default_rng(0))
    assert_mean(drawn[:, None] < cuts, shares)
    below = class_activities(shape, 1.2)[:, None] < cuts
    assert below.mean(axis=0) == pytest.approx(shares, abs=0.005)
