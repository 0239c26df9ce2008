"""From finished builds to a portfolio, and to the table of scores from which it is judged."""

import lzma
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from autotune.building.builder import BuildResult
from autotune.building.learning import learn
from autotune.catalog.lookup import find_card
from autotune.files import write_atomically
from autotune.selection.features import Features
from autotune.selection.portfolio import Member, Portfolio, Scores

SCORES = "scores.csv.xz"
STANDARD_ERRORS = 2  # over the instances, by which a winner must lead the defaults
DECIMALS = {"score": 4, "gap": 8}


def assemble(builds: Sequence[BuildResult], folder: Path) -> Portfolio:
    """Write the table, in which `instance` is a position in the portfolio."""
    instances: list[Features] = []
    members: list[Member] = []
    tables, runs = [], 0
    for built in builds:
        table, objective = built.table.round(DECIMALS), built.plan.objective
        table["objective"] = objective
        table["family"] = [built.plan.instances[k].family for k in table["instance"]]
        table["instance"] += len(instances)
        tables.append(table)
        members += proven(built.members, table) if built.plan.require_lead else built.members
        instances += built.features
        runs += built.tuning_runs + len(table.drop_duplicates(["entrant", "instance", "seed"]))
    whole = pd.concat(tables)
    portfolio = train(Portfolio(runs, tuple(members), tuple(instances)), whole)
    write_atomically(folder / SCORES, lzma.compress(whole.to_csv(index=False).encode()))
    return portfolio


def proven(members: Sequence[Member], table: pd.DataFrame) -> list[Member]:
    """The members, with a solver's defaults in place of its study's winner unless that clearly beats them."""
    kept: dict[tuple[str, str | None], Member] = {}
    for member in members:
        if member.name == member.solver and member.source == "tuned" and not _beats_defaults(member, table):
            paper = find_card(member.solver).paper
            member = replace(member, source="paper", params=paper, name=f"{member.solver} (paper)")
        kept.setdefault((member.objective, member.name), member)
    return list(kept.values())


def _beats_defaults(member: Member, table: pd.DataFrame) -> bool:
    runs = table[table["objective"] == member.objective]
    scores = runs.pivot_table("score", ["instance", "time", "seed"], "entrant")
    leads = (scores[f"{member.solver} (paper)"] - scores[member.name]).groupby("instance").mean().dropna()
    return bool(leads.mean() > STANDARD_ERRORS * leads.sem())


def train(portfolio: Portfolio, table: pd.DataFrame) -> Portfolio:
    """The portfolio with the scores of these runs alone, and with what the selector learns from them."""
    members = []
    for member in portfolio.members:
        own = table[(table["entrant"] == member.name) & (table["objective"] == member.objective)]
        members.append(replace(member, scores=_mean_scores(own)))
    scored = replace(portfolio, members=tuple(members))
    models = (learn(scored, objective) for objective in table["objective"].unique())
    return replace(scored, models=tuple(models))


def _mean_scores(runs: pd.DataFrame) -> tuple[Scores, ...]:
    rows = []
    for time in sorted(set(runs["time"])):
        cells = runs[runs["time"] == time].groupby("instance")["score"].agg(["mean", "size"])
        columns = cells.index, cells["mean"].round(2), cells["size"]
        rows.append(Scores(float(time), None, *(tuple(column.tolist()) for column in columns)))
    return tuple(rows)
