"""The polish, `exact` and the subtour bound at the sizes of the field's tables.

Nothing was tuned on these seeds.
"""

from collections.abc import Iterator
from functools import partial
from statistics import fmean, median

import numpy as np
from scipy.optimize import linear_sum_assignment

import workbench as wb
from benchmarks.measuring import header, in_turns, peak_megabytes, row
from benchmarks.solvers import cp_sat, lkh, timed_exact, timed_polish

_ASYMMETRIC = ("dimacs-amat", "dimacs-stilt", "dimacs-rtilt", "dimacs-shop", "dimacs-crane")
_SECONDS = 60


def _whole(family: str, n: int, seed: int) -> wb.Instance:
    """LKH takes whole numbers. Those of the DIMACS classes are."""
    instance = wb.generate(family, n, seed=seed)
    if family.startswith("dimacs-"):
        return instance
    return wb.Instance(np.rint(instance.weights * 1e6 / instance.weights.max()))


def _beside_lkh(families: tuple[str, ...], n: int, seeds: range, efforts: tuple[int, ...]) -> Iterator[str]:
    timed_polish(wb.generate("crane", 30))
    yield header(f"n = {n}", "effort", "% above LKH", "by seed", "ours, s", "LKH, s")
    for family in families:
        instances = [_whole(family, n, seed) for seed in seeds]
        theirs = [lkh(instance) for instance in instances]
        their_seconds = fmean(run.seconds for run in theirs)
        for effort in efforts:
            ours = [timed_polish(instance, effort) for instance in instances]
            above = [100 * (own.weight / peer.weight - 1) for own, peer in zip(ours, theirs, strict=True)]
            by_seed = ", ".join(f"{each:+.3f}" for each in above)
            our_seconds = fmean(run.seconds for run in ours)
            yield row(family, effort, f"{fmean(above):+.3f}", by_seed, our_seconds, their_seconds)


def polish_1000() -> Iterator[str]:
    yield from _beside_lkh((*_ASYMMETRIC, "euclidean"), 1000, seeds=range(1, 4), efforts=(1, 4))


def polish_3162() -> Iterator[str]:
    yield from _beside_lkh(_ASYMMETRIC, 3162, seeds=range(1, 2), efforts=(1,))
    code = "wb.solve(wb.generate({!r}, 3162, seed=1), 'shortcut+polish')"
    yield f"\npeak, MB: {max(peak_megabytes(code.format(family)) for family in _ASYMMETRIC):.0f}"


def exact() -> Iterator[str]:
    """CP-SAT gets only the first instance, since it takes all its time."""
    timed_exact(wb.generate("crane", 30), _SECONDS)
    yield header("class", "n", "proved", "median, s", "by seed, s", "CP-SAT on seed 1")
    for name, n, count in (("amat", 1000, 5), ("tmat", 1000, 5), ("shop", 1000, 5), ("crane", 316, 10)):
        instances = [wb.generate(f"dimacs-{name}", n, seed=seed) for seed in range(1, count + 1)]
        runs = [timed_exact(instance, _SECONDS) for instance in instances]
        proved = f"{sum(solution.optimal for solution, _ in runs)} of {count}"
        times = [seconds for _, seconds in runs]
        theirs = cp_sat(instances[0])
        peer = f"{theirs['seconds']:.3g} s" if theirs["optimal"] else "no proof"
        yield row(name, n, proved, median(times), ", ".join(f"{each:.1f}" for each in times), peer)


def subtour_bound() -> Iterator[str]:
    wb.subtour_bound(wb.generate("crane", 30))
    yield header("n = 3162", "seconds", "in assignments")
    for family in ("dimacs-crane", "dimacs-stilt"):
        weights = wb.generate(family, 3162, seed=1).weights
        assign = partial(linear_sum_assignment, weights + np.diag([np.inf] * len(weights)))
        ours, peers = in_turns(partial(wb.subtour_bound, weights), assign, rounds=1)
        yield row(family, ours, round(ours / peers))
