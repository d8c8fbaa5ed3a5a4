"""`exact` beside CP-SAT, and `shortcut+polish` beside LKH, on published asymmetric files."""

import csv
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

import workbench as wb
from benchmarks.measuring import RANDOM_FAMILIES, afresh, header, row
from benchmarks.solvers import cp_sat, lkh, timed_exact, timed_polish
from workbench.instance import Instance

_SECONDS = 60


def _files(folder: Path) -> list[tuple[str, Instance, int, bool]]:
    """Each file's name, instance and best known weight, and whether that is proved optimal."""
    with (folder / "values.csv").open() as file:
        lines = [line for line in csv.DictReader(file) if not line["file"].endswith(".tsp")]
    return [
        (
            line["file"],
            wb.read(folder / line["file"]),
            int(line.get("optimum") or line["best_known"]),
            line.get("proved") != "no",
        )
        for line in lines
    ]


def exact(folder: Path) -> Iterator[str]:
    timed_exact(wb.generate("crane", 30), _SECONDS)
    yield header("file", "n", "exact, s", "gap, %", "CP-SAT, s", "CP-SAT / exact")
    gains = {}
    for name, instance, best, is_proved in _files(folder):
        solution, seconds = timed_exact(instance, _SECONDS)
        assert solution.lower_bound <= best
        gap = 100 * (1 - solution.lower_bound / solution.weight)
        if not is_proved:
            yield row(name, instance.n, seconds, gap, "", "")
            continue
        theirs = cp_sat(instance)
        assert theirs["weight"] == best or not theirs["optimal"]
        gains[name] = (instance.n, theirs["seconds"] / seconds)
        yield row(
            name,
            instance.n,
            seconds,
            gap,
            f"{'' if theirs['optimal'] else '> '}{theirs['seconds']:.3g}",
            theirs["seconds"] / seconds,
        )
    for most in (99, 200):
        chosen = [gain for n, gain in gains.values() if n <= most]
        yield f"\ngeometric mean over n ≤ {most}: {geometric_mean(chosen):.3g}; least: {min(chosen):.3g}"


def families(folder: Path) -> Iterator[str]:
    timed_exact(wb.generate("crane", 30), _SECONDS)
    yield header("family, n = 200, γ = 0.9", "proved in 30 s, of 10 seeds", "median, s", "longest, s")
    for family in RANDOM_FAMILIES:
        runs = [timed_exact(wb.generate(family, 200, 0.9, seed), 30) for seed in range(10)]
        times = [seconds for _, seconds in runs]
        yield row(family, sum(solution.optimal for solution, _ in runs), float(np.median(times)), max(times))
    solution, seconds = timed_exact(wb.read(folder / "si175.tsp"), _SECONDS)
    yield f"\nsi175: {'proved' if solution.optimal else 'not proved'} in {seconds:.3g} s\n"
    yield header("family, n = 2000, limit 2 s", "s", "processor / wall")
    for family in RANDOM_FAMILIES[1:]:
        instance = wb.generate(family, 2000, 0.9)
        before, (_, seconds) = time.process_time(), timed_exact(instance, 2)
        yield row(family, seconds, (time.process_time() - before) / seconds)


def polish(folder: Path) -> Iterator[str]:
    afresh(wb.generate("crane", 30), "shortcut+polish")
    yield header("file", "ours, % above", "LKH, % above", "ours, s", "LKH, s")
    lines = []
    for name, instance, best, _ in _files(folder):
        theirs = lkh(instance)
        ours = timed_polish(instance)
        above = [100 * (run.weight / best - 1) for run in (ours, theirs)]
        lines.append([*above, ours.seconds, theirs.seconds])
        yield row(name, *lines[-1])
    yield row("mean", *map(fmean, zip(*lines, strict=True)))
