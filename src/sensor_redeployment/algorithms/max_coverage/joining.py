"""Link the sensors that are cut off, for the least driving."""

import numpy as np
from scipy.spatial import cKDTree

from ...model import Floats, Ints
from ...model.arrays import bearings, lengths, unit_vectors
from ...model.links import LinkModel
from .itinerary import Itinerary
from .link_tree import LinkTree

_AROUND = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_NEARER_RINGS = (0.7, 0.45, 0.25, 0.1)  # of the range, where walls may shorten it


def join_network(
    itinerary: Itinerary, sinks: Floats, links: LinkModel, rng: np.random.Generator
) -> None:
    """Link cut-off sensors, the nearest first: each drives into range, or is sent relays."""
    hopeless = np.zeros(len(itinerary.goals), dtype=bool)
    relays = hopeless.copy()
    tree = LinkTree(itinerary.goals, sinks, links, rng)
    while len(waiting := np.flatnonzero(~tree.linked & ~hopeless)):
        gaps, near = cKDTree(tree.nodes[tree.members]).query(itinerary.goals[waiting])
        sensor = waiting[gaps.argmin()]
        anchor = tree.members[near[gaps.argmin()]]
        goal = itinerary.goals[sensor]
        spots = _spots_around(itinerary, tree.nodes[anchor], goal, links)
        if not _send_nearest(itinerary, np.array([sensor]), spots):
            # A relay goes where the sensor hears it, or else as near to the sensor as it can.
            left = lengths(spots - goal)
            useful = links.hears(goal, spots)
            if not useful.any():
                useful = (left == left.min(initial=np.inf)) & (left < gaps.min())
            spare = np.flatnonzero(tree.leaves & ~relays & (itinerary.reach > 0))
            sent = _send_nearest(itinerary, spare[spare != anchor], spots[useful])
            relays[sent] = True
            hopeless[sensor] = not sent
        if not hopeless[sensor]:
            tree = LinkTree(itinerary.goals, sinks, links, rng)


def _spots_around(itinerary: Itinerary, anchor: Floats, goal: Floats, links: LinkModel) -> Floats:
    """Return free places at the edge of an anchor's range, one of them straight towards a goal."""
    radii = links.longest * np.array([1 - 1e-7, *(() if links.open_disks else _NEARER_RINGS)])
    rings = radii[:, None, None] * unit_vectors(bearings(goal - anchor) + _AROUND)
    spots = itinerary.roadmap.nearest(anchor + rings.reshape(-1, 2))
    return spots[links.hears(anchor, spots)]


def _send_nearest(itinerary: Itinerary, sensors: Ints, spots: Floats) -> list[int]:
    """Send the sensor that adds the least driving to one of the spots; return it, if any can."""
    if not len(sensors) or not len(spots):
        return []
    metres = itinerary.roadmap.distances(itinerary.starts[sensors], spots)
    extra = np.where(itinerary.affords(sensors[:, None], metres), metres, np.inf)
    extra -= itinerary.metres[sensors, None]
    row, column = np.unravel_index(extra.argmin(), extra.shape)
    if np.isinf(extra[row, column]):
        return []
    sensor = sensors[row]
    itinerary.send(sensor, np.r_[spots[column], itinerary.poses[sensor, 2]], metres[row, column])
    return [sensor]
