"""What this process may use: cores and memory, within a container's, job's or shell's limits."""

import ctypes
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from epitui.errors import InputError
from epitui.text import display

#: This many bytes are assumed to fit, since checking the free memory reads a dozen files.
SMALL_MEMORY = 2e7
#: In /proc/self/cgroup, the one hierarchy of cgroups v2 goes by no name.
_V2 = ""


class _MemoryFiles(NamedTuple):
    """The names of the memory controller and its files in one version of cgroups."""

    controller: str
    limit: str
    used: str
    #: The row of memory.stat with the part of the use that the system can take back.
    reclaimable: str


_MEMORY_FILES = (
    _MemoryFiles(_V2, "memory.max", "memory.current", "inactive_file"),
    _MemoryFiles("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


class _WindowsMemory(ctypes.Structure):
    """The MEMORYSTATUSEX structure of the Windows API."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("total", ctypes.c_uint64),
        ("available", ctypes.c_uint64),
        ("paging_and_virtual", ctypes.c_uint64 * 5),
    )


def cores(root: Path = Path("/")) -> int:
    """Return how many threads can run at once. A quota of 1.5 cores takes two threads to use."""
    if hasattr(os, "sched_getaffinity"):
        present = len(os.sched_getaffinity(0))
    else:
        present = os.cpu_count() or 1
    return math.ceil(min([present, *_cpu_quotas(root)]))


def free_memory(root: Path = Path("/")) -> float:
    """Return the bytes that can still be allocated; infinite where the system does not say."""
    return max(
        0, min([math.inf, *_system_memory(root), *_cgroup_memory(root), *_process_memory(root)])
    )


def require_memory(needed: float, advice: str = "choose a smaller size") -> None:
    """Refuse a job that cannot fit."""
    if needed <= SMALL_MEMORY:
        return
    free = free_memory()
    if needed > free:
        raise InputError(
            f"this needs about {display.size(needed)} of memory and {display.size(free)} is free;"
            f" {advice}"
        )


def _cpu_quotas(root: Path) -> Iterator[float]:
    """Yield the CPU quota, in cores, of each cgroup (v2 or v1) that limits this process."""
    for folder in _cgroup_folders(root, _V2):
        with suppress(OSError, ValueError):  # no such group, or "max"
            quota, period = _read(folder / "cpu.max").split()
            yield int(quota) / int(period)
    for folder in _cgroup_folders(root, "cpu"):
        with suppress(OSError, ValueError):
            quota = _read(folder / "cpu.cfs_quota_us")
            period = _read(folder / "cpu.cfs_period_us")
            if int(quota) > 0:  # -1 stands for no quota
                yield int(quota) / int(period)


def _system_memory(root: Path) -> Iterator[int]:
    """Yield the operating system's bounds on the free memory, in bytes."""
    if sys.platform == "win32":
        status = _WindowsMemory(length=ctypes.sizeof(_WindowsMemory))
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
            yield status.available
        return
    # All that is installed: the bound on macOS, which makes room by compressing other programs.
    with suppress(AttributeError, OSError, ValueError):
        pages = os.sysconf("SC_PHYS_PAGES")
        if pages > 0:  # -1 stands for unknown
            yield pages * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, KeyError, ValueError):
        yield _table(root / "proc/meminfo")["MemAvailable:"] * 1024


def _process_memory(root: Path) -> Iterator[int]:
    """Yield the bytes that are left under `ulimit -v` and `ulimit -d`, where they are set."""
    if sys.platform == "win32":
        return
    import resource

    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError):  # only Linux tells
                for kilobytes in re.findall(rf"{used}:\s*(\d+)", _read(root / "proc/self/status")):
                    limit -= 1024 * int(kilobytes)
            yield limit


def _cgroup_memory(root: Path) -> Iterator[int]:
    """Yield the bytes that are left under each cgroup's memory limit."""
    for files in _MEMORY_FILES:
        for folder in _cgroup_folders(root, files.controller):
            with suppress(OSError, ValueError):  # no such group, or "max"
                limit = int(_read(folder / files.limit))
                used = int(_read(folder / files.used))
                reclaimable = _table(folder / "memory.stat").get(files.reclaimable, 0)
                yield limit - used + reclaimable


def _cgroup_folders(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroup and of its ancestors, whose limits all apply."""
    group = Path()
    with suppress(OSError, ValueError):
        for line in _read(root / "proc/self/cgroup").splitlines():
            _, controllers, name = line.split(":", 2)
            if controller in controllers.split(","):
                group = Path(name.lstrip("/"))
    for ancestor in (group, *group.parents):
        yield root / "sys/fs/cgroup" / controller / ancestor


def _table(path: Path) -> dict[str, int]:
    rows = [line.split() for line in _read(path).splitlines()]
    return {name: int(number) for name, number, *_ in rows}


def _read(path: Path) -> str:
    return os.fsdecode(path.read_bytes())
