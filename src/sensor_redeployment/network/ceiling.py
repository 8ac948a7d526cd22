"""The lifetime that no layout and no routing can exceed."""

import numpy as np

from ..model import Floats, Scenario
from ..model.sinks import sink_distance


def least_hops(scenario: Scenario, coverage: float) -> Floats:
    """Return the fewest hops from each of the pixels nearest the sink that make up `coverage`.

    A pixel is seen from as far off as the longest sensing range allows, and every hop gains a
    full radio range. Walls only shorten both, so this holds among them too.
    """
    points = scenario.field.grid.points
    count = int(np.ceil(coverage * len(points) * (1 - 1e-12)))
    distances = np.sort(sink_distance(points, scenario.sinks))[:count]
    return scenario.links.least_hops(distances - scenario.sensing.radii.max())


def round_cost(scenario: Scenario, coverage: float) -> float:
    """Return the fewest joules for which a round can deliver a share of the field's pixels."""
    radio, hops = scenario.radio, least_hops(scenario, coverage)
    return float(radio.send_cost * hops.sum() + radio.receive_cost * (hops - 1).sum())


def lifetime_ceiling(scenario: Scenario, coverage: float, energy: Floats | None = None) -> float:
    """Return the most rounds for which the fleet's joules can deliver `coverage`; 0 for none."""
    cost = round_cost(scenario, coverage)
    joules = scenario.fleet.energy if energy is None else energy
    return float(np.sum(joules) / cost) if cost > 0 else 0.0
