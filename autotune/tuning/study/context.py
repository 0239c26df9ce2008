"""The features in which a study's instances and budgets differ, as the surrogate sees them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from autotune.selection.features import Range, Row, ranges_in
from autotune.selection.slopes import TERMS, Term

# The least span, on its scale, at which a built-in feature counts as varying.
SPANS = {"n": 0.2, "m": 0.2, "m / n": 0.02, "density": 0.2}
SPANS |= {"skew": 0.5, "ties": 0.5, "structure": 0.1, "clustering": 0.15}
BUILT_IN = TERMS | {"iterations": Term("iterations", scale="log")}
WIDE = 10  # the factor that a feature of the user's must span to be taken on a log scale
MAX_TEXTS = 12  # of a feature; the rarer ones are not told apart
SAMPLE = 40  # the instances that stand for all of a larger study's


@dataclass(frozen=True)
class Context:
    terms: list[Term]  # each has a mean of 0 and a spread of 1
    values: np.ndarray  # instances by terms
    kinds: np.ndarray  # the same number for instances with the same values
    sample: np.ndarray  # instances

    @classmethod
    def of(cls, rows: Sequence[Row], built_in: Iterable[str], own: Iterable[str]) -> "Context":
        ranges = {each.name: each for each in ranges_in(rows)}
        proposed = [(term, 0.0) for name in own for term in _own_terms(ranges[name], rows)]
        for name in filter(BUILT_IN.__contains__, built_in):
            proposed.append(
                (replace(BUILT_IN[name], centre=0.0).within(ranges[name].widened()), SPANS.get(name, 0))
            )
        terms = []
        for term, span in proposed:
            known = np.array([term.at(row) for row in rows if row[term.feature] is not None])
            if len(known) and np.ptp(known) > span + 1e-12 * np.abs(known).max():
                terms.append(replace(term, centre=float(known.mean()), slope=1 / float(known.std())))
        values = np.array([[term.at(row) for term in terms] for row in rows])
        kinds = (
            np.unique(values, axis=0, return_inverse=True)[1].ravel() if terms else np.zeros(len(rows), int)
        )
        return cls(terms, values, kinds, np.sort(np.random.default_rng(0).permutation(len(rows))[:SAMPLE]))


def _own_terms(feature: Range, rows: Sequence[Row]) -> Iterator[Term]:
    """Sizes and their like vary by factors."""
    name, low, high = feature.name, feature.low, feature.high
    if feature.texts:
        common = Counter(str(row[name]) for row in rows if row[name] is not None).most_common(MAX_TEXTS)
        yield from (Term(name, text=text) for text, _ in common[: 1 if len(common) == 2 else None])
    elif low is not None and high is not None:
        least = min((x for row in rows if isinstance(x := row[name], float) and x > 0), default=math.inf)
        if low >= 0 and high >= WIDE * least:
            skewed = np.nanmedian(np.array([row[name] for row in rows], float)) < low + 0.35 * (high - low)
            if skewed:
                yield Term(name, scale="log", low=low, high=high, offset=0 if low else least)
                return
        yield Term(name, low=low, high=high)
