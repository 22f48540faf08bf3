"""The nodes that a setting picks out: by the names of groups, or by a condition on attributes."""

from collections.abc import Sequence

import numpy as np

from epitui.arrays import IntArray
from epitui.errors import InputError, nearest_name
from epitui.formulas.evaluation import Evaluator, Value, of_column
from epitui.formulas.parser import parse_formula
from epitui.formulas.tokens import ModelError, Token
from epitui.networks import attributes
from epitui.networks.network import Network
from epitui.scenario.population import NetworkPopulation
from epitui.tables.column import Column
from epitui.tables.fields import folded, quoted
from epitui.text.display import listed

_MOST_LISTED_GROUPS = 8


def by_label_or_group(network: Network, names: Sequence[str]) -> IntArray:
    """Return the nodes with these labels and those of these groups, each once.

    A label wins, unless it is spelled otherwise and a group is not.
    """
    known, spelled = _groups_by_name(network), network.groups.names if network.groups else ()

    def is_a_group(name: str) -> bool:
        node = network.node_labeled(name)
        if node is None:
            return folded(name) in known
        return network.label(node) != name and name in spelled

    groups = list(filter(is_a_group, names))
    labels = [name for name in names if name not in groups]
    for label in labels:
        if known and network.node_labeled(label) is None:
            raise InputError(f"no node or group is named {quoted(label)}{_hint(network, label)}")
    labeled = network.find(labels)
    return np.append(labeled, np.setdiff1d(_in_groups(network, groups), labeled))


def names_in(subset: str) -> list[str]:
    """Return the names in a condition, or the text itself if it is none."""
    try:
        steps = parse_formula(subset).steps
    except InputError:
        return [subset]
    return [step.text for step in steps if step.kind in ("name", "attribute")]


def among(network: Network, subset: str, parameter: str) -> IntArray:
    """Return the nodes of the named groups, or those for which a condition holds."""
    known = _groups_by_name(network)
    for names in ([subset], subset.split(",")):
        if all(folded(name) in known for name in names):
            return _in_groups(network, names)
    try:
        nodes = _where(network, subset)
    except InputError as error:
        cause = error.cause if isinstance(error, ModelError) else str(error)
        is_a_name = not set(subset) & set("<>=") and " " not in subset
        if is_a_name and attributes.find(network.attributes, subset.removeprefix("node.")) is None:
            cause = f"there is no group {quoted(subset)}{_hint(network, subset)}"
        raise InputError(f"{parameter}: {cause}") from None
    if len(nodes) == 0:
        raise InputError(f"{parameter} holds for no node")
    return nodes


def attribute_of_nodes(network: Network, name: str) -> Column:
    """Return an attribute that a setting names, as age or as node.age."""
    return NetworkPopulation(network).attribute("node", name.removeprefix("node."))


def _groups_by_name(network: Network) -> dict[str, int]:
    names = network.groups.names if network.groups else ()
    return {folded(name): group for group, name in enumerate(names)}


def _in_groups(network: Network, names: Sequence[str]) -> IntArray:
    if network.groups is None:
        return np.empty(0, np.int32)
    known = _groups_by_name(network)
    chosen = [known[folded(name)] for name in names]
    return np.flatnonzero(np.isin(network.groups.of_node, chosen)).astype(np.int32)


def _where(network: Network, condition: str) -> IntArray:
    def look_up(token: Token) -> Value:
        return of_column(attribute_of_nodes(network, token.text), token)

    expression = parse_formula(condition)
    if not any(step.kind in ("name", "attribute") for step in expression.steps):
        raise InputError("this is neither a group's name nor a condition on attributes")
    evaluator = Evaluator(condition, look_up)
    value = evaluator.as_numbers(evaluator.evaluate(expression), expression.steps[-1])
    faults = np.broadcast_to(value.faults, network.nodes)
    if faults.any():
        node = int(faults.astype(bool).argmax())
        cause, _ = evaluator.fault(int(faults[node]))
        raise InputError(f"{cause} for {quoted(network.label(node))}")
    return np.flatnonzero(np.broadcast_to(value.data, network.nodes)).astype(np.int32)


def _hint(network: Network, name: str) -> str:
    """Return the end of a message on an unknown group: what was likely meant."""
    for attribute, column in network.attributes.items():
        if name in column.texts and not column.is_numeric:
            return f"; for those whose {attribute} is that, set network.groups={attribute}"
    if network.groups is None:
        return "; set network.groups, or give a condition such as degree > 10"
    by_spelling = {own.casefold(): own for own in network.groups.names}
    if nearest := nearest_name(name.casefold(), by_spelling):
        return f"; did you mean {quoted(by_spelling[nearest])}?"
    is_short = len(by_spelling) <= _MOST_LISTED_GROUPS
    return f"; the groups are {listed(network.groups.names)}" if is_short else ""
