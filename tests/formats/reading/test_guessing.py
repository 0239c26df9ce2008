"""Inputs that once were misread in silence. Each is now read rightly, or refused with a flag."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import autotune

pytestmark = pytest.mark.filterwarnings("error")
NAMES = ["ape", "bee", "cat", "dog", "eel", "fox"]
SPECTRA = np.random.default_rng(0).uniform(0.1, 0.9, (6, 5)).round(3)
ALL_PAIRS = list(product(range(6), repeat=2))


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def labelled(values, names=NAMES):
    return [[name, *row] for name, row in zip(names, values, strict=True)]


@pytest.mark.parametrize(
    "header",
    [
        "sample,1100,1102,1104,1106,1108",
        "leaf,1100.5,1102.5,1104.5,1106.5,1108.5",
        "Probe,4000,3996.1,3992.3,3988.4,3984.6",
        "genotype,10231,532,7719,88,4100",
        "compound,0.01,0.1,1,10,100",
        "gene,0,2,4,8,24",
        "plot,1,2,3,4,5",
        ",1100.5,1102,1104,1106,1108",
    ],
)
def test_a_header_of_numbers_is_not_an_item(read, header):
    for choices in {}, {"id": header.partition(",")[0]}:
        instance = read(f"{header}\n{text(labelled(SPECTRA))}", metric="euclidean", **choices)
        assert instance.labels == NAMES
        np.testing.assert_allclose(instance.matrix, squareform(pdist(SPECTRA)))


def test_a_header_of_numbers_alone(read):
    assert read(text([[400, 410, 420, 430, 440], *SPECTRA])).n == 6


@pytest.mark.parametrize("first", ["sample,0.5,0.2,0.7,0.3,0.4", "whale,900.5,310.2,770.1,150.9,420.3"])
def test_a_first_row_that_may_be_either_needs_a_flag(read, refusal, first):
    content = f"{first}\n{text(labelled(SPECTRA))}"
    assert "give --header; if it is an item, --no-header" in refusal(content)
    assert read(content, header=True).labels == NAMES
    assert read(content, header=False).labels == [first.partition(",")[0], *NAMES]


@pytest.mark.parametrize("stem", ["id_", "sample ", "s", "site"])
def test_a_first_item_is_not_taken_for_a_header(read, stem):
    names = [f"{stem}{k}" for k in range(6)]
    assert read(text(labelled(SPECTRA, names))).labels == names
    calls = np.random.default_rng(0).choice(["AA", "AG", "GG"], (6, 9))
    assert read(text(labelled(calls, names))).labels == names


def test_random_tables_without_a_header_keep_their_first_row(read):
    rng = np.random.default_rng(0)
    for _ in range(40):
        values = rng.lognormal(0, 0.7, (rng.integers(12, 30), rng.integers(2, 9))).round(2)
        assert read(text(labelled(values, [f"p{k}" for k in range(len(values))]))).n == len(values)


def test_flags_that_do_not_apply_are_refused(refusal):
    assert "--header" in refusal("3 2\n0 1 1\n0 2 2\n1 2 3\n", header=True)
    assert "--header" in refusal(pd.DataFrame({"x": [1, 2]}).to_parquet(), header=False)
    assert 'Did you mean "phylip"' in refusal("1\n", format="philip")
    assert "does not go with" in refusal("1\n", format="matrix", metric="cosine")


def test_a_square_table_can_be_named_points(read, distances):
    np.testing.assert_allclose(read(text(distances), format="table").matrix, squareform(pdist(distances)))


@pytest.mark.parametrize("pairs", [ALL_PAIRS, list(combinations(range(6), 2))], ids=["all", "once"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{a}\t{b}\t{d}\t{p}\t{k}/1000"),
        ("ref,query,distance,p-value,hashes\n", "{a},{b},{d},{p},{k}/1000"),
        ("from,to,minutes,dist\n", "{a},{b},{k},{d}"),
        ("seq1;seq2;model;value\n", "{a};{b};K80;{d}"),
        ("pair,one,other,Distance,SE\n", "{k},{a},{b},{d},{p}"),
    ],
)
def test_pairs_with_more_columns(read, distances, pairs, header, row):
    cells = [(NAMES[i], NAMES[j], distances[i, j]) for i, j in pairs]
    rows = [row.format(a=a, b=b, d=d, p=d / 1e5, k=k + 1) + "\n" for k, (a, b, d) in enumerate(cells)]
    instance = read(header + "".join(rows))
    assert instance.labels == NAMES
    assert np.array_equal(instance.matrix, distances)


def test_pairs_whose_distance_is_unclear_need_it_named(read, refusal, distances):
    rows = [(NAMES[i], NAMES[j], i + j + 0.5, distances[i, j]) for i, j in combinations(range(6), 2)]
    assert "--format edges --columns" in refusal(text(rows))
    assert "--format edges" in refusal(text(rows), columns="3")
    for choices in {"columns": "3"}, {"columns": "0,1,3"}, {"drop": "2"}:
        assert np.array_equal(read(text(rows), format="edges", **choices).matrix, distances)
    assert read(text(rows), format="table").n == 15


def test_mash_that_left_out_the_far_pairs_is_not_filled_with_zeros_unasked(read, refusal, distances):
    rows = [(NAMES[i], NAMES[j], distances[i, j], 0, "5/1000") for i, j in ALL_PAIRS if i + j != 5]
    assert "absent pairs have distance 0" in refusal(text(rows, "\t"))
    assert read(text(rows, "\t"), format="edges").value([0, 5]) == 0


@pytest.mark.parametrize("more", [(), (900, 1000)])
def test_pairs_of_similarities_are_refused(read, refusal, distances, more):
    rows = [(NAMES[i], NAMES[j], 100 - distances[i, j], *more) for i, j in ALL_PAIRS]
    assert "similarities" in refusal(text(rows, "\t"))
    assert read(text(rows), metric="precomputed", columns="2").value([0, 1]) == 100 - distances[0, 1]
    header = ["Ref_file", "Query_file", "ANI", "mapped", "total"][: 3 + len(more)]
    assert "similarities" in refusal(text([header, *(row for row in rows if row[0] < row[1])]))


def test_rows_that_only_resemble_pairs_stay_items(read, refusal):
    rng = np.random.default_rng(0)
    plots = [(i + 1, j + 1, *rng.random(2).round(2)) for i, j in ALL_PAIRS]
    assert read(text([("row", "col", "yield", "height"), *plots])).n == 36
    games = [(NAMES[i], NAMES[j], *rng.integers(0, 9, 2)) for i, j in ALL_PAIRS if i != j]
    assert "--format table" in refusal(content := text([("home", "away", "for", "against"), *games]))
    assert read(content, format="table").n == 30


@pytest.mark.parametrize("top", [1, 100, np.inf])
@pytest.mark.parametrize("lower", [True, False])
def test_a_triangle_with_another_diagonal_gains_no_item(read, refusal, distances, top, lower):
    values = (1 - distances / 100) * min(top, 100)
    np.fill_diagonal(values, top)
    ragged = [row[: i + 1] if lower else row[i:] for i, row in enumerate(values)]
    padded = [[*[""] * (0 if lower else i), *row] for i, row in enumerate(ragged)]
    cause = "infinity on the diagonal" if top == np.inf else "may be similarities"
    nexus = (
        f"#NEXUS\nbegin distances; dimensions ntax=6; format triangle={'lower' if lower else 'upper'}; matrix"
    )
    named = [
        text([["", *NAMES], *labelled(padded)], "\t"),
        text([NAMES, *labelled(ragged)], " "),
        text(labelled(ragged)),
        text([[6], *labelled(ragged)], " "),
        *[f"{nexus}\n{text(labelled(ragged), ' ')};end;"] * (top != np.inf),
    ]
    for content in named:
        assert cause in refusal(content)
        instance = read(content, metric="precomputed")
        assert (instance.labels, instance.value([1, 4])) == (NAMES, values[1, 4])
    assert cause in refusal(text(ragged))
    assert cause in refusal(text(ragged), format="triangle-with-diagonal")


def test_a_triangle_can_be_said_to_have_no_diagonal(read):
    instance = read("9\n1,9\n2,3,9\n", format="triangle-no-diagonal")
    assert squareform(instance.matrix).tolist() == [9, 1, 2, 9, 3, 9]


def test_a_diagonal_of_rounding_errors_is_zero(read, distances):
    ragged = [[*row[:i], 2e-16 * (i % 2)] for i, row in enumerate(distances)]
    assert np.array_equal(read(text(ragged)).matrix, distances)


def test_squares_of_similarities_are_refused(refusal, distances):
    lopsided = 100 - distances - np.tri(6, k=-1) / 8
    for content in (
        text(lopsided),
        text(np.tril(lopsided)),
        text([["", *NAMES], *labelled(lopsided)]),
        text([[6], *labelled(100 - distances)], " "),
    ):
        assert "similarities" in refusal(content)
    assert "similarities" in refusal(text(100 - distances), format="matrix")
    assert "infinity on the diagonal" in refusal(text(np.where(distances, distances, np.inf)))


def test_labels_may_follow_the_matrix(read, distances):
    instance = read(text([[*NAMES, ""], *([*row, name] for row, name in zip(distances, NAMES, strict=True))]))
    assert instance.labels == NAMES
    assert np.array_equal(instance.matrix, distances)


def test_identities_without_a_diagonal_are_refused(read, refusal, distances):
    identities = 100 - distances / 3
    rows = labelled([row[:i] for i, row in enumerate(identities)])
    pairs = [(NAMES[i], NAMES[j], identities[i, j]) for i, j in combinations(range(6), 2)]
    blank = labelled(np.where(np.eye(6), "", identities.astype(str)))
    for content in [[6], *rows], [["", *NAMES], *rows], pairs, [["", *NAMES], *blank]:
        assert "percent identities" in refusal(text(content, "\t"))
        assert read(text(content, "\t"), metric="precomputed").value([1, 4]) == identities[1, 4]


@pytest.mark.parametrize("names", [NAMES, ["11", "12", "13", "20", "21", "30"]])
def test_a_distance_that_phylip_could_not_compute_is_refused(read, refusal, distances, names):
    distances[1, 4] = distances[4, 1] = -1
    square = text([[6], *labelled(distances, names)], " ")
    assert f'line 3: -1 between "{names[1]}" and "{names[4]}"' in refusal(square)
    lower = text([[6], *labelled([row[:i] for i, row in enumerate(distances)], names)], " ")
    assert "line 6: -1" in refusal(lower)
    pairs = text((names[i], names[j], distances[i, j]) for i, j in combinations(range(6), 2))
    for content in text(distances), pairs, text(squareform(distances)[:, None]):
        assert "-1 is the only negative distance" in refusal(content)
        assert read(content, metric="precomputed").value([1, 4]) == -1


def test_geo_coordinates_are_degrees_and_minutes_for_any_metric(read):
    content = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0.30 10\n2 -0.30 10\n3 0.30 10.45\n"
    assert read(content, metric="haversine").value([0, 1]) == pytest.approx(6371 * np.pi / 180)
    assert read(content, metric="euclidean").value([1, 2]) == pytest.approx(1.25)


def genotypes(code, calls=(0, 1, 2)):
    """A table with `code` in a tenth of its cells, and Gower's distances without those."""
    rng = np.random.default_rng(0)
    dosages, gaps = rng.integers(0, 3, (30, 12)).astype(float), rng.random((30, 12)) < 0.1
    cells = np.where(gaps, str(code), np.array(calls).astype(str)[dosages.astype(int)])
    dosages[gaps] = np.nan
    apart = np.abs(dosages[:, None] - dosages)
    truth = np.nanmean(apart / 2 if calls == (0, 1, 2) else np.sign(apart), axis=2)
    return pd.DataFrame(cells, pd.Index([f"s{k}" for k in range(30)], name="name")).add_prefix("m"), truth


@pytest.mark.parametrize(
    ("code", "calls"),
    [
        *((code, (0, 1, 2)) for code in (-9, -1, 9, -999)),
        *((code, ("AA", "AG", "GG")) for code in ("--", "NN", "00", "?")),
        ("./.", ("0/0", "0/1", "1/1")),
    ],
)
def test_codes_for_missing_genotypes_are_gaps(read, code, calls):
    frame, truth = genotypes(code, calls)
    for instance in read(frame.to_csv()), autotune.load(frame, 2):
        np.testing.assert_allclose(instance.matrix, truth)
    assert "skipping" not in read(frame.to_csv(), missing="none").reading
    np.testing.assert_allclose(read(frame.to_csv(), missing=code).matrix, truth)
    np.testing.assert_allclose(autotune.load(frame, 2, missing=[code]).matrix, truth)


def test_missing_codes_in_arrays_and_among_numbers(read):
    frame, truth = genotypes(-9)
    array = frame.to_numpy(np.int8)
    np.testing.assert_allclose(autotune.load(array, 2, missing=-9).matrix, truth)
    np.testing.assert_allclose(autotune.load(array, 2).matrix, truth)
    assert array.min() == -9
    np.testing.assert_allclose(read(genotypes("N")[0].to_csv(), missing="-9,n").matrix, truth)
    counted = genotypes(9)[0].reset_index(drop=True).to_csv(index_label="nr")
    np.testing.assert_allclose(read(counted, missing=9).matrix, truth)


def test_answers_are_not_taken_for_calls():
    answers = pd.DataFrame(np.random.default_rng(0).choice(list("YNU"), (30, 8))).add_prefix("q")
    assert "skipping" not in autotune.load(answers.assign(league=["A", "N"] * 15), 2).reading


def test_ordinary_values_are_not_taken_for_codes():
    rng = np.random.default_rng(0)
    for values in rng.integers(-1, 2, (40, 30)), rng.integers(-9, 10, (40, 30)), rng.poisson(2, (90, 300)):
        assert autotune.load(values, 2).reading.endswith("euclidean, unscaled")


def test_plinks_columns_are_left_out(read):
    dosages = np.random.default_rng(0).integers(0, 3, (8, 20))
    lead = [(70 + k // 2, f"i{k}", 0, 0, 1 + k % 2, 1 + k // 4) for k in range(8)]
    header = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE", *(f"rs{k}_A" for k in range(20))]
    raw = text([header, *([*a, *b] for a, b in zip(lead, dosages, strict=True))], " ")
    assert np.array_equal(read(raw).matrix, squareform(pdist(dosages)))
    ped = text(
        (
            [*a, *" ".join(np.array(["A A", "G A", "G G"])[b]).split()]
            for a, b in zip(lead, dosages, strict=True)
        ),
        " ",
    )
    assert read(ped).labels == read(raw).labels == [f"i{k}" for k in range(8)]
    np.testing.assert_allclose(read(ped).matrix, squareform(pdist(dosages, "cityblock")) / 40)


@pytest.mark.parametrize("code", [-999, -9999, -999.9])
@pytest.mark.parametrize("low", [-20, 0])
def test_a_code_far_below_a_measure_is_a_gap(read, refusal, code, low):
    frame = pd.DataFrame(
        np.random.default_rng(0).uniform(low, 30, (12, 2)).round(1), columns=["heat", "rain"]
    )
    frame.loc[3, "heat"] = np.nan
    coded = frame.fillna(code).to_csv(index=False)
    assert np.array_equal(read(coded).matrix, read(frame.to_csv(index=False)).matrix)
    assert f"--missing={code} and --metric gower" in refusal(coded, metric="euclidean")


@pytest.mark.parametrize("code", [-9, -99, 99, 999])
def test_a_number_that_may_be_a_code_needs_a_flag(read, refusal, code):
    values = np.random.default_rng(0).uniform(0, 5, (12, 2)).round(1)
    values[[3, 7], 0] = code
    assert f'row 5, column "a": {code}, in 2 cells' in refusal(content := text([("a", "b"), *values]))
    assert "skipping 2 missing" in read(content, missing=code).reading
    assert np.array_equal(read(content, missing="none", scale="none").matrix, squareform(pdist(values)))


@pytest.mark.parametrize("row", [0, 1])
def test_a_gap_in_a_triangles_first_rows_does_not_make_them_a_header(read, refusal, distances, row):
    def written(values, column):
        cells = np.where(np.tri(6, k=-1), "", values.astype(str))
        cells[row, column] = "n/a"
        return text([["", *NAMES], *labelled(cells)])

    assert np.array_equal(read(written(distances, row)).matrix, distances)
    assert "similarities" in refusal(written(100 - distances, row))
    assert f'row "{NAMES[row]}", column "eel": empty' in refusal(written(distances, 4))
