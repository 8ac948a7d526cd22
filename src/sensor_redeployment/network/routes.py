"""The messages that cross each link in a round, and what they cost."""

from typing import NamedTuple

import numpy as np

from ..model import Floats, Ints, Radio, Scenario
from .links import SINK


class Routes(NamedTuple):
    """One entry per link in use. A fraction of a message is a mean over rounds."""

    senders: Ints
    receivers: Ints  # SINK for the last hop
    messages: Floats  # handed to the link in a round

    @classmethod
    def none(cls) -> "Routes":
        """Return the routes of a silent network."""
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))

    def drain(self, radio: Radio, count: int) -> Floats:
        """Return the joules that each of `count` sensors would spend on the best of links.

        `Sources.drain` knows what each link really costs, and adds what standing takes.
        """
        relayed = self.receivers != SINK
        sent = np.bincount(self.senders, self.messages, count)
        received = np.bincount(self.receivers[relayed], self.messages[relayed], count)
        return radio.send_cost * sent + radio.receive_cost * received

    def renumbered(self, indices: Ints) -> "Routes":
        """Return the same routes with sensor i called `indices[i]`."""
        names = np.append(indices, SINK)  # SINK picks the last entry
        return Routes(names[self.senders], names[self.receivers], self.messages)


def link_ends(scenario: Scenario, positions: Floats, routes: Routes) -> Floats:
    """Return the (K, 2, 2) ends of the links in use. A last hop goes to the sink heard best."""
    starts = positions[routes.senders]
    ends = positions[routes.receivers]
    last = routes.receivers == SINK
    if last.any():
        sinks = scenario.sinks
        margins = [
            scenario.links.margin(starts[last], np.broadcast_to(sink, (last.sum(), 2)))
            for sink in sinks
        ]
        ends[last] = sinks[np.argmax(margins, axis=0)]
    return np.stack([starts, ends], axis=1)
