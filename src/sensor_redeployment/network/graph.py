"""The links among some sensors: all that a router knows of where they stand."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model import Bools, Floats, Ints, Radio
from ..model.links import LinkModel, LinkTable
from .links import SINK, Links, hops_from, links_between
from .priced import PricedLinks


class Graph(ABC):
    """N sensors, and one virtual sink behind all the real ones."""

    hops: Ints  # the fewest from each sensor to a sink, or 0 where there is no way
    priced: PricedLinks | None = None  # each link's own figures, in a graph made of a table

    @abstractmethod
    def hops_to(self, targets: Bools) -> Ints:
        """Return the fewest hops from each other sensor to a target; 0 for targets and no way."""

    @abstractmethod
    def between(self, senders: Ints, receivers: Ints, degree: int) -> tuple[Links, bool]:
        """Return the links between two groups, and whether they are all listed.

        Beyond `degree` links a sensor on average, an even sample stands for them, in which
        everyone who has a link has one. Links may repeat.
        """

    @abstractmethod
    def connected(self) -> "Graph":
        """Return the graph of the sensors that have a way to a sink, in the same order."""


def link_graph(
    links: LinkModel,
    positions: Floats,
    sinks: Floats,
    numbers: Ints | None = None,
    priced: bool = False,
) -> Graph:
    """Return the graph of sensors at `positions`, which have these `numbers` in the fleet.

    Its links are priced one by one on request, and where they differ in cost or have their luck.
    """
    if priced or links.draw is not None or not links.radio.flat:
        numbers = np.arange(len(positions)) if numbers is None else numbers
        return table_graph(links.with_luck(links.table(positions, sinks), numbers), links.radio)
    if links.open_disks:
        return DiskGraph(positions, hops_from(positions, sinks, links.longest), links.longest)
    first, second = links.pairs(positions)
    ends = np.r_[first, second], np.r_[second, first]
    matrix = csr_matrix((np.ones(len(ends[0]), dtype=bool), ends), shape=(len(positions),) * 2)
    return ListedGraph(matrix, links.heard_at(sinks, positions))


def table_graph(table: LinkTable, radio: Radio) -> Graph:
    """Return the graph of those links of a table that exist."""
    priced = PricedLinks.of(table, radio)
    last = priced.receivers == SINK
    ends = priced.senders[~last], priced.receivers[~last]
    matrix = csr_matrix((np.ones(len(ends[0]), dtype=bool), ends), shape=(priced.count,) * 2)
    at_sink = np.bincount(priced.senders[last], minlength=priced.count) > 0
    return ListedGraph(matrix, at_sink, priced)


class DiskGraph(Graph):
    """Links that distance alone decides. They are looked up when needed, and never all listed."""

    def __init__(self, positions: Floats, hops: Ints, radius: float) -> None:
        self.hops = hops
        self._positions = positions
        self._radius = radius

    def hops_to(self, targets: Bools) -> Ints:
        """Search outward from the targets."""
        hops = np.zeros(len(targets), dtype=np.intp)
        hops[~targets] = hops_from(
            self._positions[~targets], self._positions[targets], self._radius
        )
        return hops

    def between(self, senders: Ints, receivers: Ints, degree: int) -> tuple[Links, bool]:
        """Look the links up in k-d trees."""
        return links_between(self._positions, senders, receivers, self._radius, degree)

    def connected(self) -> Graph:
        """Leave out the sensors that are cut off."""
        linked = self.hops > 0
        return DiskGraph(self._positions[linked], self.hops[linked], self._radius)


class ListedGraph(Graph):
    """Any links, as a symmetric (N, N) matrix. Those sensors marked `at_sink` hear a sink."""

    def __init__(
        self, matrix: csr_matrix, at_sink: Bools, priced: PricedLinks | None = None
    ) -> None:
        self.priced = priced
        self.matrix = matrix
        self.at_sink = at_sink

    @cached_property
    def hops(self) -> Ints:  # type: ignore[override]
        """Return one hop more than it takes to a sensor that hears a sink."""
        onward = self.hops_to(self.at_sink)
        return onward + (self.at_sink | (onward > 0))

    def hops_to(self, targets: Bools) -> Ints:
        """Search outward from the targets."""
        if not targets.any():
            return np.zeros(len(targets), dtype=np.intp)
        origins = np.flatnonzero(targets)
        hops = dijkstra(self.matrix, indices=origins, unweighted=True, min_only=True)
        return np.nan_to_num(hops, posinf=0).astype(np.intp)

    def between(self, senders: Ints, receivers: Ints, degree: int) -> tuple[Links, bool]:
        """Read the links off the matrix."""
        rows, columns = self.matrix[senders][:, receivers].nonzero()
        wanted = degree * max(len(senders), len(receivers))
        if len(rows) <= wanted:
            return (senders[rows], receivers[columns]), True
        drawn = np.random.default_rng(0).permutation(len(rows))
        one_each = [np.unique(ends[drawn], return_index=True)[1] for ends in (rows, columns)]
        kept = drawn[np.concatenate([np.arange(wanted), *one_each])]
        return (senders[rows[kept]], receivers[columns[kept]]), False

    def connected(self) -> Graph:
        """Leave out the sensors that are cut off."""
        linked = self.hops > 0
        if linked.all():
            return self
        priced = self.priced and self.priced.among(linked)
        return ListedGraph(self.matrix[linked][:, linked], self.at_sink[linked], priced)
