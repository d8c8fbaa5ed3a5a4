"""What a results folder holds besides its store. Open `folder.py` first: it writes all of that in order.

`exports.py` writes the CSV files, and counts failures in a `tally.py` on the way; a large store's rows go
through `runs_file.py`. `summary_tables.py` and `own_tables.py` say what the tables hold, and `latex.py` sets
them. `figures.py` draws. `page.py` writes the report, with its `findings.py`. `ownership.py` knows which
files are ours, and `stamp.py` whether they are still up to date.
"""
