"""How large a file may be."""

from epitui.errors import InputError
from epitui.running.machine import require_memory
from epitui.text import display

MOST_BYTES = 2_000_000_000
#: A file is in memory as it came, as text, and as cells.
_COPIES = 3


def check_bytes(size: int) -> None:
    """Raise an error if a file of this unpacked size is over the limit or too large for memory."""
    if size > MOST_BYTES:
        raise InputError(f"its unpacked size is above the limit of {display.size(MOST_BYTES)}")
    require_memory(_COPIES * size)
