"""Strategies of immunization: the order in which each takes the nodes."""

from dataclasses import dataclass

import numpy as np
import scipy

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.networks.arcs import NO_GROUP, Arcs, Groups
from epitui.networks.network import Network
from epitui.randomness import uniforms
from epitui.running.progress import checkpoint

#: The rate of a node that nobody names, so that it comes last instead of never.
_LEAST_RATE = 1e-100
#: Collective influence is worked out anew each time this share of the nodes has been taken.
_SHARE_PER_ROUND = 0.005


@dataclass(frozen=True, eq=False)
class Strategy:
    """An order of immunization: the highest `priority` goes first.

    Ties are broken by a race of exponential clocks, each node's at its entry of `rates`.
    """

    priority: FloatArray | None = None
    rates: FloatArray | None = None

    def orders(self, nodes: int, key: np.uint64, runs: Int64Array) -> IntArray:
        """Return the nodes in order of immunization, with a row for each numbered run."""
        draws = runs[:, None] * nodes + np.arange(nodes)
        clocks = -np.log1p(-uniforms(key, draws.ravel())).reshape(draws.shape)
        if self.rates is not None:
            clocks /= self.rates
        if self.priority is None:
            return np.argsort(clocks).astype(np.int32)
        return np.lexsort((clocks, np.broadcast_to(-self.priority, clocks.shape))).astype(np.int32)


RANDOM = Strategy()


def hubs(strengths: FloatArray) -> Strategy:
    """Return targeted immunization: the nodes of highest strength (weighted degree) go first."""
    # Sums of the same weights in another order differ in their last digits, and are still equal.
    return Strategy(priority=strengths.astype(np.float32).astype(float))


def ranked(values: FloatArray) -> Strategy:
    """Return immunization from the highest value down. Nodes whose value is NaN go last."""
    return Strategy(priority=np.where(np.isnan(values), -np.inf, values))


def acquaintance(network: Network) -> Strategy:
    """Return acquaintance immunization: again and again, a random node names a random neighbor.

    That is a race in which a node's rate is the sum of 1/degree over its neighbors.
    """
    named = network.matrix() @ (1 / np.maximum(network.degrees, 1))
    return Strategy(rates=np.maximum(named, _LEAST_RATE))


def group_order(groups: Groups, strengths: FloatArray) -> IntArray:
    """Return the groups in falling order of their members' mean strength."""
    belongs = groups.of_node != NO_GROUP
    totals = np.bincount(groups.of_node[belongs], strengths[belongs], len(groups.names))
    return np.argsort(-totals / groups.sizes(), kind="stable").astype(np.int32)


def by_group(groups: Groups, strengths: FloatArray) -> Strategy:
    """Return immunization of whole groups, in `group_order`. Nodes without a group go last."""
    # Nodes without a group find the last entry.
    priority_of_group = np.zeros(len(groups.names) + 1)
    priority_of_group[group_order(groups, strengths)] = np.arange(len(groups.names), 0, -1)
    return Strategy(priority=priority_of_group[groups.of_node])


def collective(
    arcs: Arcs, hazard: float, immune: IntArray, eligible: IntArray, most: int
) -> Strategy:
    """Return immunization by collective influence, after Morone and Makse (2015).

    Here arcs transmit with a probability. A node scores the chains of transmission that pass
    through it, two steps in and two steps out. The best of the `eligible` are taken, and the rest
    scored again, up to `most` nodes. `hazard` is a typical case's cumulative hazard along an arc of
    weight 1.
    """
    probabilities = arcs.matrix()
    probabilities.data = 1 - 1 / (1 + hazard * probabilities.data)
    incoming = probabilities.T.tocsr() if arcs.directed else probabilities
    there_and_back = scipy.sparse.csr_array(probabilities.multiply(incoming))
    # A free node is one that is not immune yet.
    is_free = np.ones(arcs.nodes)
    is_free[immune] = 0
    can_be_taken = np.isin(np.arange(arcs.nodes), eligible)
    priority = np.zeros(arcs.nodes)
    batch = max(1, round(_SHARE_PER_ROUND * arcs.nodes))
    for taken in range(0, most, batch):
        checkpoint(doing=f"choosing by collective influence {taken / most:.0%}")
        returns = there_and_back @ is_free
        outward = _within_two_steps(probabilities, is_free) - returns
        inward = _within_two_steps(incoming, is_free) - returns if arcs.directed else outward
        # The 1 is for the node itself: it may be the first case, or the last.
        scores = np.where(can_be_taken, (1 + inward) * (1 + outward) - returns, -np.inf)
        best = np.argpartition(-scores, batch - 1)[:batch]
        best = best[np.argsort(-scores[best], kind="stable")]
        best = best[can_be_taken[best]]
        priority[best] = arcs.nodes - taken - np.arange(len(best))
        is_free[best] = 0
        can_be_taken[best] = False
    return Strategy(priority=priority)


def _within_two_steps(probabilities: "scipy.sparse.csr_array", is_free: FloatArray) -> FloatArray:
    """Return each node's sum of the probabilities of walks of one or two steps over free nodes."""
    return probabilities @ (is_free * (1 + probabilities @ is_free))
