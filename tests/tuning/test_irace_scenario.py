from pathlib import Path

import pytest

import autotune
from autotune.catalog.configurations import read_configurations
from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.lookup import card_in
from autotune.tuning.stored_study import StoredStudy

pytestmark = pytest.mark.usefixtures("trials_in_memory")

PARAMETERS = """
elite "--elite "   i     (1, "min(pop, 4 * 8)")
mix   "--mix "     c     (sum, "", "a b", 'c d') | a == "many" | level > 9
pop   "--pop="     i,log (4L, 2^20)
a     "--"         c     (one, many)
level "-l -v"      o     (2, 9.5, 10)
rate  "--rate "    r,log (0.000001, 1)
top   ""           r     (rate, 2)               | rate > 0.001 & !(mix %in% c("sum"))
sub   "--x '1 2' " i     (0, "elite %% 3")       | elite %in% 1:9
[forbidden]
a == "one" & top > 1.5
[global]
digits = 6
"""
RUNNER = '#!/bin/sh\n(IFS="|"; echo "$*") >> calls\n%s\n'


@pytest.fixture
def scenario(tmp_path):
    def write(options, answer="echo 1", parameters=PARAMETERS):
        for name in "train/a", "train/deep/b", "test/c", "arena/.keep":
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).touch()
        (tmp_path / "parameters.txt").write_text(parameters)
        (tmp_path / "target-runner").write_text(RUNNER % answer)
        (tmp_path / "target-runner").chmod(0o755)
        (tmp_path / "scenario.txt").write_text(f'execDir = "arena"\ntrainInstancesDir = "./train"\n{options}')
        return tmp_path / "scenario.txt"

    return write


def tune(path, **keywords):
    portfolio = autotune.tune(irace=path, out=path.with_name("out"), progress=False, **keywords)
    return portfolio, [line.split("|") for line in (path.parent / "arena/calls").read_text().splitlines()]


def test_irace_and_we_allow_the_same_configurations_and_pass_the_same_arguments(scenario, rscript, tmp_path):
    card = card_in(scenario("maxExperiments = 999"))
    rscript(
        """
        scenario <- checkScenario(readScenario("scenario.txt")); set.seed(1)
        drawn <- removeConfigurationsMetaData(as.data.frame(irace:::sampleUniform(scenario$parameters, 60)))
        write.table(drawn, "drawn.txt")
        for (k in seq_len(nrow(drawn))) target_runner_default(list(
            id_configuration = 1, id_instance = 2, seed = 3L, instance = "x --y 1", configuration = drawn[k, ]
        ), scenario)
        """,
        tmp_path,
    )
    calls = (tmp_path / "calls").read_text().splitlines()
    for (place, row), call in zip(read_configurations(tmp_path / "drawn.txt"), calls, strict=True):
        params = card.space.check(row, place)
        assert params.keys() == row.keys()
        assert (
            card.runner.arguments(card.space, params, ["x", "--y", "1"], 2, 3, None)[2:]
            == call.split("|")[1:]
        )


def test_all_of_iraces_parameter_files_load(rscript):
    paths = sorted(Path(rscript("cat(system.file(package = 'irace'))")).rglob("parameters*.txt*"))
    read = "p <- readParameters(text = gsub('||', '|', readLines('%s'), fixed = TRUE))"  # irace warns of ||
    code = "".join(f"invisible(capture.output({read % path})); cat(p$names, '\\n')\n" for path in paths)
    names = [tuple(line.split()) for line in rscript(code).splitlines()]
    assert len(paths) > 5 and [read_parameters(path).irace_order for path in paths] == names


@pytest.mark.parametrize("sampler", ["gp", "random"])
def test_every_run_keeps_the_rules_of_the_space(scenario, sampler):
    portfolio, calls = tune(scenario("maxExperiments = 60; seed <- 2L"), sampler=sampler)
    assert len(calls) == portfolio.runs == 60 and list(portfolio.best) == ["target-runner"]
    for _, number, _, instance, *words in calls:
        assert instance.endswith({"1": "train/a", "2": "train/deep/b"}[number])
        pop, rate = (
            next(int(x[6:]) for x in words if x.startswith("--pop=")),
            words[words.index("--rate") + 1],
        )
        assert words[0] == "--elite" and 1 <= int(words[1]) <= min(pop, 32)
        assert ("--mix" in words) == ("--many" in words or "-v9.5" in words)
        assert ("--x" in words) == (int(words[1]) <= 9) and len(rate) <= 8 and "e" not in rate
        top = [float(x) for x in words[words.index("--rate") + 2 :][:1] if x != "--x"]
        assert bool(top) == (float(rate) > 0.001 and "sum" not in words)
        assert all(float(rate) <= each <= (1.5 if "--one" in words else 2) for each in top)


def test_capping_passes_whole_bounds_and_keeps_to_the_time(scenario):
    answer = 't=$(($6 < $5 ? $6 : $5)); echo "$t $t"'
    path = scenario("maxTime = 1200\nboundMax = 50\nboundPar = 10", answer, 'x "" i (6, 70)')
    portfolio, calls = tune(path)
    bounds = [int(call[4]) for call in calls]
    assert portfolio.best["target-runner"]["x"] < 10 and bounds[0] == 50 > min(bounds)
    assert 1150 < sum(min(int(call[4]), int(call[5])) for call in calls) <= 1200
    assert StoredStudy(path.with_name("out")).score == "par10"


def test_lists_starts_rejections_and_test_instances(scenario, tmp_path, caplog):
    (tmp_path / "list.txt").write_text("# comment\na --time 1\n\nno-file # another\n")
    (tmp_path / "starts.txt").write_text("x\n1\n777\n")
    options = """
        trainInstancesFile = "list.txt"
        .name = "starts"
        configurationsFile = paste0(.name,
                                    ".txt")
        testInstancesDir = "test"
        maxExperiments = 5000
        firstTest = 3
    """
    answer = 'for x; do :; done; case $x in 1) echo Inf;; 777) echo "0 0.1";; *) echo 5;; esac'
    path = scenario(options, answer, 'x "" i (1, 1000)')
    portfolio, calls = tune(path, runs=40)
    assert portfolio.best == {"target-runner": {"x": 777}} and [call[-1] for call in calls[:2]] == [
        "1",
        "777",
    ]
    assert {tuple(call[3:-1]) for call in calls} == {
        (f"{tmp_path}/train/a", "--time", "1"),
        (f"{tmp_path}/train/no-file",),
    }
    assert "not followed: firstTest." in caplog.text
    study = StoredStudy(tmp_path / "out")
    assert [each.words for each in study.test_instances()] == [(f"{tmp_path}/test/c",)]
    assert study.card("target-runner", [card_in(path)]).runner


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no budget"),
        ("maxExperiment = 9", 'line 3: .* Did you mean "maxExperiments"'),
        ("maxExperiments = -1", "line 3: maxExperiments is -1"),
        ('maxExperiments = system("touch made")', "line 3.* no R is run"),
        ('system("touch made")', "line 3: not an option"),
        ("targetRunner <- function(experiment) {", "line 3: targetRunner is an R function"),
        ('targetEvaluator = "e"', "line 3: targetEvaluator is not supported"),
        ("capping = TRUE", "boundMax is 'not set'"),
        ('execDir = "gone"', "line 3: .*gone does not exist"),
        ('targetRunner = "parameters.txt"', "not executable"),
        ('trainInstancesDir = "arena"', "line 3: .* holds instance files"),
        ('configurationsFile = "parameters.txt"', "parameters.txt, line"),
    ],
)
def test_a_fault_is_named_with_its_place(scenario, options, message):
    with pytest.raises(autotune.InputError, match=message):
        tune(scenario(options))
