"""The tables behind PrEP, which Python extends whenever its values change."""

from functools import lru_cache

import numpy as np

from abm.engine import records
from abm.engine.memory import resized
from abm.engine.records import Array
from abm.engine.sexual_activity import law_of_activity
from abm.engine.world import PrepState, World
from abm.networks.activity import activity_bands
from abm.preparation.prepared_scenario import PreparedScenario

# The bands narrow towards the top, where activity varies most.
_RANKS = tuple((np.arange(1, 65) / 64) ** 2)


def no_prep(prepared: PreparedScenario, products: int, *, everyone_listed: bool) -> PrepState:
    """The tables before any PrEP. The bands are kept even so, since infection depletes them."""
    groups, law = len(prepared.group_sizes), law_of_activity(prepared.scenario)
    bands = np.empty(0, records.PREP_BAND)
    if not everyone_listed:
        bands = _bands(law, _RANKS if law else (1.0,))
    return PrepState(
        eras=np.empty(0, records.PREP_ERA),
        products=np.empty((0, 0), records.PREP),
        borders=np.empty((0, 0, groups), records.ACTIVITY_BORDER),
        channels=np.empty((0, 0), records.CHANNEL),
        people=np.empty(0, records.PREP_USE),
        users=np.zeros((groups, products)),
        bands=bands,
        by_band=np.zeros((groups, len(bands), 1)),
    )


def with_prep_era(world: World, prepared: PreparedScenario) -> World:
    """The world with the values in force added to PrEP's history, if they are new to it."""
    prep, products = world.prep, world.rules.prep
    # Screening matters here only if it leads to PrEP.
    channels = world.rules.channels[: None if products["after_screening"].any() else 0]
    if not len(products) or (
        len(prep.eras)
        and np.array_equal(prep.products[-1], products)
        and np.array_equal(prep.channels[-1], _padded(channels, prep.channels.shape[1:]))
    ):
        return world
    era = np.array([(world.clock["now"], world.clock["done_through"])], records.PREP_ERA)
    prep = prep._replace(
        eras=np.concatenate([prep.eras, era], dtype=records.PREP_ERA),
        products=_with_row(prep.products, products),
        borders=_with_row(prep.borders, _borders(world, prepared, products["eligible"])),
        channels=_with_row(prep.channels, channels),
        people=prep.people if len(prep.people) else resized(prep.people, len(world.people)),
        users=_padded(prep.users, (0, len(products))),
        by_band=_padded(prep.by_band, (0, 0, len(products) + 1)),
    )
    if len(prep.bands):
        prep = _split_bands(prep, prepared, products["eligible"])
    return world._replace(prep=prep)


def _split_bands(prep: PrepState, prepared: PreparedScenario, shares: Array) -> PrepState:
    """Make each eligible share the border of a band."""
    ranks = np.union1d(prep.bands["rank"], shares[shares > 0])
    bands = _bands(law_of_activity(prepared.scenario), tuple(ranks))
    old = np.searchsorted(prep.bands["rank"], ranks)
    by_band = prep.by_band[:, old] * (bands["share"] / prep.bands["share"][old])[:, None]
    return prep._replace(bands=bands, by_band=np.ascontiguousarray(by_band))


@lru_cache(maxsize=256)
def _bands(law: tuple[str, float] | None, ranks: tuple[float, ...]) -> Array:
    """Bands of people, the most active first. Each reaches down to a share, its rank."""
    bands = np.zeros(len(ranks), records.PREP_BAND)
    bands["rank"], bands["share"] = ranks, np.diff(ranks, prepend=0)
    bands["least_activity"] = bands["mean_activity"] = 1
    bands["tie_share"] = ranks
    if law:
        bands["least_activity"], bands["mean_activity"] = activity_bands(*law, bands["rank"])
    return bands


def _borders(world: World, prepared: PreparedScenario, shares: Array) -> Array:
    """By product, then by group: the activity down to which people are eligible."""
    borders = np.zeros((len(shares), len(world.groups)), records.ACTIVITY_BORDER)
    graph, law = world.graph, law_of_activity(prepared.scenario)
    for share, by_group in zip(shares.tolist(), borders, strict=True):
        if share in (0, 1):
            by_group["least_activity"] = -np.inf if share else np.inf
        elif prepared.open:
            band = _bands(law, (share,))
            by_group["least_activity"], by_group["tie_share"] = band["least_activity"], share
        else:
            for group in np.flatnonzero(prepared.group_sizes):
                members = graph.group_of == group if len(graph.group_of) else slice(None)
                by_group[group] = _border_among(graph.activity_of[members], share)
    return borders


def _border_among(activities: Array, share: float) -> tuple[float, float]:
    least = np.quantile(activities, 1 - share, method="inverted_cdf")
    return least, (share - np.mean(activities > least)) / np.mean(activities == least)


def _with_row(table: Array, row: Array) -> Array:
    longer = _padded(table, (len(table) + 1, *row.shape))
    longer[-1, : len(row)] = row
    return longer


def _padded(table: Array, least_shape: tuple[int, ...]) -> Array:
    """A copy that is at least this large. A product or channel of zeros does nothing."""
    padded = np.zeros(np.maximum(table.shape, least_shape), table.dtype)
    padded[tuple(map(slice, table.shape))] = table
    return padded
