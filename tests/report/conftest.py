"""Made-up plans and runs, whose right answers are known without a solver."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.comparison.experiment import Case, Configuration, Entry, Experiment, Tuning, side_name
from autotune.comparison.measures import Measures
from autotune.execution.store import StoredRun
from autotune.report.comparison import Comparison

SECOND = Budget(time=1.0)
PAPER, TUNED = {"depth": 1}, {"depth": 2}
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# For each figure: its size, its drawn shapes, its references that lead nowhere, and its text that is cut off.
INSPECT = """figures => figures.map(figure => {
    const svg = figure.querySelector('svg'), box = svg.getBoundingClientRect();
    const all = (selector, test) => [...svg.querySelectorAll(selector)].filter(test);
    const outside = at => at.left < box.left - 2 || at.right > box.right + 2;
    return {
        name: figure.querySelector('figcaption').id, width: box.width, height: box.height,
        shapes: all('[clip-path]', shape => shape.getBBox().width > 0).length,
        broken: all('use', use => !svg.getElementById(use.href.baseVal.slice(1))).length,
        cut: all('text', text => outside(text.getBoundingClientRect())).map(text => text.textContent),
    };
})"""


class Stage:
    @staticmethod
    def case(name, seeds=3, **fields):
        return Case(
            name,
            name,
            f"hash of {name}",
            list(range(seeds)),
            **{"n": 50, "m": 5, "random_value": 0.0} | fields,
        )

    @staticmethod
    def study(
        solver="tabu", budget=SECOND, traced=True, paper=PAPER, tuned=TUNED, ours=(), ablation=(), **fields
    ):
        """For any cases: one solver's two entries, and its tuning."""

        def on(cases):
            def entry(source, params):
                origins = {name: "not published" if name in ours else "published" for name in params}
                origins = dict.fromkeys(params, "tuned") if source == "tuned" else origins
                own = Configuration(solver, f"hash of {solver}", traced, params, source, origins)
                name = side_name(own, source == "tuned") if source in ("paper", "tuned") else source
                return Entry(name, budget, {case.fingerprint: own for case in cases})

            sides = [entry("paper", paper), entry("tuned", tuned)]
            return sides, Tuning(solver, budget, budget, [entry(*step) for step in ablation], **fields)

        return on

    @staticmethod
    def run(value, at=0.5, built=1.0, seconds=1.0, stopped="time"):
        """Half the value at a tenth of the time `at`, and then all of it. None is a failed run."""
        if value is None:
            return StoredRun("bench", None, "exit code 3")
        trace = [Improvement(at / 10, 10, value - abs(value) / 2), Improvement(at, 100, value)]
        return StoredRun("bench", Outcome([0, 1, 2, 3, 4], value, 1000, seconds, at, stopped, trace, built))

    def measures(self, answer, cases=8, studies=None, objective="max-sum", **fields):
        """`answer` gives each request's value, or its whole run."""
        cases = [self.case(f"i{k}") for k in range(cases)] if np.isscalar(cases) else cases
        if "entries" not in fields:
            sides, tunings = zip(*(study(cases) for study in studies or [self.study()]), strict=True)
            fields |= {"entries": [entry for pair in sides for entry in pair], "tunings": list(tunings)}
        experiment = Experiment(objective, cases, **fields)
        answers = {request.key: answer(request) for request in experiment.requests()}
        return Measures(
            experiment,
            {key: each if isinstance(each, StoredRun) else self.run(each) for key, each in answers.items()},
        )

    def comparison(self, *arguments, **fields):
        return Comparison(self.measures(*arguments, **fields))

    def entries(self, answer, names, cases=8, budgets=(SECOND,), traced=True, **fields):
        cases = [self.case(f"i{k}") for k in range(cases)] if np.isscalar(cases) else cases
        entries = [
            Entry(
                name,
                budget,
                {case.fingerprint: Configuration("own", name, traced, {}, "custom", {}) for case in cases},
            )
            for budget in budgets
            for name in names
        ]
        return self.comparison(answer, cases, entries=entries, **fields)

    def unread(self, count, seeds=1):
        return [self.case(f"i{k}", seeds, n=None, m=None, random_value=None) for k in range(count)]

    def timed(self, seconds):
        """A run for running time, with a cutoff of one second."""
        if seconds is None:
            return self.run(None)
        return self.run(
            -min(seconds, 1), seconds=min(seconds, 1), stopped="solved" if seconds < 1 else "time"
        )


@pytest.fixture(scope="session")
def stage():
    return Stage()


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a copy of a page, and checks that it draws every plot with no error and no network."""

    def visited(path, width):
        page, events = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
        for event in ("console", "pageerror", "dialog", "request"):
            page.on(event, lambda happening: events.append(getattr(happening, "url", happening)))
        page.goto(address := shutil.copy(path, tmp_path / "alone.html").as_uri())
        figures = page.eval_on_selector_all("figure", INSPECT)
        assert events == [address]
        for figure in figures:
            assert figure["width"] > 300 and figure["height"] > 100 and figure["shapes"] >= 2, figure
            assert not figure["broken"] and not figure["cut"], figure
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
        assert len(set(ids)) == len(ids)
        assert page.locator("script, b, i").count() == 0
        return page, {figure["name"].split("-")[0] for figure in figures}

    return visited
