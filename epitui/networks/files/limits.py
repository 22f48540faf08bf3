"""How large a network may be, and holding a file to the size that it declares."""

from epitui.errors import InputError
from epitui.running.machine import require_memory

MOST_NODES = 100_000_000
MOST_LINKS = 500_000_000
_BYTES_FOR_A_NODE = 40.0


def check_declared(line: int, nodes: int, links: int = 0) -> None:
    """Refuse a declared size before anything of that size is made."""
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"line {line} declares {count:,} {noun}, above the limit of {most:,}")
    require_memory(_BYTES_FOR_A_NODE * nodes)


def check_whole(line: int, declared: int, found: int, noun: str = "links") -> None:
    """Raise an error if there are fewer items than the file declares on this line."""
    if found < declared:
        raise InputError(
            f"line {line} declares {declared:,} {noun}, but there are {found:,};"
            " the file is cut short"
        )


def check_exact(line: int, declared: int, found: int, noun: str) -> None:
    """Raise an error unless there are exactly as many items as the file declares on this line."""
    check_whole(line, declared, found, noun)
    if found > declared:
        raise InputError(
            f"line {line} declares {declared:,} {noun}, but there are {found:,};"
            " the file is damaged"
        )
