"""Sweeps: from a config to rows in a store. Open `sweep.py` first: it calls the rest in order.

`config_file.py` reads a config, and `config.py` checks its keys. `plan.py` resolves the names and multiplies
the grid out (`grid.py`). Before that, `files.py` finds the files and `size.py` checks the limits. `listed.py`
adds known values, and `labels.py` the names for figures and tables. `beginning.py` makes the plan the store's
current one, and `backlog.py` makes batches of the missing rows.

`execution.py` or `cluster.py` hands each batch to a sandbox. In there, `worker.py` makes the instances, finds
their `references.py` and does the `scoring.py`. It reports each step as one of the `events.py`, from which
`supervision.py` puts the rows together. A surprising row gets its `evidence.py` saved.
"""
