"""Any column of a sweep's rows: its means, its distribution or its performance profile."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from workbench.analysis.selection import SETTING, is_sharper, mean_of, scope, selected, solved
from workbench.analysis.selection import is_baseline as lacks
from workbench.errors import InputError, unknown_name
from workbench.plotting.looks import Looks
from workbench.plotting.style import INCHES, captioned, new_figure, plain, ticks_at
from workbench.plotting.words import SHIFT, bound_warning, marks_explained, quantity_name, sentences, span
from workbench.plugins.names import without

_MOST_PANELS = 24
_MOST_JOINED_POINTS = 40


def _kind(runs: pd.DataFrame, y: str) -> str | None:
    kinds = runs["reference_kind"].dropna().unique()
    if y == "ratio" and len(kinds) > 1:
        raise InputError(
            f"the rows hold ratios to {len(kinds)} kinds of reference; select one reference_kind"
        )
    return kinds[0] if len(kinds) else None


def _series(runs: pd.DataFrame, *apart: str | None) -> pd.Series:
    """The curve that each row belongs to: its algorithm, less the parameters that have an axis or panels."""
    names = {name: name for name in runs["algorithm"].unique()}
    for column in filter(None, apart):
        names = {name: without(shorter, column) for name, shorter in names.items()}
    return runs["algorithm"].map(names)


def draw_means(ax: Axes, runs: pd.DataFrame, x: str, y: str = "ratio", looks: Looks | None = None) -> None:
    """For each algorithm the mean of `y` at each value of `x`, with its 95% interval.

    An algorithm without the parameter `x` is a level line. A seed's instance counts once, with its mean over
    whatever is pooled. Over "gamma", a point stands at the measured γ where that is lower.
    """
    rows = solved(selected(runs, [x, y]), y)
    series = rows["_series"] if "_series" in rows else _series(rows, x)
    looks = looks or Looks(runs, series.unique())
    values = rows[x].dropna().infer_objects()
    is_text = not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values)
    places = {value: at if is_text else value for at, value in enumerate(values.unique())}
    is_baseline, is_dense = lacks(rows, x), not is_text and len(places) > _MOST_JOINED_POINTS
    for k, (name, own) in enumerate(rows.groupby(series, sort=False)):
        style = looks.style(name)
        if is_baseline[own.index].all():
            mean, low, high = np.array(mean_of(own, y), dtype=float)
            ends = np.linspace(min(places.values(), default=0), max(places.values(), default=1), 2)
            ax.plot(ends, [mean] * 2, **style)
            ax.fill_between(ends, low, high, color=style["color"], alpha=0.12, linewidth=0)
        elif is_dense:
            ax.plot(own[x], own[y], **looks.style(name, linestyle="", markersize=2.5, alpha=0.6))
        elif groups := list(own.groupby(x, sort=not is_text)):
            at = np.array(
                [_measured_gamma(g) if x == "gamma" else places[value] for value, g in groups], dtype=float
            )
            at += 0.7 * ((k + 0.5) / series.nunique() - 0.5) * (is_text and x != "algorithm")
            mean, low, high = np.array([mean_of(group, y) for _, group in groups], dtype=float).T
            ax.plot(at, mean, **looks.style(name, linestyle="" if is_text else style["linestyle"]))
            ax.vlines(at, low, high, color=style["color"], linewidth=0.7)
    if is_text:
        names = [plain(looks.labels.get(value, value)) for value in places]
        slanted = sum(map(len, names)) > 24
        ax.set_xticks(range(len(names)), names, rotation=35 * slanted, ha="right" if slanted else "center")
        ax.set_xlim(-0.5, len(names) - 0.5)
    elif places and not is_dense and x != "gamma":
        ticks_at(ax, list(places))
    ax.set(xlabel=plain(quantity_name(x, _kind(rows, x))), ylabel=plain(quantity_name(y, _kind(rows, y))))


def _measured_gamma(rows: pd.DataFrame) -> float:
    return rows["gamma"].mask(is_sharper(rows), rows["gamma_measured"]).mean()


def _draw_steps(
    ax: Axes, values: np.ndarray, total: int, ends: tuple[float, float], style: dict[str, Any]
) -> None:
    """The share of `total` that is at most each value."""
    values = np.sort(values[np.isfinite(values)])
    shares = np.arange(len(values) + 1) / total
    # Markers at the same shares would pile up where curves meet, so each curve has its own.
    marked = np.unique(((np.arange(4) + (len(ax.lines) % 7 + 1) / 8) / 4 * len(values)).astype(int) + 1)
    ax.step(
        [ends[0], *values, ends[1]], [*shares, shares[-1]], where="post", markevery=marked.tolist(), **style
    )
    ax.set(ylim=(-0.02, 1.02), ylabel="share of instances")


def draw_distribution(ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: Looks | None = None) -> None:
    """For each algorithm the empirical distribution function of `y`."""
    rows, looks = solved(selected(runs, [y]), y), looks or Looks(runs)
    for name, own in rows.groupby(rows.get("_series", rows["algorithm"]), sort=False):
        _draw_steps(ax, own[y].to_numpy(), len(own), (rows[y].min(), rows[y].max()), looks.style(name))
    ax.set_xlabel(plain(quantity_name(y, _kind(rows, y))))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def draw_profile(ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: Looks | None = None) -> None:
    """Dolan and Moré's profile: how often an algorithm's `y` is within τ times the least.

    An algorithm that failed on an instance, or declined it, is within no factor there.
    """
    rows, looks, instance = solved(selected(runs, [y]), y), looks or Looks(runs), [*SETTING, "seed"]
    if (rows[y] < 0).any():
        raise InputError(f"a profile needs values of at least 0, and {y} has negative ones")
    least = rows.groupby(instance, dropna=False)[y].transform("min")
    factors, total = (rows[y] / least).where(rows[y] > least, 1.0), len(runs[instance].drop_duplicates())
    end = max(1.01, factors[np.isfinite(factors)].max())
    for name, own in factors.groupby(rows.get("_series", rows["algorithm"]), sort=False):
        _draw_steps(ax, own.to_numpy(), total, (1, end), looks.style(name))
    ax.set_xlabel(f"τ = {'weight' if y == 'ratio' else plain(y)} / the best algorithm's")
    if end > 10:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())


def rows_figure(
    runs: pd.DataFrame,
    x: str | None = None,
    y: str = "ratio",
    panels: str | None = None,
    where: Mapping[str, Any] | None = None,
    width: str = "column",
    kind: str = "mean",
) -> Figure:
    """The figure of a config's `[[figures]]` table, from the rows of `wb.load`. Panels share both scales."""
    for what, value, known in (("width", width, INCHES), ("kind", kind, ("mean", "distribution", "profile"))):
        if value not in known:
            raise unknown_name(what, value, known)
    if kind == "mean" and x is None:
        raise InputError("a figure of means needs x")
    apart = [*filter(None, (x, panels))]
    runs = selected(runs, [y, *apart], where)
    runs = runs.assign(_series=_series(runs, *apart))
    looks, parts = (
        Looks(runs, solved(runs, y)["_series"].unique()),
        _panels(runs, panels, "ratio" in (x, y), y),
    )
    if len(parts) > _MOST_PANELS:
        raise InputError(f"{panels} has {len(parts)} values, past the limit of {_MOST_PANELS} panels")
    most = 3 if width == "page" else 1 if len(parts) < 2 or max(map(len, parts)) > 20 else 2
    rows = math.ceil(len(parts) / most)
    columns = math.ceil(len(parts) / rows)
    figure = new_figure(width, 0.45 + rows * (2.0 if len(parts) == 1 or width == "page" else 1.6))
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, (title, part) in zip(axes, parts.items(), strict=False):
        if kind == "mean":
            draw_means(ax, part, x or "", y, looks)
        else:
            (draw_profile if kind == "profile" else draw_distribution)(ax, part, y, looks)
        ax.set_title(title)
    _label_once(figure, list(axes), len(parts), columns)
    if x != "algorithm":
        looks.legend_above(figure)
    return captioned(figure, _caption(runs, x, y, kind, apart, list(parts.values()), looks))


def _panels(runs: pd.DataFrame, panels: str | None, shows_ratios: bool, y: str) -> dict[str, pd.DataFrame]:
    parts = {"": runs}
    if panels:
        baselines, prefix = (
            lacks(runs, panels),
            "" if panels in ("family", "algorithm") else f"{quantity_name(panels)} = ",
        )
        values = solved(runs, y)[panels].dropna().unique()
        parts = {
            plain(prefix + (f"{v:g}" if isinstance(v, float) else str(v))): runs[
                (runs[panels] == v) | baselines
            ]
            for v in values
        }
    if shows_ratios and runs["reference_kind"].nunique() > 1:
        return {
            f"{title}\nratio to the {kind.replace('-', ' ')}".strip(): own
            for title, part in parts.items()
            for kind, own in part.groupby("reference_kind", sort=False)
            if own[y].notna().any()
        }
    if not parts:
        raise InputError(f"no row has a value of {panels}")
    return parts


def _label_once(figure: Figure, axes: list[Axes], used: int, columns: int) -> None:
    for ax in axes[used:]:
        ax.remove()
    if used > 1:
        for set_common, names in (
            (figure.supxlabel, {ax.get_xlabel() for ax in axes[:used]}),
            (figure.supylabel, {ax.get_ylabel() for ax in axes[:used]}),
        ):
            set_common(names.pop() if len(names) == 1 else "tour weight / reference")
        for at, ax in enumerate(axes[:used]):
            ax.set(xlabel="", ylabel="")
            ax.tick_params(labelbottom=at + columns >= used)


def _caption(
    runs: pd.DataFrame,
    x: str | None,
    y: str,
    kind: str,
    apart: list[str],
    parts: list[pd.DataFrame],
    looks: Looks,
) -> str:
    kinds = runs["reference_kind"].dropna().unique()
    name = quantity_name(y, kinds[0] if len(kinds) == 1 else None)
    keys = ["_series", *filter(None, [x])]
    draws = span(
        count for part in parts for count in solved(part, y).groupby(keys, dropna=False)["_draw"].nunique()
    )
    is_dense = (
        x is not None and pd.api.types.is_numeric_dtype(runs[x]) and runs[x].nunique() > _MOST_JOINED_POINTS
    )
    opening = {
        "mean": f"Each point is one row's {name}."
        if is_dense
        else f"Mean {name}, with 95% intervals, over {draws} independent draws a point.",
        "distribution": f"The share of instances with at most each {name}.",
        "profile": (
            "Performance profile (Dolan and Moré): "
            "the share of instances within τ times the best algorithm shown."
        ),
    }[kind]
    over_gamma = bool({"gamma", "gamma_measured"} & set(apart))
    return sentences(
        opening,
        scope(runs, y, apart),
        "Points stand at the mean measured γ." * bool(x == "gamma" and is_sharper(runs).any()),
        bound_warning(kinds) * (y == "ratio" and kind != "profile"),
        SHIFT * bool(over_gamma and (runs["sharpening"] == "shift").any()),
        marks_explained(looks.labels.values()),
    )
