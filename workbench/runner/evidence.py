"""Files that back a surprising row: the instance of a violation, and a tour below a listed value."""

from pathlib import Path

from workbench.formats.files import write
from workbench.formats.tours import write_tour
from workbench.instance import Instance
from workbench.runner.scoring import outcome_of
from workbench.runner.work import PlannedSetting
from workbench.store.columns import VIOLATION, StoredRow
from workbench.support.digests import digest
from workbench.support.text import file_stem
from workbench.tours import tour_weight


def with_evidence_saved(
    row: StoredRow, instance: Instance, planned: PlannedSetting, folder: Path
) -> StoredRow:
    """The row, with a message that names the files which were written into `folder`."""
    remarks = [row.result.message]
    if row.result.status == VIOLATION:
        remarks.append(_save_instance(row, instance, planned, folder))
    if planned.listed and row.reference.is_beaten_by(row.result.weight):
        remarks.append(_save_tour(row, planned, folder))
    return row._replace(result=row.result._replace(message="; ".join(remarks)))


def _save_instance(row: StoredRow, instance: Instance, planned: PlannedSetting, folder: Path) -> str:
    family, n, gamma, sharpening = planned.setting
    file = f"violations/{file_stem(family)}-n{n}-gamma{gamma}-{sharpening}-{row.instance.digest}.atsp"
    write(instance, folder / file)
    return f"the instance is in {file}"


def _save_tour(row: StoredRow, planned: PlannedSetting, folder: Path) -> str:
    """Write a row's tour, with its weight on the file as it is, which the list's value is for."""
    assert isinstance(planned.source, Instance)
    tour = outcome_of(row.result).tour
    weight = f"{tour_weight(planned.source.weights, tour):.15g}"
    # The digest keeps a tour of another file of the same name from taking its place.
    file = f"tours/{file_stem(planned.base)}-{weight}-{digest(row.result.tour)[:6]}.tour"
    write_tour(tour, folder / file, f"a tour of {planned.base} of weight {weight}")
    return f"the tour is in {file}"
