"""`run` and `plot`: from a config to a results folder. Sweeps and searches meet here."""

import errno
import fcntl
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pandas as pd

from workbench.adversary.atlas import Atlas, Errand
from workbench.adversary.worst_case import check_worst_case_size
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.analysis.results import load
from workbench.errors import InputError, located, notify
from workbench.isolation.sandbox import Pool
from workbench.reporting.folder import ATLAS_FILES, SWEEP_FILES, Published, figure_files, publish
from workbench.reporting.ownership import Ledger
from workbench.runner.execution import hired
from workbench.runner.plan import ConfigLike, Plan, make_plan, resolved
from workbench.runner.sweep import Progress, sweep
from workbench.store.database import NO_LOCKS
from workbench.store.store import Store, has_rows
from workbench.support.checks import check_jobs
from workbench.support.text import FileName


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

    Stored rows that are out of date are announced by a `Notice` warning.

    Parameters
    ----------
    config
        A TOML file, or a dictionary with the same keys, which may also hold functions.
    out
        The results folder; by default results/<the config's stem>, or results/experiment for a dictionary.
    jobs
        Processes; by default one for each core. −2 leaves one core free.
    algorithms
        Names or functions that replace the config's list.
    scheduler
        The address of a dask scheduler to run the sweep on.
    retry_failed
        Run rows and measures again that ended in an error or timeout, or were skipped.
    figures
        False draws no figures, and removes those of earlier runs.
    progress
        Called with the work done, the total and a remark.

    Returns
    -------
    The rows of `load`, or the table of atlas.csv for a config that has only `[[worst_cases]]`.
    """
    experiment = Experiment(config, algorithms)
    folder = Path("results", experiment.plan.name) if out is None else Path(out)
    published = experiment.carry_out(folder, jobs, scheduler, retry_failed, figures, progress)
    return load(folder) if experiment.plan.cells else published.atlas


def plot(folder: FileName) -> list[Path]:
    """Write a folder's tables, figures and report again, without solving. Returns the PNG files."""
    return publish(Path(folder)).figures


class Experiment:
    """A config that has been checked whole."""

    def __init__(self, config: ConfigLike, algorithms: Sequence[AlgorithmLike] | None = None) -> None:
        self.plan = make_plan(config, algorithms)
        self._errands = _errands(self.plan)
        self._files = [*SWEEP_FILES] * bool(self.plan.cells) + [*ATLAS_FILES] * bool(self._errands)
        own = [name for each in self.plan.config.figures for name in figure_files(each.name)]
        own += [f"{each.name}.tex" for each in self.plan.config.tables]
        for name in set(own) & set(self._files):
            raise InputError(
                f"{self.plan.place}: every results folder has a {name} already; choose another name"
            )
        self._files += own

    def carry_out(
        self,
        folder: Path,
        jobs: int | None = None,
        scheduler: str | None = None,
        retry_failed: bool = False,
        figures: bool = True,
        progress: Progress | None = None,
    ) -> Published:
        """As `run`, without taking the rows into memory."""
        plan, jobs, progress = self.plan, check_jobs(jobs), progress or (lambda done, total, remark: None)
        # A store or a folder that is refused must be left untouched.
        has_rows(folder)
        Ledger(folder).check(self._files)
        with hired(plan, jobs, scheduler) as workers, _exclusive(folder), Pool() as pool:
            self._claim(folder)
            if plan.cells:
                with Store(folder, writing=True) as store:
                    sweep(plan, store, workers, pool, retry_failed, progress)
            if self._errands:
                Atlas(folder, self._errands).complete(jobs, progress)
            return publish(folder, pool, jobs, figures)

    def _claim(self, folder: Path) -> None:
        ledger, plan = Ledger(folder), self.plan
        name = plan.path.name if plan.path else "a dictionary"
        if (earlier := ledger.facts.get("config", name)) != name:
            notify(
                f"{folder} held the results of another config, {earlier}; its tables and figures are replaced"
            )
        styles = {
            each.name: dict(each.facts.style)
            for each in plan.algorithms
            if each.facts.style and not each.is_built_in
        }
        ledger.facts |= {"config": name, "styles": json.loads(json.dumps(styles, default=str))}
        ledger.claim(self._files)


def _errands(plan: Plan) -> list[Errand]:
    errands = []
    for number, table in enumerate(plan.config.worst_cases, 1):
        with located(f"{plan.place}: [[worst_cases]] table {number}"):
            algorithms = [each.traceable() for each in resolved(Algorithm, table.algorithm, plan.folder)]
            for algorithm, n, period, gamma in product(
                algorithms, table.n, list[int | None](table.period) or [None], table.gamma
            ):
                check_worst_case_size(n, table.exhaustive, period)
                budget = table.seconds, table.iterations, table.exhaustive
                errands.append(
                    Errand(algorithm, n, gamma, plan.config.seed, *budget, period, table.keep_beaten)
                )
    return errands


@contextmanager
def _exclusive(folder: Path) -> Iterator[None]:
    with located(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "sweep.lock").open("a")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            is_held = error.errno in (errno.EAGAIN, errno.EACCES)
            cause = (
                "another sweep is running in this folder; wait for it, or choose another"
                if is_held
                else NO_LOCKS
            )
            raise InputError(f"{folder}: {cause}") from None
        yield
