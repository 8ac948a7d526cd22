"""How unsure a pose becomes while odometry carries it."""

import math

import numpy as np

from ..model import Floats, Imperfections

SIGMAS = 4.0  # deviations that an uncertainty spans; a Gaussian error is larger once in 3,000

_SLIP = 0.005  # m per root metre, at random
_WANDER = math.radians(0.3)  # rad per root metre or root radian, at random


class Drift:
    """The covariance of x, y and yaw, and of four errors that a base keeps for a whole run.

    Those are the scales of distance and of turning, the curl per metre, and the gyro's bias.
    They are allowed for and never estimated, as in Schmidt's "consider" Kalman filter.
    """

    def __init__(self, errors: Imperfections) -> None:
        start = errors.start_error, errors.start_error, math.radians(errors.start_yaw_error)
        scales = errors.odometry_error, errors.odometry_error
        headings = math.radians(errors.curl), math.radians(errors.gyro_drift) / 60
        self._covariance = np.diag(np.square([*start, *scales, *headings]))
        self._jacobian = np.eye(7)

    @property
    def covariance(self) -> Floats:
        """Return the (3, 3) covariance of the pose."""
        return self._covariance[:3, :3]

    def move(self, east: float, north: float, turn: float, seconds: float) -> None:
        """Follow one step of odometry, given in the map."""
        metres = math.hypot(east, north)
        jacobian = self._jacobian
        # A wrong heading throws the step sideways, and a wrong scale stretches it.
        jacobian[:2, 2] = -north, east
        jacobian[:2, 3] = east, north
        jacobian[2, 4:] = turn, metres, seconds
        self._covariance = jacobian @ self._covariance @ jacobian.T
        self.widen(_SLIP * math.sqrt(metres), _WANDER * math.sqrt(metres + abs(turn)))

    def widen(self, metres: float, radians: float) -> None:
        """Add independent errors of these deviations."""
        self._covariance[0, 0] += metres**2
        self._covariance[1, 1] += metres**2
        self._covariance[2, 2] += radians**2

    def correct(self, kept: Floats, added: Floats) -> None:
        """Follow a correction that leaves `kept` @ error, and adds covariance `added`."""
        self._covariance[:3] = kept @ self._covariance[:3]
        self._covariance[:, :3] = self._covariance[:, :3] @ kept.T
        self._covariance[:3, :3] += added

    def replace(self, covariance: Floats) -> None:
        """Start again from a pose that owes nothing to the last."""
        self.correct(np.zeros((3, 3)), covariance)


def deviation(covariance: Floats) -> float:
    """Return the standard deviation of a position along the long axis of its ellipse."""
    mean = (covariance[0, 0] + covariance[1, 1]) / 2
    half_gap = math.hypot((covariance[0, 0] - covariance[1, 1]) / 2, covariance[0, 1])
    return math.sqrt(max(mean + half_gap, 0.0))
