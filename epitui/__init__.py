"""A terminal laboratory for epidemics on networks.

The names in `__all__` are the whole public interface. They load on first use, which keeps the
command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epitui.errors import InputError
from epitui.version import __version__

if TYPE_CHECKING:
    from epitui.api import run, save
    from epitui.results import Result

__all__ = ["InputError", "Result", "__version__", "run", "save"]
_MODULE_OF = {"run": "epitui.api", "save": "epitui.api", "Result": "epitui.results"}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'epitui' has no attribute '{name}'")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
