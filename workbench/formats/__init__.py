"""Instances and tours in files, DataFrames and graphs. Open `files.py` first: it chooses the format.

`tsplib.py` and `arrays.py` (JSON and .npy) read and write one format each. `tables/` reads anything that is a
grid of cells, and `own_tables.py` writes one. `tours.py` is for tour files, and `graphs.py` for objects in
memory.
"""
