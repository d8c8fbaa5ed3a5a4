"""Statistics of each cell and algorithm."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from workbench.runner.moments import Moments, rounded
from workbench.runner.rows import FAILED, SKIPPED, SOLVED, Run
from workbench.runner.store import Store, StoredCell


class Summary(NamedTuple):
    """One line of summary.csv. docs/results.md explains the columns."""

    family: str
    n: int
    gamma: float | None
    sharpening: str
    algorithm: str
    reference_kind: str | None
    count: int  # type: ignore[assignment]
    mean: float | None
    ci_low: float | None
    ci_high: float | None
    max: float | None
    guarantee: float | None
    runs: int
    failed: int
    skipped: int


def ratios_by_instance(runs: Iterable[Run]) -> Iterator[tuple[list[Run], dict[str, float]]]:
    """For each instance of a cell its rows, and the ratios of the algorithms that solved it."""
    for _, group in groupby(runs, key=lambda run: run.repeat):
        rows = list(group)
        yield (
            rows,
            {run.algorithm: run.ratio for run in rows if run.status in SOLVED and run.ratio is not None},
        )


def summaries(store: Store) -> Iterator[Summary]:
    algorithms = store.algorithms()
    for cell in store.cells():
        yield from _summarise(cell, store.runs([cell]), algorithms)


def _summarise(cell: StoredCell, runs: Iterable[Run], algorithms: list[str]) -> Iterator[Summary]:
    Key = tuple[str | None, str]
    # Which algorithms are compared is known only at the end, so each set of solvers has its own means.
    moments: dict[tuple[Key, frozenset[str]], Moments] = defaultdict(Moments)
    statuses: dict[Key, Counter[str]] = defaultdict(Counter)
    worst: dict[Key, float] = {}
    weakest: dict[Key, float] = {}
    for rows, ratios in ratios_by_instance(runs):
        solvers = frozenset(ratios)
        for run in rows:
            key = run.reference_kind, run.algorithm
            statuses[key][run.status] += 1
            if run.algorithm in ratios:
                moments[key, solvers].add(ratios[run.algorithm])
                worst[key] = max(worst.get(key, 0), ratios[run.algorithm])
                weakest[key] = max(weakest.get(key, 0), run.guarantee or float("inf"))
    for key in sorted(statuses, key=lambda key: (key[0] or "", algorithms.index(key[1]))):
        kind, algorithm = key
        compared = frozenset(name for other_kind, name in worst if other_kind == kind)
        common, counts = moments[key, compared], statuses[key]
        guarantee = weakest.get(key, float("inf"))
        yield Summary(
            *(
                cell.family,
                cell.n,
                cell.gamma,
                cell.sharpening,
                algorithm,
                kind,
                common.count,
                *common.estimate(),
            ),
            max=rounded(worst[key]) if key in worst else None,
            guarantee=rounded(guarantee) if guarantee < float("inf") else None,
            runs=counts.total(),
            failed=sum(counts[status] for status in FAILED),
            skipped=counts[SKIPPED],
        )
