import numpy as np
import pytest

TAXA = (
    "#nexus\n[a [nested]\ncomment; here]\nBEGIN TAXA; DIMENSIONS NTAX = 3; TAXLABELS a 'b''s [x]' c; END;\n"
)
B = "'b''s [x]'"
MATRICES = {
    "": f"a 0\n{B} 1 0\n[3] c 2\n 3.5 0",
    "NO DIAGONAL LABELS = LEFT": f"a {B} 1 c 2 3.5",
    "labels=no triangle=both": "0 1 2\n1 0 3.5\n2 3.5 0",
    "nolabels nodiagonal triangle=upper": "1 2\n3.5",
    "triangle=both nodiagonal": f"a 1 2\n{B} 1 3.5\nc 2 3.5",
    "triangle=both missing=x": f"a 0 X 2\n{B} 1 0 3.5\nc 2 x 0",
    "interleave": f"a 0\n{B} 1 0\nc 2 3.5\n\nc 0",
    "interleave triangle=upper": f"a 0 1\n{B} 0\n\na 2\n{B} 3.5\nc 0",
}


def nexus(settings, matrix):
    return f"{TAXA}BEGIN DISTANCES;\nFORMAT {settings};\nMATRIX\n{matrix};\nEND;\n"


@pytest.mark.parametrize("settings", MATRICES)
def test_every_layout(read, settings):
    instance = read(nexus(settings, MATRICES[settings]) + "begin trees; tree t = (a,c); end;\n")
    assert np.array_equal(instance.matrix, [[0, 1, 2], [1, 0, 3.5], [2, 3.5, 0]])
    assert instance.labels == ["a", "b's [x]", "c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nexus("", "a 0\nb ? 0\nc 2 3 0"), 'line 9: "?" in the row "b" marks a missing distance'),
        (nexus("", "a 0\nb -1 0\nc 2 3 0"), "line 9: -1 between"),
        (nexus("", "a\nb 1\nc 2 3"), "line 9"),
        (nexus("", "a 0\nb 1 0"), "ends after 2 rows"),
        (nexus("", "a 0\nb 1 0\nc 2 3 0\nd 1 1 1 0"), "goes past NTAX = 3"),
        (nexus("", "a 0\nb 1 0\nc 2 3 0")[:-8], "cut off"),
        (nexus("", "a 0\nb 1 0\nc 2 3 0") * 2, "a second matrix"),
        (nexus("triangle=both", "a 0 1 2\nb 9 0 3\nc 2 3 0"), "not symmetric"),
        (TAXA + "begin characters; matrix a AC b AG c GG; end;", "no DISTANCES block"),
        (TAXA + "[open", "line 5: a comment is not closed"),
    ],
)
def test_damage_is_named(refusal, text, message):
    assert message in refusal(text)
