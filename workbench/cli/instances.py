"""Opening an instance, and the output of `inspect` and `algorithms`."""

import math
from pathlib import Path
from typing import Any

import workbench as wb
from workbench.algorithms.algorithm import Algorithm
from workbench.cli.terminal import number, say, show, show_json, show_table
from workbench.errors import located
from workbench.generator.sharpening import check_sharpening
from workbench.guarantees import EVERY_TOUR, is_strengthened
from workbench.inspection import Inspection
from workbench.instance import Instance
from workbench.plugins.declaration import MARKS, Purpose
from workbench.support.checks import check_gamma

_REFINED_ARE_OURS = "most refined guarantees are our own, and not peer-reviewed"
_TITLES: dict[Purpose, str] = {
    "approximation": "Approximation algorithms",
    "construction": "Heuristics that construct a tour",
    "local search": "Local searches",
    "exact": "Exact methods",
}


def opened(file: Path, gamma: float | None = None, sharpening: str = "shift", **options: Any) -> Instance:
    """The instance in a file, sharpened if there is a `gamma`.

    `options` go to `read`, and its notes are said.
    """
    check_sharpening(sharpening)
    instance = wb.read(file, **options)
    for note in instance.notes:
        say(f"{file}: {note}")
    if gamma is None:
        return instance
    gamma = check_gamma(gamma)
    with located(file):
        sharpened = wb.sharpen(instance, gamma, sharpening)
    if sharpened is not instance:
        say(f"{file}: sharpened to gamma {gamma:g} by {sharpening}; weights are given as sharpened")
    return sharpened


def introduce(instance: Instance, as_json: bool) -> None:
    """Its name, size and measured gamma. Beside JSON only a warning is said, if one is due."""
    advice = "no gamma guarantee for gamma < 1 holds; solve --gamma G sharpens the instance"
    needs_advice = not is_strengthened(instance.gamma)
    if as_json:
        if needs_advice:
            say(f"{_gamma_line(instance)}; {advice}")
        return
    show(f"{instance.name}: n = {instance.n}", _gamma_line(instance))
    if needs_advice:
        show(advice)


def _gamma_line(instance: Instance) -> str:
    measured = f"measured gamma {instance.gamma:.6f}"
    if instance.gamma_triple is None:
        return measured
    w = instance.weights
    u, x, v = instance.gamma_triple
    tail, middle, head = (instance.labels[node] for node in (u, x, v))
    return (
        f"{measured}, at the triple ({tail}, {middle}, {head}): w({tail}, {head}) = {w[u, v]:.10g}, "
        f"w({tail}, {middle}) + w({middle}, {head}) = {w[u, x]:.10g} + {w[x, v]:.10g}"
    )


def name_with_steps(algorithm: Algorithm) -> str:
    """Its name, and what its steps are if not the published ones."""
    steps = algorithm.facts.steps
    return f"{algorithm.name} ({steps})" if steps in MARKS else algorithm.name


def bound_text(bound: float | None, against: str = "optimum") -> str:
    """A guarantee, as in "2.5 x optimum"."""
    return "none" if bound is None else f"{bound:.6g} x {against.replace('-', ' ')}"


def inspect(instance: Instance, as_json: bool) -> None:
    """Print what `wb.inspect` finds."""
    found = wb.inspect(instance)
    introduce(instance, as_json)
    if as_json:
        show_json(_as_object(found))
        return
    show("symmetric" if instance.symmetric else "asymmetric")
    show(f"assignment bound {number(found.assignment_bound)}")
    if found.subtour_bound is not None:
        show(f"subtour bound {number(found.subtour_bound)}")
    built_in = Algorithm.built_in()
    for name, bounds in found.guarantees.items():
        if not built_in[name].guarantee and not built_in[name].refined:
            continue
        published = bound_text(bounds.guarantee, bounds.against)
        refined = bound_text(bounds.refined, bounds.refined_against)
        show(f"guarantee of {name_with_steps(built_in[name])}: {published}; refined: {refined}")
    if of_every_tour := EVERY_TOUR.at(instance.gamma):
        show(f"guarantee of any other tour: none; refined: {bound_text(of_every_tour)}")
    if found.best_guarantee:
        show(_REFINED_ARE_OURS)
        best = name_with_steps(built_in[found.best_guarantee])
        show(f"best guarantee: {best}; `solve -a best-guarantee` runs it")
    else:
        show("best guarantee: none holds")


def _as_object(found: Inspection) -> dict[str, Any]:
    instance = found.instance
    is_infinite = math.isinf(instance.gamma)
    return {
        "name": instance.name,
        "n": instance.n,
        "symmetric": instance.symmetric,
        "labels": instance.labels,
        "notes": instance.notes,
        # JSON has no infinity.
        "gamma": None if is_infinite else instance.gamma,
        "gamma_is_infinite": is_infinite,
        "triple": instance.gamma_triple,
        "assignment_bound": found.assignment_bound,
        "subtour_bound": found.subtour_bound,
        "guarantees": {
            name: bounds.guarantee for name, bounds in found.guarantees.items() if bounds.guarantee
        },
        "refined_guarantees": {name: bounds.refined for name, bounds in found.guarantees.items()},
        "best_guarantee": found.best_guarantee,
    }


def algorithms_by_title() -> dict[str, list[Algorithm]]:
    """The built-in algorithms of each purpose, under its title. Those for symmetric weights come last."""
    groups = {}
    for purpose, title in _TITLES.items():
        group = [each for each in Algorithm.built_in().values() if each.facts.purpose == purpose]
        groups[title] = sorted(group, key=lambda each: each.facts.symmetric)
    return groups


def list_algorithms() -> None:
    """Print a table of the built-in algorithms for each purpose, and then refined guarantees and remarks."""
    for title, group in algorithms_by_title().items():
        rows = map(_row_of, group)
        show(title)
        show_table([["name", "weights", "guarantee", "against", "recorded", "steps", "source"], *rows])
        show("")

    remarks = []
    for name, algorithm in Algorithm.built_in().items():
        facts = algorithm.facts
        if algorithm.refined:
            remarks.append(f"{name}, refined: {algorithm.refined.text}")
        if facts.remark:
            remarks.append(f"{name}: {facts.remark}, up to n = {facts.largest}")
    show(*remarks, f"every algorithm, refined, for gamma < 1: {EVERY_TOUR.text}", _REFINED_ARE_OURS)
    show("", "NAME+polish adds local search and keeps the guarantee. my_file.py:my_function names your own.")


def _row_of(algorithm: Algorithm) -> list[str]:
    facts = algorithm.facts
    has_guarantee = algorithm.guarantee or algorithm.refined
    unpublished = "refined, see below" if algorithm.refined else "none"
    return [
        algorithm.name,
        "symmetric" if facts.symmetric else "any",
        algorithm.guarantee.text if algorithm.guarantee else unpublished,
        algorithm.against.replace("-", " ") if has_guarantee else "-",
        "yes" if algorithm.is_traceable else "no",
        "-" if facts.chooses else facts.steps,
        facts.source,
    ]
