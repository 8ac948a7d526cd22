"""Everything that the planner publishes for people to look at."""

import time

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from ..mission.planner import PlannerMission
from ..model import Floats
from .frames import Frames, has_tf
from .grids import FieldGrids
from .loop import Every
from .markers import FleetPicture, footprints_of
from .topics import LATCHED, outbox

_WATCHED = 0.5  # s between pictures
_UNWATCHED = 5.0  # s; keeps the latched markers about right for a late RViz
_TIME_SHARE = 0.1  # the most that drawing takes of the loop that also sends the permits


class Display:
    """Publishes markers, grids and tf frames. What nobody watches is drawn seldom or never."""

    def __init__(self, node: Node, mission: PlannerMission) -> None:
        self._mission = mission
        self._picture = FleetPicture(mission)
        self._grids = FieldGrids(mission.scenario.field)
        self._markers = outbox(node, MarkerArray, "~/markers", LATCHED)
        self._field = outbox(node, OccupancyGrid, "~/field", LATCHED)
        self._coverage = outbox(node, OccupancyGrid, "~/coverage", LATCHED)
        self._frames = Frames(node, mission.scenario) if has_tf() else None
        self._next = 0.0  # s on the wall clock
        self._keeping = Every(_UNWATCHED)
        self._field_sent = False
        self._shaded: Floats | None = None  # the poses of the last coverage grid

    def show(self, now: float) -> None:
        """Publish what is due."""
        began = time.monotonic()
        if began >= self._next:
            self._draw(now)
            self._next = began + max(_WATCHED, (time.monotonic() - began) / _TIME_SHARE)

    def _draw(self, now: float) -> None:
        if self._frames:
            self._frames.send(self._mission.roster)
        watched = self._markers.get_subscription_count() > 0
        if watched or self._keeping.due():
            self._markers.publish(self._picture.markers(preview=watched))
        if not self._field_sent and self._field.get_subscription_count():
            self._field.publish(self._grids.field(now))
            self._field_sent = True
        if self._coverage.get_subscription_count():
            self._shade(now)

    def _shade(self, now: float) -> None:
        mission = self._mission
        poses = np.where(mission.alive[:, None], mission.roster.poses, np.inf)
        if self._shaded is None or not np.allclose(poses, self._shaded, rtol=0, atol=0.01):
            self._shaded = poses
            self._coverage.publish(self._grids.coverage(now, footprints_of(mission)))
