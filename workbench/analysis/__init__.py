"""From rows to statistics. Open `results.py` first: it has `load`, `summarise` and `compare`.

`summary.py` gives the means of each cell, and `comparison.py` the paired tests between algorithms; both use
`statistics.py`. `selection.py` picks and averages rows for a config's own figures and tables, and `common.py`
keeps those to the instances that all algorithms solved.
"""
