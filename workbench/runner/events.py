"""What a worker reports: one event at the end of each step.

For each task it is one of the first three. After `InstanceMade` comes `ReferenceFound`, and then for each job
`AlgorithmRan`, unless its result was known, and a `MeasureTaken` for each missing measure.
"""

from typing import NamedTuple

from workbench.instance import Instance
from workbench.store.columns import InstanceFacts, Measured, Reference, Result


class InstanceMade(NamedTuple):
    """The task's instance exists."""

    facts: InstanceFacts


class InstanceFailed(NamedTuple):
    """The family or the sharpening raised an error, which every row of the task gets as its result."""

    facts: InstanceFacts
    failure: Result


class WeightsChanged(NamedTuple):
    """The seed no longer gives the weights of the stored rows. The worker stops, to be sent the task anew."""


class ReferenceFound(NamedTuple):
    """The instance's reference is known."""

    reference: Reference


class AlgorithmRan(NamedTuple):
    """A job has its result. One that needs files to back it brings its instance as `evidence`."""

    result: Result
    evidence: Instance | None = None


class MeasureTaken(NamedTuple):
    """The job's next missing measure has its values, or has failed."""

    measured: Measured


Event = InstanceMade | InstanceFailed | WeightsChanged | ReferenceFound | AlgorithmRan | MeasureTaken
