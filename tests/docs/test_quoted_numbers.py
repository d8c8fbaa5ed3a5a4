"""What the pages quote from results/ is what stands there, and they quote nothing unchecked."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from docs.builder.writing import table as markdown
from tests.proofs.quantities import limit_of_the_family
from tests.support import COVER_ALGORITHMS, RANDOM_FAMILIES, ROOT
from workbench.algorithms.steps.call_tree import best_depth, subtour_gap
from workbench.plotting.theory import best_published

WHOLE_ATLAS = pd.read_csv(ROOT / "results/atlas/atlas.csv")
ATLAS = WHOLE_ATLAS[WHOLE_ATLAS["against"].isna()]
GAMMAS = [0.55, 0.6, 0.7, 0.75, 0.8, 0.9, 0.95, 0.99]
# The roots of γ + γ² = 1 and γ + γ³ = 1.
THRESHOLDS = [0.618, 0.6823]
PYTHON = 3.11
THREE_WAY = {"three-way": 1 / 2, "three-way-half-arcs": 2 / 3}


def summary(config):
    return pd.read_csv(ROOT / "results" / config / "summary.csv")


def means(config, rows, query="count > 0"):
    return summary(config).query(query).pivot_table("mean", rows, "algorithm", sort=False)


def marked(config):
    """Each algorithm's name as code, with the mark of its label."""
    pairs = summary(config)[["algorithm", "label"]].to_numpy()
    return {name: " ".join([f"`{name}`", *re.findall("[†‡§]", label)]) for name, label in pairs}


def by_family(config, query):
    table, names = means(config, "family", query), marked(config)
    rows = [[names[name], *(f"{mean:.3f}" for mean in table[name])] for name in table]
    return markdown(["algorithm", *(f"`{family}`" for family in table.index)], rows)


def down(value, digits=3):
    return f"{math.floor(value * 10**digits) / 10**digits:.{digits}f}"


def up(value, digits=3):
    return f"{math.ceil(value * 10**digits - 1e-9) / 10**digits:.{digits}f}"


def strongest(algorithm, gamma):
    """An instance that obeys a lesser gamma counts too."""
    lines = ATLAS[(ATLAS["algorithm"] == algorithm) & (ATLAS["gamma"] <= gamma)]
    return lines.loc[lines["certified"].idxmax()]


def with_size(line, digits=3):
    return f"{down(line.certified, digits)} (n = {line.n})"


def means_and_worst_cases():
    table, names = means("true-ratios", "family", LARGEST), marked("true-ratios")
    rows = []
    for name in table:
        worst = with_size(strongest(name, 0.9), 2) if name in set(ATLAS["algorithm"]) else "none certified"
        rows.append([names[name], *(f"{mean:.3f}" for mean in table[name]), worst])
    return markdown(["algorithm", *(f"`{family}`" for family in table.index), "worst case, at least"], rows)


def subtour_gaps():
    gammas = sorted(set(ATLAS.query("algorithm == 'subtour-bound' and 0.5 < gamma < 1")["gamma"]))
    lines = [strongest("subtour-bound", gamma) for gamma in gammas]
    rows = [
        ["gap, at least", *(down(line.certified, 4) for line in lines)],
        ["n", *(str(line.n) for line in lines)],
        ["gap, at most", *(up(subtour_gap(gamma), 4) for gamma in gammas)],
    ]
    return markdown(["γ", *map(str, gammas)], rows)


def metric_gaps():
    lines = ATLAS.query("algorithm == 'subtour-bound' and gamma == 1")
    ratios = [str(wb.read_certificate(ROOT / "results/atlas" / file).ratio) for file in lines["certificate"]]
    return markdown(["n", *map(str, lines["n"])], [["gap at γ = 1, at least", *ratios]])


def apart(gamma):
    """How far SHORTCUT's upper bound is above its lower bound."""
    if gamma + gamma**3 <= 1:
        return "exact"
    ratio = wb.guarantee("shortcut", gamma, refined=True) / strongest("shortcut", gamma).certified
    return f"open by {up(100 * (ratio - 1), 1)}%"


def bounds():
    rows = []
    for gamma in GAMMAS:
        line = strongest("shortcut", gamma)
        ours = up(wb.guarantee("shortcut", gamma, refined=True), 4)
        published = up(wb.guarantee("shortcut", gamma), 4)
        rows.append([str(gamma), down(line.certified, 4), str(line.n), ours, published, apart(gamma)])
    return markdown(["γ", "certified, at least", "at n", "our guarantee", "published", "worst case"], rows)


def limits_of_the_family():
    gammas = [gamma for gamma in GAMMAS if gamma + gamma**3 > 1]
    limits = [down(limit_of_the_family(gamma), 4) for gamma in gammas]
    return markdown(["γ", *map(str, gammas)], [["Theorem 11, rounded down", *limits]])


def others():
    rows = [
        [marked("atlas")[name], *(with_size(strongest(name, gamma)) for gamma in (0.6, 0.75, 0.9, 0.95))]
        for name in [*COVER_ALGORITHMS[1:], "karp-steele", "nearest-neighbour", "christofides"]
    ]
    return markdown(["at least", "γ = 0.6", "0.75", "0.9", "0.95"], rows)


def three_way_bounds():
    rows = []
    for name, saved in THREE_WAY.items():
        best = [best_depth(gamma, math.inf, saved) for gamma in GAMMAS]
        rows.append([f"`{name}`", *(f"{up(ratio, 4)} ({depth})" for ratio, depth in best)])
    return markdown(["γ", *map(str, GAMMAS)], rows)


def three_way_certificates():
    gammas = GAMMAS[:-1]
    rows = [[marked("atlas")[name], *(with_size(strongest(name, g)) for g in gammas)] for name in THREE_WAY]
    return markdown(["at least", f"γ = {gammas[0]}", *map(str, gammas[1:])], rows)


def three_way_headline():
    gammas = [0.6, 0.7, 0.8, 0.9, 0.99]
    rows = [["best published guarantee", *(up(best_published(gamma), 4) for gamma in gammas)]]
    for name in THREE_WAY:
        rows.append([marked("atlas")[name], *(up(wb.guarantee(name, g, refined=True), 4) for g in gammas)])
    return markdown(["γ", *map(str, gammas)], rows)


def small_sizes():
    lines = ATLAS.query("algorithm == 'shortcut' and ratio_to == 'optimum' and n >= 8")
    table = lines.pivot_table("certified", "n", "gamma")
    rows = [[str(n), *(down(ratio, 4) for ratio in ratios)] for n, ratios in table.iterrows()]
    return markdown(["n", "γ = 0.55", *map(str, table.columns[1:])], rows)


def pairs_of_algorithms():
    names = ["shortcut", "fgm", "karp-steele", "nearest-neighbour"]
    table = WHOLE_ATLAS.query("n == 8 and gamma == 0.75").fillna({"against": "optimum"})
    certified = table.set_index(["algorithm", "against"])["certified"]
    rows = [
        [f"`{name}`", *("1" if name == other else down(certified[name, other], 4) for other in names)]
        for name in names
    ]
    return markdown(["at least", *(f"against `{name}`" for name in names)], rows)


def ratios_of_lemmas():
    return pd.read_csv(ROOT / "results/lemmas/atlas.csv").pivot_table("certified", "algorithm", "gamma")


def where_lemma_2_1_has_slack():
    ratios = ratios_of_lemmas().loc["lemmas.py:lemma_2_1"]
    (gamma,) = ratios.index[ratios < 1 - 1e-5]
    return f"At γ = {gamma} those sets leave slack"


def lemmas(statements):
    table = ratios_of_lemmas()
    rows = [
        [title, statement, *(f"{ratio:.4f}" for ratio in table.loc[f"lemmas.py:{name}"])]
        for name, (title, statement) in statements.items()
    ]
    return markdown(["claim", "bounds", "γ = 0.65", "0.75", "0.9"], rows)


OF_THE_PAPER = {
    "lemma_2_1": ("Lemma 2.1", "the optimal tours of two sets"),
    "lemma_2_2": ("Lemma 2.2", "an arc, by a path of three"),
    "lemma_2_3": ("Lemma 2.3", "SHORTCUT's four candidates"),
    "theorem_2_4": ("Theorem 2.4", "SHORTCUT's tour"),
}
OF_OURS = {
    "theorem_1": ("Theorem 1", "the heaviest arcs out of all nodes"),
    "lemma_3": ("Lemma 3", "two induced tours"),
    "theorem_4": ("Theorem 4", "SHORTCUT's tour"),
    "lemma_7": ("Lemma 7", "the heaviest arc out of one node"),
    "lemma_8": ("Lemma 8", "three induced tours"),
    "theorem_17": ("Theorem 17", "Karp–Steele's tour"),
    "lemma_19": ("Lemma 19", "the heaviest arcs, by the subtour bound"),
    "assignment_gap": ("the assignment bound's gap", "the optimum"),
}


def real_data():
    def cell(line):
        published = "none" if math.isnan(line.guarantee) else up(line.guarantee, 2)
        return f"{line.mean:.3f} ({published}; {up(line.refined_guarantee, 2)})"

    lines, names = summary("real-data"), marked("real-data")
    files = lines.drop_duplicates("family").itertuples()
    rows = [
        [names[name], *map(cell, own.itertuples())] for name, own in lines.groupby("algorithm", sort=False)
    ]
    header = [f"{file.family.split('.')[0]}, γ = {file.gamma_measured:.4f}" for file in files]
    return markdown(["algorithm", *header], rows)


def benchmark():
    names = list(marked("benchmark"))
    rows = []
    for _, line in pd.read_csv(ROOT / "results/benchmark/benchmark.csv").iterrows():
        cells = [line["family"].removesuffix(".atsp"), "" if math.isnan(line["n"]) else f"{line['n']:.0f}"]
        for name in names:
            weight, gap, seconds = (
                line[f"{name}: {each}"] for each in ("min(weight)", "mean(gap)", "mean(seconds)")
            )
            cells.append(f"{weight:.0f}; {gap:.2f}%; {seconds:.3f} s")
        rows.append(cells)
    return markdown(["file", "n", "LKH", *(f"`{name}`" for name in names[1:])], rows)


def standard_table(value):
    """One value of the study's own table, with a line for each class and n."""
    table = pd.read_csv(ROOT / "results/standard/standard.csv", index_col="family")
    lines = means("standard", ["family", "n"]).index
    return pd.DataFrame(
        {
            name: [table.loc[family, f"{name}, n = {n}: mean({value})"] for family, n in lines]
            for name in marked("standard")
        },
        lines,
    )


def standard_gaps():
    rows = [
        [family.removeprefix("dimacs-"), str(n), *(f"{gap:.{1 if gap >= 1 else 2}f}" for gap in gaps)]
        for (family, n), gaps in standard_table("gap").iterrows()
    ]
    return markdown(["class ‡", "n", *marked("standard").values()], rows)


def standard_times():
    by_size = standard_table("seconds").groupby("n")
    least, most = by_size.min(), by_size.max()
    rows = [
        [label, *(f"{least.loc[n, name]:.2g} to {most.loc[n, name]:.2g}" for n in least.index)]
        for name, label in marked("standard").items()
    ]
    return markdown(["seconds", *(f"n = {n}" for n in least.index)], rows)


def standard_sharpened():
    gaps = 100 * (means("standard-sharpened", ["family", "gamma"], "gamma in (0.7, 0.9, 1)") - 1)
    header = [f"{family.removeprefix('dimacs-')}, γ = {gamma:g}" for family, gamma in gaps.index]
    rows = [
        [label, *(f"{gap:z.2f}" for gap in gaps[name])]
        for name, label in marked("standard-sharpened").items()
    ]
    return markdown(["algorithm", *header], rows)


def widest_interval(config, query):
    lines = summary(config).query(query)
    return f"within ±{up((lines['ci_high'] - lines['mean']).max())}"


LARGEST = "sharpening == 'shift' and n == 200"
QUOTES = {
    "README.md": {},
    "docs/index.md": {},
    "docs/research.md": {"three-way": three_way_headline},
    "docs/worst-cases.md": {},
    "docs/claims.md": {
        "paper": lambda: lemmas(OF_THE_PAPER),
        "ours": lambda: lemmas(OF_OURS),
        "method": lambda: "to the nearest 0.0001",
        "slack": where_lemma_2_1_has_slack,
    },
    "docs/atlas.md": {
        "bounds": bounds,
        "others": others,
        "three-way": three_way_certificates,
        "small": small_sizes,
        "pairs": pairs_of_algorithms,
        "subtour": subtour_gaps,
        "metric": metric_gaps,
    },
    "docs/proofs.md": {},
    # A page of proofs quotes no figures, unless it is named below.
    **{f"docs/proofs/{path.name}": {} for path in sorted(ROOT.glob("docs/proofs/*.md"))},
    "docs/proofs/shortcut-lower-bounds.md": {"limits": limits_of_the_family},
    "docs/proofs/three-way.md": {"bounds": three_way_bounds},
    "docs/findings.md": {
        "largest": means_and_worst_cases,
        "interval of the largest": lambda: widest_interval("true-ratios", LARGEST),
        "closure": lambda: by_family("true-ratios", "sharpening == 'closure' and n == 100 and gamma == 0.9"),
        "real": real_data,
        "benchmark": benchmark,
        "standard": standard_gaps,
        "times": standard_times,
        "sharpened": standard_sharpened,
        "strengthened": lambda: by_family("symmetric-strengthened", "gamma == 0.9"),
        "relaxed": lambda: by_family("symmetric-relaxed", "gamma == 2"),
        "metrics": lambda: by_family("asymmetric-metrics", "n == 60"),
        "half": lambda: by_family("asymmetric-strengthened", "gamma == 0.7"),
        "depth 1": lambda: by_family("three-way", "gamma == 0.8"),
        "depth 2": lambda: by_family("three-way", "gamma == 0.9"),
        "interval": lambda: widest_interval("three-way", "gamma in (0.8, 0.9)"),
    },
}


@pytest.mark.parametrize("page", QUOTES)
def test_a_page_quotes_the_results_and_no_other_figures(page):
    text = re.sub(r"```.*?```", "", (ROOT / page).read_text(), flags=re.S)
    for quote in QUOTES[page].values():
        assert quote() in text
        text = text.replace(quote(), "")
    assert set(map(float, re.findall(r"\b\d+\.\d\d+\b", text))) <= {*GAMMAS, *THRESHOLDS, PYTHON}


def test_the_claims_about_random_instances():
    largest = means("true-ratios", "family", LARGEST)
    assert list(largest.index) == RANDOM_FAMILIES
    assert (largest[["karp-steele", "nearest-neighbour"]].max(axis=1) < largest["shortcut"]).all()
    each = means("true-ratios", ["family", "sharpening", "n"], "gamma == 0.9").drop(columns="shortcut+polish")
    assert set(each.idxmin(axis=1)) == {"karp-steele"}
    pairs = pd.read_csv(ROOT / "results/ratios/pairs_by_gamma.csv").query(
        "family == 'tilted' and n == 16 and sharpening == 'closure' "
        "and first == 'shortcut' and second == 'chandran-ram'"
    )
    beaten = pairs.query("difference > 0 and p_holm < 0.05")["gamma"]
    assert beaten.tolist() == [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
    assert pairs.query("gamma == 0.95")["difference"].item() < 0


def test_the_claims_about_files_and_worst_cases():
    worst = means("tsplib", "family", "sharpening == 'none'")[COVER_ALGORITHMS].idxmax(axis=1)
    assert len(worst) == 13
    assert (worst == "shortcut").sum() == 10
    assert min(strongest("kowalik-mucha", g).certified * 2 * (1 - g) for g in GAMMAS if g <= 0.8) > 0.98


def test_the_claims_about_the_benchmark():
    table = means("benchmark", "family")
    assert table[["LKH", "shortcut+polish"]].max(axis=None) < 1.001
    assert list(table.index[table["shortcut"] <= table["karp-steele"]]) == ["br17.atsp"]
    assert set(summary("benchmark").query("gamma_measured < 1")["family"]) == {"ft53.atsp", "ft70.atsp"}


def test_the_claims_about_the_standard_study():
    assert not summary("standard")[["failed", "skipped"]].any(axis=None)
    table = means("standard", ["family", "n"]).rename(
        lambda name: name.removeprefix("dimacs-"), level="family"
    )
    of_points = table.index.get_level_values("family").isin(["rect", "rtilt", "stilt", "crane"])
    others = table.drop(columns="shortcut+polish")
    is_ahead = others.min(axis=1) < table["shortcut+polish"]
    assert others[is_ahead].idxmin(axis=1).to_dict() == {("smat", 1000): "zhang", ("super", 1000): "zhang"}
    assert set(others[of_points].idxmin(axis=1)) == {"kanellakis-papadimitriou"}
    assert set(others[~of_points].xs(1000, level="n").idxmin(axis=1)) == {"zhang"}
    assert set(table.drop(["rtilt", "stilt", "shop"], level="family").idxmax(axis=1)) == {"shortcut"}
    assert set(table.loc[["rtilt", "stilt", "shop"]].idxmax(axis=1)) == {"greedy"}
    assert (table["three-way"] < table["shortcut"]).all()
    assert (table["three-way"] < table["karp-steele"]).sum() == 1
    assert set(summary("standard").query("gamma_measured < 1")["family"]) == {"dimacs-shop"}
    assert summary("standard")["gamma_measured"].min() > 0.99


def test_the_claims_about_the_sharpened_study():
    table = means("standard-sharpened", ["family", "gamma"])
    places = table.rank(axis=1, method="min")
    patching = table[["karp-steele", "greedy-patching", "contract-or-patch", "zhang"]]
    assert (patching.query("gamma <= 0.7") < 1.002).all(axis=None)
    rtilt = places.loc["dimacs-rtilt"]
    assert rtilt.loc[[0.9, 1], "insertion(order='random')"].tolist() == [10, 5]
    assert rtilt.loc[[0.9, 1], "contract-or-patch"].tolist() == [3, 8]
    assert (places["shortcut"] >= 11).all()
    assert (places["three-way"].xs(0.9, level="gamma") < places["three-way"].xs(0.8, level="gamma")).all()


def test_the_claims_about_the_family_circulant():
    for gamma in GAMMAS:
        assert (strongest("shortcut", gamma).certified > limit_of_the_family(gamma)) == (gamma >= 0.9)


def test_the_claims_about_the_baselines_and_the_subtour_bound():
    ours = wb.guarantee("shortcut", 0.9, refined=True)
    for gamma in (0.75, 0.8, 0.9, 0.95):
        assert strongest("karp-steele", gamma).certified > wb.guarantee("shortcut", gamma, refined=True)
    assert strongest("nearest-neighbour", 0.9).certified > wb.guarantee("shortcut", 0.9) > ours
    metric = ATLAS.query("algorithm == 'subtour-bound' and gamma == 1").set_index("n")["certified"]
    assert metric[[11, 12, 13]].tolist() == pytest.approx([10 / 7, 56 / 39, 13 / 9], abs=1e-7)


def test_the_claims_about_the_three_way_guarantees():
    for gamma in np.linspace(0.5, 0.9999, 200):
        assert wb.guarantee("three-way-half-arcs", gamma, refined=True) <= best_published(gamma) + 1e-12
    for gamma in np.linspace(0.75, 0.9999, 50):
        assert wb.guarantee("three-way-half-arcs", gamma, refined=True) < best_published(gamma) - 0.02
    for gamma in np.linspace(0.9, 0.9999, 50):
        assert wb.guarantee("three-way", gamma, refined=True) < best_published(gamma)
    for gamma in GAMMAS[:-1]:
        bound = wb.guarantee("three-way-half-arcs", gamma, refined=True)
        assert bound < strongest("shortcut", gamma).certified
    for gamma in (0.55, 0.8):
        assert strongest("three-way", gamma).certified > 0.98 * wb.guarantee("three-way", gamma, refined=True)
    assert best_published(43 / 44) == pytest.approx(15)
    assert wb.guarantee("three-way", 1 - 1e-6, refined=True) < 15


def test_the_claims_about_the_three_way_algorithms_on_average():
    table = means("three-way", ["family", "gamma"])
    random = table.loc[RANDOM_FAMILIES]
    better = random[list(THREE_WAY)].min(axis=1)
    worse = random[list(THREE_WAY)].max(axis=1)
    is_deep = random.index.get_level_values("gamma") >= 0.9
    assert (worse < random[["shortcut", "feige-singh"]].min(axis=1))[is_deep].all()
    pairs = pd.read_csv(ROOT / "results/three-way/pairs_by_gamma.csv")
    pairs = pairs.query("first in @THREE_WAY and family in @RANDOM_FAMILIES and gamma >= 0.9")
    significant_share = (pairs["p_holm"] < 0.05).groupby(pairs["second"]).mean()
    assert significant_share["shortcut"] == 1
    assert significant_share["feige-singh"] < 0.5
    assert (better > random["feige-singh"]).xs(0.8, level="gamma").all()
    assert (random["karp-steele"] <= random.min(axis=1) + 5e-4).all()
    assert (table.loc["circulant"].loc[[0.9, 0.95], list(THREE_WAY)] < 1.0005).all(axis=None)


def test_the_claims_about_the_cited_algorithms():
    table = means("symmetric-strengthened", ["family", "gamma"])
    assert set(table.query("gamma >= 0.7").idxmax(axis=1)) == {"two-factor"}
    assert set(table.idxmin(axis=1)) == {"karp-steele"}
    proved = table.xs(0.9, level="gamma")[["christofides", "two-factor", "shortcut"]]
    assert set(proved.idxmin(axis=1)) == {"christofides"}

    table = means("symmetric-relaxed", ["family", "gamma"])
    assert table.idxmin(axis=1).tolist() == ["moemke"] * 4 + ["karp-steele"] * 4
    assert set(table.iloc[:, :4].idxmax(axis=1)) == {"tree-cube"}

    table = means("asymmetric-metrics", ["family", "n"])
    improves = (table[["klss", "feige-singh"]].max(axis=1) < table["fgm"]).groupby("family").all()
    assert improves.to_dict() == {"crane": True, "shortest-path": False, "tilted": True}
    assert set(table.idxmin(axis=1)) == {"karp-steele"}

    table = means("asymmetric-strengthened", ["family", "gamma"])
    assert list(table.index[table["half-arcs"] >= table["shortcut"]]) == [("crane", 0.9)]
    assert (table["kowalik-mucha"] < table["half-arcs"])[["shortest-path", "tilted"]].all()
