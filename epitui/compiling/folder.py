"""Where compiled kernels are kept. It is asked before the first frame, so it imports no numba."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    return platformdirs.user_cache_path("epitui") / "kernels"
