"""The SIR epidemic on which network simulators are usually timed."""

from abm import Scenario, load_scenario

TRANSMISSION, REMOVAL, FIRST_CASES, YEARS = 0.3, 0.4, 100, 30


def sir(size: int, removal: str = "progression") -> Scenario:
    """Removal is a move to a state that transmits nothing, with or without a diagnosis."""
    screened = removal == "screening"
    return load_scenario(
        {
            "years": YEARS,
            "population": {"size": size, "initial": {"I": FIRST_CASES}},
            "states": {
                "S": {"kind": "susceptible"},
                "I": {
                    "kind": "undetected",
                    "infectiousness": 1,
                    "to": {"R": REMOVAL * (not screened)},
                },
                "R": {"kind": "detected" if screened else "aids"},
            },
            "screening": {"random": {"rate": REMOVAL}} if screened else {},
            "transmission": {"per_partnership": TRANSMISSION},
            "network": {"kind": "static", "graph": "random", "mean_degree": 6},
        }
    )
