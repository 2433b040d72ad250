"""Sampling a density on the unit cube with emcee.

Chains run in rounds of doubling length. Each round learns its proposals from the one before,
and the first that has converged is the sample. All before it are warm-up.
"""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import emcee
import numpy as np
from scipy import special, stats
from scipy.cluster.vq import kmeans2

AUTOCORRELATION_TIMES = 50
MOST_R_HAT = 1.05

_FIRST_ROUND = 25
_FREEDOM = 4
_POINTS_PER_CLUSTER = 25
_MOST_CLUSTERS = 12


class Chains(NamedTuple):
    """The last round: `points` by step, walker and coordinate, and how well they have mixed."""

    points: np.ndarray
    log_density: np.ndarray
    acceptance: float
    autocorrelation: np.ndarray
    r_hat: np.ndarray

    @property
    def converged(self) -> np.ndarray:
        """For each coordinate, whether the walkers agree and have run for long enough."""
        long_enough = len(self.points) >= AUTOCORRELATION_TIMES * self.autocorrelation
        return long_enough & (self.r_hat <= MOST_R_HAT)


def sample(
    log_density: Callable[[np.ndarray], float],
    peak: np.ndarray,
    covariance: np.ndarray,
    most_steps: int,
    rng: np.random.Generator,
) -> Chains:
    """Chains of at most `most_steps`, started around a peak whose shape is roughly known."""

    def bounded(point: np.ndarray) -> float:
        return log_density(point) if np.all((point >= 0) & (point <= 1)) else -np.inf

    walkers = 2 * len(peak) + 4
    proposals = _Mixture([(peak, covariance)])
    nearby = rng.multivariate_normal(peak, covariance / 100, walkers, check_valid="ignore")
    start = 1 - np.abs(1 - np.abs(nearby))
    for halvings in range(max(1, int(math.log2(most_steps / _FIRST_ROUND))), -1, -1):
        chains = _run(bounded, start, proposals, most_steps >> halvings, rng)
        if chains.converged.all():
            break
        settled = _settled(chains)
        if len(settled) >= 2 * walkers:
            proposals = _Mixture.around(settled, rng)
            start = rng.choice(settled, walkers, replace=False)
        else:
            start = chains.points[-1]
    return chains


def split_r_hat(points: np.ndarray) -> np.ndarray:
    """Gelman and Rubin's ratio over the halves of all walkers. Near 1 when they agree."""
    half = len(points) // 2
    halves = np.concatenate([points[:half], points[-half:]], axis=1)
    within = halves.var(axis=0, ddof=1).mean(axis=0)
    between = halves.mean(axis=0).var(axis=0, ddof=1)
    return np.sqrt((half - 1) / half + between / within)


def _run(
    log_density: Callable[[np.ndarray], float],
    start: np.ndarray,
    proposals: "_Mixture",
    steps: int,
    rng: np.random.Generator,
) -> Chains:
    # Independent proposals mix fastest where they fit; differences of walkers go where they do not.
    moves = [(emcee.moves.MHMove(proposals.propose), 0.8), (emcee.moves.DEMove(), 0.2)]
    sampler = emcee.EnsembleSampler(*start.shape, log_density, moves=moves)
    own_stream = np.random.RandomState(rng.integers(2**32)).get_state()
    # Walkers that never move give 0/0, and the NaN then counts as not converged.
    with np.errstate(invalid="ignore", divide="ignore"):
        sampler.run_mcmc(
            emcee.State(start, random_state=own_stream), steps, skip_initial_state_check=True
        )
        points = sampler.get_chain()
        times = np.maximum(sampler.get_autocorr_time(tol=0), 1)
        acceptance = float(sampler.acceptance_fraction.mean())
        return Chains(points, sampler.get_log_prob(), acceptance, times, split_r_hat(points))


def _settled(chains: Chains) -> np.ndarray:
    """The distinct points of a round, without its start and without walkers stuck far down."""
    skipped, size = len(chains.points) // 5, chains.points.shape[-1]
    heights = chains.log_density[skipped:]
    plausible = heights > np.median(heights) - stats.chi2.isf(1e-4, size) / 2
    return np.unique(chains.points[skipped:][plausible], axis=0)


class _Mixture:
    """Student's t laws in equal parts. Several small ones can follow a curved ridge."""

    def __init__(self, shapes: list[tuple[np.ndarray, np.ndarray]]) -> None:
        self.centres = np.array([centre for centre, _ in shapes])
        ridge = np.eye(self.centres.shape[1])
        self.roots = np.linalg.cholesky(
            [shape + ridge * (1e-10 * np.trace(shape) + 1e-24) for _, shape in shapes]
        )

    @classmethod
    def around(cls, points: np.ndarray, rng: np.random.Generator) -> "_Mixture":
        """One law for all the points, and one for each cluster of them."""
        enough = _POINTS_PER_CLUSTER * points.shape[1]
        clusters = min(max(1, len(points) // enough), _MOST_CLUSTERS)
        with warnings.catch_warnings(action="ignore"):  # An empty cluster does no harm.
            _, labels = kmeans2(points / points.std(axis=0), clusters, minit="++", rng=rng)
        parts = [points[labels == label] for label in range(clusters)]
        parts = [points, *(part for part in parts if 4 * len(part) >= enough)]
        return cls([(part.mean(axis=0), np.atleast_2d(np.cov(part.T))) for part in parts])

    def propose(
        self, points: np.ndarray, random: np.random.RandomState
    ) -> tuple[np.ndarray, np.ndarray]:
        """A new point for each walker, and the logarithm of Hastings's correction."""
        chosen = random.randint(len(self.centres), size=len(points))
        spread = np.sqrt(_FREEDOM / random.chisquare(_FREEDOM, (len(points), 1)))
        steps = np.einsum("wij,wj->wi", self.roots[chosen], random.normal(size=points.shape))
        proposed = self.centres[chosen] + spread * steps
        return proposed, self._log_density(points) - self._log_density(proposed)

    def _log_density(self, points: np.ndarray) -> np.ndarray:
        offsets = np.linalg.solve(self.roots, points.T - self.centres[:, :, None])
        volumes = np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1, keepdims=True)
        tails = (_FREEDOM + points.shape[1]) / 2 * np.log1p((offsets**2).sum(axis=1) / _FREEDOM)
        return special.logsumexp(-volumes - tails, axis=0)
