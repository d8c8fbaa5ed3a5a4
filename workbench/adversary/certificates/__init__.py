"""Instances in whole numbers that prove a ratio. Open `certificate.py` first: it has the file format.

`verification.py` checks a certificate exactly, and `keeping.py` sees that none is ever lost.
"""
