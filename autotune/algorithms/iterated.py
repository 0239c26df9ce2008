"""The two single-subset searches against which the max-sum papers measure themselves."""

from autotune.algorithms.operators.local_search import PairTabu, descend, most_swaps, perturb, shake
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import Run


def its(
    run: Run, *, tenure: int, neighbours: int, least_change: int, change_share: float, candidates: int
) -> None:
    """Palubeckis (2007): tabu search, then a random number of good swaps from where it ended."""
    search = MaxSumSearch(run)
    tabu = PairTabu(search, min(tenure, run.n // 4), neighbours, eager=False)
    most_change = max(1, int(change_share * run.n))
    search.move_to(run.random_subset())
    while True:
        tabu()
        items = int(run.rng.integers(min(least_change, most_change), most_change + 1))
        perturb(search, (items + 1) // 2, candidates)


def vns(run: Run, *, least_shake: int, shake_step: int, shake_share: float) -> None:
    """Brimberg et al. (2009): shake the best subset and descend, harder each time that it brings nothing."""
    search = MaxSumSearch(run)
    most_shake = max(least_shake, round(shake_share * most_swaps(search)))
    search.move_to(run.random_subset())
    best, swaps = descend(search), least_shake
    while True:
        search.move_to(best.chosen)
        shake(search, swaps)
        if (found := descend(search)).value > best.value:
            best, swaps = found, least_shake
        else:
            swaps = swaps + shake_step if swaps + shake_step <= most_shake else least_shake
