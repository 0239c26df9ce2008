"""One report that has every kind of figure, and names that every format could take for code."""

import csv
from itertools import product

import numpy as np
import pytest

from autotune.catalog.lookup import find_card
from autotune.comparison.experiment import SelectorChoice

NAMES = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    r"$\frac{a}$ 50%_&",
    '</svg><b id="x">',
    "東京|url(#a)",
    "007",
]
FIGURES = {
    "gap",
    "target",
    "instances",
    "ranks",
    "history",
    "importance",
    "ablation",
    "memberships",
    "selector",
}


@pytest.fixture(scope="module")
def comparison(stage):
    rng, card = np.random.default_rng(0), find_card("fuzzy-ga")
    tuned = card.space.draw(rng)
    study = stage.study(
        "fuzzy-ga",
        paper=card.paper,
        tuned=tuned,
        ablation=[("population = 9", card.paper | {"population": 9}), ("the other changes", tuned)],
        history=[(trial, rng.normal(-trial / 20), trial % 3 == 0) for trial in range(60)],
        importance={"population": 0.7, "$rate$": 0.3},
    )
    grid = product((100, 200, 500), (0.1, 0.2), (1.0,))
    return stage.comparison(
        lambda run: stage.run(
            100 - rng.exponential(1 if run.configuration.source == "paper" else 0.1), at=rng.random()
        ),
        [stage.case(name, trained_on=name == "007") for name in NAMES],
        [study],
        picks=[SelectorChoice(*cell, "<a>" if cell[0] < 500 else "_b", cell[1] < 0.2) for cell in grid],
        provenance={"Command": "autotune compare '<i>'"},
    )


@pytest.fixture(scope="module")
def folder(comparison, tmp_path_factory):
    comparison.save(folder := tmp_path_factory.mktemp("report"), "pdf")
    return folder


@pytest.mark.parametrize("width", [1280, 360])
def test_a_browser_draws_every_plot_with_no_error_and_no_network(visit, folder, width):
    page, kinds = visit(folder / "report.html", width)
    assert kinds == FIGURES
    assert page.locator("h2").first.inner_text() == "Verdict"
    for place in ("td", "svg text"):
        assert {*NAMES[:-1], "007 †"} <= set(page.locator(place).all_text_contents())


def test_each_figure_is_saved_as_svg_and_as_a_pdf_that_publishers_take(folder):
    assert {path.stem.split("-")[0] for path in folder.glob("figures/*.svg")} == FIGURES
    for path in folder.glob("figures/*.svg"):
        pdf = path.with_suffix(".pdf").read_bytes()
        assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf


def test_names_stay_text_in_the_exports(folder):
    for name in ("runs.csv", "tables/instances.csv"):
        rows = csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines())
        assert {row["instance"] for row in rows} == {*NAMES, "'=SUM(A1)"} - {"=SUM(A1)"}
    latex = (folder / "tables/instances-fuzzy-ga-1s.tex").read_text(encoding="utf-8")
    assert r"\${\textbackslash}frac\{a\}\$ 50\%\_\& & fuzzy-ga, " in latex


def test_a_notebook_shows_the_verdict_and_figures(comparison):
    shown = comparison._repr_html_()
    assert "the tuned settings are better" in shown
    assert (shown.count("<svg"), shown.count("<script")) == (2, 0)


def test_many_instances_are_drawn_as_points(stage, tmp_path):
    stage.comparison(lambda run: 100 - int(run.case.name[1:]) / run.configuration.params["depth"], 40).save(
        tmp_path
    )
    assert "Mean gap of tabu, tuned" in (tmp_path / "figures/instances-tabu-1s.svg").read_text(
        encoding="utf-8"
    )
