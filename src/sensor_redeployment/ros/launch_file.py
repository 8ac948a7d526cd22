"""What each launch file calls. It imports the rest only on a distribution where that can work."""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from .distribution import distribution_warnings, refusal


def launch_description(name: str) -> LaunchDescription:
    """Describe the launch of this name in `launches.py`."""
    if refusal():
        # Raised here, `ros2 launch` would report it as a syntax error in the launch file.
        return LaunchDescription([OpaqueFunction(function=_refuse)])
    from . import launches
    from .launching import describe

    return describe(getattr(launches, name), distribution_warnings())


def _refuse(context: LaunchContext) -> None:
    raise RuntimeError(refusal())
