"""The sensors that reach a sink, and the messages that they make."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import spsolve

from ..coverage.sensing import nearest_sensor, pixels_seen, seen_pixels, true_coverage
from ..model import Bools, Field, Floats, Ints, Radio, Scenario
from ..model.footprints import Footprints
from ..model.links import LinkModel
from ..model.radio import Hop
from .graph import Graph, link_graph
from .links import SINK
from .routes import Routes


@dataclass(frozen=True, eq=False)
class Sources:
    """The M living sensors with a way to a sink. Routing numbers them from 0 to M - 1."""

    indices: Ints  # their places in the fleet
    positions: Floats  # (M, 2) m
    graph: Graph
    footprints: Footprints
    messages: Floats  # that each makes in a round
    pixel_share: float  # of the field's pixels, that they see
    field: Field
    radio: Radio
    standing: Floats  # J that a round awake takes of each, besides its traffic

    @classmethod
    def of(
        cls, scenario: Scenario, positions: Floats, alive: Bools, links: LinkModel | None = None
    ) -> "Sources":
        """Find them in a layout, by the scenario's links or others. Only they report pixels."""
        living = np.flatnonzero(alive)
        priced = scenario.traffic.routing == "surest"
        links = links or scenario.links
        graph = link_graph(links, positions[living], scenario.sinks, living, priced)
        return cls.on(graph, scenario, positions, living)

    @classmethod
    def on(cls, graph: Graph, scenario: Scenario, positions: Floats, living: Ints) -> "Sources":
        """Find them in the graph of the sensors whose places in the fleet are `living`."""
        grid = scenario.field.grid
        indices = living[graph.hops > 0]
        footprints = scenario.sensing.footprints(positions[indices], indices)
        if scenario.traffic.reporting == "all":
            seen = seen_pixels(grid, footprints)
            messages = pixels_seen(grid, footprints)
        elif scenario.traffic.reporting == "sensor":
            seen = seen_pixels(grid, footprints)
            messages = np.ones(len(indices), dtype=np.intp)
        else:
            owners = nearest_sensor(grid, footprints)
            seen = owners >= 0
            messages = np.bincount(owners[seen], minlength=len(indices))
        return cls(
            indices=indices,
            positions=positions[indices],
            graph=graph.connected(),
            footprints=footprints,
            messages=messages.astype(float),
            pixel_share=float(seen.mean()),
            field=scenario.field,
            radio=scenario.radio,
            standing=scenario.standing_cost[indices],
        )

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def hops(self) -> Ints:
        """Return the fewest hops from each to a sink, from 1."""
        return self.graph.hops

    @cached_property
    def coverage(self) -> float:
        """Return the true share of the field that they see, or 0 if they make no message."""
        return true_coverage(self.field, self.footprints) if self.messages.any() else 0.0

    def hops_over(self, routes: Routes) -> Hop:
        """Return what each link in use costs and delivers, or one value where all are alike."""
        if self.radio.flat or self.graph.priced is None:
            return self.radio.best_hop
        return self.graph.priced.hops_over(routes.senders, routes.receivers)

    def traffic_drain(self, routes: Routes) -> Floats:
        """Return the joules that each spends in a round on sending and receiving."""
        if self.radio.flat:
            return routes.drain(self.radio, len(self))
        hop = self.hops_over(routes)
        relayed = routes.receivers != SINK
        receiving = (hop.receive * routes.messages)[relayed]
        sent = np.bincount(routes.senders, hop.send * routes.messages, len(self))
        return np.add(
            sent, np.bincount(routes.receivers[relayed], receiving, len(self)), dtype=float
        )

    def drain(self, routes: Routes) -> Floats:
        """Return all the joules that each spends in a round."""
        return self.traffic_drain(routes) + self.standing

    def delivery(self, routes: Routes) -> float:
        """Return the share of the messages that arrive at a sink."""
        if not len(routes.senders):
            return 0.0
        if self.radio.lossless:
            return 1.0
        arriving = self.hops_over(routes).delivery * routes.messages
        return min(1.0, float(arriving[routes.receivers == SINK].sum() / self.messages.sum()))

    def thinned(self, routes: Routes) -> Routes:
        """Take the messages that get lost out of flows that were planned without losses.

        Each sensor splits what it has over its links as planned, so what all send solves
        sent = made + (the share of each sensor's messages that arrives at each other) sent.
        """
        if self.radio.lossless:
            return routes
        senders, receivers, planned = routes
        count = len(self)
        share = planned / np.bincount(senders, planned, count)[senders]
        relayed = receivers != SINK
        arriving = (share * self.hops_over(routes).delivery)[relayed]
        handing = csr_matrix((arriving, (receivers[relayed], senders[relayed])), (count, count))
        sent = np.atleast_1d(spsolve(identity(count, format="csr") - handing, self.messages))
        return Routes(senders, receivers, share * sent[senders])

    def band_rounds(self, bands: Ints, energy: Floats) -> float:
        """Return the rounds until a band is empty, if its sensors share its load evenly.

        A band sends its own messages, and receives and sends those of all higher bands. This is
        Chen's equation 1 when the bands are coronas, and an upper bound when they are hop counts.
        """
        own = np.bincount(bands, self.messages)
        beyond = own.sum() - np.cumsum(own)
        load = self.radio.send_cost * (own + beyond) + self.radio.receive_cost * beyond
        load = load + np.bincount(bands, self.standing)
        working = (np.bincount(bands) > 0) & (load > 0)
        rounds = np.bincount(bands, energy)[working] / load[working]
        return float(rounds.min()) if len(rounds) else 0.0
