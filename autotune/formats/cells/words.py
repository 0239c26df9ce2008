"""What a single cell may be: a number, a gap, a date or a molecule. Nothing here needs Arrow."""

import re
from collections.abc import Sequence

MISSING = ("", "na", "n/a", "nan", "#n/a", "<na>")  # in any column
NO_NUMBER = (*MISSING, "null", "none", "nd", "n.a.", "n.d.", "-", "--", "–", "—", "?", ".")  # among numbers
FORMULA_ERROR = r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|WERT!|ZAHL!|NV\b|#+$)"
DATE = r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[a-z]{3})[-/.]\d\d(\d\d)?)([ t]\d\d?:.*)?"
BONDED_ATOM = r"[-=#$:/\\.(]*(?:\[[^]\s]+\]|Br|Cl|[BCNOPSFIbcnops*])(?:[-=#:/\\]?(?:\d|%\d\d))*\)*"
SMILES = re.compile(rf"(?:{BONDED_ATOM})++(?: \|.*)?")


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}})"
    return rf"^([+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)(e[+-]?\d+)?|[+-]?inf(inity)?)$"


NUMERALS = {".": _pattern(".", ","), ",": _pattern(",", ".")}  # by the decimal mark
ANY_NUMERAL = re.compile("|".join(NUMERALS.values()))


def is_numeral(cell: str) -> bool:
    """Whether a cell is a number, as a spreadsheet may show it."""
    return bool(ANY_NUMERAL.match(cell.lower().strip("$€£¥%() \xa0").replace("−", "-")))


def as_number(word: str) -> float | None:
    try:
        return None if "_" in word else float(word.replace(",", "."))
    except ValueError:
        return None


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 100


def is_smiles(cell: str) -> bool:
    """By its grammar, with each ring closed. Codes such as C12 are not."""
    if not SMILES.fullmatch(cell):
        return False
    rings = re.sub(r"\[[^]]*\]|\D", "", cell.partition(" ")[0])
    return not any(rings.count(digit) % 2 for digit in set(rings)) and not re.search(r"(\d)\1$", cell)


def are_smiles(cells: Sequence[str]) -> bool:
    """Whether a sample of a column holds molecules, and not alleles, grades or the codes of states."""
    organic = [cell for cell in cells if is_smiles(cell) and "c" in cell.lower()]
    telling = any(len(cell) > 2 and cell.strip("ABCGTN/") for cell in organic)
    return telling and len(organic) >= 0.6 * len(cells) and 2 * len(set(organic)) >= min(len(organic), 16)
