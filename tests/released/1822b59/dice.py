import workbench as wb


@wb.algorithm(decisions=True)
def tour(decisions, rng):
    return rng.permutation(decisions.n).tolist()
