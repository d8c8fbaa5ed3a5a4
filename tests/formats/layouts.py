"""Random instances in random layouts, and the files that hold them. Nothing here uses the reader."""

import csv
import datetime
import io
import math
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

WORDS = ["Depot", "Old Mill", "Zürich, HB", "Stop 2", 'The "Inn"', "Pier", "Nord;Süd", "B7", "Quarry"]
TITLES = [["Travel times"], ["Survey of 2024"], ["Exported:", "2024-05-01"], ["# seed 1"]]
FOOTERS = [["Source: survey 12"], ["All of it was measured by road"], ["# end"]]


@dataclass
class Table:
    """Rows of values, with None for an empty cell; and the instance that they hold.

    `arcs` has, for a cell at (row, column), the arcs whose weights depend on it. `cells` are those of the
    table itself, without titles and footers.
    """

    rows: list
    weights: np.ndarray
    labels: list | None
    has_headings: bool
    is_matrix: bool = False
    arcs: dict = field(default_factory=dict)
    cells: list = field(default_factory=list)
    options: dict = field(default_factory=dict)

    def shift(self, down, right):
        self.rows = [[] for _ in range(down)] + [[None] * right + row for row in self.rows]
        self.cells = [(row + down, column + right) for row, column in self.cells]
        self.arcs = {(row + down, column + right): arcs for (row, column), arcs in self.arcs.items()}


def random_weights(rng, n, symmetric):
    scale = rng.choice([1, 1, 2, 8, 100])
    weights = np.array([[rng.randint(scale, 90 * scale) / scale for _ in range(n)] for _ in range(n)])
    if rng.random() < 0.15:
        weights = weights // 1 + 0.125
    weights = np.triu(weights, 1) + np.triu(weights, 1).T if symmetric else weights
    np.fill_diagonal(weights, 0)
    return weights


def random_labels(rng, n):
    sort = rng.choice(["words", "words", "letters", "numbers", "ids"])
    if sort == "words":
        return rng.sample(WORDS, n)
    if sort == "letters":
        return list("ABCDEFGH"[:n])
    return list(range(1, n + 1)) if sort == "numbers" else sorted(rng.sample(range(10_000, 99_999), n))


def matrix(rng):
    shape = rng.choice(["full", "full", "full", "lower", "upper"])
    n = rng.randint(3, 7) if shape == "full" else rng.randint(5, 7)
    weights = random_weights(rng, n, symmetric=shape != "full")
    labels = random_labels(rng, n)
    sides = rng.choice(["none", "both", "both", "top", "left", "right"])
    is_numbered = isinstance(labels[0], int)
    if (is_numbered or shape != "full") and sides != "none":
        sides = "both"
    diagonal = 0 if is_numbered else rng.choice([0, 0, 0, None, "-"])
    order = (
        rng.sample(range(n), n) if sides == "both" and shape == "full" and rng.random() < 0.3 else range(n)
    )

    table = Table(
        [],
        weights,
        None if sides == "none" else labels,
        has_headings=sides in ("both", "top"),
        is_matrix=True,
    )
    before = [rng.choice([None, "km", "from/to"])] if sides in ("both", "left") else []
    if table.has_headings:
        table.rows.append([*before, *(labels[v] for v in order)])
    for u in range(n):
        row = [labels[u]] if before else []
        for v in order:
            is_given = {"full": True, "lower": u > v, "upper": u < v}[shape]
            table.arcs[len(table.rows), len(row)] = [(u, v)] if shape == "full" else [(u, v), (v, u)]
            row.append(diagonal if u == v else weights[u, v] if is_given else None)
        table.rows.append([*row, labels[u]] if sides == "right" else row)
    return table


def arc_list(rng):
    listing = rng.choice(["all", "all", "once", "there and back", "nameless"])
    n = rng.randint(4, 6)
    weights = random_weights(rng, n, symmetric=listing == "once")
    labels = random_labels(rng, n)
    pairs = [(u, v) for u, v in permutations(range(n), 2) if u < v or listing in ("all", "nameless")]
    rng.shuffle(pairs)
    tail, head = rng.choice([("from", "to"), ("Origin", "Destination"), ("source_id", "target_id")])
    columns = {
        tail: [labels[u] for u, _ in pairs],
        head: [labels[v] for _, v in pairs],
        "cost": [weights[u, v] for u, v in pairs],
    }
    table = Table([], weights, labels, has_headings=listing != "nameless")
    if listing == "there and back":
        columns["reverse_cost"] = [weights[v, u] for u, v in pairs]
    if table.has_headings and rng.random() < 0.3:
        columns["road"] = [rng.choice(["paved", "gravel", None]) for _ in pairs]
    if table.has_headings and rng.random() < 0.3:
        columns["lanes"] = [rng.randint(1, 3) for _ in pairs]
        table.options["weight"] = "cost"
    names = fill(table, columns, rng)
    for row, (u, v) in enumerate(pairs, table.has_headings):
        table.arcs[row, names.index("cost")] = [(u, v), (v, u)] if listing == "once" else [(u, v)]
        if listing == "there and back":
            table.arcs[row, names.index("reverse_cost")] = [(v, u)]
    return table


def point_list(rng):
    n = rng.randint(4, 7)
    axes = rng.choice([["x", "y"], ["lat", "lon"]])
    points = [[rng.randint(4, 320) / 4 for _ in axes] for _ in range(n)]
    measure = math.dist if axes[0] == "x" else great_circle
    weights = np.array([[measure(p, q) for q in points] for p in points])
    table = Table([], weights, rng.choice([None, rng.sample(WORDS, n)]), has_headings=True)
    columns = {axis: [point[k] for point in points] for k, axis in enumerate(axes)}
    if table.labels:
        columns["name"] = table.labels
    if rng.random() < 0.3:
        columns["demand"] = [rng.randint(1, 9) for _ in points]
    names = fill(table, columns, rng)
    for u in range(n):
        for axis in axes:
            table.arcs[1 + u, names.index(axis)] = [arc for v in range(n) for arc in ((u, v), (v, u))]
    return table


def great_circle(p, q):
    """From the chord between two unit vectors."""
    ends = [
        [math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)]
        for north, east in np.radians([p, q])
    ]
    return 2 * 6371.0088 * math.asin(math.dist(*ends) / 2)


def fill(table, columns, rng):
    """With headings, the columns come in any order."""
    names = rng.sample(list(columns), len(columns)) if table.has_headings else list(columns)
    table.rows = [names[:]] if table.has_headings else []
    table.rows += [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    return names


def dress(table, rng):
    """Write the weights of a matrix or of arcs as durations, or with a unit."""
    style = rng.choice(["plain"] * 4 + ["duration", "unit"])
    is_whole = (table.weights % 1 == 0).all()
    for row, column in table.arcs:
        value = table.rows[row][column]
        if isinstance(value, float | int) and style == "duration" and is_whole:
            table.rows[row][column] = datetime.timedelta(seconds=value)
        elif isinstance(value, float | int) and style == "unit" and is_whole:
            table.rows[row][column] = f"{value:g} km"


def random_table(rng):
    make = rng.choice([matrix, matrix, arc_list, point_list])
    table = make(rng)
    if make is not point_list:
        dress(table, rng)
    table.cells = [(row, column) for row, values in enumerate(table.rows) for column in range(len(values))]
    return table


@dataclass
class Medium:
    """How a table is saved. A `delimiter` makes it a text."""

    name: str
    delimiter: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    line_end: str = "\n"
    quoting: int = csv.QUOTE_MINIMAL

    def save(self, table, folder):
        """What `wb.read` is then given."""
        if self.name == "frame":
            return pd.DataFrame(table.rows[1:], columns=table.rows[0])
        if self.name == "workbook":
            book = openpyxl.Workbook()
            for row in table.rows:
                book.active.append(row)
            book.save(Path(folder, "x.xlsx"))
            return Path(folder, "x.xlsx")
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=self.delimiter, lineterminator=self.line_end, quoting=self.quoting
        )
        writer.writerows([self.written(value) for value in row] for row in table.rows)
        Path(folder, "x.csv").write_bytes(text.getvalue().encode(self.encoding))
        return Path(folder, "x.csv")

    def written(self, value):
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", self.decimal)
        return "" if value is None else str(value)

    def row_name(self, row):
        return {"text": f"line {row + 1}", "workbook": f"row {row + 1}", "frame": "the headings"}[self.name]

    def place(self, table, row, column):
        """What an error must call a cell."""
        if self.name == "workbook":
            return f"cell {'ABCDEFGHIJKLMN'[column]}{row + 1}"
        if self.name == "frame":
            return f"column {str(table.rows[0][column])!r} of row {row - 1} "
        return f"column {column + 1} of line {row + 1}"


def random_medium(rng, table):
    """It also adds what people put around a table."""
    is_list = table.has_headings and not table.is_matrix
    name = rng.choice(["text", "text", "text", "workbook", "frame" if is_list else "text"])
    if name == "frame":
        return Medium(name)
    if rng.random() < 0.3:
        table.rows += [[]] * rng.randint(0, 1) + [rng.choice(FOOTERS)[:]]
    table.shift(down=0, right=rng.choice([0, 0, 0, 1, 2]))
    if rng.random() < 0.3:
        table.shift(down=rng.randint(1, 2), right=0)
        table.rows[0] = rng.choice(TITLES)[:]
    if name == "workbook":
        return Medium(name)

    has_gaps = any(None in row for row in table.rows)
    delimiter = rng.choice(",;\t|" if has_gaps else ",;\t| ")
    return Medium(
        name,
        delimiter,
        decimal=rng.choice(".,") if delimiter == ";" else ".",
        encoding=rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        line_end=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL]),
    )
