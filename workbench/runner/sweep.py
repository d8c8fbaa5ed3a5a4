"""Bring a store up to date with a plan."""

import platform
import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from importlib.metadata import version
from pathlib import Path

from workbench.algorithms.registry import BUILT_IN
from workbench.formats.files import write
from workbench.formats.text import file_stem
from workbench.generator.families import generate
from workbench.isolation.sandbox import Pool
from workbench.limits import available_memory
from workbench.runner import cluster
from workbench.runner.backlog import Backlog
from workbench.runner.execution import bytes_a_worker, run_locally
from workbench.runner.plan import Plan
from workbench.runner.rows import Cell, Row
from workbench.runner.store import Store
from workbench.sources.syntax import digest, package_fingerprint

Progress = Callable[[int, int, str], None]

_LIBRARIES = (
    "atsp-workbench",
    "numpy",
    "scipy",
    "numba",
    "highspy",
    "networkx",
    "joblib",
    "pandas",
    "matplotlib",
)
_FLUSH_SECONDS = 0.5


def sweep(
    plan: Plan,
    store: Store,
    pool: Pool,
    jobs: int,
    scheduler: str | None,
    retry_failed: bool,
    progress: Progress,
) -> None:
    """Compute the missing rows. `progress` gets how many rows are stored, of how many, and a remark."""
    with ExitStack() as stack:
        client = stack.enter_context(cluster.connect(scheduler)) if scheduler else None
        algorithms = [(algorithm.name, algorithm.fingerprint) for algorithm in plan.algorithms]
        numbers = store.begin(
            plan.text, _versions(), {_key(plan, cell): cell for cell in plan.cells}, algorithms
        )
        backlog = Backlog(plan, store, *numbers, retry_failed)
        missing, instances = backlog.count()
        finished: queue.SimpleQueue[Row] = queue.SimpleQueue()
        memory = available_memory()
        needs = bytes_a_worker(plan, memory)
        if client:
            workers = cluster.thread_count(client)
            batches = backlog.batches(instances, max(1, workers))
            work = partial(cluster.run_on_cluster, batches, finished.put, client, pool.closing, needs)
            remark = "" if workers else "the cluster had no workers at the start"
        else:
            workers = max(1, min(jobs, memory // needs))
            work = partial(run_locally, backlog.batches(instances, workers), finished.put, pool, workers)
            remark = f"memory allows {workers} of {jobs} workers" if workers < jobs else ""
        cells = dict(zip(backlog.cells, plan.cells, strict=True))
        done = plan.rows - missing

        def flush() -> None:
            nonlocal done
            unsaved.extend(finished.get() for _ in range(finished.qsize()))
            store.add([_with_evidence_saved(row, cells[row.cell], store.path.parent) for row in unsaved])
            done += len(unsaved)
            unsaved.clear()
            progress(done, plan.rows, remark)

        unsaved: list[Row] = []
        flush()
        _work_and_flush(work, flush, pool.closing)


def _work_and_flush(work: Callable[[], None], flush: Callable[[], None], stop: threading.Event) -> None:
    """The work runs in another thread, so that this one can store rows on time and take Ctrl-C."""
    with ThreadPoolExecutor(1) as executor:
        working = executor.submit(work)
        try:
            while not wait([working], _FLUSH_SECONDS).done:
                flush()
            working.result()
        except BaseException:
            stop.set()
            raise
        finally:
            flush()


def _key(plan: Plan, cell: Cell) -> str:
    """Everything but the algorithm that a row's values depend on."""
    config = plan.config
    reference = BUILT_IN["held-karp" if config.reference == "held-karp" else "exact"]
    code = package_fingerprint(generate.__module__, "workbench.exact.assignment")
    code += reference.fingerprint if config.reference != "assignment-bound" else ""
    return digest(
        cell.family, cell.n, cell.gamma, cell.sharpening, cell.content, config.seed, config.reference, code
    )


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    return found | {"code": package_fingerprint(__name__)}


def _with_evidence_saved(row: Row, cell: Cell, folder: Path) -> Row:
    if row.evidence is None:
        return row
    origin = f"content{cell.content[:8]}" if cell.file else f"seed{row.seed}"
    setting = f"n{cell.n}-gamma{cell.gamma}-{cell.sharpening}-{origin}"
    file = f"violations/{file_stem(cell.family)}-{setting}.atsp"
    write(row.evidence, folder / file)
    return row._replace(
        result=row.result._replace(message=f"{row.result.message}; the instance is in {file}")
    )
