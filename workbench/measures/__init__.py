"""Numbers taken from a solution, one measure a file. Open `excess_share.py` first for an example.

A function under `@measure` in a file here is found by itself; `measure.py` says how it is called.
When an edit changes its values, raise its `revision`; stored values are otherwise kept.
"""
