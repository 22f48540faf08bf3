"""The settings that name a file which a run reads, and those that record its checksum."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epitui.running.file_versions import full_path

CHECKSUMS = {
    "network.file": "network.checksum",
    "network.groups": "network.groups_checksum",
    "network.attributes": "network.attributes_checksum",
    "data.file": "data.checksum",
}


def files_in(flat: Mapping[str, Any], folder: Path = Path()) -> dict[str, str]:
    """Return the settings that name a file. `network.groups` may name an attribute or columns."""
    files = {}
    for key, checksum_key in CHECKSUMS.items():
        value = flat.get(key)
        if not value or not isinstance(value, str):
            continue
        file = os.path.expanduser(value)
        if key == "network.file" or flat.get(checksum_key) or os.path.isfile(folder / file):  # noqa: PTH113
            files[key] = file
    return files


def with_checksums(flat: Mapping[str, Any], checksums: Mapping[str, str]) -> dict[str, Any]:
    """Return the settings with the checksums of those of their files that are in `checksums`."""
    paths = {CHECKSUMS[key]: full_path(file) for key, file in files_in(flat).items()}
    return dict(flat) | {key: checksums[path] for key, path in paths.items() if path in checksums}
