"""Poses on the ground plane, and the frames that they define."""

import math

import numpy as np

from ..model import Floats

Pose = tuple[float, float, float]  # x and y in m, yaw in rad

ORIGIN: Pose = (0.0, 0.0, 0.0)


def compose(frame: Pose, pose: Pose) -> Pose:
    """Express a pose given in `frame` in that frame's parent."""
    cos = math.cos(frame[2])
    sin = math.sin(frame[2])
    x = frame[0] + cos * pose[0] - sin * pose[1]
    y = frame[1] + sin * pose[0] + cos * pose[1]
    return x, y, math.remainder(frame[2] + pose[2], math.tau)


def invert(pose: Pose) -> Pose:
    """Return the parent frame as seen from the pose."""
    return compose((0.0, 0.0, -pose[2]), (-pose[0], -pose[1], 0.0))


def placed(frame: Pose, points: Floats) -> Floats:
    """Express (K, 2) points given in `frame` in that frame's parent."""
    cos = math.cos(frame[2])
    sin = math.sin(frame[2])
    return points @ np.array([[cos, sin], [-sin, cos]]) + frame[:2]


def turn_between(start: Pose, end: Pose) -> float:
    """Return the shorter turn from one heading to another, positive to the left."""
    return math.remainder(end[2] - start[2], math.tau)


def advance_between(start: Pose, end: Pose) -> float:
    """Return the metres made forward between two close poses; negative if backward."""
    heading = start[2] + turn_between(start, end) / 2
    return (end[0] - start[0]) * math.cos(heading) + (end[1] - start[1]) * math.sin(heading)


def arc_length(start: Pose, end: Pose) -> float:
    """Return the length of the circular arc that a robot drives between two close poses."""
    half_turn = turn_between(start, end) / 2
    return math.dist(start[:2], end[:2]) * (half_turn / math.sin(half_turn) if half_turn else 1.0)
