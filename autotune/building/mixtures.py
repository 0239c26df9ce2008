"""Training instances whose every property is drawn at random, so that no two are of one family."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import coo_array, csr_array

from autotune.problem.bits import compact_points
from autotune.problem.distances import Distances, Matrix
from autotune.problem.generators import FAMILIES, GraphFamily, generate
from autotune.problem.instance import Instance
from autotune.problem.quotas import Quotas
from autotune.problem.sparse import Sparse, as_stored, is_sparse

Values = Callable[[Generator, int], np.ndarray]

QUOTA_RATE = 0.12
MATRIX_RATE = 0.25  # of points whose true distances are given as a matrix
MOST_MEASURED = 5000  # points that get a matrix
GRAPH_ITEMS = 6  # times as many as a matrix has, at most

VALUES: dict[str, Values] = {
    "uniform": lambda rng, size: rng.random(size),
    "normal": lambda rng, size: np.abs(rng.normal(4, 1, size)),
    "left-skewed": lambda rng, size: rng.random(size) ** log_uniform(rng, 0.1, 0.7),
    "right-skewed": lambda rng, size: rng.exponential(1, size) ** rng.uniform(0.6, 1.6),
    "log-normal": lambda rng, size: rng.lognormal(0, rng.uniform(0.4, 2), size),
    "pareto": lambda rng, size: 1 + rng.pareto(rng.uniform(1.5, 5), size),
    "two-valued": lambda rng, size: 1.0 + (rng.random(size) < log_uniform(rng, 0.03, 0.9)),
}
LIGHT_TAILS = {"uniform": 5, "normal": 2, "left-skewed": 1, "right-skewed": 1.5, "two-valued": 1}  # weights
HEAVY_TAILS = {"log-normal": 1.5, "pareto": 1, "right-skewed": 1}


class Kind(NamedTuple):
    draw: Callable[[Generator, int, str], tuple[Distances, list[str]]] | None  # a planted clique needs m too
    has_matrix: bool = True  # without one, n may pass a matrix's limit


class Case(NamedTuple):
    instance: Instance
    quotas: Quotas | None


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _log_triangular(rng: Generator, low: float, high: float, peak: float) -> float:
    return low * (high / low) ** rng.triangular(0, peak, 1)


def draw_case(
    objective: str,
    kinds: dict[str, float],
    n: tuple[int, int],
    share: tuple[float, float],
    m: tuple[int, int] | None,
    seed: int,
) -> Case:
    """`kinds` weighs those of `KINDS`. n, and m or else m / n as odds, are drawn on a log scale.

    Large n are the likelier, since small instances are soon solved by any settings.
    """
    rng = np.random.default_rng(seed)
    kind = _one_of(rng, kinds)
    items = round(_log_triangular(rng, *n, peak=0.85))
    odds = _log_triangular(rng, share[0] / (1 - share[0]), share[1] / (1 - share[1]), peak=0.4)
    wanted = log_uniform(rng, *m) if m else None

    def size(items: int) -> int:
        return min(max(round(min(wanted, items / 3) if wanted else items * odds / (1 + odds)), 4), items - 2)

    if (draw := KINDS[kind].draw) is None:
        family = str(rng.choice([name for name, each in FAMILIES.items() if isinstance(each, GraphFamily)]))
        return Case(replace(generate(family, items, size(items), seed=seed), objective=objective), None)
    distances, words = draw(rng, items, objective)
    quotas = _quotas(rng, distances.n, size(distances.n)) if rng.random() < QUOTA_RATE else None
    name = " ".join([kind, *words, *["quotas"] * bool(quotas)])
    return Case(Instance(distances, size(distances.n), objective, name), quotas)


def _matrix(rng: Generator, n: int, objective: str, skewed: bool = False) -> tuple[Distances, list[str]]:
    """Distances that the items or their groups may shift, and that may be thinned."""
    d, words = _values(rng, n, skewed)
    if rng.random() < 0.2:
        effects = np.exp(rng.normal(0, log_uniform(rng, 0.005, 0.4), n))
        d *= effects[:, None]
        d *= effects
        words.append("scaled")
    if rng.random() < 0.15:
        group = rng.integers(round(log_uniform(rng, 2, 100)), size=n)
        d += (group[:, None] == group) * rng.choice([-1, 1]) * d[0].std() * log_uniform(rng, 0.05, 1)
        words.append("grouped")
    if rng.random() < 0.1:
        d = _fading(rng, d)
        words.append("fading")
    d = _rounded(rng, d)
    if rng.random() < 0.2:
        d -= np.median(d[0]).round()
        words.append("signed")
    if rng.random() < (0.3 if objective == "max-sum" else 0.05):
        d *= rng.random((n, n), np.float32) < (log_uniform(rng, 0.02, 0.9) if objective == "max-sum" else 0.9)
        words.append("thinned")
    return _symmetric(d), words


def _values(rng: Generator, n: int, skewed: bool) -> tuple[np.ndarray, list[str]]:
    """Independent ones have one broad basin. Shared factors, or items with near copies, make many."""
    if rng.random() < 0.2 and not skewed:
        x = rng.standard_normal((n, round(log_uniform(rng, 30, 400))), np.float32)
        d, words = (x @ x.T).astype(float), ["factors"]
        np.fill_diagonal(d, 0)
        if rng.random() < 0.5:
            d = np.abs(d, out=d)
    else:
        words = [_one_of(rng, HEAVY_TAILS if skewed else LIGHT_TAILS)]
        d = VALUES[words[0]](rng, n * n).reshape(n, n)
    if rng.random() < 0.25:
        original = np.sort(rng.integers(math.ceil(n / log_uniform(rng, 1.5, 10)), size=n))
        d += log_uniform(rng, 0.2, 1) * d[original].take(original, axis=1)
        words.append("copies")
    return d, words


def _basins(rng: Generator, n: int, objective: str) -> tuple[Distances, list[str]]:
    """Noise on a coarse structure, in which a search that starts in the wrong part stays there."""
    d, words = _values(rng, n, skewed=False)
    words.append(shape := _one_of(rng, {"communities": 1, "blocks": 1, "tastes": 1}))
    if shape == "tastes":
        x = rng.standard_normal((n, round(log_uniform(rng, 4, 60))), np.float32)
        coarse = x * np.where(rng.random(x.shape[1]) < 0.75, 1, -1).astype(np.float32) @ x.T
    else:
        groups = round(log_uniform(rng, 4, 120))
        between = np.eye(groups) if shape == "communities" else np.triu(rng.random((groups, groups)) < 0.4, 1)
        group = rng.integers(groups, size=n)
        coarse = np.maximum(between, between.T).astype(np.float32)[group].take(group, axis=1)
    d += coarse * (d[0].std() / (coarse[:50].std() or 1) * log_uniform(rng, 0.03, 1.5))
    return _symmetric(_rounded(rng, d)), words


def _overlaps(rng: Generator, n: int, objective: str) -> tuple[Distances, list[str]]:
    """What two items have in common, where each has few of many features: skewed, and with many basins."""
    columns = round(log_uniform(rng, 40, 1500))
    popularity = rng.lognormal(0, log_uniform(rng, 0.02, 0.6), columns)
    rates = min(log_uniform(rng, 3, 80), columns / 5) * popularity / popularity.sum()
    x, words = (rng.random((n, columns), np.float32) < rates).astype(np.float32), []
    if rng.random() < 0.5:
        x *= rng.standard_exponential(x.shape, np.float32)
        words.append("weighted")
    if rng.random() < 0.7:
        x /= np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-6)
        words.append("normalised")
    d = (x @ x.T).astype(float)
    np.fill_diagonal(d, 0)
    return _symmetric(_rounded(rng, d)), words


def _fading(rng: Generator, d: np.ndarray) -> np.ndarray:
    """Items lie on a line, and the farther apart two are, the nearer their distance is to the mean."""
    places, mean = rng.random(len(d), np.float32) / log_uniform(rng, 0.01, 0.3), d[0].mean()
    return mean + (d - mean) / (1 + np.subtract.outer(places, places) ** 2)


def _unweighted(rng: Generator, n: int, objective: str) -> tuple[Distances, list[str]]:
    """A dense random graph, in which no clique is planted."""
    return _symmetric((rng.random((n, n), np.float32) > log_uniform(rng, 0.01, 0.9)).astype(float)), []


def _points(rng: Generator, n: int, objective: str, most_columns: int = 200) -> tuple[Distances, list[str]]:
    columns = round(log_uniform(rng, 2, most_columns))
    shape = rng.choice(["box", "cloud", "clusters"])
    x = rng.random((n, columns)) if shape == "box" else rng.normal(size=(n, columns))
    if shape == "clusters":
        clusters = round(log_uniform(rng, 3, 200))
        member = rng.choice(clusters, n, p=rng.dirichlet(np.full(clusters, 2.0)))
        x = rng.normal(size=(clusters, columns))[member] + log_uniform(rng, 0.1, 1) * x
    if rng.random() < 0.3:
        x *= np.arange(1, columns + 1) ** -rng.uniform(0, 1)
    metric = rng.choice(
        ["euclidean", "manhattan", "cosine"], p=[0.55, 0.15, 0.3] if columns > 2 else [0.8, 0.2, 0]
    )
    return _perhaps_matrix(
        rng, compact_points(x, str(metric), "points"), objective, [str(shape), str(metric), str(columns)]
    )


def _bits(rng: Generator, n: int, objective: str) -> tuple[Distances, list[str]]:
    """In series that share most of a parent's bits."""
    columns = round(log_uniform(rng, 32, 1024))
    frequency = rng.beta(0.7, log_uniform(rng, 0.7, 8), columns)
    parents = rng.random((round(log_uniform(rng, 10, n + 10)), columns)) < frequency
    own = rng.random((n, columns)) < frequency
    x = np.where(
        rng.random(own.shape) < rng.uniform(0.15, 1), own, parents[rng.integers(len(parents), size=n)]
    )
    metric = str(rng.choice(["jaccard", "hamming"], p=[0.7, 0.3]))
    return _perhaps_matrix(rng, compact_points(x, metric, "bits"), objective, [metric, str(columns)])


def _graph(rng: Generator, n: int, objective: str) -> tuple[Distances, list[str]]:
    """A random graph, whose degrees may be uneven, and whose edges may keep to communities or stay local."""
    n = round(n * log_uniform(rng, 1, GRAPH_ITEMS))
    edges, words = round(n * min(log_uniform(rng, 4, 100), n / 4) / 2), []
    activity = np.ones(n)
    if rng.random() < 0.35:
        activity, words = rng.lognormal(0, log_uniform(rng, 0.15, 1), n), ["uneven"]
    first, second = rng.choice(n, (2, edges), p=activity / activity.sum())
    if rng.random() < 0.25:
        size = round(log_uniform(rng, 10, max(10, n / 4)))
        near = np.minimum(first // size * size + rng.integers(size, size=edges), n - 1)
        second = np.where(rng.random(edges) < rng.uniform(0.1, 0.8), near, second)
        words.append("grouped")
    elif rng.random() < 0.55:
        second = np.where(rng.random(edges) < rng.uniform(0.6, 1.3), _nearby(rng, n, first), second)
        words.append("local")
    pairs = np.unique(np.minimum(first, second) * n + np.maximum(first, second))
    pairs = pairs[pairs // n != pairs % n]
    words.append("unweighted" if rng.random() < 0.35 else _one_of(rng, LIGHT_TAILS | HEAVY_TAILS))
    weights = (
        np.ones(len(pairs))
        if "unweighted" in words
        else _rounded(rng, VALUES[words[-1]](rng, len(pairs))) + 1
    )
    if rng.random() < 0.15:
        weights *= rng.choice([-1, 1], len(pairs))
        words.append("signed")
    names = rng.permutation(n)
    upper = coo_array((weights, (names[pairs // n], names[pairs % n])), (n, n))
    graph = csr_array(upper + upper.T)
    graph.sort_indices()
    return Sparse(graph) if is_sparse(n, len(pairs)) else Matrix(graph.toarray()), words


def _nearby(rng: Generator, n: int, items: np.ndarray) -> np.ndarray:
    """One of the nearest to each item, on a twisted torus of up to six dimensions."""
    axes, count = int(rng.integers(1, 7)), math.ceil(len(items) / n * log_uniform(rng, 2, 16))
    reach = math.ceil(count ** (1 / axes) / 2)
    steps = np.indices([2 * reach + 1] * axes).reshape(axes, -1).T - reach
    shortest = steps[np.argsort((steps**2).sum(axis=1), kind="stable")[1 : count + 1]]
    return (items + rng.choice(shortest @ round(n ** (1 / axes)) ** np.arange(axes), len(items))) % n


def _perhaps_matrix(
    rng: Generator, points: Distances, objective: str, words: list[str]
) -> tuple[Distances, list[str]]:
    """Users also bring distances without their points. Max-sum on true ones is easy, so most have noise."""
    draw, noisy = rng.random(), 0.6 if objective == "max-sum" else 0.1
    if draw >= noisy + MATRIX_RATE or points.n > MOST_MEASURED:
        return points, words
    d = points.matrix()
    if draw >= noisy:
        return _symmetric(d), [*words, "matrix"]
    noise = rng.normal(0, d[0].std() * log_uniform(rng, 0.3, 10), d.shape)
    return _symmetric(_rounded(rng, d + noise)), [*words, "noisy"]


def _one_of(rng: Generator, weights: Mapping[str, float]) -> str:
    shares = np.array(list(weights.values()))
    return list(weights)[rng.choice(len(shares), p=shares / shares.sum())]


def _rounded(rng: Generator, values: np.ndarray) -> np.ndarray:
    """A few whole levels, many, or any real."""
    values *= log_uniform(rng, 1.5, 3000) / (values.ravel()[:5000].std() or 1)
    return values if rng.random() < 0.2 else np.rint(values, out=values)


def _symmetric(d: np.ndarray) -> Distances:
    d = np.triu(d, 1)
    return as_stored(d + d.T)


def _quotas(rng: Generator, n: int, m: int) -> Quotas | None:
    """On one or two columns, near the counts of a subset that favours some groups, so they can be met."""
    sizes = [round(log_uniform(rng, 2, 12)) for _ in range(rng.integers(1, 3))]
    groups = np.column_stack([rng.choice(size, n, p=rng.dirichlet(np.full(size, 3.0))) for size in sizes])
    groups[:, 1:] += sizes[0]
    favour = rng.lognormal(0, 0.5, sum(sizes))[groups].prod(axis=1)
    counts = np.bincount(groups[rng.choice(n, m, False, favour / favour.sum())].ravel(), minlength=sum(sizes))
    slack = (counts * rng.choice([0, 0.2])).astype(np.int64)
    return Quotas.of(groups, counts - slack, counts + slack, m)


KINDS = {
    "matrix": Kind(_matrix),
    "skewed": Kind(partial(_matrix, skewed=True)),
    "basins": Kind(_basins),
    "overlaps": Kind(_overlaps),
    "unweighted": Kind(_unweighted),
    "clique": Kind(None),
    "points": Kind(_points, has_matrix=False),
    "plane": Kind(partial(_points, most_columns=5), has_matrix=False),
    "sites": Kind(partial(_points, most_columns=2), has_matrix=False),
    "bits": Kind(_bits, has_matrix=False),
    "graph": Kind(_graph, has_matrix=False),
}
