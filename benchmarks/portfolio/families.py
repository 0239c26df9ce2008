"""Families for judging the shipped portfolio. Neither its mixtures nor its generators can make them.

They are frozen: none changes, and none leaves the mean. Try changes on those of `development.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import pdist, squareform

import autotune

SHAPES = (2000, 200), (3000, 90), (3000, 750), (4000, 400)  # n, about, and m
FIRST_SEED = 9_000_000


def mirrored(d):
    d = np.triu(d, 1)
    return d + d.T


def levelled(d):
    """Less what each item adds to all its distances, which would make max-sum easy."""
    means = d.sum(axis=1) / (len(d) - 1)
    return mirrored((d - means - means[:, None] + 2 * means.mean()).round(2))


@numba.njit
def _edit_distances(words):
    n, length = words.shape
    d, row = np.zeros((n, n)), np.empty(length + 1, np.int64)
    for a in range(n):
        for b in range(a):
            for j in range(length + 1):
                row[j] = j
            for i in range(length):
                corner, row[0] = row[0], i + 1
                for j in range(length):
                    cost = min(corner + (words[a, i] != words[b, j]), row[j] + 1, row[j + 1] + 1)
                    corner, row[j + 1] = row[j + 1], cost
            d[a, b] = d[b, a] = row[length]
    return d


def barcodes(rng, n):
    """Edit distances between DNA words that have four of each base."""
    return levelled(_edit_distances(rng.permuted(np.tile(np.arange(16) % 4, (n, 1)), axis=1)))


def codes(rng, n):
    """The least Hamming distance between two words of 32 bits, over all rotations of one."""
    signs = rng.permuted(np.tile(np.float32([-1, 1]), (n, 16)), axis=1)
    alike = np.full((n, n), -32, np.float32)
    for shift in range(32):
        np.maximum(alike, signs @ np.roll(signs, shift, axis=1).T, out=alike)
    return levelled((32 - alike.astype(float)) / 2)


def schedules(rng, n):
    """Talks score for each of twelve topics that they share, and lose much more if their times overlap."""
    start, topics = rng.uniform(0, n / 6, n), rng.integers(8, size=(12, n), dtype=np.int8)
    overlap = np.abs(start[:, None] - start) < 1
    return mirrored(sum(each[:, None] == each for each in topics) - 12 * overlap)


def partial_correlations(rng, n):
    """Between n variables, each given all the others, on 1.2 n observations."""
    x = rng.standard_normal((n, round(1.2 * n)), np.float32)
    precision = np.linalg.inv(x @ x.T).astype(float)
    scale = np.sqrt(precision.diagonal())
    return mirrored((-precision / scale / scale[:, None]).round(4))


def encounters(rng, n):
    """How often two people are in one room. Each takes 150 steps from room to room, on a shuffle-exchange."""
    rooms = 512
    room, met = rng.integers(rooms, size=n), np.zeros((n, n), np.uint8)
    for _ in range(150):
        met += room[:, None] == room
        room = np.where(rng.random(n) < 0.3, room, (2 * room + rng.integers(2, size=n)) % rooms)
    return mirrored(met)


def teams(rng, n):
    """Co-authorship: each of a paper's k authors is tied to the others by 1 / (k - 1) (Newman 2001)."""
    d = np.zeros((n, n))
    for size in 1 + rng.geometric(0.4, 3 * n):
        authors = rng.choice(n, size, replace=False)
        d[np.ix_(authors, authors)] += round(60 / (size - 1))
    return mirrored(d)


def proteins(rng, n):
    """Duplication and divergence: a new item keeps 30% of another's edges, and gains eight at random.

    A score is divided by the larger degree.
    """
    d = np.zeros((n, n))
    for item in range(1, n):
        row = d[rng.integers(item), :item] * (rng.random(item) < 0.3)
        row[rng.integers(item, size=8)] = rng.integers(150, 1000, 8)
        d[item, :item] = d[:item, item] = row
    degrees = np.count_nonzero(d, axis=1)
    return np.rint(20 * d / np.maximum.outer(degrees, degrees))


def clauses(rng, n):
    """Random 4-SAT with four clauses to a variable: the literals that two share, less those that clash."""
    signs = np.zeros((n, n // 4), np.float32)
    for row in signs:
        row[rng.choice(len(row), 4, replace=False)] = rng.choice([-1, 1], 4)
    return mirrored(signs @ signs.T)


def mutants(rng, n):
    """Genotypes of 12 bits, joined by a random rate where they differ in up to two."""
    genotypes = rng.choice(1 << 12, n, replace=False)
    near = np.array([k.bit_count() <= 2 for k in range(1 << 12)])
    return mirrored(near[genotypes[:, None] ^ genotypes] * rng.geometric(0.05, (n, n)))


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
    return mirrored((len(first) - signs @ signs.T) / 2)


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


FROZEN = [
    *(
        Family("max-sum", each)
        for each in (barcodes, codes, schedules, partial_correlations, encounters, teams, proteins, clauses)
    ),
    Family("max-sum", mutants),
    *(Family("max-min", each) for each in (routes, signals, rankings, spectra)),
]
