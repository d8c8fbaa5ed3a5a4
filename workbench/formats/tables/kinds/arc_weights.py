"""The matrix of a list of arcs. No memory is taken for it until there are enough arcs to fill it."""

from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.grid import Cells, Mask
from workbench.formats.tables.kinds.ends import Ends
from workbench.formats.tables.kinds.headings import Heading
from workbench.formats.tables.kinds.listings import Listing
from workbench.formats.tables.kinds.missing_arcs import missing_arcs
from workbench.formats.tables.kinds.weight_columns import WeightColumns
from workbench.formats.tables.layout import Reading
from workbench.formats.tables.quantities import read_amounts
from workbench.tours import Indices, Weights


class _Arcs(NamedTuple):
    """Arcs other than loops. Each has the index of its item in the list, and its weight's column and cell."""

    tails: Indices
    heads: Indices
    items: Indices
    columns: Indices
    cells: Cells


def read_arcs(listing: Listing, ends: Ends, columns: WeightColumns, decimal: str | None) -> Reading:
    """The weights. A list that gives each pair once, and no way back, is symmetric."""
    n = ends.n
    pairs = n * (n - 1) // 2
    if len(ends.tails) < pairs:
        raise missing_arcs(listing, ends, has_way_back=columns.back is not None)
    arcs = _arcs(listing, ends, columns)
    amounts = read_amounts(listing.grid, arcs.cells, decimal, heading=columns.forward.text)
    _check_range(listing, ends, arcs, amounts.values)

    weights = np.full((n, n), np.nan)
    weights[arcs.tails, arcs.heads] = amounts.values
    _check_repeats_agree(listing, ends, arcs, weights[arcs.tails, arcs.heads] != amounts.values)
    np.fill_diagonal(weights, 0)
    is_absent = np.isnan(weights)
    if not is_absent.any():
        return Reading(weights, ends.labels, amounts.notes)
    is_each_pair_once = np.count_nonzero(is_absent != is_absent.T) == 2 * pairs
    if not is_each_pair_once or columns.back is not None:
        raise missing_arcs(listing, ends, has_way_back=columns.back is not None)
    return Reading(
        np.fmax(weights, weights.T), ends.labels, [*amounts.notes, _symmetry_note(listing, columns)]
    )


def _arcs(listing: Listing, ends: Ends, columns: WeightColumns) -> _Arcs:
    items = np.flatnonzero(ends.tails != ends.heads)
    tails = ends.tails[items]
    heads = ends.heads[items]

    def arcs_in(heading: Heading, starts: Indices, stops: Indices) -> _Arcs:
        return _Arcs(starts, stops, items, np.full(len(items), heading.column), listing.cells(heading)[items])

    there = arcs_in(columns.forward, tails, heads)
    if columns.back is None:
        return there
    back = arcs_in(columns.back, heads, tails)
    return _Arcs(*(np.concatenate(both) for both in zip(there, back, strict=True)))


def _complaint(listing: Listing, ends: Ends, arcs: _Arcs, arc: int) -> str:
    """The start of an error about an arc's weight."""
    grid = listing.grid
    place = grid.place_at(listing.rows[arcs.items[arc]], int(arcs.columns[arc]))
    tail = ends.labels[arcs.tails[arc]]
    head = ends.labels[arcs.heads[arc]]
    return f"{place}: the weight {grid.quote(arcs.cells[arc])} of the arc from {tail!r} to {head!r}"


def _check_range(listing: Listing, ends: Ends, arcs: _Arcs, values: Weights) -> None:
    is_sound = np.isfinite(values) & (values >= 0)
    if not is_sound.all():
        arc = int(is_sound.argmin())
        flaw = "is missing" if np.isnan(values[arc]) else "is not a finite number of at least 0"
        raise InputError(f"{_complaint(listing, ends, arcs, arc)} {flaw}")


def _check_repeats_agree(listing: Listing, ends: Ends, arcs: _Arcs, differs: Mask) -> None:
    if not differs.any():
        return
    odd = int(differs.argmax())
    same_arc = (arcs.tails == arcs.tails[odd]) & (arcs.heads == arcs.heads[odd])
    earlier, later = sorted([odd, int((same_arc & ~differs).argmax())], key=lambda arc: arcs.items[arc])
    raise InputError(
        f"{_complaint(listing, ends, arcs, later)} differs from the weight that an earlier line gives it: "
        f"{listing.grid.mention(arcs.cells[earlier])}"
    )


def _symmetry_note(listing: Listing, columns: WeightColumns) -> str:
    """Raises `InputError` if a column seems to be the way back, and has no partner."""
    quantities = {heading.quantity for heading in columns.passed_over if not heading.is_backwards}
    for heading in [columns.forward, *columns.passed_over]:
        if heading.is_backwards and heading.quantity not in quantities and listing.heading_row is not None:
            raise InputError(
                f"{listing.grid.place_at(listing.heading_row, heading.column)}: each pair is listed once, "
                f"and {heading.text!r} may be the way back; if so, head the columns cost and reverse_cost, "
                "or else remove it"
            )
    note = "each pair is listed once, so the weights were read as symmetric"
    if not columns.passed_over:
        return note
    return f"{note}; if another column holds the way back, give it the heading reverse_{columns.forward.text}"
