import io
import tracemalloc

import numpy as np
import pytest
import scipy.io
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import autotune
from autotune import InputError, Instance


def saved(save, data):
    save(content := io.BytesIO(), data)
    return content.getvalue()


FORMS = {
    "square": lambda d: d,
    "lists": lambda d: d.tolist(),
    "condensed": squareform,
    "upper": np.triu,
    "lower": np.tril,
    "blank upper": lambda d: np.where(np.tri(len(d), k=-1), d, np.nan),
    "sparse": sparse.csr_array,
    "sparse triangle": lambda d: sparse.coo_matrix(np.triu(d)),
    "rounded diagonal": lambda d: d + 1e-9 * np.eye(len(d)),
    "rounded halves": lambda d: d + 1e-14 * np.tri(len(d), k=-1),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_matrix_and_is_left_unchanged(distances, form):
    data = FORMS[form](distances.copy())
    before = repr(data), getattr(data, "tobytes", str)()
    assert np.array_equal(autotune.load(data, 2).matrix, distances)
    assert np.array_equal(Instance.from_matrix(data, 2).matrix, distances)
    assert (repr(data), getattr(data, "tobytes", str)()) == before
    assert not isinstance(data, np.ndarray) or data.flags.writeable


def test_binary_files(read, distances):
    stored = sparse.csr_array(distances)
    for content in saved(np.save, distances), saved(sparse.save_npz, stored), saved(scipy.io.mmwrite, stored):
        assert np.array_equal(read(content).matrix, distances)
    assert np.array_equal(read(saved(np.savez, distances)).matrix, distances)


def test_damaged_and_pickled_npy_files_are_refused(refusal, distances):
    assert "cut off" in refusal(saved(np.save, distances)[:-8])
    assert "pickled" in refusal(saved(np.save, np.array([{}, {}])))
    assert "cut off" in refusal(
        saved(np.save, distances).replace(b"(6, 6), }         ", b"(1000000000, 6), }")
    )


def test_a_clean_matrix_is_checked_without_a_copy():
    matrix = squareform(pdist(np.random.default_rng(0).random((1500, 2))))
    tracemalloc.start()
    instance = autotune.load(matrix, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.shares_memory(instance.matrix, matrix)
    assert peak < matrix.size / 2


@pytest.mark.parametrize(("shift", "factor"), [(0, 1), (1e8, 1), (0, 1e-9)])
def test_asymmetry_names_the_pair_at_any_magnitude(shift, factor):
    matrix = squareform(np.full(300 * 299 // 2, 5.0) + shift)
    matrix[280, 3] += 1
    with pytest.raises(InputError, match=r"not symmetric: pair \(3, 280\)"):
        autotune.load(matrix * factor, 2)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_cell_that_is_not_finite_is_named(distances, bad):
    distances[1, 4] = distances[4, 1] = bad
    with pytest.raises(InputError, match="row 1, column 4"):
        autotune.load(distances, 2)
    with pytest.raises(InputError, match='row 1, column "4"'):
        autotune.load(distances[:3], 2)


def test_a_masked_cell_counts_as_missing():
    with pytest.raises(InputError, match='row 2, column "0": empty'):
        autotune.load(np.ma.masked_equal([[1, 2], [3, 4], [-99, 6]], -99), 2)


def test_small_unsigned_integers_do_not_overflow():
    assert autotune.load(squareform(np.full(10, 250, dtype=np.uint8)), 5).value(range(5)) == 2500


def test_a_symmetric_matrix_with_a_diagonal_needs_the_metric(distances):
    similar = distances + np.eye(6)
    with pytest.raises(InputError, match=r"ambiguous.*--metric precomputed"):
        autotune.load(similar, 2)
    assert np.array_equal(autotune.load(similar, 2, metric="precomputed").matrix, distances)
    np.testing.assert_allclose(
        autotune.load(similar, 2, metric="euclidean").matrix, squareform(pdist(similar))
    )


def test_other_arrays_are_points_as_they_are():
    points = np.random.default_rng(0).random((4, 4)) * [1, 10, 100, 1000]
    kept = points.copy()
    np.testing.assert_allclose(autotune.load(points, 2).matrix, squareform(pdist(points)))
    scaled = autotune.load(points, 2, scale="standard", drop=[0]).matrix
    np.testing.assert_allclose(scaled, squareform(pdist(points[:, 1:] / points[:, 1:].std(axis=0))))
    assert np.array_equal(points, kept)


@pytest.mark.parametrize(
    "data",
    [
        None,
        5,
        [],
        [[]],
        [[1.0, 2.0]],
        [1, 2, 3, 4],
        [[1, 2], [3]],
        [["a", "b"]],
        {"a": 1},
        np.zeros((2, 2, 2)),
        np.ones((3, 2), dtype=complex),
        sparse.coo_array((10**9, 10**9)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_what_is_neither_distances_nor_points_is_refused(data):
    with pytest.raises(InputError):
        autotune.load(data, 2)
