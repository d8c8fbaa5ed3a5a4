"""Uses the public names that release 2b066b2 added. That commit wrote program.json by running this file."""

import contextlib
import io
import json
import sys
import warnings
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import workbench as wb
from workbench.cli.app import main

warnings.simplefilter("ignore", wb.Notice)
seen = {}


def command(line):
    sys.argv = ["workbench", *line.split()]
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            main()
        except SystemExit as end:
            return end.code or 0


def drawn(draw, *arguments, **options):
    ax = Figure().subplots()
    draw(ax, *arguments, **options)
    return [[float(y) for y in line.get_ydata()] for line in ax.lines]


def values(table, *columns):
    return table[list(columns)].to_numpy().tolist()


x = wb.generate("circulant", 8, 0.6)
outside = wb.external(
    ["{python}", "v1/main.py", "{instance}", "{step}"],
    label="Outside",
    symmetric=False,
    files={"notes.txt": "{seed}"},
    parameters={"step": 1},
    revision=1,
)
s = wb.solve(x, outside, parameters={"step": -1})
seen["external"] = [s.algorithm, s.tour, s.weight]
wb.write(x, "x.atsp", integers=True)
wb.write_tour(s.tour, "x.tour", comment="backwards")
seen["files"] = [wb.read("x.atsp").n, "backwards" in Path("x.tour").read_text()]

case = wb.worst_case(
    "mine.py:sampled", 5, 0.75, iterations=2, parameters={"k": 1}, algorithm_seed=3, time_limit=60, jobs=1
)
seen["case"] = [case.certificate.algorithm, wb.verify(case.certificate).ratio == case.certificate.ratio]
seen["method"] = [isinstance(case.method, str), case.why_blind is None or isinstance(case.why_blind, str)]
gap = wb.worst_case("assignment-bound", 4, 0.75, iterations=4, symmetric=True, jobs=1)
seen["gap"] = [gap.instance.symmetric, gap.ratio >= 1]
try:
    wb.worst_case("mine.py:broken", 4, 0.75, iterations=1, jobs=1)
except wb.AlgorithmFailed as error:
    seen["failed"] = error.instance.n

instances = {"family": "mine.py:noisy", "n": [6, 7], "gamma": 0.7, "repeats": 6}
table = {"name": "t", "rows": "n", "values": ["mean(gap)", "max(score)"], "digits": [1, 2], "means": True}
config = {
    "algorithms": ["shortcut", {"name": "mine.py:sampled", "parameters": {"k": [1, 3]}}],
    "measures": "mine.py:score",
    "reference": "held-karp",
    "instances": [instances],
    "tables": [table | {"better": ["lower", "higher"]}],
    "figures": [{"name": "f", "kind": "trade-off", "y": "gap", "axes": {"xscale": "log"}}],
}
first = wb.run(config, "first", 1, figures=False)
second = wb.run({**config, "algorithms": ["fgm"]}, "second", 1, figures=False)
runs = wb.load(["first", "second"])
seen["rows"] = [list(runs)[19:], values(runs, "source", "algorithm", "gap", "score"), first.attrs["labels"]]
seen["outdated"] = wb.load("first", outdated=True)["outdated"].unique().tolist()
for name, rows in {"folders": ["first", "second"], "frame": pd.concat([first, second])}.items():
    pairs = wb.compare(rows, by="gamma", y="score", better="higher")
    seen[name] = [
        values(wb.summarise(rows), "algorithm", "count", "mean", "ci_low", "max"),
        values(pairs, "first", "second", "metrics", "difference", "wins", "p_holm"),
    ]
seen["plot"] = [path.name for path in wb.plot(["first", "second"], out="both")]
seen["table"] = pd.read_csv("both/t.csv").to_dict("list")

plotting = wb.plotting
seen["drawn"] = [
    drawn(plotting.draw_means, runs, "n", "gap", None),
    drawn(plotting.draw_distribution, runs, y="gap", looks=None),
    drawn(plotting.draw_profile, runs, "score", None, better="higher"),
    drawn(plotting.draw_trade_off, runs, y="gap", looks=None),
]
seen["bound"] = len(drawn(plotting.draw_bound_gap, "subtour-bound", pd.read_csv("folder/atlas.csv"))) > 0
figure = plotting.rows_figure(runs, y="score", kind="profile", better="higher", axes={"xlim": [1, 2]})
seen["figures"] = [
    figure.axes[0].get_xlim(),
    len(plotting.rows_figure(runs, "n", kind="distribution").axes[0].lines),
    len(plotting.draw_worst_case(case).axes),
]
plotting.save(figure, "profile")
seen["caption"] = Path("profile.caption.tex").exists()

COMMANDS = [
    "plot first second --out joint",
    "worst-case -a fgm -n 4 --gamma 0.7 --iterations 2 -j 1 --symmetric --algorithm-seed 1 --time-limit 60 "
    "--out z.json --draw z.png",
    "verify z.json --draw z.pdf",
]
seen["statuses"] = [command(line) for line in COMMANDS]
Path("program.json").write_text(json.dumps(seen) + "\n")
