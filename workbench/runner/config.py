"""An experiment's TOML, checked key by key."""

import json
import re
import tomllib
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

from workbench.errors import InputError, notify, unknown_name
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
from workbench.support.text import Text, read_text

REFERENCES = ("held-karp", "exact", "subtour-bound", "assignment-bound")
# The field's usual name for the subtour bound. A config with either name has the same rows.
HELD_KARP_BOUND = "held-karp-bound"
STATISTICS = ("min", "max", "mean", "median", "std", "count")
FILE_OPTIONS = ("labelled", "decimal", "encoding", "weight", "sheet")

# Western words have their accents among plain letters. Cyrillic or Greek, read as Western, has nothing else.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3,}|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])")
_MOST_DIGITS = 15
_LONGEST_NAME = 100
_AS_UTF_8 = "save it with the encoding UTF-8"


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
    """A TOML table. docs/experiments.md explains its keys, or links to the page that does."""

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
    """An `[[instances]]` table."""

    family: Annotated[list[Any], OneOrMore] = []
    parameters: dict[str, Any] = {}
    files: Annotated[list[Pattern], OneOrMore] = []
    n: Annotated[list[Size], OneOrMore] = []
    gamma: Annotated[list[Gamma], OneOrMore] = []
    sharpening: Annotated[list[SharpeningName], OneOrMore] = ["shift"]
    repeats: Count = 1
    best_known: Pattern | None = None
    labelled: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    weight: str | None = None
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
    """A `[[worst_cases]]` table."""

    algorithm: Annotated[list[Any], OneOrMore]
    n: Annotated[list[Size], OneOrMore]
    gamma: Annotated[list[ExactGamma], OneOrMore]
    seconds: Seconds = None
    iterations: CountOrZero | None = None
    exhaustive: bool = False
    start: Annotated[list[Any], OneOrMore] = []
    period: Annotated[list[Count], OneOrMore] = []
    keep_beaten: bool = True
    symmetric: bool = False
    algorithm_seed: Annotated[list[Seed], OneOrMore] = [0]
    time_limit: Seconds = None
    against: Annotated[list[Any], OneOrMore] = []

    @model_validator(mode="after")
    def _something_to_certify(self) -> Self:
        if self.iterations == 0 and not self.start:
            raise InputError("iterations must be at least 1, unless there is a start to certify")
        return self


class PluginEntry(_Keys):
    """An algorithm, family or measure with parameters, whose lists multiply."""

    name: Any
    parameters: dict[str, Any] = {}


class ProgramEntry(_Keys):
    """An outside program among the algorithms. The keys are arguments of `external`."""

    command: Any
    label: str | None = None
    symmetric: bool = False
    files: dict[str, str] = {}
    parameters: dict[str, Any] = {}
    revision: int | None = None


class _Output(_Keys):
    name: Annotated[str, _passing(_check_stem)]
    y: str = "ratio"
    where: dict[str, Annotated[list[str | bool | int | float], OneOrMore]] = {}
    width: Literal["column", "page"] = "column"


class FigureKeys(_Output):
    """A `[[figures]]` table. Which keys its `kind` takes is for `plotting.rows_figure` to say."""

    kind: str = "mean"
    x: str | None = None
    panels: str | None = None
    better: Better | None = None
    axes: dict[str, Any] = {}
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
    """A `[[tables]]` table."""

    rows: Annotated[list[str], OneOrMore]
    columns: Annotated[list[str], OneOrMore] = ["algorithm"]
    values: Annotated[list[Annotated[str, _passing(_statistic_and_column)]], OneOrMore] = []
    digits: Annotated[list[Digits], OneOrMore] = []
    better: Annotated[list[Better], OneOrMore] = []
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
    """A whole config."""

    seed: Seed = 0
    algorithms: Annotated[list[Any], OneOrMore] = []
    reference: Annotated[str, AfterValidator(_reference)] = "exact"
    time_limit: Seconds = None
    reference_time_limit: Seconds = None
    memory_limit: Annotated[int | None, PlainValidator(check_bytes)] = None
    measures: Annotated[list[Any], BeforeValidator(_listed_or_empty)] = []
    labels: dict[str, Annotated[str, PlainValidator(check_label)]] = {}
    figures: Annotated[list[FigureKeys], Field(strict=False)] = []
    tables: Annotated[list[TableKeys], Field(strict=False)] = []
    instances: Annotated[list[Instances], OneOrMore, Field(strict=False)] = []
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


def read_config(path: Path) -> tuple[dict[str, Any], str]:
    """A config file's keys, unchecked, and its text."""
    decoded = read_text(path)
    text = decoded.content
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hints = []
        if "\\" in text:
            hints.append("in a path, write / for a backslash")
        if re.search("[“”‘’]", text):
            hints.append("it holds curly quotes, and TOML needs straight ones")
        raise InputError("; ".join([f"not valid TOML: {error}", *hints])) from None
    if decoded.guessed_line is not None:
        _check_guess(path, keys, decoded)
    return keys, text


def _check_guess(path: Path, keys: dict[str, Any], decoded: Text) -> None:
    """Announce a guessed encoding, or refuse it. A config's texts become names in figures and tables."""
    strange = _NOT_WESTERN.search(json.dumps(keys, ensure_ascii=False, default=str))
    if strange is None:
        notify(
            f"{path}: line {decoded.guessed_line} is not UTF-8, "
            f"so the file was read as Windows-1252; {_AS_UTF_8}"
        )
        return
    line = decoded.content.count("\n", 0, decoded.content.find(strange[0])) + 1
    raise InputError(
        f"line {line} is not UTF-8, and in Windows-1252 it would read {strange[0]!r:.40}; {_AS_UTF_8}"
    )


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
