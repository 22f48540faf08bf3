"""Where a job runs. The command line makes this before any heavy import."""

from dataclasses import dataclass
from typing import Any

from epitui.errors import InputError


@dataclass(frozen=True)
class Where:
    workers: int | None = None
    scheduler: str | None = None
    #: Whether to drop what an earlier try at the same job has kept.
    fresh: bool = False


@dataclass(frozen=True)
class Scheduler:
    """How to reach a Dask scheduler."""

    address: str
    #: A `distributed.Security`, with the certificates for TLS. Unset, Dask's configuration holds.
    security: Any = None

    @classmethod
    def of(cls, given: Any) -> "Scheduler":
        """From an address, or from a Dask cluster or client, which knows its own."""
        if isinstance(given, str):
            return cls(given)
        address = getattr(given, "scheduler_address", None)
        address = address or getattr(getattr(given, "scheduler", None), "address", None)
        if not isinstance(address, str):
            raise InputError("scheduler takes an address, or a Dask cluster or client")
        return cls(address, getattr(given, "security", None))
