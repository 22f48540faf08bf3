"""Networks given as Python objects, which the parameters refer to by checksum."""

import hashlib
import weakref
from dataclasses import dataclass, field
from typing import Any

from epitui.errors import InputError
from epitui.networks.files.options import Options
from epitui.networks.kinds.recorded import Recorded
from epitui.networks.network import Network
from epitui.parameters.definitions import param

#: The value of `network.groups` or `network.attributes` where an object was given.
GIVEN = "(given)"


@dataclass(eq=False)
class Loan:
    """A caller's graph, matrix or table, registered weakly under a checksum.

    Experiments can run on it for as long as the caller holds a reference to the loan.
    """

    data: Any
    groups: Any = None
    attributes: Any = None
    _networks: dict[Options, Network] = field(default_factory=dict)

    def network(self, options: Options) -> Network:
        if options not in self._networks:
            self._networks[options] = self._built(options)
        return self._networks[options]

    def _built(self, options: Options) -> Network:
        from epitui.networks.files import objects
        from epitui.networks.files.assemble import assemble
        from epitui.tables.frames import Frame

        links = objects.links_of(self.data, options)
        if options.groups == GIVEN:
            links.given["groups"] = objects.table_of_groups(self.groups)
        if options.attributes == GIVEN:
            links.given["attributes"] = Frame.of(self.attributes)
        names = {"networkx": "the graph", "adjacency": "the matrix"}
        return assemble(links, options, names.get(links.what, "the table"))

    def lend(self, options: Options) -> str:
        """Register this loan, and return the checksum under which `Object` finds it."""
        network = self.network(options)
        content = hashlib.sha256(network.indptr.tobytes() + network.neighbors.tobytes())
        content.update(repr([network.label(node) for node in range(network.nodes)]).encode())
        # Another caller may have lent the same links, with other weights or times.
        while _loans.setdefault(content.hexdigest(), self) is not self:
            content.update(b"another")
        return content.hexdigest()


_loans: weakref.WeakValueDictionary[str, Loan] = weakref.WeakValueDictionary()


class Object(Recorded):
    """A table, a networkx graph or a sparse matrix, given from Python."""

    kind = "object"
    title = "Python object"
    order = 110
    offered = False

    checksum: str = param("", "Checksum", help="The SHA-256 of the network's links and labels.")

    def extent(self) -> tuple[float, float]:
        if self.checksum not in _loans:
            return 2, 1
        network = self.network(seed=0)
        return network.nodes, network.links

    def network(self, seed: int, index: int = 0) -> Network:
        loan = _loans.get(self.checksum)
        if loan is None:
            raise InputError("this network was a Python object, which is not stored; give it again")
        return loan.network(self.options())
