"""Where batches run: on this machine's cores, or on a cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from joblib import Parallel, delayed

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import located
from workbench.isolation.sandbox import Pool
from workbench.runner import cluster
from workbench.runner.cluster import Deliver
from workbench.runner.plan import Plan
from workbench.runner.supervision import supervise
from workbench.runner.work import Batch
from workbench.support.checks import available_memory, shared_memory

_WORKER_BYTES = 200e6
_MATRIX_COPIES = 6


@dataclass(frozen=True)
class Workers:
    count: int
    run: Callable[[Iterator[Batch], Deliver, Pool], None]
    remark: str


@contextmanager
def hired(plan: Plan, jobs: int, scheduler: str | None) -> Iterator[Workers]:
    """Refuses a plan whose reference the workers have no memory for."""
    if scheduler and plan.cells:
        with cluster.connect(scheduler) as client:
            count, memory = cluster.thread_count(client), cluster.least_memory(client)
            run = partial(cluster.run_on_cluster, client, bytes_a_worker(plan, memory))
            yield Workers(max(1, count), run, "" if count else "the cluster had no workers at the start")
    else:
        count = max(1, min(jobs, shared_memory() // bytes_a_worker(plan, available_memory())))
        yield Workers(
            count, partial(_run_locally, count), f"memory allows {count} of {jobs} workers" * (count < jobs)
        )


def bytes_a_worker(plan: Plan, memory: int) -> int:
    """The most that one worker needs. An algorithm declines what cannot fit, and then takes none."""
    sizes = {cell.n: cell.family for cell in plan.cells}
    solvers = list(plan.algorithms)
    if reference := Algorithm.built_in().get(plan.config.reference):
        solvers.append(reference)
        for n, family in sizes.items():
            with located(f'{plan.place}: reference "{reference.name}" on {family}'):
                reference.check_fits(n, memory)
    needs = [solver.facts.memory(n) for solver in solvers if solver.facts.memory for n in sizes]
    most = max((need for need in needs if need <= memory), default=0)
    return int(_WORKER_BYTES + _MATRIX_COPIES * 8 * max(sizes, default=0) ** 2 + most)


def _run_locally(jobs: int, batches: Iterator[Batch], deliver: Deliver, pool: Pool) -> None:
    def follow(batch: Batch) -> None:
        with pool.borrow() as sandbox:
            for finished in supervise(batch, sandbox, pool.closing.is_set):
                deliver(finished)

    parallel = Parallel(jobs, backend="threading", batch_size=1, return_as="generator_unordered")
    for _ in parallel(map(delayed(follow), batches)):
        pass
