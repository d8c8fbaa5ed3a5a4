"""Prints Markdown tables. Name some parts to run only those."""

import argparse
import os
import platform
import sys
from pathlib import Path

# Before numpy is imported.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))

from benchmarks import (
    cited,
    kernels,
    large,
    published,
    questions,
    reading,
    releases,
    search,
    standard,
    sweeps,
)


def main() -> None:
    parts = {
        "held-karp": kernels.held_karp,
        "shortcut": kernels.shortcut,
        "gamma": kernels.gamma,
        "closure": kernels.closure,
        "growth": kernels.growth,
        "exact": lambda: published.exact(arguments.tsplib),
        "exact-dimacs": lambda: published.exact(arguments.dimacs),
        "families": lambda: published.families(arguments.tsplib),
        "polish-dimacs": lambda: published.polish(arguments.dimacs),
        "large-polish": large.polish_1000,
        "larger-polish": large.polish_3162,
        "large-exact": large.exact,
        "large-bound": large.subtour_bound,
        "cited": cited.cited,
        "three-way": cited.three_way,
        "asadpour": cited.asadpour,
        "standard": standard.standard,
        "reading": reading.reading,
        "refusals": reading.refusals,
        "cores": sweeps.cores,
        "rows": sweeps.rows,
        "charged": sweeps.charged,
        "yields": sweeps.yields,
        "release": releases.release,
        "start": releases.start,
        "search": search.search,
        "search-functions": search.functions,
        "search-gaps": search.gaps,
        "search-questions": questions.questions,
        "search-chance": questions.chance,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(parts)}")
    for data in ("tsplib", "dimacs"):
        parser.add_argument(
            f"--{data}", type=Path, default=Path("../shared", data), help="holds values.csv and the files"
        )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {min(unknown)!r}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.parts or parts:
        folder = arguments.dimacs if name.endswith("dimacs") else arguments.tsplib
        if name.startswith(("exact", "polish", "families")) and not (folder / "values.csv").exists():
            print(f"{name} is skipped: {folder} holds no values.csv", file=sys.stderr)
            continue
        print(f"\n## {name}\n")
        for line in parts[name]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
