"""Running time against n."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from workbench.plotting.style import PAGE_INCHES, legend_above, look, title_of


def draw_times(ax: Axes, runs: pd.DataFrame) -> None:
    """The mean of `seconds` for each `algorithm` and `n`."""
    for algorithm, rows in runs.groupby("algorithm", sort=False):
        means = rows.groupby("n")["seconds"].mean()
        ax.plot(means.index, means, label=title_of(algorithm), **look(algorithm))
    ax.set(xscale="log", yscale="log", xlabel="n", ylabel="mean seconds of a finished run")
    sizes = sorted(runs["n"].unique())
    shown = sizes[:1]
    for size in sizes[1:]:
        if size >= shown[-1] * (sizes[-1] / sizes[0]) ** 0.1:
            shown.append(size)
    ax.set_xticks(shown, map(str, shown))
    ax.xaxis.set_minor_locator(NullLocator())


def time_figure(runs: pd.DataFrame) -> Figure:
    figure = Figure((0.7 * PAGE_INCHES, 3.4))
    draw_times(figure.subplots(), runs)
    legend_above(figure, runs["algorithm"].unique())
    return figure
