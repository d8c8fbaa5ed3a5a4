"""The kind of table that is a matrix, or one triangle of it. Open `fitting.py` first.

`shapes.py` finds the squares and triangles of numbers in a grid, and `arrangements.py` the labels around
each. `evidence.py` weighs them, and `reading.py` reads the one that is taken.
"""
