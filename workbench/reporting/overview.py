"""The main numbers of a results folder, as the tables that a run prints."""

import math
from typing import Any

import pandas as pd

from workbench.adversary.targets import pair_name
from workbench.analysis.context import Context
from workbench.analysis.means import ByInstance
from workbench.plotting.captions import marks_explained, reference_name
from workbench.plugins.declaration import MARKS
from workbench.reporting.stamp import TextTable

# The mean ratios are given for each value of these columns.
_APART = ["reference_kind", "family", "sharpening"]

_SHOWN_FAMILIES = 25
# More algorithms go down the side, if that makes the table narrower.
_MOST_ALGORITHMS_ACROSS = 10


def ratio_overview(summary: pd.DataFrame, ratios: ByInstance, context: Context) -> list[TextTable]:
    """A table for each kind of reference."""
    means = ratios.means(_APART)
    tables = []
    for kind, lines in summary.groupby("reference_kind", sort=False):
        algorithms = list(lines["algorithm"].unique())
        rows = [["instances", "sharpening", *(_marked(name, lines) for name in algorithms)]]
        for (family, sharpening), own in lines.groupby(_APART[1:], sort=False):
            if len(rows) > _SHOWN_FAMILIES:
                rows.append(["..."] + [""] * (len(algorithms) + 1))
                break
            worst = own.groupby("algorithm")["max"].max()
            entries = [(means.get((kind, family, sharpening, name)), worst.get(name)) for name in algorithms]
            rows.append([family, sharpening, *(f"{_text(mean)} ({_text(most)})" for mean, most in entries)])
        if len(algorithms) > max(_MOST_ALGORITHMS_ACROSS, len(rows)):
            rows = [list(column) for column in zip(*rows, strict=True)]
        notes = [
            context.doubts_in_words(lines),
            context.caveats_in_words(lines),
            marks_explained(lines["label"].dropna()),
        ]
        if lines["count"].lt(lines["runs"]).any():
            notes.insert(
                0, "The means of a line rest on the instances that all algorithms with a mean there solved."
            )
        title = f"tour weight / {reference_name(kind)}: mean (worst) over all settings"
        tables.append(TextTable(title, rows, list(filter(None, notes))))
    return tables


def atlas_overview(atlas: pd.DataFrame) -> TextTable:
    """The greatest certified ratio of each algorithm, pair, bound and claim at each gamma."""
    names = [_name_of_line(line, atlas) for line in atlas.itertuples()]
    strongest = atlas.assign(name=names).pivot_table("certified", "name", "gamma", aggfunc="max")
    rows = [[name, *map(_lower_bound_text, ratios)] for name, ratios in strongest.iterrows()]
    headings = ["algorithm", *map(str, strongest.columns)]
    return TextTable("certified by gamma: each worst ratio is at least this", [headings, *rows], [])


def _name_of_line(line: Any, atlas: pd.DataFrame) -> str:
    against = None if pd.isna(line.against) else line.against
    name = pair_name(_marked(line.algorithm, atlas), against)
    return f"{name}, symmetric" if line.weights == "symmetric" else name


def _marked(algorithm: str, table: pd.DataFrame) -> str:
    """An algorithm's name, with the marks that its label has in this table."""
    label = str(table.loc[table["algorithm"] == algorithm, "label"].iloc[0])
    return algorithm + "".join(mark for mark in MARKS.values() if mark in label)


def _text(ratio: float | None) -> str:
    return "-" if pd.isna(ratio) else f"{ratio:.3f}"


def _lower_bound_text(ratio: float) -> str:
    """Four of a certified ratio's seven decimals. They are cut and not rounded, so that it stays a bound."""
    if math.isinf(ratio):
        return "inf"
    return "-" if pd.isna(ratio) else f"{ratio:.7f}"[:-3]
