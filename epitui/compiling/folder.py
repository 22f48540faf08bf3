"""The folder in which compiled kernels are kept.

Each installation has one folder, named after its version. An upgrade thus starts an empty one,
and the folders that nobody will read again are removed then.

The folder is needed before the TUI's first frame, so this module imports no numba.
"""

import hashlib
import os
import re
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from epitui.running import source_code

#: Another installation's folder is abandoned once it has not been used for this long.
MOST_DAYS = 30
_DAY = 86_400
_OURS = re.compile(r"epitui-[0-9a-f]{8}-[0-9a-f]{16}")
#: Only a folder with this file is ever removed. Backup programs know it too, and skip the folder.
_MARK = "CACHEDIR.TAG"
_MARK_TEXT = b"Signature: 8a477f597d28d172789f06886806bc55\n# The compiled kernels of epitui.\n"


def cache_folder() -> Path:
    """Return the folder for this code, which is made if the disk allows it."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) if chosen else platformdirs.user_cache_path("epitui") / "kernels"
    return _prepared(root.absolute(), source_code.of_the_compiler())


@cache
def _prepared(root: Path, code: str) -> Path:
    """Make the folder for the checksum `code`, remove abandoned ones, and return it."""
    installation = hashlib.sha256(os.fsencode(source_code.PACKAGE)).hexdigest()[:8]
    prefix = f"epitui-{installation}-"
    folder = root / f"{prefix}{code[:16]}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / _MARK).exists():
            (folder / _MARK).write_bytes(_MARK_TEXT)
        os.utime(folder)  # its time is that of its last use
        for other in root.iterdir():
            if other != folder:
                _remove_if_abandoned(other, prefix)
    return folder


def _remove_if_abandoned(path: Path, own_prefix: str) -> None:
    """Remove `path` if it is an epitui cache that nobody will read again.

    The root may be the user's NUMBA_CACHE_DIR, so all that is not surely ours stays.
    """
    with suppress(OSError):
        if _OURS.fullmatch(path.name) and (path / _MARK).read_bytes() == _MARK_TEXT:
            is_unused = time.time() - path.stat().st_mtime > MOST_DAYS * _DAY
            if is_unused or path.name.startswith(own_prefix):
                shutil.rmtree(path)
