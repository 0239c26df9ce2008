import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import pdist, squareform

import autotune
from autotune.formats.chosen import write_chosen
from autotune.formats.writers import write_mdplib

reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
reals = st.floats(-1e12, 1e12, allow_subnormal=False)
matrices = (
    st.integers(2, 9).flatmap(lambda n: arrays(float, n * (n - 1) // 2, elements=reals)).map(squareform)
)
points = arrays(float, st.tuples(st.integers(2, 9), st.just(2)), elements=reals)
texts = st.text("abé漢 ,;\"'=+@-|#", max_size=8).map(str.strip)
SAMPLES = [
    "4 2\n0 1 1.5\n0 2 2\n0 3 0\n1 2 4\n1 3 5\n2 3 6\n",
    "3\n2\n0 1 2\n1 4 6\n2 1 3\n",
    "1\n3 2\n1 2 5\n2 3 1\n",
    "3\nape\nbee 1.0\ncat 2.0 3.0\n",
    "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n",
    "ID,x,kind\nTYPE,RD,NI\n1,1.5,a\n2,,b\n3,4,a\n",
    ";a;b;c\na;0;1,5;2\nb;1,5;0;3\nc;2;3;0\n",
    ",a,b,c,d\na,0\nb,1,0\nc,2,3,0\nd,4,5,6,0\n",
    "from,to,weight\na,b,1\nb,c,2\n",
    "name,lat,lon\np,1,2\nq,3,4\nr,5,7\n",
]


@reusing_files
@given(matrices)
def test_any_matrix_survives_an_mdplib_file(tmp_path, matrix):
    write_mdplib(autotune.Instance.from_matrix(matrix, 2), tmp_path / "instance")
    assert np.array_equal(autotune.load(tmp_path / "instance").matrix, matrix)


@reusing_files
@given(matrices, st.sampled_from(",;\t"))
def test_any_matrix_survives_a_labelled_table(read, matrix, delimiter):
    names = [f"item {i}" for i in range(len(matrix))]
    rows = [
        ["", *names],
        *([name, *map(repr, row)] for name, row in zip(names, matrix.tolist(), strict=True)),
    ]
    instance = read("\n".join(delimiter.join(row) for row in rows))
    assert np.array_equal(instance.matrix, matrix)
    assert instance.labels == names


@reusing_files
@given(
    points, st.data(), st.sampled_from([",.", ";,", "\t.", ";."]), st.sampled_from(["utf-8-sig", "utf-16"])
)
def test_any_table_keeps_its_numbers_and_its_text(read, tmp_path, values, data, marks, encoding):
    names = [f"n{i}{data.draw(texts)}" for i in range(len(values))]
    rows = [
        [name, *(f"{x:.17e}".replace(".", marks[1]) for x in row)]
        for name, row in zip(names, values, strict=True)
    ]
    csv.writer(text := io.StringIO(), delimiter=marks[0]).writerows([["name", "x", "y"], *rows])
    instance = read(text.getvalue().encode(encoding), metric="manhattan")
    assert instance.labels == names
    np.testing.assert_allclose(instance.matrix, squareform(pdist(values, "cityblock")), rtol=1e-14)
    write_chosen(instance, range(len(rows)), tmp_path / "out.csv")
    assert list(csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8"))))[1:] == rows


@reusing_files
@given(matrices.filter(lambda matrix: len(matrix) > 2), st.data())
def test_an_mdplib_file_that_lacks_its_last_line_is_always_refused(tmp_path, matrix, data):
    write_mdplib(autotune.Instance.from_matrix(matrix, 2), path := tmp_path / "instance")
    text = path.read_text()
    path.write_text(text[: data.draw(st.integers(0, text.rindex(" ")))])
    with pytest.raises(autotune.InputError):
        autotune.load(path, 2)


@pytest.mark.filterwarnings("error")
@settings(reusing_files, max_examples=300)
@given(
    st.sampled_from(SAMPLES), st.integers(0, 70), st.integers(0, 20), st.text('019.,;-e"a #\n\t', max_size=4)
)
def test_a_damaged_file_gives_a_sound_instance_or_an_input_error(read, sample, start, length, insert):
    with contextlib.suppress(autotune.InputError):
        instance = read(sample[:start] + insert + sample[start + length :])
        assert np.isfinite(instance.matrix).all()
        assert np.array_equal(instance.matrix, instance.matrix.T)
        assert instance.labels is None or len(instance.labels) == instance.n
