"""The lists of built-in algorithms, families and measures, and a page for each algorithm and family."""

import inspect

from numpydoc.docscrape import NumpyDocString

from docs.builder.writing import Pages, file_of, first_line, link_to_source, page, table
from workbench.algorithms.algorithm import Algorithm
from workbench.cli.instances import algorithms_by_title
from workbench.generator.family import Family
from workbench.guarantees import EVERY_TOUR, Guarantee
from workbench.measures.measure import Measure
from workbench.plugins.declaration import MARKS
from workbench.plugins.plugin import Plugin

_MEANINGS_OF_MARKS = {
    "reconstruction": "A reconstruction. Some steps are ours, but it provably meets any guarantee.",
    "recalled": "The authors' method as recalled, with any proof derived afresh.",
    "unpublished": "Our own, and not peer-reviewed.",
}
_REFINED_IS_OURS = "Unless it names its authors, it is our own and not peer-reviewed."
_ON_ALGORITHMS = f"""\
`workbench algorithms` prints this list too. docs/algorithms.md explains the terms, and helps to choose.
Each name leads to its steps. [references.bib](../../references.bib) has the sources.

A *refined* guarantee is sharper than the published one. {_REFINED_IS_OURS}
An algorithm declines an instance that it does not take."""
_ON_MARKS = """\
We had the text of SHORTCUT's paper only, and not of the others. Figures and tables put a mark after an
algorithm's or a family's label. Keep it when you report measurements."""
_ON_FAMILIES = """\
A *family* is a kind of instance, at any number of nodes. docs/instances.md shows how to draw from one.
Each name leads to its weights. ‡ [marks](algorithms.md#marks) a definition as recalled."""
_ON_MEASURES = """\
A *measure* takes a number from a solution. Name it in a config's `measures`, and it becomes a column of
the results. To write your own, see docs/plugins.md."""


def pages() -> Pages:
    """The three lists, and the page of each algorithm and family."""
    lists = {"algorithms.md": _algorithms(), "families.md": _families(), "measures.md": _measures()}
    algorithms = {
        f"algorithms/{name}.md": _page_of_algorithm(each) for name, each in Algorithm.built_in().items()
    }
    families = {f"families/{name}.md": _page_of_family(each) for name, each in Family.built_in().items()}
    return lists | algorithms | families


# The lists


def _algorithms() -> str:
    sections = []
    for title, group in algorithms_by_title().items():
        if group[0].facts.purpose == "approximation":
            headings = ["name", "guarantee", "takes", "source"]
            rows = [[_marked(each), _in_short(each), _takes(each), each.facts.source] for each in group]
        else:
            headings = ["name", "what it does", "source"]
            rows = [[_marked(each), first_line(each.function), each.facts.source] for each in group]
        sections += [f"## {title}", table(headings, rows)]
    marks = table(["mark", "means"], [[mark, _MEANINGS_OF_MARKS[steps]] for steps, mark in MARKS.items()])
    return page("# Built-in algorithms", _ON_ALGORITHMS, "## Marks", _ON_MARKS, marks, *sections)


def _families() -> str:
    drawn = []
    built = []
    for family in Family.built_in().values():
        row = [_marked(family), _defaults(family), first_line(inspect.getmodule(family.function))]
        if family.facts.sharp:
            built.append(row)
        else:
            drawn.append(row)
    headings = ["name", "parameters", "what it is"]
    return page(
        "# Built-in families",
        _ON_FAMILIES,
        "## Random families",
        table(headings, drawn),
        "## Hard cases, built for a given γ",
        table(headings, built),
    )


def _measures() -> str:
    rows = []
    for name, measure in Measure.built_in().items():
        definition = first_line(inspect.getmodule(measure.function))
        remark = first_line(measure.function)
        rows.append([f"`{name}`", f"{definition} {remark}"])
    return page("# Built-in measures", _ON_MEASURES, table(["name", "value"], rows))


def _marked(plugin: Plugin) -> str:
    link = link_to_source(plugin.name, plugin.function.__module__)
    return f"{link} {MARKS.get(plugin.facts.steps, '')}".rstrip()


def _in_short(algorithm: Algorithm) -> str:
    """Its published guarantee, or else its refined one."""
    if algorithm.facts.chooses:
        return "that of the algorithm which it chooses"
    if algorithm.guarantee:
        return _statement(algorithm.guarantee, algorithm.against)
    if algorithm.refined:
        return f"only refined, {_statement(algorithm.refined, algorithm.against)}"
    return "none is declared"


# The pages


def _page_of_algorithm(algorithm: Algorithm) -> str:
    facts = _guarantees_of(algorithm)
    facts["takes"] = _takes(algorithm)
    if algorithm.facts.remark:
        facts["running time"] = f"not that of the published method, since {algorithm.facts.remark}"
    facts["can be recorded"] = "yes, by `wb.record`" if algorithm.is_traceable else "no"
    family = "euclidean" if algorithm.facts.symmetric else "tilted"
    example = (
        f'instance = wb.generate("{family}", n=12, gamma=0.8, seed=1)\n'
        f'print(wb.solve(instance, "{algorithm.name}").weight)'
    )
    return _page_of(algorithm, facts, example)


def _guarantees_of(algorithm: Algorithm) -> dict[str, str]:
    facts = {"guarantee": _in_short(algorithm)}
    if algorithm.refined:
        # Beside a published guarantee, the refined one is against the optimum.
        against = "optimum" if algorithm.guarantee else algorithm.against
        facts["refined guarantee"] = f"{_statement(algorithm.refined, against)}. {_REFINED_IS_OURS}"
        if not algorithm.guarantee:
            facts["guarantee"] = "none is published"
    elif not algorithm.guarantee and not algorithm.facts.chooses:
        of_every_tour = _statement(EVERY_TOUR, "optimum")
        facts["refined guarantee"] = f"{of_every_tour}, by our own Theorem 1 of docs/proofs/every-tour.md"
    return facts


def _page_of_family(family: Family) -> str:
    if family.facts.sharp:
        guarantee = "it is built for the γ that you ask for, which must be below 1"
    else:
        guarantee = "[sharpening](../../instances.md#sharpening) brings it down to the γ that you ask for"
    example = f'print(wb.generate("{family.name}", n=12, gamma=0.8, seed=1).gamma)'
    return _page_of(family, {"guarantee": guarantee}, example)


def _page_of(plugin: Plugin, own_facts: dict[str, str], plain_example: str) -> str:
    """`plain_example` is shown if its docstring has no section of examples."""
    docstring = NumpyDocString(inspect.getdoc(plugin.function))
    steps = plugin.facts.steps
    mark = f"{MARKS[steps]} {_MEANINGS_OF_MARKS[steps]}" if steps in MARKS else "none"
    facts = {
        "source": plugin.facts.source,
        "mark": mark,
        **own_facts,
        "parameters": _defaults(plugin) or "none",
    }

    prose = page(" ".join(docstring["Summary"]), "\n".join(docstring["Extended Summary"]))
    # An example without a heading calls the function itself, which is not public.
    prose, _, _ = prose.partition("\n\n>>>")
    parameters = [f"- `{each.name}`: {' '.join(each.desc)}" for each in docstring["Parameters"]]
    if docstring["Examples"]:
        example = "```pycon\n" + "\n".join(docstring["Examples"]) + "\n```"
    else:
        example = f"```python\nimport workbench as wb\n\n{plain_example}\n```"

    return page(
        f"# {plugin.marked(plugin.name)}",
        inspect.getdoc(inspect.getmodule(plugin.function)),
        "\n".join(f":{name}: {fact}" for name, fact in facts.items()),
        "## Steps",
        prose,
        "\n".join(parameters),
        " ".join(docstring["References"]),
        "## Example",
        example,
        "## Code",
        f"```{{literalinclude}} /{file_of(plugin.function.__module__)}\n:class: no-search\n```",
    )


def _statement(guarantee: Guarantee, against: str) -> str:
    """Its text, with what it is against. A text names its range of γ itself, except for γ < 1."""
    text = guarantee.text
    if against == "assignment-bound":
        text += " against the assignment bound"
    return f"for γ < 1: {text}" if guarantee.strengthened else text


def _takes(algorithm: Algorithm) -> str:
    weights = "symmetric weights" if algorithm.facts.symmetric else "any weights"
    if algorithm.facts.largest:
        return f"{weights}, n ≤ {algorithm.facts.largest}"
    return f"{weights}, as far as the memory allows" if algorithm.facts.memory else weights


def _defaults(plugin: Plugin) -> str:
    return ", ".join(f"`{name}={value!r}`" for name, value in plugin.signature.settable.items())
