"""Has another process compile kernels while the app loads, and while the user looks.

It runs at the lowest priority and shares no lock with the app, so keys and quitting do not wait for
it.
"""

import hashlib
import os
import platform
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from epitui.compiling.folder import cache_root

_PACKAGE = Path(__file__).parents[1]


def start_warming() -> subprocess.Popen[bytes] | None:
    """Keep what it returns: the process ends once its input closes, however the app ends."""
    if os.environ.get("EPITUI_WARM") == "0":
        return None
    with suppress(OSError):
        mark = _mark_of_a_warm_cache()
        mark.parent.mkdir(parents=True, exist_ok=True)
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
    """It holds for these files, this compiler and this machine, since a home may be shared."""
    files = list(_PACKAGE.rglob("*.py"))
    if (numba := find_spec("numba")) and numba.origin:
        files.append(Path(numba.origin))
    newest = max(file.stat().st_mtime for file in files)
    described = repr((str(_PACKAGE), newest, sys.version, platform.node()))
    return cache_root() / f"warm-{hashlib.sha256(described.encode()).hexdigest()[:16]}"
