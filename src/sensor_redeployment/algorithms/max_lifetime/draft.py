"""A layout under construction."""

import numpy as np

from ...model import Bools, Floats, Ints
from ...model.arrays import unit_vectors
from ...network.graph import link_graph
from .problem import Problem
from .sites import Sites

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_HAIR = 1e-4  # of a link, between points that are put on one site


class Draft:
    """Some sensors stand in their places; the others wait for a site."""

    def __init__(
        self, problem: Problem, sites: Sites, positions: Floats, headings: Floats, lifted: Bools
    ) -> None:
        self.problem = problem
        self.sites = sites
        self.positions = positions.copy()
        self.headings = headings.copy()
        self.placed = ~lifted
        self.taken = np.zeros(len(sites.points), dtype=np.intp)  # points put on each site
        self._part = problem.scenario.roadmap.part_of(problem.scenario.fleet.positions)
        self._crowding = np.zeros(len(sites.points), dtype=np.intp)
        self._crowd(np.vstack([positions[self.placed], problem.bystanders]), 1)
        self._linked: Bools | None = None
        self._forget_network()

    @property
    def waiting(self) -> Ints:
        """Return the sensors that have no place."""
        return np.flatnonzero(~self.placed)

    def vacant(self) -> Bools:
        """Tell which sites have room, and can be driven to by a waiting sensor."""
        return (self._crowding == 0) & np.isin(self.sites.part, self._part[~self.placed])

    def linked(self) -> Bools:
        """Tell which sensors have a place and a way to a sink."""
        if self._linked is None:
            sinks = self.problem.scenario.sinks
            graph = link_graph(self.problem.links, self.positions[self.placed], sinks)
            self._linked = self.placed.copy()
            self._linked[self.placed] = graph.hops > 0
        return self._linked

    def heard(self) -> Bools:
        """Tell which sites are within a link of a sink or of a linked sensor."""
        # Counting walls is dear, so only new nodes are tried, and only on the sites still unheard.
        fresh = np.r_[self.linked(), np.ones(len(self.problem.scenario.sinks), bool)] & ~self._asked
        unheard = np.flatnonzero(~self._heard)
        if fresh.any() and len(unheard):
            nodes = np.vstack([self.positions, self.problem.scenario.sinks])[fresh]
            self._heard[unheard] = self.problem.links.heard_at(nodes, self.sites.points[unheard])
        self._asked |= fresh
        return self._heard

    def place(self, site: int, preference: Floats, heading: float | None = None) -> int | None:
        """Put the most preferred sensor that can get there on a site, if it has room."""
        able = ~self.placed & (self._part == self.sites.part[site])
        if self._crowding[site] or not able.any():
            return None
        sensor = int(np.where(able, preference, -np.inf).argmax())
        # If nobody is cut off, a sensor on a site that is heard changes nobody else's state.
        if self._linked is not None and self._heard[site] and (self._linked == self.placed).all():
            self._linked[sensor] = True
        else:
            self._linked = None
        self.placed[sensor] = True
        self.positions[sensor] = self.sites.points[site]
        if heading is not None:
            self.headings[sensor] = heading
        self._crowd(self.positions[[sensor]], 1)
        if twins := self.taken[site]:  # points a hair apart share their pixels
            direction = unit_vectors(twins * _GOLDEN_ANGLE)
            self.positions[sensor] += _HAIR * self.problem.link * direction
        self.taken[site] += self.problem.gap == 0
        return sensor

    def lift(self, sensors: Bools) -> None:
        """Take placed sensors off the field."""
        self._crowd(self.positions[sensors], -1)
        self.placed &= ~sensors
        self._forget_network()

    def _forget_network(self) -> None:
        self._linked = None
        self._heard = np.zeros(len(self.sites.points), dtype=bool)
        self._asked = np.zeros(len(self.placed) + len(self.problem.scenario.sinks), dtype=bool)

    def _crowd(self, points: Floats, change: int) -> None:
        if self.problem.gap > 0 and len(points):
            for near in self.sites.tree.query_ball_point(points, self.problem.gap):
                self._crowding[near] += change
