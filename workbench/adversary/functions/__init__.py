"""The search on an algorithm that takes the weights themselves. Open `climbing.py` first.

Such a function cannot be told what to answer, so each state is an instance on which `calls.py` has really
run it. The trace LP then pushes the weights until the tour would change. A place where it does is a
*breakpoint*, and `breakpoints.py` finds the linear condition behind it.

*Tracing* gets those conditions cheaply. `tracing.py` runs the function on `forms.py`, with `stand_ins.py` for
what would turn a form into a plain number, and `comparisons.py` sifts what the run compared. Where tracing
fails the search is *blind*: `probing.py` measures each breakpoint, or `random_walk.py` just anneals on the
weights.

`survey.py` finds out which it is to be, and `searching.py` then makes the annealers. `changes.py` has their
random changes to weights.
"""
