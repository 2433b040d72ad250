import numpy as np
import pytest

from ode_reference import EdgeBased

DEGREES = {0: 500, 1: 3000, 2: 3000, 5: 2500, 12: 1000}


def test_it_matches_the_implementation_in_eon():
    eon = pytest.importorskip("EoN")
    shares = {k: n / 10_000 for k, n in DEGREES.items()}
    times, *expected = eon.EBCM_uniform_introduction(
        10_000,
        lambda x: sum(p * x**k for k, p in shares.items()),
        lambda x: sum(p * k * x ** (k - 1) for k, p in shares.items() if k),
        tau=0.3,
        gamma=0.4,
        rho=0.02,
        tmax=20,
        tcount=11,
    )
    assert np.allclose(EdgeBased(DEGREES, 0.3, 0.4, 200).solve(times).T, expected, atol=0.05)


def test_among_separate_couples_a_case_infects_its_partner_or_nobody():
    model = EdgeBased({1: 1000}, transmission=0.3, removal=0.4, first_cases=100)
    assert model.solve([200])["R"].item() == pytest.approx(100 + 900 * 0.1 * 0.3 / 0.7)
    assert model.reproduction_number() == 0


def test_on_a_regular_graph_a_case_has_one_partner_fewer_to_infect():
    assert EdgeBased({4: 1000}, 0.3, 0.4, 1).reproduction_number() == pytest.approx(3 * 3 / 7)
