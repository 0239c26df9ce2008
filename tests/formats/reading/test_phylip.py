import numpy as np
import pytest

SHAPES = {
    "square": lambda row, i: row,
    "lower": lambda row, i: row[:i],
    "lower with diagonal": lambda row, i: row[: i + 1],
    "upper": lambda row, i: row[i + 1 :],
}
NAMES = {
    "plain": ["ape", "bee", "cat", "dog", "eel", "fox"],
    "spaces": ["Squir Monk", "Jpn Macaq", "Strain 1", "Strain 2", "E. coli", "Crab-E.Mac"],
    "long": [f"Homo_sapiens_isolate_{i}" for i in range(6)],
    "numbers": ["11", "12", "13", "20", "21", "30"],
}


def phylip(distances, names, shape, per_line=9, gap=" "):
    lines = ["    6"]
    for i, name in enumerate(names):
        words = [f"{value:.4f}" for value in SHAPES[shape](distances[i], i)]
        pieces = [" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line)]
        lines.append(name.ljust(10) + gap + "\n  ".join(pieces))
    return "\n".join(lines)


@pytest.mark.parametrize("per_line", [9, 4], ids=["whole", "wrapped"])
@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_names_and_wrapping(read, distances, shape, names, per_line):
    instance = read(phylip(distances, NAMES[names], shape, per_line))
    assert np.array_equal(instance.matrix, distances)
    assert instance.labels == NAMES[names]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_name_of_ten_letters_may_touch_its_row(read, distances, shape):
    instance = read(phylip(distances, NAMES["spaces"], shape, gap=""))
    assert np.array_equal(instance.matrix, distances)
    assert instance.labels == NAMES["spaces"]


def test_damage_is_refused(refusal, distances):
    text = phylip(distances, NAMES["plain"], "square")
    assert "line 6: 5 rows, but n = 6" in refusal(text[: text.index("fox")])
    assert "line 7" in refusal(text[:-16])
    assert 'not symmetric: pair ("ape", "bee")' in refusal(text.replace(f"{distances[0, 1]:.4f}", "99.0", 1))


@pytest.mark.parametrize("names", ["plain", "numbers"])
@pytest.mark.parametrize("shape", SHAPES)
def test_several_matrices_are_named(refusal, distances, shape, names):
    text = phylip(distances, NAMES[names], shape) + "\n"
    assert "line 8: a second matrix" in refusal(text * 3)


def test_an_alignment_is_named(refusal):
    assert "aligned sequences" in refusal("2 12\nape ACGTACGTACGT\nbee ACGTAC-TACGA\n")
