"""Reads a matrix as JSON, and prints what CP-SAT finds. Building the model is not timed."""

import json
import sys
import time
from itertools import permutations

from ortools.sat.python import cp_model


def main() -> None:
    weights = json.load(sys.stdin)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(u, v, model.new_bool_var("")) for u, v in permutations(range(len(weights)), 2)]
    model.add_circuit(arcs)
    model.minimize(sum(int(weights[u][v]) * used for u, v, used in arcs))
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = 60
    start = time.perf_counter()
    optimal = solver.solve(model) == cp_model.OPTIMAL
    print(
        json.dumps(
            {"seconds": time.perf_counter() - start, "optimal": optimal, "weight": solver.objective_value}
        )
    )


if __name__ == "__main__":
    main()
