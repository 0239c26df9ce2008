import csv
import html
import io
import re
import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from autotune.report.exports import Bold, as_csv, as_latex, as_markdown, as_text


def test_a_spreadsheet_finds_no_formula_and_negative_numbers_stay_numbers():
    table = pd.DataFrame({"name": ["=1+1", "@a", "\r-x", 'a,"b"', None], "value": [-1.5, 2, 3, 4, 5]})
    rows = list(csv.reader(io.StringIO(as_csv(table))))
    assert [row[0] for row in rows[1:]] == ["'=1+1", "'@a", "' -x", 'a,"b"', ""]
    assert rows[1][1] == "-1.5"


@given(st.text("a\\`*_[]()|~$&<>;#!", min_size=1))
def test_markdown_renders_any_name_as_itself(name):
    page = MarkdownIt().enable(["table", "strikethrough"]).render(as_markdown(pd.DataFrame({"n": [name]}), 1))
    assert list(map(html.unescape, re.findall(r"<td[^>]*>([^<]*)</td>", page))) == [name]


def test_latex_escapes_names_and_highlights():
    cells = pd.DataFrame({"name": [r"[a]_1 & 50% $x^2$ \b{c}"], "best": [Bold("7")]}, dtype=object)
    lines = as_latex(cells, 1).splitlines()
    assert lines[0] == r"\begin{tabular}{lr}"
    assert lines[4] == r"{[}a]\_1 \& 50\% \$x{\textasciicircum}2\$ {\textbackslash}b\{c\} & \textbf{7} \\"


def test_text_aligns_and_keeps_a_row_on_one_line():
    assert as_text(pd.DataFrame({"a": ["x\ny"], "count": ["7"]}), 1) == "a    count\nx y      7"


def test_latex_spells_greek_accents_and_other_scripts_in_ascii():
    names = ["α.txt", "Marti\u0301 Čech", "東", "a---b", "1–2"]
    assert as_latex(pd.DataFrame({"name": names}), 1, [4]).splitlines()[4:10] == [
        r"\ensuremath{\alpha}.txt \\",
        r"Mart{\'\i} \v{C}ech \\",
        r"\textless{}U+6771\textgreater{} \\",
        r"a-{}-{}-b \\",
        r"\midrule",
        r"1{\textendash}2 \\",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_pdflatex_sets_every_sign(tmp_path):
    signs = [*map(chr, range(0x500)), *map(chr, range(0x1E00, 0x2300)), *"東🙂\udc80"]
    names = ["".join(signs[start : start + 8]) for start in range(0, len(signs), 8)] + signs[32:127]
    cells = pd.DataFrame({"[α]": names, "*": list(map(Bold, names))}, dtype=object)
    table = as_latex(cells, 1, range(0, len(names), 2))
    preamble = r"\documentclass{article}\usepackage{booktabs}\tracinglostchars=3\begin{document}"
    (tmp_path / "paper.tex").write_text(preamble + table + r"\end{document}", encoding="ascii")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-600:]
