"""What passes between a batch and its workers. A worker never opens an input file."""

import hashlib
from dataclasses import dataclass, field
from importlib.metadata import version

from planspan.core.plans import Plan
from planspan.pipeline import Rejected
from planspan.reading.text import Source
from planspan.scoring.inputs.arguments import Accuracy, Inputs
from planspan.scoring.inputs.pairing import Paired
from planspan.scoring.records import Record, plan_record

# The exit status of a worker that ran out of memory.
OUT_OF_MEMORY = 12
# What a worker says around the compiling of the engine's kernels.
COMPILING, COMPILED = "compiling", "compiled"


def release() -> str:
    return version("planspan")


@dataclass(frozen=True, slots=True)
class Settings:
    """What all files of a batch share. The limits, in seconds and MiB, hold for each plan."""

    inputs: Inputs
    accuracy: Accuracy
    deadlines: tuple[float, ...]
    time_limit: float | None = None
    memory_limit: int | None = None
    levels: tuple[float, ...] = ()
    release: str = field(default_factory=release)

    def fingerprint(self) -> str:
        """A digest of all that a score depends on. The limits only decide whether there is one."""
        return _digest(self.inputs, self.accuracy, self.deadlines, self.levels, self.release)

    def load(self, job: "Job") -> list[Plan | Rejected]:
        return self.inputs.load(job.file, Paired(job.problem, job.warnings))

    def score(self, plan: Plan) -> Record:
        result = self.accuracy.evaluate(plan, self.deadlines)
        return plan_record(plan, result, self.deadlines, levels=self.levels)


@dataclass(frozen=True, slots=True)
class Job:
    """A file that may hold plans, with the problem paired with it and warnings about that."""

    file: Source
    problem: Source | None = None
    warnings: tuple[str, ...] = ()

    def fingerprint(self, settings: str) -> str:
        """A digest of the job under the settings with this fingerprint."""
        return _digest(self, settings)


@dataclass(frozen=True, slots=True)
class Outcome:
    """A plan record or an error record for each plan of a file; none if it is not a plan file."""

    records: tuple[Record, ...] = ()

    @property
    def has_errors(self) -> bool:
        return any("error" in record for record in self.records)


def _digest(*values: object) -> str:
    # A dataclass spells out all its fields, and a model the fingerprint of its content.
    return hashlib.sha256(ascii(values).encode()).hexdigest()
