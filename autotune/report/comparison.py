"""A finished comparison: its tables, its words, and its files."""

import json
import os
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from autotune.algorithms.run.budget import Budget
from autotune.comparison import fairness, sizes, study_tables, tables
from autotune.comparison.experiment import Group, defaults_name
from autotune.comparison.measures import INTERNAL, Measures
from autotune.files import make_folder, write_atomically
from autotune.report import cells, page, wording
from autotune.report.cautions import cautions
from autotune.report.exports import as_csv, as_latex, as_markdown, as_text
from autotune.report.figures.canvas import Plot, check_figure_format
from autotune.report.figures.gallery import file_name, group_name, plots
from autotune.report.results_table import results_sheet
from autotune.text import one_line

WRAP = 100  # columns of the terminal
IN_NOTEBOOK = ("critical-difference", "gap", "cactus", "instances")


class Comparison:
    """What `compare` found. Printed, it gives the verdicts in words.

    Attributes
    ----------
    table, by_budget : DataFrame
        In a study the verdict for each solver, and else each entry's means: at the longest budget, and each.
    entries : DataFrame
        Each entry's means at the longest budget. In a study, each solver has two entries.
    pairs, pairs_by_budget, by_size : DataFrame
        The test of each two entries at the longest budget and at each, and their results by size and density.
    by_instance, runs : DataFrame
        The results on each instance, and of each run.
    ranks, friedman : DataFrame
        The mean ranks, and the tests of whether the solvers differ.
    ablation, records : DataFrame
        The gain of each changed parameter, and the subsets that beat a best-known value.

    Examples
    --------
    >>> train, test = np.random.default_rng(0).random((2, 40, 2))
    >>> _ = autotune.tune(train, m=5, solvers="tabu", iterations=20, runs=10, out="study")
    >>> autotune.compare("study", test, m=5, seeds=1, ablation=0).table[["solver", "verdict"]]
      solver              verdict
    0   tabu  not distinguishable
    """

    def __init__(self, measures: Measures) -> None:
        self._measures, self._experiment = measures, measures.experiment
        self._entries = self.by_budget = tables.entries(measures)
        self.pairs_by_budget = tables.pairs(measures)
        if self._experiment.tunings:
            self.by_budget = study_tables.verdicts(measures, self._entries, self.pairs_by_budget)
        self.table = self._at_longest(self.by_budget)
        self.entries = self._at_longest(self._entries)
        self.pairs = self._at_longest(self.pairs_by_budget)
        self.by_size = sizes.by_size(measures)
        self._by_instance = self._signed(tables.by_instance(measures), "reference", "best", "mean")
        self.by_instance = self._by_solver(self._by_instance)
        self.runs = self._by_solver(self._signed(measures.runs.drop(columns=INTERNAL), "reference", "value"))
        self.records = self._signed(tables.records(measures), "best_known", "value")
        self.ranks = tables.ranks(measures)
        self.friedman = tables.friedman(measures)
        self.ablation = study_tables.ablation(measures)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints. A number that does not exist is None."""
        names = "by_budget", "entries", "pairs", "pairs_by_budget", "by_size", "friedman", "records"
        return {
            "rows": _as_rows(self.table),
            **{name: _as_rows(getattr(self, name)) for name in names},
            "trained_on": [case.name for case in self._experiment.cases if case.trained_on],
            "cautions": self._words["cautions"],
            "fair_command": self._words["fair_command"],
        }

    def save(self, folder: str | os.PathLike[str], figures: str = "svg") -> None:
        """Write report.html, runs.csv, the tables, any records, and the figures as svg, pdf or png."""
        check_figure_format(figures)
        for name, content in chain(self._table_files(), self._drawn_files(figures)):
            make_folder((path := Path(folder, name)).parent)
            write_atomically(path, content)

    def __repr__(self) -> str:
        def wrapped(text: str, start: str = "") -> str:
            wrapper = textwrap.TextWrapper(WRAP, start, " " * len(start), break_on_hyphens=False)
            return wrapper.fill(one_line(text))

        words = self._words
        blocks = [as_text(*words["summary"][:2])]
        for each in words["verdicts"]:
            blocks.append(f"{one_line(each.headline)}\n{wrapped(' '.join(each.details), '  ')}")
            blocks += [textwrap.indent(as_text(*each.sizes[:2]), "  ")] if each.sizes else []
        blocks.append("\n".join(map(wrapped, words["findings"])))
        blocks.append("\n".join(wrapped(line, "caution: ") for line in words["cautions"]))
        if command := words["fair_command"]:
            blocks.append(f"For the fair comparison, past the first population, run:\n  {one_line(command)}")
        return "\n\n".join(filter(None, blocks))

    def _repr_html_(self) -> str:
        gallery = self._plots()
        shown = [plot for kind in IN_NOTEBOOK for plot in gallery[kind]]
        drawn = [(plot, page.inline(plot.render(["svg"])["svg"], plot.name)) for plot in shown]
        return page.render("notebook.html", drawn=drawn, **self._words)

    @cached_property
    def _words(self) -> dict[str, Any]:
        return {
            "summary": cells.entry_sheet(self._entries, self._measures),
            "pairs": cells.pair_sheet(self.pairs_by_budget, self._measures),
            "verdicts": wording.verdicts(self.pairs_by_budget, self._entries, self.by_size, self._measures),
            "findings": wording.findings(self.friedman, self.records, self._measures),
            "cautions": cautions(self._measures),
            "fair_command": fairness.fair_command(self._experiment, self._measures.stored),
        }

    @cached_property
    def _details(self) -> list[tuple[Group, cells.Sheet]]:
        table, sheets = self._measures.in_order(self._by_instance), []
        for group in self._experiment.groups:
            own = (table.budget == group.budget.label) & table.entry.isin(each.name for each in group.entries)
            sheets.append((group, cells.instance_sheet(table[own])))
        return sheets

    @cached_property
    def _results(self) -> list[tuple[Budget, cells.Sheet]]:
        return [(each, results_sheet(self._measures, each)) for each in self._experiment.budgets]

    def _plots(self) -> dict[str, list[Plot]]:
        tested = {"entries": self._entries, "pairs": self.pairs_by_budget}
        return plots(self._measures, **tested, ranks=self.ranks, ablation=self.ablation)

    def _table_files(self) -> Iterator[tuple[str, str]]:
        yield "runs.csv", as_csv(self.runs)
        frames = {"entries": self._entries, "pairs": self.pairs_by_budget, "sizes": self.by_size}
        frames |= {"instances": self.by_instance, "ranks": self.ranks, "friedman": self.friedman}
        sheets = {"entries": self._words["summary"], "pairs": self._words["pairs"]}
        if self._experiment.tunings:
            frames |= {"verdicts": self.by_budget, "ablation": self.ablation}
            sheets["verdicts"] = sheets["pairs"]
        for name, table in frames.items():
            yield f"tables/{name}.csv", as_csv(table)
        sheets |= {group_name("instances", group): sheet for group, sheet in self._details}
        for budget, sheet in self._results:
            sheets[file_name("results", budget)] = sheet
            sheets[file_name("results-best", budget)] = results_sheet(self._measures, budget, "max")
        for name, sheet in sheets.items():
            yield f"tables/{name}.md", as_markdown(sheet.cells, sheet.left)
            yield f"tables/{name}.tex", as_latex(*sheet)
        # A record is named by its value too, so that none replaces a better one.
        for record in self.records.to_dict("records"):
            name = file_name(record["instance"], f"{record['value']:.10g}")
            yield f"records/{name}.json", json.dumps({"format": 1} | record) + "\n"

    def _drawn_files(self, format: str) -> Iterator[tuple[str, str | bytes]]:
        experiment, gallery = self._experiment, self._plots()
        drawn: dict[str, list[Any]] = defaultdict(list)
        for kind in gallery:
            for plot in gallery[kind]:
                files = plot.render({"svg", format})
                drawn[kind].append((plot, page.inline(files["svg"], plot.name)))
                yield from ((f"figures/{plot.name}.{ending}", file) for ending, file in files.items())
        content = {
            "experiment": experiment,
            "scope": wording.scope(self._measures),
            "unit": self._measures.unit,
            "longest": experiment.budgets[-1].label,
            "results": self._results,
            "details": self._details,
            "settings": cells.settings_sheets(experiment),
            "defaults": defaults_name(all(each.entries[-1].first.published for each in experiment.groups)),
            "cases": cells.case_sheet(experiment.cases),
        }
        yield "report.html", page.render("report.html", drawn=drawn, **content, **self._words)

    def _at_longest(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table.budget == self._experiment.budgets[-1].label].reset_index(drop=True)

    def _by_solver(self, table: pd.DataFrame) -> pd.DataFrame:
        """In a study's tables, `solver` and `settings` name the entry."""
        return table.drop(columns="entry") if self._experiment.tunings else table

    def _signed(self, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """A run's value is its cost with the sign changed, so that larger is better. Readers see the cost."""
        return table.assign(**{name: 0 - table[name] for name in columns if self._measures.own_units})


def _as_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
