"""TSPLIB files, with the distances that Reinelt (1995) defines for them."""

import re
from array import array
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from autotune.errors import InputError, suggest
from autotune.formats.arrays.dense import read_points, read_square
from autotune.formats.cells.words import is_count
from autotune.formats.items import Items, numbered
from autotune.formats.named.number_lines import number
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import check_matrix_size, check_point_size
from autotune.problem.matrices import from_triangle
from autotune.problem.metrics import ColumnSum, Metric, on_sphere
from autotune.problem.points import Points
from autotune.text import quoted

KEY = re.compile(r"(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE) ?:")
GEO_RADIUS = 6378.388  # km

# Each triangular format as (lower, diagonal). One triangle's columns are the other's rows.
TRIANGLES = {
    f"{half}{'_DIAG' * diagonal}_{way}": ((half == "LOWER") == (way == "ROW"), diagonal)
    for half, diagonal, way in product(("UPPER", "LOWER"), (False, True), ("ROW", "COL"))
}


def _rounded(distances: np.ndarray) -> np.ndarray:
    return np.floor(distances + 0.5)


def _rounded_root(squares: np.ndarray) -> np.ndarray:
    return _rounded(np.sqrt(squares))


def _ceiling_root(squares: np.ndarray) -> np.ndarray:
    return np.ceil(np.sqrt(squares))


def _pseudo_euclidean(squares: np.ndarray) -> np.ndarray:
    return _ceiling_root(squares / 10)


def _rounded_maximum(a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    return _rounded(np.abs(a[:, None] - b).max(axis=2))


def _geographical(a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    latitude, longitude, node = np.abs(a[:, None] - b).transpose(2, 0, 1)
    across, along, mean = np.cos(longitude), np.cos(latitude), np.cos(a[:, :1] + b[:, 0])
    angle = np.arccos(np.clip(((1 + across) * along - (1 - across) * mean) / 2, -1, 1))
    return np.floor(GEO_RADIUS * angle + 1) * (node > 0)


def _rounded_arc(squares: np.ndarray) -> np.ndarray:
    return np.floor(2 * GEO_RADIUS * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1)) + 1)


def _on_sphere(radians: np.ndarray) -> np.ndarray:
    return on_sphere(np.degrees(radians[:, :2]))


def _degrees(points: np.ndarray) -> np.ndarray:
    """From DDD.MM, where 16.47 is 16 degrees and 47 minutes."""
    whole = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _radians(points: np.ndarray) -> np.ndarray:
    """With TSPLIB's own π. The node's number comes along: two nodes at one place are 1 apart."""
    return np.column_stack([3.141592 * _degrees(points) / 180, np.arange(len(points))])


METRICS = (
    *(Metric(f"EUC_{k}D", "sqeuclidean", _rounded_root, rounding=0.5) for k in (2, 3)),
    *(Metric(f"MAN_{k}D", "cityblock", _rounded, rounding=0.5) for k in (2, 3)),
    *(Metric(f"MAX_{k}D", "chebyshev", _rounded, formula=_rounded_maximum, rounding=None) for k in (2, 3)),
    Metric("CEIL_2D", "sqeuclidean", _ceiling_root, rounding=0.5),
    Metric("ATT", "sqeuclidean", _pseudo_euclidean, rounding=0.5),
    Metric("GEO", "sqeuclidean", _rounded_arc, _radians, _geographical, _on_sphere, rounding=None),
)
WEIGHTS = {metric.name: metric for metric in METRICS}


@dataclass
class Section:
    last_line: int
    values: array = field(default_factory=lambda: array("d"))


def recognises(source: Source) -> bool:
    keys = [bool(KEY.match(" ".join(words))) for _, words in source.head]
    return sum(keys) > 1 and keys[0]


def read_tsplib(source: Source, options: ReadOptions) -> Items:
    keys, sections = _parse(source)
    if not is_count(keys.get("DIMENSION", "")):
        raise InputError(f"{source}: no whole DIMENSION. Add a line such as DIMENSION: 52.")
    n, kind = int(keys["DIMENSION"]), keys.get("EDGE_WEIGHT_TYPE", "")
    if kind == "EXPLICIT":
        return _read_weights(source, sections, n, keys.get("EDGE_WEIGHT_FORMAT", ""), options)
    if kind not in WEIGHTS and not options.wants_points:
        raise InputError(
            f"{source}: EDGE_WEIGHT_TYPE {quoted(kind)} is not supported. Name a --metric instead."
        )
    check_point_size(n, 3, str(source))
    width = 4 if kind.endswith("3D") or keys.get("NODE_COORD_TYPE") == "THREED_COORDS" else 3
    nodes = _numbers(source, sections, "NODE_COORD_SECTION", n * width).reshape(n, width)
    labels = [f"{node:.15g}" for node in nodes[:, 0]]
    if options not in (ReadOptions(), ReadOptions(scale="none")):
        if kind != "GEO":
            return read_points(nodes[:, 1:], options, str(source), labels)
        return _read_places(nodes[:, 1:], options, str(source), labels)
    points = Points(WEIGHTS[kind].prepare(nodes[:, 1:].copy()), WEIGHTS[kind])
    return Items(points, f"{n} items; TSPLIB's {kind} distances, which are whole numbers, unscaled", labels)


def _read_places(points: np.ndarray, options: ReadOptions, place: str, labels: list[str]) -> Items:
    """GEO's coordinates for another metric, which expects decimal degrees."""
    if np.mean(np.abs(points) % 1 > 0.605) > 0.1:  # so many cannot be minutes
        return read_points(points, options, place, labels)
    items = read_points(_degrees(points), options, place, labels)
    return replace(items, reading=f"{items.reading}; from degrees and minutes")


def _read_weights(
    source: Source, sections: dict[str, Section], n: int, form: str, options: ReadOptions
) -> Items:
    check_matrix_size(n, str(source))
    if form == "FULL_MATRIX":
        matrix = _numbers(source, sections, "EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
    elif form in TRIANGLES:
        lower, diagonal = TRIANGLES[form]
        values = _numbers(source, sections, "EDGE_WEIGHT_SECTION", n * (n - 1) // 2 + n * diagonal)
        matrix = from_triangle(values, n, str(source), lower=lower, diagonal=diagonal)
    else:
        known = ["FULL_MATRIX", *TRIANGLES]
        raise InputError(f"{source}: unknown EDGE_WEIGHT_FORMAT {quoted(form)}. {suggest(form, known)}")
    return read_square(matrix, options, str(source), numbered(n), f"in TSPLIB's {form}")


def _parse(source: Source) -> tuple[dict[str, str], dict[str, Section]]:
    keys: dict[str, str] = {}
    sections: dict[str, Section] = {}
    section = None
    for line, words in source.lines():
        key, colon, value = " ".join(words).partition(":")
        if key == "EOF":
            break
        if words[0].rstrip(":").endswith("_SECTION"):
            section = sections[words[0].rstrip(":")] = Section(line)
        elif colon or section is None:
            keys[key.strip().upper()] = value.strip().upper()
        else:
            section.values.extend(number(word, source, line) for word in words)
            section.last_line = line
    return keys, sections


def _numbers(source: Source, sections: dict[str, Section], name: str, count: int) -> np.ndarray:
    if name not in sections:
        raise InputError(f"{source}: no {name}. Is the file cut off?")
    section = sections[name]
    if len(section.values) != count:
        raise source.error(
            section.last_line,
            f"{name} ends after {len(section.values)} numbers, but DIMENSION calls for {count}. "
            "Correct one of them; the file may be cut off.",
        )
    return np.frombuffer(section.values)
