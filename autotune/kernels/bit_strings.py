"""One generation of a genetic algorithm for max-min, on strings with a bit for each item."""

import math
from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import inline, kernel
from autotune.kernels.lanes import BLOCK, choose, lowest, ones
from autotune.kernels.state import SearchState, begins, below, may_go_on, uniform


class BitStrings(NamedTuple):
    bits: np.ndarray  # individuals × words
    value: np.ndarray
    closest: np.ndarray  # individuals × 2: a pair of chosen items at the distance `value`


class GaRule(NamedTuple):
    n: int
    m: int
    elite: int  # how many of the first individuals are the old best, unchanged
    tournament: float  # the mean number of entrants
    crossover: float
    mutation: float  # the chance that a bit flips


@kernel
def breed(
    distances: np.ndarray,
    old: BitStrings,
    new: BitStrings,
    rule: GaRule,
    mating: np.ndarray,
    items: np.ndarray,
    state: SearchState,
    allowance: int,
) -> int:
    """Fill `new`; `state.move` are made so far. `mating` holds two siblings' parents and cut."""
    begins(state)
    size, made = len(new.value), 0
    while state.move < size and may_go_on(state, made, allowance):
        child, second = state.move, state.move - rule.elite & 1
        if child < rule.elite:
            second, mating[0], mating[2] = 0, _fittest(old.value), rule.n
        elif not second:
            mating[0], mating[1] = _tournament(old.value, rule, state), _tournament(old.value, rule, state)
            mating[2] = 1 + below(state, rule.n - 1) if uniform(state) < rule.crossover else rule.n
        head, tail, bits = mating[second], mating[1 - second], new.bits[child]
        _cross(bits, old.bits[head], old.bits[tail], mating[2])
        if child >= rule.elite:
            _mutate(bits, rule, state)
            _repair(bits, rule, state)
            made += 1
        _evaluate(distances, old, head if 2 * mating[2] >= rule.n else tail, new, child, items, state)
        state.move += 1
        state.work += 100 + 4 * len(bits)
    state.done = state.move == size
    return made


@inline
def _fittest(value: np.ndarray) -> int:
    best = 0
    for individual in range(len(value)):
        if value[individual] > value[best]:
            best = individual
    return best


@inline
def _tournament(value: np.ndarray, rule: GaRule, state: SearchState) -> int:
    """Fine-grained: of the two whole sizes around the mean, each is drawn with its share."""
    winner = below(state, len(value))
    for _ in range(int(rule.tournament + uniform(state)) - 1):
        rival = below(state, len(value))
        winner = choose(value[rival] > value[winner], rival, winner)
    return winner


@inline
def _cross(bits: np.ndarray, head: np.ndarray, tail: np.ndarray, cut: int) -> None:
    for word in range(len(bits)):
        from_tail = -1 << max(cut - word * BLOCK, 0) if cut < (word + 1) * BLOCK else 0
        bits[word] = head[word] & ~from_tail | tail[word] & from_tail


@inline
def _mutate(bits: np.ndarray, rule: GaRule, state: SearchState) -> None:
    """Flip each bit with the mutation's chance, by drawing the gaps between flips."""
    item, scale = -1, 1 / math.log(1 - rule.mutation)
    while True:
        item += 1 + int(math.log(uniform(state)) * scale)
        if item >= rule.n:
            return
        bits[item >> 6] ^= 1 << (item & 63)
        state.work += 20


@inline
def _repair(bits: np.ndarray, rule: GaRule, state: SearchState) -> None:
    """Flip random bits of the kind that is too many, until m are set."""
    count = 0
    for word in range(len(bits)):
        count += ones(bits[word])
    while count != rule.m:
        invert = -1 if count < rule.m else 0
        rank, word = below(state, rule.n - count if invert else count), 0
        while rank >= ones(bits[word] ^ invert):
            rank, word = rank - ones(bits[word] ^ invert), word + 1
        wrong = bits[word] ^ invert
        for _ in range(rank):
            wrong &= wrong - 1
        bits[word] ^= wrong & -wrong
        count += 1 if invert else -1
        state.work += 30 + word


@inline
def _has(bits: np.ndarray, item: int) -> int:
    return bits[item >> 6] >> (item & 63) & 1


@inline
def _evaluate(
    distances: np.ndarray,
    old: BitStrings,
    parent: int,
    new: BitStrings,
    child: int,
    items: np.ndarray,
    state: SearchState,
) -> None:
    """A child that keeps its parent's closest pair needs only the distances of its new chosen items."""
    bits, first, second = new.bits[child], old.closest[parent, 0], old.closest[parent, 1]
    related = first != second and _has(bits, first) & _has(bits, second)
    value, count, known = old.value[parent] if related else np.inf, 0, 0
    for inherited in (-1, 0):
        known = count
        for word in range(len(bits)):
            listed = bits[word] & ~((old.bits[parent, word] if related else 0) ^ inherited)
            while listed:
                items[count] = word * BLOCK + lowest(listed)
                count, listed = count + 1, listed & listed - 1
    for a in range(known, count):
        row, nearest = distances[items[a]], value
        for b in range(a):
            nearest = row[items[b]] if row[items[b]] < nearest else nearest
        if nearest < value:  # rare, so the partner is looked for only now
            b = 0
            while row[items[b]] != nearest:
                b += 1
            value, first, second = nearest, np.int64(items[a]), np.int64(items[b])
    new.value[child], new.closest[child, 0], new.closest[child, 1] = value, first, second
    state.work += count + (count - known) * count
