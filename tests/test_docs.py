import re
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from typer.main import get_command

from autotune.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{name}#{anchor}"


def blocks(page, languages):
    return re.findall(rf"(?ms)^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"))


def commands(page):
    """The arguments of each `autotune` command in a block of code, or quoted with its flags."""
    text = re.sub(r"\\\n", " ", page.read_text(encoding="utf-8"))
    lines = re.findall(r"(?m)(?:^ {4}|^\$ |; do )(autotune .*)", text)
    lines += [line for block in re.findall(r"(?ms)^```sh\n(.*?)^```", text) for line in block.splitlines()]
    lines += re.findall(r"`(autotune \w+ [^`]*-[^`]*)`", text)
    for line in dict.fromkeys(lines):
        if line.startswith("autotune ") and not re.search(r"\[[A-Z-]|\.\.\.", line):  # not a synopsis
            yield shlex.split(re.split(r"; | [|>&]", re.sub(r"\$\w+", "1", line))[0], comments=True)[1:]


@pytest.mark.parametrize(
    "words",
    [pytest.param(each, id=f"{page.stem}: {' '.join(each)}") for page in PAGES for each in commands(page)],
)
def test_every_documented_command_parses(words):
    group = get_command(app)
    for command in group.commands.values():
        command.callback = None  # so that nothing runs
    assert not group.main(words, "autotune", standalone_mode=False)


def test_the_version_is_the_packages(cli):
    assert cli("--version").stdout == f"autotune {version('autotune-mdp')}\n"


def follow(name, folder, monkeypatch, smaller=()):
    """Runs a tutorial's blocks in order, with some words replaced. Gives what each command printed."""
    monkeypatch.chdir(folder)
    printed = []
    for language, code in blocks(ROOT / f"docs/tutorials/{name}.md", "sh|console|python"):
        for pair in smaller:
            code = code.replace(*pair)
        if language == "python":
            exec(code, {})
            continue
        script = code.partition("\n")[0].removeprefix("$ ") if language == "console" else code
        own = f'autotune() {{ {shlex.quote(sys.executable)} -m autotune "$@"; }}\n'
        done = subprocess.run(["sh", "-e", "-c", own + script], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        printed.append(done.stdout)
    return printed


def test_the_tutorial_on_picking_runs_and_prints_the_value_that_it_shows(shared, tmp_path, monkeypatch):
    shutil.copy(shared / "inputs/us-cities-top-1k.csv", tmp_path)
    first, *_ = follow("pick", tmp_path, monkeypatch)
    assert re.search(r"max-min value: \d+\.\d{6}", first)[0] in (ROOT / "docs/tutorials/pick.md").read_text()
    assert len((tmp_path / "chosen.csv").read_text().splitlines()) == 13 and (tmp_path / "map.png").is_file()


def test_the_tutorials_on_tuning_and_comparing_run(tmp_path, monkeypatch):
    smaller = [("-n 1000 -m 50", "-n 100 -m 10"), ("0.05", "0.005"), ("--runs 600", "--runs 40")]
    smaller += [(" 3 4;", ";"), (" 7 8 9 10 11 12;", ";")]
    assert "mamdp" in follow("tune", tmp_path, monkeypatch, smaller)[-1]
    tuned, rivals = follow("compare", tmp_path, monkeypatch)
    assert "mamdp, tuned" in tuned and "tig:paper" in rivals
    assert all((tmp_path / name / "report.html").is_file() for name in ("mine", "versus"))
