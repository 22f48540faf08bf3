"""How many nodes any chain of contacts can reach, whatever its times."""

import numpy as np
import scipy

from epitui.arrays import IntArray
from epitui.networks.network import Network


def most_reachable(network: Network, first: IntArray) -> int:
    """Return the nodes that `first` reach, or without any, those of the largest component."""
    nodes, places = network.nodes, network.places
    if network.layers and network.layers.has_everyone:
        return nodes
    if places:  # each place is one more node, linked to its members
        size = nodes + len(places.layer)
        ends = places.members, nodes + places.place_of_member()
        graph = scipy.sparse.coo_array((np.ones(len(places.members)), ends), (size, size)).tocsr()
    else:
        arcs = network.arcs
        arrays = np.ones(len(arcs.targets)), arcs.targets.copy(), arcs.indptr
        graph = scipy.sparse.csr_array(arrays, (nodes, nodes))
    if len(first):
        steps = scipy.sparse.csgraph.dijkstra(
            graph, directed=places is None, indices=first, min_only=True
        )
        return int(np.isfinite(steps[:nodes]).sum())
    _, component = scipy.sparse.csgraph.connected_components(graph, directed=False)
    return int(np.bincount(component[:nodes]).max())
