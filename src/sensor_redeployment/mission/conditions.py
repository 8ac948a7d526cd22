"""What the robots' statuses add to their poses, for whoever guides the fleet."""

from typing import NamedTuple

import numpy as np
import shapely

from ..model import Bools, Floats

KNOWN_ARRIVAL = 0.25  # m beyond `goal_tolerance`, within which a robot must be known to stand

NOTHING = shapely.Polygon()


class Conditions(NamedTuple):
    """One value for each robot, and the things that are not on the map."""

    uncertainty: Floats  # m within which it is of its pose
    berth: Floats  # m that it needs around its body
    overrun: Floats  # s by which it may obey a permit for longer than a prompt robot
    failed: Bools  # whether Nav2 has given its goal up
    clutter: shapely.Geometry = NOTHING

    @classmethod
    def perfect(cls, count: int) -> "Conditions":
        """Return those of robots that are sure, prompt and alone."""
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))
