"""One family a file. Open `tilted.py` first: it is the example to follow.

A function under `@family` in a file here is found by itself. Its name is the function's, with dashes.
When an edit changes its weights, raise its `revision`; stored rows are otherwise kept.
"""
