import csv
import subprocess
import sys

import numpy as np
import pytest

import autotune
from autotune import InputError
from autotune.formats.folders import instance_files


@pytest.mark.parametrize(
    "m", [7, 1, 0, -3, 2.5, float("nan"), float("inf"), 10**400, "3"], ids=lambda m: str(m)[:9]
)
def test_a_bad_m_gives_m_and_n(distances, m):
    with pytest.raises(InputError, match=f"m = '?{m}'? with n = 6"):
        autotune.load(distances, m)


def test_m_is_needed_where_the_input_has_none(distances):
    with pytest.raises(InputError, match=r"n = 6.*-m"):
        autotune.load(distances)


def test_an_instance_keeps_what_is_not_overridden(distances):
    instance = autotune.load(distances, 3, "max-min")
    assert autotune.load(instance) is instance
    assert (autotune.load(instance, 4).m, autotune.load(instance, 4).objective) == (4, "max-min")
    with pytest.raises(InputError, match="already loaded"):
        autotune.load(instance, metric="cosine")


def test_equal_distances_have_one_fingerprint():
    matrix = np.array([[0, 0, 2], [0, 0, 2], [2, 2, 0]])
    forms = [matrix, np.where(matrix, matrix, -0.0), np.asfortranarray(matrix), [0, 2, 2], [[1], [1], [3]]]
    assert len({autotune.load(form, 2).fingerprint for form in forms}) == 1
    assert autotune.load(matrix, 3).fingerprint != autotune.load(matrix, 2).fingerprint


def test_folders_are_expanded_without_notes_and_hidden_files(tmp_path):
    (tmp_path / "more").mkdir()
    for name in ["b.txt.xz", "a.csv", "more/c.tsp", "README", "notes.md", ".hidden", "best_known.csv"]:
        (tmp_path / name).touch()
    assert [file.name for file in instance_files([tmp_path, tmp_path / "a.csv"])] == [
        "a.csv",
        "b.txt.xz",
        "c.tsp",
    ]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="no instance files"):
        instance_files([tmp_path / "empty"])


def test_benchmark_formats_need_numpy_alone(tmp_path):
    (tmp_path / "pairs").write_text("3 2\n0 1 1\n0 2 2\n1 2 3\n")
    (tmp_path / "geo").write_text("2\n2\n0 1 2\n1 4 6\n")
    (tmp_path / "tsp").write_text(
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    )
    code = (
        "import autotune, sys; [autotune.load(name, 2).matrix for name in ('pairs', 'geo', 'tsp')];"
        "print({'pandas', 'scipy', 'pyarrow'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True) == "set()\n"


def test_every_real_input_has_its_items(shared):
    with (shared / "inputs/index.csv").open() as file:
        for row in csv.DictReader(file):
            metric = "precomputed" if row["file"] == "eurodist.csv" else None
            instance = autotune.load(shared / "inputs" / row["file"], 3, metric=metric)
            assert instance.n == int(row["items"]), row["file"]
            assert np.isfinite(instance.matrix).all()


@pytest.mark.parametrize(
    ("file", "pair", "distance"),
    [
        ("inputs/berlin52.tsp", [0, 1], 666),
        ("inputs/bays29.tsp", [1, 2], 148),
        ("inputs/bqp50.txt", [0, 42], -72),
        ("inputs/bqp50.txt#2", [0, 5], 83),
        ("inputs/phylip_lower.dist", [1, 2], 1.1901),
        ("inputs/GKD_d_1_n25_coor.txt", [0, 2], 9.28201),
        ("inputs/corehunter_distance_matrix.csv", [0, 1], 0.150625134839122),
        ("mdplib/MDG-a/MDG-a_1_n500_m50.txt.xz", [498, 499], 4.02),
        ("mdplib/Ran/Ran_100_1.txt.xz", [0, 2], 89),
    ],
)
def test_real_files_give_the_distances_written_in_them(shared, file, pair, distance):
    assert autotune.load(shared / file, 2).value(pair) == distance


def test_a_glover_file_has_its_published_farthest_pair(shared):
    matrix = autotune.load(shared / "mdplib/Glover/Glover_10_1.txt", 2).matrix
    assert matrix.max() == pytest.approx(243.9725, abs=1e-3)
