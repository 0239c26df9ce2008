"""`@FILE`: a list of items, or a value for each item. It may be a table, such as one that `--out` wrote."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.names import names_labels
from autotune.formats.cells.words import is_numeral
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source, open_source
from autotune.problem.identifiers import ItemFinder, Listed, Position
from autotune.problem.instance import Instance
from autotune.text import quoted

Cells = tuple[list[int], list[list[str]]]  # the numbers of the lines, and the columns that are not empty


def list_file(entry: Any) -> Path | None:
    """The file that a path or `@FILE` names."""
    if isinstance(entry, os.PathLike):
        return Path(entry)
    return Path(os.path.expanduser(entry[1:])) if isinstance(entry, str) and entry[:1] == "@" else None  # noqa: PTH111


def with_listed_items(ids: Any, instance: Instance, by: str | None, options: ReadOptions) -> Any:
    """The IDs, with the entries of each file in its place."""
    if ids is None or (hasattr(ids, "dtype") and ids.dtype.kind in "biuf"):
        return ids
    given = list(ids) if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
    finder, found = ItemFinder(instance, by), list[Any]()
    for each in given:
        if (path := list_file(each)) and (isinstance(each, os.PathLike) or not finder.knows(each)):
            found += _items(open_source(path, options.encoding), finder)
        else:
            found.append(each)
    return ids if hasattr(ids, "index") and not any(map(list_file, given)) else found


def with_listed_groups(groups: Any, instance: Instance, options: ReadOptions) -> Any:
    if not isinstance(groups, Mapping):
        return groups
    return {name: listed_values(each, str(name), instance, options) for name, each in groups.items()}


def listed_values(given: Any, name: str, instance: Instance, options: ReadOptions) -> Any:
    """From a file: the values in the items' order, or by their labels. Anything else stays as it is."""
    if (path := list_file(given)) is None:
        return given
    source = open_source(path, options.encoding)
    lines, columns = _cells(source)
    labels = set(map(str, range(instance.n) if instance.labels is None else instance.labels))
    named = [column for column in columns if column[0].casefold() == name.casefold()]
    if len(columns) > 1 and len(labels & set(columns[0])) > 0.9 * max(instance.n, len(lines) - 1):
        if len(set(columns[0])) < len(lines) or not (named or len(columns) == 2):
            raise InputError(f"{path}: give each item one row, with its label and a column {quoted(name)}.")
        return dict(zip(columns[0], (named or columns)[-1], strict=True))
    if not (named or len(columns) == 1):
        lines, columns = _cells(source, whole_lines=True)
    return _in_order(source, lines, (named or columns or [[]])[0], name, instance.n)


def _items(source: Source, finder: ItemFinder) -> list[Listed]:
    """Whole lines come first, since a label may hold a comma."""
    rows = finder.instance.rows
    own = (rows.labelled_by, rows.index.name) if rows else ()
    names = [name for name in (*own, "label", "index") if name is not None]
    lines, columns = _cells(source, whole_lines=True)
    entries = _entries(source, lines, columns[0], names, finder) if columns else []
    if len(columns) < 2 and all(finder.knows(entry.name) for entry in entries):
        return entries
    lines, columns = _cells(source)
    named = [column for name in names for column in columns if column[0] == name]
    labelled = finder.instance.labels and all(map(finder.knows, columns[0][1:]))
    if not (named or len(columns) == 1 or labelled):
        return entries
    chosen = next((column for column in columns if column[0] == "chosen"), None)  # from --nearest
    cells = (named or columns)[0]
    if chosen:
        cells = [cell * (flag.lower() != "false") for cell, flag in zip(cells, chosen, strict=True)]
    return _entries(source, lines, cells, names, finder)


def _entries(
    source: Source, lines: list[int], cells: list[str], names: list[Any], finder: ItemFinder
) -> list[Listed]:
    heading = cells[0] in names or (cells[0].isalpha() and names_labels(cells[0]))
    headed = heading and not finder.knows(cells[0])
    positions = headed and cells[0] == "index" and names[0] != "index"
    entries = []
    for line, cell in list(zip(lines, cells, strict=True))[headed:]:
        name = cell[1:] if cell.startswith("'") and not finder.knows(cell) else cell  # as `--out` marks text
        item = Position(name) if positions and name.isdecimal() else name
        entries += [Listed(item, f"{source}, line {line}")] if cell else []
    return entries


def _in_order(source: Source, lines: list[int], cells: list[str], name: str, n: int) -> list[str]:
    """A blank line is an item with no value, unless the others are as many as the items."""
    first, rest = "".join(cells[:1]), cells[1:]
    over_numbers = bool(rest) and not is_numeral(first) and all(map(is_numeral, rest))
    named = first.casefold() == name.casefold() or over_numbers
    headed = named or (first not in rest and 2 * len(set(rest)) <= len(rest))  # only the others repeat
    by_line = dict(zip(lines, cells, strict=True))
    fits = bool(lines) and lines[-1] <= lines[0] + n <= max(source.line_count, lines[-1])  # with a header
    if len(cells) == n and not named:
        if headed and fits and (lines[-1] == lines[0] + n or names_labels(first)):
            raise InputError(
                f"{source}: ambiguous, as {quoted(first)} may be a header, and a blank line an item with "
                f"no value. Make the header {quoted(name)}, or remove the blank lines."
            )
        return cells
    if len(rest) == n and (named or first not in rest):
        return rest
    if named and fits:
        return [by_line.get(lines[0] + 1 + item, "") for item in range(n)]
    if not headed and lines and lines[-1] <= n <= max(source.line_count, lines[-1]):
        return [by_line.get(1 + item, "") for item in range(n)]
    raise InputError(
        f"{source}: {len(cells) - named} values for {n} items. Give a line for each item, in the input's "
        f"order and under the header {quoted(name)}; or give two columns, of labels and values."
    )


def _cells(source: Source, whole_lines: bool = False) -> Cells:
    from autotune.formats.cells.grid import WHOLE_LINES
    from autotune.formats.cells.layout import grid_of
    from autotune.formats.cells.parquet import read_parquet

    if source.kind == "parquet":
        table = read_parquet(source)
        columns = [[name, *table.cells.text([at]).to_pylist()] for at, name in enumerate(table.names)]
        return list(range(table.height + 1)), columns
    if source.kind == "text" and not source.first_line:
        return [], []
    grid = grid_of(source, WHOLE_LINES if whole_lines else None)
    rows = np.arange(len(grid))
    columns = [grid.take(rows, [at]).to_pylist() for at in range(min(grid.widths.max(), 4096))]
    return grid.lines.tolist(), [column for column in columns if any(column)]
