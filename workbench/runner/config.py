"""The keys of a config, and the check of each."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import cycle
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar
from unicodedata import category, normalize

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from workbench.errors import InputError, unknown_name
from workbench.generator.sharpening import check_sharpening
from workbench.support.checks import (
    MAX_SWEEP_SETTINGS,
    check_bytes,
    check_gamma,
    check_label,
    check_seconds,
    check_size,
    check_whole,
    exact_gamma,
)

REFERENCES = ("held-karp", "exact", "subtour-bound", "assignment-bound")
# The field's usual name for the subtour bound. A config with either name has the same rows.
HELD_KARP_BOUND = "held-karp-bound"
STATISTICS = ("min", "max", "mean", "median", "std", "count")
FILE_OPTIONS = ("labelled", "decimal", "encoding", "weight", "sheet")

_MOST_DIGITS = 15
_LONGEST_NAME = 100


def listed(value: Any) -> list[Any]:
    """One value or several, as a list that is not empty."""
    # `len` overflows on a huge range, so this asks whether anything lies past the limit.
    if isinstance(value, range) and value[MAX_SWEEP_SETTINGS:]:
        raise InputError(f"{value} is past the limit of {MAX_SWEEP_SETTINGS:,} values")
    if hasattr(value, "tolist"):
        value = value.tolist()
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError("the list is empty")
    return values


def _listed_or_empty(value: Any) -> list[Any]:
    return [] if value == [] else listed(value)


def _path_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


def _passing(check: Callable[[str], object]) -> AfterValidator:
    """A validator that lets a value through unchanged, unless `check` raises."""

    def passed(value: str) -> str:
        check(value)
        return value

    return AfterValidator(passed)


def _reference(name: str) -> str:
    if name == HELD_KARP_BOUND:
        return "subtour-bound"
    if name not in REFERENCES:
        raise unknown_name("reference", name, [*REFERENCES, HELD_KARP_BOUND])
    return name


def _check_pattern(pattern: str) -> None:
    if re.search(r"[\x00-\x1f]", pattern):
        raise InputError(f"{pattern!r} holds a control character; in a path, write / for a backslash")


def _check_stem(name: str) -> None:
    # An accent may be a character of its own, as macOS writes it, and the vowels of many scripts always are.
    unaccented = name[:1] + "".join(each for each in name[1:] if not category(each).startswith("M"))
    if not re.fullmatch(r"\w[\w .+-]*", unaccented) or len(name) > _LONGEST_NAME:
        raise InputError(f"{name!r} cannot name a file; use letters, digits, spaces and . + - _")


def _statistic_and_column(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"\s*(\w+)\s*\((.+)\)\s*", text)
    if match is None:
        raise InputError(f'write a statistic and a column, as in "mean(gap)", not {text!r:.60}')
    if match[1] not in STATISTICS:
        raise unknown_name("statistic", match[1], STATISTICS)
    return match[1], match[2].strip()


def _check_digits(digits: Any) -> int:
    if check_whole("it", digits, 0) > _MOST_DIGITS:
        raise InputError(f"it must be at most {_MOST_DIGITS}, not {digits}")
    return int(digits)


OneOrMore = BeforeValidator(listed)
ZeroOrMore = BeforeValidator(_listed_or_empty)
Size = Annotated[int, PlainValidator(check_size)]
Seed = Annotated[int, PlainValidator(lambda value: check_whole("it", value, 0))]
Count = Annotated[int, PlainValidator(lambda value: check_whole("it", value, 1))]
CountOrZero = Annotated[int, PlainValidator(lambda value: check_whole("it", value, 0))]
Seconds = Annotated[float | None, PlainValidator(lambda value: check_seconds("it", value))]
Gamma = Annotated[float, PlainValidator(check_gamma)]
ExactGamma = Annotated[Fraction, PlainValidator(exact_gamma)]
SharpeningName = Annotated[str, _passing(check_sharpening)]
Digits = Annotated[int, PlainValidator(_check_digits)]
Better = Literal["lower", "higher"]
Pattern = Annotated[str, BeforeValidator(_path_as_text), _passing(_check_pattern)]


class _Keys(BaseModel):
    """A TOML table. The reference shows its docstring, and the `#:` comment above each key."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            if key in cls.model_fields:
                continue
            if key in Config.model_fields:
                raise InputError(f"the key {key!r} belongs above the first [[table]]")
            raise unknown_name("key", key, cls.model_fields)
        return data


class Instances(_Keys):
    """An `[[instances]]` table says what the algorithms run on. Its lists multiply."""

    #: The kinds of random instance: built-in families, or your own functions. A table has either this and
    #: `n`, or `files`.
    family: Annotated[list[Any], OneOrMore] = []
    #: The parameters of each family in this table. Their lists multiply.
    parameters: dict[str, Any] = {}
    #: Files, patterns such as `"*.atsp"`, or folders. See docs/files.md.
    files: Annotated[list[Pattern], OneOrMore] = []
    #: The number of nodes of a family's instances.
    n: Annotated[list[Size], OneOrMore] = []
    #: Sharpen the instances to this γ, which is at least 0.5. It may be a fraction, such as `"2/3"`.
    gamma: Annotated[list[Gamma], OneOrMore] = []
    #: How to do that: `"shift"` or `"closure"`. See docs/instances.md.
    sharpening: Annotated[list[SharpeningName], OneOrMore] = ["shift"]
    #: The number of instances for each setting. For a file, it is the number of seeds.
    repeats: Count = 1
    #: A file that lists the optima or best known values of `files`. They take the place of `reference`. See
    #: docs/benchmark.md.
    best_known: Pattern | None = None
    #: Whether a file's first row or column of numbers holds labels.
    labelled: bool | None = None
    #: The files' decimal mark, `"."` or `","`.
    decimal: str | None = None
    #: The files' code page, such as `"cp1251"`.
    encoding: str | None = None
    #: The column, JSON key or array that holds a file's weights.
    weight: str | None = None
    #: A workbook's sheet: its name, or its place counted from 0.
    sheet: str | int | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.family) == bool(self.files):
            raise InputError("give either family or files")
        if self.family and not self.n:
            raise InputError("n is missing")
        if self.files and self.n:
            raise InputError("n does not go with files, which have their own")
        file_options = self.model_fields_set & {*FILE_OPTIONS, "best_known"}
        if self.family and file_options:
            raise InputError(f"{min(file_options)} goes with files, not with family")
        if self.files and self.parameters:
            raise InputError("parameters goes with family, not with files")
        if self.best_known is not None and self.gamma and "closure" in self.sharpening:
            raise InputError(
                "best_known does not go with the closure, which changes each tour by another amount; "
                'use sharpening = "shift", or give the closure a table without best_known'
            )
        return self

    @property
    def file_options(self) -> dict[str, Any]:
        """The arguments that its files are `read` with."""
        return self.model_dump(include=set(FILE_OPTIONS), exclude_none=True)


class WorstCases(_Keys):
    """A `[[worst_cases]]` table runs a search for each combination of its lists. See docs/worst-cases.md."""

    #: What to search: an algorithm, a claim, `"subtour-bound"` or `"assignment-bound"`.
    algorithm: Annotated[list[Any], OneOrMore]
    #: The number of nodes.
    n: Annotated[list[Size], OneOrMore]
    #: The γ of the instances, at least 0.5. It may be a fraction, such as `"2/3"`.
    gamma: Annotated[list[ExactGamma], OneOrMore]
    #: How long each search takes. It is 30 without `iterations` or `exhaustive`.
    seconds: Seconds = None
    #: A number of steps in place of a time, which makes the result repeatable. 0 certifies `start` as it is.
    iterations: CountOrZero | None = None
    #: Try every trace of the decision object, for n ≤ 6, and so prove an upper bound too.
    exhaustive: bool = False
    #: Families, whose instances the search sets out from. They are drawn with the config's `seed`.
    start: Annotated[list[Any], OneOrMore] = []
    #: Search weights that repeat after this many nodes. It must divide n, which may then be large.
    period: Annotated[list[Count], OneOrMore] = []
    #: If false, a certificate moves to `beaten/` when one of no more nodes beats it.
    keep_beaten: bool = True
    #: Search symmetric weights only.
    symmetric: bool = False
    #: The seed that a randomised algorithm runs with.
    algorithm_seed: Annotated[list[Seed], OneOrMore] = [0]
    #: The seconds after which one call of the algorithm counts as hanging. Without it, that is 10.
    time_limit: Seconds = None
    #: A second algorithm, whose tour takes the place of the optimum. A list may also have `"optimum"`.
    against: Annotated[list[Any], OneOrMore] = []

    @model_validator(mode="after")
    def _something_to_certify(self) -> Self:
        if self.iterations == 0 and not self.start:
            raise InputError("iterations must be at least 1, unless there is a start to certify")
        return self


class PluginEntry(_Keys):
    """An algorithm, a family or a measure may be written as a table, to give it parameters."""

    #: A built-in name, or your own function as in `"mine.py:sampled"`.
    name: Any
    #: Its parameters. A list runs each of its values.
    parameters: dict[str, Any] = {}


class ProgramEntry(_Keys):
    """An algorithm that is a table with `command` is an outside program. See docs/solvers.md."""

    #: The program and its arguments, as a list of words with placeholders such as `{instance}`.
    command: Any
    #: Its name in rows, figures and tables. Without it, that is the program's.
    label: str | None = None
    #: Whether it takes only symmetric instances. Any other is then doubled into a symmetric one.
    symmetric: bool = False
    #: By name, the text of further files to write for each run. They may hold placeholders too.
    files: dict[str, str] = {}
    #: Further placeholders with their values. A list runs each of its values.
    parameters: dict[str, Any] = {}
    #: A whole number. Its rows then go out of date when this changes, and no longer when its files do.
    revision: int | None = None


class _Output(_Keys):
    #: The name of its files.
    name: Annotated[str, _passing(_check_stem)]
    #: The column whose values it shows.
    y: str = "ratio"
    #: Keep only the rows with these values, as in `{ n = 12 }`. A list means any of its values.
    where: dict[str, Annotated[list[str | bool | int | float], OneOrMore]] = {}
    #: `"column"`, 3.4 inches; or `"page"`, 7 inches.
    width: Literal["column", "page"] = "column"


class FigureKeys(_Output):
    """A `[[figures]]` table draws one figure of the rows, as `wb.plotting.rows_figure` does."""

    #: What it draws. See docs/figures.md for the kinds.
    kind: str = "mean"
    #: The column along the horizontal axis. Only the kind `"mean"` takes one.
    x: str | None = None
    #: A column. There is one panel for each of its values.
    panels: str | None = None
    #: Which values of `y` are the best: `"lower"`, as without this key, or `"higher"`.
    better: Better | None = None
    #: Arguments of matplotlib's `ax.set` for each panel, as in `{ xscale = "log" }`.
    axes: dict[str, Any] = {}
    #: If false, each panel gets its own scale for `y`.
    sharey: bool = True

    @property
    def used_columns(self) -> list[str]:
        """The columns of the rows that it names."""
        named = [column for column in (self.x, self.y, self.panels) if column]
        return [*named, *self.where]


class Value(NamedTuple):
    """What a table shows for each of its columns. The mean of a table's `y` `has_interval`."""

    statistic: str
    column: str
    digits: int | None
    better: str
    has_interval: bool


class TableKeys(_Output):
    """A `[[tables]]` table writes one table of the rows, as LaTeX and as CSV. See docs/figures.md."""

    #: The columns whose values go down the side.
    rows: Annotated[list[str], OneOrMore]
    #: The columns whose values go across the top. Each gives one level of headings.
    columns: Annotated[list[str], OneOrMore] = ["algorithm"]
    #: In place of `y`: statistics of columns, such as `"min(weight)"`.
    values: Annotated[list[Annotated[str, _passing(_statistic_and_column)]], OneOrMore] = []
    #: The digits after the point, 3 without this key. A list has one number for each of `values`. A number
    #: that would look like 0 gets more.
    digits: Annotated[list[Digits], OneOrMore] = []
    #: Which values are the best: `"lower"`, as without this key, or `"higher"`. A list has one word for each
    #: of `values`.
    better: Annotated[list[Better], OneOrMore] = []
    #: Whether the table ends with a line of means. Without this key it does if it has `values`, unless the
    #: algorithms go down the side.
    means: bool | None = None

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        named = [*self.rows, *self.columns]
        if len(set(named)) < len(named):
            raise InputError("rows and columns must name different columns")
        if self.values and "y" in self.model_fields_set:
            raise InputError("give either y or values")
        if len(set(map(_statistic_and_column, self.values))) < len(self.values):
            raise InputError("values has one statistic of one column twice")
        for key, given in (("digits", self.digits), ("better", self.better)):
            if len(given) > 1 and len(given) != len(self.values):
                raise InputError(f"{key} takes one entry, or one for each of values")
        return self

    @property
    def shown_values(self) -> list[Value]:
        """Its `values`; or without any, the mean of `y`."""
        named = [_statistic_and_column(text) for text in self.values] or [("mean", self.y)]
        # A single entry serves every value.
        digits = cycle(self.digits or [None])
        better = cycle(self.better or ["lower"])
        return [
            Value(statistic, column, next(digits), next(better), has_interval=not self.values)
            for statistic, column in named
        ]

    @property
    def used_columns(self) -> list[str]:
        """The columns of the rows that it names."""
        return [*self.rows, *self.columns, *(value.column for value in self.shown_values), *self.where]


class Config(_Keys):
    """These keys stand above the first table. See docs/experiments.md."""

    #: Fixes all random numbers.
    seed: Seed = 0
    #: Built-in algorithms, your own functions or other programs. Each runs on each instance.
    algorithms: Annotated[list[Any], OneOrMore] = []
    #: What a tour's weight is divided by, to give its ratio: the optimum by `"exact"` or `"held-karp"`; or a
    #: lower bound, by `"subtour-bound"` (also called `"held-karp-bound"`) or `"assignment-bound"`.
    reference: Annotated[str, AfterValidator(_reference)] = "exact"
    #: The seconds for one run, or for one call of your own family or measure.
    time_limit: Seconds = None
    #: The seconds for one reference. Without it, that is `time_limit`.
    reference_time_limit: Seconds = None
    #: The most that one run may allocate, such as `"2 GB"`.
    memory_limit: Annotated[int | None, PlainValidator(check_bytes)] = None
    #: Built-in measures or your own functions. Each gives further columns of the rows.
    measures: Annotated[list[Any], ZeroOrMore] = []
    #: What figures and tables call algorithms, families and files, as in `{ karp-steele = "Patch" }`.
    labels: dict[str, Annotated[str, PlainValidator(check_label)]] = {}
    #: The `[[figures]]` tables.
    figures: Annotated[list[FigureKeys], Field(strict=False)] = []
    #: The `[[tables]]` tables.
    tables: Annotated[list[TableKeys], Field(strict=False)] = []
    #: The `[[instances]]` tables.
    instances: Annotated[list[Instances], OneOrMore, Field(strict=False)] = []
    #: The `[[worst_cases]]` tables.
    worst_cases: Annotated[list[WorstCases], OneOrMore, Field(strict=False)] = []

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.instances and (self.algorithms or not self.worst_cases):
            raise InputError("there is no [[instances]] table")
        if self.instances and not self.algorithms:
            raise InputError("algorithms is missing")
        if not self.instances and (self.measures or self.figures or self.tables):
            raise InputError("measures, figures and tables need the rows of an [[instances]] table")
        for outputs in (self.figures, self.tables):
            if len({normalize("NFC", each.name).lower() for each in outputs}) < len(outputs):
                raise InputError("two figures, or two tables, have the same name")
        return self

    @property
    def reference_seconds(self) -> float | None:
        """The time limit of one reference, if there is any."""
        return self.reference_time_limit or self.time_limit


Model = TypeVar("Model", bound=BaseModel)


def checked(model: type[Model], keys: Mapping[str, Any]) -> Model:
    """The keys as a model; or an `InputError` with the place and the cause of their first flaw."""
    try:
        return model.model_validate(dict(keys))
    except ValidationError as failure:
        first = failure.errors()[0]
        raise InputError(": ".join([*_place(first["loc"]), _cause(first)])) from None


def _cause(error: Mapping[str, Any]) -> str:
    if error["type"] == "missing":
        return "it is missing"
    our_error = error.get("ctx", {}).get("error")
    if our_error:
        return str(our_error)
    return f"{error['msg'].lower()}, not {error['input']!r:.60}"


def _place(location: tuple[int | str, ...]) -> list[str]:
    """pydantic's location, such as ("instances", 0, "n", 2), in the words of the config."""
    if not location:
        return []
    key, *inside = location
    if key == "labels":
        return [str(part) for part in location[:2]]
    if not inside or key not in ("instances", "worst_cases", "figures", "tables"):
        return [str(key)]
    index, *inner_keys = inside
    table = f"[[{key}]] table {int(index) + 1}"
    return [table, str(inner_keys[0])] if inner_keys else [table]
