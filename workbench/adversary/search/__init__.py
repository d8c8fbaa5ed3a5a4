"""Looking for bad traces. Open `annealing.py` first: it takes the steps.

`rounds.py` runs many annealers on all cores, from the `starts.py`. `exhaustion.py` tries every trace of a few
nodes instead. Both give a `case.py`, which `rounding.py` turns into a certificate.
"""
