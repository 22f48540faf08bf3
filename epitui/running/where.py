"""Where a job runs. The command line makes this before any heavy import."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Where:
    workers: int | None = None
    scheduler: str | None = None
    #: Whether to drop what an earlier try at the same job has kept.
    fresh: bool = False
