"""Empirical ratios as a dot plot, for instances that have one n and one gamma each, such as files."""

import pandas as pd
from matplotlib.figure import Figure

from workbench.analysis.context import Context
from workbench.plotting.captions import omitted_lines, quantity_name
from workbench.plotting.looks import Looks
from workbench.plotting.ratios import caption, reference_kind, were_sharper, with_ratios
from workbench.plotting.style import captioned, new_figure, plain

# The share of a setting's stripe over which its algorithms are spread.
_SPREAD = 0.75


def dot_figure(summary: pd.DataFrame, context: Context) -> Figure:
    """A stripe for each setting.

    In it each algorithm has its mean, the 95% interval and a tick at the worst.
    """
    omitted = omitted_lines(summary, context)
    summary = with_ratios(summary)
    setting_of_line = _setting_names(summary)
    settings = list(setting_of_line.unique())
    looks = Looks(summary["algorithm"], context)
    is_repeated = summary["runs"].max() > 1
    figure = new_figure("page", 0.7 + len(settings) * (0.14 + 0.035 * len(looks.names)))
    ax = figure.subplots()

    for number, algorithm in enumerate(looks.names):
        lines = summary[summary["algorithm"] == algorithm]
        offset = _SPREAD * ((number + 0.5) / len(looks.names) - 0.5)
        y = setting_of_line[lines.index].map(settings.index) + offset
        style = looks.style(algorithm, linestyle="")
        ax.hlines(y, lines["ci_low"], lines["ci_high"], color=style["color"], linewidth=0.8)
        ax.plot(lines["mean"], y, **style)
        if is_repeated:
            ax.plot(lines["max"], y, "|", color=style["color"], markersize=4)

    for stripe in range(0, len(settings), 2):
        ax.axhspan(stripe - 0.5, stripe + 0.5, color="0.95", zorder=0, linewidth=0)
    ax.set_yticks(range(len(settings)), settings)
    ax.set_ylim(len(settings) - 0.5, -0.5)
    ax.set_xlabel(quantity_name("ratio", reference_kind(summary)))
    looks.legend_above(figure, linestyle="")
    remarks = ["A tick marks the worst seen."] if is_repeated else []
    return captioned(figure, caption(summary, context, looks, omitted, *remarks))


def _setting_names(summary: pd.DataFrame) -> pd.Series:
    """For each line, the text beside its stripe."""
    setting = [summary["family"], summary["n"], summary["gamma"].fillna(0)]
    has_sharper = were_sharper(summary).groupby(setting).transform("any")
    names = []
    for line, is_sharper in zip(summary.itertuples(), has_sharper, strict=True):
        name = f"{plain(line.family)}, n = {line.n}"
        if pd.notna(line.gamma):
            relation = "≤" if is_sharper else "="
            name += f", γ {relation} {line.gamma:g}"
        names.append(name)
    return pd.Series(names, summary.index)
