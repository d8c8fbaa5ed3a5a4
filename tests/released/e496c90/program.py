"""Uses every public name of release e496c90. That commit wrote program.json by running this file."""

import contextlib
import io
import json
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import workbench as wb
from workbench.cli.app import main

ALGORITHMS = [
    "shortcut",
    "chandran-ram",
    "fgm",
    "blaser",
    "kowalik-mucha",
    "karp-steele",
    "nearest-neighbour",
]
ALGORITHMS += ["christofides", "held-karp", "exact"]
ROW = [
    "family",
    "n",
    "gamma",
    "sharpening",
    "repeat",
    "seed",
    "gamma_measured",
    "algorithm",
    "status",
    "weight",
    "reference",
]
ROW += ["reference_kind", "ratio", "guarantee"]
seen = {}


def command(line):
    sys.argv, out = ["workbench", *line.split()], io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            main()
        except SystemExit as end:
            return end.code or 0, out.getvalue()


def raised(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except Exception as error:
        return type(error).__name__


class FirstAnswers(wb.Decisions):
    def _cover(self, nodes):
        return [nodes]

    def _choose(self, options, sign):
        return 0


seen["names"] = [wb.algorithm_names()[:10], wb.FAMILIES[:7], FirstAnswers(3).cycle_cover([2, 0, 1])]
for family in wb.FAMILIES[:6]:
    for sharpening in ("shift", "closure"):
        made = wb.generate(family, 7, 0.8, 2, sharpening)
        seen[made.name] = [made.weights[1].tolist(), made.gamma, made.n, made.labels, made.notes]
seen["ring"] = round(wb.solve(wb.generate(family="ring", n=10, gamma=0.75, seed=0)).weight, 2)
x = wb.sharpen(instance=wb.generate("euclidean", 9, seed=1), gamma=0.75, sharpening="shift")
for name in [*ALGORITHMS, "shortcut+polish", "mine.py:in_order", "mine:greedy"]:
    s = wb.solve(instance=x, algorithm=name, seed=1)
    seen[name] = [s.algorithm, s.weight, s.lower_bound, s.guarantee, s.optimal, wb.guarantee(name, 0.9, 16)]
x = wb.Instance(matrix=wb.generate("crane", 8, 0.9).weights, name="x", labels="abcdefgh", notes=["a note"])
s = wb.solve(x, time_limit=60)
seen["solution"] = [s.tour, s.labels, s.to_dataframe().shape, len(s.to_networkx("km")), x.gamma_triple]
own = wb.Solution(x, tuple(range(8)), "by hand", False)
seen["own solution"] = [own.weight, own.lower_bound, own.guarantee]
seen["polished"] = wb.solve(x, wb.with_polish(lambda weights: range(8))).weight
seen["bounds"] = [wb.assignment_bound(x), wb.subtour_bound(x), wb.crossover("shortcut", "chandran-ram")]
recording = wb.record(x, "shortcut")
seen["record"] = [recording.tour, len(recording.trace), [level["H"] for level in recording.notes]]
graph = wb.to_networkx(x, weight="km")
seen["graph"] = [wb.solve(graph, weight="km").labels, wb.from_networkx(graph, "km").labels]
seen["frame"] = wb.Instance(wb.to_dataframe(x)).labels
method = wb.networkx_method("fgm", seed=1)
seen["method"] = nx.approximation.traveling_salesman_problem(graph, weight="km", method=method)
for suffix in ("atsp", "tsp", "csv", "tsv", "txt", "json", "npy"):
    wb.write(x, f"x.{suffix}")
    again = wb.read(f"x.{suffix}", labelled=None, decimal=None, encoding=None)
    seen[suffix] = [again.labels, bool(np.array_equal(again.weights, x.weights))]
wb.write_tour(s.tour, "x.tour", comment="mine")
seen["tour file"] = Path("x.tour").read_text()
seen["errors"] = [
    raised(wb.solve, x, "christofides"),
    raised(wb.solve, x, lambda weights: [0]),
    raised(wb.read, "absent.csv"),
    issubclass(wb.TimedOut, wb.RunFailed) and issubclass(wb.WrongCertificate, wb.InputError),
]

case = wb.worst_case(
    "fgm", 4, "3/4", None, 0, iterations=None, exhaustive=True, jobs=1, starts=(), progress=None
)
case.write("case.json")
c = wb.verify("case.json", algorithm="fgm")
seen["case"] = [round(case.ratio, 4), case.guarantee, round(float(case.upper_bound), 4), case.instance.n]
seen["flags"] = [case.violates_guarantee, case.interrupted, wb.WorstCase(c, 1.0).violates_guarantee]
copy = wb.Certificate(c.algorithm, c.gamma, c.weights, c.tour, c.optimal_tour, c.ratio)
seen["certificate"] = [copy == wb.read_certificate("case.json"), c.n, c.gamma == Fraction(3, 4)]
seen["certificate keys"] = sorted(json.loads(Path("case.json").read_text()))

options = {"algorithms": None, "scheduler": None, "retry_failed": True, "progress": lambda a, b, c: None}
runs = wb.run("study.toml", "out", 1, figures=False, **options)
seen["columns"] = [list(runs)[:17], list(wb.summarise("out"))[:15], list(wb.compare("out"))[:10]]
seen["rows"] = wb.load("out")[ROW].fillna(-1).to_numpy().tolist()
summary = wb.summarise("out")
seen["summary"] = summary.iloc[:, :15].fillna(-1).to_numpy().tolist()
seen["pairs"] = wb.compare("out").query("family == 'tilted'").iloc[:, :10].fillna(-1).to_numpy().tolist()
seen["drawn"] = {path.name for path in wb.plot("out")} >= {"gap.png", "ratio_vs_gamma_closure.png"}
seen["files"] = [Path("out", name).exists() for name in ("runs.csv", "table.tex", "report.html")]
lines = summary.query("family == 'tilted'")
atlas = wb.run({"worst_cases": [{"algorithm": "fgm", "n": 4, "gamma": 0.7, "iterations": 8}]}, figures=False)
wb.plotting.draw_ratios(Figure().subplots(), lines.iloc[:, :15], x="gamma", statistic="max")
wb.plotting.draw_gap(Figure().subplots(), "fgm", atlas, summary)
wb.plotting.draw_times(Figure().subplots(), runs.dropna(subset="seconds"))
wb.plotting.draw_figure1(Figure().subplots())
wb.plotting.draw_all_guarantees(Figure().subplots())
seen["plotting"] = [
    type(wb.plotting.ratio_figure(lines, "gamma")).__name__,
    wb.plotting.STYLE["pdf.fonttype"],
]
seen["look"] = wb.plotting.look("blaser", marker="")["color"]

COMMANDS = [
    "--version",
    "algorithms",
    "generate tilted -n 6 --gamma 0.8 --seed 2 --sharpening closure --out y.atsp",
    "solve roads.csv --labelled --decimal , --encoding utf-8 --gamma 0.6 --sharpening shift --tour-out y.tour",
    "solve y.atsp -a christofides",
    "worst-case -a fgm -n 5 --gamma 0.7 --iterations 8 --seconds 60 --seed 1 -j 1 --start case.json --out z.json",
    "verify case.json z.json -a fgm",
    "run study.toml --out out --jobs 1",
    "figure1 --out figure",
]
seen["statuses"] = [command(line)[0] for line in COMMANDS]
facts = json.loads(command("inspect y.atsp --json --unlabelled")[1])
keys = [
    "name",
    "n",
    "symmetric",
    "labels",
    "gamma",
    "gamma_is_infinite",
    "triple",
    "assignment_bound",
    "subtour_bound",
    "notes",
]
seen["inspect"] = [[facts[key] for key in keys], [facts["guarantees"][name] for name in ALGORITHMS[:5]]]
keys = ["algorithm", "tour", "labels", "weight", "lower_bound", "guarantee", "optimal"]
solved = json.loads(command("solve y.atsp -a fgm --algorithm exact --time-limit 60 --seed 1 --json")[1])
seen["solve"] = [[each[key] for key in keys] for each in solved]
Path("program.json").write_text(json.dumps(seen) + "\n")
