"""Batches on this machine's cores."""

from collections.abc import Callable, Iterable

from joblib import Parallel, delayed

from workbench.exact.held_karp import held_karp, table_bytes
from workbench.isolation.sandbox import Pool
from workbench.runner.plan import Plan
from workbench.runner.rows import Batch, Row
from workbench.runner.supervision import supervise

Deliver = Callable[[Row], None]

_WORKER_BYTES = 200e6
_MATRIX_COPIES = 6


def bytes_a_worker(plan: Plan, memory: int) -> int:
    """The most that one worker needs. A Held–Karp table that cannot fit is declined, and takes none."""
    sizes = {cell.n for cell in plan.cells}
    tabulates = plan.config.reference == "held-karp" or any(a.function is held_karp for a in plan.algorithms)
    tables = [table for table in map(table_bytes, sizes if tabulates else ()) if table <= memory]
    return int(_WORKER_BYTES + _MATRIX_COPIES * 8 * max(sizes) ** 2 + max(tables, default=0))


def run_locally(batches: Iterable[Batch], deliver: Deliver, pool: Pool, jobs: int) -> None:
    def follow(batch: Batch) -> None:
        with pool.borrow() as sandbox:
            for row in supervise(batch, sandbox, pool.closing.is_set):
                deliver(row)

    parallel = Parallel(jobs, backend="threading", batch_size=1, return_as="generator_unordered")
    for _ in parallel(map(delayed(follow), batches)):
        pass
