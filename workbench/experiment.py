"""`run` and `plot`: from a config to a results folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from workbench.adversary.atlas import Atlas
from workbench.algorithms.registry import AlgorithmLike
from workbench.errors import InputError, located
from workbench.formats.files import FileName
from workbench.isolation.sandbox import Pool
from workbench.limits import check_jobs
from workbench.reporting.folder import Published, publish
from workbench.runner.plan import ConfigLike, Plan, make_plan
from workbench.runner.results import load
from workbench.runner.store import FILE, Store
from workbench.runner.sweep import Progress, sweep


def run(
    config: ConfigLike,
    out: FileName | None = None,
    jobs: int | None = None,
    *,
    algorithms: Sequence[AlgorithmLike] | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Run an experiment, or resume it, and return its rows. Look at `status`: a failed run raises nothing.

    Parameters
    ----------
    config
        A TOML file, or a dictionary with the same keys.
    out
        The results folder; by default results/<the config's stem>, or results/experiment for a dictionary.
    jobs
        Processes; by default one for each core.
    algorithms
        Names or functions that replace the config's list.
    scheduler
        The address of a dask scheduler to run the sweep on.
    retry_failed
        Run rows again that ended in an error or timeout, or were skipped.
    figures
        False draws no figures, and removes those of earlier runs.
    progress
        Called with the work done, the total and a remark.

    Returns
    -------
    The rows of `load`, or the table of atlas.csv for a config that has only `[[worst_cases]]`.
    """
    plan = make_plan(config, algorithms)
    folder = Path("results", plan.name) if out is None else Path(out)
    published = carry_out(plan, folder, jobs, scheduler, retry_failed, figures, progress)
    return load(folder) if plan.cells else published.atlas


def carry_out(
    plan: Plan,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
) -> Published:
    """As `run`, without taking the rows into memory."""
    jobs, progress = check_jobs(jobs), progress or (lambda done, total, remark: None)
    with _exclusive(folder), Pool() as pool:
        if plan.cells:
            with Store(folder, create=True) as store:
                sweep(plan, store, pool, jobs, scheduler, retry_failed, progress)
        if plan.errands:
            Atlas(folder, plan.errands).complete(jobs, progress)
        return publish(folder, pool, jobs, figures)


def plot(folder: FileName) -> list[Path]:
    """Write a folder's tables, figures and report again, without solving. Returns the PNG files."""
    return publish(Path(folder)).figures


@contextmanager
def _exclusive(folder: Path) -> Iterator[None]:
    if (folder / FILE).exists():
        # A store that is refused must find its folder untouched too.
        with Store(folder):
            pass
    lock = FileLock(folder / "sweep.lock", timeout=0)
    with located(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                "another sweep is running in this folder; wait for it, or choose another"
            ) from None
    try:
        yield
    finally:
        lock.release()
