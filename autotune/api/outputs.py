"""The files that `solve` writes: checked before the search, and never at the cost of its answer."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from autotune.algorithms.run.result import Result
from autotune.api.arguments import PathLike
from autotune.errors import InputError
from autotune.files import write_atomically
from autotune.problem.instance import Instance
from autotune.problem.neighbours import nearest

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


class OutputError(InputError):
    """A file could not be written after the search. `result` is the answer."""

    result: Result


@dataclass(frozen=True)
class Outputs:
    table: Path | None
    nearest: bool
    plot: Path | None

    @classmethod
    def of(cls, table: PathLike | None, nearest: bool, plot: PathLike | None, data: Any) -> "Outputs":
        outputs = cls(None if table is None else Path(table), nearest, None if plot is None else Path(plot))
        if nearest and table is None:
            raise InputError("--nearest adds to the table that --out writes. Add --out FILE.")
        if outputs.plot and outputs.plot.suffix.lower() not in PLOT_SUFFIXES:
            raise InputError(
                f"{plot}: a plot cannot be written under this name. End it in .png, .svg or .pdf."
            )
        for path in filter(None, (outputs.table, outputs.plot)):
            _check_destination(path, data)
        outputs._check_table(0, 0)
        return outputs

    def check(self, instance: Instance) -> None:
        """Refuse a format that cannot hold this instance's table."""
        columns = 0 if instance.rows is None else len(instance.rows.names)
        self._check_table(instance.n if self.nearest else instance.m, columns + 1 + 3 * self.nearest)

    def write(self, instance: Instance, result: Result, existing: np.ndarray) -> None:
        """Each file is tried, whatever happens to the other."""
        order, failures = np.array(result.order, np.int64), []
        writers: list[Callable[[Path], None]] = [
            lambda path: self._write_table(path, instance, order, existing),
            lambda path: _write_plot(path, instance, result, existing),
        ]
        for path, writer in zip((self.table, self.plot), writers, strict=True):
            try:
                if path is not None:
                    writer(path)
            except InputError as error:
                failures.append(str(error))
            except KeyboardInterrupt:
                failures.append(f"{path}: not written, because of Ctrl-C.")
                break
            except Exception as error:  # the libraries that make these files raise many kinds
                failures.append(
                    f"{path}: cannot be written: {str(error) or type(error).__name__}. "
                    "Check the free space, or name another format."
                )
        if failures:
            failure = OutputError(" ".join(" ".join(failures).split()))
            failure.result = result
            raise failure

    def _check_table(self, rows: int, columns: int) -> None:
        if self.table is not None:
            from autotune.formats.chosen import check_table

            check_table(self.table, rows, columns)

    def _write_table(self, path: Path, instance: Instance, order: np.ndarray, existing: np.ndarray) -> None:
        import pandas as pd

        from autotune.formats.chosen import write_chosen

        chosen, ranks = np.sort(order), np.argsort(order) + 1
        if not self.nearest:
            return write_chosen(instance, chosen, path, {"order": ranks})
        items, held = np.arange(instance.n), np.union1d(chosen, existing)
        found, gaps = nearest(instance.distances, items, held)
        found[held], gaps[held] = held, 0
        names = found if instance.labels is None else [instance.labels[item] for item in found]
        added = {"chosen": np.isin(items, chosen), "nearest": names, "nearest_distance": gaps}
        write_chosen(
            instance, items, path, added | {"order": pd.Series(ranks, chosen, "Int64").reindex(items)}
        )


def _write_plot(path: Path, instance: Instance, result: Result, existing: np.ndarray) -> None:
    from autotune.report.figures.pick import pick_plot

    format = path.suffix.lower()[1:]
    write_atomically(path, pick_plot(instance, result, existing).render([format])[format])


def _check_destination(out: Path, data: Any) -> None:
    if out.is_dir() or not (
        os.access(out, os.W_OK) if out.exists() else out.parent.is_dir() and os.access(out.parent, os.W_OK)
    ):
        raise InputError(f"{out}: cannot be written. Name a file in a folder that exists and is writable.")
    if out.exists() and isinstance(data, str | os.PathLike) and Path(data).exists() and out.samefile(data):
        raise InputError(f"{out} is the input, which the chosen rows would replace. Name another file.")
