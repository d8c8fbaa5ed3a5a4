"""Instances in whole numbers that prove a ratio. Open `certificate.py` first: it has the file format.

`reading.py` opens a file. `verification.py` checks a certificate exactly, with `feasibility.py` for the point
of a lower bound. `keeping.py` sees that none is ever lost.
"""
