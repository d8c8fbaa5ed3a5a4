"""Bring a store up to date with a plan."""

import queue
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from workbench.errors import notify
from workbench.formats.files import write
from workbench.isolation.sandbox import Pool
from workbench.runner.backlog import OTHER_WEIGHTS, Backlog
from workbench.runner.execution import Workers
from workbench.runner.freshness import begin
from workbench.runner.plan import Plan
from workbench.runner.work import Cell, Finished
from workbench.store.rows import Row
from workbench.store.store import Store
from workbench.support.text import file_stem

Progress = Callable[[int, int, str], None]

_FLUSH_SECONDS = 0.5


def sweep(
    plan: Plan, store: Store, workers: Workers, pool: Pool, retry_failed: bool, progress: Progress
) -> None:
    """Compute what is missing. `progress` gets how many rows are stored, of how many, and a remark."""
    outdated = begin(plan, store)
    backlog = Backlog(plan, store, retry_failed)
    missing, instances = backlog.survey()
    _announce(outdated + backlog.outdated)
    finished: queue.SimpleQueue[Finished] = queue.SimpleQueue()
    unsaved: list[Finished] = []
    done, replaced = plan.rows - missing, 0

    def flush() -> None:
        nonlocal done, replaced
        unsaved.extend(finished.get() for _ in range(finished.qsize()))
        store.add(
            [_with_evidence_saved(each, backlog.cells[each.row.cell], store.path.parent) for each in unsaved]
        )
        done, replaced = done + len(unsaved), replaced + sum(each.outdates for each in unsaved)
        unsaved.clear()
        progress(min(done, plan.rows), plan.rows, workers.remark)

    flush()
    batches = backlog.batches(instances, workers.count)
    _work_and_flush(lambda: workers.run(batches, finished.put, pool), flush, pool.closing)
    _announce(+Counter({OTHER_WEIGHTS: replaced}))


def _announce(outdated: Counter[str]) -> None:
    for reason, count in outdated.items():
        notify(f"{count:,} stored rows are out of date: {reason}")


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


def _with_evidence_saved(finished: Finished, cell: Cell, folder: Path) -> Row:
    row = finished.row
    if finished.evidence is None:
        return row
    setting = f"n{cell.n}-gamma{cell.gamma}-{cell.sharpening}"
    file = f"violations/{file_stem(cell.family)}-{setting}-{row.yardstick.digest}.atsp"
    write(finished.evidence, folder / file)
    return row._replace(
        result=row.result._replace(message=f"{row.result.message}; the instance is in {file}")
    )
