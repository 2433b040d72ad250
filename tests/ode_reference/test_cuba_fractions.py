import numpy as np
import pytest
from scipy.optimize import approx_fprime

from ode_reference import Cuba, CubaFractions

A = 0.5744 - 0.1135 + 0.135
USUAL, WELL_SCREENED = (0.3, 0.49, 0.17, 0.04), (0.1, 0.9, 0, 0)


def fractions(k1, *tracing, start=USUAL):
    return CubaFractions(
        Cuba(
            screening=k1,
            tracing=tracing,
            undetected=start[0],
            detected=start[1:],
            incidence="linear",
        )
    )


def system_3_1(point, k1, k2, k3):
    x, y2, y3 = point
    return np.array(
        [
            -(A - k2) * x**2 + (A - k1 - k2) * x + (k2 - k3) * x * y2 + k2 * x * y3,
            -k2 * x**2 + k2 * x - (A + k2) * x * y2 - k2 * x * y3,
            k3 * x * y2 - A * x * y3,
        ]
    )


@pytest.mark.parametrize(
    ("k", "start", "expected", "limit"),
    [
        ((0.25, 0.25, 0.25), USUAL, [1.1918, 1.1918, 1.2375, 1.2375, 0.6694], 0.3306),
        ((0.375, 0.25, 0.25), USUAL, [0.9534, 0.9534, 0.9967, 0.9967, 1.0041], 0),
        ((0.25, 0.5, 0.25), USUAL, [0.7945, 0.9002, 0.8813, 1.0132, 0.9192], 0.0808),
        ((0.25, 0.5, 0.25), WELL_SCREENED, [0.7945, 0.8720, 0.8094, 0.8899, 0.9192], 0),
        ((0.25, 0.25, 0), USUAL, [1.1918, 1.3068, None, None, 0.5955], 0.4045),
        ((0.25, 0, 0), USUAL, [2.3836, None, None, None, None], 0.5805),
        ((0.6, 0, 0), USUAL, [0.9932, None, None, None, None], 0),
    ],
)
def test_thresholds_and_limits_match_the_check_values(k, start, expected, limit):
    system = fractions(*k, start=start)
    for ours, check in zip(system.thresholds().values(), expected, strict=True):
        assert check is None or ours == pytest.approx(check, abs=5e-5)
    assert system.limit()[0] == pytest.approx(limit, abs=5e-5)


def test_the_fractions_are_those_of_the_head_counts():
    system = fractions(0.25, 0.5, 0.25, 0.4)
    counts = system.model.solve([3, 30]).drop(columns=["S", "Z"])
    assert np.allclose(system.solve([3, 30]), counts.div(counts.sum(axis=1), axis=0), atol=1e-8)


@pytest.mark.parametrize("start", [USUAL, WELL_SCREENED])
def test_equilibria_are_steady_and_have_the_eigenvalues_of_the_printed_system(start):
    k = (0.25, 0.5, 0.25)
    equilibria = fractions(*k, start=start).equilibria()
    assert [each.name for each in equilibria] == ["E0", "E_B1", "E_B2", "E_B3", "E*"]
    for each in equilibria:
        point = np.delete(each.fractions, 1)
        assert np.allclose(system_3_1(point, *k), 0)
        jacobian = approx_fprime(point, system_3_1, 1e-8, *k)
        assert np.allclose(np.poly(jacobian), np.poly(each.eigenvalues), atol=1e-6)


@pytest.mark.parametrize("k", [(0.25, 0.25, 0.25), (0.25, 0.5, 0.25), (0.2, 0.6, 0.3, 0.5)])
def test_an_equilibrium_is_stable_when_its_threshold_is_below_one(k):
    system = fractions(*k)
    for each, threshold in zip(system.equilibria(), system.thresholds().values(), strict=True):
        assert (each.stability == "stable") == (threshold < 1)


def test_an_endemic_epidemic_may_shrink():
    assert fractions(0.25, 0.25, 0.25).equilibria()[-1].growth_rate == pytest.approx(0.0567, 0.01)
    system = fractions(0.25, 0.5, 0.25)
    big = Cuba(
        tracing=(0.5, 0.25), undetected=3e12, detected=(49e11, 17e11, 4e11), incidence="linear"
    )
    infected = big.solve([200, 201]).drop(columns=["S", "Z"]).sum(axis=1)
    measured = np.log(infected).diff().iloc[-1]
    assert system.equilibria()[-1].growth_rate == pytest.approx(measured, abs=1e-4)
    assert measured == pytest.approx(-0.092, abs=1e-3)


def test_there_is_no_endemic_state_when_r_star_is_above_one():
    assert "E*" not in [each.name for each in fractions(0.375, 0.25, 0.25).equilibria()]


def test_the_basin_of_the_endemic_state_is_where_trajectories_reach_it():
    starts = np.random.default_rng(0).dirichlet([1, 4, 1, 0.5], 40)
    predicted = fractions(0.25, 0.5, 0.25).lowest_undetected_share(starts[:, 1:]) > 0
    reached = [fractions(0.25, 0.5, 0.25, start=tuple(each)).limit()[0] > 0 for each in starts]
    assert predicted.tolist() == reached
    assert 5 < sum(reached) < 35
