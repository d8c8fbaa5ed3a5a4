"""The output of `run` and `plot`."""

import sys
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from workbench.algorithms.algorithm import MARKS
from workbench.cli.terminal import number, say, show, show_table
from workbench.errors import InputError, printable
from workbench.experiment import Experiment
from workbench.plotting.words import marks_explained, reference_name
from workbench.reporting.folder import Published, publish
from workbench.reporting.tally import Tally, place_of
from workbench.store.rows import VIOLATION
from workbench.support.checks import check_jobs

_SHOWN_FAILURES = 8
_SHOWN_FAMILIES = 25


class _Bar:
    """Appears with the first report, and starts again when the total changes."""

    def __init__(self, name: str) -> None:
        self._name = printable(name)
        self._bar: tqdm | None = None

    def __call__(self, done: int, total: int, remark: str) -> None:
        if self._bar is None or self._bar.total != total:
            self.close()
            # A log file gets few lines.
            interval = 0.2 if sys.stderr.isatty() else 10
            self._bar = tqdm(
                desc=self._name, total=total, initial=done, mininterval=interval, miniters=0, unit="run"
            )
        self._bar.set_postfix_str(printable(remark), refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def run(
    configs: list[Path], out: Path | None, jobs: int | None, scheduler: str | None, retry_failed: bool
) -> int:
    check_jobs(jobs)
    with redirect_stdout(sys.stderr):
        experiments = list(map(Experiment, configs))
    plans = [experiment.plan for experiment in experiments]
    if (twice := Counter(plan.name for plan in plans).most_common(1)[0])[1] > 1:
        raise InputError(f"two configs are named {twice[0]!r}, and would share a results folder")
    failed = False
    for experiment, plan in zip(experiments, plans, strict=True):
        folder = out if out and len(plans) == 1 else (out or Path("results")) / plan.name
        for note in plan.notes:
            say(note)
        bar = _Bar(plan.name)
        try:
            published = experiment.carry_out(folder, jobs, scheduler, retry_failed, progress=bar)
        except KeyboardInterrupt:
            bar.close()
            say(f"interrupted; the finished work is in {folder}, and the same command resumes")
            return 130
        finally:
            bar.close()
        _report(published)
        failed |= bool(published.tally and not published.tally.is_clean)
    return int(failed)


def plot(folder: Path) -> None:
    published = publish(folder)
    if published.tally:
        _report_failures(published.tally)
    show(*(str(path.with_suffix(suffix)) for path in published.figures for suffix in (".pdf", ".png")))


def _report(published: Published) -> None:
    if published.tally:
        _report_failures(published.tally)
    if published.summary is not None:
        for kind, lines in published.summary.groupby("reference_kind", sort=False):
            show("", f"tour weight / {reference_name(kind)}: mean (worst) over all settings")
            _show_ratios(lines)
        show(marks_explained(published.summary["label"].dropna()))
    if published.atlas is not None:
        show("", "certified by gamma: each worst ratio is at least this")
        worst = published.atlas.pivot_table("certified", "algorithm", "gamma", "max")
        show_table(
            [
                ["algorithm", *worst.columns],
                *(
                    [_marked(name, published.atlas), *(number(v, ".7f")[:-3] or "-" for v in row)]
                    for name, row in worst.iterrows()
                ),
            ]
        )
    show("", f"results are in {published.folder}" + "; open report.html" * bool(published.tally))


def _report_failures(tally: Tally) -> None:
    if violations := tally.statuses[VIOLATION]:
        say(f"VIOLATION: {violations:,} runs exceeded their guarantee")
    if tally.failed > violations:
        say(f"FAILED: {tally.failed - violations:,} runs; --retry-failed runs them again")
    # One example of each kind of failure says more than many of the first.
    examples = {(run.status, run.algorithm): run for run in reversed(tally.failures + tally.violations)}
    for example in list(examples.values())[:_SHOWN_FAILURES]:
        say(f"  {example.status}: {example.algorithm} on {place_of(example)}: {example.message}")
    for remark in tally.remarks():
        say(remark)


def _marked(name: str, table: pd.DataFrame) -> str:
    label = str(table.loc[table["algorithm"] == name, "label"].iloc[0])
    return name + "".join(mark for mark in MARKS.values() if mark in label)


def _show_ratios(lines: pd.DataFrame) -> None:
    algorithms = list(lines["algorithm"].unique())
    rows = [["instances", "sharpening", *(_marked(name, lines) for name in algorithms)]]
    for (family, sharpening), group in lines.groupby(["family", "sharpening"], sort=False):
        cells = []
        for name in algorithms:
            own = group[group["algorithm"] == name]
            mean = (own["mean"] * own["count"]).sum() / own["count"].sum() if own["count"].sum() else None
            cells.append(f"{number(mean, '.3f')} ({number(own['max'].max(), '.3f')})")
        rows.append([family, sharpening, *cells])
        if len(rows) > _SHOWN_FAMILIES:
            rows.append(["...", *[""] * (len(rows[0]) - 1)])
            break
    show_table(rows)
