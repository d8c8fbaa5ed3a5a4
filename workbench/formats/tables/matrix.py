"""A table that is a matrix, or one triangle of it."""

import re

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.cells import WHITESPACE, Sheet, has_even_diagonal
from workbench.formats.tables.listings import TOTALS, Reading
from workbench.formats.tables.margins import find_body
from workbench.formats.tables.numbers import decimal_mark, is_blank, parse_number, rough_value
from workbench.formats.tables.shapes import Square, lay_out
from workbench.formats.tables.tidying import with_one_label_column, without_units
from workbench.support.text import from_spreadsheet_text
from workbench.tours import Weights

_PLAIN = re.compile(r"[0-9.eE+\- ]*")


def read_matrix(sheet: Sheet, labelled: bool | None, decimal: str | None) -> Reading:
    """The weights in a table that is a matrix. The options are those of `wb.read`."""
    notes, delimiter = list(sheet.notes), sheet.delimiter
    rows = with_one_label_column(without_units(sheet.rows, notes), notes)
    body = find_body(rows, labelled)
    if delimiter == WHITESPACE:
        _check_no_gaps([len(row.cells) for row in body.rows], [row.line for row in body.rows])
    square = lay_out(body)
    if len(square.rows) == 1 and (body.before or body.after or rough_value(square.rows[0].cells[0]) > 0):
        raise InputError(
            f"line {square.rows[0].line}: this is the only row of numbers, so there is no square matrix"
        )
    notes += body.notes
    if ignored := sorted(row.line for row in body.before + body.after):
        notes.append(f"taken as title or footer, and ignored: line {', '.join(map(str, ignored))}")
    if decimal is None:
        decimal, assumed = decimal_mark([row.cells for row in square.rows], delimiter)
        notes += assumed
    weights = _numbers(square, decimal)
    notes += _mirror_triangle(weights)
    _check_arcs(square, weights)
    _check_no_totals(square, weights)
    if not square.labels and labelled is None:
        notes += _doubts(square, weights)
    labels = square.labels and [from_spreadsheet_text(label) for label in square.labels]
    return Reading(weights, labels, notes)


def _check_no_gaps(lengths: list[int], lines: list[int]) -> None:
    """Between spaces an empty cell leaves no trace, and would move its neighbours into its place."""
    steps = list(range(1, len(lengths) + 1))
    if len(set(lengths)) > 1 and lengths not in (steps, steps[::-1]):
        usual = max(set(lengths), key=lengths.count)
        odd = next(at for at, length in enumerate(lengths) if length != usual)
        raise InputError(
            f"line {lines[odd]} has {lengths[odd]} cells where other rows have {usual}; "
            "the matrix is not square, or an arc is missing: between spaces, write an empty cell as -"
        )


def _place(square: Square, u: int, v: int) -> str:
    arc = f"from {square.labels[u]!r} to {square.labels[v]!r}" if square.labels else f"({u}, {v})"
    return f"line {square.rows[u].line}: the arc {arc} in row {u}, column {v} (counted from 0)"


def _numbers(square: Square, decimal: str) -> Weights:
    """The weights, with NaN where a cell is blank."""
    weights = np.empty((len(square.rows), len(square.rows)))
    for u, row in enumerate(square.rows):
        cells = [*row.cells[:u], "0", *row.cells[u + 1 :]]
        try:
            if decimal == "." and _PLAIN.fullmatch(" ".join(cells)):
                weights[u] = list(map(float, cells))
                continue
        except ValueError:
            pass
        for v, cell in enumerate(cells):
            value = np.nan if is_blank(cell) else parse_number(cell, decimal)
            if value is None:
                raise InputError(
                    f"{_place(square, u, v)} is not a number with the decimal mark {decimal!r}: {cell!r:.40}"
                )
            weights[u, v] = value
    return weights


def _mirror_triangle(weights: Weights) -> list[str]:
    below = np.tri(len(weights), k=-1, dtype=bool)
    for given, other, absent in (("upper", "lower", below), ("lower", "upper", below.T)):
        if len(weights) > 2 and np.isnan(weights[absent]).all():
            weights[absent] = weights.T[absent]
            return [f"only the {given} triangle is given, so the weights were read as symmetric"]
        if len(weights) > 2 and not weights[absent].any() and weights.any():
            return [f"the {other} triangle is all zeros, read as real arcs; leave it empty to mean symmetric"]
    return []


def _check_arcs(square: Square, weights: Weights) -> None:
    for u, v in np.argwhere(~np.isfinite(weights) | (weights < 0))[:1].tolist():
        cause = "missing" if np.isnan(weights[u, v]) else "negative" if weights[u, v] < 0 else "infinite"
        raise InputError(f"{_place(square, u, v)} is {cause}: {square.rows[u].cells[v]!r}")


def _check_no_totals(square: Square, weights: Weights) -> None:
    if square.labels and len(weights) > 2 and weights.any():
        inner = weights[:-1, :-1]
        sums = np.allclose(
            [inner.sum(axis=1), inner.sum(axis=0)], [weights[:-1, -1], weights[-1, :-1]], 1e-3, 0
        )
        if square.labels[-1].lower() in TOTALS or (sums and len(weights) > 3):
            raise InputError(
                f"line {square.rows[-1].line}: the last row and column, {square.labels[-1]!r}, "
                "look like totals and not like a node; remove them"
            )


def _doubts(square: Square, weights: Weights) -> list[str]:
    """What else a matrix without labels might be."""
    top, inner = weights[0, 1:], weights[1:, 1:]
    repeats = len(set(top)) == len(top) > 1 and (top == weights[1:, 0]).all() and (top % 1 == 0).all()
    counts_up = len(top) > 2 and (np.diff(top) == 1).all()
    if repeats and (counts_up or (inner != inner.T).any() or top.min() > 2 * inner.max()):
        return [
            "the first row and column were read as weights; "
            "if they are labels, say labelled = true (--labelled)"
        ]
    if len(weights) <= 4 and not has_even_diagonal(square.rows):
        return [
            "the diagonal is uneven, and was ignored; "
            "if these lines are points, give them a header such as id,x,y"
        ]
    return []
