import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import autotune

NAMES = ["Ghent", "Le Mans", "Oslo", "Turku", "Graz", "Brno"]
NUMBERS = ["10", "11", "18", "41", "43", "50"]
TRIANGLES = {
    "lower": lambda i, j: j <= i,
    "strictly lower": lambda i, j: j < i,
    "upper": lambda i, j: j >= i,
    "strictly upper": lambda i, j: j > i,
}


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def assert_read(instance, distances, labels):
    assert np.array_equal(instance.matrix, distances)
    assert instance.labels == labels


@pytest.mark.parametrize("labels", [NAMES, NUMBERS])
@pytest.mark.parametrize("corner", ["", "ID", "city"])
def test_labelled_squares(read, distances, labels, corner):
    frame = pd.DataFrame(distances, pd.Index(labels, name=corner), labels)
    assert_read(read(frame.to_csv()), distances, labels)
    assert_read(read(frame.to_csv(index=False)), distances, labels)
    assert_read(read(frame.to_csv(index_label=False, sep="\t")), distances, labels)
    assert_read(read(frame.to_csv(sep=";", decimal=",")), distances, labels)
    assert_read(read(frame[labels[::-1]].assign(remark="fine").to_csv()), distances, labels)
    assert_read(autotune.load(frame, 2), distances, labels)
    frame.to_excel(book := io.BytesIO())
    assert_read(read(book.getvalue()), distances, labels)


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_bare_squares_and_condensed_columns(read, distances, delimiter):
    assert_read(read(lines(distances, delimiter)), distances, None)
    assert_read(read("6\n" + lines(distances, delimiter)), distances, None)
    assert_read(read(lines(squareform(distances)[:, None])), distances, None)
    assert_read(read(lines([squareform(distances)], delimiter)), distances, None)


def test_labels_on_the_rows_alone(read, distances):
    assert_read(autotune.load(pd.DataFrame(distances, [4, 2, 0, 5, 1, 3]), 2), distances, [4, 2, 0, 5, 1, 3])
    for labels in NAMES, NUMBERS:
        assert_read(read(pd.DataFrame(distances, labels).to_csv(header=False)), distances, labels)


def test_a_matrix_with_ids_and_names(read, distances):
    rows = [[id, name, *row] for id, name, row in zip(NUMBERS, NAMES, distances, strict=True)]
    assert_read(read(lines([["ID", "NAME", *NUMBERS], *rows])), distances, NUMBERS)
    assert_read(read(lines([["ID", "NAME", *NUMBERS], *rows]), id="NAME"), distances, NAMES)
    assert_read(
        read(lines([["ID", "NAME"], *(row[: i + 3] for i, row in enumerate(rows))])), distances, NUMBERS
    )


@pytest.mark.parametrize("shape", TRIANGLES)
def test_triangles(read, distances, shape):
    padded = [
        [d if TRIANGLES[shape](i, j) else "" for j, d in enumerate(row)] for i, row in enumerate(distances)
    ]
    ragged = [[cell for cell in row if cell != ""] for row in padded]
    for rows, delimiter in (padded, ","), (ragged, ","), (ragged, " "), (ragged, "\t"):
        assert_read(read(lines(rows, delimiter)), distances, None)
    assert_read(read("6\n" + lines(ragged, " ")), distances, None)
    for labels, corner in (NAMES, ""), (NAMES, "city"), (NUMBERS, ""), (NUMBERS, "ID"):
        labelled = [[label, *row] for label, row in zip(labels, padded, strict=True)]
        assert_read(read(lines([[corner, *labels], *labelled])), distances, labels)
    assert_read(read(lines([name, *row] for name, row in zip(NAMES, ragged, strict=True))), distances, NAMES)


def test_a_triangle_as_r_prints_it(read, distances):
    rows = [["", *NAMES[:-1]], *([NAMES[i], *distances[i, :i]] for i in range(1, 6))]
    assert_read(read(lines(rows)), distances, NAMES)


def test_a_flattened_r_dist_asks_for_the_flag(read, refusal, distances):
    text = lines([["rownames", "x"], *enumerate(squareform(distances), 1)])
    assert "--metric precomputed" in refusal(text)
    assert_read(read(text, metric="precomputed"), distances, None)
    assert read(text, metric="euclidean").n == 15


def test_damaged_matrices_are_not_taken_for_points(refusal, distances):
    frame = pd.DataFrame(distances, NAMES, NAMES)
    assert "cut off after 4 rows" in refusal(frame[:4].to_csv())
    assert "cut off" in refusal(frame.where(np.tri(6, dtype=bool))[:4].to_csv())
    assert "n = 7, but 6 items" in refusal("7\n" + lines(distances, " "))
    frame.loc["Oslo", "Graz"] = 1
    assert 'not symmetric: pair ("Oslo", "Graz")' in refusal(frame.to_csv())
    frame.loc["Oslo", "Graz"] = np.nan
    assert 'row "Oslo", column "Graz": empty' in refusal(frame.to_csv())


@pytest.mark.parametrize("header", [[], ["source", "target", "weight"], ["i", "j", "d"], ["a", "b", "km"]])
@pytest.mark.parametrize("labels", [NAMES, NUMBERS, list("123456"), list("012345")])
def test_edge_lists(read, distances, header, labels):
    rows = [[labels[i], labels[j], distances[i, j]] for i in range(6) for j in range(i + 1, 6)]
    assert_read(read(lines([header, *rows])), distances, None if labels[0] == "0" else labels)


def test_absent_edges_are_zero_and_the_reading_says_so(read):
    for text in "0 1 5\n1 3 2.5\n0 4 1\n", "from,to,dist\n0,1,5\n3,1,2.5\n1,3,2.5\n0,4,1\n":
        instance = read(text)
        assert (instance.n, instance.value([0, 1, 2, 3])) == (5, 7.5)
        assert "the other 7 have distance 0" in instance.reading


def test_edge_lists_that_are_unclear_or_wrong(read, refusal):
    assert "ambiguous" in refusal("0 1 5\n2 1 7\n0 3 1\n4 2 9\n")
    assert read("x,y,z\n0,1,5\n2,1,7\n0,3,1\n4,2,9\n").n == 4
    assert 'row 4: the pair "a" "b" is listed twice' in refusal("from,to,weight\na,b,1\nb,c,2\na,b,3\n")
    assert "not symmetric" in refusal("from,to,weight\na,b,1\nb,c,2\nb,a,3\n")
    assert 'row 3: column "weight": empty' in refusal("from,to,weight\na,b,1\nb,c,\na,c,3\n")


@pytest.mark.parametrize("corner", ["", "city"])
def test_an_empty_label_column_leaves_the_labels_to_the_header(read, distances, corner):
    for rows in distances, [row[: i + 1] for i, row in enumerate(distances)]:
        assert_read(read(lines([[corner, *NAMES], *(["", *row] for row in rows)])), distances, NAMES)
