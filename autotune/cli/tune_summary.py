"""What `autotune tune` prints at its end."""

from dataclasses import asdict
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any

from autotune.cli.options import print_json
from autotune.text import counted, listed, one_line

if TYPE_CHECKING:
    from autotune.selection.portfolio import Portfolio
    from autotune.tuning.stored_study import StoredStudy
    from autotune.tuning.summary import ArmSummary

VERDICTS = {"tuned": "tuned", "paper": "nothing beat its defaults", "preset": "nothing beat the warm start"}


def show_study(out: Path, json: bool, scenario: Path | None = None) -> None:
    from autotune.selection.portfolio import FILE, open_portfolio
    from autotune.tuning.stored_study import StoredStudy

    portfolio = open_portfolio(out / FILE)
    study = StoredStudy(out) if portfolio.runs else None
    summaries, seconds = (study.summaries(), study.seconds) if study else ([], 0.0)
    if json:
        solvers = [asdict(each) for each in summaries]
        totals = {"runs": portfolio.runs, "best": portfolio.best, "seconds": seconds, "solvers": solvers}
        print_json(totals | (front_json(study) if study else {}))
        return
    for summary in summaries:
        assert study is not None
        _show_arm(study, summary, portfolio)
    if study and study.has_front:
        show_front(study)
        print(f"To plot it: autotune status {quote(str(out))}")
    print(f"{counted(portfolio.runs, 'run')}, of {seconds:,.1f} s together. The portfolio is {out / FILE}.")
    if portfolio.own_features:
        print(f"For one instance: autotune recommend --feature KEY=VALUE --portfolio {quote(str(out))}")
    if scenario and study and study.has_test_instances:
        print(f"To run the test instances: autotune compare {quote(str(out))} --card {quote(str(scenario))}")


def front_json(study: "StoredStudy") -> dict[str, Any]:
    return {"front": [asdict(each) for each in study.front_points]} if study.has_front else {}


def show_front(study: "StoredStudy") -> None:
    from autotune.tuning.summary import front_caption, front_rows

    if study.has_front and (points := study.front_points):
        rows = [list(map(one_line, row)) for row in front_rows(points)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        print(one_line(front_caption(points, study.costs)))
        for row in rows:
            print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _show_arm(study: "StoredStudy", summary: "ArmSummary", portfolio: "Portfolio") -> None:
    from autotune.catalog.space import rounded, spelled

    if (params := portfolio.best.get(summary.solver)) is None:
        print(f"{summary.solver}: all of its {counted(summary.runs, 'run')} failed")
        return
    label = " to ".join(dict.fromkeys([study.budgets[0].label, study.budgets[-1].label]))
    budget = f"at {label} a run" if study.timed else "with no budget for a run"
    budget = f"with a cutoff of {label}" if study.objective == "time" else budget
    source = next(each.source for each in portfolio.members if each.params is params)
    tuned = source != "paper"
    print(f"{summary.solver} {budget}: {'the compromise' if study.has_front else VERDICTS[source]}")
    for name, value in params.items():
        if name not in summary.unreached:
            follows = summary.varying.get(name)
            print(
                f"  {name} = {spelled(value)}" + (f", and varies with {listed(follows)}" if follows else "")
            )
    for name in summary.varying.keys() - params.keys():
        print(f"  {name} varies with {listed(summary.varying[name])}, where it is active")
    if summary.unreached:
        print(f"  No run got as far as {listed(summary.unreached, 20)}. Those keep their defaults.")
    endings = (f", {count:,} {how}" for how in ("capped", "failed") if (count := getattr(summary, how)))
    print(f"  Runs: {summary.runs:,}{''.join(endings)}")
    if study.has_front:
        return
    if tuned:
        print(f"  Lead: {summary.lead or 'not measured, since no final race set it against the defaults'}")
    print("  Elites:" if summary.elites else "  Elites: none yet")
    for place, elite in enumerate(summary.elites, 1):
        settings = ", ".join(f"{name} = {rounded(value)}" for name, value in elite.params.items())
        tried = (
            f"{counted(elite.runs, 'run')} on {elite.instances} of {counted(summary.instances, 'instance')}"
        )
        settings += ", with slopes" * elite.slopes
        print(f"    {place}. {'the defaults' if elite.defaults else settings} ({tried})")
