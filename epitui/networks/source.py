"""Where a network comes from: the `network` parameter of an experiment."""

import importlib
import pkgutil
from collections.abc import Hashable
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import model_validator

from epitui.networks.cache import recall_or_build
from epitui.networks.network import MOST_LINKS, MOST_NODES, Network
from epitui.parameters.definitions import Family, param
from epitui.parameters.settings import build
from epitui.parameters.values import Int
from epitui.randomness import Stream, stream

#: The memory to build a node or a link, and to run on it.
_BYTES_FOR_A_NODE = 40
_BYTES_FOR_A_LINK = 16
#: A link in the finished, cached network takes two 32-bit entries.
_BYTES_FOR_A_KEPT_LINK = 8
#: A cap on the size in a forecast of memory, since a typed size may overflow a float.
_ABSURD_NODES = 10**30


class Source(Family):
    """A kind of network. Each module of `networks.kinds` defines one; its docstring is its help."""

    shared = ("nodes",)
    #: Whether each realization is another network.
    random: ClassVar[bool] = False
    #: The sort key of this kind in the list of kinds.
    order: ClassVar[int]

    @classmethod
    def every_kind(cls) -> dict[str, Any]:
        return _all_kinds()

    def build(self, rng: Stream) -> Network:
        """Generate or read one network, without the cache."""
        raise NotImplementedError

    def extent(self) -> tuple[float, float]:
        """Return the numbers of nodes and links to expect, without building or reading anything."""
        raise NotImplementedError

    def memory(self) -> float:
        """Return roughly the bytes for building one network and running one task on it."""
        nodes, links = self.extent()
        return _BYTES_FOR_A_NODE * nodes + _BYTES_FOR_A_LINK * links

    @property
    def has_times(self) -> bool:
        return False

    @property
    def has_places(self) -> bool:
        return False

    @property
    def is_a_roster(self) -> bool:
        """Whether its people belong to places of fixed sizes, in which each pair has weight 1."""
        return self.has_places and not self.has_times

    @property
    def has_people(self) -> bool:
        """Whether its settings give the nodes groups or attributes."""
        return False

    def identity(self) -> Hashable:
        """Return a cache key, which is equal for sources that give the same networks."""
        return self

    def network(self, seed: int, index: int = 0) -> Network:
        """Return realization `index`. The last few are cached, so a change of rate builds none."""
        key = (self.identity(), seed, index) if self.random else self.identity()
        _, links = self.extent()
        return recall_or_build(
            key,
            lambda: self.build(stream(seed, "network", index)),
            expected_bytes=_BYTES_FOR_A_KEPT_LINK * links,
        )


class Generated(Source):
    """A kind of network that is drawn at random, in a size that the user sets."""

    random = True

    nodes: Int = param(10_000, "Nodes", "N", help="The size of the network.", least=2)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.nodes > MOST_NODES:
            limit = f"{MOST_NODES:,} nodes"
            memory: float = _BYTES_FOR_A_NODE * min(self.nodes, _ABSURD_NODES)
        elif self.extent()[1] > MOST_LINKS:
            limit = f"{MOST_LINKS:,} links"
            memory = self.memory()
        else:
            return self
        raise ValueError(
            f"it would have over {limit}, the limit, and need {memory / 1e9:,.0f} GB of memory"
        )

    def resized(self, nodes: int) -> Self:
        return build(type(self), dict(self) | {"nodes": nodes})


@cache
def _all_kinds() -> dict[str, type[Source]]:
    """Import every module of `networks.kinds`, and return the kinds by name, in their order."""
    package = importlib.import_module("epitui.networks.kinds")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    # A class without a kind of its own only holds what several kinds share.
    kinds = [cls for cls in _descendants(Source) if "kind" in vars(cls)]
    return {cls.kind: cls for cls in sorted(kinds, key=lambda cls: cls.order)}


def _descendants(cls: type[Source]) -> list[type[Source]]:
    found = []
    for child in cls.__subclasses__():
        found += [child, *_descendants(child)]
    return found
