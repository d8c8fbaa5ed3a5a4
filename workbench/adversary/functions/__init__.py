"""The search on functions that take the weights themselves. Open `climbing.py` first.

Such a function cannot be told what to answer, so each state is an instance on which `calls.py` has really
run it. Near that instance the objective is one of its `pieces.py`. The trace LP pushes the weights until the
piece would end. A place where it does is a *breakpoint*. `locating.py` and `breakpoints.py` find the linear
condition behind it.

*Tracing* gets those conditions cheaply. `tracing.py` runs the function on `forms.py`, in `form_arrays.py`.
`stand_ins.py` replaces what would turn a form into a plain number: the functions of `libraries.py`, and our
own `built_ins.py`. `comparisons.py` sifts what the run compared, and `minima.py` is for the optima that it
asked for. Where tracing fails the search is *blind*: `probing.py` measures each breakpoint, or
`random_walk.py` just anneals on the weights.

`survey.py` finds out which it is to be, and `searching.py` then makes the annealers. `annealer.py` has what
they share, `changes.py` their random changes to weights, and `sampling.py` their random instances.
"""
