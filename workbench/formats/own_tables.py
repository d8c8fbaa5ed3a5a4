"""CSV and TSV as the workbench writes them. They read back without guessing, whatever the labels."""

import csv
import io
import re
from collections import Counter

from workbench.errors import InputError
from workbench.instance import Instance
from workbench.support.text import as_spreadsheet_text, exact_number, from_spreadsheet_text

_CORNER = "from/to"
_THREE_DECIMALS = re.compile(r"[0-9]{1,3}\.[0-9]{3}")
# Reading a file drops or changes these, and a lone surrogate cannot be written.
_LOST_IN_A_FILE = re.compile("[\0\r\ufeff\ud800-\udfff]")


def format_table(instance: Instance, delimiter: str) -> str:
    """The matrix, with the labels along both sides unless they are 0 to n − 1."""
    labels = [as_spreadsheet_text(str(label)) for label in instance.labels]
    counts = Counter(labels)
    for label in labels:
        if _LOST_IN_A_FILE.search(label) or counts[label] > 1:
            raise InputError(f"the label {label!r:.40} would not read back from a table; write a .json file")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    rows = ([_cell(weight) for weight in row.tolist()] for row in instance.weights)
    if instance.labels == tuple(range(instance.n)):
        writer.writerows(rows)
    else:
        writer.writerow([_CORNER, *labels])
        writer.writerows([label, *row] for label, row in zip(labels, rows, strict=True))
    return text.getvalue()


def _cell(weight: float) -> str:
    # 1.251 could pass for 1251.
    text = exact_number(weight)
    return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text


def parse_own_table(content: str, name: str) -> Instance | None:
    """The instance with labels that `format_table` would write as exactly this text, if there is one."""
    if not content.startswith((f"{_CORNER},", f"{_CORNER}\t")):
        return None
    delimiter = content[len(_CORNER)]
    try:
        header, *rows = csv.reader(io.StringIO(content), delimiter=delimiter)
        labels = [from_spreadsheet_text(label) for label in header[1:]]
        weights = [[float(cell) for cell in row[1:]] for row in rows]
        instance = Instance(weights, name, labels)
        return instance if format_table(instance, delimiter) == content else None
    except (ValueError, csv.Error):
        return None
