"""Puts the network together, and says what was read and what was dropped."""

from dataclasses import replace

import numpy as np

from epitui.errors import InputError
from epitui.networks.contacts import Contacts, connect, connect_in_layers, repeats_so_far
from epitui.networks.files import doubts, labels, rosters
from epitui.networks.files.contacts import offers, people, selection, times, values
from epitui.networks.files.links import NOBODY, Links, check_size
from epitui.networks.files.options import Options
from epitui.networks.network import Network
from epitui.text.display import counted, listed


def assemble(links: Links, options: Options, name: str) -> Network:
    """Build the `Network` with the weights, times and groups that the options ask for.

    Its notes say what was read and dropped, what looks wrong, and what else the file may hold.
    """
    if options.time and not (options.end or options.duration or options.contact_length):
        options = times.with_the_files_lengths(links, options)
    labels.settle_spellings(links, options)
    if options.where:
        selection.select(links, options.where)
    if len(links.labels) == 0:
        raise InputError("it holds no nodes")
    check_size(len(links.labels), len(links.pairs))
    if not options.places:
        doubts.ask(links, options)
    if options.add_nodes and options.attributes:
        people.add_listed_nodes(links, options)
    return (rosters.network_of if options.places else _network_of)(links, options, name)


def _network_of(links: Links, options: Options, name: str) -> Network:
    notes = links.notes
    sources, targets = links.pairs.T
    is_link = (sources != NOBODY) & (targets != NOBODY)
    is_loop = is_link & (sources == targets)
    is_link &= ~is_loop
    weights = values.weights(links, options.weight, is_link) if options.weight else None
    strengths = values.unread_weights(links, options) if weights is None else weights
    if strengths is not None and (weightless := is_link & (strengths == 0)).any():
        is_link &= ~weightless
        notes.append(f"Dropped {counted(weightless.sum(), 'row')} of weight 0.")
    timing = times.read(links, options, is_link) if options.time else None
    if timing and values.counts_rows(links, options.weight):
        weights = repeats_so_far(links.pairs, timing)
    layers = values.layers(links, options.layer, is_link) if options.layer else None
    contacts = Contacts(
        pairs=links.pairs,
        weights=weights,
        times=timing,
        directed=options.directed,
        two_way=links.two_way,
        layers=layers.codes if layers else None,
    )
    # A plain network drops its loops by itself, which saves a copy.
    is_kept = is_link | is_loop if contacts.is_plain and not layers else is_link
    if not is_kept.all():
        contacts = contacts.rows(np.flatnonzero(is_kept))
    if layers:
        network = connect_in_layers(len(links.labels), contacts, tuple(layers.texts))
        notes += [f"Its layers are {listed(list(layers.texts))}.", *layers.notes("the layers")]
    else:
        network = connect(len(links.labels), contacts)
    network = people.described(network, links, options)
    repeats = int(is_link.sum()) - (network.layers or network).arcs.links
    noun = "directed link" if options.directed else "link"
    size = f"{counted(network.nodes, 'node')} and {counted(network.arcs.links, noun)}"
    uses = {"direction": options.directed, "weights": options.weight}
    ignored = listed([what for what, is_used in uses.items() if not is_used])
    said = f"Read {name} as {links.what}: {size}" + (f", ignoring {ignored}." if ignored else ".")
    if is_loop.any():
        said += f" Dropped {counted(is_loop.sum(), 'loop')}."
    if repeats > 0 and not options.time:  # with times, rows are contacts and not links
        repeat = "repeated link" if options.directed else "repeated or reversed link"
        said += f" Merged {counted(repeats, repeat)}."
    return replace(network, notes=(said, *notes, *offers.note(links, options, repeats)))
