import csv

import pytest

from autotune import InputError
from autotune.comparison.references import find, read_best_known
from autotune.formats.loading import name_of


def read(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    return read_best_known(tmp_path / "known.csv")


def test_every_mdplib_value_is_found_with_its_published_tolerance(shared):
    path = shared / "mdplib" / "best_known.csv"
    entries = read_best_known(path)
    for row in csv.DictReader(path.read_text().splitlines()):
        entry = find(entries, name_of(row["instance"] + ".txt.xz"), int(row["m"]), row["objective"])
        assert entry.value == float(row["best_known"])
        assert entry.tolerance == max(0.01 if row["set"] == "Geo" else 0.006, 1e-6 * entry.value)
    assert find(entries, "Glover_10_1", 5, "max-min") is None
    assert find(entries, "Glover_10_1", 2, "max-sum") is None


@pytest.mark.parametrize(
    "text",
    ["a,1.5\nb,2\n", "name,value\na,1.5\nb,2", "\ufeffinstance;Best known\r\n\r\nset/a.txt; 1.5\r\nb;2\r\n"],
)
def test_two_columns_are_enough(tmp_path, text):
    entries = read(tmp_path, text)
    assert [entry.value for entry in entries] == [1.5, 2]
    assert [find(entries, name, 3, "max-sum") for name in "ab"] == entries


@pytest.mark.parametrize(
    ("file", "objective", "value"),
    [
        ("C125.9.clq", "max-sum", 1),
        ("C125.clq", "max-sum", None),
        ("keller4.col.gz", "max-sum", 2),
        ("keller4.complement.clq", "max-sum", None),
        ("net.mtx", "max-sum", 3),
        ("net.red.mtx", "max-sum", 4),
        ("set/uf20.cnf.xz", "cost", 5),
        ("keller4.clq", "cost", 2),
        ("keller4.col", "cost", None),
    ],
)
def test_a_row_fits_a_file_with_any_suffix(tmp_path, file, objective, value):
    entries = read(tmp_path, "C125.9,1\nkeller4.clq,2\nnet.red,4\nnet,3\nuf20,5\n")
    entry = find(entries, file if objective == "cost" else name_of(file), 3, objective)
    assert (entry and entry.value) == value


def test_two_rows_that_fit_alike_are_refused(tmp_path):
    with pytest.raises(InputError, match="both fit the instance g"):
        find(read(tmp_path, "g.clq,1\ng.col,2\n"), "g", 3, "max-sum")


def test_a_small_value_is_not_swallowed_by_the_tolerance(tmp_path):
    small, given = read(tmp_path, "instance,best_known,tolerance\na,0.0031,\nb,5,0.5\n")
    assert small.tolerance == pytest.approx(0.00006)
    assert given.tolerance == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,1\nb,nan\n", 'line 2: best_known is ""'),
        ("a,1\nb,2,5\n", "row 2 .*: 3 cells"),
        ("a,1\na,2\n", 'line 2: a second value for "a"'),
        ("a,1,2\n", "no header"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
