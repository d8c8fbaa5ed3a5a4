"""What an algorithm is, and how it is run. To see one, open `builtin/shortcut.py` first.

`algorithm.py` gives a function its name, label and guarantees, and `running.py` runs it. `answers.py` has the
forms that its answer may take. `timeline.py` keeps a run's time and its best tour, and `weighing.py` weighs
the tours that it yields.

`requirements.py` says which instances it declines. `decisions.py` is the decision object, through which an
algorithm asks about the weights if it is to be recorded (`recording.py`) or searched exhaustively.
`guaranteed.py` compares guarantees, `caveats.py` says what makes a run unfair to compare, and `labels.py`
finds a built-in by its name in a table.

`builtin/` holds one algorithm a file, `steps/` what several of them share, and `polish/` the local search.
`outside/` makes an algorithm of another program.
"""
