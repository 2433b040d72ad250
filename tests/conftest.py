"""What every test shares."""

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[*HealthCheck],
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compile the engine once, before any parallel worker would do it again."""
    if not hasattr(config, "workerinput"):
        from abm import HIVModel, load_scenario

        HIVModel(load_scenario("cuba", scale=0.01), rng=0)
