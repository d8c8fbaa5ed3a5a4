"""Rows on disk, in the file runs.sqlite. Open `columns.py` first: it declares each column of a row.

`records.py` has what else a store holds. `store.py` writes and finds all that, and `reader.py` makes of it
the rows that users see. `database.py` opens the file, and makes its tables from the declared columns.
"""
