import pytest

from ode_reference import Korea


def test_year_5_matches_the_check_values():
    end = Korea().solve([5]).iloc[0]
    assert [end["I1"] + end["I2"], end["A"]] == pytest.approx([4252.9, 8438.3], abs=0.05)


def test_the_printed_parameters_are_far_below_the_threshold():
    assert Korea().reproduction_number() == pytest.approx(0.35, abs=0.005)
