"""One algorithm a file, and nothing else. Open `shortcut.py` first: it is the example to follow.

A function under `@algorithm` in a file here is found by itself. Its name is the function's, with dashes.
When an edit changes its tours, raise its `revision`; stored rows are otherwise kept.
"""
