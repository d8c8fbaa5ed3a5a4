"""Is a stored row current, and if not, why? Open `keys.py` first.

A row is filed under the key of its setting and the fingerprint of its algorithm. `keys.py` says why a row
under other keys than the config's is out of date. Under the right keys, `attempts.py` says which rows are
*valid* with today's limits and local files, and which of those is the *current* one. `code.py` says whether
code is the same: in two folders, or under one revision.

A *reason* is a text for the user, which says why rows are not current.
"""
