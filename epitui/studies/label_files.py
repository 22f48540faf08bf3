"""Labels of nodes, typed or from a file such as an exported list."""

from os.path import expanduser
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from epitui.errors import about
from epitui.parameters.values import to_labels

_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xls", ".ods", ".parquet", ".rds", ".rda")


def looks_like_a_file(text: str) -> bool:
    return text.strip().lower().endswith(_ENDINGS)


def to_labels_or_file(value: Any) -> tuple[str, ...]:
    """Return the labels that were typed, or those in the file that `value` names.

    The file is read now, so that a preset holds the labels themselves.
    """
    if not (isinstance(value, str) and looks_like_a_file(value)):
        return to_labels(value)
    path = Path(expanduser(value.strip()))
    if not path.is_file():
        # It may be a label. If not, the missing file is reported once the network is known.
        return to_labels(value)
    from epitui.tables import lists  # most runs need no reader

    with about(path):
        return tuple(lists.read(path))


LabelsOrFile = Annotated[tuple[str, ...], BeforeValidator(to_labels_or_file)]
