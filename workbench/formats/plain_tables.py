"""CSV and TSV as the workbench writes them. They read back without guessing, whatever the labels."""

import csv
import io
import re
from contextlib import suppress

from workbench.errors import InputError
from workbench.instance import Instance
from workbench.support.text import as_spreadsheet_text, exact_number, from_spreadsheet_text

_CORNER = "from/to"
_THREE_DECIMALS = re.compile(r"[0-9]{1,3}\.[0-9]{3}")


def _cell(weight: float) -> str:
    # 1.251 could pass for 1251.
    text = exact_number(weight)
    return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text


def format_table(instance: Instance, delimiter: str) -> str:
    labels = [as_spreadsheet_text(str(label)) for label in instance.labels]
    for label in labels:
        if re.search("[\0\r\ufeff\ud800-\udfff]", label) or labels.count(label) > 1:
            raise InputError(f"the label {label!r:.40} would not read back from a table; write a .json file")
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    rows = (list(map(_cell, row.tolist())) for row in instance.weights)
    if instance.labels == tuple(range(instance.n)):
        writer.writerows(rows)
    else:
        writer.writerow([_CORNER, *labels])
        writer.writerows([label, *row] for label, row in zip(labels, rows, strict=True))
    return out.getvalue()


def parse_own_table(content: str, name: str) -> Instance | None:
    """The instance that `format_table` would write as exactly this text, if any, and with labels."""
    if content.startswith((f"{_CORNER},", f"{_CORNER}\t")):
        delimiter = content[len(_CORNER)]
        with suppress(ValueError, csv.Error):
            header, *rows = csv.reader(io.StringIO(content), delimiter=delimiter)
            labels = list(map(from_spreadsheet_text, header[1:]))
            instance = Instance([list(map(float, row[1:])) for row in rows], name, labels)
            return instance if format_table(instance, delimiter) == content else None
    return None
