"""From a certificate to a like one in small whole numbers. Open `simplify.py` first.

`annealing.py` searches for the simplest weights, by the random steps of `changes.py`.
"""
