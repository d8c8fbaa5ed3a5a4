"""The tables that a config asks for: means of one column of the rows, by any others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd

from workbench.analysis.selection import by_draw, is_sharper, scope, selected, solved, value_text
from workbench.analysis.statistics import SIGNIFICANCE, estimate, holm, paired_tests
from workbench.plotting.looks import Looks
from workbench.plotting.words import (
    SHIFT,
    bound_warning,
    marks_explained,
    quantity_name,
    reference_name,
    sentences,
    span,
)
from workbench.reporting.latex import Table
from workbench.reporting.table_words import NO_VALUE, bold_explained, mean_text


class _Place(NamedTuple):
    """Where an entry stands among the values of a table, counted from 0."""

    row: int
    column: int


# For each entry of a table, its value for each draw.
_Entries = dict[_Place, pd.Series]


def own_table(
    runs: pd.DataFrame, rows: Sequence[str], columns: str, y: str, where: Mapping[str, Any]
) -> Table:
    """The table of a config's `[[tables]]` table, whose keys the arguments are."""
    runs = selected(runs, [*rows, columns, y], where)
    valued = solved(runs, y)
    labels = Looks(runs).labels
    keys = list(rows)
    # Ratios to different references are never averaged.
    if y == "ratio" and valued["reference_kind"].nunique() > 1 and "reference_kind" not in (*rows, columns):
        keys.append("reference_kind")

    # By the text of its value, since a missing value equals nothing.
    heading_of = {
        value_text(value): _heading(columns, value, part, labels)
        for value, part in valued.groupby(columns, sort=False, dropna=False)
    }
    column_of = {text: column for column, text in enumerate(heading_of)}

    lines: list[list[str]] = []
    entries: _Entries = {}
    for key_values, part in valued.groupby(keys, sort=False, dropna=False):
        row = len(lines)
        for value, cell in part.groupby(columns, sort=False, dropna=False):
            entries[_Place(row, column_of[value_text(value)])] = by_draw(cell, y)
        names = [_name(key, value, part, labels) for key, value in zip(keys, key_values, strict=True)]
        lines.append(names + [_entry_text(entries.get(_Place(row, column))) for column in column_of.values()])

    # Either way round, the algorithms are what competes.
    competing_along = "column" if keys == ["algorithm"] else "row"
    bold = _clear_winners(entries, competing_along)
    caption = sentences(
        _caption(runs, y, [*keys, columns], entries),
        bold_explained(competing_along) if bold else "",
        marks_explained(labels.values()),
    )
    return Table(
        caption, [quantity_name(key) for key in keys], list(heading_of.values()), lines, frozenset(bold)
    )


def _name(column: str, value: Any, part: pd.DataFrame, labels: dict[str, str]) -> str:
    """What a table calls the rows `part`, which have this value in this column."""
    if column == "algorithm":
        return labels[value]
    if column == "reference_kind":
        return reference_name(value)
    if column == "gamma" and is_sharper(part).any():
        return f"≤{value_text(value)}"
    return value_text(value)


def _heading(column: str, value: Any, part: pd.DataFrame, labels: dict[str, str]) -> str:
    name = _name(column, value, part, labels)
    return name if column in ("algorithm", "family") else f"{quantity_name(column)} = {name}"


def _entry_text(draws: pd.Series | None) -> str:
    if draws is None:
        return NO_VALUE
    found = estimate(draws.to_numpy())
    return mean_text(found.mean, found.high)


def _caption(runs: pd.DataFrame, y: str, apart: list[str], entries: _Entries) -> str:
    kinds = solved(runs, y)["reference_kind"].unique()
    quantity = quantity_name(y, kinds[0] if len(kinds) == 1 else None)
    draws = span(len(entry) for entry in entries.values())
    parts = [
        f"Mean {quantity} over {draws} independent draws; ± gives the 95% interval.",
        scope(runs, y, apart),
    ]
    if y == "ratio":
        parts.append(bound_warning(kinds))
    if "gamma" in apart and (runs["sharpening"] == "shift").any():
        parts.append(SHIFT)
    return sentences(*parts)


def _clear_winners(entries: _Entries, along: str) -> list[_Place]:
    """In each row, or `along` each column, the lowest entry if it is significantly below each other."""
    contests: dict[int, list[_Place]] = defaultdict(list)
    for place in sorted(entries):
        contests[place.row if along == "row" else place.column].append(place)
    pairs = [pair for rivals in contests.values() for pair in combinations(rivals, 2)]
    victories = _victories(entries, pairs)

    winners = []
    for rivals in contests.values():
        best, *others = sorted(rivals, key=lambda place: entries[place].mean())
        if others and all((best, other) in victories for other in others):
            winners.append(best)
    return winners


def _victories(entries: _Entries, pairs: list[tuple[_Place, _Place]]) -> set[tuple[_Place, _Place]]:
    """Each pair that differs significantly, with the lower entry first. Holm's correction is for all."""
    samples = []
    for first, second in pairs:
        differences = (entries[first] - entries[second]).dropna().to_numpy()
        # In units of the largest value, so that the tests can tell a difference from rounding.
        samples.append(differences / (entries[first].abs().max() or 1))
    tests = paired_tests(samples)
    corrected = holm([test.p_value for test in tests])

    victories = set()
    for (first, second), test, p_holm in zip(pairs, tests, corrected, strict=True):
        if p_holm < SIGNIFICANCE and test.wins != test.losses:
            victories.add((first, second) if test.wins > test.losses else (second, first))
    return victories
