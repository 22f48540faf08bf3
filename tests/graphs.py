"""Networks for tests, from networkx graphs."""

from epitui.networks.files.options import Options
from epitui.networks.kinds.objects import Loan


def convert(graph, **options):
    return Loan(graph).network(Options(**options))
