import pytest

from autotune.catalog.command import fill
from autotune.catalog.irace.parameters import read_parameters
from autotune.errors import InputError

PARAMETERS = """
# name    switch       type   values
algorithm "--"         c      (as, mmas, "a,c#s")  # a comment (with "quotes")
level     "--level "   o      (0, 1, 2)
ants.n    "-n"         i,log  (1, 4)
lambda    "--lambda="  r, log (1e-8, 1.00)
extra     ""           c      ("", '--x 1')        | algorithm != "as"
"""


@pytest.fixture
def read(folder):
    def space(more=""):
        (folder / "parameters.txt").write_text(PARAMETERS + more, newline="\r\n")
        return read_parameters(folder / "parameters.txt")

    return space


def test_types_ranges_and_scales(read):
    found = read("[global]\ndigits = 8\n[forbidden]\n# none\n").parameters
    assert (found["algorithm"].values, found["level"].values) == (("as", "mmas", "a,c#s"), (0, 1, 2))
    ranges = [(each.type, each.low, each.high, each.log) for each in (found["ants.n"], found["lambda"])]
    assert ranges == [("int", 1, 4, True), ("float", 1e-8, 1, True)]


def test_switches_end_a_command_that_names_no_parameter(read, card_of):
    read()
    card = card_of('output = "cost"\ncommand = ["a", "{seed}"]\nspace = "parameters.txt"')
    params = card.configure({"algorithm": "mmas", "lambda": 1e-8, "extra": "--x 1"})
    expected = ["a", "7", "--mmas", "--level", "0", "-n2", "--lambda=0.00000001", "--x", "1"]
    assert fill(card.command, card.space, params, {"seed": 7}) == expected


@pytest.mark.parametrize(
    ("condition", "when"),
    [
        ("TRUE", {}),
        ('algorithm == "as"', {"algorithm": ("as",)}),
        ("algorithm %in% c('as', \"a,c#s\")", {"algorithm": ("as", "a,c#s")}),
        ('!(algorithm %in% c("as"))', {"algorithm": ("mmas", "a,c#s")}),
        ('level == "1" || level == 2', {"level": (1, 2)}),
        ("level %in% c(1,2) && ants.n >= 3 & ants.n < 4", {"level": (1, 2), "ants.n": (3,)}),
        ("as.numeric(level) > 0.5", {"level": (1, 2)}),
        ('extra != ""', {"extra": ("--x 1",)}),
    ],
)
def test_conditions(read, condition, when):
    assert read(f'x "" i (1, 2) | {condition}').parameters["x"].when == when


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('x "" i (1, 2) | system("ls") == 1', "no R is run"),
        ('x "" i (1, 2) | level ==', "ends too early"),
        ('x "" i (1, 2) | ' + "(" * 999, "nested too deeply"),
        ('x "" i (1, 2) | levle == 1', 'Did you mean "level"'),
        ('x "" i (1, "ant.n")', 'Did you mean "ants.n"'),
        ('x "" i (1, 2, 3)', "not two bounds"),
        ('x "" i (1, 1:3)', "gives 3 values"),
        ("[global]\ndigits = 16", "from 1 to 15"),
        ('x "" i (1.5, 2)', "low is 1.5"),
        ('x "" r,log (0, 1)', "log scale"),
        ('x "" c,log (a, b)', "Remove log"),
        ("x i (1, 2)", "not a parameter of irace"),
        ('x "" i (1, 2) "', "not a parameter of irace"),
        ('level "" i (1, 2)', "defined twice"),
        ("[forbidden]\nlevle == 1", 'Did you mean "level"'),
    ],
)
def test_a_fault_is_refused_by_its_line(read, line, message):
    with pytest.raises(InputError, match=f"parameters.txt, line [89].*{message}"):
        read(line)


def test_long_conditions_become_tables(tmp_path):
    names = [f"v{k}" for k in range(3000)]
    (tmp_path / "p.txt").write_text(
        f'mode "" c ({", ".join(names)})\nk "" i (1, 900)\n'
        f'a "" r (0, 1) | mode %in% c({", ".join(map(repr, names[::2]))})\n'
        f'b "" r (0, 1) | {" & ".join(f"k != {k}" for k in range(1, 500))}\n'
    )
    parameters = read_parameters(tmp_path / "p.txt").parameters
    assert parameters["a"].when == {"mode": tuple(names[::2])}
    assert parameters["b"].when == {"k": tuple(range(500, 901))}
