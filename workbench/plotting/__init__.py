"""Functions that draw on an `ax`. They read tables and never solve."""

from workbench.plotting.gap import draw_gap
from workbench.plotting.ratios import draw_ratios, ratio_figure
from workbench.plotting.style import STYLE, look
from workbench.plotting.theory import draw_all_guarantees, draw_figure1
from workbench.plotting.timing import draw_times

__all__ = [
    "STYLE",
    "draw_all_guarantees",
    "draw_figure1",
    "draw_gap",
    "draw_ratios",
    "draw_times",
    "look",
    "ratio_figure",
]
