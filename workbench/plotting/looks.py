"""How each algorithm is named and drawn. Dashes and markers tell them apart without colour."""

import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError
from workbench.plotting.style import plain
from workbench.plugins.names import POLISH, without

# Paul Tol's muted colours, which colour-blind readers can tell apart; the built-in ones are Okabe and Ito's.
_COLOURS = ("#332288", "#882255", "#44AA99", "#999933", "#AA4499", "#117733", "#661100")
_DASHES = ((0, (3, 1)), (0, (6, 1, 2, 1)), (0, (2, 1, 1, 1)), (0, (1, 1)))
_MARKERS = "*hd8H"


def built_in(name: str) -> Algorithm | None:
    """A name from a table never loads anybody's file."""
    with suppress(InputError):
        if without(name).removesuffix(POLISH) in Algorithm.built_in():
            return Algorithm.find(name, Path())
    return None


def _spare(number: int) -> dict[str, Any]:
    dashes, marker = _DASHES[number % len(_DASHES)], _MARKERS[number % len(_MARKERS)]
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": dashes,
        "marker": marker,
        "markersize": 4.5,
    }


def look(algorithm: str, **changes: Any) -> dict[str, Any]:
    """Keyword arguments for `ax.plot`. They depend on the name alone."""
    known = built_in(algorithm)
    own = known.facts.style if known and not known.parameters else {}
    style = {
        "linewidth": 1.2,
        "markersize": 3.4,
        **(own or _spare(zlib.crc32(algorithm.replace(POLISH, "").encode()))),
    }
    if POLISH in algorithm:
        style |= {
            "markerfacecolor": "white",
            "markeredgewidth": 0.7,
            "linewidth": 0.7,
            "linestyle": (0, (2, 1)),
        }
    return style | changes


def label_of(algorithm: str) -> str:
    return known.label if (known := built_in(algorithm)) else algorithm


class Looks:
    """The labels and styles of one figure's algorithms, no two alike."""

    def __init__(self, table: pd.DataFrame, names: Iterable[str] | None = None) -> None:
        given = (
            dict(table[["algorithm", "label"]].dropna().to_numpy().tolist())
            if "ci_low" in table and "label" in table
            else {}
        )
        self.names = list(table["algorithm"].unique() if names is None else names)
        self.labels = labels_for(self.names, {**table.attrs.get("labels", {}), **given})
        self._styles: dict[str, dict[str, Any]] = {}
        spares = map(_spare, count())
        for name in self.names:
            known, style = built_in(name), look(name)
            if not known or known.parameters or style in self._styles.values():
                style |= next(spares)
                style |= _tuples(table.attrs.get("styles", {}).get(name, {}))
            self._styles[name] = style

    def style(self, name: str, **changes: Any) -> dict[str, Any]:
        return {**self._styles[name], "label": plain(self.labels[name]), **changes}

    def legend_above(self, figure: Figure, **changes: Any) -> None:
        """The figure grows by the legend's height."""
        handles = [Line2D([], [], **self.style(name, **changes)) for name in self.names]
        longest = max(len(str(handle.get_label())) for handle in handles)
        columns = min(len(handles), max(1, int(figure.get_figwidth() / (0.55 + 0.058 * longest))))
        rows = -(-len(handles) // columns)
        figure.legend(handles=handles, loc="outside upper center", ncols=-(-len(handles) // rows))
        figure.set_figheight(figure.get_figheight() + 0.1 + 0.17 * rows)


def labels_for(names: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """A name may have lost a parameter that its rows have, and then its label loses it too."""
    heads = {without(name): label.partition(" (")[0] for name, label in given.items() if label != name}
    labels = {}
    for name in names:
        own = given.get(name, name)
        if own == name and not built_in(name) and (head := heads.get(without(name))):
            own = f"{head} {name[name.find('(') :]}" if name != without(name) else head
        labels[name] = label_of(name) if own == name else own
    # Two functions may have been given one label.
    return {name: name if list(labels.values()).count(own) > 1 else own for name, own in labels.items()}


def _tuples(value: Any) -> Any:
    """JSON has turned matplotlib's tuples into lists."""
    if isinstance(value, dict):
        return {key: _tuples(item) for key, item in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
