"""Max-min as circle packing: aim above the best distance, and minimise the chosen items' squared overlaps.

Distances are raw. An iteration tries to move a chosen item to a neighbour, or perturbs the subset.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from autotune.kernels.distances import Space, Targets, measure, set_target
from autotune.kernels.jit import inline, kernel
from autotune.kernels.state import SearchState, begins, below, may_go_on, uniform

# What the present descent is for. From REFINING on, each one aims nearer the best distance.
SETTLING, EXPLORING, REFINING = range(3)
REFINEMENTS = 3
LAST_SLACK = 1e-9  # of the last refinement, which only asks for more than the best
DISTURBED = 1.15  # times the aim: chosen items within this distance of a move are tried again
LEVELS = np.dtype(
    [(name, np.float64) for name in ("best", "aim", "energy")]
    + [(name, np.int64) for name in ("phase", "head", "waiting")],
    align=True,
)


class Neighbours(NamedTuple):
    fine: np.ndarray  # each item's nearest items
    parent: np.ndarray  # its nearest row of `coarse`
    coarse: np.ndarray  # for each item of a well-spread sample, its neighbours in ever smaller samples
    spots: np.ndarray  # well-spread items, among which a chosen item may jump


class PackingRule(NamedTuple):
    slack: float  # the aim is above the best distance by this share
    tolerance: float  # the share by which a perturbed subset's energy may be higher, and still replace it
    jump_rate: float
    jump_samples: int
    fine_rate: float  # the chance that a step aside is at the finest scale
    moved: int  # the most chosen items that a perturbation moves
    perturbations: int
    power: int = 0  # a raw distance is a metric to this power; 0 where it may be no metric
    least_scale: float = 0.0  # stands for the best distance in the aim, where that is near 0


class Packing(NamedTuple):
    trial: Targets  # the chosen items, and then the forced items
    chosen: np.ndarray
    current: np.ndarray
    best: np.ndarray
    queue: np.ndarray  # a ring of the places in `trial` to try
    queued: np.ndarray
    options: Targets  # scratch: where a chosen item may go
    energies: np.ndarray  # scratch: for each option, and then as many distances
    distances: np.ndarray  # scratch: to each item of `trial`
    levels: Any  # a record of LEVELS
    state: SearchState


@kernel
def pack(space: Space, packing: Packing, neighbours: Neighbours, rule: PackingRule, allowance: int) -> int:
    """Iterated descent from `current`. A subset with little overlap is refined, and may become `best`."""
    state, levels, made = packing.state, packing.levels, 0
    if begins(state):
        levels.phase = SETTLING
        _restore(space, packing)
        _aim(packing, rule, rule.slack)
    while may_go_on(state, made, allowance):
        if levels.waiting:
            _relocate(space, packing, neighbours, rule)
            made += 1
        elif not _conclude(space, packing, rule):
            state.move += 1
            state.done = state.move > rule.perturbations
            _perturb(space, packing, neighbours, rule)
            made += 1
    return made


@inline
def _conclude(space: Space, packing: Packing, rule: PackingRule) -> bool:
    """Judge the end of a descent. Returns whether another follows at once."""
    levels, m = packing.levels, len(packing.current)
    energy, smallest, notable = 0.0, np.inf, np.inf
    for place in range(m):
        later = packing.distances[place + 1 :]
        measure(space, packing.trial.items[place], packing.trial, place + 1, later)
        for distance in later:
            if distance < notable:
                energy, smallest = energy + max(levels.aim - distance, 0.0) ** 2, min(smallest, distance)
                notable = max(smallest, levels.aim)
    packing.state.work += m * (30 + len(packing.distances))
    improved = smallest > levels.best
    if (
        improved
        or levels.phase == SETTLING
        or (levels.phase == EXPLORING and energy < levels.energy * (1 + rule.tolerance))
    ):
        repeated = levels.phase == EXPLORING and energy == levels.energy
        levels.energy = energy
        for place in range(m):
            packing.current[place] = packing.trial.items[place]
        if repeated and not improved:
            return False
    if improved:
        levels.best, levels.phase = smallest, SETTLING
        for place in range(m):
            packing.best[place] = packing.current[place]
        _aim(packing, rule, rule.slack)
        return True
    # A better subset overlaps by less than the slack in each pair that touches, and about 2 m pairs do.
    if energy > 2 * m * (levels.aim - levels.best) ** 2 or levels.phase == REFINING + REFINEMENTS - 1:
        return False
    levels.phase = max(levels.phase + 1, REFINING)
    step = levels.phase - REFINING + 1
    _aim(packing, rule, LAST_SLACK if step == REFINEMENTS else rule.slack / 3.0**step)
    return True


@inline
def _aim(packing: Packing, rule: PackingRule, slack: float) -> None:
    """Start a descent in which every chosen item is tried."""
    packing.levels.aim = _above(packing, rule, slack)
    for place in range(len(packing.current)):
        _enqueue(packing, place)


@inline
def _above(packing: Packing, rule: PackingRule, slack: float) -> float:
    best = packing.levels.best
    return best + slack * max(rule.power, 1) * max(abs(best), rule.least_scale)


@inline
def _enqueue(packing: Packing, place: int) -> None:
    if not packing.queued[place]:
        end, m = packing.levels.head + packing.levels.waiting, len(packing.queue)
        packing.queue[end - m if end >= m else end], packing.queued[place] = place, True
        packing.levels.waiting += 1


@inline
def _relocate(space: Space, packing: Packing, neighbours: Neighbours, rule: PackingRule) -> None:
    levels = packing.levels
    place = packing.queue[levels.head]
    levels.head = levels.head + 1 if levels.head + 1 < len(packing.queue) else 0
    levels.waiting -= 1
    packing.queued[place], item = False, packing.trial.items[place]
    _measure_chosen(space, packing, place)
    energy = 0.0
    for distance in packing.distances:
        energy += max(levels.aim - distance, 0.0) ** 2
    if energy > 0:
        fine, coarse = neighbours.fine[item], neighbours.coarse[neighbours.parent[item]]
        for k in range(len(fine)):
            set_target(space, packing.options, k, fine[k])
        for k in range(len(coarse)):
            set_target(space, packing.options, len(fine) + k, coarse[k])
        best = _best_option(space, packing, rule, item, len(fine) + len(coarse), energy * (1 - 1e-9), False)
        if best >= 0:
            _move(space, packing, place, best)


@inline
def _measure_chosen(space: Space, packing: Packing, place: int) -> None:
    measure(space, packing.trial.items[place], packing.trial, 0, packing.distances)
    packing.distances[place] = np.inf
    packing.state.work += 50 + 2 * len(packing.distances)


@inline
def _best_option(
    space: Space, packing: Packing, rule: PackingRule, item: int, count: int, limit: float, away: bool
) -> int:
    """The outsider with the least energy below `limit`, or -1. `distances` are those of `item`."""
    aim, energies, row = packing.levels.aim, packing.energies[:count], packing.energies[count : 2 * count]
    measure(space, item, packing.options, 0, row)
    radius = 0.0
    for k in range(count):
        energies[k] = np.inf if away and 4 * row[k] < aim else 0.0
        radius = row[k] if row[k] > radius else radius
    reach = aim + radius if rule.power else np.inf
    if rule.power == 2:
        reach = (math.sqrt(aim) + math.sqrt(radius)) ** 2
    for place in range(len(packing.distances)):
        if packing.distances[place] < reach:
            measure(space, packing.trial.items[place], packing.options, 0, row)
            for k in range(count):
                overlap = aim - row[k] if row[k] < aim else 0.0
                energies[k] += overlap * overlap
            packing.state.work += 20 + count
    best = -1
    for k in range(count):
        if energies[k] < limit and not packing.chosen[packing.options.items[k]]:
            best, limit = packing.options.items[k], energies[k]
    return best


@inline
def _move(space: Space, packing: Packing, place: int, item: int) -> None:
    """`distances` are those of the chosen item that leaves."""
    aim = packing.levels.aim
    packing.chosen[packing.trial.items[place]], packing.chosen[item] = False, True
    set_target(space, packing.trial, place, item)
    for side in range(2):
        if side:
            _measure_chosen(space, packing, place)
        for other in range(len(packing.current)):
            if packing.distances[other] < (aim if side else aim + (DISTURBED - 1) * abs(aim)):
                _enqueue(packing, other)
    _enqueue(packing, place)


@inline
def _restore(space: Space, packing: Packing) -> None:
    for place in range(len(packing.current)):
        packing.chosen[packing.trial.items[place]] = False
    for place in range(len(packing.current)):
        packing.chosen[packing.current[place]] = True
        set_target(space, packing.trial, place, packing.current[place])


@inline
def _perturb(space: Space, packing: Packing, neighbours: Neighbours, rule: PackingRule) -> None:
    """Go back to `current`, and let a few chosen items jump to the emptiest of some spots, or step aside."""
    state, m = packing.state, len(packing.current)
    _restore(space, packing)
    packing.levels.phase, packing.levels.aim = EXPLORING, _above(packing, rule, rule.slack)
    for _ in range(1 + below(state, rule.moved)):
        place = below(state, m)
        item = target = packing.trial.items[place]
        _measure_chosen(space, packing, place)
        if uniform(state) < rule.jump_rate:
            for k in range(rule.jump_samples):
                set_target(space, packing.options, k, neighbours.spots[below(state, len(neighbours.spots))])
            target = _best_option(space, packing, rule, item, rule.jump_samples, np.inf, rule.power > 0)
        else:
            finely = neighbours.fine.shape[1] > 0 and uniform(state) < rule.fine_rate
            for _ in range(2):
                near = neighbours.fine[target] if finely else neighbours.coarse[neighbours.parent[target]]
                target = near[below(state, len(near))]
        if target >= 0 and not packing.chosen[target]:
            _move(space, packing, place, target)
