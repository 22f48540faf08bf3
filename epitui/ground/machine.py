"""What this process may use: cores and memory, a container's or batch job's limits included."""

import math
import os
from contextlib import suppress
from pathlib import Path

from epitui.ground import text
from epitui.ground.errors import InputError

# For cgroups v2 and v1: the mount, the limit, the use, and the part of it that can be reclaimed.
_CGROUPS = (
    ("sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
    (
        "sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_inactive_file",
    ),
)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory(root: Path = Path("/")) -> float:
    """The bytes that can still be taken."""
    room = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        room.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, KeyError):
        room.append(_table(root / "proc/meminfo")["MemAvailable:"] * 1024)
    groups = {Path()}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            group = Path(line.split(":", 2)[-1].lstrip("/"))
            groups |= {group, *group.parents}
    for mount, limit, used, idle in _CGROUPS:
        for folder in (root / mount / group for group in groups):
            with suppress(OSError, ValueError):  # no such group, or "max"
                free = int((folder / limit).read_text()) - int((folder / used).read_text())
                room.append(free + _table(folder / "memory.stat").get(idle, 0))
    return min(room)


def require_memory(needed: float) -> None:
    """Refuse a job that cannot fit."""
    if needed > 2e7 and needed > (free := free_memory()):
        raise InputError(
            f"this needs about {text.size(needed)} of memory and {text.size(free)} is free;"
            " choose a smaller size"
        )


def _table(path: Path) -> dict[str, int]:
    return {row[0]: int(row[1]) for row in map(str.split, path.read_text().splitlines())}
