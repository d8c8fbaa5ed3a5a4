"""Independent references, and ways to drive the product as a user does."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import strategies as st

import workbench as wb

ROOT = Path(__file__).parents[1]
TSPLIB = Path(os.environ.get("TSPLIB_DIR", ROOT.parent / "shared" / "tsplib"))
DIMACS = Path(os.environ.get("DIMACS_DIR", ROOT.parent / "shared" / "dimacs"))
COMMAND = [sys.executable, "-m", "workbench"]
RANDOM_FAMILIES = ["shortest-path", "euclidean", "tilted", "crane", "flow-shop"]
COVER_ALGORITHMS = ["shortcut", "blaser", "fgm", "chandran-ram", "kowalik-mucha"]


def published(folder):
    with (folder / "values.csv").open() as file:
        return list(csv.DictReader(file))


def weigh(weights, tour):
    return sum(weights[u][v] for u, v in arcs(tour))


def arcs(tour):
    return [(tour[k - 1], tour[k]) for k in range(len(tour))] if len(tour) > 1 else []


def brute_optimum(weights, nodes=None):
    first, *rest = range(len(weights)) if nodes is None else nodes
    return min(weigh(weights, [first, *order]) for order in permutations(rest))


def brute_covers(weights):
    """(weight, successors) of every cycle cover, lightest and then lowest first."""
    orders = (
        order for order in permutations(range(len(weights))) if all(u != v for u, v in enumerate(order))
    )
    return sorted((sum(weights[u][v] for u, v in enumerate(order)), order) for order in orders)


def brute_gamma(w):
    ratios = [0.5]
    for u, x, v in permutations(range(len(w)), 3):
        if w[u][v]:
            ratios.append(w[u][v] / (w[u][x] + w[x][v]) if w[u][x] + w[x][v] else np.inf)
    return max(ratios)


@st.composite
def matrices(draw, least=1, most=7):
    """Small whole numbers, full of ties and zeros, or floats."""
    n, seed, top = (
        draw(st.integers(least, most)),
        draw(st.integers(0, 10**6)),
        draw(st.sampled_from([2, 4, 100, 0])),
    )
    rng = np.random.default_rng(seed)
    return (rng.integers(0, top, (n, n)) if top else rng.random((n, n))) * (1 - np.eye(n))


@st.composite
def strengthened(draw, least=1, most=12):
    """Δ(γ) instances of every family and sharpening."""
    return wb.generate(
        draw(st.sampled_from(wb.FAMILIES)),
        draw(st.integers(least, most)),
        draw(st.sampled_from([0.5, 0.501, 0.6, 0.75, 0.9, 0.99])),
        seed=draw(st.integers(0, 10**6)),
        sharpening=draw(st.sampled_from(["shift", "closure"])),
    )


def with_cycles(n, cycles, light=10.0, heavy=19.0):
    """Weights whose minimum cover is `cycles`."""
    weights = np.full((n, n), heavy)
    for cycle in cycles:
        for u, v in arcs(cycle):
            weights[u, v] = light
    return weights


def put(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def config(algorithms=("shortcut", "fgm"), top=None, **table):
    source = {} if "files" in table else {"family": "tilted", "n": 7, "gamma": 0.8, "repeats": 3}
    keys = {"seed": 1, "algorithms": list(algorithms), "reference": "held-karp"}
    return keys | (top or {}) | {"instances": [source | table]}


# For mine.py: a plug-in of each kind that loads helper.py only while it runs, and a config that uses it.
LOADING_A_HELPER = """
    import importlib
    def step(): return importlib.import_module("helper").STEP
    def algorithm(w): return range(len(w))[::step()]
    def family(n, rng): return 2 + step() * rng.random((n, n))
    def measure(instance, solution): return step()
    """
CONFIG_OF_KIND = {
    "algorithm": config(["mine.py:algorithm"]),
    "family": config(["fgm"], family="mine.py:family"),
    "measure": config(["fgm"], {"measures": ["mine.py:measure"]}),
}


def sweep(keys, out="out", jobs=1, **options):
    return wb.run(keys, out, jobs, figures=False, **options)


def assert_same_rows(first, second):
    pd.testing.assert_frame_equal(first.drop(columns="seconds"), second.drop(columns="seconds"))


def command(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited condition never came about"
        time.sleep(0.05)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored_rows(out):
    return len(wb.load(out)) if Path(out, "runs.sqlite").exists() else 0


def compiled_log(tables):
    """pdflatex's output for a paper of these .tex files, each in a float of the width that it states."""
    latex = shutil.which("pdflatex") or pytest.skip("there is no pdflatex on PATH")
    texts = [Path(table).read_text() for table in tables]
    bodies = [
        text if text.startswith("% Fits one column") else f"\\begin{{table*}}\n{text}\\end{{table*}}"
        for text in texts
    ]
    head = "\\documentclass[twocolumn]{article}\\usepackage{booktabs}\\begin{document}\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "paper.tex").write_text(head + "\\clearpage\n".join(bodies) + "\\end{document}")
        line = [latex, "-halt-on-error", "paper.tex"]
        return subprocess.run(line, cwd=folder, capture_output=True, check=True).stdout.decode("latin-1")


def in_browser(address, profile):
    """The page at an address, after Chromium has run its scripts. It can reach no host."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("there is no Chromium on PATH")
    quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags = [
        *quiet.split(),
        "--disable-sync",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--virtual-time-budget=5000",
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    line = [browser, *flags, f"--user-data-dir={profile}", "--dump-dom", address]
    return subprocess.run(line, capture_output=True, text=True, timeout=100, check=True).stdout
