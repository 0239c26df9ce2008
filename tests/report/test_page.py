"""One report that has every kind of figure, and names that every format could take for code."""

import csv
import os
import shutil
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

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


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.mark.parametrize("width", [1280, 360])
def test_a_browser_draws_every_plot_with_no_error_and_no_network(browser, folder, tmp_path, width):
    page, events = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    for event in ("console", "pageerror", "dialog", "request"):
        page.on(event, lambda happening: events.append(getattr(happening, "url", happening)))
    page.goto(address := shutil.copy(folder / "report.html", tmp_path / "alone.html").as_uri())
    figures = page.eval_on_selector_all("figure", INSPECT)
    assert events == [address]
    assert {figure["name"].split("-")[0] for figure in figures} == FIGURES
    for figure in figures:
        assert figure["width"] > 300 and figure["height"] > 100 and figure["shapes"] >= 2, figure
        assert not figure["broken"] and not figure["cut"], figure
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("h2").first.inner_text() == "Verdict"
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(set(ids)) == len(ids)
    assert page.locator("script, b, i").count() == 0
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
