"""What several algorithms share. Open `cycles.py` first: the cycle-cover algorithms use it.

`patching.py` joins the cycles of a cover, `walks.py` has trees, matchings and Euler tours, and
`double_covers.py` is the recursion of `klss` and `feige-singh`. `lemmas.py` holds shared bounds.
"""
