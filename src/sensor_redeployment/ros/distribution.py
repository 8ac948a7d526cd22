"""Say at start-up whether this ROS distribution will do.

Nothing of the package is imported up front: beside an old distribution, Shapely is too old for it.
"""

import os

_SUPPORTED = "jazzy"
_TOO_OLD = ("dashing", "eloquent", "foxy", "galactic", "humble")


def refusal() -> str:
    """Say why this distribution cannot work, or nothing."""
    if _name() not in _TOO_OLD:
        return ""
    return (
        f"ROS 2 {_name().title()} is not supported: this package needs the rclpy and the Python "
        "libraries of Jazzy (Ubuntu 24.04). Source a Jazzy install, or use a Jazzy container."
    )


def distribution_warnings() -> list[str]:
    """Raise `RunError` on a distribution that cannot work, and name one that is untried."""
    from ..model import RunError

    if reason := refusal():
        raise RunError(reason)
    if _name() == _SUPPORTED:
        return []
    return [f"ROS_DISTRO is {_name()}, and this package is tested on {_SUPPORTED} only"]


def _name() -> str:
    return os.environ.get("ROS_DISTRO") or _SUPPORTED  # the rclpy wheels set nothing
