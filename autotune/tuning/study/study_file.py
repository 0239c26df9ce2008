"""Finding and reading a study's TOML file."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from autotune.errors import InputError, suggest, whole_number
from autotune.files import check_format, read_toml, shipped
from autotune.schema import Schema, validate
from autotune.tuning.study.sources import InstanceSource, sources_of

FORMAT = 1
FIRST_SEEDS = {"train": 1_000_000, "test": 2_000_000}  # apart from each other, and from those that users type
Size = Annotated[float, Meta(description="a family, n and m, with whole numbers for the last two")]


class StudyFile(Schema, frozen=True):
    """What `tune` also takes as an argument is Any here, and is checked where the two meet."""

    format: int = 1
    solvers: Annotated[tuple[str, ...], Meta(description='a list, such as ["mamdp", "tabu"]')] = ()
    objective: Annotated[str, Meta(description='a name, such as "max-sum"')] = ""
    time: Any = None
    iterations: Any = None
    runs: Any = None
    total_time: Any = None
    equal: bool = False
    start: str = ""
    features: str = ""
    seed: Any = None
    train: Annotated[tuple[dict[str, Any], ...], Meta(description="tables that begin with [[train]]")] = ()
    test: Annotated[tuple[dict[str, Any], ...], Meta(description="tables that begin with [[test]]")] = ()


class FileEntry(Schema, frozen=True):
    path: Annotated[str, Meta(description="a file or a folder, in quotes")]
    m: float | None = None
    metric: str | None = None
    id: Any = None
    columns: Any = None
    drop: Any = None
    scale: str | None = None
    format: str | None = None
    header: bool | None = None
    missing: Any = None
    encoding: str | None = None
    decimal: str | None = None


class GeneratorEntry(Schema, frozen=True):
    family: Annotated[str, Meta(description="a path, or a family, n and m")]
    n: Size
    m: Size
    density: Annotated[float, Meta(description="a number from 0 to 1")] = 1
    seed: float = 0
    count: float = 1
    path: None = None  # known, so that a misspelling of it is recognised


def find_study(data: Any) -> Path | None:
    """The study that `data` names, if it is a TOML file or a shipped study's name and not instances."""
    if isinstance(data, list | tuple) and len(data) == 1:
        data = data[0]
    if not isinstance(data, str | Path):
        return None
    path = Path(data)
    if path.suffix == ".toml":
        return path
    studies = {each.stem: each for each in shipped("studies").glob("*.toml")}
    if str(data) in studies and not path.is_file():  # a folder of that name is likely the study's output
        return studies[str(data)]
    if not path.exists() and str(data) == path.stem:
        raise InputError(f'"{data}" is neither a file nor a shipped study. {suggest(data, studies)}')
    return None


def read_study(path: Path) -> dict[str, Any]:
    table = read_toml(path)
    check_format(table, FORMAT, path)
    if {"command", "function", "search"} & table.keys():
        raise InputError(f"{path}: this is a solver's card, not a study. Give it with --solver.")
    if names := validate(table, StudyFile, path).solvers:
        table["solvers"] = [path.parent / name if name.endswith(".toml") else name for name in names]
    return table | {key: path.parent / table[key] for key in ("start", "features") if key in table}


def instances_in(
    table: dict[str, Any], part: str, path: Path, reading: dict[str, Any], unread: bool
) -> Iterator[InstanceSource]:
    seeds = count(FIRST_SEEDS[part])
    for number, entry in enumerate(table.get(part, []), 1):
        place = f"{path}, [[{part}]] {number}"
        if "path" in entry:
            file = path.parent / validate(entry, FileEntry, place).path
            yield from sources_of(file, {key: entry[key] for key in entry if key != "path"} | reading, unread)
            continue
        entry = entry | ({"m": whole_number("m", reading["m"], 2)} if "m" in reading else {})
        validate(entry, GeneratorEntry, place)
        least = {"n": 2, "m": 2, "count": 1, "seed": 0}
        entry |= {
            key: whole_number(f"{place}: {key}", entry[key], least[key]) for key in least if key in entry
        }
        own_seeds = count(entry["seed"]) if "seed" in entry else seeds
        for _ in range(entry.pop("count", 1)):
            yield InstanceSource(None, entry | {"seed": next(own_seeds)}, place)
