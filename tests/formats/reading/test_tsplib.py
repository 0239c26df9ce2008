import numpy as np
import pytest

CELLS = {
    "FULL_MATRIX": lambda i, j: True,
    "UPPER": lambda i, j: i < j,
    "LOWER": lambda i, j: i > j,
    "UPPER_DIAG": lambda i, j: i <= j,
    "LOWER_DIAG": lambda i, j: i >= j,
}
FORMATS = ["FULL_MATRIX", *(f"{shape}_{way}" for shape in list(CELLS)[1:] for way in ("ROW", "COL"))]


def nodes(kind, *points):
    lines = "".join(f"{node} {point}\n" for node, point in enumerate(points, 1))
    return f"NAME : t\nDIMENSION : {len(points)}\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"


@pytest.mark.parametrize("form", FORMATS)
def test_every_explicit_format(read, distances, form):
    pairs = [(b, a) if form.endswith("COL") else (a, b) for a in range(6) for b in range(6)]
    holds = CELLS[form.removesuffix("_ROW").removesuffix("_COL")]
    words = [f"{distances[pair]}" for pair in pairs if holds(*pair)]
    wrapped = "\n".join(" ".join(words[at : at + 4]) for at in range(0, len(words), 4))
    text = f"NAME: t\nDIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form} \n"
    instance = read(f"{text}EDGE_WEIGHT_SECTION\n{wrapped}\nDISPLAY_DATA_SECTION\n1 5 5\nEOF\n")
    assert np.array_equal(instance.matrix, distances)
    assert instance.labels == list("123456")


@pytest.mark.parametrize(
    ("kind", "one", "other", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6.1", 7),
        ("CEIL_2D", "0 0", "3 4.1", 6),
        ("MAN_2D", "0 0", "3.3 -4.3", 8),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "3 -4.6", 5),
        ("MAX_3D", "0 0 0", "1 9 3", 9),
        ("ATT", "6734 1453", "2233 10", 1495),  # the first edge of att48
        ("GEO", "16.47 96.10", "16.47 94.44", 153),  # of burma14
        ("GEO", "38.24 20.42", "39.57 26.15", 509),  # of ulysses16
    ],
)
def test_every_coordinate_type(read, kind, one, other, distance):
    assert read(nodes(kind, one, other)).matrix.tolist() == [[0, distance], [distance, 0]]


def test_a_metric_gives_unrounded_distances(read):
    assert read(nodes("EUC_2D", "0 0", "1.5 2"), metric="euclidean").value([0, 1]) == 2.5


def test_damage_is_refused(refusal):
    text = nodes("EUC_2D", "0 0", "3 4", "5 5")
    assert "line 6: NODE_COORD_SECTION ends after 6 numbers" in refusal(text.replace("3 5 5\n", ""))
    assert 'line 6: "four"' in refusal(text.replace("3 4", "3 four"))
    assert '"XRAY1" is not supported' in refusal(text.replace("EUC_2D", "XRAY1"))
