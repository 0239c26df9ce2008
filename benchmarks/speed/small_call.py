"""10 of 200 embeddings with a bonus, beside NumPy. A script, so that any checkout's package can run it."""

import json
import time
from collections.abc import Callable
from statistics import median

import numpy as np

import autotune

M, CALLS = 10, 20


def greedy_with_swaps(rows: np.ndarray, bonus: np.ndarray) -> list[int]:
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    distances, scores, subset = 1 - units @ units.T, bonus.copy(), []
    np.fill_diagonal(distances, 0)
    for _ in range(M):
        open_scores = scores.copy()
        open_scores[subset] = -np.inf
        subset.append(int(open_scores.argmax()))
        scores += distances[subset[-1]]
    while True:
        gains = scores - scores[subset, None] - distances[subset]
        gains[:, subset] = 0
        place, item = divmod(int(gains.argmax()), len(scores))
        if gains[place, item] <= 1e-6:
            return subset
        scores += distances[item] - distances[subset[place]]
        subset[place] = item


def milliseconds(call: Callable[..., object], *arguments: object, **keywords: object) -> float:
    call(*arguments, **keywords)
    started = time.thread_time()
    call(*arguments, **keywords)
    return 1000 * (time.thread_time() - started)


def measure(seed: int) -> tuple[float, float, float, bool]:
    rng = np.random.default_rng(seed)
    rows, bonus = rng.normal(size=(200, 384)).astype(np.float32), rng.random(200)
    asked, theirs = {"metric": "cosine", "bonus": bonus}, greedy_with_swaps(rows, bonus)
    value = autotune.load(rows, M, metric="cosine").value(theirs) + bonus[theirs].sum()
    return (
        milliseconds(greedy_with_swaps, rows, bonus),
        milliseconds(autotune.solve, rows, M, **asked),
        milliseconds(autotune.solve, rows, M, time=0.001, **asked),
        autotune.solve(rows, M, **asked).value >= value - 1e-9,
    )


if __name__ == "__main__":
    numpy, ours, timed, as_good = zip(*map(measure, range(CALLS)), strict=True)
    figures = {
        "a small call, ms": median(ours),
        "the same, as a multiple of NumPy's time": median(ours) / median(numpy),
        "the same at `time=0.001`, ms": median(timed),
        f"small calls of {CALLS} that reach NumPy's value": int(sum(as_good)),
    }
    print(json.dumps(figures))
