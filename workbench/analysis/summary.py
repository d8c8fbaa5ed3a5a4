"""Statistics of each cell and algorithm."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workbench.analysis.statistics import estimate, rounded
from workbench.store.rows import FAILED, SKIPPED, SOLVED, Run, StoredCell, StoredPlugin
from workbench.tours import Weights

# An instance counts as sharper than asked from this far below its nominal gamma.
SHARPER_BY = 1e-6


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
    refined_guarantee: float | None
    gamma_measured: float | None
    already_sharper: int
    label: str


@dataclass
class _Line:
    statuses: Counter[str] = field(default_factory=Counter)
    guarantee: float = 0.0
    refined: float = 0.0


class CellRatios:
    """One pass over a cell's rows. `ratios` has a repeat × algorithm matrix for each kind of reference."""

    def __init__(self, cell: StoredCell, runs: Iterable[Run], algorithms: list[StoredPlugin]) -> None:
        self.cell, self._algorithms = cell, algorithms
        shape = cell.repeats, len(algorithms)
        self.ratios: dict[str, Weights] = defaultdict(lambda: np.full(shape, np.nan))
        self._gammas = np.full(cell.repeats, np.nan)
        self._lines: dict[tuple[str, int], _Line] = defaultdict(_Line)
        places = {algorithm.name: at for at, algorithm in enumerate(algorithms)}
        digests: set[str | None] = set()
        for run in runs:
            kind, at = run.reference_kind or "", places[run.algorithm]
            line = self._lines[kind, at]
            line.statuses[run.status] += 1
            if run.status in SOLVED and run.ratio is not None:
                self.ratios[kind][run.repeat, at], self._gammas[run.repeat] = run.ratio, run.gamma_measured
                line.guarantee = max(line.guarantee, run.guarantee or math.inf)
                line.refined = max(line.refined, run.refined_guarantee or math.inf)
                if len(digests) < 2:
                    digests.add(run.digest)
        # A file, or a family that draws nothing, gives the same instance at each repeat.
        self.is_one_instance = cell.is_file or (len(digests) == 1 and None not in digests)

    def summaries(self) -> Iterator[Summary]:
        cell = self.cell
        for (kind, at), line in sorted(self._lines.items()):
            ratios = self.ratios[kind] if kind in self.ratios else np.full((0, len(self._algorithms)), np.nan)
            solved = ~np.isnan(ratios)
            common = np.flatnonzero(solved[:, at] & solved[:, solved.any(axis=0)].all(axis=1))
            gammas, algorithm = self._gammas[common], self._algorithms[at]
            yield Summary(
                *(
                    cell.family,
                    cell.n,
                    cell.gamma,
                    cell.sharpening,
                    algorithm.name,
                    kind or None,
                    len(common),
                ),
                *estimate(ratios[common, at]),
                max=rounded(np.nanmax(ratios[:, at])) if solved[:, at].any() else None,
                guarantee=_finite(line.guarantee),
                runs=line.statuses.total(),
                failed=sum(line.statuses[status] for status in FAILED),
                skipped=line.statuses[SKIPPED],
                refined_guarantee=_finite(line.refined),
                gamma_measured=rounded(gammas.mean()) if len(common) else None,
                already_sharper=int((gammas < (cell.gamma or 0) - SHARPER_BY).sum()),
                label=algorithm.label or algorithm.name,
            )


def _finite(bound: float) -> float | None:
    return rounded(bound) if 0 < bound < math.inf else None
