"""One generation of a biased random-key genetic algorithm, with its decoder."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import inline, kernel
from autotune.kernels.lanes import BLOCK, between, lowest, ones
from autotune.kernels.state import SearchState, begins, below, draw, may_go_on

ITEM_BITS = 15  # a key's low bits are its item, so that no two keys of an individual are equal
ITEM_MASK = (1 << ITEM_BITS) - 1
TOP = (1 << 31) - 1  # above every key; the padding's value


class RandomKeys(NamedTuple):
    keys: np.ndarray  # individuals × padded items
    chosen: np.ndarray  # individuals × words: a bit for each item with one of the m smallest keys
    cut: np.ndarray  # a key that separates the chosen from the others
    value: np.ndarray


class BrkgaRule(NamedTuple):
    n: int
    m: int
    elite: int
    mutants: int
    bias: float  # the chance that a key comes from the elite parent


@kernel
def breed(
    weights: np.ndarray,
    old: RandomKeys,
    ranking: np.ndarray,
    new: RandomKeys,
    rule: BrkgaRule,
    items: np.ndarray,
    state: SearchState,
    allowance: int,
) -> int:
    """Fill `new` with the elite of `old`, then mutants, then children. `state.move` are made so far."""
    begins(state)
    size, made = len(ranking), 0
    while state.move < size and may_go_on(state, made, allowance):
        child, mutant = state.move, state.move < rule.elite + rule.mutants
        if child < rule.elite:
            _copy(old, ranking[child], new, child)
        else:
            parent = ranking[below(state, rule.elite)]
            if mutant:
                _draw_keys(new.keys[child], rule.n, draw(state))
            else:
                other = ranking[rule.elite + below(state, size - rule.elite)]
                _mix_keys(new.keys[child], old.keys[parent], old.keys[other], rule.bias, draw(state))
            _decode(new, child, rule, TOP // rule.n * rule.m if mutant else old.cut[parent])
            new.value[child] = _value(weights, new.chosen[child], old, parent, mutant, items, state)
            made += 1
        state.move += 1
        state.work += 100 + rule.n
    state.done = state.move == size
    return made


@inline
def _noise(seed: int, item: int) -> np.uint32:
    """A 32-bit hash. Unlike a generator's next number, it can be had for many items at once."""
    word = np.uint32  # every step is cut back to 32 bits, or numba would compute in 64
    x = word(word(seed) + word(word(item) * word(0x9E3779B9)))
    x = word(word(x ^ word(x >> 16)) * word(0x21F0AAAD))
    return word(word(x ^ word(x >> 15)) * word(0x735A2D97))


@inline
def _draw_keys(keys: np.ndarray, n: int, seed: int) -> None:
    for i in range(n):
        keys[i] = np.uint32(_noise(seed, i) >> 1 & ~ITEM_MASK) | np.uint32(i)


@inline
def _mix_keys(keys: np.ndarray, elite: np.ndarray, other: np.ndarray, bias: float, seed: int) -> None:
    limit = np.uint32(bias * 0xFFFFFFFF)
    for i in range(len(keys)):
        first, second = elite[i], other[i]
        keys[i] = first if _noise(seed, i) <= limit else second


@inline
def _copy(old: RandomKeys, source: int, new: RandomKeys, place: int) -> None:
    for i in range(old.keys.shape[1]):
        new.keys[place, i] = old.keys[source, i]
    for word in range(old.chosen.shape[1]):
        new.chosen[place, word] = old.chosen[source, word]
    new.cut[place], new.value[place] = old.cut[source], old.value[source]


@inline
def _decode(new: RandomKeys, child: int, rule: BrkgaRule, cut: int) -> None:
    """Find a cut with exactly m keys up to it: by vector counts, from a guess, with no sorting."""
    keys, chosen = new.keys[child], new.chosen[child]
    low, high = 0, TOP - 1
    while True:
        count = 0
        for word in range(len(chosen)):
            chosen[word] = bits = between(keys, word * BLOCK, 0, cut)
            count += ones(bits)
        if count == rule.m:
            new.cut[child] = cut
            return
        low, high = (cut + 1, high) if count < rule.m else (low, cut - 1)
        cut += (rule.m - count) * (cut // (count + 1) + TOP // rule.n // 4)
        if not low <= cut <= high or min(cut - low, high - cut) > (high - low) // 4:
            cut = (low + high) // 2


@inline
def _list(bits: int, word: int, items: np.ndarray, count: int) -> int:
    while bits:
        items[count] = word * BLOCK + lowest(bits)
        count, bits = count + 1, bits & bits - 1
    return count


@inline
def _value(
    weights: np.ndarray,
    chosen: np.ndarray,
    old: RandomKeys,
    parent: int,
    mutant: bool,
    items: np.ndarray,
    state: SearchState,
) -> int:
    """The sum of weights: from the parent's, by the items that differ, where that is less work."""
    shared = m = 0
    for word in range(len(chosen)):
        shared += ones(chosen[word] & old.chosen[parent, word])
        m += ones(chosen[word])
    related = not mutant and 4 * shared > 3 * m
    value, shared = (old.value[parent] if related else 0), 0
    for word in range(len(chosen) * related):
        shared = _list(chosen[word] & old.chosen[parent, word], word, items, shared)
    for sign in range(1, -1 - related, -2):  # the child's own items, and then the parent's
        count = shared
        for word in range(len(chosen)):
            theirs = old.chosen[parent, word] * related
            count = _list(chosen[word] & ~theirs if sign > 0 else theirs & ~chosen[word], word, items, count)
        for a in range(shared, count):
            row, total = weights[items[a]], 0
            for b in range(a):
                total += row[items[b]]
            value += sign * total
        state.work += (count - shared) * count
    return value
