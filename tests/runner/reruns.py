"""For tests that run a sweep twice: which rows were kept, and code as a notebook defines it."""

KEY = ["family", "n", "gamma", "repeat", "algorithm"]


def kept(before, after, column="algorithm"):
    """The values of `column` with kept rows. One row of several may repeat its time by chance."""
    both = before.merge(after, on=[*KEY, "sharpening"], suffixes=("", " after"))
    is_same = both["seconds"].fillna(-1) == both["seconds after"].fillna(-1)
    return {value for value, rows in is_same.groupby(both[column]) if rows.all() or rows.sum() > 1}


def in_a_notebook(cell):
    names = {"__name__": "__main__"}
    exec(cell, names)
    return names["tour"]
