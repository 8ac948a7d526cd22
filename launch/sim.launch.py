"""The whole graph on the built-in simulator, as `redeploy run` starts it."""

from launch import LaunchDescription

from sensor_redeployment.ros.distribution import distribution_warnings


def generate_launch_description() -> LaunchDescription:
    """Describe the launch. Its arguments and processes are listed in `ros/launches.py`."""
    warnings = distribution_warnings()  # first, since an old distribution cannot import the rest
    from sensor_redeployment.ros.launches import SIM
    from sensor_redeployment.ros.launching import describe

    return describe(SIM, warnings)
