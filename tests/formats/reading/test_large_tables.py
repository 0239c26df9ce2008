"""Wide tables, blank lines, Parquet's parts, and limits that count bytes."""

import gzip
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.spatial.distance import pdist, squareform

import autotune
from autotune.formats import source
from autotune.formats.cells import grid, parquet
from autotune.formats.folders import instance_files
from autotune.formats.tables import columns

POINTS = pd.DataFrame({"name": [f"p{k}" for k in range(24)], "x": np.arange(24) ** 1.5, "y": 0.5})


@pytest.mark.parametrize("block_cells", [100, 1 << 20])
def test_a_wide_table_of_every_kind_of_column(read, monkeypatch, block_cells):
    monkeypatch.setattr(columns, "BLOCK_CELLS", block_cells)
    rng = np.random.default_rng(0)
    digits, reals = rng.integers(0, 3, (14, 300)), rng.random((14, 20)).round(2)
    calls = rng.choice(["AA", "AG", "GG"], (14, 40))
    reals[3, ::2] = np.nan
    parts = [digits[:, :200], reals, calls, digits[:, 200:]]
    frame = pd.concat(map(pd.DataFrame, parts), axis=1, ignore_index=True).add_prefix("m")
    frame.insert(0, "name", list("abcdefghijklmn"))
    numbers = np.hstack([digits, reals])
    numbers /= np.nanmax(numbers, axis=0) - np.nanmin(numbers, axis=0)
    truth = np.nanmean(np.dstack([np.abs(numbers[:, None] - numbers), calls[:, None] != calls]), axis=2)
    written = frame.to_csv(index=False, na_rep="NA")
    for instance in read(written), read(frame.to_parquet()), autotune.load(frame, 2):
        np.testing.assert_allclose(instance.matrix, truth)
        assert instance.labels == list(frame["name"])
    assert read(written).table.to_csv(index=False) == written


def test_a_bad_cell_in_a_wide_table_is_named(refusal):
    cells = pd.DataFrame(np.random.default_rng(0).integers(0, 2, (9, 400)), dtype=object).add_prefix("m")
    cells.loc[5, "m333"] = "x"
    assert 'row 7, column "m333": "x" is not a number' in refusal(cells.to_csv(index=False))


def test_the_limit_on_a_text_table_counts_bytes(read, refusal, monkeypatch):
    monkeypatch.setattr(grid, "POINT_BYTE_LIMIT", 200_000)
    bits = pd.DataFrame(np.random.default_rng(0).integers(0, 2, (50, 512))).add_prefix("b")
    np.testing.assert_allclose(read(bits.to_csv(index=False)).matrix, squareform(pdist(bits, "jaccard")))
    assert "past the limit" in refusal((bits + 0.25).to_csv(index=False))


@pytest.mark.parametrize("blank", ["\n", " \r\n", ",,,,,,,\n"])
def test_blank_lines_are_not_rows(read, refusal, monkeypatch, blank):
    monkeypatch.setattr(grid, "POINT_LIMIT", 50)
    rows = ["a,b,c,d,e,f,g,h\n", "0,0,0,0,0,0,0,0\n", "3,4,0,0,0,0,0,0\n", "1,1,1,1,1,1,1,1\n"]
    for count in 100, 30_000:
        content = "".join(blank * count + row for row in rows)
        assert read(gzip.compress(content.encode()), scale="none").value([0, 1]) == 5
        assert f"row {3 * count + 3}, " in refusal(content.replace("3,4", "3,inf"))
    assert "rows are past the limit of 50" in refusal("".join(rows) + rows[-1] * 70)


def test_many_blank_lines_among_pairs(read, refusal):
    content = "3 2\n0 1 1\n0 2 2\n1 2 3\n".replace("\n", "\n" * 70_000)
    assert read(content).value([0, 1, 2]) == 6
    assert "line 210001" in refusal(content.replace("1 2 3", "1 2 x"))
    assert "empty" in refusal("\n" * 70_000)


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("a" * 20_000, {}),
        (["a" * 20_000], {}),
        ({"note": "a" * 20_000}, {}),
        ("a" * 20_000, {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}),
    ],
    ids=["text", "list", "struct", "delta"],
)
def test_repeated_text_in_parquet_counts_in_full(read, refusal, monkeypatch, cell, options):
    pq.write_table(pa.table({"x": np.arange(200) / 2, "note": [cell] * 200}), file := io.BytesIO(), **options)
    monkeypatch.setattr(parquet, "BYTE_LIMIT", 8 << 20)
    assert read(file.getvalue()).value([0, 1]) == 0.5
    monkeypatch.setattr(parquet, "BYTE_LIMIT", 2 << 20)
    assert 'column "note' in refusal(file.getvalue())


def test_a_folder_of_parquet_parts_is_one_table(tmp_path, read):
    (folder := tmp_path / "sets" / "points").mkdir(parents=True)
    for part in range(12):
        POINTS[2 * part : 2 * part + 2].reset_index(drop=True).to_parquet(folder / f"part.{part}.parquet")
    (folder / "_SUCCESS").touch()
    instance = autotune.load(folder, 2)
    assert instance.labels == list(POINTS["name"])
    assert instance.fingerprint == read(POINTS.to_parquet()).fingerprint
    assert instance_files([folder]) == instance_files([folder.parent]) == [folder]
    POINTS.assign(z=1).to_parquet(folder / "part.12.parquet")
    with pytest.raises(autotune.InputError, match='has a column "z"'):
        autotune.load(folder, 2)
    (folder / "part.12.parquet").write_bytes(b"PAR1")
    with pytest.raises(autotune.InputError, match=r"part\.12\.parquet: not a readable"):
        autotune.load(folder, 2)


def test_partitions_become_a_column(tmp_path):
    POINTS.assign(region=["far north", "south"] * 12).to_parquet(tmp_path / "set", partition_cols=["region"])
    table = autotune.load(tmp_path / "set", 2).table.set_index("name")
    assert (len(table), table.loc["p4", "region"], table.loc["p5", "region"]) == (24, "far north", "south")


def test_parquet_files_with_names_of_their_own_are_separate_instances(tmp_path):
    for name in "ab":
        POINTS.to_parquet(tmp_path / f"{name}.parquet")
    assert [file.name for file in instance_files([tmp_path])] == ["a.parquet", "b.parquet"]


def test_long_rows_of_genotypes_have_exact_distances():
    rng = np.random.default_rng(0)
    dosages = rng.integers(0, 3, (20, 1500)).astype(float)
    assert np.array_equal(
        autotune.load(dosages, 2, metric="hamming").matrix, squareform(pdist(dosages, "hamming"))
    )
    dosages[2:][rng.random((18, 1500)) < 0.1], dosages[:2] = np.nan, [[0], [2]]
    truth = np.nanmean(np.abs(dosages[:, None] - dosages) / 2, axis=2)
    assert np.array_equal(autotune.load(dosages, 2, metric="gower").matrix, truth)


def test_a_delta_lake_table_is_refused(tmp_path):
    (tmp_path / "lake" / "_delta_log").mkdir(parents=True)
    for part in range(2):
        POINTS.to_parquet(tmp_path / "lake" / f"part-0000{part}-c000.snappy.parquet")
    for attempt in lambda: autotune.load(tmp_path / "lake", 2), lambda: instance_files([tmp_path]):
        with pytest.raises(autotune.InputError, match=r"Delta Lake.*deleted rows"):
            attempt()


def test_rows_and_quoted_cells_may_span_the_pieces_of_a_file(read, monkeypatch):
    frame = POINTS.assign(name=[f'p{k}\n"ä", z' if k % 7 == 0 else f"p{k}" for k in range(24)])
    for piece in 7, 64:
        monkeypatch.setattr(source, "PIECE", piece)
        instance = read(frame.to_csv(index=False, lineterminator="\r\n"))
        assert (instance.labels, instance.value([1, 4])) == (list(frame["name"]), 7)
