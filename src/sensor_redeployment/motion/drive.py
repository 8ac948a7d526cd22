"""The controller on each robot: face the permit's target, drive at it, stop on it."""

import math
from collections.abc import Sequence

from ..model import Body, Floats
from .permit import Permit

BRAKING_SHARE = 0.7  # of the acceleration limits; the rest is for wheels that lag
_TURN_GAIN = 5.0  # 1/s
_APPROACH_GAIN = 3.0  # 1/s
_WIDEST_ANGLE = 0.6  # rad off the target, beyond which a robot stops and turns on the spot
_ALIGNED = 0.02  # rad off a heading at which a robot faces it
_LEAST_SWAY = 0.005  # m, so that a robot without a margin can still steer


def drive(
    pose: Floats | Sequence[float],
    velocity: Floats | Sequence[float],
    permit: Permit,
    body: Body,
    dt: float,
    reach: float = math.inf,
) -> tuple[float, float]:
    """Return the speed (m/s) and turn rate (rad/s) to command for the next `dt` seconds.

    The robot can always stop before the target, and within `reach` metres.
    """
    x, y, yaw = map(float, pose)
    if not math.isfinite(x + y + yaw) or not (reach > 0 and dt > 0):
        return 0.0, 0.0
    if permit.target is None:
        error = 0.0 if permit.heading is None else math.remainder(permit.heading - yaw, math.tau)
        return 0.0, math.copysign(_turn_rate(abs(error), body, dt), error) * (abs(error) > _ALIGNED)
    east, north = permit.target[0] - x, permit.target[1] - y
    distance = math.hypot(east, north)
    if not body.goal_tolerance / 3 <= distance < math.inf:
        return 0.0, 0.0
    error = math.remainder(math.atan2(north, east) - yaw, math.tau)
    angle, speed_now = abs(error), max(0.0, float(velocity[0]))
    if angle > _WIDEST_ANGLE and speed_now > 2 * body.max_acceleration * dt:
        return 0.0, 0.0  # turning while it brakes would swing the robot out of its lane
    turn = _turn_rate(angle, body, dt)
    ahead = distance * math.cos(angle)
    # A robot does not slow to a new speed at once, and drives this much further meanwhile.
    ramp = min(speed_now, body.max_acceleration * dt) ** 2 / (2 * body.max_acceleration)
    speed = min(
        body.max_speed,
        speed_now + body.max_acceleration * dt,
        _APPROACH_GAIN * ahead,
        _stoppable(min(ahead, reach - ramp), body.max_acceleration, dt),
        _within_sway(angle, turn, body),
    )
    return max(0.0, speed), math.copysign(turn, error)


def _turn_rate(angle: float, body: Body, dt: float) -> float:
    """Return the rate at which to turn through an angle without overshooting it."""
    gain = min(_TURN_GAIN, 0.5 / dt)
    return min(body.max_turn_rate, gain * angle, _stoppable(angle, body.max_turn_acceleration, dt))


def _stoppable(distance: float, acceleration: float, dt: float) -> float:
    """Return the speed that can be held for `dt` and still be shed within `distance`."""
    braking = BRAKING_SHARE * acceleration
    return math.sqrt((braking * dt) ** 2 + 2 * braking * max(0.0, distance)) - braking * dt


def _within_sway(angle: float, turn: float, body: Body) -> float:
    """Return the speed that drifts about a third of the margin sideways until it is aligned."""
    if angle > _WIDEST_ANGLE:
        return 0.0
    if angle < 1e-6:
        return math.inf
    seconds = max(angle / turn, math.sqrt(angle / body.max_turn_acceleration))
    return max(body.margin / 3, _LEAST_SWAY) / (angle * seconds)
