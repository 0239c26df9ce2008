"""One instance, written in every supported form, reads back as the same distances and labels."""

import gzip
import io
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import autotune

pytestmark = pytest.mark.filterwarnings("error")
SEEDS = range(3)
TRIANGLES = {
    "both": lambda i, j: True,
    "lower": lambda i, j: j <= i,
    "upper": lambda i, j: j >= i,
    "lower nodiagonal": lambda i, j: j < i,
    "upper nodiagonal": lambda i, j: j > i,
}


def text(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def saved(save):
    save(content := io.BytesIO())
    return content.getvalue()


def matrix_forms(d, names):
    """(content, its labels, the format that names it)"""
    n, frame = len(d), pd.DataFrame(d, names, names)
    yield frame.to_csv(), names, "matrix"
    yield frame.to_csv(sep=";", decimal=",").encode("utf-16"), names, "matrix"
    yield frame.to_csv(sep="\t", index_label="#query"), names, "matrix"
    yield frame.set_axis([""] * n).to_csv(index_label="name"), names, "matrix"
    yield saved(frame.to_excel), names, "matrix"
    yield frame.to_parquet(), names, "matrix"
    yield saved(lambda file: np.save(file, d)), None, "matrix"
    yield saved(lambda file: sparse.save_npz(file, sparse.csr_array(d))), None, "matrix"
    yield saved(lambda file: np.save(file, squareform(d))), None, "condensed"
    yield text(squareform(d)[:, None]), None, "condensed"
    for shape, holds in TRIANGLES.items():
        padded = [[d[i, j] if holds(i, j) else "" for j in range(n)] for i in range(n)]
        ragged = [[cell for cell in row if cell != ""] for row in padded]
        named = [[name, *row] for name, row in zip(names, ragged, strict=True)]
        form = "triangle-no-diagonal" if "no" in shape else "matrix"
        yield text(ragged), None, form
        yield text([names, *named]), names, form
        yield text([["", *names], *([names[i], *padded[i]] for i in range(n))], ","), names, form
        yield text([[n], *named]), names, "phylip"
        block = f"dimensions ntax={n};\nformat triangle={shape};\nmatrix\n{text(named)};"
        yield f"#NEXUS\nbegin distances;\n{block}\nend;\n", names, "nexus"
    weights = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{text(d)}"
    yield f"DIMENSION: {n}\n{weights}", [str(i + 1) for i in range(n)], "tsplib"


def pair_forms(d, names):
    n, pairs = len(d), list(combinations(range(len(d)), 2))
    numbers = [str(i + 1) for i in range(n)]
    from_one = [(i + 1, j + 1, d[i, j]) for i, j in pairs]
    named = [(names[i], names[j], d[i, j]) for i, j in pairs]
    mash = [(names[j], names[i], d[i, j], 1e-9 * d[i, j], "9/1000") for i, j in product(range(n), repeat=2)]
    yield gzip.compress(text([(n, 2), *((i, j, d[i, j]) for i, j in pairs)]).encode()), None, "mdplib"
    yield text([[1], (n, len(pairs)), *from_one]), numbers, "bqp"
    yield text([("p edge", n, len(pairs)), *(("e", *row) for row in from_one)]), numbers, "dimacs"
    banner = ["%%MatrixMarket matrix coordinate real general"]
    yield text([banner, (n, n, len(pairs)), *from_one]), None, "matrix-market"
    yield text(from_one), numbers, "edges"
    yield text([("source", "target", "weight"), *named], ","), names, "edges"
    yield text(mash, "\t"), names, "edges"
    wide = [(a, b, 100 + row, value) for row, (a, b, value) in enumerate(named)]
    yield text([("first", "second", "sites", "p_distance"), *wide], ","), names, "edges"


def point_forms(x, names):
    n, frame = len(x), pd.DataFrame(x, pd.Index(names, name="sample"), [400.5, 410.5, 420.5])
    yield frame.to_csv(), names, "table"
    yield frame.to_csv(header=False, sep="\t"), names, "table"
    yield saved(frame.to_excel), names, "table"
    yield frame.rename(columns=str).to_parquet(), names, "table"
    yield saved(lambda file: np.save(file, x)), None, "table"
    yield text(x), None, "table"
    yield text([[n], [3], *([i, *row] for i, row in enumerate(x))]), None, "geo"


def drawn(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 12))
    return rng.uniform(0, 9, (n, 3)).round(3), [f"iso_{k}x" for k in rng.permutation(50)[:n]]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("forms", [matrix_forms, pair_forms])
def test_distances_read_back_from_every_form(read, forms, seed):
    points, names = drawn(seed)
    d = squareform(pdist(points).round(4))
    fingerprint = autotune.Instance.from_matrix(d, 2).fingerprint
    for content, labels, form in forms(d, names):
        for instance in read(content), read(content, format=form):
            assert np.array_equal(instance.matrix, d), content
            assert (instance.labels, instance.fingerprint) == (labels, fingerprint), content


@pytest.mark.parametrize("seed", SEEDS)
def test_points_read_back_from_every_form(read, seed):
    points, names = drawn(seed)
    for content, labels, form in point_forms(points, names):
        for instance in read(content, scale="none"), read(content, scale="none", format=form):
            np.testing.assert_allclose(instance.matrix, squareform(pdist(points)), err_msg=content)
            assert instance.labels == labels, content


@pytest.mark.parametrize("seed", SEEDS)
def test_bits_read_back_from_every_form(read, seed):
    bits = np.random.default_rng(seed).integers(0, 2, (7, 320), np.uint8)
    frame = pd.DataFrame(bits, pd.Index(list("abcdefg"), name="name")).add_prefix("bit")
    fps = [(bytes(np.packbits(row, bitorder="little")).hex(), name) for name, row in frame.iterrows()]
    strings = [("name", "fp"), *((name, "".join(map(str, row))) for name, row in frame.iterrows())]
    for content in frame.to_csv(), frame.to_parquet(), "#FPS1\n" + text(fps, "\t"), text(strings, ","):
        instance = read(content)
        np.testing.assert_allclose(instance.matrix, squareform(pdist(bits, "jaccard")))
        assert instance.labels == list("abcdefg")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_wrong_format_never_ends_in_a_traceback(read):
    points, names = drawn(0)
    d = squareform(pdist(points).round(4))
    forms = [*matrix_forms(d, names), *pair_forms(d, names), *point_forms(points, names)]
    samples = {form: content for content, _, form in forms}
    refused = 0
    for content, form in product([*samples.values(), "", "7\n"], [*samples, "fps"]):
        try:
            assert np.isfinite(read(content, format=form).matrix).all()
        except autotune.InputError:
            refused += 1
    assert refused > len(samples) ** 2 / 2
