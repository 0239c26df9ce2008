"""Families to try changes on. The mixtures cannot make them either, and no figure is reported on them."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from .families import Family, levelled, mirrored


def ballots(rng, n):
    """The questions on which two voters both answered, and differ. Voters come in parties."""
    parties = rng.choice([-1, 1], (12, 120))
    votes = parties[rng.integers(12, size=n)] * rng.choice([-1, 0, 1], (n, 120), p=[0.3, 0.3, 0.4])
    votes = votes.astype(np.float32)
    return levelled((np.abs(votes) @ np.abs(votes).T - votes @ votes.T).astype(float) / 2)


def baskets(rng, n):
    """How often two products were bought together."""
    bought = (rng.random((n, 3000)) < 0.004).astype(np.float32)
    return mirrored(bought @ bought.T)


def residues(rng, n):
    """The product of two numbers, modulo a prime."""
    numbers = rng.choice(100_003, n, replace=False)
    return mirrored(np.outer(numbers, numbers) % 100_003 % 101)


def friends(rng, n):
    """Each of n people in seven dimensions rates the 30 nearest."""
    places, d = rng.random((n, 7)), np.zeros((n, n))
    nearest = KDTree(places, boxsize=1).query(places, 31)[1][:, 1:]
    np.put_along_axis(d, nearest, rng.integers(1, 6, nearest.shape) ** 2, axis=1)
    return d + d.T


def colours(rng, n):
    """Chebyshev's distance between palettes of nine whole numbers."""
    return squareform(pdist(rng.integers(256, size=(n, 9)), "chebyshev"))


def counts(rng, n):
    """The Bray-Curtis dissimilarity of the counts of 30 species."""
    return squareform(pdist(rng.negative_binomial(1, 0.1, (n, 30)), "braycurtis"))


DEVELOPMENT = [
    *(Family("max-sum", each) for each in (ballots, baskets, residues, friends)),
    *(Family("max-min", each) for each in (colours, counts)),
]
