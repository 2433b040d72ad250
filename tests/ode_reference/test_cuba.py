"""The check values were computed separately with SciPy, at a tolerance of 1e-11."""

import numpy as np
import pytest

from ode_reference import Cuba


@pytest.mark.parametrize(
    ("incidence", "expected"),
    [
        ("linear", [3304.13, 4276.77, 1812.36, 760.23, 1618.70]),
        ("standard", [3256.01, 4235.08, 1796.50, 754.02, 1603.04]),
    ],
)
def test_year_20_matches_the_check_values(incidence, expected):
    end = Cuba(incidence=incidence).solve([20]).iloc[0]
    assert end[["X", "Y1", "Y2", "Y3", "Z"]].tolist() == pytest.approx(expected, abs=0.005)


def test_a_deeper_level_is_fed_by_the_one_before():
    two, three = Cuba().solve([20]), Cuba(tracing=(0.25, 0.25, 0.25)).solve([20])
    assert three["Y4"].item() > 0
    assert three["X"].item() < two["X"].item()
    assert np.allclose(Cuba(tracing=(0.25, 0.25, 0)).solve([20])[two.columns], two)


def test_without_tracing_the_undetected_grow_exponentially():
    path = Cuba(tracing=(), incidence="linear").solve([10])
    assert path["X"].item() == pytest.approx(1200 * np.exp(10 * (0.5744 - 0.0053 - 0.1135 - 0.25)))


def test_nobody_infected_stays_so():
    path = Cuba(undetected=0, detected=()).solve([5])
    assert not path.drop(columns="S").any(axis=None)
