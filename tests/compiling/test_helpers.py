"""A kernel's cache follows the kernels that it calls."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
def test_a_kernel_is_recompiled_when_its_helper_changes_and_runs_without_a_cache():
    Path("user.py").write_text(
        "from epitui.compiling.jit import kernel\nfrom helper import one\n"
        "print(kernel(lambda: one())())"
    )

    def answer(value, cache):
        Path("helper.py").write_text(
            f"from epitui.compiling.jit import kernel\none = kernel(lambda: {value})"
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return int(subprocess.check_output([sys.executable, "-B", "user.py"], env=environment))

    assert [answer(1, "cache"), answer(2, "cache"), answer(3, "user.py/no-folder")] == [1, 2, 3]
    assert list(Path("cache").rglob("*.nbc"))
