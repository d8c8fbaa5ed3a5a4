"""Rows on disk, in the file runs.sqlite. Open `rows.py` first: it says what a row holds.

`store.py` writes and finds rows, and `current.py` shows those of the latest config as users see them.
`database.py` opens the file, and `migrations.py` has its schema in every format.
"""
