"""The sensors that reach a sink, and the messages that they make."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..coverage.sensing import nearest_sensor, pixels_seen, seen_pixels, true_coverage
from ..model import Bools, Field, Floats, Ints, Radio, Scenario
from ..model.footprints import Footprints
from ..model.links import LinkModel
from .graph import Graph, link_graph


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

    @classmethod
    def of(
        cls, scenario: Scenario, positions: Floats, alive: Bools, links: LinkModel | None = None
    ) -> "Sources":
        """Find them in a layout, by the scenario's links or others. Only they report pixels."""
        grid = scenario.field.grid
        living = np.flatnonzero(alive)
        graph = link_graph(links or scenario.links, positions[living], scenario.sinks)
        indices = living[graph.hops > 0]
        footprints = scenario.sensing.footprints(positions[indices], indices)
        if scenario.traffic.reporting == "all":
            seen = seen_pixels(grid, footprints)
            messages = pixels_seen(grid, footprints)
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

    def band_rounds(self, bands: Ints, energy: Floats) -> float:
        """Return the rounds until a band is empty, if its sensors share its load evenly.

        A band sends its own messages, and receives and sends those of all higher bands. This is
        Chen's equation 1 when the bands are coronas, and an upper bound when they are hop counts.
        """
        own = np.bincount(bands, self.messages)
        beyond = own.sum() - np.cumsum(own)
        load = self.radio.send_cost * (own + beyond) + self.radio.receive_cost * beyond
        working = (np.bincount(bands) > 0) & (load > 0)
        rounds = np.bincount(bands, energy)[working] / load[working]
        return float(rounds.min()) if len(rounds) else 0.0
