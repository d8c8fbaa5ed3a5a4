"""DataFrames and networkx graphs, in and out."""

from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.instance import Instance
from workbench.support.checks import check_size
from workbench.support.matrices import is_frame


def as_instance(source: Any, weight: str = "weight") -> Instance:
    """An instance from an instance, an array, nested lists, a DataFrame or a networkx graph.

    `weight` is a graph's attribute, or the column of a DataFrame of arcs.
    """
    if isinstance(source, Instance):
        return source
    if hasattr(source, "is_directed"):
        return from_networkx(source, weight)
    if is_frame(source):
        return frame_instance(source, weight)
    return Instance(source)


def frame_instance(
    frame: Any, weight: str, labelled: bool | None = None, decimal: str | None = None
) -> Instance:
    """The instance in a DataFrame. The options are those of `wb.read`."""
    from workbench.formats.tables.frames import read_frame

    reading = read_frame(frame, weight, labelled, decimal)
    return Instance(reading.weights, "instance", reading.labels, reading.notes, reading.coordinates)


def from_networkx(graph: Any, weight: str = "weight") -> Instance:
    """An instance from a complete networkx graph. Of parallel arcs the lightest counts; loops do not.

    Parameters
    ----------
    graph
        Directed or not. Its nodes become the labels.
    weight
        The attribute that holds the weights.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If an arc is missing, or has no usable weight.

    Examples
    --------
    >>> import networkx as nx
    >>> import workbench as wb
    >>> graph = nx.Graph([("a", "b", {"km": 1}), ("b", "c", {"km": 2}), ("a", "c", {"km": 3})])
    >>> wb.from_networkx(graph, "km").weights[0].tolist()
    [0.0, 1.0, 3.0]
    """
    labels = list(graph)
    n = check_size(len(labels))
    node_of = {label: node for node, label in enumerate(labels)}
    cells = np.full((n, n), None, dtype=object)
    for tail, head, value in graph.edges(data=weight):
        u, v = node_of[tail], node_of[head]
        if u == v:
            continue
        if value is None:
            raise InputError(f"the arc from {tail!r} to {head!r} has no attribute {weight!r}")
        # NaN must not hide behind a parallel arc.
        is_nan = value != value
        if cells[u, v] is None or value < cells[u, v] or is_nan:
            cells[u, v] = value
            if not graph.is_directed():
                cells[v, u] = value
    return Instance(cells, graph.name or "graph", labels)


def to_networkx(instance: Instance, weight: str = "weight") -> Any:
    """An instance as a networkx graph.

    Parameters
    ----------
    instance
        Its labels become the nodes.
    weight
        The attribute that gets the weights.

    Returns
    -------
    DiGraph
        It has every arc, and no loops.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.to_networkx(wb.Instance([[0, 1], [2, 0]], labels="ab"))["b"]["a"]
    {'weight': 2.0}
    """
    import networkx as nx

    graph = nx.DiGraph(name=instance.name)
    graph.add_nodes_from(instance.labels)
    for tail, row in zip(instance.labels, instance.weights.tolist(), strict=True):
        arcs = ((tail, head, value) for head, value in zip(instance.labels, row, strict=True) if head != tail)
        graph.add_weighted_edges_from(arcs, weight=weight)
    return graph


def to_dataframe(instance: Instance) -> Any:
    """An instance's matrix as a DataFrame.

    Parameters
    ----------
    instance
        Its labels go on both axes.

    Returns
    -------
    DataFrame
        A copy of the weights; row = from.

    Examples
    --------
    >>> import workbench as wb
    >>> float(wb.to_dataframe(wb.Instance([[0, 1], [2, 0]], labels="ab")).loc["b", "a"])
    2.0
    """
    import pandas as pd

    labels = pd.Index(instance.labels, tupleize_cols=False)
    return pd.DataFrame(instance.weights.copy(), index=labels.rename("from"), columns=labels.rename("to"))
