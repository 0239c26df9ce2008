"""Random instances: the families of MDPLIB and the papers, some like users' data, and graphs with cliques."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.random import Generator

from autotune.errors import InputError, suggest, whole_number
from autotune.problem import planted
from autotune.problem.bits import compact_points
from autotune.problem.distances import Distances, Matrix, check_matrix_size, check_point_size
from autotune.problem.instance import Instance
from autotune.problem.matrices import from_triangle

Draw = Callable[[Generator, int], np.ndarray]


@dataclass(frozen=True)
class Family:
    meaning: str
    draw: Draw  # of that many points if there is a metric, else of that many distances
    metric: str | None = None
    density: float | None = None
    objective: str = "max-sum"


@dataclass(frozen=True)
class GraphFamily:
    """Each edge is a distance of 1, and m items are all joined, so the optimum of each objective is known."""

    meaning: str
    chances: planted.Chances
    objective: str = "max-sum"


def _integers(low: int, high: int) -> Draw:
    return lambda rng, count: rng.integers(low, high + 1, count, dtype=np.int16)


def _decimals(high: int) -> Draw:
    return lambda rng, count: rng.integers(0, 100 * high + 1, count, dtype=np.int32) / 100


def _box(side: int) -> Draw:
    return lambda rng, n: rng.uniform(0, side, (n, rng.integers(2, 22))).round(5)


def _ran(rng: Generator, count: int) -> np.ndarray:
    return (_integers(50, 100) if rng.random() < 0.5 else _integers(1, 200))(rng, count)


def _clustered(rng: Generator, n: int) -> np.ndarray:
    clusters, dimensions = rng.integers(3, 21), rng.integers(2, 11)
    centres, spreads = rng.uniform(0, 100, (clusters, dimensions)), rng.uniform(1, 8, (clusters, 1))
    member = rng.choice(clusters, n, p=rng.dirichlet(np.full(clusters, 2.0)))
    return (centres[member] + spreads[member] * rng.normal(size=(n, dimensions))).round(5)


def _fingerprints(rng: Generator, n: int) -> np.ndarray:
    """Like a chemical library: series that share a scaffold's bits, of which some are far more common."""
    frequency = rng.beta(0.5, 4, FINGERPRINT_BITS)
    scaffolds = rng.random((max(2, n // 20), FINGERPRINT_BITS)) < frequency
    own = rng.random((n, FINGERPRINT_BITS)) < frequency
    return np.where(rng.random(own.shape) < 0.3, own, scaffolds[rng.integers(len(scaffolds), size=n)]) * 1.0


def _heavy_tails(rng: Generator, count: int) -> np.ndarray:
    return rng.lognormal(2, 1.5, count).round(2)


FINGERPRINT_BITS = 256
FAMILIES: dict[str, Family | GraphFamily] = {
    "mdg-a": Family("uniform integers 0..10", _integers(0, 10)),
    "mdg-a-real": Family("uniform reals 0..10, two decimals", _decimals(10)),
    "mdg-b": Family("uniform reals 0..1000, two decimals", _decimals(1000)),
    "mdg-c": Family("uniform integers 0..1000", _integers(0, 1000)),
    "som": Family("uniform integers 0..9", _integers(0, 9)),
    "gkd": Family("Euclidean, 2..21 coordinates in 0..10", _box(10), "euclidean"),
    "bqp": Family("uniform integers -100..100", _integers(-100, 100), density=0.1),
    "palubeckis": Family("uniform integers 1..100", _integers(1, 100), density=1.0),
    "geo": Family("Euclidean, 2..21 coordinates in 0..100", _box(100), "euclidean", objective="max-min"),
    "ran": Family("uniform integers 50..100 or 1..200, by the seed", _ran, objective="max-min"),
    "clustered": Family("Euclidean, 3..20 Gaussian clusters in 2..10 coordinates", _clustered, "euclidean"),
    "fingerprints": Family("Jaccard, 256 bits in series that share a scaffold", _fingerprints, "jaccard"),
    "heavy-tails": Family("log-normal reals, two decimals", _heavy_tails),
    "sparse": Family("a random graph with edges of length 1", _integers(1, 1), density=0.02),
    "clique-uniform": GraphFamily("a random graph with a planted clique", planted.uniform),
    "clique-hidden": GraphFamily("a random graph with a planted clique of low degrees", planted.hidden),
    "clique-decoys": GraphFamily("a planted clique among a great many smaller ones", planted.decoys),
    "clique-spread": GraphFamily("a planted clique in a graph of widely spread degrees", planted.spread),
    "clique-rb": GraphFamily("a planted solution of random constraints, by model RB", planted.model_rb),
}


def generate(family: str, n: int, m: int, density: float | None = None, seed: int = 0) -> Instance:
    """A random instance. With a `density`, that share of the pairs has a distance, and the others have 0."""
    _check(family, n, density, seed)
    kind, n = FAMILIES[family], int(n)
    name = f"{family}_n{n}_m{m}{'' if density is None else f'_d{density:g}'}_s{seed}"
    # Families and sizes get streams of their own, so that one seed gives unrelated instances.
    rng = np.random.default_rng([int(seed), n, zlib.crc32(family.encode())])
    if isinstance(kind, GraphFamily):
        distances = _graph(kind, n, m, density, rng, name)
    else:
        distances = _distances(kind, n, kind.density if density is None else density, rng, name)
    return Instance(distances, m, kind.objective, name, reading=f"{name}: {n} items; {kind.meaning}")


def _check(family: str, n: int, density: float | None, seed: int) -> None:
    if family not in FAMILIES:
        raise InputError(f'Unknown family "{family}". {suggest(family, FAMILIES)}')
    if not isinstance(n, Integral) or n < 2:
        raise InputError(f"{family}: n = {n}. Give a whole n of 2 or more.")
    if density is not None and not (isinstance(density, Real) and 0 < density <= 1):
        raise InputError(f"{family}: density = {density}. Give a share above 0 and up to 1.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"{family}: seed = {seed}. Give a whole seed of 0 or more.")


def _graph(kind: GraphFamily, n: int, m: int, density: float | None, rng: Generator, name: str) -> Distances:
    check_matrix_size(n, name)
    size = whole_number(f"{name}: m", m, 2, n)
    return Matrix(planted.planted_graph(kind.chances, rng, n, size, density).astype(float))


def _distances(kind: Family, n: int, density: float | None, rng: Generator, name: str) -> Distances:
    if kind.metric and density in (None, 1):
        check_point_size(n, FINGERPRINT_BITS if kind.metric == "jaccard" else 21, name)
        return compact_points(kind.draw(rng, n), kind.metric, name)
    check_matrix_size(n, name)
    if kind.metric:
        matrix = compact_points(kind.draw(rng, n), kind.metric, name).matrix()
        pairs = np.concatenate([matrix[row, row + 1 :] for row in range(n)])
    else:
        pairs = kind.draw(rng, math.comb(n, 2))
    if density is not None:
        pairs = _thinned(pairs, density, rng)
    return Matrix(from_triangle(pairs, n, name, lower=False, diagonal=False))


def _thinned(pairs: np.ndarray, density: float, rng: Generator) -> np.ndarray:
    """Exactly the share `density` is not zero: a family's own zeros are drawn again from its other values."""
    zeros = pairs == 0
    if zeros.any() and not zeros.all():
        pairs[zeros] = rng.choice(pairs[~zeros], np.count_nonzero(zeros))
    kept = np.zeros(len(pairs), dtype=bool)
    kept[: max(1, round(density * len(pairs)))] = True
    rng.shuffle(kept)
    return np.where(kept, pairs, 0)
