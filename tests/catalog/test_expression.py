import numpy as np
import pytest

from autotune.catalog.expression import evaluate
from autotune.errors import InputError

VALUES = {"a": 3, "b": 0.25, "mode": "x1", "off": None}
CASES = {
    "2^10": 1024,
    "-2^2": -4,
    "2^-1": 0.5,
    "2^3^2": 512,
    "1L + 1e3": 1001,
    "a %in% 1:3": True,
    "a %in% -1:2 + 1": 1,
    "min(a, 2) * max(1:4, b)": 8,
    "-7 %% a": 2,
    "-7 %/% 2": -4,
    "round(2.5) + ceiling(b) + trunc(-1.5)": 2,
    "!a > 5 & b < 1": True,
    "a > 5 & b < 1 | mode == 'x1'": True,
    "off > 1": None,
    "off > 1 | a == 3": True,
    "off > 1 & a == 4": False,
    "!(off %in% c(1, 2))": True,
    "is.na(off)": True,
    "'10' < 9": True,
    "as.numeric('10') < 9": False,
    "'1e+05' == 100000": True,
    "'1.0' == 1": False,
    "ifelse(mode != 'x1', 1, a / b)": 12,
}


@pytest.mark.parametrize("text", CASES)
def test_an_expression_means_what_it_does_in_r(text):
    assert evaluate(text, VALUES) == CASES[text]


def random_expression(rng, depth):
    """Without brackets where the parts meet, so that precedence decides."""
    if not depth:
        return rng.choice(["a", "b", "off", "2L", "0.5", "-1", "TRUE"])
    left, right = random_expression(rng, depth - 1), random_expression(rng, rng.integers(depth))
    forms = ["{} + {}", "{} - {}", "{} * {}", "{} & {}", "{} | {}", "(({}) <= ({}))", "min({}, {})"]
    return rng.choice([*forms, "(!{} + {})", "{} + ({} %in% 1:3)", "{} - ({})^2"]).format(left, right)


def test_r_agrees(rscript):
    rng = np.random.default_rng(0)
    texts = [*CASES, *(random_expression(rng, 3) for _ in range(300))]
    code = "a <- 3; b <- 0.25; mode <- 'x1'; off <- NA\n"
    printed = rscript(code + "".join(f"cat(format(as.numeric({x}), digits = 15), '')\n" for x in texts))
    for text, word in zip(texts, printed.split(), strict=True):
        assert evaluate(text, VALUES) == (None if word == "NA" else pytest.approx(float(word))), text


@pytest.mark.parametrize("text", ["mode + 1", "1:1e9", "min()", "abs(1, 2)", "c(1, 2)", "round(1, Inf)"])
def test_what_cannot_be_worked_out_is_bad_input(text):
    with pytest.raises(InputError, match="cannot be worked out"):
        evaluate(text, VALUES)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(" * 30 + " + ".join(["a"] * 3000) + ")" * 30, 9000),
        (" - ".join(["a"] * 3000), -8994),
        (" | ".join(f"a == {k}" for k in range(3000, 0, -1)), True),
        (" & ".join(f"a != {k}" for k in range(3000)), False),
        ("sum(1:50000 %in% 40001:90000)", 10000),
        ("sum(as.character(1:20000) %in% 15001:30000)", 5000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_flat_expression_may_be_long(text, value):
    assert evaluate(text, VALUES) == value


@pytest.mark.parametrize(
    "text", ["(" * 999 + "a" + ")" * 999, "a^" * 999 + "a", "!" * 999 + "a", "c(" * 999], ids=len
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(InputError, match="nested too deeply"):
        evaluate(text, VALUES)
