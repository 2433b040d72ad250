import pytest

from ode_reference import China


def test_the_reproduction_number_matches_the_check_value():
    assert China().reproduction_number() == pytest.approx(3.87685, abs=5e-6)


def test_the_infected_in_2015_and_2020_match_the_check_values():
    infected = China().solve([10, 15]).drop(columns="S").sum(axis=1)
    assert infected.tolist() == pytest.approx([1_431_730, 2_423_348], abs=0.5)


@pytest.mark.parametrize(("reproduction_number", "grows"), [(0.98, False), (1.02, True)])
def test_the_epidemic_grows_only_above_the_threshold(reproduction_number, grows):
    model = China(transmission=0.8578 * reproduction_number / China().reproduction_number())
    undiagnosed = model.solve([200, 201])["I"]
    assert undiagnosed.is_monotonic_increasing == grows
