"""The marks by which release 1822b59 knew our code. They are part of the store's format, and never change.

That release hashed our source text, and users' stores file their rows under those hashes. So they go on
standing for revision 1. A new built-in or a new revision needs no entry here.
"""

from typing import NamedTuple

# By the name that `revisions.mark` is given.
FIRST_MARKS = {
    "algorithm shortcut": "2b5e5fc3c8727c0d",
    "algorithm chandran-ram": "7e3d378bcd5f5f4b",
    "algorithm fgm": "68496a9b2dbd4831",
    "algorithm blaser": "744362af6a3430ee",
    "algorithm kowalik-mucha": "e4b30ff6ae428a93",
    "algorithm karp-steele": "ddac9d1f463c147c",
    "algorithm nearest-neighbour": "06c717db8cc51039",
    "algorithm christofides": "3a80ace2ed7b9109",
    "algorithm held-karp": "4c48d608f9ca1976",
    "algorithm exact": "b5c3a8ac5c0f62f1",
    "algorithm two-factor": "a6e2e267f25ac184",
    "algorithm tree-cube": "b021b0afcab92143",
    "algorithm path-matching": "8460c34a76e4d4de",
    "algorithm bender-chekuri": "6c153941ea5b8f6d",
    "algorithm moemke": "a9753fba1ea52eee",
    "algorithm klss": "4c85f0a0243794a1",
    "algorithm feige-singh": "63e17eb9b5cdc8ba",
    "algorithm half-arcs": "e12e725ff64ff393",
    "algorithm best-guarantee": "295216784e2429d9",
    "family shortest-path": "88fc3567fa8974c0",
    "family euclidean": "5e5d47e9954a198f",
    "family tilted": "4fe1994d3e52c991",
    "family crane": "98e1ca951411b31c",
    "family flow-shop": "7722be51e462bb29",
    "family pairs": "71b390b9e4df1939",
    "family ring": "97069a148043ed71",
    "family euclidean-power": "47d738123087acee",
    "family uniform": "e881d9302a7db598",
    "measure assignment-gap": "eb506a175f828e2a",
    "measure cover-cycles": "90a7fc86f57fed77",
    "measure excess-share": "dd2d09eaba6a13bf",
    "measure recursion-depth": "cde5ee94b29d9083",
    "measure two-cycle-share": "bf188d14bb56abe0",
    "sharpening shift": "1229253fa9f72222",
    "sharpening closure": "1229253fa9f72222",
    "sharpening none": "1229253fa9f72222",
    "a run alone": "c6bc5a056201c3de",
    "a run with polish": "148614607d5e7b74",
    "a run with decisions": "9445a81f754f5493",
    "a run with decisions with polish": "edceeb36f979ed38",
    "a run by choice": "9dfb940ab415d2dc",
}

# Stands where a fingerprint has a place for our code, and the user's code names none.
NO_CODE = "2925a7b520103070"


class Origin(NamedTuple):
    """Where a function or class was defined, and the mark of that module."""

    module: str
    mark: str


# For the public names that a function in memory may hold directly, as after `from workbench import solve`.
FIRST_ORIGINS = {
    "Certificate": Origin("workbench.adversary.certificate", "bd8c76870daa92c1"),
    "Decisions": Origin("workbench.algorithms.decisions", "76e55ccddb869414"),
    "Declined": Origin("workbench.errors", "2925a7b520103070"),
    "Guarantee": Origin("workbench.guarantees", "b0b70ff1119b635c"),
    "InputError": Origin("workbench.errors", "2925a7b520103070"),
    "Inspection": Origin("workbench.inspection", "fc3ca745f44e0989"),
    "Instance": Origin("workbench.instance", "27d0570432c783c4"),
    "InvalidTour": Origin("workbench.errors", "2925a7b520103070"),
    "Notice": Origin("workbench.errors", "2925a7b520103070"),
    "Outcome": Origin("workbench.solution", "732ffde4919fb8ee"),
    "Recording": Origin("workbench.algorithms.recording", "d4dd9edcf4dfea9f"),
    "RunFailed": Origin("workbench.errors", "2925a7b520103070"),
    "Solution": Origin("workbench.solution", "732ffde4919fb8ee"),
    "TimedOut": Origin("workbench.errors", "2925a7b520103070"),
    "WorstCase": Origin("workbench.adversary.worst_case", "fe6105c961e9d277"),
    "WrongCertificate": Origin("workbench.errors", "2925a7b520103070"),
    "algorithm": Origin("workbench.plugins.declaration", "e51d2c698befa6d8"),
    "algorithm_names": Origin("workbench.algorithms.algorithm", "c624d329c493d04a"),
    "assignment_bound": Origin("workbench.inspection", "fc3ca745f44e0989"),
    "compare": Origin("workbench.analysis.results", "f6539e7e302a2c0c"),
    "crossover": Origin("workbench.algorithms.algorithm", "c624d329c493d04a"),
    "family": Origin("workbench.plugins.declaration", "e51d2c698befa6d8"),
    "from_networkx": Origin("workbench.formats.graphs", "f86c88c2aa4e479e"),
    "generate": Origin("workbench.generator.family", "8c3c840cdfd06953"),
    "guarantee": Origin("workbench.algorithms.algorithm", "c624d329c493d04a"),
    "init": Origin("workbench.starter.study", "5dfd9c7ac9ebea0b"),
    "inspect": Origin("workbench.inspection", "fc3ca745f44e0989"),
    "load": Origin("workbench.analysis.results", "f6539e7e302a2c0c"),
    "measure": Origin("workbench.plugins.declaration", "e51d2c698befa6d8"),
    "measure_names": Origin("workbench.measures.measure", "adbcacf6be8cee7a"),
    "networkx_method": Origin("workbench.solving", "a1ae9e4e1a74e642"),
    "plot": Origin("workbench.experiment", "a159b873f04d8183"),
    "read": Origin("workbench.formats.files", "ec9dad4572c03542"),
    "read_certificate": Origin("workbench.adversary.certificate", "bd8c76870daa92c1"),
    "read_tour": Origin("workbench.formats.tours", "a5f72d5a35249d9b"),
    "record": Origin("workbench.solving", "a1ae9e4e1a74e642"),
    "run": Origin("workbench.experiment", "a159b873f04d8183"),
    "sharpen": Origin("workbench.generator.sharpening", "6b03bc25280a39d9"),
    "solve": Origin("workbench.solving", "a1ae9e4e1a74e642"),
    "subtour_bound": Origin("workbench.inspection", "fc3ca745f44e0989"),
    "summarise": Origin("workbench.analysis.results", "f6539e7e302a2c0c"),
    "to_dataframe": Origin("workbench.formats.graphs", "f86c88c2aa4e479e"),
    "to_networkx": Origin("workbench.formats.graphs", "f86c88c2aa4e479e"),
    "verify": Origin("workbench.adversary.verification", "b416fbc4a7c354e1"),
    "with_polish": Origin("workbench.algorithms.algorithm", "c624d329c493d04a"),
    "worst_case": Origin("workbench.adversary.worst_case", "fe6105c961e9d277"),
    "write": Origin("workbench.formats.files", "ec9dad4572c03542"),
    "write_tour": Origin("workbench.formats.tours", "a5f72d5a35249d9b"),
    "caption_of": Origin("workbench.plotting.style", "25e94532d99ed4ab"),
    "draw_all_guarantees": Origin("workbench.plotting.theory", "5ad7829177b78a50"),
    "draw_best_guarantees": Origin("workbench.plotting.theory", "5ad7829177b78a50"),
    "draw_cover": Origin("workbench.plotting.tours", "cc626e59e1ccb242"),
    "draw_distribution": Origin("workbench.plotting.rows", "792bdb429fa2eda1"),
    "draw_figure1": Origin("workbench.plotting.theory", "5ad7829177b78a50"),
    "draw_gap": Origin("workbench.plotting.gap", "10d8e78fedb0eadc"),
    "draw_means": Origin("workbench.plotting.rows", "792bdb429fa2eda1"),
    "draw_profile": Origin("workbench.plotting.rows", "792bdb429fa2eda1"),
    "draw_ratios": Origin("workbench.plotting.ratios", "b01f96538c10d190"),
    "draw_steps": Origin("workbench.plotting.steps", "3023535b35f750c0"),
    "draw_times": Origin("workbench.plotting.timing", "b9a4036133b56855"),
    "draw_tour": Origin("workbench.plotting.tours", "cc626e59e1ccb242"),
    "look": Origin("workbench.plotting.looks", "23a11dc4d81bfa4c"),
    "positions": Origin("workbench.plotting.tours", "cc626e59e1ccb242"),
    "ratio_figure": Origin("workbench.plotting.ratios", "b01f96538c10d190"),
    "rows_figure": Origin("workbench.plotting.rows", "792bdb429fa2eda1"),
    "save": Origin("workbench.plotting.style", "25e94532d99ed4ab"),
}
