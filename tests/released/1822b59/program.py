"""Uses the public names that release 1822b59 added. That commit wrote program.json by running this file."""

import contextlib
import io
import json
import sys
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import workbench as wb
from workbench.cli.app import main

seen = {}


def command(line):
    sys.argv, out = ["workbench", *line.split()], io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            main()
        except SystemExit as end:
            return end.code or 0, out.getvalue()


def axes():
    return Figure().subplots()


@wb.algorithm(
    guarantee=wb.Guarantee(text="5", strengthened=None, on_metrics=None, relaxed=None, always=5),
    against="optimum",
    decisions=False,
    refined=lambda gamma, n: 4,
    label="In order",
    style={"color": "red"},
    source="a user",
    steps="recalled",
    remark="none",
    symmetric=False,
    largest=20,
    memory=lambda n: n,
    deadline=False,
    chooses=False,
    libraries=("numpy",),
    warm_up=lambda: None,
    rank=3,
)
def in_order(weights, step=1):
    return wb.Outcome(tour=range(len(weights))[::step], lower_bound=0.5, optimal=False, depth=2)


@wb.algorithm(chooses=True)
def choosy(instance):
    return "fgm"


@wb.family(sharp=True, rank=2)
def level(n, gamma):
    return np.ones((n, n))


seen["names"] = [wb.algorithm_names()[:19], wb.FAMILIES[:9], wb.measure_names()[:5]]
x = wb.generate("euclidean-power", 9, seed=1, parameters={"exponent": 1.5})
y = wb.generate("uniform(symmetric=true)", 9, 0.8, 1, "closure")
seen["families"] = [
    x.name,
    x.gamma,
    x.symmetric,
    x.coordinates[0].tolist(),
    y.name,
    wb.generate(level, 4, 0.6).gamma,
]
for name in ["two-factor", "tree-cube", "path-matching", "bender-chekuri", "moemke", "best-guarantee"]:
    s = wb.solve(y, name)
    seen[name] = [
        s.weight,
        s.ratio,
        s.guarantee,
        s.depth,
        s.violation(),
        wb.guarantee(name, 1.5, 9, refined=False),
    ]
for name in ["klss", "feige-singh", "half-arcs"]:
    s = wb.solve(y, name)
    seen[name] = [s.algorithm, s.refined_guarantee <= s.guarantee, s.violation(lightest=s.weight)]
s = wb.solve(y, in_order, parameters={"step": -1})
seen["declared"] = [
    s.algorithm,
    s.tour,
    s.lower_bound,
    s.guarantee,
    s.depth,
    s.bounds.against,
    s.bounds.guarantee,
]
seen["chosen"] = wb.solve(y, choosy).algorithm
seen["polish"] = [
    wb.solve(y, each).algorithm for each in (wb.with_polish("fgm", effort=2), "fgm+polish(effort=0.5)")
]
seen["guarantee"] = [wb.Guarantee(always=2).at(0.7, n=5), wb.guarantee("shortcut", 0.9, refined=True) < 2.96]
found = wb.inspect(y)
seen["inspection"] = [
    isinstance(found, wb.Inspection),
    found.instance.n,
    found.assignment_bound,
    found.subtour_bound,
    found.best_guarantee,
    [found.guarantees["fgm"].guarantee, found.guarantees["fgm"].refined > 1],
]
recording = wb.record(y, "mine.py:greedy", seed=1, parameters={})
first = recording.trace[0]
seen["record"] = [
    recording.tour,
    recording.label,
    recording.instance.n,
    first.chosen,
    first.sign,
    first.options,
]
seen["cover"] = wb.record(y, "fgm").trace[0].cycles
wb.write_tour(s.tour, "y.tour")
seen["tour"] = wb.read_tour("y.tour", y, encoding="utf-8").weight
arcs = pd.DataFrame(
    [(u, v, 1 + u + 2 * v) for u in range(3) for v in range(3) if u != v], columns=["from", "to", "km"]
)
arcs.to_csv("arcs.csv", index=False)
seen["arcs"] = [wb.read(each, weight="km", sheet=None).weights.tolist() for each in ("arcs.csv", arcs)]
seen["coordinates"] = wb.Instance(np.ones((2, 2)), coordinates=[[0, 0], [1, 1]]).coordinates.tolist()

case = wb.worst_case("shortcut", 8, 0.6, iterations=16, period=2, jobs=1)
case.write("case.json")
c = wb.verify("case.json")
copy = wb.Certificate(
    c.algorithm, c.gamma, c.weights, c.tour, None, c.ratio, witness_tour=c.witness_tour, period=2
)
seen["case"] = [
    copy == c,
    c.reference == c.witness_tour,
    c.reference_key,
    c.gamma == Fraction(3, 5),
    c.instance.n,
]
seen["bounds"] = [case.ratio < case.refined_guarantee, c.weigh(c.tour) == c.ratio * c.weigh(c.reference)]

config = {
    "algorithms": ["shortcut", {"name": "mine.py:sampled", "parameters": {"k": [1, 3]}}],
    "measures": ["excess-share", "mine.py:ends"],
    "memory_limit": "8 GB",
    "instances": [
        {"family": "mine.py:noisy", "parameters": {"spread": 4}, "n": 7, "gamma": [0.6, 0.7], "repeats": 4}
    ],
    "figures": [{"name": "f", "kind": "mean", "x": "k", "y": "ratio", "panels": "gamma", "width": "page"}],
    "tables": [{"name": "t", "rows": ["gamma"], "columns": "algorithm", "where": {"n": 7}}],
}
runs = wb.run(config, "out", 1)
columns = ["algorithm", "seed", "digest", "ratio", "spread", "k", "excess-share", "last", "longest"]
seen["rows"] = [list(runs)[:19], runs[columns].fillna(-1).to_numpy().tolist()]
summary = wb.summarise("out")
seen["summary"] = [
    list(summary)[:19],
    summary[["mean", "gamma_measured", "already_sharper", "label"]].to_numpy().tolist(),
]
pairs = wb.compare("out", by="gamma")
seen["pairs"] = [
    list(pairs)[:18],
    pairs[["difference", "p_value", "wins", "ties", "losses"]].to_numpy().tolist(),
]
seen["files"] = [
    Path("out", name).exists() for name in ("f.pdf", "f.png", "f.txt", "t.tex", "pairs_by_gamma.csv")
]
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    wb.run(config | {"seed": 2}, "out", 1, figures=False)
seen["notice"] = any(each.category is wb.Notice and "the seed" in str(each.message) for each in caught)

plotting = wb.plotting
plotting.draw_tour(axes(), solution=s)
plotting.draw_cover(axes(), instance=y, cycles=[[0, 1], [2, 3]])
plotting.draw_means(axes(), runs=runs, x="k", y="excess-share")
plotting.draw_distribution(axes(), runs, y="ratio")
plotting.draw_profile(axes(), runs, y="ratio")
plotting.draw_best_guarantees(axes(), symmetric=True, n=20)
figure = plotting.rows_figure(
    runs, x=None, y="ratio", panels=None, where={"gamma": 0.6}, width="column", kind="profile"
)
plotting.save(figure, stem="profile")
plotting.save(lambda: plotting.draw_steps(recording=recording), "steps")
seen["plotting"] = [
    bool(plotting.caption_of(figure)),
    Path("steps.pdf").exists(),
    plotting.positions(instance=y).shape,
]

seen["init"] = wb.init(folder="begun").as_posix()
COMMANDS = [
    "init started",
    "generate tilted(slope=3) -n 6 --gamma 0.8 --out z.atsp",
    "solve z.atsp -a mine.py:sampled(k=4) -a best-guarantee --tour-out z.tour --draw z.png",
    "score z.atsp z.tour",
    "inspect arcs.csv --weight km",
    "inspect arcs.csv --sheet first",
    "worst-case -a fgm -n 8 --period 2 --gamma 0.7 --iterations 8 -j 1 --out z.json",
    "plot out",
]
seen["statuses"] = [command(line)[0] for line in COMMANDS]
scored = json.loads(command("score z.atsp z.tour --json")[1])
seen["score"] = [scored[key] for key in ("weight", "lower_bound", "ratio", "tour", "labels")]
facts = json.loads(command("inspect z.atsp --json")[1])
seen["inspect"] = ["best_guarantee" in facts, "shortcut" in facts["refined_guarantees"]]
(solved,) = json.loads(command("solve z.atsp -a fgm --json")[1])
seen["solve"] = [solved["requested"], solved["steps"], solved["refined_guarantee"] > 1]
Path("program.json").write_text(json.dumps(seen) + "\n")
