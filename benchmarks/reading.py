"""python -m benchmarks.reading [TABLE]...

The CPU time and peak memory of `autotune.load` on large CSV files, beside those of `pandas.read_csv`.
Each reads the file once, in a process of its own, after its imports.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# Rows, columns, and the cells to draw from; None for reals with four decimals.
TABLES = {
    "small-genotypes": (10, 20_000, ["0", "1", "2"]),
    "genotypes": (200, 200_000, ["0", "1", "2"]),
    "gappy-genotypes": (200, 20_000, ["0", "1", "2"] * 10 + ["NA"]),
    "letter-genotypes": (200, 20_000, ["AA", "AG", "GG"]),
    "dosages": (200, 20_000, None),
    "fingerprints": (60_000, 2_048, ["0"] * 15 + ["1"]),
    "embeddings": (20_000, 384, None),
    "sites": (200_000, 3, None),
}
READERS = {"autotune": "autotune.load(path, 2)", "pandas": "pandas.read_csv(path)"}
SCRIPT = """
import resource, sys, time, autotune, pandas, autotune.formats.loading, autotune.formats.tables.shapes
path, start = sys.argv[1], time.process_time()
{call}
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write_table(path: Path, rows: int, columns: int, cells: list[str] | None) -> None:
    rng = np.random.default_rng(0)
    words = np.array(cells or [f"{value:.4f}" for value in np.linspace(0, 2, 20_001)], dtype=object)
    with path.open("w") as file:
        print("sample", *(f"c{column}" for column in range(columns)), sep=",", file=file)
        for row in range(rows):
            file.write(f"s{row},{','.join(words[rng.integers(len(words), size=columns)])}\n")


def measure(call: str, path: Path) -> tuple[float, float]:
    """Seconds and gigabytes."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", SCRIPT.format(call=call), path]).split()
    return float(seconds), int(peak) / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading")
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    names = parser.parse_args().tables or list(TABLES)
    if not set(names) <= TABLES.keys():
        parser.error(f"choose tables from: {', '.join(TABLES)}")
    print("| table | rows × columns |", " | ".join(READERS), "|\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            rows, columns, cells = TABLES[name]
            write_table(path := Path(folder, "table.csv"), rows, columns, cells)
            costs = ["{:.2f} s, {:.1f} GB".format(*measure(call, path)) for call in READERS.values()]
            print(f"| {name} | {rows:,} × {columns:,} |", " | ".join(costs), "|", flush=True)


if __name__ == "__main__":
    main()
