"""Optima and lower bounds. Open `branch_and_cut.py` first: it gives the plan and the terms.

`held_karp.py` is the dynamic programme for small n, and stands alone. Branch and cut first solves
`subtour_lp.py` over all arcs. Then `tree.py` searches with `cut_lp.py` over the arcs that can still matter,
and keeps its best tour in `incumbent.py`. Cuts come from `cuts.py`, `zero_half.py` and `lifted_cycles.py`.
`branching.py` divides a `subproblem.py` in two. `highs.py` and `programmes.py` talk to the LP solver.
"""
