"""Families for judging the shipped portfolio. Neither its mixtures nor its generators can make them."""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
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


def small_world(rng, n):
    """A ring on which each item meets its 20 nearest, with a third of those edges rewired."""
    first = np.repeat(np.arange(n), 10)
    second = np.where(
        rng.random(10 * n) < 1 / 3, rng.integers(n, size=10 * n), (first + np.tile(np.arange(1, 11), n)) % n
    )
    return _graph(n, first, second, rng.integers(1, 21, 10 * n))


def ratings(rng, n):
    """A bipartite graph: each of half of the items gives one to five stars to a tenth of the others."""
    d, half = np.zeros((n, n)), n // 2
    d[:half, half:] = rng.binomial(4, 0.65, (half, n - half)) + 1
    return _mirrored(d * (rng.random((n, n)) < 0.1))


def citations(rng, n):
    """Preferential attachment, with each edge divided by the root of its two degrees."""
    ends = list(range(12))
    for item in range(12, n):
        ends += [ends[k] for k in rng.integers(len(ends), size=12)] + [item] * 12
    cited, citing = np.reshape(ends[12:], (-1, 2, 12)).transpose(1, 0, 2).reshape(2, -1)
    d = _graph(n, cited, citing, 1.0)
    degrees = np.sqrt(d.sum(axis=1).clip(1))
    return np.rint(1000 * d / np.outer(degrees, degrees))


def preferences(rng, n):
    """Each item ranks all others. A pair scores the lower of its two ranks."""
    ranks = rng.permuted(np.tile(np.arange(n), (n, 1)), axis=1)
    return _mirrored(np.minimum(ranks, ranks.T))


def hierarchy(rng, n):
    """Normal couplings, which weaken with each level of a binary tree that lies between the two."""
    levels = np.log2((np.arange(n)[:, None] ^ np.arange(n)) + 1).round()
    return _mirrored(np.rint(rng.normal(0, 1000, (n, n)) * 0.8**levels))


def alloy(rng, n):
    """Couplings that oscillate with the distance between atoms in a cube, and fall off with it."""
    apart = squareform(pdist(rng.random((n, 3))))
    return _mirrored(np.rint(100 * np.cos(150 * apart) / (apart + 0.2)))


def products(rng, n):
    """The Kronecker product of two random symmetric matrices."""
    first, second = (rng.normal(size=(size, size)) for size in (50, n // 50))
    return _mirrored(np.rint(20 * np.kron(first + first.T, second + second.T)))


def smooth_field(rng, n):
    """Blurred noise, so that items in neighbouring rows have somewhat similar distances."""
    field = gaussian_filter(rng.normal(size=(n, n)), 0.6)
    return _mirrored(np.rint(500 + 100 * (field + field.T)))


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
        for each in (small_world, ratings, citations, preferences, hierarchy, alloy, products, smooth_field)
    ),
    *(Family("max-min", each) for each in (routes, signals, rankings, spectra)),
]
