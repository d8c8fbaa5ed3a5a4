"""DataFrames of a store's rows, of a user's own, and of the CSV files that the workbench wrote."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.algorithms.labels import label_of
from workbench.analysis.context import SOURCE, Context, Rows
from workbench.analysis.joining import each_once, with_shared_references
from workbench.analysis.pairing import SETTING, paired
from workbench.analysis.selection import selected
from workbench.errors import InputError, located
from workbench.legacy.folders import COLUMNS_ADDED_LATER
from workbench.store.columns import PUBLIC_COLUMNS
from workbench.store.reader import FLAGS, Reader, Row
from workbench.support.text import from_spreadsheet_text, some_of

# Of a user's frame, these columns must name each run. All but gamma must be filled.
_NAMING_COLUMNS = (*SETTING, "seed", "algorithm", "status")
# Values take several times as much memory until they are in a frame.
_ROWS_A_STEP = 5_000
# Fewer rows are not worth a frame of their own.
_ROWS_A_GROUP = 20_000


def typed_frame(lines: Iterable[Sequence[object]], types: Mapping[str, Any]) -> pd.DataFrame:
    """A frame with a column for each of `types`. One of floats is so even if it has no value."""
    frame = pd.DataFrame(list(lines), columns=list(types))
    return frame.astype({column: float for column in types if types[column] is float})


def stored_frame(rows: Iterable[Row], columns: Sequence[str]) -> pd.DataFrame:
    """Some columns of a reader's rows."""
    types = {column: PUBLIC_COLUMNS.get(column) for column in columns}
    lines = map(itemgetter(*columns), _with_shared_texts(rows))
    steps = [typed_frame(islice(lines, _ROWS_A_STEP), types)]
    while len(steps[-1]) == _ROWS_A_STEP:
        steps.append(typed_frame(islice(lines, _ROWS_A_STEP), types))
    frame = pd.DataFrame({column: _whole_column([step.pop(column) for step in steps]) for column in columns})
    # A parameter or a measure without any value would otherwise be a column of objects.
    empty = [column for column in columns if not types[column] and frame[column].isna().all()]
    return frame.astype(dict.fromkeys(empty, float))


def _with_shared_texts(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows, in which equal texts are one object."""
    texts: dict[str, str] = {}
    for row in rows:
        for column in ("status", "reference_kind", "digest"):
            row[column] = texts.setdefault(row[column], row[column])
        yield row


def _whole_column(steps: list[pd.Series]) -> pd.Series:
    """One column of its parts. A part without values has another type, and then pandas must choose anew."""
    if len({step.dtype for step in steps}) == 1:
        return pd.concat(steps, ignore_index=True)
    return pd.Series([value for step in steps for value in step.tolist()])


def stored_context(reader: Reader) -> Context:
    """The context of a store's current rows."""
    store = reader.store
    files = [setting for setting in store.settings() if setting.is_file]
    context = Context(
        # Of two labels under one name, the current algorithm's counts.
        labels={each.name: each.label or label_of(each.name) for each in reader.algorithms}
        | {each.name: each.label or label_of(each.name) for each in store.algorithms()},
        pending=reader.pending(),
        files=sorted({file.family for file in files if not Context().is_file(file.family)}),
        file_digests={
            digest: file.known_sources.content
            for file in files
            if file.known_sources and (digest := store.digest_of(file.id))
        },
    )
    columns = ("family", "digest", "status", "weight", "reference", "reference_kind")
    contradicting = typed_frame(
        store.contradicting(columns), {name: PUBLIC_COLUMNS[name] for name in columns}
    )
    return context.with_doubts_of(contradicting)


def stored_groups(reader: Reader, context: Context) -> Iterator[pd.DataFrame]:
    """The current rows, `paired`, some families at a time. They lack tours, parameters and measures.

    No statistic reaches across families, but for the files, which are one group. The index of all frames
    together rises in the config's order.
    """
    planned_rows = [setting.repeats * len(reader.algorithms) for setting in reader.settings]
    first_index = [0, *accumulate(planned_rows)]
    places_of_family = defaultdict(list)
    for place, setting in enumerate(reader.settings):
        places_of_family[None if setting.is_file else setting.family].append(place)
    groups: list[list[int]] = [[]]
    for places in places_of_family.values():
        if sum(planned_rows[place] for place in groups[-1]) >= _ROWS_A_GROUP:
            groups.append([])
        groups[-1] += places

    def numbered_rows(places: list[int]) -> Iterator[Row]:
        for place in sorted(places):
            for index, row in enumerate(reader.rows_of(reader.settings[place]), first_index[place]):
                row["_index"] = index
                yield row

    columns = [column for column in (*PUBLIC_COLUMNS, *FLAGS, "_index") if column != "tour"]
    for places in groups:
        frame = stored_frame(numbered_rows(places), columns)
        frame.index = frame.pop("_index").to_numpy(int)
        yield paired(frame, context)


def rows_of(
    runs: pd.DataFrame | Rows, shown: Sequence[str] = (), where: Mapping[str, Any] | None = None
) -> Rows:
    """The rows that `where` keeps, ready for statistics. They must have the columns `shown`.

    A user's frame enters the package here. It is checked and `paired`, and a run that is there twice counts
    once, unless one of the user's own `shown` columns tells the two apart.
    """
    if isinstance(runs, Rows):
        return Rows(selected(runs.frame, shown, where), runs.context)
    context = Context.of(runs.attrs)
    whole = _checked(runs, shown)
    frame = with_shared_references(selected(whole, shown, where))
    is_joined = context.is_joined and SOURCE in frame
    context = replace(
        context.with_doubts_of(whole),
        labels={name: context.label_of(name) for name in frame["algorithm"].unique()},
        is_joined=is_joined,
        has_several_sources=is_joined and frame[SOURCE].nunique() > 1,
    )
    frame = paired(frame, context)
    frame = each_once(frame, [column for column in shown if column not in PUBLIC_COLUMNS])
    return Rows(frame, context.with_doubts_of(frame))


def _checked(runs: pd.DataFrame, shown: Sequence[str]) -> pd.DataFrame:
    """A user's frame with every column of a row, with the tours as text, and without `attrs`."""
    if not runs.columns.is_unique:
        raise InputError(f"the rows have two columns called {runs.columns[runs.columns.duplicated()][0]!r}")
    needed = dict.fromkeys([*_NAMING_COLUMNS, *(column for column in shown if column in PUBLIC_COLUMNS)])
    missing = [column for column in needed if column not in runs]
    if missing:
        raise InputError(f"these are not rows as wb.load gives them: they have no column {some_of(missing)}")
    if runs.empty:
        raise InputError("there are no rows")
    rows = runs.reset_index(drop=True)
    rows.attrs = {}
    categories = [column for column in rows if isinstance(rows[column].dtype, pd.CategoricalDtype)]
    rows = rows.astype(dict.fromkeys(categories, object))
    rows = rows.assign(**{column: None for column in PUBLIC_COLUMNS if column not in rows})
    rows = rows.assign(**{flag: False for flag in FLAGS if flag not in rows})
    for column in _NAMING_COLUMNS:
        if column != "gamma" and rows[column].isna().any():
            raise InputError(f"the row {runs.index[rows[column].isna().argmax()]} has no {column}")
    for column, kind in PUBLIC_COLUMNS.items():
        try:
            if kind is not str:
                rows[column] = pd.to_numeric(rows[column])
        except (ValueError, TypeError) as error:
            raise InputError(f"the column {column!r} does not hold numbers: {error}") from None
    return rows.assign(
        n=rows["n"].astype(int), tour=rows["tour"].map(_tour_text), message=rows["message"].fillna("")
    )


def _tour_text(tour: Any) -> Any:
    return " ".join(map(str, tour)) if pd.api.types.is_list_like(tour) else tour


def read_table(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    """A CSV file that the workbench wrote, which must have a column for each of `types`."""
    with located(path):
        try:
            return _read_csv(path, types)
        except ValueError as error:
            raise InputError(f"not a table as the workbench writes it: {error}") from None


def _read_csv(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    texts = [column for column in types if types[column] is str]
    numeric = [column for column in types if column not in texts]
    # Only an empty cell is missing; a file may be named NA.
    table = pd.read_csv(
        path,
        converters=dict.fromkeys(texts, lambda text: from_spreadsheet_text(text) or None),
        keep_default_na=False,
        na_values=dict.fromkeys(numeric, ""),
    )
    for column in types:
        if column not in table and column not in COLUMNS_ADDED_LATER:
            raise ValueError(f"the column {column!r} is missing")
    table = table.reindex(columns=[*types, *table.columns.difference(list(types))])
    not_whole = [column for column in numeric if table[column].dtype.kind != "i"]
    return table.astype(dict.fromkeys(not_whole, float))
