"""Each vector kernel, one move at a time, against a plain scan of every swap."""

import os
import subprocess
import sys

import numpy as np
import pytest
from llvmlite.binding import get_host_cpu_features

from autotune import Instance
from autotune.algorithms.operators.weights import weigh
from autotune.kernels.building import add_in_turn, move_to
from autotune.kernels.descent import descend, perturb, shake
from autotune.kernels.drop_add import FlipRule, drop_add
from autotune.kernels.pair_tabu import PairRule, pair_tabu
from autotune.kernels.swap_tabu import RANDOM, STATIC, SwapRule, swap_tabu
from autotune.kernels.walk import new_walk

N, M, FOREVER = 150, 64, 1 << 62
KINDS = {
    "int8 int16": lambda rng: rng.integers(0, 11, (N, N)),
    "int8 int32": lambda rng: rng.choice([-128, -127, 100, 127], (N, N)),
    "int32 int32": lambda rng: rng.integers(-(10**5), 10**5, (N, N)) * (rng.random((N, N)) < 0.3) / 100,
    "int64 int64": lambda rng: rng.random((N, N)),
}


class Plain:
    """A walk at a random subset, and what a plain program would compute for it."""

    def __init__(self, kind, seed=0):
        self.rng = np.random.default_rng(seed)
        upper = np.triu(KINDS[kind](self.rng), 1)
        weights = weigh(Instance.from_matrix(upper + upper.T, M))
        assert f"{weights.rows.dtype} {np.dtype(weights.key_type)}" == kind
        self.w = weights.rows[:N, :N].astype(np.int64)
        self.walk = new_walk(weights.rows, weights.floor, weights.most, weights.key_type, self.rng)
        self.state = self.walk.state
        self.finish(move_to, self.rng.permutation(N) < M, None)

    def finish(self, kernel, *args):
        kernel(self.walk, *args, FOREVER)
        while not self.state["done"]:
            kernel(self.walk, *args, FOREVER)

    @property
    def potential(self):
        return self.w @ self.walk.chosen

    @property
    def value(self):
        return self.potential[self.walk.chosen].sum() // 2

    def gains(self):
        """By leaving and entering item; far below zero where that is no swap."""
        member, p = self.walk.chosen, self.potential
        return np.where(np.outer(member, ~member), p - p[:, None] - self.w, -FOREVER)

    def step(self, kernel, *args):
        """The items that leave and enter in one move, or None if the kernel makes none."""
        before = self.walk.chosen.copy()
        if not kernel(self.walk, *args, 1):
            return None
        assert self.state["value"] == self.value
        (leave,), (enter,) = (
            np.flatnonzero(before > self.walk.chosen),
            np.flatnonzero(before < self.walk.chosen),
        )
        return leave, enter


@pytest.mark.parametrize("kind", KINDS)
def test_every_tabu_move_is_a_best_admissible_swap(kind):
    aspired = 0
    for seed in range(4):
        plain, rule = Plain(kind, seed), SwapRule(M, FOREVER, FOREVER, 4, 0.7, 20)
        free_at, best = np.zeros(N, int), plain.value
        for move in range(400):
            gains, free = plain.gains(), free_at <= move
            admissible = np.outer(free, free) | (plain.value + gains > best)
            leave, enter = plain.step(swap_tabu, rule)
            assert admissible[leave, enter] and gains[leave, enter] == gains[admissible].max()
            aspired += not (free[leave] and free[enter])
            wait = 4 * (1, 2, 1, 4, 1, 2, 1, 8, 1, 2, 1, 4, 1, 2, 1)[move // 20 % 15]
            free_at[leave], free_at[enter] = move + 1 + wait, move + 1 + int(0.7 * wait)
            best = max(best, plain.value)
            assert plain.state["best"] == best == plain.walk.best @ plain.w @ plain.walk.best // 2
    assert aspired


@pytest.mark.parametrize(("cpu", "rows"), [("generic", "int8"), ("haswell", "int16 or int64")])
def test_other_processors_make_the_same_kind_of_move(cpu, rows):
    if cpu == "haswell" and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor has no AVX2")
    environment = os.environ | {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        f"admissible and ({rows})",
    ]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "2 passed" in done.stdout, done.stdout


narrow = pytest.mark.parametrize("kind", ["int8 int16", "int32 int32"])


@pytest.mark.parametrize(("period", "shares"), [(STATIC, {3: 15}), (RANDOM, {3: 8, 6: 4, 12: 2, 24: 1})])
def test_tenures_are_static_or_drawn_as_often_as_the_cycle_holds_them(period, shares):
    plain, rule, waits = Plain("int32 int32"), SwapRule(M, FOREVER, FOREVER, 3, 0.7, period), []
    for move in range(1500):
        leave, _ = plain.step(swap_tabu, rule)
        waits.append(plain.walk.free_at[leave] - move)
    assert {wait: waits.count(wait) / 100 for wait in set(waits)} == pytest.approx(shares, abs=0.5)


@narrow
def test_descent_improves_until_no_swap_does(kind):
    plain, moves = Plain(kind), 0
    while (gains := plain.gains()) is not None and (swap := plain.step(descend, M)):
        assert gains[swap] > 0
        moves += 1
    assert moves > 10 and plain.state["done"] and plain.gains().max() <= 0


@narrow
def test_a_shake_moves_each_item_once(kind):
    plain = Plain(kind)
    before = plain.walk.chosen.copy()
    plain.finish(shake, M)
    assert not (before & plain.walk.chosen).any() and plain.walk.chosen.sum() == M
    assert plain.state["value"] == plain.value


@narrow
def test_a_perturbation_draws_from_the_best_few_of_unmoved_items(kind):
    plain, top, unmoved, ranks = Plain(kind), np.zeros((5, 3), np.int64), np.ones(N, bool), set()
    for _ in range(M):
        gains = np.where(np.outer(unmoved, unmoved), plain.gains(), -FOREVER)
        swap = plain.step(perturb, M, top)
        assert top[:, 0].tolist() == np.sort(gains, axis=None)[::-1][:5].tolist()
        ranks.add(int((gains > gains[swap]).sum()))
        unmoved[list(swap)] = False
    assert plain.state["done"] and len(ranks) > 2 and max(ranks) < 5


@narrow
@pytest.mark.parametrize("eager", [False, True])
def test_pair_tabu_takes_an_improvement_or_else_the_best_swap_that_undoes_none(kind, eager):
    plain, recent, worse = Plain(kind), [], 0
    rule = PairRule(M, FOREVER, eager, np.zeros((7, 2), np.int64), np.zeros((1, 3), np.int64))
    record, descending = plain.value, False
    for _ in range(400):
        gains, value = plain.gains(), plain.value
        descending = descending and gains.max() > 0
        swap = plain.step(pair_tabu, rule, -FOREVER)
        if descending:
            assert gains[swap] == gains.max() if eager else gains[swap] > 0
        else:
            for leave, enter in recent[-7:]:
                gains[enter, leave] = (
                    gains[enter, leave] if value + gains[enter, leave] > record else -FOREVER
                )
            bar = 0 if eager else record - value
            assert gains[swap] > bar if gains.max() > bar else gains[swap] == gains.max()
            recent.append(swap)
            worse += gains[swap] < 0
        descending, record = plain.value > record, max(record, plain.value)
    assert worse


@narrow
def test_drop_add_drops_the_lowest_free_potential_and_adds_the_highest(kind):
    plain, rule = Plain(kind), FlipRule(M, FOREVER, FOREVER, FOREVER, 9, 4, 0.0, False)
    free_at, best = np.zeros(N, int), plain.value
    for move in range(400):
        member, potential, value = plain.walk.chosen.copy(), plain.potential, plain.value
        leave, enter = plain.step(drop_add, rule, None, None)
        assert free_at[leave] <= move and potential[leave] == potential[member & (free_at <= move)].min()
        value, potential = value - potential[leave], potential - plain.w[leave]
        admissible = ~member & ((free_at <= move) | (value + potential > best))
        assert admissible[enter] and potential[enter] == potential[admissible].max()
        free_at[leave], free_at[enter], best = move + 10, move + 5, max(best, plain.value)


def test_crossover_takes_each_parents_best_in_turn():
    plain = Plain("int64 int64")
    first, second = (plain.rng.permutation(N) < M for _ in range(2))
    child = first & second
    plain.finish(move_to, child, None)
    choices = np.array([np.flatnonzero(parent ^ child) for parent in (first, second)])
    plain.finish(add_in_turn, choices, M - child.sum())
    for turn in range(M - child.sum()):
        child[np.where((first, second)[turn % 2] & ~child, plain.w @ child, -FOREVER).argmax()] = True
    assert (plain.walk.chosen == child).all() and plain.state["value"] == plain.value


@pytest.mark.parametrize(("kind", "top"), [("int8 int16", 11), ("int16 int32", 60_000)])
def test_long_rows_find_best_moves_from_the_sweeps_extremes(kind, top, monkeypatch):
    monkeypatch.setitem(globals(), "N", 1100)
    monkeypatch.setitem(KINDS, kind, lambda rng: rng.integers(top, size=(N, N)))
    test_drop_add_drops_the_lowest_free_potential_and_adds_the_highest(kind)
    plain, rule = Plain(kind), SwapRule(M, FOREVER, FOREVER, 0, 0.0, 100)
    for _ in range(30):
        gains = plain.gains()
        assert gains[plain.step(swap_tabu, rule)] == gains.max()
