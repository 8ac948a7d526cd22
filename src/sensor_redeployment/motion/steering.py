"""Choose where in its cell each robot drives next.

The heading is the one that gets nearest to the aim before it meets anything, as in Moussaid,
Helbing and Theraulaz, "How simple rules determine pedestrian behavior and crowd disasters",
PNAS 108(17), 2011. Steering only makes the fleet quick; the cells alone make it safe.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..model import Body, Bools, Floats
from ..model.arrays import lengths
from ..model.body import goal_gap, robot_gap
from .cells import Cells
from .routes import Aims
from .walls import Walls, least_by_row, unit_vectors

_FAN = np.radians([3, 6, 10, 15, 20, 26, 33, 41, 50, 60, 72, 85])
_TURNS = np.concatenate([[0.0], -_FAN, _FAN])
_KEEP_RIGHT = 0.04  # what turning left costs, as a share of the horizon
_KEEP_HEADING = 0.08  # what a change of heading costs, in horizons per radian


@dataclass(frozen=True)
class Crowd:
    """The disks to steer around. The first N are the fleet's."""

    positions: Floats  # (M, 2) m
    velocities: Floats  # (M, 2) in top speeds
    fixed: Bools  # which of them cannot be asked to move


def steer(aims: Aims, yaw: Floats, crowd: Crowd, cells: Cells, walls: Walls, body: Body) -> Floats:
    """Return the (R, 2) steps from each robot to its target, which lies in its cell."""
    here, lane = crowd.positions[aims.robots], cells.lane
    sight = max(4 * goal_gap(body), 2 * lane)
    offsets = aims.points - here
    distance, bearing = lengths(offsets), np.arctan2(offsets[:, 1], offsets[:, 0])
    angles = np.hstack([bearing[:, None] + _TURNS, _tangents(cells)])
    turns = (angles - bearing[:, None] + np.pi) % (2 * np.pi) - np.pi
    directions = unit_vectors(angles)

    to_wall = walls.cast(here, directions, sight)
    horizon = np.minimum(np.where(aims.final, distance, np.maximum(distance, to_wall[:, 0])), sight)
    horizon = np.maximum(horizon, 1e-9)[:, None]
    allowed = cells.cast(directions, lane)
    free = np.minimum(to_wall, _cast_at_crowd(aims, directions, crowd, body, sight))
    free = np.clip(horizon * np.cos(turns), 0.0, free)
    useful = np.minimum(0.7 * horizon, 1.5 * body.goal_tolerance)
    free[np.minimum(free, allowed) < useful] = 0.0

    share = free / horizon
    miss = np.sqrt(np.maximum(1 + share**2 - 2 * share * np.cos(turns), 0.0))
    swerve = np.abs((angles - yaw[:, None] + np.pi) % (2 * np.pi) - np.pi)
    cost = miss + _KEEP_HEADING * swerve * (miss > 0.01) + _KEEP_RIGHT * (turns > 1e-9)
    best = np.arange(len(here)), np.where(free > 0, cost, np.inf).argmin(axis=1)
    length = np.minimum(np.minimum(free[best], allowed[best]), distance + aims.beyond)
    return cells.draw_in(directions[best] * length[:, None])


def _tangents(cells: Cells) -> Floats:
    """Return the (R, 2) headings along each cell's nearest edge: the way out of a tight spot."""
    normals = cells.tightest[0]
    return np.arctan2(normals[:, 1], normals[:, 0])[:, None] + [np.pi / 2, -np.pi / 2]


def _cast_at_crowd(
    aims: Aims, directions: Floats, crowd: Crowd, body: Body, sight: float
) -> Floats:
    """Return the (R, K) metres until each heading meets a disk that keeps its velocity."""
    here = crowd.positions[aims.robots]
    pairs = KDTree(here).sparse_distance_matrix(
        KDTree(crowd.positions), sight + goal_gap(body), output_type="ndarray"
    )
    pairs = pairs[aims.robots[pairs["i"]] != pairs["j"]]
    pairs = pairs[pairs["i"].argsort(kind="stable")]
    rows, others = pairs["i"], pairs["j"]
    offsets = crowd.positions[others] - here[rows]
    standing = ~crowd.velocities[others].any(axis=1)
    berth = _berths(offsets, aims.points[rows] - here[rows], standing, body)
    relative = directions[rows] - crowd.velocities[others, None]
    closing = np.einsum("pkx,px->pk", relative, offsets)
    outside = np.maximum(pairs["v"] ** 2 - berth**2, 0.0)[:, None]
    root = closing**2 - np.einsum("pkx,pkx->pk", relative, relative) * outside
    meets = (closing > 1e-9) & (root > 0)
    metres = outside / np.where(meets, closing + np.sqrt(np.abs(root)), 1.0)
    return least_by_row(rows, np.where(meets, metres, sight), len(here), sight)


def _berths(disks: Floats, aims: Floats, standing: Bools, body: Body) -> Floats:
    """Return the metres to keep from each disk, given it and the aim as seen from the robot.

    The berth is wide, except where the robot, its aim or a passable straight way is nearer.
    """
    least, play = robot_gap(body), body.margin / 5
    along = np.clip((disks * aims).sum(axis=1) / np.maximum(lengths(aims) ** 2, 1e-12), 0, 1)
    beside = lengths(disks - along[:, None] * aims) - play
    nearest = np.minimum(lengths(disks) - play, lengths(disks - aims) - body.goal_tolerance)
    nearest = np.where(standing & (beside > least), np.minimum(nearest, beside), nearest)
    return np.clip(nearest, least, goal_gap(body) + body.margin / 2)
