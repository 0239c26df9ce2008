import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import autotune
from autotune.api import solving
from autotune.problem.projection import lay_out

FRAME = pd.DataFrame(
    {
        "name": ["$a$", "<b>&", "=c", "d", "e"],
        "x": [0.0, 1, 4, 9, 10],
        "y": [0.0, 500, 100, 0, 200],
        "chosen": "k",
    }
)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"out": "map.png"}, "use --plot"),
        ({"out": "chosen.JSON.gz"}, "use --json"),
        ({"plot": "map.csv"}, "End it in .png"),
        ({"plot": "absent/map.png"}, "cannot be written"),
        ({"nearest": True}, "Add --out"),
    ],
)
def test_outputs_are_checked_before_the_input_is_read(keywords, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(solving, "load", None)
    with pytest.raises(autotune.InputError, match=message):
        autotune.solve(FRAME, 2, **keywords)


def test_a_failed_write_loses_neither_the_answer_nor_the_other_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("openpyxl.Workbook.save", fail)
    with pytest.raises(autotune.InputError, match=r"o.xlsx: cannot be written: .*No space") as caught:
        autotune.solve(FRAME, 2, out=tmp_path / "o.xlsx", plot=tmp_path / "o.svg")
    assert caught.value.result.indices == autotune.solve(FRAME, 2).indices
    texts = {each.text for each in ElementTree.parse(tmp_path / "o.svg").iter()}
    assert {"x", "y", "chosen", *caught.value.result.labels} <= texts


def test_the_command_prints_the_answer_and_scores_it(cli, tmp_path):
    FRAME.to_csv(tmp_path / "in.csv", index=False)
    (tmp_path / "old.txt").write_text("$a$\n")
    (tmp_path / "kinds.txt").write_text("p\np\np\nq\nq\n")
    flags = "--extend @old.txt --bonus y:0 --groups kind=@kinds.txt --quota kind=*:1:1 --out /dev/full --json"
    done = cli("solve", "in.csv", "-m", 2, *flags.split())
    assert (
        done.returncode == 2
        and "/dev/full: cannot be written" in done.stderr
        and "Traceback" not in done.stderr
    )
    assert json.loads(done.stdout)["value"] == 20
    done = cli("score", "in.csv", "--pick", "@old.txt", "--pick", 3, "--columns", "x", "--json")
    assert [json.loads(done.stdout)[key] for key in ("value", "greedy", "bound")] == [9, 10, 10]


def test_every_row_gets_its_nearest_chosen_item(tmp_path):
    result = autotune.solve(
        FRAME, 1, "max-min", columns="x", extend=["$a$"], out=tmp_path / "o.csv", nearest=True
    )
    table = pd.read_csv(tmp_path / "o.csv")
    assert result.labels == ["e"] and table["chosen_"].tolist() == [False] * 4 + [True]
    assert table["nearest"].tolist() == ["$a$"] * 3 + ["e"] * 2 and table["nearest_distance"].tolist() == [
        0,
        1,
        4,
        1,
        0,
    ]


def test_a_picture_keeps_coordinates_or_distances():
    rng, items = np.random.default_rng(0), np.arange(500)
    own = lay_out(autotune.load(FRAME[["name", "x", "y"]], 2, scale="range"), items[:5])
    assert (
        own.axes == ("x", "y")
        and (own.positions == FRAME[["x", "y"]]).all().all()
        and own.aspect == pytest.approx(0.02)
    )
    degrees = rng.random((500, 2)) * 60
    assert lay_out(autotune.load(degrees, 2, metric="haversine"), items).positions == pytest.approx(
        degrees[:, ::-1]
    )
    for data in cdist(degrees, degrees), degrees @ np.linalg.qr(rng.random((9, 2)))[0].T:
        assert pdist(lay_out(autotune.load(data, 2), items).positions) == pytest.approx(pdist(degrees))
    assert not lay_out(autotune.Instance.from_matrix(np.zeros((3, 3)), 2), items[:3]).positions.any()


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_during_an_import_prints_nothing(module):
    program = f"""
import os, sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == "{module}":
            try:
                os.kill(os.getpid(), {signal.SIGINT.value})
                while True: pass
            except KeyboardInterrupt as error:
                raise RuntimeError("wrapped") from error
sys.meta_path.insert(0, Interrupting())
from autotune.cli import main
main()
"""
    done = subprocess.run(
        [sys.executable, "-c", program, "solve", "x.csv"], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stderr) == (130, "")
