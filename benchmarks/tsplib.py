"""`exact` beside CP-SAT, and `shortcut+polish` beside LKH, on the ATSP files."""

import csv
import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean

import workbench as wb
from benchmarks.measuring import header, row, side_by_side
from workbench.instance import Instance
from workbench.tours import tour_weight


def _files(folder: Path) -> list[tuple[str, Instance, int]]:
    with (folder / "values.csv").open() as file:
        lines = [line for line in csv.DictReader(file) if line["file"].endswith(".atsp")]
    return [(line["file"], wb.read(folder / line["file"]), int(line["optimum"])) for line in lines]


def exact(folder: Path) -> Iterator[str]:
    yield header("file", "n", "exact, s", "CP-SAT, s", "CP-SAT / exact")
    gains = {}
    for name, instance, optimum in _files(folder):
        solution = wb.solve(instance, "exact")
        assert (solution.optimal, solution.weight) == (True, optimum)
        (ours,) = side_by_side(partial(wb.solve, instance, "exact"), rounds=3)
        # OR-Tools holds a HiGHS of its own, which clashes with highspy in one process.
        line = [sys.executable, "-P", str(Path(__file__).with_name("cp_sat.py"))]
        theirs = json.loads(
            subprocess.check_output(line, input=json.dumps(instance.weights.tolist()), text=True)
        )
        assert theirs["weight"] == optimum or not theirs["optimal"]
        gains[name] = instance.n, theirs["seconds"] / ours
        yield row(
            name,
            instance.n,
            ours,
            f"{'' if theirs['optimal'] else '> '}{theirs['seconds']:.3g}",
            gains[name][1],
        )
    small = geometric_mean(gain for n, gain in gains.values() if n <= 100)
    yield f"\ngeometric mean over n ≤ 100: {small:.3g}; least: {min(gain for _, gain in gains.values()):.3g}"


def polish(folder: Path) -> Iterator[str]:
    import elkai

    yield header("file", "ours, % above", "LKH, % above", "ours, s", "LKH, s")
    lines = []
    for name, instance, optimum in _files(folder):
        ours = partial(wb.solve, instance, "shortcut+polish")
        theirs = partial(elkai.DistanceMatrix(instance.weights.astype(int).tolist()).solve_tsp, runs=1)
        weights = ours().weight, tour_weight(instance.weights, theirs()[:-1])
        lines.append(
            [*(100 * (weight / optimum - 1) for weight in weights), *side_by_side(ours, theirs, rounds=3)]
        )
        yield row(name, *lines[-1])
    yield row("mean", *map(fmean, zip(*lines, strict=True)))
