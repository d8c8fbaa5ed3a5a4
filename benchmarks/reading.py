"""Reading a long list beside pandas, and refusing input that is past a limit."""

import csv
import gzip
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pandas as pd

import workbench as wb
from benchmarks.measuring import header, row, side_by_side

# Their 1,001,000 arcs are the list of a million.
_NODES = 1001
_MIB = 2**20


def reading() -> Iterator[str]:
    """`wb.read` and `pandas.read_csv` on a million arcs. pandas is told the separators."""
    rng = np.random.default_rng(0)
    tails, heads = np.nonzero(~np.eye(_NODES, dtype=bool))
    names = np.array([f"Stop number {node}" for node in range(_NODES)])
    drawn = 1000 * rng.random(len(tails))
    whole = pd.DataFrame({"from": tails, "to": heads, "km": (1000 * drawn).astype(int)})
    named = pd.DataFrame({"from": names[tails], "to": names[heads], "km": drawn.round(2)})
    lists: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "whole numbers": (whole, {}),
        "the same in any order, between spaces, without a header": (
            whole.sample(frac=1, random_state=0),
            {"sep": " ", "header": None},
        ),
        "three decimals": (whole.assign(km=drawn.round(3)), {}),
        "seventeen digits": (whole.assign(km=drawn), {}),
        "names in quotes": (named, {"quoting": csv.QUOTE_NONNUMERIC}),
        "names, semicolons and decimal commas": (named, {"sep": ";", "decimal": ","}),
    }
    yield header("a million arcs", "ours, s", "read_csv, s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "arcs.csv")
        for title, (frame, dialect) in lists.items():
            frame.to_csv(path, index=False, **dialect)
            read_csv = partial(pd.read_csv, path, **dialect)
            if not np.isclose(wb.read(path).weights.sum(), read_csv().iloc[:, 2].sum()):
                raise RuntimeError(f"the two readers disagree on {title}")
            ours, theirs = side_by_side(partial(wb.read, path), read_csv)
            yield row(title, ours, theirs, ours / theirs)


def refusals() -> Iterator[str]:
    """Whole commands, from start-up to their error. Linux only."""
    makers: dict[str, Callable[[Path], list[object]]] = {
        "10,000 nodes with 20,000 arcs": partial(_sparse_list, arcs=20_000),
        "10,000 nodes with a million arcs": partial(_sparse_list, arcs=1_000_000),
        "a gzipped line of 400 MiB": _long_line,
        "a workbook with a stray cell in Z1048576": _stray_cell,
        "a certificate of period 1 at n = 10,000": _periodic_certificate,
        "a config whose lists multiply to 10¹²": _multiplying_config,
    }
    yield header("input", "seconds", "peak, MB")
    for title, make in makers.items():
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = _refused(make(Path(folder)), folder)
        yield row(title, seconds, round(megabytes))


def _refused(arguments: list[object], folder: str) -> tuple[float, float]:
    gauge = "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    script = f"from workbench.cli.app import main\ntry: main()\nfinally: {gauge}"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)], cwd=folder, capture_output=True
    )
    seconds = time.perf_counter() - start
    if done.returncode != 2:
        raise RuntimeError(f"{arguments} was not refused: {done.stderr!r}")
    return seconds, int(done.stdout) * 1024 / 1e6


def _sparse_list(folder: Path, arcs: int) -> list[object]:
    tails = np.arange(arcs) % 10_000
    heads = (tails + 1 + np.arange(arcs) // 10_000) % 10_000
    pd.DataFrame({"from": tails, "to": heads, "km": 1.5}).to_csv(folder / "sparse.csv", index=False)
    return ["inspect", "sparse.csv"]


def _long_line(folder: Path) -> list[object]:
    with gzip.open(folder / "line.csv.gz", "wb", compresslevel=1) as file:
        for _ in range(400):
            file.write(b"1," * (_MIB // 2))
    return ["inspect", "line.csv.gz"]


def _stray_cell(folder: Path) -> list[object]:
    book = openpyxl.Workbook()
    for weights in ([0, 4, 5], [6, 0, 7], [8, 9, 0]):
        book.active.append(weights)
    book.active["Z1048576"] = "stray"
    book.save(folder / "stray.xlsx")
    return ["inspect", "stray.xlsx"]


def _periodic_certificate(folder: Path) -> list[object]:
    tour = list(range(10_000))
    claims = {"format": 2, "algorithm": "shortcut", "gamma": "3/4", "ratio": "1/1", "period": 1}
    tours = {"tour": tour, "witness_tour": tour, "weights": [[1] * len(tour)]}
    (folder / "periodic.json").write_text(json.dumps(claims | tours))
    return ["verify", "periodic.json"]


def _multiplying_config(folder: Path) -> list[object]:
    values = list(range(1, 10_001))
    lines = [
        f'algorithms = [{{name = "nearest-neighbour", parameters = {{start = {values}}}}}]',
        "[[instances]]",
        'family = "tilted"',
        f"n = {values}",
        f"parameters = {{slope = {values}}}",
    ]
    (folder / "large.toml").write_text("\n".join(lines))
    return ["run", "large.toml"]
