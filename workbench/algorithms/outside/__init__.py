"""Another program as an algorithm. Open `program.py` first: it has `external`, and one run from end to end.

`command.py` fills in the command and finds its files. `problem.py` makes the instance that the program gets,
and turns its tour back into one of ours. `output.py` quotes what it printed.
"""
