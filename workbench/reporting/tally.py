"""What happened in a sweep, gathered in one pass over its rows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from workbench.store.rows import FAILED, FAILED_MEASURE, SKIPPED, SOLVED, UNFINISHED_REFERENCE, VIOLATION, Run

_KEPT_FAILURES = 200


@dataclass
class Tally:
    """`planned` rows belong to the config. Of those that failed, the first are kept, violations apart."""

    planned: int = 0
    statuses: Counter[str] = field(default_factory=Counter)
    violations: list[Run] = field(default_factory=list)
    failures: list[Run] = field(default_factory=list)
    # By algorithm: how many rows it skipped, and the first of them.
    skipped: dict[str, tuple[int, Run]] = field(default_factory=dict)
    bounded: int = 0
    # Rows that are solved, and lack a measure because that failed.
    unmeasured: int = 0
    # By algorithm and n: total seconds and number of runs.
    seconds: dict[tuple[str, int], list[float]] = field(default_factory=dict)

    @property
    def failed(self) -> int:
        return sum(self.statuses[status] for status in FAILED)

    @property
    def is_clean(self) -> bool:
        return not self.failed and not self.unmeasured and self.statuses.total() >= self.planned

    def watch(self, runs: Iterable[Run]) -> Iterator[Run]:
        for run in runs:
            self.statuses[run.status] += 1
            self.bounded += UNFINISHED_REFERENCE in run.message
            kept = self.violations if run.status == VIOLATION else self.failures
            self.unmeasured += (is_unmeasured := FAILED_MEASURE in run.message)
            if (run.status in FAILED or is_unmeasured) and len(kept) < _KEPT_FAILURES:
                kept.append(run)
            if run.status == SKIPPED:
                count, first = self.skipped.get(run.algorithm, (0, run))
                self.skipped[run.algorithm] = count + 1, first
            if run.status in SOLVED and run.seconds:
                total = self.seconds.setdefault((run.algorithm, run.n), [0.0, 0.0])
                total[0], total[1] = total[0] + run.seconds, total[1] + 1
            yield run

    def remarks(self) -> list[str]:
        """What a reader must know before trusting the means."""
        stored = self.statuses.total()
        remarks = [f"The sweep is not finished: {stored:,} of {self.planned:,} rows."] * (
            stored < self.planned
        )
        for algorithm, (count, first) in self.skipped.items():
            remarks.append(
                f"{algorithm} was skipped in {count:,} rows, first on {place_of(first)}: {first.message}"
            )
        if self.unmeasured:
            remarks.append(f"In {self.unmeasured:,} rows a measure failed, and its cell is empty.")
        if self.bounded:
            remarks.append(
                f"In {self.bounded:,} rows the reference did not finish, so ratios are to a lower bound."
            )
        return remarks


def place_of(run: Run) -> str:
    gamma = "" if run.gamma is None else f", gamma {run.gamma:g}, {run.sharpening}"
    return f"{run.family} (n {run.n}{gamma}, repeat {run.repeat})"
