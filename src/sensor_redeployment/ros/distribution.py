"""Say at start-up whether this ROS distribution will do.

This imports next to nothing: on an old distribution, ROS and Shapely fail to import as we use them.
"""

import os

from ..model.errors import RunError

_SUPPORTED = "jazzy"
_TOO_OLD = ("dashing", "eloquent", "foxy", "galactic", "humble")


def distribution_warnings() -> list[str]:
    """Raise `RunError` on a distribution that cannot work, and name one that is untried."""
    name = os.environ.get("ROS_DISTRO") or _SUPPORTED  # the rclpy wheels set nothing
    if name in _TOO_OLD:
        raise RunError(
            f"ROS 2 {name.title()} is not supported: this package needs the rclpy and the Python "
            "libraries of Jazzy (Ubuntu 24.04). Source a Jazzy install, or use a Jazzy container."
        )
    if name == _SUPPORTED:
        return []
    return [f"ROS_DISTRO is {name}, and this package is tested on {_SUPPORTED} only"]
