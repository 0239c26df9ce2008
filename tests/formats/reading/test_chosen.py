import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

import autotune
from autotune.formats.chosen import write_chosen

TABLE = 'code,=note,x,y\n007,=1+1,-1.50,2\n010,@SUM(A1),3.25,1e3\n1E5,"-2+3, or so",4,5\n042,+cmd|x,7,8\n'


def rows_of(path, **options):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file, **options))


@pytest.mark.parametrize(("name", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_text_files_keep_values_as_written_and_start_no_formula(read, tmp_path, name, delimiter):
    write_chosen(read(TABLE), [0, 1, 2], tmp_path / name)
    assert rows_of(tmp_path / name, delimiter=delimiter) == [
        ["code", "'=note", "x", "y"],
        ["007", "'=1+1", "-1.50", "2"],
        ["010", "'@SUM(A1)", "3.25", "1e3"],
        ["1E5", "'-2+3, or so", "4", "5"],
    ]


def test_a_workbook_has_text_cells_for_text_and_numbers_for_measures(read, tmp_path):
    write_chosen(read(TABLE), [0, 2], tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows)
    assert [[cell.value for cell in row] for row in rows] == [
        ["code", "=note", "x", "y"],
        ["007", "=1+1", -1.5, 2],
        ["1E5", "-2+3, or so", 4, 5],
    ]
    assert {cell.data_type for row in rows for cell in row[:2]} == {"s"}


def test_parquet_keeps_text_untouched(read, tmp_path):
    write_chosen(read(TABLE), [0, 3], tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet").to_numpy().tolist() == [
        ["007", "=1+1", -1.5, 2],
        ["042", "+cmd|x", 7, 8],
    ]


def test_a_frame_brings_its_index_and_gaps(tmp_path):
    frame = pd.DataFrame({"x": [1.5, 2, 4], "note": ["a", None, "c"]}, index=pd.Index([9, 4, 7], name="plot"))
    write_chosen(autotune.load(frame, 2), np.array([1, 2]), tmp_path / "out.csv")
    assert rows_of(tmp_path / "out.csv") == [["plot", "x", "note"], ["4", "2.0", ""], ["7", "4.0", "c"]]


def test_distances_give_positions_and_labels(read, tmp_path):
    write_chosen(read("3\nape 0 1 2\nbee 1 0 3\n=cat 2 3 0\n"), [1, 2], tmp_path / "out.csv")
    assert rows_of(tmp_path / "out.csv") == [["index", "label"], ["1", "bee"], ["2", "'=cat"]]


@pytest.mark.parametrize("name", ["out.xls", "nowhere/out.csv"])
def test_a_file_that_cannot_be_written_is_an_input_error(read, tmp_path, name):
    with pytest.raises(autotune.InputError, match="cannot be written"):
        write_chosen(read(TABLE), [0, 1], tmp_path / name)
