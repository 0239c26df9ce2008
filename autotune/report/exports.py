"""A table as CSV, Markdown, LaTeX or plain text. In each, a user's text stays text."""

import re
from collections.abc import Callable, Collection

import pandas as pd
from pylatexenc.latexencode import (
    RULE_DICT,
    RULE_REGEX,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from autotune.formats.chosen import escape_formula
from autotune.text import one_line

# The signs that pdflatex sets with no package: most Latin and Greek letters, dashes, quotes and some maths.
IN_TEX_FONTS = re.compile(r"(?![«»ÐÞðþĄąĐđĘęĮįŉŊŋŲųΐ])[ -žΆ-ώ–—‘’“”†…→∞≤≥]")
COMMANDS = {code: tex for code, tex in get_builtin_uni2latex_dict().items() if IN_TEX_FONTS.match(chr(code))}
# At the start of a row, [ and * would be options of the \\ before them.
COMMANDS |= str.maketrans({"[": "{[}", "*": "{*}", "|": r"\textbar", "`": r"\textasciigrave"})
LATEX = UnicodeToLatexEncoder(
    conversion_rules=[
        UnicodeToLatexConversionRule(RULE_REGEX, [(re.compile("-(?=-)"), "-{}")]),  # a user's -- is no dash
        UnicodeToLatexConversionRule(RULE_DICT, COMMANDS),
    ],
    unknown_char_policy=lambda sign: rf"\textless{{}}U+{ord(sign):04X}\textgreater{{}}",
    unknown_char_warning=False,
)


class Bold(str):
    """A cell to highlight."""


def as_csv(table: pd.DataFrame) -> str:
    """An apostrophe leads any text that a spreadsheet would take for a formula."""
    safe = table.map(lambda cell: escape_formula(one_line(cell)) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, lineterminator="\n")


def as_markdown(cells: pd.DataFrame, left: int) -> str:
    """The first `left` columns are words; the others are numbers, and align to the right."""

    def escaped(cell: str) -> str:
        return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", cell).replace("&", "&amp;").replace("<", "&lt;")

    header, *rows = _escaped_rows(cells, escaped, "**{}**")
    rule = [":--"] * left + ["--:"] * (len(header) - left)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def as_latex(cells: pd.DataFrame, left: int, rules: Collection[int] = ()) -> str:
    """A tabular for the booktabs package, with a rule above each of the rows `rules`."""
    rows = _escaped_rows(cells, LATEX.unicode_to_latex, "\\textbf{{{}}}")
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    body = [line for place, row in enumerate(body) for line in [r"\midrule"] * (place in rules) + [row]]
    start = rf"\begin{{tabular}}{{{'l' * left:r<{cells.shape[1]}}}}"
    return "\n".join([start, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def as_text(cells: pd.DataFrame, left: int) -> str:
    rows = _escaped_rows(cells, str, "{}")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{{:{'<' if place < left else '>'}{width}}}" for place, width in enumerate(widths)]
    return "\n".join("  ".join(forms).format(*row).rstrip() for row in rows)


def _escaped_rows(cells: pd.DataFrame, escaped: Callable[[str], str], bold: str) -> list[list[str]]:
    return [
        [(bold if isinstance(cell, Bold) else "{}").format(escaped(one_line(cell))) for cell in row]
        for row in (cells.columns, *cells.to_numpy())
    ]
