"""The search for an algorithm's worst instances. Open `worst_case.py` first.

A *trace* is the list of answers that the decision object gave in one run. The weights that lead to a trace
form a polyhedron, so a linear programme finds the worst of them. That is `traces/`.

T*, the *reference*, is the tour that the algorithm's is compared with. `search/` goes from trace to trace and
from one T* to another, or tries them all. `certificates/` writes down what it found in whole numbers, and
checks that exactly. `atlas.py` keeps a folder of certificates.
"""
