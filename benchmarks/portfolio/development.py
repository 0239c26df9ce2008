"""Families to try changes on. No figure is reported on them.

No study draws from them, though `overlaps` of the mixtures is like several.
"""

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


def playlists(rng, n):
    """How often two songs are on one list. A list takes most of its songs from three of 200 moods."""
    moods, listed = rng.integers(200, size=(2, n)), np.zeros((n, 4000), np.float32)
    for column in listed.T:
        fitting = np.isin(moods, rng.choice(200, 3)).any(axis=0)
        column[:] = rng.random(n) < np.where(fitting, 0.25, 0.003)
    return mirrored(listed @ listed.T)


def contacts(rng, n):
    """The contacts that two people share, in a ring whose ties are rewired (Watts and Strogatz 1998)."""
    own, tied = np.repeat(np.arange(n), 20), np.zeros((n, n), np.float32)
    near = (own + np.tile(np.arange(1, 21), n)) % n
    tied[own, np.where(rng.random(len(own)) < 0.6, rng.integers(n, size=len(own)), near)] = 1
    tied = np.maximum(tied, tied.T)
    return mirrored(tied @ tied)


def kernels(rng, n):
    """A narrow Gaussian kernel between points on a sphere of 60 dimensions."""
    x = rng.standard_normal((n, 60))
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    return mirrored(np.exp(7 * x @ x.T).round(2))


def topics(rng, n):
    """The cosine between documents, each a sparse mixture of 600 topics."""
    x = rng.dirichlet(np.full(600, 0.05), n)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    return mirrored((x @ x.T).round(3))


def angles(rng, n):
    """The summed differences of the 14 torsion angles of two conformations."""
    d = np.zeros((n, n), np.float32)
    for each in rng.uniform(0, 360, (14, n)).astype(np.float32):
        d += 180 - np.abs(180 - np.abs(each[:, None] - each))
    return mirrored(d.round())


def abundances(rng, n):
    """The Canberra distance between 12 log-normal abundances."""
    return squareform(pdist(rng.lognormal(size=(n, 12)), "canberra"))


def colours(rng, n):
    """Chebyshev's distance between palettes of nine whole numbers."""
    return squareform(pdist(rng.integers(256, size=(n, 9)), "chebyshev"))


def counts(rng, n):
    """The Bray-Curtis dissimilarity of the counts of 30 species."""
    return squareform(pdist(rng.negative_binomial(1, 0.1, (n, 30)), "braycurtis"))


DEVELOPMENT = [
    *(Family("max-sum", each) for each in (ballots, baskets, residues, friends)),
    *(Family("max-sum", each) for each in (playlists, contacts, kernels, topics)),
    *(Family("max-min", each) for each in (colours, counts, angles, abundances)),
]
