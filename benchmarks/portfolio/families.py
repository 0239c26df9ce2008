"""Families for judging the shipped portfolio. Neither its mixtures nor its generators can make them."""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

import autotune

SHAPES = (2000, 200), (3000, 90), (3000, 750), (4000, 400)  # n, about, and m
FIRST_SEED = 9_000_000


def _mirrored(d):
    d = np.triu(d, 1)
    return d + d.T


def _graph(n, first, second, weights):
    d = np.zeros((n, n))
    d[np.minimum(first, second), np.maximum(first, second)] = weights
    return _mirrored(d)


def spin_glass(rng, n):
    """Normal couplings on a cubic torus (Edwards and Anderson 1975)."""
    side = round(n ** (1 / 3))
    sites = np.arange(side**3).reshape(side, side, side)
    first = np.tile(sites.ravel(), 3)
    second = np.concatenate([np.roll(sites, 1, axis).ravel() for axis in range(3)])
    return _graph(side**3, first, second, np.rint(rng.normal(0, 100, len(first))))


def baskets(rng, n):
    """How often two items are bought together. Each is in 30 of n baskets."""
    bought = np.zeros((n, n), np.float32)
    for _ in range(30):
        bought[np.arange(n), rng.permutation(n)] = 1
    return _mirrored(bought @ bought.T)


def correlations(rng, n):
    """The sizes of the sample correlations of n variables, on 100 observations."""
    return _mirrored(np.abs(np.corrcoef(rng.normal(size=(n, 100)))).round(3))


def memories(rng, n):
    """The couplings of an overloaded Hopfield (1982) network."""
    patterns = rng.choice(np.float32([-1, 1]), (n, n // 2))
    return _mirrored(patterns @ patterns.T)


def band(rng, n):
    """Only items within n / 12 places of each other, round a ring, interact. Nearer ones do so more."""
    apart = np.abs(np.arange(n)[:, None] - np.arange(n))
    reach = np.maximum(1 - 12 * np.minimum(apart, n - apart) / n, 0)
    return _mirrored(np.rint(rng.normal(0, 100, (n, n)) * reach))


def sums(rng, n):
    """A Latin square: a distance depends on the sum of the two positions alone."""
    return _mirrored(rng.gamma(2, 100, n).round()[(np.arange(n)[:, None] + np.arange(n)) % n])


def neighbours(rng, n):
    """The unweighted graph of each point's 15 nearest, on a flat torus of 24 dimensions."""
    points = rng.random((n, 24))
    nearest = KDTree(points, boxsize=1).query(points, 16)[1][:, 1:]
    return _graph(n, np.repeat(np.arange(n), 15), nearest.ravel(), 1.0)


def routes(rng, n):
    """The lengths of shortest paths in a union of three random cycles."""
    cycles = [rng.permutation(n) for _ in range(3)]
    ends = np.concatenate(cycles), np.concatenate([np.roll(cycle, 1) for cycle in cycles])
    return dijkstra(coo_array((rng.integers(80, 121, 3 * n), ends), (n, n)).tocsr(), directed=False)


@numba.njit
def _warping_distances(series):
    n, length = series.shape
    d, row = np.zeros((n, n)), np.empty(length + 1)
    for a in range(n):
        for b in range(a):
            row[0], row[1:] = 0, np.inf
            for i in range(length):
                corner, row[0] = row[0], np.inf
                for j in range(length):
                    cost = abs(series[a, i] - series[b, j]) + min(corner, row[j], row[j + 1])
                    corner, row[j + 1] = row[j + 1], cost
            d[a, b] = d[b, a] = row[length]
    return d


def signals(rng, n):
    """Dynamic time warping between series of 14 steps."""
    return _warping_distances(rng.normal(size=(n, 14))).round(3)


def rankings(rng, n):
    """Kendall's distance between orders of 40 things."""
    ranks, (first, second) = rng.random((n, 40)), np.triu_indices(40, 1)
    signs = np.sign(ranks[:, first] - ranks[:, second]).astype(np.float32)
    return _mirrored((len(first) - signs @ signs.T) / 2)


def spectra(rng, n):
    """The Jensen-Shannon distance between histograms of 12 bins."""
    return squareform(pdist(rng.dirichlet(np.ones(12), n), "jensenshannon"))


@dataclass(frozen=True)
class Family:
    objective: str
    distances: Callable[[np.random.Generator, int], np.ndarray]

    @property
    def name(self) -> str:
        return f"{self.distances.__name__.replace('_', ' ')}, {self.objective}"

    def instance(self, number: int) -> autotune.Instance:
        """The shapes take turns."""
        n, m = SHAPES[number % len(SHAPES)]
        d = self.distances(np.random.default_rng([FIRST_SEED, number, *self.name.encode()]), n)
        return autotune.load(np.asarray(d, float), m, self.objective, metric="precomputed")


FAMILIES = [
    *(
        Family("max-sum", each)
        for each in (spin_glass, baskets, correlations, memories, band, sums, neighbours, routes)
    ),
    *(Family("max-min", each) for each in (routes, signals, rankings, spectra)),
]
