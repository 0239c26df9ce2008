"""The result of a study with features: a winner for each group of instances, and the selector among them."""

import numpy as np

from autotune.selection.feature_selector import LEAF, Choice, FeatureSelector, Tree, features_in
from autotune.tuning.grouping import Group
from autotune.tuning.model.ranking import Ranker
from autotune.tuning.study.history import DEFAULTS, Arm, History, group_means

Winners = dict[tuple[int, ...], dict[Arm, int]]  # by group, and then by arm


def generalist(rankers: list[Ranker], specialists: list[int]) -> int:
    """The configuration of an arm that its groups' surrogates, weighted by their instances, expect most of.

    It is one of the groups' winners, or has itself run in every group.
    """
    arm, views = rankers[0].arm, [each.view for each in rankers]
    everywhere = set.intersection(*(set(view.runs["configuration"].tolist()) for view in views))
    failure_rates = arm.failure_rates()
    numbers = sorted(everywhere.union(specialists), key=lambda each: (failure_rates[each], each))
    numbers = [each for each in numbers if failure_rates[each] == failure_rates[numbers[0]]]
    points = rankers[0].encoder.encode([arm.configurations[each] for each in numbers])
    expected = [each.ranking().surrogate.expect(points) for each in rankers]
    return numbers[int(np.argmin(np.average(expected, axis=0, weights=[len(x.only or ()) for x in views])))]


def build_selector(history: History, root: Group, winners: Winners) -> FeatureSelector:
    leaves = [group for group, _ in root.leaves()]
    choices = tuple(_choice(history, each.instances, winners[each.instances]) for each in leaves)
    features = features_in(list(history.setup.features.values()))
    names = [each.name for each in features]

    def nodes(group: Group, first: int) -> list[tuple[int, float | str, int, int]]:
        if not (split := group.split):
            return [(LEAF, 0, 0, leaves.index(group))]
        passing = nodes(group.parts[0], first + 1)
        failing = first + 1 + len(passing)
        own = names.index(split.feature), split.value, int(split.missing_passes), failing
        return [own, *passing, *nodes(group.parts[1], failing)]

    costs = tuple(tuple(float(each is not group) for each in leaves) for group in leaves)
    return FeatureSelector(features, choices, (Tree(*zip(*nodes(root, 0), strict=True)),), costs)


def _choice(history: History, instances: tuple[int, ...], winners: dict[Arm, int]) -> Choice:
    """The arm whose winner did best in a group: on the instances that all winners ran, if there are any."""
    arm, arms = history.arms[0], list(winners)
    if arms:
        views, means = [each.on(instances) for each in arms], []
        for each, view, losses in zip(arms, views, history.losses(*views), strict=True):
            own = view.runs["configuration"] == winners[each]
            means.append(group_means(losses[own], view.runs["instance"][own], len(history.setup.train)))
        shared = ~np.isnan(means).any(axis=0)
        arm = arms[int(np.argmin(np.nanmean(np.array(means)[:, shared | ~shared.any()], axis=1)))]
    winner = winners.get(arm, DEFAULTS)
    return Choice(arm.solver.name, arm.configurations[winner], "paper" if winner == DEFAULTS else "tuned")
