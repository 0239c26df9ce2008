import bz2
import gzip
import lzma
import tracemalloc

import numpy as np
import pytest

import autotune
from autotune.formats import source
from autotune.formats.writers import write_mdplib

PAIRS = "4 3\n0 1 1.5\n0 2 2\n0 3 0\n1 2 -4\n1 3 5\n2 3 6\n"
MATRIX = [[0, 1.5, 2, 0], [1.5, 0, -4, 5], [2, -4, 0, 6], [0, 5, 6, 0]]


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        PAIRS.replace("4 3\n", "4\n"),
        PAIRS.replace("4 3\n", "4\n") + "1 2\n3 4\n5 6\n7 8\n",
        PAIRS.replace("\n", " \r\n\r\n").replace(" ", "\t"),
        PAIRS.replace("1.5", "1,5"),
        "# a comment\n" + PAIRS.rstrip(),
        PAIRS + "1 0 1.5\n2 2 0\n",
        "4 3\n3 4 6\n1 2 1.5\n1 3 2\n1 4 0\n2 3 -4\n2 4 5\n",
    ],
)
def test_forms_of_pairs(read, text):
    assert read(text).matrix.tolist() == MATRIX


def test_the_files_m_is_the_default_and_the_objective_is_max_sum(read):
    assert (read(PAIRS, m=None).m, read(PAIRS, m=4).m, read(PAIRS).objective) == (3, 4, "max-sum")


@pytest.mark.parametrize("suffix", ["xz", "gz", "bz2", "zip"])
def test_packed_files_are_read_and_cut_ones_refused(read, refusal, tmp_path, suffix):
    write_mdplib(read(PAIRS), path := tmp_path / f"pairs.txt.{suffix}")
    assert b"0 1 1.5\n0 2 2\n" not in path.read_bytes()
    assert (autotune.load(path).matrix.tolist(), autotune.load(path).name) == (MATRIX, "pairs")
    assert "cut off or damaged" in refusal(path.read_bytes()[:-9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAIRS[:-6], "line 6: the file is cut off after 5 of 6 pairs"),
        (PAIRS[:-3], 'line 7: "2 3" is not "i j distance"'),
        ("4 2\n0 1 1\n0 2 2\n", "cut off after 2 of 6"),
        ("4 3\n", "cut off after 0 of 6"),
        (PAIRS.replace("0 2 2\n", ""), "line 3: the pair 0 2 is missing"),
        (PAIRS.replace("1 2 -4", "0 2 2"), "line 5: the pair 0 2 is listed twice"),
        (PAIRS + "2 1 7\n", "line 5: the pair 1 2 is not symmetric"),
        (PAIRS + "2 2 7\n", "line 8: the pair 2 2 joins an item to itself"),
        (PAIRS.replace("1 3 5", "1 4 5"), "line 6: index 4 is out of range"),
        (PAIRS.replace("1 3 5", "-1 3 5"), "line 6: index -1 is out of range"),
        (PAIRS.replace("1 3 5", "1.5 3 5"), "line 6: index 1.5"),
        (PAIRS.replace("\n1 3 5", "\n\n1 3 five"), 'line 7: "five" is not a finite number'),
        (PAIRS.replace("1.5", "nan"), 'line 2: "nan"'),
        (PAIRS.replace("4 3\n", "4\n") + "1 2\n3 4\n", "line 8"),
        ("3\n2\n0 1 2\n1 4 6\n", "line 4: the file is cut off after 2 of its 3 points"),
        ("2\n2\n0 1 2\n1 4 6\n2 0 0\n", "line 5: the file goes on past"),
        ("3\n2\n0 1 2\n2 4 6\n1 0 0\n", "line 4: index 2"),
        ("2\n3 2\n1 2 5\n2 3 1\n3 2\n1 3 4\n", "problem 2 is cut off"),
        (PAIRS.replace("4 3", "4 2.5"), 'line 1: "4 2.5" is not "n m"'),
        ("9 2\n0 1 1\n0 2 2\n1 2 3\n", "cut off after 3 of 36"),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 4x", 'line 3: "2 1 4x"'),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 4,5\n", 'line 3: "2 1 4,5"'),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 999999999999\n2 1 4\n", "cut off"),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 4\n", "Truncated"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
    ],
)
def test_damage_is_named_by_its_line(refusal, text, message):
    assert message in refusal(text)


def test_an_edge_list_is_not_taken_for_a_cut_off_file(read, refusal):
    edges = "0 3 2\n1 2 7\n4 5 1\n"
    assert read("6 2\n" + edges, m=None).value([1, 2, 0]) == 7
    assert "the other 12 pairs have distance 0" in read("6 3\n" + edges).reading
    assert "Give m" in refusal("6 3\n" + edges, m=None)
    assert read(PAIRS.replace("0 2 2\n", ""), metric="precomputed").value([0, 2]) == 0


def test_coordinates_are_euclidean(read):
    assert read("3\n2\n0 1 2\n1 4 6\n2 1 3\n").matrix[0].tolist() == [0, 5, 1]
    assert read("3\n1\n0 1\n1 4\n2 9\n").matrix[0].tolist() == [0, 3, 8]


def test_bqp_leaves_out_the_diagonal_and_lets_a_problem_be_named(read, tmp_path):
    first = read(" 2 \n 3 3 \n 1 1 9 \n 1 2 -5 \n 2 3 1 \n 2 1 \n 1 2 4", "bqp.txt")
    assert first.matrix.tolist() == [[0, -5, 0], [-5, 0, 1], [0, 1, 0]]
    assert autotune.load(tmp_path / "bqp.txt#2", 2).value([0, 1]) == 4


def test_a_lone_bqp_problem_counts_from_one(read):
    instance = read("4 3\n1 1 9\n1 3 -5\n2 3 1\n")
    assert instance.matrix[2].tolist() == [-5, 1, 0, 0]
    assert "the diagonal is left out" in instance.reading


def test_flags_for_points_are_refused_for_distances(refusal):
    assert "--metric does not apply" in refusal(PAIRS, metric="cosine")


@pytest.mark.parametrize(
    "text",
    [
        "1000000000 5\n0 1 1\n",
        "1000000000\n3\n0 1 2 3\n",
        "2\n1000000000\n0 1 2 3\n1 1 2 3\n",
        "1\n1000000000 2\n1 2 3\n1 3 3\n",
        "1000000000\nape 0 1\nbee 1 0\n",
        "DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n",
        "%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 2 3\n",
    ],
)
def test_a_header_that_claims_too_much_is_refused(refusal, text):
    assert "limit" in refusal(text)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda text: lzma.compress(text, preset=0)])
@pytest.mark.parametrize("unit", [b"0 1 5\n", b"11111 "])
def test_a_packed_file_with_no_end_is_refused_before_it_takes_memory(refusal, monkeypatch, pack, unit):
    monkeypatch.setattr(source, "BYTE_LIMIT", 20 << 20)
    monkeypatch.setattr(source, "KEPT_BYTES", 1 << 20)
    content = pack(unit * 50_000) * 200
    tracemalloc.start()
    message = refusal(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "limit of 20 MB" in message
    assert peak < 10 << 20


def test_a_file_too_large_to_keep_is_read_from_disk(read, monkeypatch):
    monkeypatch.setattr(source, "KEPT_BYTES", 4)
    assert np.array_equal(read(gzip.compress(PAIRS.encode())).matrix, MATRIX)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in tmp_path / "absent.txt", tmp_path:
        with pytest.raises(autotune.InputError, match="path of a readable file"):
            autotune.load(path, 2)
