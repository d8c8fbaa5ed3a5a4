"""All that is a grid of cells: delimited text, workbooks and DataFrames. Open `deciding.py` first.

A table is read in three steps.

1. A source, in `sources/`, gives a grid of typed cells that know their place. That is `grid.py`.
2. Each kind of table, in `kinds/`, says whether it fits the grid, and gives every cell a role. That is
   `layout.py`.
3. `deciding.py` takes the one layout that fits, and `leftovers.py` accounts for the cells that it leaves out.

`forms.py` types a cell's text, and `quantities.py` turns cells into weights. `labels.py` says when two labels
are one, and `asides.py` tells a title or a footer from data. `texts.py` and `groups.py` keep millions of
cells small and quick, and `places.py` names them in messages. `sheets.py` runs the steps on a workbook, and
`frames.py` on a DataFrame.

The result is plain arrays. This folder knows no `Instance`, so the model may call it.
"""
