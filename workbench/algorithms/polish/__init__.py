"""The search behind "+polish": a genetic algorithm with edge assembly. Open `polisher.py` first.

It evolves a `population.py` of tours, whose children come from `edge_assembly.py` and `subtours.py`.
`ports.py` says how a tour is held, so that one code serves arcs and edges.
"""
