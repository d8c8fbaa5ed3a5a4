"""The statistics of all rows, from one pass over their groups, so that memory stays flat."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from workbench.analysis.comparison import pair_lines, pairs_of
from workbench.analysis.context import Context, records
from workbench.analysis.means import compared_means
from workbench.analysis.summary import summary_lines, summary_of
from workbench.reporting import overview
from workbench.reporting.tally import Tally
from workbench.store.files import PAIRS, SUMMARY
from workbench.support.text import write_csv


class Exported(NamedTuple):
    """What the CSV files do not hold: the tally, the mean ratios of the overview, and the mean times."""

    context: Context
    tally: Tally
    ratios: pd.Series
    seconds: pd.Series


def export_statistics(groups: Iterable[pd.DataFrame], context: Context, folder: Path) -> Exported:
    """Write summary.csv and both tables of pairs. The `groups` are frames of `paired` rows."""
    tally = Tally(context)
    summaries = []
    pairs: dict[str | None, list[pd.DataFrame]] = {by: [] for by in PAIRS}
    ratios = []
    seconds = []
    for runs in groups:
        tally.add(runs)
        summaries.append(summary_lines(runs))
        for by in PAIRS:
            pairs[by].append(pair_lines(runs, context, by))
        ratios.append(compared_means(runs, "ratio", overview.APART))
        seconds.append(compared_means(runs, "seconds", ["family", "n"]))

    summary, context = summary_of(summaries, context)
    write_csv(folder / SUMMARY, list(summary), records(summary))
    for by, name in PAIRS.items():
        # The pooled files have no n, and the others must not be written as floats for that.
        table = pairs_of(pairs[by], context, by).astype({"n": "Int64"})
        write_csv(folder / name, list(table), records(table))
    return Exported(context, tally, pd.concat(ratios), pd.concat(seconds))
