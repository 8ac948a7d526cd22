"""The base station of a real fleet. Nothing moves until /coverage_planner/resume is called."""

from launch import LaunchDescription

from sensor_redeployment.ros.distribution import distribution_warnings


def generate_launch_description() -> LaunchDescription:
    """Describe the launch. Its arguments and processes are listed in `ros/launches.py`."""
    warnings = distribution_warnings()  # first, since an old distribution cannot import the rest
    from sensor_redeployment.ros.launches import FLEET
    from sensor_redeployment.ros.launching import describe

    return describe(FLEET, warnings)
