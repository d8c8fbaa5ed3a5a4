"""`run` and `plot`: from a config to a results folder. Sweeps and searches meet here.

The searches, pandas and matplotlib are imported where they are needed. Together they take longer to load than
all else that a run does when it has nothing to compute.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.errors import InputError, located, notify
from workbench.generator.family import Family
from workbench.isolation.imports import limited_imports
from workbench.isolation.sandbox import Pool
from workbench.replay.keeping import keep_copies
from workbench.reporting.ownership import Ledger
from workbench.reporting.stamp import Published, as_stamped, leave_stamp
from workbench.runner.beginning import begin
from workbench.runner.config import WorstCases
from workbench.runner.entries import plugins_of
from workbench.runner.execution import workers_for
from workbench.runner.plan import ConfigLike, Plan, make_plan
from workbench.runner.sweep import Progress, sweep
from workbench.store.columns import OPTIMUM
from workbench.store.files import ATLAS, ATLAS_FILES, PROGRESS, SWEEP_FILES, figure_files
from workbench.store.lock import only_sweep_in
from workbench.store.store import Store, has_rows
from workbench.support.checks import check_jobs
from workbench.support.posix import check_posix
from workbench.support.text import FileName
from workbench.validity.code import has_changed_file

if TYPE_CHECKING:
    import pandas as pd

    from workbench.adversary.atlas import PlannedSearch
    from workbench.adversary.targets import Target
    from workbench.analysis.results import Results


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
) -> "pd.DataFrame":
    """Run an experiment, or resume it, and write its tables and figures.

    Only the rows that the folder lacks are computed. Stored rows that are out of date are announced by a
    `Notice` warning. A folder that is up to date is left as it is.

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
    DataFrame
        The rows of `load`. Look at `status`: a run that fails raises nothing. For a config that has only
        `[[worst_cases]]`, it is the table of atlas.csv.

    Raises
    ------
    InputError
        Before any work, if the config is bad, or the folder is busy or holds files that would be replaced.
    RunFailed
        If the disk is full, the scheduler is lost, or in a search an algorithm fails or breaks its guarantee.

    Examples
    --------
    >>> import workbench as wb
    >>> instances = {"family": "tilted", "n": 8, "gamma": [0.6, 0.9], "repeats": 3}
    >>> runs = wb.run({"algorithms": ["shortcut", "fgm"], "instances": [instances]}, "out", figures=False)
    >>> len(runs), set(runs["status"])
    (12, {'ok'})
    """
    from workbench.analysis.frames import read_table
    from workbench.analysis.results import load

    experiment = Experiment(config, algorithms)
    for note in experiment.plan.notes:
        notify(note)
    folder = Path("results", experiment.plan.name) if out is None else Path(out)
    published = experiment.carry_out(folder, jobs, scheduler, retry_failed, figures, progress)
    for discovery in published.discoveries:
        notify(discovery)
    if experiment.plan.settings:
        return load(folder)
    from workbench.adversary.atlas import ATLAS_COLUMNS

    return read_table(folder / ATLAS, ATLAS_COLUMNS)


def plot(folder: "Results", out: FileName | None = None) -> list[Path]:
    """Write the tables, figures and report of some results, without solving.

    Parameters
    ----------
    folder
        A results folder, a list of them, or a frame of rows as `load` gives it. The figures and tables of
        each folder's config are made of all the rows. Where a single folder has no store, the figures come
        from its CSV files.
    out
        The folder to write to. A single results folder is by default written to itself.

    Returns
    -------
    list of Path
        The PNG files. Each has a PDF beside it, and its caption as .txt and as .caption.tex.

    Raises
    ------
    InputError
        If a folder holds no results, or for the causes that `load` has. Also if `out` is missing, or holds
        an experiment's own results.

    Examples
    --------
    >>> import workbench as wb
    >>> config = {"algorithms": ["fgm"], "instances": [{"family": "tilted", "n": 8, "gamma": 0.75}]}
    >>> _ = wb.run(config, "out", figures=False)
    >>> [path.name for path in wb.plot("out")]
    ['ratios_shift.png', 'time_vs_n.png']
    """
    from workbench.reporting.elsewhere import publish_results

    written_to, published = publish_results(folder, None if out is None else Path(out))
    return [written_to / f"{stem}.png" for stem in published.figures]


class Experiment:
    """A config that has been checked whole."""

    def __init__(self, config: ConfigLike, algorithms: Sequence[AlgorithmLike] | None = None) -> None:
        self.plan = make_plan(config, algorithms)
        self._searches = _searches(self.plan)
        self._files = _files_to_write(self.plan)
        if self.plan.config.figures:
            _check_figures(self.plan)

    def carry_out(
        self,
        folder: Path,
        jobs: int | None = None,
        scheduler: str | None = None,
        retry_failed: bool = False,
        figures: bool = True,
        progress: Progress | None = None,
    ) -> Published:
        """Do what `run` does, without taking the rows into memory."""
        check_posix()
        jobs = check_jobs(jobs)
        progress = progress or (lambda done, total, remark: None)
        if figures and self.plan.styles:
            _check_styles(self.plan)
        # Both raise for a folder that is refused, before anything in it is touched.
        had_rows = has_rows(folder)
        Ledger(folder).check(self._files)
        with workers_for(self.plan, jobs, scheduler) as workers, only_sweep_in(folder), Pool() as pool:
            self._claim(folder)
            published = None
            is_settled = not had_rows
            if self.plan.settings:
                with Store(folder, writing=True) as store:
                    outdated = begin(self.plan, store)
                    keep_copies(self.plan, store)
                    if not retry_failed and not has_changed_file(store):
                        published = as_stamped(folder, figures)
                    if published:
                        progress(self.plan.rows, self.plan.rows, workers.remark)
                        is_settled = True
                    else:
                        is_settled = sweep(self.plan, store, outdated, workers, pool, retry_failed, progress)
                        keep_copies(self.plan, store)
            refutations = []
            if self._searches:
                refutations = self._search(folder, jobs, progress)
                published = None
            published = (
                published or as_stamped(folder, figures) or _publish(folder, figures, pool, jobs, is_settled)
            )
        return replace(
            published,
            failures=published.failures + refutations,
            discoveries=published.discoveries + refutations,
            is_clean=published.is_clean and not refutations,
        )

    def _search(self, folder: Path, jobs: int, progress: Progress) -> list[str]:
        """Complete the folder's atlas. Returns a sentence for each claim that it refutes."""
        from workbench.adversary.atlas import Atlas

        atlas = Atlas(folder, self._searches)
        try:
            atlas.complete(jobs, progress)
        finally:
            ledger = Ledger(folder)
            with ledger.writing([ATLAS]):
                atlas.write_table()
            ledger.record([PROGRESS])
        return atlas.refutations()

    def _claim(self, folder: Path) -> None:
        """Note in the folder's ledger whose it is now, and how the user's algorithms are drawn."""
        ledger = Ledger(folder)
        name = self.plan.path.name if self.plan.path else "a dictionary"
        earlier_name = ledger.facts.get("config", name)
        if earlier_name != name:
            notify(
                f"{folder} held the results of another config, {earlier_name}; "
                "its tables and figures are replaced"
            )
        ledger.facts["config"] = name
        ledger.facts["styles"] = self.plan.styles
        ledger.claim(self._files)


def _publish(folder: Path, with_figures: bool, pool: Pool, jobs: int, is_settled: bool) -> Published:
    """Write the folder's files. Its store `is_settled` if a sweep would find nothing to compute."""
    from workbench.reporting.folder import Publisher

    publisher = Publisher(folder)
    published = publisher.publish(with_figures, pool, jobs)
    # The next run must try again, and say again, what this one could not do.
    if is_settled and publisher.is_complete:
        leave_stamp(folder, with_figures, published)
    return published


def _check_figures(plan: Plan) -> None:
    from workbench.plotting.own_figures import check_figure

    for number, figure in enumerate(plan.config.figures, 1):
        with located(f"{plan.place}: [[figures]] table {number}"):
            check_figure(figure.kind, figure.x, figure.y, figure.axes)


def _check_styles(plan: Plan) -> None:
    from workbench.plotting.looks import checked_style

    for algorithm, style in plan.styles.items():
        with located(plan.place):
            checked_style(algorithm, style)


def _files_to_write(plan: Plan) -> list[str]:
    """The files of a plan whose names are known before the work."""
    usual: list[str] = []
    if plan.settings:
        usual += SWEEP_FILES
    if plan.config.worst_cases:
        usual += ATLAS_FILES
    own = figure_files(*(figure.name for figure in plan.config.figures))
    own += [f"{table.name}.tex" for table in plan.config.tables]
    for name in own:
        if name in usual:
            raise InputError(f"{plan.place}: every results folder has a {name} already; choose another name")
    return usual + own


def _searches(plan: Plan) -> list["PlannedSearch"]:
    searches: list[PlannedSearch] = []
    for number, table in enumerate(plan.config.worst_cases, 1):
        with located(f"{plan.place}: [[worst_cases]] table {number}"):
            searches += _searches_of(table, plan)
    return searches


def _targets_of(table: WorstCases, folder: Path) -> list["Target"]:
    """Each entry of `algorithm`, measured against each of `against`."""
    from workbench.adversary.targets import algorithm_or_claim, lower_bound_named, paired, resolve_target

    def is_function(entry: Any) -> bool:
        return entry != OPTIMUM and not lower_bound_named(entry)

    functions = [entry for entry in table.algorithm if is_function(entry)]
    targets: list[Target] = [*plugins_of(Algorithm, functions, folder, find=algorithm_or_claim)]
    targets += [resolve_target(entry) for entry in table.algorithm if not is_function(entry)]
    if not table.against:
        return targets
    with located("against"):
        second_functions = [entry for entry in table.against if is_function(entry)]
        rivals: list[Any] = [*plugins_of(Algorithm, second_functions, folder)]
        rivals += [entry for entry in table.against if not is_function(entry)]
    return [paired(target, rival) for target, rival in product(targets, rivals)]


def _searches_of(table: WorstCases, plan: Plan) -> Iterator["PlannedSearch"]:
    from workbench.adversary.atlas import PlannedSearch
    from workbench.adversary.question import DEFAULT_TIME_LIMIT, Question

    time_limit = table.time_limit or DEFAULT_TIME_LIMIT
    with limited_imports(time_limit):
        targets = _targets_of(table, plan.folder)
        families = tuple(plugins_of(Family, table.start, plan.folder))
    periods: list[int | None] = [*table.period] or [None]
    choices = product(targets, table.algorithm_seed, table.n, periods, table.gamma)
    for target, algorithm_seed, n, period, gamma in choices:
        question = Question(
            target,
            n,
            gamma,
            period,
            wants_symmetric=table.symmetric,
            algorithm_seed=algorithm_seed,
            time_limit=time_limit,
        )
        question.check(table.exhaustive)
        yield PlannedSearch(
            question,
            seed=plan.config.seed,
            seconds=table.seconds,
            iterations=table.iterations,
            exhaustive=table.exhaustive,
            keep_beaten=table.keep_beaten,
            families=families,
        )
