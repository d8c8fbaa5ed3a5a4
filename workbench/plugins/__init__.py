"""How a function becomes an algorithm, a family, a measure or a claim. Open `plugin.py` first.

A decorator of `declaration.py` records what a function says of itself. `plugin.py` finds it by its name
(`names.py`), sets its parameters and calls it with a seed (`randomness.py`).

A *fingerprint* is a hash that changes when a plug-in's answers may. Stored rows are filed under it. It comes
from a declared revision (`revisions.py`), from a user's files (`bundle.py`, `syntax.py`, `imports.py`), or
from a function in memory (`functions.py`).
"""
