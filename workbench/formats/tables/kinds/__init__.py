"""Step 2: each kind of table says whether it fits a grid, and gives the cells roles. Open `points.py` first.

`arcs.py` and `points.py` (which has places too) are lists. `listings.py` finds a list's headings and rows, and
`headings.py` knows what the headings mean. For arcs, `nameless.py` does without headings, `ends.py` finds the
nodes, `arc_weights.py` makes the matrix, and `missing_arcs.py` explains why there is none.

A matrix has no headings that say what it is, so it takes more steps. They are in `matrix/`.
"""
