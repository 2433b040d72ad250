"""The keys of a health programme: tests, screening, tracing and their costs."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm import limits
from abm.scenario.fields import Levels, Money, PositiveYears, Probability, Rate, Section, Years

DEFAULT_LOOKBACK_YEARS = 2.0

Reach = Probability | Annotated[list[Probability], Field(min_length=1, max_length=limits.LEVELS)]


class HIVTest(Section):
    """A kind of test. A key left out is the ideal."""

    sensitivity: Probability = 1
    """Chance that an infection past the window period tests positive."""
    specificity: Probability = 1
    """Chance that the uninfected test negative. A confirming test clears false positives."""
    window: Years = 0
    """Years after infection in which the test is negative."""
    delay: Years = 0
    """Years from the test to its result."""
    return_share: Probability = 1
    """Share who come back for the result."""
    cost: Money | None = None
    """Price of one test, if not `costs.test`."""


class Channel(Section):
    """A way in which people are screened: at a rate, or in rounds."""

    rate: Rate | None = None
    """Tests a year for each undiagnosed person."""
    by_activity: bool = False
    """Multiply the rate by sexual activity (on a graph, by partners over the mean)."""
    every: Annotated[float, Field(ge=1e-3, le=limits.YEARS)] | None = None
    """Years between rounds."""
    first: Years | None = None
    """The year of the first round. By default, `every`. One at 0 follows the results' first row."""
    coverage: Probability = 1
    """Share tested in each round, drawn afresh each time."""
    group: str | None = None
    """The only group that is screened. By default, everyone."""
    test: str | None = None
    """The name of its test. By default, a perfect one."""

    @model_validator(mode="after")
    def _rate_or_rounds(self) -> Self:
        if (self.rate is None) == (self.every is None):
            raise ValueError("give either `rate` or, for rounds, `every`")
        if self.every is None and (self.first is not None or self.coverage != 1):
            raise ValueError("`first` and `coverage` belong to rounds, which need `every`")
        if self.every is not None and self.by_activity:
            raise ValueError("`by_activity` needs a `rate`, not rounds")
        return self


class Tracing(Section):
    """What both methods of tracing share."""

    from_aids: bool = False
    """Reaching AIDS undetected counts as a diagnosis at level 0."""
    test: str | None = None
    """The name of the test that partners take. By default, a perfect one."""


class MeanFieldTracing(Tracing):
    """The Cuban paper's term, person by person."""

    method: Literal["mean-field"] = "mean-field"
    rates: Annotated[list[Rate], Field(min_length=1, max_length=limits.LEVELS)]
    """Names a year given by a person of level 0, 1, and so on. The last is repeated."""
    levels: Levels | None = None
    """People below this level give names. By default, the number of rates."""

    @property
    def depth(self) -> int:
        """The number of levels traced."""
        return len(self.rates) if self.levels is None else self.levels

    @property
    def rates_by_level(self) -> list[float]:
        """One rate for each level that is traced."""
        return by_level(self.rates, self.depth)


class TracingOfType(Section):
    """What differs for one type of partnership. A key left out is that of `[tracing]`."""

    reach: Reach | None = None
    """Chance of reaching a partner of this type."""
    delay: Years | None = None
    """Mean years to the test."""
    lookback: Years | None = None
    """Years over which such partners are named."""


class InterviewTracing(Tracing):
    """The real procedure: the diagnosed name their partners, who are sought and tested."""

    method: Literal["interview"] = "interview"
    levels: Levels = 1
    """People found below this level are interviewed. 0 means no tracing."""
    participation: Probability = 1
    """Chance of agreeing to the interview."""
    recall: Probability = 1
    """Chance of naming each partner."""
    lookback: Years = DEFAULT_LOOKBACK_YEARS
    """Years over which partners are named."""
    reach: Reach = 1
    """Chance of reaching a named partner. A list goes by the level of who named them."""
    delay: Years = 0
    """Mean years from the start of the search for a partner to the test."""
    delay_shape: Literal["exponential", "fixed"] = "exponential"
    """The law of that delay."""
    follow_up: Annotated[list[PositiveYears], Field(max_length=limits.NAMED_ITEMS)] = []
    """Years after a partner's first test at which they are tested again, while negative."""
    capacity: Rate | None = None
    """Partners that the tracers can seek in a year. By default there is no limit."""
    priority: Literal["first-come", "lowest-level"] = "first-come"
    """Who is sought next when names are waiting."""
    expiry: Years | None = None
    """Years after which a waiting name is given up. By default, never."""
    partnerships: dict[str, TracingOfType] = {}
    """Reach, delay and look-back by type of partnership."""

    @model_validator(mode="after")
    def _follow_up_rises(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.follow_up)):
            raise ValueError("the times in `follow_up` must rise")
        return self

    @property
    def depth(self) -> int:
        """The number of levels traced."""
        return self.levels

    @property
    def longest_lookback(self) -> float:
        """The longest look-back of any type of partnership."""
        return max([self.lookback, *(each.lookback or 0 for each in self.partnerships.values())])


class Costs(Section):
    """Prices, in any one currency."""

    test: Money = 0
    """Each screening or tracing test, unless the test has its own `cost`."""
    confirmation: Money = 0
    """The confirming test after each positive result, true or false."""
    interview: Money = 0
    """Each interview."""
    partner_traced: Money = 0
    """Each named partner who is sought, reached or not."""
    treatment_year: Money = 0
    """Each person-year in a `treated` state."""
    discount: Probability = 0
    """Money spent in year t counts (1 + discount) to the power -t."""


def by_level(values: float | list[float], levels: int) -> list[float]:
    """One value for each level, repeating the last."""
    listed = values if isinstance(values, list) else [values]
    return [listed[min(level, len(listed) - 1)] for level in range(levels)]
