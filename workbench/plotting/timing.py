"""Running time against n."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.plotting.looks import Looks, built_in
from workbench.plotting.style import captioned, log_axis, new_figure, ticks_at
from workbench.plotting.words import marks_explained, sentences


def _remarks(names: list[str]) -> dict[str, str]:
    return {name: known.facts.remark for name in names if (known := built_in(name)) and known.facts.remark}


def _looks(runs: pd.DataFrame) -> Looks:
    looks = Looks(runs)
    looks.labels |= {name: f"{looks.labels[name]} *" for name in _remarks(looks.names)}
    return looks


def draw_times(ax: Axes, runs: pd.DataFrame) -> None:
    """The mean of `seconds` for each `algorithm` and `n`. A star marks where a MIP stands in."""
    looks = _looks(runs)
    for algorithm, rows in runs.groupby("algorithm", sort=False):
        means = rows.groupby("n")["seconds"].mean()
        ax.plot(means.index, means, **looks.style(algorithm))
    ax.set(xlabel="n", ylabel="mean seconds of a finished run")
    log_axis(ax)
    ticks_at(ax, runs["n"].unique())


def time_figure(runs: pd.DataFrame) -> Figure:
    figure, looks = new_figure("column", 2.5), _looks(runs)
    draw_times(figure.subplots(), runs)
    looks.legend_above(figure)
    remarks = (f"{looks.labels[name]}: {remark}." for name, remark in _remarks(looks.names).items())
    opening = "Running times on one thread, over all families and gammas, without compiling."
    return captioned(figure, sentences(opening, *remarks, marks_explained(looks.labels.values())))
