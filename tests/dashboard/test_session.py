import pytest

from experiments.dashboard.choices import Start
from tests.mesa_use.scenarios import SCENARIOS

Session = pytest.importorskip("experiments.dashboard.session", exc_type=ImportError).Session


def test_sliders_outlast_a_new_seed_but_not_keys_typed_after_them():
    session = Session(Start(SCENARIOS["static"], 0))
    session.turn("tracing.levels", 5)
    session.choose(seed="1")
    assert (session.model.value.seed, session.model.value.parameters.levels) == (1, 5)
    session.choose(settings="tracing.levels=1")
    assert session.model.value.parameters.levels == 1


def test_a_refused_move_leaves_the_run_as_it_was():
    session = Session(Start(SCENARIOS["static"], 0))
    before = session.model.value.parameters
    session.turn("tracing.reach", 2)
    assert "tracing.reach" in session.refusal.value
    assert session.model.value.parameters == session.model.value.start.scenario == before
