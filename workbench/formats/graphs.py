"""DataFrames and networkx graphs, in and out."""

from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.listings import frame_listing
from workbench.instance import Instance
from workbench.support.checks import check_size


def as_instance(source: Any, weight: str = "weight") -> Instance:
    """An instance from an instance, an array, nested lists, a DataFrame or a networkx graph."""
    if isinstance(source, Instance):
        return source
    is_named = hasattr(source, "columns") and (weight != "weight" or weight in source.columns)
    if is_named and (listing := frame_listing(source, weight)):
        return Instance(listing.weights, "instance", listing.labels, listing.notes, listing.coordinates)
    return from_networkx(source, weight) if hasattr(source, "is_directed") else Instance(source)


def from_networkx(graph: Any, weight: str = "weight") -> Instance:
    """An instance from a complete graph. Of parallel arcs the lightest counts; loops do not."""
    labels = list(graph)
    n = check_size(len(labels))
    index = {label: at for at, label in enumerate(labels)}
    cells = np.full((n, n), None, dtype=object)
    for tail, head, value in graph.edges(data=weight):
        u, v = index[tail], index[head]
        if u != v and value is None:
            raise InputError(f"the arc from {tail!r} to {head!r} has no attribute {weight!r}")
        # NaN must not hide behind a parallel arc.
        if u != v and (cells[u, v] is None or value < cells[u, v] or value != value):
            cells[u, v] = value
            if not graph.is_directed():
                cells[v, u] = value
    return Instance(cells, graph.name or "graph", labels)


def to_networkx(instance: Instance, weight: str = "weight") -> Any:
    """A complete DiGraph on the instance's labels."""
    import networkx as nx

    graph = nx.DiGraph(name=instance.name)
    graph.add_nodes_from(instance.labels)
    for tail, row in zip(instance.labels, instance.weights.tolist(), strict=True):
        arcs = ((tail, head, value) for head, value in zip(instance.labels, row, strict=True) if head != tail)
        graph.add_weighted_edges_from(arcs, weight=weight)
    return graph


def to_dataframe(instance: Instance) -> Any:
    """The weights with the labels on both axes; row = from."""
    import pandas as pd

    labels = pd.Index(instance.labels, tupleize_cols=False)
    return pd.DataFrame(instance.weights.copy(), index=labels.rename("from"), columns=labels.rename("to"))
