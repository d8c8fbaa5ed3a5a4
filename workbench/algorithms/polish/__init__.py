"""The local search behind "+polish". Open `polisher.py` first.

It runs `local_search.py` from several starts, and lets the tours learn from each other by `crossing.py`.
No move reverses a path, since that would change its weight.
"""
