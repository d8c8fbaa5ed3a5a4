"""All that is a grid of cells: delimited text, workbooks and DataFrames. Open `kinds.py` first.

`cells.py` and `workbooks.py` give rows of cells. `kinds.py` says what kind of table those are, and
`matrix.py` or `listings.py` reads that kind. `frames.py` does the same for a DataFrame.

The result is plain arrays. This folder knows no `Instance`, so the model may call it.
"""
