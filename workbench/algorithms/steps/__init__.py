"""What several algorithms share. Open `cycles.py` first: the cycle-cover algorithms use it.

`patching.py` joins the cycles of a cover, `dives.py` branches on them, and `contraction.py` makes nodes of
paths. `segment_swaps.py` is the move of the local searches. `walks.py` has trees, matchings and Euler tours,
and `random_trees.py` draws spanning trees. `double_covers.py` is the recursion of `klss` and `feige-singh`.
`lemmas.py` holds shared bounds, and `call_tree.py` those that come from the recursion of `three-way`.
"""
