"""Reading a file of configurations: irace's or any other table, or JSON."""

import json
import re
from pathlib import Path
from typing import Any

from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.formats.cells.words import MISSING
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source, open_source

IRACES_MISSING = ("NA", "<NA>")  # in its table, "" and nan may be choices
IRACES_OWN = re.compile(r"\.[A-Z]+\.")  # columns such as .ID., in a table that irace wrote


def read_configurations(path: Path, errors: str = "strict", **text: Any) -> list[tuple[str, Params]]:
    """Each configuration with its place. Its values are not checked yet, and missing ones are left out.

    `text` is the file's `encoding` and `decimal`. irace's own files may have any in their comments, and are
    read with `errors="replace"`.
    """
    options = ReadOptions.of(**text)
    source = open_source(path, options.encoding, errors)
    if source.kind == "text" and source.first_line[:1] in ("[", "{"):
        found = _from_json(source.text(), path)
    else:
        found = _from_table(source, options)
    if not found:
        raise InputError(f"{path}: no configurations. Write the parameters' names, and a row for each.")
    return found


def _from_json(text: str, path: Path) -> list[tuple[str, Params]]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}. Correct that line.") from None
    rows = content if isinstance(content, list) else [content]
    if not all(isinstance(row, dict) for row in rows):
        raise InputError(f'{path}: not a list of settings. Write it as [{{"name": 1}}, {{"name": 2}}].')
    return [
        (f"{path}, configuration {number}", {name: value for name, value in row.items() if value is not None})
        for number, row in enumerate(rows, 1)
    ]


def _from_table(source: Source, options: ReadOptions) -> list[tuple[str, Params]]:
    from autotune.formats.cells.extent import find_extent
    from autotune.formats.cells.layout import find_table, grid_of
    from autotune.formats.cells.parquet import read_parquet
    from autotune.formats.tables.records import plain_rows

    if source.kind == "parquet":
        table = read_parquet(source)
    else:
        grid = grid_of(source)
        if grid.delimiter and any(len(name.split()) > 1 for name in grid.row(find_extent(grid)[0])):
            grid = grid_of(source, "")  # irace's table may mix tabs and spaces, and its values hold commas
        table = find_table(grid, headed=True, trimmed=False)
    names = {name for name in table.names if name not in ("", "rownames") and not IRACES_OWN.fullmatch(name)}
    as_written = range(len(table.names)) if source.kind == "text" and not table.delimiter else ()

    def settings(cells: list[str]) -> Params:
        given = ((name, x) for name, x in zip(table.names, cells, strict=True) if name in names)
        return {
            key: x for key, x in given if not (x in IRACES_MISSING if as_written else x.lower() in MISSING)
        }

    rows = plain_rows(table, options, as_written, gaps=())
    return [(table.line_place(row), settings(cells)) for row, cells in enumerate(rows)]
