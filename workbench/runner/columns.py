"""The columns that a plan's rows will have, and whether its figures and tables keep to them."""

import time
from collections.abc import Iterator

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError, RunFailed, located, unknown_name
from workbench.generator.family import generate
from workbench.isolation.sandbox import Limit, Pool
from workbench.measures.measure import Measure
from workbench.runner.config import Config
from workbench.store.rows import RUN_COLUMNS

_TRIAL_SECONDS = 30
_TEXTS = ("family", "sharpening", "algorithm", "status", "reference_kind", "tour", "message", "digest")


def check_columns(
    config: Config, of_families: set[str], of_algorithms: set[str], measures: list[Measure]
) -> None:
    owners = dict.fromkeys(RUN_COLUMNS, "a column that every row has")
    for owner, names in (
        ("a family's parameter", sorted(of_families)),
        ("an algorithm's parameter", sorted(of_algorithms)),
        *((f"the measure {measure.name}", [measure.column]) for measure in measures),
    ):
        for name in names:
            if name in owners:
                raise InputError(
                    f"{owner} would have the column {name!r}, which collides with {owners[name]}"
                )
            owners[name] = owner
    known: list[str] | None = list(owners)
    own = [measure for measure in measures if not measure.is_built_in]
    for key in ("figures", "tables"):
        for number, output in enumerate(getattr(config, key), 1):
            with located(f"[[{key}]] table {number}"):
                if output.y in _TEXTS:
                    raise InputError(f"y must be a column of numbers, and {output.y!r} holds text")
                for column in output.used_columns:
                    if known is not None and column not in known and own:
                        known, own = _with_returned_names(known, own), []
                    if known is not None and column not in known:
                        raise unknown_name("column", column, known)


def _with_returned_names(known: list[str], measures: list[Measure]) -> list[str] | None:
    """Only a trial shows the keys of a dictionary. None if it fails, as the real rows may not."""
    try:
        with Pool() as pool:
            return [*known, *pool.stream(_trial, measures)]
    except (InputError, RunFailed):
        return None


def _trial(measures: list[Measure]) -> Iterator[Limit | str]:
    instance, solver = generate("tilted", 8, 0.8), Algorithm.resolve("held-karp")
    solution = solver.solution(instance, solver.run(instance.weights))
    for measure in measures:
        yield Limit(time.monotonic() + _TRIAL_SECONDS)
        for key in measure.take(solution, 0, solution.weight):
            yield from (key, f"{measure.column}.{key}")
