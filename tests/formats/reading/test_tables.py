import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import autotune

NAMES = ["Ghent", "Liège", "Le Mans", "Oslo", "Århus"]
VALUES = np.array([[812.5, 7.1], [1250.25, 6.2], [640, 5.9], [763, -4.5], [1722.75, 8]])
SITES = "site,rainfall,ph\n" + "".join(
    f"{name},{a:g},{b:g}\n" for name, (a, b) in zip(NAMES, VALUES, strict=True)
)
STANDARD = squareform(pdist(VALUES / VALUES.std(axis=0)))
GERMAN = SITES.replace(",", ";").replace(".", ",")
SAVED_FORMS = {
    "plain": SITES,
    "tabs": SITES.replace(",", "\t"),
    "spaces": SITES.replace(",", "  ").replace("Le Mans", '"Le Mans"'),
    "decimal commas": GERMAN,
    "decimal commas, tabs": GERMAN.replace(";", "\t"),
    "thousands": SITES.replace("1250.25", '"1,250.25"'),
    "thousands, decimal commas": GERMAN.replace("1250", "1.250").replace("1722", "1\xa0722"),
    "signs": SITES.replace("-4.5", "−4.5").replace("640", "€640"),
    "bom": SITES.encode("utf-8-sig"),
    "utf-16": SITES.replace(",", "\t").encode("utf-16"),
    "windows": GERMAN.replace("\n", "\r\n"),
    "old mac": SITES.replace("\n", "\r"),
    "title": "Survey, spring 2024\n\n" + SITES,
    "title with two commas": "Survey, 2024, north\n" + SITES,
    "single quotes": SITES.replace("site,rainfall,ph", "'site','rainfall','ph'").replace("Oslo", "'Oslo'"),
    "padded title": "Survey;;\n;;\n" + GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "empty rows": SITES.replace("\n", "\n,,\n\n"),
    "stray spaces": SITES.replace(",", " , ").replace("\n", " \n"),
    "empty columns": SITES.replace("\n", ",,\n"),
    "units": SITES.replace("ph\n", "ph\n,mm,-\n"),
    "total and note": SITES + "Total,5188.5,22.7\n\nSource: the survey\n",
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_forms_that_spreadsheets_save(read, form):
    instance = read(SAVED_FORMS[form])
    assert instance.labels == NAMES
    np.testing.assert_allclose(instance.matrix, STANDARD)


@pytest.mark.parametrize("save", [pd.DataFrame.to_excel, pd.DataFrame.to_parquet])
def test_excel_and_parquet(read, refusal, save):
    save(pd.read_csv(io.StringIO(SITES)), content := io.BytesIO(), index=False)
    instance = read(content.getvalue())
    assert instance.labels == NAMES
    np.testing.assert_allclose(instance.matrix, STANDARD)
    assert "input.csv" in refusal(content.getvalue()[:-40])


def test_the_reading_names_items_columns_metric_and_scaling(read):
    assert read(SITES, drop="ph").reading == (
        'input.csv: 5 items, labelled by "site"; 1 column (rainfall); euclidean, unscaled; left out: ph'
    )
    assert "scaled to unit standard deviation" in read(SITES).reading


def test_flags_override_the_defaults(read):
    np.testing.assert_allclose(read(SITES, scale="none").matrix, squareform(pdist(VALUES)))
    np.testing.assert_allclose(read(SITES, metric="manhattan").matrix, squareform(pdist(VALUES, "cityblock")))
    np.testing.assert_allclose(
        read(SITES, scale="range").matrix, squareform(pdist(VALUES / np.ptp(VALUES, 0)))
    )
    assert read(SITES, id="ph").labels == ["7.1", "6.2", "5.9", "-4.5", "8"]


def test_column_names_are_parted_by_commas_unless_they_hold_one(read, refusal):
    text = 'name,"mass, kg",a,b\np,1,10,100\nq,4,14,112\n'
    assert read(text, columns=["mass, kg,a"], scale="none").value([0, 1]) == 5
    assert read(text, drop=["a", "mass, kg"]).value([0, 1]) == 12
    assert 'no column "mas". Did you mean' in refusal(SITES.replace("ph", "mass"), columns="rainfall,mas")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("", [0, 1, 2, 3, 4]),
        ("rownames", [3, 8, 9, 20, 21]),
        ("Unnamed: 0", [3, 8, 9, 20, 21]),
        ("count", [1, 2, 3, 4, 5]),
        ("plant_id", [900, 900, 17, 55, 4]),
        ("SampleID", [900, 3, 17, 55, 4]),
        ("accession", [900, 3, 17, 55, 4]),
        *((name, [900, 3, 17, 55, 4]) for name in ("sample", "CID", "SampleNo", "barcode", "PubChem CID")),
        ("accession", [900, 3, 17, 55, 3]),
        ("postal", ["00900", "00003", "01700", "55000", "40000"]),
    ],
)
def test_a_row_number_or_an_id_is_never_a_feature(read, name, cells):
    text = "".join(f"{cell},{line}\n" for cell, line in zip([name, *cells], SITES.splitlines(), strict=True))
    np.testing.assert_allclose(read(text).matrix, STANDARD)


@pytest.mark.parametrize("name", ["acid", "humid", "width", "lipid", "year"])
def test_a_measure_is_not_taken_for_an_id(read, name):
    assert read(f"{name},y\n1990,0\n1993,4\n1992,1\n").value([0, 1]) == 5


def test_bare_numbers_are_used_as_they_are(read):
    instance = read("".join(f"{a},{b}\n" for a, b in VALUES))
    np.testing.assert_allclose(instance.matrix, squareform(pdist(VALUES)))
    assert instance.labels is None
    assert read("country,1990,2000\nPeru,1,2\nChad,4,6\n").value([0, 1]) == 5
    assert read(pd.DataFrame(VALUES).to_csv(index=False)).n == 5


def test_mixed_columns_get_gower_which_skips_gaps(read):
    instance = read("name,height,colour\na,10,red\nb,30,red\nc,,blue\nd,50,blue\n")
    assert instance.matrix[0].tolist() == [0, (0.5 + 0) / 2, 1, 1]
    assert instance.value([2, 3]) == 0
    assert "gower" in instance.reading


def test_a_named_metric_takes_the_columns_that_it_can_measure(read):
    truths = "name,a,b\np,TRUE,no\nq,FALSE,no\nr,TRUE,yes\n"
    assert read(truths, metric="jaccard").matrix[0].tolist() == [0, 1, 0.5]
    frame = pd.DataFrame({"height": [0, 1, 4], "colour": ["red", "green", "blue"]})
    assert autotune.load(frame, 2, metric="gower").value([0, 1]) == (0.25 + 1) / 2


def test_three_decimals_are_not_taken_for_thousands(read):
    assert read("name;mass\na;1.250\nb;2.500\nc;€0.300\n").value([0, 1]) == 1.25
    assert read("name,mass\na,1.250\nb,2.500\nc,3.125\n").value([0, 1]) == 1.25
    pd.DataFrame({"x": [1.125, 4.125], "y": ["0,5", "4,5"]}).to_excel(book := io.BytesIO(), index=False)
    assert read(book.getvalue()).value([0, 1]) == 5


def test_one_column(read):
    assert read("mass\n1,5\n2,75\n3\n7,1\n").value([0, 1]) == 1.25
    assert read("name,step\n" + "".join(f"p{i},{i}\n" for i in range(6))).value([0, 5]) == 5
    assert autotune.load(pd.Series([1, 2, 4], index=list("abc")), 2).value([0, 2]) == 3


def test_core_hunters_rows_describe_the_columns(read):
    instance = read("ID,size,shape\nTYPE,RD,NI\nMIN,0,\n10,1.0,1\n11,2.0,9\n18,5.0,2\n")
    assert instance.labels == ["10", "11", "18"]
    assert instance.matrix[0].tolist() == [0, (0.25 + 1) / 2, 1]
    assert read("ID,NAME,m,m\nALLELE,,123,125\n1,a,0.0,1.0\n2,b,1.0,0.0\n3,c,0.5,0.5\n").n == 3


def test_latitude_and_longitude_are_found_by_name(read):
    quarter = pytest.approx(10_007.543, abs=0.001)
    assert read("city,lon,lat\na,0,0\nb,120,90\n").value([0, 1]) == quarter
    assert read("city,lon,size,lat\na,0,5,0\nb,120,9,90\n", metric="haversine").value([0, 1]) == quarter


def test_cells_may_hold_fingerprints_or_embeddings(read):
    bits = f"name,fp\na,{'0011' * 8}\nb,{'0110' * 8}\n"
    assert read(bits).value([0, 1]) == pytest.approx(2 / 3)
    frame = pd.DataFrame({"text": ["p", "q"], "embedding": [[0.0, 0.0], [3.0, 4.0]]})
    assert read(frame.to_parquet()).value([0, 1]) == 5


@pytest.mark.parametrize("cell", ["inf", "-Infinity", "6.2.1", "#DIV/0!"])
def test_a_bad_cell_is_named_by_its_label_and_column(refusal, cell):
    assert 'input.csv, row 3 ("Liège"), column "ph": ' in refusal(SITES.replace("6.2", cell))


def test_gaps_belong_to_the_data(read, refusal):
    assert "skipping 1 missing value;" in read(SITES.replace("6.2", "")).reading
    assert 'row 3 ("Liège"): all its measures are empty' in refusal(SITES.replace("1250.25,6.2", ","))
    gappy = SITES.replace("6.2", "").replace("640", "NA").replace("763", "")
    assert "gower, scaled to 0..1, skipping 3 missing values" in read(gappy).reading
    assert "row 3" in refusal(gappy, metric="euclidean")
    assert "infinite" in refusal(gappy.replace("7.1", "inf"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SITES.replace("Le Mans", "Mans, Le"), "row 4"),
        (SITES.replace("Le Mans", '"Le Mans'), "row 4"),
        (SITES[:-6], "row 6"),
        ("site,rainfall\n", "no rows"),
        ("a,b\nx,y\nz,w\n", "no columns to measure"),
        ("name\tmass\na\t1,234\nb\t2,500\n", "--decimal point or --decimal comma"),
    ],
)
def test_broken_tables_are_refused(refusal, text, message):
    assert message in refusal(text)


def test_a_frame_is_left_unchanged_and_labelled_by_its_index():
    frame = pd.DataFrame(VALUES, index=[30, 10, 0, 40, 20], columns=["rainfall", "ph"]).assign(k=range(5))
    before = frame.copy()
    instance = autotune.load(frame, 2)
    np.testing.assert_allclose(instance.matrix, squareform(pdist(frame / frame.std(ddof=0))))
    assert instance.labels == [30, 10, 0, 40, 20]
    autotune.load(frame, 2, scale="standard")
    pd.testing.assert_frame_equal(frame, before)
    assert not frame.attrs
    frame.loc[40, "ph"] = np.nan
    with pytest.raises(autotune.InputError, match=r'\("40"\), column "ph"'):
        autotune.load(frame, 2, metric="euclidean")


def test_a_frame_of_every_type_keeps_all_its_columns():
    frame = pd.DataFrame(
        {
            "id": [7, 8, 9, 10],
            "count": pd.array([0, None, 2, 4], dtype="Int64"),
            "kind": pd.Categorical([1, 5, 1, 9]),
            "wild": [True, False, True, True],
            "day": pd.date_range("2024-01-01", periods=4),
            "extra": [{"a": 1}, None, b"\xff", 2.5],
        }
    )
    instance = autotune.load(frame, 2, drop="extra")
    assert instance.labels == [7, 8, 9, 10]
    assert instance.value([0, 3]) == pytest.approx(2 / 3)
    assert list(instance.table.columns) == list(frame.columns)


def test_a_nul_byte_and_a_markdown_fence_are_named(read, refusal):
    assert "line 5: a NUL byte" in refusal(SITES.replace("Oslo", "Os\0lo"))
    assert "line 2: a Markdown code fence" in refusal(f"Here it is:\n```csv\n{SITES}```\n")
    assert "line 7: a Markdown code fence" in refusal(f"{SITES}```\n")
    assert read(SITES.replace("Ghent", '"Ghent\n```\n"')).n == 5


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Москва"), ("cp1250", "Łódź"), ("utf-16-le", "Łódź")]
)
def test_an_encoding_is_named_and_never_guessed(read, refusal, encoding, name):
    content = f"site,x\na,1\n{name},2\n"
    assert "--encoding" in refusal(content.encode(encoding))
    assert read(content.encode(encoding), encoding=encoding).labels == ["a", name]
    assert read(content.encode("utf-8-sig"), encoding=encoding).labels == ["a", name]
    assert "Unknown encoding" in refusal(content, encoding="hex")


def test_the_line_of_a_foreign_byte_is_named(refusal):
    assert "line 90007: bytes that are not UTF-8" in refusal(
        (SITES + "a,1,2\r\n" * 90_000).encode() + b"\xe8,1,2"
    )


@pytest.mark.parametrize("delimiter", ";\t,")
def test_points_that_may_mark_thousands_are_settled_or_refused(read, refusal, delimiter):
    towns = "name;pop;area\nA;950;15\nB;1.200;25\nC;12.500;35\n".replace(";", delimiter)
    assert "--decimal" in refusal(towns)
    assert read(towns, columns="pop", decimal="comma").value([0, 2]) == 11_550
    assert read(towns, columns="pop", decimal=".").value([0, 2]) == 937.5
    assert read(towns.replace("35", '"3,5"'), columns="pop").value([0, 2]) == 11_550
    assert read(towns.replace("35", "3.5"), columns="pop").value([0, 2]) == 937.5


def test_one_number_with_thousands_among_many_is_noticed(refusal):
    rows = [f"t{k};{'1.200' if k == 333 else k + 2}" for k in range(900)]
    assert 'row 335 ("t333")' in refusal("\n".join(["name;pop", *rows]))


def test_a_formula_needs_its_stored_value(read, refusal):
    frame = pd.read_csv(io.StringIO(SITES)).assign(twice=[f"=B{row}*2" for row in range(2, 7)])
    frame.to_excel(book := io.BytesIO(), index=False)
    assert "cell D2: a formula with no stored value" in refusal(book.getvalue())
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(computed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = re.sub(rb"(<f>B(\d)\*2</f>)<v ?(/>|></v>)", rb"\1<v>\2</v>", old.read(name))
            new.writestr(
                name, re.sub(rb'<c r="D4".*?</c>', b'<c r="D4" t="str"><f>""</f><v></v></c>', content)
            )
    instance = read(computed.getvalue(), drop="rainfall")
    assert instance.table["twice"].tolist() == [2, 3, None, 5, 6]


def test_comments_are_not_items_but_errors_of_formulas_are(read, refusal):
    assert read(SITES.replace("Oslo", "# checked in May\nOslo")).labels == NAMES
    assert '"#DIV/0!" is not a number' in refusal("x y\n1.5 2\n2.5 3\n#DIV/0! 4\n3.5 1\n4.5 1\n")
    assert '"unknown" is not a number' in refusal(SITES.replace("812.5,7.1", "unknown,unknown"))


def test_long_numbers_that_may_be_ids_need_a_flag(read, refusal):
    rng = np.random.default_rng(0)
    content = pd.DataFrame({"tag": rng.integers(10**6, 10**7, 12), "x": np.arange(12) / 2}).to_csv(
        index=False
    )
    assert '--id "tag"' in refusal(content)
    assert read(content, id="tag").value([0, 4]) == 2
