"""The key `axes` of a figure: a user's own settings, which go to matplotlib's `ax.set`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.errors import InputError, unknown_name
from workbench.plotting.style import log_axis, log_x_axis
from workbench.support.text import some_of

_SCALES = ("xscale", "yscale")
# A point on an axis's very end is still shown.
_ROUNDING = 1e-9


def check_axes(settings: Mapping[str, Any]) -> None:
    """Raise `InputError` unless a figure can be drawn with these settings."""
    known = [name.removeprefix("set_") for name in dir(Axes) if name.startswith("set_")]
    for name in settings:
        if name not in known:
            raise unknown_name("setting of axes", name, [each for each in known if each[0] in "xy"])
    if not settings:
        return
    figure = Figure()
    try:
        with warnings.catch_warnings():
            # matplotlib only warns of limits that it cannot use.
            warnings.filterwarnings("error", "Attempt")
            warnings.filterwarnings("ignore", "Glyph|Data has no positive")
            set_axes(figure.subplots(), settings)
            figure.draw_without_rendering()
    except Exception as error:
        # matplotlib has no error of its own for a bad value.
        raise InputError(f"axes: matplotlib cannot use {dict(settings)!r:.200}: {error!s:.300}") from None


def set_axes(ax: Axes, settings: Mapping[str, Any]) -> None:
    """Apply the settings. The scales come first, since setting one undoes the ticks."""
    ax.set(**{name: value for name, value in settings.items() if name in _SCALES})
    others = {name: value for name, value in settings.items() if name not in _SCALES}
    # Which ticks a logarithmic axis gets depends on its limits.
    ax.set(**{name: others[name] for name in ("xlim", "ylim") if name in others})
    if settings.get("xscale") == "log":
        log_x_axis(ax)
    if settings.get("yscale") == "log":
        log_axis(ax)
    ax.set(**others)


def cut_off(axes: list[Axes]) -> str:
    """A sentence for the caption if some algorithm has a point beyond the axes; otherwise nothing."""
    labels = []
    for ax in axes:
        for line in ax.lines:
            x, y = np.asarray(line.get_xydata()).T
            is_drawn = np.isfinite(x) & np.isfinite(y)
            is_inside = _is_within(x, ax.get_xlim()) & _is_within(y, ax.get_ylim())
            if (is_drawn & ~is_inside).any():
                labels.append(str(line.get_label()).replace(r"\$", "$").strip())
    return f"The axes leave out some values of {some_of(dict.fromkeys(labels))}." if labels else ""


def _is_within(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    low, high = sorted(limits)
    return (values >= low - _ROUNDING * abs(low)) & (values <= high + _ROUNDING * abs(high))
