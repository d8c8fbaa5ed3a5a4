"""The search for the worst instances of an algorithm, a lower bound or a claim. Open `worst_case.py` first.

That checks the arguments into a `question.py`, about one of the `targets.py` and the weights of a `cone.py`.
`given.py` checks the starts. `driver.py` chooses the method and runs it, and `result.py` is what comes back.
`objectives.py` says which quotient is maximised, and `claims.py` what that is for a claim.

A *trace* is what one run of an algorithm assumed of the weights. The weights that lead to a trace form a
polyhedron, so a linear programme finds the worst of them. That is `traces/`.

T*, the *reference*, is the tour that the algorithm's is compared with. `search/` goes from trace to trace and
from one T* to another, or tries them all. `functions/` gets traces out of a plain function, and `gaps/` uses
the same LP for a lower bound. `certificates/` writes down what they found in whole numbers, and checks that
exactly. `simplifying/` makes those numbers small. `atlas.py` keeps a folder of certificates, and
`failures.py` an instance that broke an algorithm.
"""
