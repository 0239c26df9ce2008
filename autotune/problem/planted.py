"""Random graphs with a planted clique of m vertices, of the kinds in the DIMACS and BHOSLIB collections.

Each function gives the chance of an edge for every pair, with the clique on the first m vertices. With no
density, it takes one at which the clique is hard to find.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

Chances = Callable[[Generator, int, int, float | None], np.ndarray]

FORBIDDEN = 0.25  # the share of a constraint's pairs of values, in model RB


def planted_graph(chances: Chances, rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """The adjacency matrix, with its vertices shuffled."""
    edges = rng.random((n, n), np.float32) < chances(rng, n, m, density)
    edges[:m, :m] = True
    edges, order = np.triu(edges, 1), rng.permutation(n)
    return (edges | edges.T)[np.ix_(order, order)]


def uniform(rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """As the C graphs. By default, other cliques are about as large as the planted one."""
    return np.array(density or _critical_density(n, m))


def hidden(rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """After Brockington and Culberson (1996): the clique's degrees are about a deviation below the mean."""
    density = density or _critical_density(n, 0.88 * m)
    degree = density * (n - 1) - rng.uniform(0.5, 1.5) * math.sqrt(n * density * (1 - density))
    return _with_clique_degree(np.full((n, n), density, np.float32), m, degree)


def decoys(rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """Like the graphs of Sanchis (1994): the others lie in fewer than m groups with no edge within them.

    So they hold a great many smaller cliques, and the degrees do not tell the planted one from those.
    """
    groups = max(round(rng.uniform(0.5, 0.9) * m), 1)
    group, density = rng.integers(groups, size=n), density or _critical_density(n, m)
    apart = group[:, None] != group
    between = np.float32(density / max(apart.mean(), density))
    return _with_clique_degree(apart * between, m, density * (n - 1) * rng.uniform(0.85, 1))


def spread(rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """As the p_hat graphs (Gendreau, Soriano and Salvail 1993): a pair has its vertices' mean chance."""
    density = density or _critical_density(n, m) ** 3
    own = density + min(density, 1 - density) * rng.uniform(-1, 1, n)
    own = own[np.argsort(-own * rng.uniform(0.8, 1, n))]  # the clique lies among the high degrees
    return np.add.outer(own, own, dtype=np.float32) / 2


def model_rb(rng: Generator, n: int, m: int, density: float | None) -> np.ndarray:
    """As the frb graphs (Xu et al. 2007): a vertex is a value of one of m variables.

    Random constraints forbid pairs of values. By default there are as many as at the phase transition.
    """
    pairs, variable = math.comb(m, 2), np.arange(n) % m
    if density is None:
        constraints = round(m * math.log(m / n, 1 - FORBIDDEN))
    else:
        constraints = round(-pairs * math.log(min(density * m / (m - 1), 1)) / FORBIDDEN)
    counts = np.zeros((m, m), np.float32)
    counts[np.triu_indices(m, 1)] = rng.multinomial(constraints, np.full(pairs, 1 / pairs))
    chances = (1 - FORBIDDEN) ** (counts + counts.T)
    np.fill_diagonal(chances, 0)
    return chances[np.ix_(variable, variable)]


def _critical_density(n: int, size: float) -> float:
    """At which a random graph is expected to have one clique of this size."""
    subsets = math.lgamma(n + 1) - math.lgamma(size + 1) - math.lgamma(n - size + 1)
    return math.exp(-2 * subsets / (size * (size - 1)))


def _with_clique_degree(chances: np.ndarray, m: int, degree: float) -> np.ndarray:
    chances[:m] = (degree - (m - 1)) / max(len(chances) - m, 1)
    return chances
