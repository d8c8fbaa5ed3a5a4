"""The kind of table that is a matrix, or one triangle of it. Open `fitting.py` first.

`body.py` finds the rows in which it may lie. In those, `shapes.py` finds a square or a triangle, and
`margins.py` the labels around it. `edges.py` tells whether a triangle has its diagonal. Together they are one
of the `arrangements.py`. `evidence.py` and `both_margins.py` weigh each, and `not_square.py` explains why
there is none.

The one that is taken is a layout of `reading.py`. There `labels.py` matches columns to rows, and `square.py`
reads the weights.
"""
