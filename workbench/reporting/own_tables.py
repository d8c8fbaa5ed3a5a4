"""The tables that a config asks for: means of one column of the rows, by any others."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from workbench.analysis.common import columns_of_instances, comparable
from workbench.analysis.selection import (
    by_draw,
    has_place,
    is_of_algorithm,
    is_sharper,
    scope,
    selected,
    solved,
    value_text,
)
from workbench.analysis.statistics import estimate
from workbench.plotting.looks import Looks
from workbench.plotting.omissions import omitted_rows
from workbench.plotting.words import (
    SHIFT,
    bound_warning,
    marks_explained,
    quantity_name,
    reference_name,
    sentences,
    span,
    where_several,
)
from workbench.reporting.contests import Entry, Place, clear_winners
from workbench.reporting.latex import Table
from workbench.reporting.table_words import NO_VALUE, bold_explained, mean_text
from workbench.support.text import some_of


def own_table(
    runs: pd.DataFrame, rows: Sequence[str], columns: str, y: str, where: Mapping[str, Any]
) -> Table:
    """The table of a config's `[[tables]]` table, whose keys the arguments are."""
    runs = selected(runs, [*rows, columns, y], where)
    labels = Looks(runs).labels
    kinds = solved(runs, y)["reference_kind"].unique()
    keys = list(rows)
    # Ratios to different references are never averaged.
    if y == "ratio" and len(kinds) > 1 and "reference_kind" not in (*rows, columns):
        keys.append("reference_kind")
    apart = [*keys, columns]
    averaged = comparable(runs, y, apart)

    # An algorithm that has failed keeps its row or column.
    is_averaged = runs.index.isin(averaged.rows.index)
    listed = runs[is_averaged | has_place(runs, apart)]
    names_of_row = {
        _texts(values): [_name(key, value, part, labels) for key, value in zip(keys, values, strict=True)]
        for values, part in listed.groupby(keys, sort=False, dropna=False)
    }
    heading_of_column = {
        _texts([value]): _heading(columns, value, part, labels)
        for value, part in listed.groupby(columns, sort=False, dropna=False)
    }
    entries = _entries(averaged.rows, y, apart, list(names_of_row), list(heading_of_column))
    lines = []
    for row, names in enumerate(names_of_row.values()):
        places = [Place(row, column) for column in range(len(heading_of_column))]
        lines.append(names + [_entry_text(entries.get(place)) for place in places])

    pooled = _pooled_algorithms(entries.values())
    rivals = None if pooled else _where_rivals_stand(averaged.rows, keys, columns)
    bold = clear_winners(entries) if rivals else []
    quantity = quantity_name(y, kinds[0] if len(kinds) == 1 else None)
    caption = sentences(
        _opening(quantity, [len(entry.draws) for entry in entries.values()]),
        f"Pooled algorithms: {some_of(labels[name] for name in pooled)}." if pooled else "",
        scope(runs, apart),
        omitted_rows(runs, y, averaged),
        bound_warning(kinds) if y == "ratio" else "",
        SHIFT if "gamma" in apart and (runs["sharpening"] == "shift").any() else "",
        bold_explained(rivals) if rivals and bold else "",
        marks_explained(labels.values()),
    )
    headings = list(heading_of_column.values())
    return Table(caption, [quantity_name(key) for key in keys], headings, lines, frozenset(bold))


def _opening(quantity: str, draws: list[int]) -> str:
    """The caption's first sentence. `draws` has their number for each entry."""
    if max(draws) == 1:
        return f"Each entry is the {quantity} of one draw."
    mean = f"Mean {quantity} over {span(draws)} independent draws"
    return f"{mean}; ± gives the 95% interval{where_several(draws)}."


def _pooled_algorithms(entries: Iterable[Entry]) -> list[str]:
    """Those that share an entry with another, each once."""
    pooled = []
    for entry in entries:
        if len(entry.algorithms) > 1:
            pooled += entry.algorithms
    return list(dict.fromkeys(pooled))


def _texts(values: Sequence[Any]) -> tuple[str, ...]:
    """Rows and columns are found by the texts of their values, since a missing value equals nothing."""
    return tuple("" if pd.isna(value) else str(value) for value in values)


def _entries(
    averaged: pd.DataFrame,
    y: str,
    apart: list[str],
    rows: list[tuple[str, ...]],
    columns: list[tuple[str, ...]],
) -> dict[Place, Entry]:
    """`apart` are the table's keys and then its column. `rows` and `columns` are their `_texts`, in order."""
    number_of_row = {texts: number for number, texts in enumerate(rows)}
    number_of_column = {texts: number for number, texts in enumerate(columns)}
    of_instances = columns_of_instances(averaged, apart)
    entries = {}
    for values, part in averaged.groupby(apart, sort=False, dropna=False):
        texts = _texts(values)
        place = Place(number_of_row[texts[:-1]], number_of_column[texts[-1:]])
        contest = tuple(text for column, text in zip(apart, texts, strict=True) if column in of_instances)
        entries[place] = Entry(by_draw(part, y), list(part["algorithm"].unique()), contest)
    return entries


def _where_rivals_stand(averaged: pd.DataFrame, keys: list[str], columns: str) -> str | None:
    """For the caption. Only algorithms compete, so it is None if entries differ in anything else of a run."""
    apart = [*keys, columns]
    of_algorithms = [column for column in apart if is_of_algorithm(averaged, column)]
    of_instances = columns_of_instances(averaged, apart)
    shows_anything_else = len(of_algorithms) + len(of_instances) < len(apart)
    if not of_algorithms or shows_anything_else:
        return None
    if of_algorithms == [columns]:
        return "in its row"
    return "in its column" if of_algorithms == keys else "on the same instances"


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


def _entry_text(entry: Entry | None) -> str:
    if entry is None:
        return NO_VALUE
    mean, _, high = estimate(entry.draws.to_numpy())
    is_undefined = mean is not None and math.isnan(mean)
    return "undefined" if is_undefined else mean_text(mean, high)
