"""A card: how to call a solver, what it solves, its citation, its defaults and its space."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, field

from autotune.catalog import outputs
from autotune.catalog.command import read_command
from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.irace.runner import TargetRunner
from autotune.catalog.pcs import is_pcs, read_pcs
from autotune.catalog.space import Params, Space, behaviour
from autotune.errors import InputError, suggest
from autotune.files import check_format, read_toml, shipped
from autotune.problem.objectives import OBJECTIVES
from autotune.schema import LARGEST, Schema, validate

FORMAT = 3  # each only adds keys, so an earlier one reads as a card without them
FEATURES = ("include", "quota", "lazy", "coordinates", "graph", "standalone")
FUNCTION = Meta(pattern=r"^(.+\.py|\w+(\.\w+)*):\w+\Z", description='text, such as "anneal.py:solve"')
OUTPUT = Meta(pattern=r"^(cost|time)\Z", description='"cost" or "time", or objectives in its place')
COSTS = Meta(description='a list, such as ["error", "memory"], or a table, such as {accuracy = "maximize"}')
COMMAND = Meta(description='a list of words, such as ["./anneal", "{instance}"], as no shell splits it')


class PreviousCard(Schema, frozen=True):
    """The released card that a shipped one has grown from. Each of its settings still runs as it did."""

    digest: str
    lacks: tuple[str, ...] = ()  # parameters that came later, for which the search has its own defaults


class CardFile(Schema, frozen=True):
    format: int = 1
    name: str | None = None
    summary: str = ""
    citation: str = ""
    ours: tuple[Any, ...] = ()
    published: Annotated[tuple[str, ...], Meta(description='a list, such as ["population"]')] = ()
    after_population: Annotated[tuple[str, ...], Meta(description='a list, such as ["fresh_rate"]')] = ()
    extends: PreviousCard | None = None
    objectives: Annotated[tuple[str, ...], Meta(description='a list, such as ["max-sum"]')] | None = None
    output: Annotated[str, OUTPUT] = ""
    costs: Annotated[list[Any] | dict[str, Any], COSTS] | None = None
    score: str | None = None
    deterministic: bool = False
    exit_codes: Annotated[tuple[int, ...], Meta(min_length=1, description="a list, such as [10, 20]")] = (0,)
    supports: Annotated[tuple[str, ...], Meta(description='a list, such as ["lazy"]')] = ()
    search: str | None = None
    function: Annotated[str, FUNCTION] | None = None
    command: Annotated[list[Any], COMMAND] | None = None
    timeout: Annotated[float, Meta(gt=0, le=LARGEST, description="a number of seconds above 0")] | None = None
    defaults: Params = field(default_factory=dict)
    space: Annotated[dict[str, Any] | str, Meta(description="a table, or a file's name")] = field(
        default_factory=dict
    )


@dataclass(frozen=True)
class Card:
    name: str
    path: Path
    objectives: tuple[str, ...]  # ("cost",) or ("time",) for a solver of any problem
    space: Space
    defaults: Params  # for inactive parameters too
    supports: tuple[str, ...] = ()
    summary: str = ""
    citation: str = ""
    ours: tuple[str, ...] = ()  # what the paper leaves open, and how it is settled here
    search: str | None = None  # a built-in solver's outer loop, as "module:function"
    function: str | None = None  # a user's, as "file.py:function" or "module:function"
    command: tuple[str, ...] = ()
    timeout: float | None = None  # seconds after which a user's solver is ended
    timed: bool = True  # or else its runs are told a time that does not bind them
    published: tuple[str, ...] = ()  # the parameters whose defaults are the paper's, and not the author's
    after_population: tuple[str, ...] = ()  # the parameters that act only once a first population is made
    extends: PreviousCard | None = None  # on shipped cards only
    score: str = ""  # of a cost: rank or mean. Of a time: par10 and its like, mean or geometric-mean
    costs: dict[str, int] = dataclass_field(default_factory=dict)  # where they are named; -1 if maximised
    deterministic: bool = False  # whether a run gives the same with any seed
    exit_codes: tuple[int, ...] = (0,)  # with which a command has not failed
    unrounded: Params | None = None  # the defaults before `digits` rounds any middle, as the hash has them
    runner: TargetRunner | None = None  # an irace scenario's, which is called in place of `command`
    code: bytes | None = dataclass_field(
        default=None, repr=False
    )  # `function`, pickled, where no file has it

    @property
    def built_in(self) -> bool:
        return self.search is not None

    @property
    def gives_cost(self) -> bool:
        return self.objectives == ("cost",)

    @property
    def gives_time(self) -> bool:
        return self.objectives == ("time",)

    @property
    def opaque(self) -> bool:
        """Whether the solver is given its instances unread."""
        return self.gives_cost or self.gives_time

    @property
    def penalty(self) -> float:
        return outputs.penalty(self.score)

    @property
    def paper(self) -> Params:
        return self.configure({})

    @property
    def digest(self) -> str:
        """A hash of what the card says about the solver's behaviour, without its place or descriptions.

        A card that has only grown keeps its earlier hash, so that stored studies and runs stay valid.
        """
        return self.extends.digest if self.extends else self._content_digest

    @property
    def _content_digest(self) -> str:
        space = behaviour(self.space.as_table())
        call = self.search or self.function or self.command
        # What format 1 could not say counts only where it is said, so that its cards keep their hashes.
        later: list[Any] = [self.score] * (self.score not in ("", "rank"))
        later += ["deterministic"] * self.deterministic + [self.exit_codes] * (self.exit_codes != (0,))
        later += self.costs.items()
        content = json.dumps(
            [self.name, self.objectives, call, self.unrounded or self.defaults, space, *later], sort_keys=True
        )
        return hashlib.sha256(content.encode()).hexdigest()[:24]

    def configure(self, params: Params, place: str | None = None) -> Params:
        """The defaults with `params` in their place: checked, and active ones only."""
        return self.space.check(self.defaults | params, place or self.name)


@cache
def built_in_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in shipped("solvers").glob("*.toml")))


def as_released(solver: str, params: Params) -> Params:
    """The settings without the defaults that a shipped card has gained, so that stored runs are found."""
    card = built_in_card(solver) if solver in built_in_names() else None
    gained = {name: card.defaults[name] for name in card.extends.lacks} if card and card.extends else {}
    return {name: value for name, value in params.items() if (name, value) not in gained.items()}


@cache
def built_in_card(name: str) -> Card:
    return _parse(shipped("solvers") / f"{name}.toml")


def read_card(path: Path) -> Card:
    """A card from anywhere, held to the rules for users' cards unless it is a shipped one."""
    card = replace(_parse(Path(path)), extends=None)
    if card.name in built_in_names():
        original = built_in_card(card.name)
        if card.digest not in (original.digest, original._content_digest):
            raise InputError(f'{path}: "{card.name}" is a built-in solver. Give the card another name.')
        return original
    if card.built_in:
        return _checked_copy(card, path)
    if set(card.supports) - ({"lazy"} if card.function else set()):
        raise InputError(f"{path}: a user's solver is given no constraints. Remove supports.")
    return card


def _parse(path: Path) -> Card:
    return card_from_table(read_toml(path), path)


def card_from_table(table: dict[str, Any], path: Path) -> Card:
    check_format(table, FORMAT, path)
    file = validate(table, CardFile, path)
    name = path.stem if file.name is None else file.name
    if not name.strip(". ") or not name.isprintable() or "/" in name or "\\" in name:
        raise InputError(f"{path}: name is {name!r}. Give a name on one line, without slashes.")
    if not (calls := [key for key in ("command", "function", "search") if key in table]):
        raise InputError(f"{path}: nothing says how to call the solver. Add a command or a function.")
    if len(calls) > 1:
        raise InputError(f"{path}: {' and '.join(calls)} each say how to call the solver. Keep one.")
    output = file.output or ("cost" if file.costs is not None and file.objectives is None else "")
    costs = outputs.check_costs(output, file.costs, path)
    if not (output or file.objectives):
        raise InputError(f'{path}: no objectives. Add objectives = ["max-sum"], or output = "cost".')
    if file.output and file.objectives is not None:
        raise InputError(f'{path}: output = "{file.output}" stands in place of objectives. Keep one.')
    space, defaults = _space(file.space, path)
    defaults |= file.defaults
    return Card(
        name=name,
        path=path.resolve(),
        objectives=_known(file.objectives or (), OBJECTIVES, f"{path}: objectives") or (output,),
        space=space,
        defaults=space.complete(defaults, f"{path}, [defaults]"),
        unrounded=space.complete(defaults, f"{path}, [defaults]", digits=False)
        if any(x.digits is not None for x in space.parameters.values())
        else None,
        supports=_known(file.supports, FEATURES, f"{path}: supports"),
        summary=file.summary,
        citation=file.citation,
        ours=tuple(map(str, file.ours)),
        search=file.search,
        function=file.function,
        command=() if file.command is None else read_command(file.command, space, bool(output), str(path)),
        timeout=file.timeout,
        published=_published(file, space, path),
        after_population=tuple(_known(file.after_population, space.parameters, f"{path}: after_population")),
        extends=file.extends,
        score=outputs.check_score(output, file.score, len(costs), path),
        costs=costs,
        deterministic=file.deterministic,
        exit_codes=file.exit_codes,
    )


def _known(names: tuple[str, ...], known: Collection[str], place: str) -> tuple[str, ...]:
    for name in names:
        if name not in known:
            raise InputError(f"{place} holds {name!r}. {suggest(name, known)}")
    return tuple(dict.fromkeys(names))


def _published(file: CardFile, space: Space, path: Path) -> tuple[str, ...]:
    names = _known(file.published, space.parameters, f"{path}: published")
    if missing := [name for name in names if name not in file.defaults]:
        raise InputError(
            f"{path}: published holds {missing[0]!r}, which has no default. Add it to [defaults]."
        )
    return names


def _space(entry: dict[str, Any] | str, card: Path) -> tuple[Space, Params]:
    """A space with any defaults of its own. It is in the card, or in a file: TOML, PCS, or else irace's."""
    if isinstance(entry, dict):
        return Space.from_table(entry, str(card)), {}
    path = (card.resolve() if card.is_symlink() else card).parent / entry
    if is_pcs(path):
        table, defaults = read_pcs(path)
        return Space.from_table(table, str(path)), defaults
    if path.suffix != ".toml":
        return read_parameters(path), {}
    table = read_toml(path)
    if not isinstance(table.get("format"), dict):  # a table of that name is a parameter
        check_format(table, FORMAT, path)
        table.pop("format", None)
    return Space.from_table(table, str(path)), {}


def _checked_copy(card: Card, path: Path) -> Card:
    """A copy of a shipped card may change ranges and defaults, but not what its search takes or can do."""
    originals = [each for each in map(built_in_card, built_in_names()) if each.search == card.search]
    if not originals:
        raise InputError(f"{path}: search names no built-in solver's search. For your own, use function.")
    original = max(originals, key=lambda each: each.space.parameters.keys() == card.space.parameters.keys())
    names, later = card.space.parameters.keys(), set(original.extends.lacks if original.extends else ())
    if changed := sorted((original.space.parameters.keys() ^ names) - later):
        raise InputError(
            f"{path}: the space differs from that of {original.name} in {', '.join(changed)}. "
            "Keep the same parameters; to fix one, narrow it to a single value."
        )
    if extra := {*card.objectives, *card.supports} - {*original.objectives, *original.supports}:
        raise InputError(f"{path}: {original.name} cannot do {', '.join(sorted(extra))}. Remove that.")
    kept = (name for name in original.published if card.defaults.get(name) == original.defaults[name])
    return replace(card, published=tuple(kept))
