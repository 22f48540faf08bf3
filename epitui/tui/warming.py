"""Warms numba's cache: another process compiles kernels while the app loads and the user reads.

That process runs at the lowest priority and shares no lock with the app, so keys and quitting do
not wait for it.
"""

import hashlib
import os
import platform
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from epitui.compiling.folder import cache_folder


def start_warming() -> subprocess.Popen[bytes] | None:
    """Start the compiling process and return it, or None if none is needed or possible.

    Keep a reference to it: the process ends once its stdin closes, however the app ends.
    """
    if os.environ.get("EPITUI_WARM") == "0":
        return None
    with suppress(OSError):
        mark = _mark_of_a_warm_cache()
        if not mark.exists() and os.access(mark.parent, os.W_OK):
            return subprocess.Popen(
                # -P keeps the user's own files from standing in for modules.
                [sys.executable, "-P", "-m", "epitui.experiments.warm_up", mark],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    return None


def _mark_of_a_warm_cache() -> Path:
    """Return the path of the marker file that says that the kernels are compiled.

    Its name depends on numba, Python and the host, since machines may share a home directory.
    """
    numba = find_spec("numba")
    installed = Path(numba.origin).stat().st_mtime if numba and numba.origin else None
    described = repr((installed, sys.version, platform.node()))
    return cache_folder() / f"warm-{hashlib.sha256(described.encode()).hexdigest()[:16]}"
