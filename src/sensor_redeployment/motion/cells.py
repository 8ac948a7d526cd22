"""Buffered Voronoi cells that stay safe when poses and permits are late or lost.

Zhou, Wang, Bandyopadhyay and Schwager, "Fast, on-line collision avoidance for dynamic vehicles
using buffered Voronoi cells", IEEE Robotics and Automation Letters 2(2), 2017.

There a cell's site is a robot's position. Here it is the robot's claim: the convex hull of its last
known position and of every target that it may still be driving at. A new target lies in the cell,
so claims stay a gap apart, whichever of its permits each robot obeys.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..model import Body, Bools, Field, Floats, Ints
from ..model.arrays import lengths
from ..model.body import robot_gap, wall_gap
from .lane import lane_length
from .permit import PERMIT_LIFE
from .walls import Walls, least_by_row, widened

_CONTROL_PERIOD = 0.1  # s that a robot may take to notice that its permit has run out
_LONGEST_OVERRUN = 1.5  # s
_SLOW_LANE = 1.5  # times what a robot drives during its overrun, by which its lane is longer


@dataclass(frozen=True)
class Cells:
    """The half-planes around each of `count` robots."""

    count: int
    rows: Ints  # (F,) whose half-plane it is, sorted
    normals: Floats  # (F, 2) pointing out of the cell
    room: Floats  # (F,) m from the robot to the edge; negative where it is too close already
    lane: float  # m up to which they are known, and a target may lie ahead

    def cast(self, directions: Floats, limit: float) -> Floats:
        """Return how far (N, K, 2) rays stay in the cell. Who is too close may not get closer."""
        closing = np.einsum("fkx,fx->fk", directions[self.rows], self.normals)
        room = np.maximum(self.room, 0.0)[:, None]
        free = np.where(closing > 1e-9, room / np.maximum(closing, 1e-9), limit)
        return least_by_row(self.rows, free, self.count, limit)

    @cached_property
    def tightest(self) -> tuple[Floats, Floats]:
        """Return the (N, 2) normal of each robot's nearest edge, and the room up to it."""
        order = np.lexsort([self.room, self.rows])
        firsts = order[np.diff(self.rows, prepend=-1) > 0]
        normals, room = np.zeros((self.count, 2)), np.full(self.count, np.inf)
        normals[self.rows[firsts]], room[self.rows[firsts]] = (
            self.normals[firsts],
            self.room[firsts],
        )
        return normals, room

    def draw_in(self, steps: Floats) -> Floats:
        """Bend the (N, 2) steps of robots that are too close back over the edge, if they fit.

        Otherwise the noise in its poses would let a robot that slides along an edge creep across.
        """
        normals, room = self.tightest
        excess = np.clip((steps * normals).sum(axis=1) - room, 0.0, lengths(steps))
        if not excess.any():
            return steps
        bent = steps - excess[:, None] * normals
        bent *= np.minimum(lengths(steps) / np.maximum(lengths(bent), 1e-12), 1.0)[:, None]
        return np.where(self.cast(bent[:, None], 1.0) >= 1.0, bent, steps)


class Claims:
    """The targets that each robot may still be driving at."""

    def __init__(self, field: Field, body: Body, count: int) -> None:
        self._body = body
        self.walls = Walls(field.region)
        self.berths = np.zeros(count)  # m that each robot keeps beyond the gaps, being unsure
        self.overruns = np.zeros(count)  # s for which each may obey a permit beyond its life
        braking = body.max_speed / body.max_acceleration
        self._life = PERMIT_LIFE + _CONTROL_PERIOD + braking
        slots = int((2.5 * self._life + _LONGEST_OVERRUN) / _CONTROL_PERIOD)
        self._targets = np.zeros((count, slots, 2))
        self._issued = np.full((count, slots), -np.inf)

    @property
    def rolling(self) -> Bools:
        """Tell which robots may be moving."""
        return np.isfinite(self._issued).any(axis=1)

    @property
    def full(self) -> Bools:
        """Tell which robots can be given no target until a newer pose of theirs arrives."""
        return np.isfinite(self._issued).all(axis=1)

    def release(self, pose_times: Floats) -> None:
        """Forget the targets that had lost all effect when each robot's pose was taken."""
        self._issued[self._issued < pose_times[:, None] - self._life] = -np.inf

    def add(self, now: float, robots: Ints, targets: Floats) -> None:
        """Record targets as handed out."""
        slots = self._issued[robots].argmin(axis=1)
        self._targets[robots, slots] = targets
        self._issued[robots, slots] = now + self.overruns[robots]

    def outlines(self, positions: Floats) -> Floats:
        """Return the (N, K, 2) points whose convex hulls are the claims."""
        here, live = positions[:, None], np.isfinite(self._issued)
        used = live.any(axis=0)
        targets = np.where(live[:, used, None], self._targets[:, used], here)
        return np.concatenate([here, here, targets], axis=1)

    def cells(self, robots: Ints, positions: Floats) -> Cells:
        """Return the cells of the robots that get a target now. The others leave them all room."""
        # On a slow link a robot would reach its target before it hears of the next.
        late = max(self.overruns.max() - _CONTROL_PERIOD, 0.0)
        lane = lane_length(self._body) + _SLOW_LANE * self._body.max_speed * late
        gap = robot_gap(self._body)
        hulls, rolling = shapely.points(positions), self.rolling
        hulls[rolling] = shapely.convex_hull(shapely.linestrings(self.outlines(positions)[rolling]))
        here = positions[robots]
        bounds = shapely.bounds(hulls[robots])
        widest = self.berths.max()
        rows, others = shapely.STRtree(hulls).query(widened(bounds, 2 * (lane + widest) + gap))
        rows, others = rows[robots[rows] != others], others[robots[rows] != others]
        wall_rows, edges = self.walls.near(bounds, lane + widest + wall_gap(self._body))
        shapes = np.concatenate([hulls[others], self.walls.lines[edges]])
        towards = np.vstack([positions[others] - here[rows], self.walls.outward[edges]])
        gaps = np.repeat([gap, wall_gap(self._body)], [len(others), len(edges)])
        shares = np.concatenate([np.where(np.isin(others, robots), 0.5, 1.0), np.ones(len(edges))])
        rows = np.concatenate([rows, wall_rows])
        gaps += self.berths[robots[rows]] + np.pad(self.berths[others], (0, len(edges)))

        nearest, normals, distance = _separate(hulls[robots[rows]], shapes, towards)
        slack = distance - gaps
        room = ((nearest - here[rows]) * normals).sum(axis=1) + np.minimum(slack, shares * slack)
        # Where a claim is too close already, the robot's position is a site too, so that it heals.
        close = slack < 0
        spots = shapely.points(here[rows[close]])
        _, spot_normals, spot_distance = _separate(spots, shapes[close], towards[close])
        rows, normals = np.concatenate([rows, rows[close]]), np.vstack([normals, spot_normals])
        room = np.concatenate([room, spot_distance - gaps[close]])
        order = rows.argsort(kind="stable")
        return Cells(len(robots), rows[order], normals[order], room[order], lane)


def _separate(own: np.ndarray, other: np.ndarray, towards: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the point of each convex shape nearest to the `other`, the direction, the distance.

    Shapes that overlap take their direction from `towards`.
    """
    ends = shapely.get_coordinates(shapely.shortest_line(own, other)).reshape(-1, 2, 2)
    across = ends[:, 1] - ends[:, 0]
    distance = lengths(across)
    across = np.where(distance[:, None] > 1e-9, across, towards)
    return ends[:, 0], across / np.maximum(lengths(across), 1e-12)[:, None], distance
