"""What a results folder holds besides its store. Open `folder.py` first: it writes all of that in order.

`exports.py` writes the CSV files, and counts failures and `times.py` in a `tally.py` on the way; a large
store's rows go through `runs_file.py`. `summary_tables.py` and `own_tables.py` say what the tables hold,
`contests.py` what is bold, and `latex.py` sets them. `figures.py` draws. `page.py` writes the report, with
its `findings.py`. `ownership.py` knows which files are ours, also `unlisted.py` ones, and by their
`checksums.py` which were edited. `stamp.py` knows whether they are still up to date.
"""
