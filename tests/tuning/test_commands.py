import json
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from autotune.cli import app

FORMATS = Path(__file__).parents[1] / "formats"


def invoke(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def test_tune_then_recommend(tmp_path):
    tune = "tune", FORMATS / "study-1.toml", "--out", tmp_path, "--solver", "tabu", "--solver", "mamdp"
    done = invoke(*tune, "--json")
    tuned = json.loads(done.stdout)
    assert (tuned["runs"], set(tuned["best"])) == (30, {"tabu", "mamdp"})
    assert "30/30" in done.stderr
    assert sum(each["runs"] for each in tuned["solvers"]) == 30
    shown = invoke(*tune).stdout
    assert "tabu at 40 iterations a run" in shown and f"Runs: {tuned['solvers'][0]['runs']}" in shown

    recommend = "recommend", "-n", 60, "-m", 12, "--density", 0.9, "--portfolio", tmp_path
    choice = json.loads(invoke(*recommend, "--json").stdout)
    assert choice.keys() == {"solver", "params", "source", "in_range", "reason"}
    assert choice["params"] == tuned["best"][choice["solver"]]
    assert choice["reason"] in invoke(*recommend).stdout


def test_recommend_loads_nothing_heavy():
    code = (
        "import sys, autotune; autotune.recommend(n=9, m=3, density=1, portfolio=sys.argv[1]);"
        "print(sorted({'optuna', 'matplotlib', 'pandas', 'scipy', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, FORMATS / "tuned-1"], text=True) == "[]\n"
