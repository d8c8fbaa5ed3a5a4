import workbench as wb


@wb.algorithm(guarantee=lambda gamma: 2 * gamma**2 / (1 - gamma))
def in_order(weights):
    return range(len(weights))


@wb.algorithm(decisions=True)
def greedy(decisions):
    tour, left = [0], list(range(1, decisions.n))
    while left:
        tour.append(left.pop(decisions.lightest([(tour[-1], v)] for v in left)))
    return tour


def broken(weights):
    raise KeyError("always")


def bold(weights, deadline=5):
    return range(len(weights))[:: deadline - 6]


bold.guarantee = 1
