"""The two ends of the arcs in a list. An end is a node's name, or its coordinates."""

from collections.abc import Hashable
from numbers import Integral
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Names
from workbench.formats.tables.groups import groups_of, split_further
from workbench.formats.tables.kinds.headings import Heading, axis_columns
from workbench.formats.tables.kinds.listings import Listing, as_labels
from workbench.formats.tables.labels import key_of, notes_on_spellings
from workbench.formats.tables.quantities import read_amounts
from workbench.support.checks import MAX_NODES
from workbench.tours import Indices, Mask, Weights

# A node may be spelt in one way as a tail, and in another as a head.
_MOST_SPELLINGS = 2


class EndColumns(NamedTuple):
    """The columns that say where an arc starts and ends: one of names each, or one for each axis."""

    tail: list[Heading]
    head: list[Heading]


class Ends(NamedTuple):
    """For each row of a list its two nodes, as indices into `labels`."""

    columns: EndColumns
    tails: Indices
    heads: Indices
    labels: list[Hashable]
    coordinates: Weights | None = None
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.labels)


def end_columns(headings: list[Heading]) -> EndColumns | None:
    """None unless the headings name both ends. Names go before coordinates."""
    tails = [heading for heading in headings if heading.end == "from"]
    heads = [heading for heading in headings if heading.end == "to"]
    if not tails or not heads:
        return _coordinate_columns(headings)
    # from_id goes with to_id, and not with to_name.
    alike = [(tail, head) for tail in tails for head in heads if tail.sort_of_node == head.sort_of_node]
    tail, head = alike[0] if alike else (tails[0], heads[0])
    return EndColumns([tail], [head])


def _coordinate_columns(headings: list[Heading]) -> EndColumns | None:
    coordinates = {heading: coordinate for heading in headings if (coordinate := heading.coordinate)}
    heads = axis_columns({heading: each for heading, each in coordinates.items() if each.end == "to"})
    tails = axis_columns({heading: each for heading, each in coordinates.items() if each.end == "from"})
    # As in lat, lon, dest_lat, dest_lon.
    tails = tails or axis_columns(
        {heading: each for heading, each in coordinates.items() if not each.qualifier}
    )
    if not tails or tails.keys() != heads.keys():
        return None
    return EndColumns([rivals[0] for rivals in tails.values()], [rivals[0] for rivals in heads.values()])


def read_ends(listing: Listing, columns: EndColumns, decimal: str | None) -> Ends:
    """The nodes are in the order of their first use as a tail. Whole numbers as labels are sorted."""
    for heading in columns.tail + columns.head:
        _check_filled(listing, heading)
    # For each axis, the cells of all tails and then of all heads.
    axes = [
        np.concatenate([listing.cells(tail), listing.cells(head)])
        for tail, head in zip(columns.tail, columns.head, strict=True)
    ]
    if len(axes) == 1:
        return _named_ends(listing, columns, axes[0])
    return _located_ends(listing, columns, axes, decimal)


def _check_filled(listing: Listing, heading: Heading) -> None:
    grid = listing.grid
    cells = listing.cells(heading)
    kinds = grid.kinds[cells]
    # A dash such as "x" or "NA" can be a name, but no coordinate.
    is_missing = kinds <= Kind.DASH if heading.coordinate else kinds == Kind.EMPTY
    is_missing |= kinds == Kind.ERROR
    if is_missing.any():
        item = int(is_missing.argmax())
        raise InputError(
            f"{listing.place(item, heading)}: an end of the arc is missing: {grid.quote(cells[item])}"
            + listing.advice_on_footer(item)
        )


def _too_many_nodes() -> InputError:
    return InputError(f"the arcs have more nodes than the limit of {MAX_NODES:,}")


def _named_ends(listing: Listing, columns: EndColumns, cells: Cells) -> Ends:
    found = node_names(listing.grid, cells, most=MAX_NODES)
    if found is None:
        raise _too_many_nodes()
    names, notes = found
    labels = as_labels([listing.grid.label(cell) for cell in names.first_cells.tolist()])
    nodes = names.name_of
    if all(isinstance(label, Integral) for label in labels):
        order = np.argsort(np.array(labels, dtype=object))
        nodes = np.argsort(order)[nodes]
        labels = [labels[node] for node in order]
    tails, heads = np.split(nodes, 2)
    return Ends(columns, tails, heads, labels, notes=tuple(notes))


def node_names(grid: Grid, cells: Cells, most: int) -> tuple[Names, list[str]] | None:
    """The nodes in the cells of all tails and then of all heads, and notes; None if there are over `most`."""
    spelt = grid.names(cells, most=_MOST_SPELLINGS * most)
    if spelt is None:
        return None
    texts = grid.texts(spelt.first_cells)
    keys = [key_of(text) for text in texts]
    if len(set(keys)) == len(keys):
        return (spelt, []) if len(keys) <= most else None

    are_apart = _are_nodes_of_their_own(keys, *np.split(spelt.name_of, 2))
    first_of: dict[object, int] = {}
    firsts = [first_of.setdefault(name if are_apart[name] else key, name) for name, key in enumerate(keys)]
    kept, node_of = np.unique(firsts, return_inverse=True)
    notes = notes_on_spellings((texts[first], text) for first, text in zip(firsts, texts, strict=True))
    return (Names(spelt.first_cells[kept], node_of[spelt.name_of]), notes) if len(kept) <= most else None


def _are_nodes_of_their_own(keys: list[str], tails: Indices, heads: Indices) -> Mask:
    """Marks the spellings, such as 1.1 and 1.10, that an arc joins although they are one number.

    In a list with a loop at each node, that arc may be the loop. Then both must also stand in one column.
    """
    numbers, number_of = np.unique(keys, return_inverse=True)
    may_be_loop = number_of[tails] == number_of[heads]
    is_joined = np.isin(number_of, number_of[tails[may_be_loop & (tails != heads)]])
    if len(numbers) == 1 or len(np.unique(number_of[tails[may_be_loop]])) < len(numbers):
        return is_joined
    spellings = [np.bincount(number_of[np.unique(end)], minlength=len(numbers)) for end in (tails, heads)]
    return is_joined & (np.maximum(*spellings)[number_of] > 1)


def _located_ends(listing: Listing, columns: EndColumns, axes: list[Cells], decimal: str | None) -> Ends:
    grid = listing.grid
    amounts = [read_amounts(grid, cells, decimal) for cells in axes]
    places = groups_of(amounts[0].values)
    for axis in amounts[1:]:
        places = split_further(places, axis.values)
    if len(places.first_member) > MAX_NODES:
        raise _too_many_nodes()

    order = np.argsort(places.first_member)
    firsts = places.first_member[order]
    tails, heads = np.split(np.argsort(order)[places.group_of], 2)
    # A label has the coordinates in the order of the file.
    labels: list[Hashable] = [
        f"({', '.join(grid.texts(np.sort([cells[first] for cells in axes])))})" for first in firsts
    ]
    points = np.column_stack([axis.values[firsts] for axis in amounts[:2]])
    notes = tuple(note for axis in amounts for note in axis.notes)
    return Ends(columns, tails, heads, labels, points if np.isfinite(points).all() else None, notes)
