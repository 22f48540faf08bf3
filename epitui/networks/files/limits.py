"""How large a file may be, and holding it to the size that it declares."""

from epitui.errors import InputError
from epitui.running.machine import require_memory
from epitui.text import display

MOST_BYTES = 2_000_000_000
MOST_NODES = 100_000_000
MOST_LINKS = 500_000_000
_BYTES_FOR_A_NODE = 40.0
#: A file is in memory as it came, as text, and as cells.
_COPIES = 3


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"its unpacked size is above the limit of {display.size(MOST_BYTES)}")
    require_memory(_COPIES * size)


def check_declared(line: int, nodes: int, links: int = 0) -> None:
    """Refuse a declared size before anything of that size is made."""
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"line {line} declares {count:,} {noun}, above the limit of {most:,}")
    require_memory(_BYTES_FOR_A_NODE * nodes)


def check_whole(line: int, declared: int, found: int, noun: str = "links") -> None:
    if found < declared:
        raise InputError(
            f"line {line} declares {declared:,} {noun}, but there are {found:,};"
            " the file is cut short"
        )


def check_exact(line: int, declared: int, found: int, noun: str) -> None:
    check_whole(line, declared, found, noun)
    if found > declared:
        raise InputError(
            f"line {line} declares {declared:,} {noun}, but there are {found:,};"
            " the file is damaged"
        )
