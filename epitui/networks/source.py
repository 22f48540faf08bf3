"""Where a network comes from: the `network` parameter of an experiment."""

import importlib
import pkgutil
import threading
from collections import OrderedDict
from collections.abc import Hashable
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import model_validator

from epitui.ground.draws import Stream, stream
from epitui.ground.parameters import Cost, Family, param
from epitui.ground.progress import checkpoint
from epitui.ground.settings import build
from epitui.ground.values import Int
from epitui.networks.network import MOST_LINKS, MOST_NODES, Network

_KEPT_NETWORKS = 16
_KEPT_BYTES = 200e6
_kept: OrderedDict[Hashable, Network] = OrderedDict()
_building: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


class Source(Family):
    """A kind of network. Each module of `networks.kinds` defines one; its docstring is its help."""

    shared = ("nodes",)
    #: Whether each realization is another network.
    random: ClassVar[bool] = False
    #: Whether to expect hubs; this only informs forecasts of time.
    has_hubs: ClassVar[bool] = True
    #: The place in the list of kinds.
    order: ClassVar[int]

    @classmethod
    def every_kind(cls) -> dict[str, Any]:
        return _all_kinds()

    def build(self, rng: Stream) -> Network:
        raise NotImplementedError

    def extent(self) -> tuple[float, float]:
        """The nodes and links to expect, without building or reading the network."""
        raise NotImplementedError

    def cost(self) -> Cost:
        """Of building one network and running one task on it."""
        nodes, links = self.extent()
        return Cost(3e-8 * (nodes + links), 40 * nodes + 16 * links)

    def identity(self) -> Hashable:
        """Equal for sources that give the same networks."""
        return self

    def network(self, seed: int, index: int = 0) -> Network:
        """Realization `index`. The last few are kept, so a change of rate builds nothing."""
        key = (self.identity(), seed, index) if self.random else self.identity()
        while True:
            with _lock:
                if key in _kept:
                    _kept.move_to_end(key)
                    return _kept[key]
                if (ready := _building.get(key)) is None:
                    ready = _building[key] = threading.Event()
                    _make_room(8 * self.extent()[1])
                    break
            while not ready.wait(0.04):
                checkpoint(doing="waiting for the network")
        try:
            network = self.build(stream(seed, "network", index))
            with _lock:
                _kept[key] = network
            return network
        finally:
            with _lock:
                _building.pop(key).set()


class Generated(Source):
    random = True

    nodes: Int = param(10_000, "Nodes", "N", help="The size of the network.", least=2)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.nodes > MOST_NODES or self.extent()[1] > MOST_LINKS:
            gigabytes = 40 * min(self.nodes, 10**30) / 1e9
            if self.nodes <= MOST_NODES:
                gigabytes = self.cost().memory / 1e9
            limit = f"{MOST_NODES:,} nodes" if self.nodes > MOST_NODES else f"{MOST_LINKS:,} links"
            raise ValueError(
                f"it would have over {limit}, the limit, and need {gigabytes:,.0f} GB of memory"
            )
        return self

    def resized(self, nodes: int) -> Self:
        return build(type(self), dict(self) | {"nodes": nodes})


def _make_room(needed: float) -> None:
    while _kept and (
        len(_kept) >= _KEPT_NETWORKS
        or needed + sum(network.neighbors.nbytes for network in _kept.values()) > _KEPT_BYTES
    ):
        _kept.popitem(last=False)


@cache
def _all_kinds() -> dict[str, type[Source]]:
    package = importlib.import_module("epitui.networks.kinds")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    classes = [Source]
    for cls in classes:
        classes += cls.__subclasses__()
    kinds = sorted((cls for cls in classes if "kind" in vars(cls)), key=lambda cls: cls.order)
    return {cls.kind: cls for cls in kinds}
