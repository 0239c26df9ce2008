"""Costs, features, settings, best-known values and lists are read as the items' table is."""

import io

import pandas as pd
import pytest

import autotune
from autotune.catalog.configurations import read_configurations
from autotune.catalog.parameter import read_parameter
from autotune.comparison.references import read_best_known
from autotune.selection.tables import read_table

FRAME = pd.DataFrame({"instance": ["Köln", "b", "c", "d"], "best_known": [697.5, 7309, 1200, 12.25]})
CLEAN = FRAME.to_csv(index=False, float_format="%g")
GERMAN = "instance;best_known\nKöln;697,5\nb;7.309\nc;1.200\nd;12,25\n"
FRAME.to_excel(BOOK := io.BytesIO(), index=False)
FORMS = {
    "german": GERMAN,
    "thousands": CLEAN.replace("7309", '"7,309"'),
    "title and note": f"Results of May\n\n{CLEAN}\nSource: our own runs\n",
    "trailing commas": CLEAN.replace("\n", ",\r\n"),
    "empty rows": CLEAN.replace("\n", "\n,\n"),
    "spaces": CLEAN.replace(",", "   "),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "names last": FRAME.iloc[:, ::-1].to_csv(index=False),
    "workbook": BOOK.getvalue(),
    "parquet": FRAME.to_parquet(),
}
READERS = {
    "learn": lambda path, **text: [
        (k, *row.values())
        for k, row in zip(
            FRAME["instance"], read_table(path, "", **text).features_of(list(FRAME["instance"])), strict=True
        )
    ],
    "start": lambda path, **text: [
        (x["instance"], float(x["best_known"])) for _, x in read_configurations(path, **text)
    ],
    "best known": lambda path, **text: [(each.name, each.value) for each in read_best_known(path, **text)],
}
ROWS = list(FRAME.itertuples(index=False, name=None))
SITES = pd.DataFrame(
    {"site": ["Ghent", "Paris, FR", "=Oslo", "Le Mans", "Graz", "Brno"], "x": [0, 1, 3, 6, 10, 15.5]}
)


def saved(tmp_path, content):
    (path := tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_rows(tmp_path, reader, form):
    assert READERS[reader](saved(tmp_path, FORMS[form])) == ROWS


@pytest.mark.parametrize("reader", READERS)
def test_the_encoding_and_the_decimal_mark_can_be_named(tmp_path, reader):
    path = saved(tmp_path, GERMAN.replace(",5", "").replace(",25", "").encode("cp1252"))
    with pytest.raises(autotune.InputError, match=r"line 2: .*--encoding"):
        READERS[reader](path)
    with pytest.raises(autotune.InputError, match="--decimal"):
        READERS[reader](path, encoding="cp1252")
    assert READERS[reader](path, encoding="cp1252", decimal=",")[:2] == [("Köln", 697), ("b", 7309)]


@pytest.mark.parametrize("delimiter", ", ")
def test_no_row_of_settings_is_dropped(tmp_path, delimiter):
    rows = [["#DIV/0!", "none"], ["0.5", "100"], ["0.25", "50"], ["mean", "3"]]
    path = saved(tmp_path, "\n".join(map(delimiter.join, [["x", "restart"], *rows])))
    assert [list(row.values()) for _, row in read_configurations(path)] == rows


def test_iraces_comments_may_have_any_encoding(tmp_path):
    path = saved(tmp_path, "# López\nx y\n1 2\n".encode("latin-1"))
    assert read_configurations(path, "replace")[0][1] == {"x": "1", "y": "2"}


def test_iraces_table_may_mix_tabs_and_spaces(tmp_path):
    path = saved(tmp_path, "## a comment\nx\tkinds  depth #why\n1 0.5\t'a,b' NA\n2 0.7\t\"c d\" 007\n")
    assert [row for _, row in read_configurations(path)] == [
        {"x": "0.5", "kinds": "a,b"},
        {"x": "0.7", "kinds": "c d", "depth": "007"},
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Paris, FR\n\nGraz\n",
        'site\n"Paris, FR"\nGraz',
        "site;note\nParis, FR;x\nGraz;y\n",
        '"Paris, FR",\nGraz,\n',
    ],
)
def test_a_list_of_items(tmp_path, content):
    assert autotune.score(SITES, saved(tmp_path, content)).indices == [1, 4]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
@pytest.mark.parametrize("nearest", [False, True])
@pytest.mark.parametrize(
    "data", [SITES, SITES[["x"]].to_numpy(), SITES.set_index("site")], ids=["frame", "array", "index"]
)
def test_what_out_wrote_can_be_passed_back(tmp_path, name, nearest, data):
    result = autotune.solve(data, 3, include=[2], out=tmp_path / name, nearest=nearest)
    assert autotune.score(data, f"@{tmp_path / name}").indices == result.indices


def grouped(tmp_path, content):
    """Which items are in the group a."""
    groups = {"class": saved(tmp_path, content)}
    return autotune.solve(SITES, 2, groups=groups, quota={"class": {"a": (2, 2)}}).indices


@pytest.mark.parametrize(
    "content",
    [
        "b\nb\na\nb\na\nb\n",
        "b\n\nb\n\na\n\nb\n\na\n\nb\n",
        "kind\nb\nb\na\nb\na\nb\n",
        "class\nb\n\na\nb\na\nb\n",
        "class\nb\nb\na\nb\na\n\n",
        "b\n\na\nb\na\nb\n",
        SITES.assign(x=list("bbabab"))[::-1].to_csv(index=False),
    ],
)
def test_groups_stay_with_their_items(tmp_path, content):
    assert grouped(tmp_path, content) == [2, 4]


@pytest.mark.parametrize("content", ["kind\nb\n\na\nb\na\nb\n", "class\nb\na\nb\na\nb\n"])
def test_groups_that_may_be_shifted_are_refused(tmp_path, content):
    with pytest.raises(autotune.InputError, match='header "class"'):
        grouped(tmp_path, content)


def test_a_bonus_may_have_a_header_and_decimal_commas(tmp_path):
    result = autotune.solve(SITES, 2, bonus=saved(tmp_path, "score\n0\n0\n90,5\n0\n0\n0\n"))
    assert (result.indices, result.value) == ([2, 5], 12.5 + 90.5)


@pytest.mark.parametrize("cell", ["about 3", "#DIV/0!"])
def test_a_stray_word_does_not_make_a_feature_a_category(tmp_path, cell):
    table = read_table(saved(tmp_path, f"instance,size\na,1\nb,2\nc,{cell}\nd,4\ne,5\n"), "features")
    with pytest.raises(autotune.InputError, match=f'size of c is "{cell}"'):
        table.features_of(list("abcde"))


def test_a_study_that_records_no_encoding_can_be_given_one(tmp_path):
    test = saved(tmp_path, GERMAN)
    autotune.tune(
        SITES, test=test, m=2, solvers="tabu", iterations=5, runs=2, out=tmp_path / "study", progress=False
    )
    saved(tmp_path, GERMAN.encode("cp1252"))
    with pytest.raises(autotune.InputError, match="--encoding"):
        autotune.compare(tmp_path / "study")
    runs = autotune.compare(tmp_path / "study", seeds=1, ablation=0, encoding="cp1252", progress=False).runs
    assert set(runs["value"]) == {7309 - 12.25}


def test_a_switch_is_read_as_pandas_and_spreadsheets_write_it(tmp_path):
    switch = read_parameter("on", {"type": "choice", "values": [True, False]}, "space")
    rows = read_configurations(saved(tmp_path, "on,x\nTrue,1\nFALSE,2\n"))
    assert [switch.check(row["on"], place) for place, row in rows] == [True, False]
