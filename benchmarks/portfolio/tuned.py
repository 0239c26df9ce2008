"""Each solver's tuned settings against its paper's, on the selector's instances, where none was tuned."""

from pathlib import Path

import pandas as pd

from ..published import print_table
from .folds import interval, read_build, resampled

TUNED_FOR, LONGER = 0.25, 1.0


def against_papers(folder: Path | None) -> None:
    portfolio, table = read_build(folder)
    runs = table[table["seed"] == 1].set_index(["objective", "entrant", "time", "instance"]).sort_index()

    def row(objective: str, solver: str) -> tuple[object, ...]:
        paper, tuned = (runs.loc[objective, name] for name in (f"{solver} (paper)", solver))
        lead = (paper["score"] - tuned["score"]).round(6).unstack("time")
        draws = resampled(lead)
        gaps = (f"{100 * each.loc[TUNED_FOR, 'gap'].mean():.3f}%" for each in (paper, tuned))
        signs = pd.Series(lead[TUNED_FOR])
        tally = f"{(signs > 0).sum()} / {(signs == 0).sum()} / {(signs < 0).sum()}"
        leads = (
            "{:+.2f} ({:+.2f} to {:+.2f})".format(lead[time].mean(), *interval(draws[time]))
            for time in (TUNED_FOR, LONGER)
        )
        return solver, objective, *gaps, tally, *leads

    header = "solver", "objective", "paper's gap", "tuned gap", "wins / ties / losses", "lead in score"
    tuned = (each for each in portfolio.members if each.name == each.solver and each.source == "tuned")
    rows = (row(each.objective, each.solver) for each in tuned)
    print_table((*header, f"the same at {LONGER:g} s"), rows)
