"""Helpers that know nothing of tours.

`checks.py` checks single arguments and holds the stated limits. `memory.py` says what the machine has free.
`compiling.py` compiles hot loops, and `clock.py` times work without that compiling. `digests.py` hashes.
"""
