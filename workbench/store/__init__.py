"""Rows on disk, in the file runs.sqlite. Open `rows.py` first: it says what a row holds.

`store.py` writes and finds rows. `runs.py` makes of them what users see: `current.py` lists those of the
latest config, and `outdated.py` all, each with the reason why it does not show, such as a change in its
`sources.py`. `database.py` opens the file, and `migrations.py` has its schema in every format.
"""
