"""Links that differ in what they cost, and in how surely they deliver."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model import Bools, Floats, Ints, Radio
from ..model.links import LinkTable
from ..model.radio import Hop
from .links import SINK


@dataclass(frozen=True, eq=False)
class PricedLinks:
    """Every link among `count` sensors in both directions, and each one's strongest to a sink."""

    count: int
    senders: Ints
    receivers: Ints  # SINK for any sink
    distance: Floats  # m
    margin: Floats  # dB
    radio: Radio

    @classmethod
    def of(cls, table: LinkTable, radio: Radio) -> "PricedLinks":
        """Keep the links of a table that exist."""
        among = np.flatnonzero(table.linked & (table.second < table.sensors))
        last = np.flatnonzero(table.linked & (table.second >= table.sensors))
        last = last[np.argsort(-table.margin[last], kind="stable")]
        last = last[np.unique(table.first[last], return_index=True)[1]]
        rows = np.r_[among, among, last]
        return cls(
            count=table.sensors,
            senders=np.r_[table.first[among], table.second[among], table.first[last]],
            receivers=np.r_[table.second[among], table.first[among], np.full(len(last), SINK)],
            distance=table.distance[rows],
            margin=table.margin[rows],
            radio=radio,
        )

    @cached_property
    def hop(self) -> Hop:
        """Return what each link costs and delivers."""
        return self.radio.hop(self.distance, self.margin)

    def hops_over(self, senders: Ints, receivers: Ints) -> Hop:
        """Return the same for some of the links."""
        keys, order = self._index
        rows = order[np.searchsorted(keys, self._key(senders, receivers))]
        return Hop(*(column[rows] for column in self.hop))

    def among(self, kept: Bools) -> "PricedLinks":
        """Return the links of sensors that have none to the rest, numbered anew."""
        rows = kept[self.senders]
        numbers = np.append(np.cumsum(kept) - 1, SINK)  # SINK picks the last entry
        return PricedLinks(
            count=int(kept.sum()),
            senders=numbers[self.senders[rows]],
            receivers=numbers[self.receivers[rows]],
            distance=self.distance[rows],
            margin=self.margin[rows],
            radio=self.radio,
        )

    def shortest_paths(self, weights: Floats) -> tuple[Floats, Ints]:
        """Return each sensor's least sum of the links' weights to a sink, and its next hop.

        The sums end with the sink's own 0, so that SINK picks it.
        """
        size = self.count + 1
        # Searching outward from the sink follows every link against its direction.
        backward = csr_matrix((weights, (self.receivers % size, self.senders)), shape=(size, size))
        sums, onward = dijkstra(backward, indices=self.count, return_predecessors=True)
        return sums, np.where(onward == self.count, SINK, onward)[:-1].astype(np.intp)

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        keys = self._key(self.senders, self.receivers)
        order = np.argsort(keys)
        return keys[order], order

    def _key(self, senders: Ints, receivers: Ints) -> Ints:
        return senders * (self.count + 1) + receivers + 1
