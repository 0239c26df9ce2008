"""How a solver's study stands, whether it is running or finished."""

from dataclasses import dataclass

from autotune.catalog.space import Params
from autotune.tuning.model import progress
from autotune.tuning.model.effects import Effects
from autotune.tuning.model.front import FrontRanker
from autotune.tuning.model.ranking import FIRST_FIT, Ranker, Ranking
from autotune.tuning.race.final import MIN_SIGNAL
from autotune.tuning.race.stopping import searched_runs
from autotune.tuning.study.history import DEFAULTS, History
from autotune.tuning.summary import Lead, final_lead, search_lead

RECENT = 1 / 3  # of the search: it has levelled off if that gained nothing
LEAST_RUNS = 60  # of a solver, before which that is not judged
LEAD_INSTANCES = 8  # a lead on fewer of the study's instances is mostly luck, and often 100%


@dataclass(frozen=True)
class Status:
    solver: str
    cost: str | None  # the one that all this is about, where the costs are named
    runs: int
    incumbent: Params
    varying: dict[str, list[str]]  # its settings that vary, with the features that they follow
    defaults: bool  # whether it is the defaults
    lead: Lead | None  # on those, where both have run on an instance
    confidence: float | None  # the surrogate's, that it beats them
    progress: list[tuple[int, float]]  # the study's runs at each new incumbent, and its expected gain
    levelled_off: bool | None  # None where there are too few runs to tell
    signal: bool  # whether the runs show that any parameter matters
    importance: dict[str, float]
    at_limit: list[str]


def status(
    history: History,
    ranker: Ranker,
    ranking: Ranking,
    effects: Effects,
    incumbent: int,
    params: Params,
    front: FrontRanker | None,
) -> Status:
    """With several costs, the history is that of one, and it is the `front` that levels off."""
    arm, modelled = ranker.arm, ranker.arm.count >= FIRST_FIT
    runs, numbers = zip(*progress.incumbents(arm), (history.count, incumbent), strict=True)
    gains = progress.gains(ranker, ranking, list(numbers)).round(6).tolist()
    signal = modelled and bool(ranking.surrogate.signal() > MIN_SIGNAL)
    since = int(searched_runs(history) * (1 - RECENT))
    levelled = front.levelled_off(since) if front else progress.levelled_off(history, ranker, since)
    return Status(
        solver=arm.name,
        cost=next(iter(history.setup.costs), None),
        runs=arm.count,
        incumbent=params,
        varying=arm.slopes[incumbent].varying if incumbent in arm.slopes else {},
        defaults=incumbent == DEFAULTS,
        lead=final_lead(history, arm, incumbent) or search_lead(history, arm, incumbent),
        confidence=progress.confidence(ranker, ranking, incumbent) if incumbent != DEFAULTS else None,
        progress=list(zip(runs, gains, strict=True)),
        levelled_off=levelled if arm.count >= LEAST_RUNS else None,
        signal=signal,
        importance=effects.importance if modelled else {},
        at_limit=effects.at_limit(params) if signal else [],
    )


def standing(history: History, ranker: Ranker) -> str:
    """The incumbent's lead in a few words, for the progress bar."""
    ranking = ranker.ranking()
    if (incumbent := ranking.incumbent) == DEFAULTS:
        return "none"
    lead = search_lead(history, ranker.arm, incumbent)
    if lead and lead.defaults and lead.rounds >= min(LEAD_INSTANCES, len(history.instances)):
        return f"{(lead.defaults - lead.winner) / abs(lead.defaults):.1%}"
    return f"{min(progress.confidence(ranker, ranking, incumbent), 0.99):.0%} likely"
