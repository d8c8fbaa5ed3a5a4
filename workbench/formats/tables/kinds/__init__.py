"""Step 2: each kind of table says whether it fits a grid, and gives the cells roles. Open `points.py` first.

`points.py` (with places) and `arcs.py` are lists. `listings.py` finds a list's headings, `footers.py`
its end, and `headings.py` knows what the headings mean.

For arcs, `nameless.py` does without headings, `ends.py` finds the nodes, and `weight_columns.py` the weights.
`arc_weights.py` makes the matrix, or `missing_arcs.py` explains why there is none.

A matrix has no headings that say what it is, so it takes more steps. They are in `matrix/`.
"""
