import os
from pathlib import Path

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.configurations import read_configurations
from autotune.catalog.irace.instances import read_instances
from autotune.catalog.irace.options import read_options
from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.lookup import card_in
from autotune.errors import SolverError
from autotune.execution.instances import ListedInstance
from autotune.execution.solver import run_solver
from autotune.tuning.stored_study import StoredStudy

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
        ('targetCmdline = "{seed} {instance} {targetRunnerArgs} 2>log"', "line 3: .* No shell is run"),
        ('forbiddenFile = "gone"', "line 3: .*gone does not exist"),
        ("capping = TRUE", "boundMax is 'not set'"),
        ('execDir = "gone"', "line 3: .*gone does not exist"),
        ('targetRunner = "parameters.txt"', "not executable"),
        ('trainInstancesDir = "arena"', "line 3: .* holds instance files"),
        ('configurationsFile = "parameters.txt"', "parameters.txt, row"),
    ],
)
def test_a_fault_is_named_with_its_place(scenario, options, message):
    with pytest.raises(autotune.InputError, match=message):
        tune(scenario(options))


X = 'x "" i (1, 100)'


def run_once(path, time=None):
    budget = Budget(time, cpu=True) if time else Budget(iterations=1)
    return run_solver(card_in(path), ListedInstance("a", ("a",), 1, None), {"x": 1}, budget, 1)


ANSWERS = ["echo 7 2", "echo 7; echo 2", r"printf ' 7\t2\r\n\n'", "echo 7; echo 2 >&2", "echo 7 2 >&2"]


@pytest.mark.parametrize("answer", [*ANSWERS, "echo Step 1; echo 7 2", "echo 7; echo 2; echo Slow >&2"])
def test_the_first_number_is_the_cost(scenario, answer):
    outcome = run_once(scenario("", answer, X))
    assert (outcome.value, outcome.seconds) == (-7, 2)


@pytest.mark.parametrize("answer", ANSWERS)
def test_irace_takes_the_first_number_too(scenario, rscript, tmp_path, answer):
    scenario("maxExperiments = 999", answer, X)
    run = (
        "list(id_configuration = 1, id_instance = 1, seed = 1L, instance = 'a', configuration = list(x = 1))"
    )
    code = f"out <- target_runner_default({run}, checkScenario(readScenario('scenario.txt')))"
    assert rscript(f"{code}; cat(out$cost, out$time)", tmp_path).split()[-2:] == ["7", "2"]


@pytest.mark.parametrize("answer", ["echo Done; echo 7; echo 2", "echo 7 2 1", "true"])
def test_an_unclear_answer_fails(scenario, answer):
    with pytest.raises(SolverError, match="gave no answer"):
        run_once(scenario("", answer, X))


@pytest.mark.parametrize("penalty", [1, 10])
def test_costs_are_penalised_as_by_irace(scenario, rscript, penalty):
    answers = [(-5, 1), (3, 3), (9, 10), (10, 10), (100, 10), (1234, 1)]
    costs = ", ".join(str(cost) for cost, _ in answers)
    theirs = rscript(f"cat(irace:::applyPAR(c({costs}), 10, {penalty}))").split()
    for (cost, seconds), expected in zip(answers, theirs, strict=True):
        for capping in 0, 1:
            path = scenario(
                f"capping = {capping}; boundMax = 10; boundPar = {penalty}", f"echo {cost} {seconds}", X
            )
            assert -run_once(path, 10).value == (float(expected) if capping else cost)


@pytest.mark.parametrize(
    "answer",
    [
        'echo "$((1000 + ($6 - 90) * ($6 - 90))) 3"',
        'echo "$((1000 + ($6 - 90) * ($6 - 90))) $5"',
        'echo "$((-9000 + ($6 - 90) * ($6 - 90))) 3"',
        '[ $6 -gt 30 ] && echo "$((1000 + ($6 - 90) * ($6 - 90))) 3"',
    ],
)
def test_under_capping_a_cost_need_not_be_a_time(scenario, answer):
    portfolio, _ = tune(scenario("maxTime = 9999; boundMax = 10", answer, X), runs=60)
    assert abs(portfolio.best["target-runner"]["x"] - 90) <= 6


@pytest.mark.parametrize("seed", [2, 9, 10])
def test_a_steady_configuration_beats_a_quick_one_that_times_out(scenario, seed):
    answer = """t=6; [ $6 = risky ] && { t=1; [ $(($4 % 4)) = 1 ] && t=99; }
        if [ $5 -le $t ]; then echo "$((10 * $5)) $5"; else echo "$t $t"; fi"""
    parameters = 'alg "" c (risky, safe)\nx "" i (1, 3)'
    portfolio, _ = tune(
        scenario("instances = 1:10; maxTime = 400; boundMax = 10", answer, parameters), seed=seed
    )
    assert portfolio.best["target-runner"]["alg"] == "safe"


@pytest.mark.parametrize("capping", [0, 1])
def test_the_bound_may_have_any_unit(scenario, capping):
    """Here the runner takes 0.4 s, with a bound of a ten-thousandth of an hour."""
    card = card_in(path := scenario(f"boundMax = 0.0001; capping = {capping}", "sleep 0.4; echo 0.00005", X))
    assert run_once(path, 0.0001).value == -0.00005 and card.timeout > 86400


def test_the_timeout_holds_whatever_the_bound(scenario):
    path = scenario("boundMax = 9000; capping = 1; targetRunnerTimeout = 0.1", "sleep 20; echo 1 1", X)
    assert run_once(path, 9000).stopped == "time"


@pytest.mark.parametrize(
    "line",
    [
        """{seed} "{instance}" {targetRunnerArgs}""",
        """--in='{instance}' "-s {seed}" "{bound}" {targetRunnerArgs}""",
        r"""{seed} {instance} "{targetRunnerArgs}" ~/a $HOME/b "${HOME}/c" '$HOME' \$HOME "~" a~ "\"q\"" """,
    ],
)
def test_irace_passes_the_same_words(scenario, rscript, tmp_path, line):
    (tmp_path / "list.txt").write_text("~/a.dat --k 1\n$HOME/b.dat\n" * ("~/a" in line) + "plain --k 2\n")
    options = f"targetCmdline = {line!r}; trainInstancesDir = ''; trainInstancesFile = 'list.txt'"
    options += "; maxExperiments = 999"
    card = card_in(path := scenario(options, parameters='x "--dir $HOME -x " i (1, 9)'))
    rscript(
        """
        scenario <- checkScenario(readScenario("scenario.txt"))
        for (each in scenario$instances) target_runner_default(list(
            id_configuration = 1, id_instance = 2, seed = 3L, instance = each, configuration = list(x = 4)
        ), scenario)
        """,
        tmp_path,
    )
    ours = [
        "|".join(card.runner.arguments(card.space, {"x": 4}, words, 2, 3, None)[1:])
        for _, words in read_instances(read_options(path), "train")
    ]
    assert ours == (tmp_path / "calls").read_text().splitlines()


@pytest.mark.parametrize("field", ["{instance}", '"{instance}"', "'{instance}'"])
def test_a_files_name_stays_text(scenario, tmp_path, field):
    name = """it's "a" $HOME $(touch made) {seed} ~.dat"""
    path = scenario(f"maxExperiments = 9; targetCmdline = {field + ' {targetRunnerArgs}'!r}", parameters=X)
    (tmp_path / "train/a").rename(tmp_path / "train" / name)
    assert {call[0] for call in tune(path)[1]} == {f"{tmp_path}/train/{each}" for each in (name, "deep/b")}
    assert not list(tmp_path.rglob("made"))


def test_linked_folders_are_followed_once(scenario, tmp_path):
    path = scenario("")
    (tmp_path / "train/more").symlink_to(tmp_path / "test")
    (tmp_path / "test/back").symlink_to(tmp_path / "train")
    assert [name for name, _ in read_instances(read_options(path), "train")] == ["a", "deep/b", "more/c"]


@pytest.mark.parametrize(
    "options",
    [
        'targetRunner = "my-runner"',
        'targetRunner = "bin/my-runner"; targetRunnerLauncher = "sh"',
        'targetRunner = "my-runner"; targetRunnerLauncher = "sh"\n'
        'targetRunnerLauncherArgs = "-e {targetRunner} {targetRunnerArgs}"',
    ],
)
def test_programs_are_found_on_the_path(scenario, tmp_path, monkeypatch, options):
    path = scenario(options, "echo $5", X)
    (tmp_path / "bin").mkdir()
    (tmp_path / "target-runner").rename(tmp_path / "bin/my-runner")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    assert run_once(path).value == -1


def test_the_options_of_irace_3_and_forbidden_starts(scenario, tmp_path, caplog):
    (tmp_path / "forbidden.txt").write_text("# none of these\nlow >= high\n(share > 0.5) &&\n  low == 1\n")
    (tmp_path / "starts.txt").write_text("low high share\n9 2 0.1\n3 4 0.25\n")
    options = 'forbiddenFile = "forbidden.txt"; digits = 2; configurationsFile = "starts.txt"'
    parameters = 'low "" i (1, 9)\nhigh "" i (2, 12)\nshare "" r (0, 1)'
    _, calls = tune(scenario(options, parameters=parameters), runs=40)
    assert (
        calls[0][4:] == ["3", "4", "0.25"]
        and "starts.txt, line 2: this configuration is forbidden" in caplog.text
    )
    for low, high, share in (map(float, call[4:]) for call in calls):
        assert low < high and round(share, 2) == share and not (share > 0.5 and low == 1)


@pytest.mark.parametrize(
    ("answer", "losses"),
    [
        ('[ $6 = 1 ] && echo "6 6" || echo "100 10"', [6, 100]),
        ('[ $6 = 1 ] && echo "1000 1"', [1000, 1000]),
        ('echo "-$((20 / $6)) 3"', [-20, -10]),
    ],
)
def test_a_comparison_keeps_a_runners_own_costs(scenario, tmp_path, undrawn, answer, losses):
    path = scenario("maxTime = 99; boundMax = 10", answer, X)
    entries = [f"target-runner:x={x}" for x in (1, 2)]
    comparison = autotune.compare(
        tmp_path / "test/c", entries=entries, card=path, time=10, seeds=1, out=tmp_path / "out"
    )
    assert list(comparison.runs.value) == losses
    assert comparison.pairs.speedup.isna()[0] == (losses[0] < 0)


def test_only_na_is_missing_in_iraces_table(tmp_path):
    (tmp_path / "starts.txt").write_text('a b c d\n"" nan NA <NA>\n')
    assert read_configurations(tmp_path / "starts.txt")[0][1] == {"a": "", "b": "nan"}
