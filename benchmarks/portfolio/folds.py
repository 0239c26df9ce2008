"""The selector with whole families left out, from the scores that a build has written.

Everything that chooses, the per-instance best too, sees even seeds only. Choices are scored on odd seeds.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from autotune.algorithms.run.budget import Budget
from autotune.building.assembly import SCORES, train
from autotune.selection.portfolio import Portfolio, open_portfolio
from autotune.selection.selector import Question, pick

from ..published import print_table

SINGLE, ORACLE, SELECTOR = "single best member", "per-instance best", "selector"
SIZES = "selector, from n, m and density alone"
DRAWS = 5000
SPEED = 4  # of a machine that is faster or slower than the portfolio's
UNIFORM = "mdg-a", "mdg-a-real", "mdg-b", "mdg-c", "som", "ran"
KIN = dict.fromkeys(UNIFORM, "uniform") | dict.fromkeys(("gkd", "geo"), "box")  # families that look alike
CELL = ["instance", "time"]


def read_build(folder: Path | None) -> tuple[Portfolio, pd.DataFrame]:
    """A portfolio and the scores of its runs. Those of the shipped one are kept beside this file."""
    return open_portfolio(folder), pd.read_csv((folder or Path(__file__).parent) / SCORES)


def choices(portfolio: Portfolio, runs: pd.DataFrame, objective: str) -> pd.DataFrame:
    """For each instance and budget that has runs on both kinds of seed, the member that each rule picks."""
    seen = runs[runs["seed"] % 2 == 0]
    times = sorted(set(seen["time"]) & set(runs[runs["seed"] % 2 == 1]["time"]))
    means = seen[seen["time"].isin(times)].pivot_table("score", CELL, "entrant")
    filled = means.groupby("instance").ffill()
    folds = []
    for family, own in seen.groupby("family"):
        fold = train(portfolio, seen[(seen["family"] != family) & seen["time"].isin(times)])
        left_out = means.index.isin(own["instance"], level="instance")
        picks = pd.DataFrame(index=means.index[left_out])
        order = means[~left_out].fillna(0).mean().sort_values().index  # breaks the ties of easy instances
        picks[SINGLE] = filled[~left_out].mean().idxmin()
        picks = picks.assign(**_selections(fold, objective, picks.index))
        if (forest := _forest(portfolio, means[~left_out][order], means[left_out][order])) is not None:
            picks["ASF's random forest"] = forest
        picks[ORACLE] = means[left_out][order].idxmin(axis=1)
        folds.append(picks)
    return pd.concat(folds).sort_index()


def _selections(fold: Portfolio, objective: str, cells: pd.Index) -> dict[str, list[str | None]]:
    def names(traits: bool, speed: float = 1) -> list[str | None]:
        found = []
        for instance, time in cells:
            features = fold.instances[instance]
            features = features if traits else replace(features, skew=None, ties=None, structure=None)
            found.append(pick(fold, Question(features, objective, Budget(time / speed))).member.name)
        return found

    return {
        SELECTOR: names(True),
        SIZES: names(False),
        f"selector, on a machine {SPEED} times as fast": names(True, SPEED),
        f"selector, on a machine {SPEED} times as slow": names(True, 1 / SPEED),
    }


def _forest(portfolio: Portfolio, known: pd.DataFrame, asked: pd.DataFrame) -> list[str] | None:
    """ASF's regression forest for each member, at its defaults, with the selector's features and the time."""
    try:
        from asf.preprocessing.performance_scaling import DummyNormalization
        from asf.selectors import PerformanceModel
    except ImportError:
        return None

    def features(cells: pd.DataFrame) -> pd.DataFrame:
        rows = [[*portfolio.instances[instance].position, np.log(time)] for instance, time in cells.index]
        return pd.DataFrame(rows).add_prefix("x").rename(index=str)

    regrets = known.sub(known.min(axis=1), axis=0)
    regrets = regrets.T.fillna(regrets.max(axis=1)).T.set_axis(features(known).index)
    model = PerformanceModel(normalize=DummyNormalization())
    np.random.seed(0)  # scikit-learn's forests draw from it
    model.fit(features(known), regrets)
    expected = model.generate_features(features(asked)).set_axis(asked.index)
    return expected[asked.columns].where(asked.notna()).idxmin(axis=1).tolist()


def scored(picks: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Each pick's mean score in these runs. A member that has none at a budget gets its next shorter one."""
    means = runs.pivot_table("score", CELL, "entrant").groupby("instance").ffill().stack()
    cells = picks.index.intersection(means.index.droplevel("entrant"))
    return picks.loc[cells].apply(
        lambda names: pd.Series([means[(*cell, name)] for cell, name in names.items()], cells)
    )


def interval(values: np.ndarray) -> tuple[float, float]:
    low, high = np.quantile(values, [0.025, 0.975])
    return low, high


def resampled(table: pd.DataFrame) -> pd.DataFrame:
    """Column means over instances that are drawn with replacement, the same ones for every column."""
    draws = np.random.default_rng(0).integers(len(table), size=(DRAWS, len(table)))
    return pd.DataFrame(table.to_numpy()[draws].mean(axis=1), columns=table.columns)


def _gap_closed(scores: pd.DataFrame, objective: str) -> None:
    by_instance = scores.groupby("instance").mean()
    means, draws = by_instance.mean(), resampled(by_instance)

    def row(rule: str) -> tuple[str, ...]:
        lead, leads = means[SINGLE] - means[rule], draws[SINGLE] - draws[rule]
        room, rooms = means[SINGLE] - means[ORACLE], draws[SINGLE] - draws[ORACLE]
        if rule == SINGLE:
            return rule, f"{means[rule]:.3f}", "", ""
        shown = "{:.3f} ({:.3f} to {:.3f})".format(lead, *interval(leads))
        if interval(rooms)[0] <= 0:  # a share of a gap that may be none has no bounds
            closed = f"{lead / room:.0%} (unbounded)" if room > 0 else "no gap"
        else:
            closed = "{:.0%} ({:.0%} to {:.0%})".format(lead / room, *interval(leads / rooms))
        return rule, f"{means[rule]:.3f}", shown, "" if rule == ORACLE else closed

    print_table((objective, "mean score", "lead over the single best", "gap closed"), map(row, scores))


def _ranks(picks: pd.DataFrame, runs: pd.DataFrame, objective: str) -> None:
    """On the one seed on which the papers' settings ran."""
    runs = runs[runs["seed"] == 1]
    papers = runs[runs["entrant"].str.endswith("(paper)")].pivot_table("score", CELL, "entrant")
    ranks = scored(picks[[SELECTOR]], runs).join(papers, how="inner").round(6).rank(axis=1)
    by_instance = ranks.groupby("instance").mean()
    draws, by_time = resampled(by_instance), ranks.groupby("time").mean()

    def row(name: str) -> tuple[str, ...]:
        behind = "{:.2f} to {:.2f}".format(*interval(draws[name] - draws[SELECTOR]))
        ends = (f"{rank:.2f}" for rank in by_time[name].iloc[[0, -1]])
        return name, f"{by_instance[name].mean():.2f}", "" if name == SELECTOR else behind, *ends

    ends = (f"at {time:g} s" for time in by_time.index[[0, -1]])
    header = objective, "mean rank", "behind the selector by", *ends
    print_table(header, map(row, by_instance.mean().sort_values().index))


def left_out(folder: Path | None) -> None:
    portfolio, table = read_build(folder)
    for objective, runs in table.groupby("objective", sort=False):
        ways = {
            "a family left out": runs["family"],
            "its kin too": runs["family"].replace(KIN),
            "a tenth of the instances": runs["instance"] % 10,
        }
        for way, groups in ways.items():
            picks = choices(portfolio, runs.assign(family=groups), objective)
            _gap_closed(scored(picks, runs[runs["seed"] % 2 == 1]), f"{objective}, {way}")
            _ranks(picks, runs, f"{objective}, {way}")
