"""Where compiled kernels are kept. The app asks before its first frame, so this imports no numba."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    return platformdirs.user_cache_path("epitui") / "kernels"
