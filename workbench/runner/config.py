"""An experiment's TOML, checked key by key."""

import re
import tomllib
from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Self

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

from workbench.adversary.certificate import exact_gamma
from workbench.errors import InputError, unknown_name
from workbench.formats.text import read_text
from workbench.generator.families import check_family
from workbench.generator.sharpening import check_sharpening
from workbench.limits import check_gamma, check_seconds, check_size, check_whole

REFERENCES = ("held-karp", "exact", "subtour-bound", "assignment-bound")


def _listed(value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError("the list is empty")
    return values


def _passing(check: Callable[[str], None]) -> AfterValidator:
    def checked(value: str) -> str:
        check(value)
        return value

    return AfterValidator(checked)


def _check_reference(name: str) -> None:
    if name not in REFERENCES:
        raise unknown_name("reference", name, REFERENCES)


def _check_pattern(pattern: str) -> None:
    if re.search(r"[\x00-\x1f]", pattern):
        raise InputError(f"{pattern!r} holds a control character; in a path, write / for a backslash")


OneOrMore = BeforeValidator(_listed)
Size = Annotated[int, PlainValidator(check_size)]
Seed = Annotated[int, PlainValidator(lambda value: check_whole("it", value, 0))]
Count = Annotated[int, PlainValidator(lambda value: check_whole("it", value, 1))]
Seconds = Annotated[float | None, PlainValidator(lambda value: check_seconds("it", value))]
Pattern = Annotated[
    str, BeforeValidator(lambda v: str(v) if isinstance(v, Path) else v), _passing(_check_pattern)
]


class _Table(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                if key in Config.model_fields:
                    raise InputError(f"the key {key!r} belongs above the first [[table]]")
                raise unknown_name("key", key, cls.model_fields)
        return data


class Instances(_Table):
    family: Annotated[list[Annotated[str, _passing(lambda name: check_family(name, True))]], OneOrMore] = []
    files: Annotated[list[Pattern], OneOrMore] = []
    n: Annotated[list[Size], OneOrMore] = []
    gamma: Annotated[list[Annotated[float, PlainValidator(check_gamma)]], OneOrMore] = []
    sharpening: Annotated[list[Annotated[str, _passing(check_sharpening)]], OneOrMore] = ["shift"]
    repeats: Count = 1
    labelled: bool | None = None
    decimal: str | None = None
    encoding: str | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.family) == bool(self.files):
            raise InputError("give either family or files")
        if bool(self.n) != bool(self.family):
            raise InputError(
                "n is missing" if self.family else "n does not go with files, which have their own"
            )
        if self.family and (misplaced := self.model_fields_set & {"labelled", "decimal", "encoding"}):
            raise InputError(f"{min(misplaced)} goes with files, not with family")
        for family in self.family:
            check_family(family, bool(self.gamma))
        return self


class WorstCases(_Table):
    algorithm: Annotated[list[Any], OneOrMore]
    n: Annotated[list[Size], OneOrMore]
    gamma: Annotated[list[Annotated[Fraction, PlainValidator(exact_gamma)]], OneOrMore]
    seconds: Seconds = None
    iterations: Count | None = None
    exhaustive: bool = False


class Config(_Table):
    seed: Seed = 0
    algorithms: Annotated[list[Any], OneOrMore] = []
    reference: Annotated[str, _passing(_check_reference)] = "exact"
    time_limit: Seconds = None
    instances: Annotated[list[Instances], OneOrMore, Field(strict=False)] = []
    worst_cases: Annotated[list[WorstCases], OneOrMore, Field(strict=False)] = []

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.instances and (self.algorithms or not self.worst_cases):
            raise InputError("there is no [[instances]] table")
        if self.instances and not self.algorithms:
            raise InputError("algorithms is missing")
        return self


def read_config(path: Path) -> tuple[dict[str, Any], str]:
    """A config file's keys, unchecked, and its text."""
    text = read_text(path).content
    try:
        return tomllib.loads(text), text
    except (ValueError, RecursionError) as error:
        hint = "; in a path, write / for a backslash" if "\\" in text else ""
        hint += "; it holds curly quotes, and TOML needs straight ones" if re.search("[“”‘’]", text) else ""
        raise InputError(f"not valid TOML: {error}{hint}") from None


def checked_config(keys: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(dict(keys))
    except ValidationError as failure:
        error = failure.errors()[0]
        cause = str(
            error.get("ctx", {}).get("error") or f"{error['msg'].lower()}, not {error['input']!r:.60}"
        )
        cause = "it is missing" if error["type"] == "missing" else cause
        raise InputError(": ".join([*_place(error["loc"]), cause])) from None


def _place(location: tuple[int | str, ...]) -> list[str]:
    if len(location) > 1 and location[0] in ("instances", "worst_cases"):
        return [f"[[{location[0]}]] table {int(location[1]) + 1}", *map(str, location[2:3])]
    return [str(key) for key in location[:1]]
