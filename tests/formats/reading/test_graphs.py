import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

import autotune
from autotune import InputError, Instance
from autotune.problem.distances import Matrix
from autotune.problem.sparse import Sparse

N = 2100
RNG = np.random.default_rng(0)
KEYS = np.unique([*RNG.integers(N * N, size=9 * N), 5, N - 1])
LOW, HIGH = np.divmod(RNG.permutation(KEYS[KEYS // N < KEYS % N]), N)
WEIGHTS = RNG.integers(1, 400, len(LOW)) / 4
UPPER = sparse.csr_array((WEIGHTS, (LOW, HIGH)), shape=(N, N))
GRAPH = UPPER + UPPER.T


def lines(form, first=1):
    return "".join(
        form.format(i + first, j + first, w) + "\n" for i, j, w in zip(LOW, HIGH, WEIGHTS, strict=True)
    )


TEXTS = {
    "mdplib": (f"{N} 10\n" + lines("{} {} {}", 0), GRAPH),
    "counted": (f"{N} {len(LOW)}\n" + lines("{1} {0} {2}"), GRAPH),
    "csv, both ways": ("source,target,weight\n" + lines("{0},{1},{2}\n{1},{0},{2}"), GRAPH),
    "dimacs": (f"c a graph\nc\np edge {N} {len(LOW)}\nc more\n" + lines("e {} {}"), GRAPH.sign()),
    "dimacs, both ways": (f"p col {N} {2 * len(LOW)}\n" + lines("e {0} {1}\ne {1} {0}"), GRAPH.sign()),
    "dimacs arcs": (f"p sp {N} {2 * len(LOW)}\n" + lines("a {0} {1} {2}\na {1} {0} {2}"), GRAPH),
    "pattern": (
        f"%%MatrixMarket matrix coordinate pattern symmetric\n{N} {N} {len(LOW)}\n" + lines("{1} {0}"),
        GRAPH.sign(),
    ),
}


def assert_is(instance, graph):
    assert isinstance(instance.distances, Sparse) and (instance.distances.graph != graph).nnz == 0
    assert instance.distances.graph.has_sorted_indices


@pytest.mark.parametrize("form", TEXTS)
def test_every_list_of_edges_stays_sparse(form, tmp_path):
    (tmp_path / "graph").write_text(TEXTS[form][0])
    assert_is(autotune.load(tmp_path / "graph", 10), TEXTS[form][1])


def test_every_matrix_stays_or_becomes_sparse_and_is_left_unchanged(tmp_path):
    mmwrite(tmp_path / "a.mtx", GRAPH)
    sparse.save_npz(tmp_path / "a.npz", GRAPH)
    for data in (
        UPPER,
        UPPER.T,
        sparse.coo_matrix(GRAPH),
        GRAPH.astype("f4"),
        GRAPH.toarray(),
        *tmp_path.iterdir(),
    ):
        assert_is(autotune.load(data, 10), GRAPH)
    loops = GRAPH + sparse.eye_array(N)
    assert_is(Instance.from_matrix(loops, 10), GRAPH)
    assert loops.diagonal().all()


def test_it_is_the_same_instance_as_its_matrix():
    graph, dense, subset = (
        autotune.load(GRAPH, 300),
        Instance(Matrix(GRAPH.toarray()), 300),
        np.arange(0, 900, 3),
    )
    graph = pickle.loads(pickle.dumps(graph))
    assert (graph.fingerprint, graph.density, graph.value(subset)) == (
        dense.fingerprint,
        dense.density,
        dense.value(subset),
    )
    assert graph.random_value == pytest.approx(dense.random_value) and "_stored" not in vars(graph.distances)
    assert np.array_equal(graph.matrix, dense.matrix) and not graph.matrix.flags.writeable


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({(0, 1): 2, (1, 0): 3}, r"pair \(0, 1\) has 2.0, but \(1, 0\) has 3.0"),
        ({(0, 1): 2, (1, 0): 2, (5, 9): 1}, r"pair \(5, 9\) has 1.0, but \(9, 5\) has 0.0"),
        ({(7, 8): np.nan, (8, 7): np.nan}, "row 7, column 8: empty or NaN"),
        ({(0, 1): 2, (1, 0): 2, (4, 4): 1}, "diagonal is not zero"),
    ],
)
def test_a_fault_in_a_large_sparse_matrix_is_named(cells, message):
    with pytest.raises(InputError, match=message):
        autotune.load(
            sparse.coo_array((list(cells.values()), np.transpose(list(cells))), (50_000, 50_000)), 2
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 50000 3\ne 1 2\nc so\ne 3 4\ne 1 2\n", "line 5: the pair 1 2 is listed twice"),
        ("p sp 50000 2\na 1 2 5\na 2 1 6\n", "line 2: the pair 1 2 is not symmetric: 5.0 here, 6.0"),
        ("p edge 50000 3\ne 1 2\ne 3 4\n", "2 edges, but the header announces 3"),
        ("p edge 50000 2\ne 1 2\ne 3\n", 'line 3: "e 3" is not "e i j"'),
        ("p edge 50000 1\nn 1 7\ne 1 2\n", "line 2: .* items take no weights"),
        ("p edge 50000 1\ne 1 50001\n", "line 2: index 50001 is out of range"),
        ("p edge 50000 1\ne 7 7\n", "joins an item to itself"),
        ("p edge 9000000 1\ne 1 2\n", "limit of 2,000,000"),
    ],
)
def test_a_fault_in_a_dimacs_graph_is_named(text, message, tmp_path):
    (tmp_path / "a.clq").write_text(text)
    with pytest.raises(InputError, match=message):
        autotune.load(tmp_path / "a.clq", 2)
