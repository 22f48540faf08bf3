"""Where a job runs. The command line makes this before any heavy import."""

from dataclasses import dataclass
from typing import Any

from epitui.errors import InputError


@dataclass(frozen=True)
class Where:
    """The user's options for running a job: a number of threads, or a Dask scheduler's address."""

    workers: int | None = None
    scheduler: str | None = None
    #: Whether to discard the journal of an earlier try at the same job.
    fresh: bool = False


@dataclass(frozen=True)
class Scheduler:
    """How to reach a Dask scheduler."""

    address: str
    #: A `distributed.Security`, with the certificates for TLS. Unset, Dask's configuration holds.
    security: Any = None

    @classmethod
    def of(cls, given: Any) -> "Scheduler":
        """Make one from an address, or from a Dask cluster or client, which knows its own."""
        if isinstance(given, str):
            return cls(given)
        address = getattr(given, "scheduler_address", None)
        address = address or getattr(getattr(given, "scheduler", None), "address", None)
        if not isinstance(address, str):
            raise InputError("scheduler takes an address, or a Dask cluster or client")
        return cls(address, getattr(given, "security", None))
